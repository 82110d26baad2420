"""An algorithm with every key settled."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from eoqdeap import limits
from eoqdeap.core.schema import Finite, Name, PopulationSize, Probability, Schema
from eoqdeap.errors import InputError, OperatorError
from eoqdeap.problems import AnyProblem, can_be_proven, has_front, is_built_in
from eoqdeap.search.built_in_needs import refusal
from eoqdeap.search.deap_parts import NEED_TWO_PRODUCTS
from eoqdeap.search.operator import Operator
from eoqdeap.search.signatures import yields
from eoqdeap.search.slots import SLOTS
from eoqdeap.search.stop import Stop

BIBTEX_ENTRY = re.compile(r"@[A-Za-z]+\s*\{\s*(?P<key>[\w:./+-]+)\s*,.*\}", re.DOTALL | re.ASCII)
# What serves in a slot, by how many objectives there are.
INSTEAD = {
    "one": {
        "loop": "a preset such as memetic, pso or de",
        "select": "'tournament'",
        "improve": "'priced-descent'",
        "survive": "'crowding', or a preset such as memetic",
    },
    "several": {
        "loop": "a preset such as memetic, nsga2, mopso or moead",
        "improve": "'weighted-descent'",
    },
}


class Breeding(Schema):
    """The numbers of the generational loop."""

    population: PopulationSize = 150
    elite_share: Annotated[Finite, Field(ge=0, lt=1)] = 0.1
    crossover_rate: Probability = 0.75

    @property
    def elite(self) -> int:
        return min(math.floor(self.elite_share * self.population + 0.5), self.population - 1)


def _check_entry(cite: str) -> str:
    """BibTeX would read past the end of a broken entry, and lose those after it."""
    if cite.lstrip().startswith("@") and not (
        BIBTEX_ENTRY.fullmatch(cite.strip()) and cite.count("{") == cite.count("}")
    ):
        raise ValueError("expected one whole BibTeX entry, or a reference in plain words")
    return cite.strip()


Prose = Annotated[str, Field(strict=True, max_length=limits.PROSE_LENGTH)]


class About(Schema):
    """What a report says of an algorithm. None of it bears on a run."""

    label: Name | None = None
    description: Prose | None = None
    cite: Annotated[Prose, AfterValidator(_check_entry)] | None = None


@dataclass(frozen=True)
class Algorithm:
    """Operators for each slot, or none at all for the exact solver."""

    name: str
    breeding: Breeding = field(default_factory=Breeding)
    slots: Mapping[str, tuple[Operator, ...]] = field(default_factory=dict)
    asked: Mapping[str, Any] = field(default_factory=dict)  # the numbers that a user has set so far
    about: About = field(default_factory=About)

    @property
    def exact(self) -> bool:
        return not self.slots

    @property
    def operators(self) -> Iterator[Operator]:
        return (operator for operators in self.slots.values() for operator in operators)

    @property
    def loop(self) -> Operator:
        return self.slots["loop"][0]

    @property
    def breeds(self) -> bool:
        """Whether it runs our generational loop."""
        return not self.exact and "parts" in self.loop.supplied

    @property
    def shows_generations(self) -> bool:
        return not self.exact and (yields(self.loop.code) or "stats" in self.loop.supplied)

    @property
    def has_generations(self) -> bool:
        return self.exact or self.shows_generations or "ngen" in self.loop.supplied

    @property
    def keys_in_use(self) -> set[str]:
        """The slots and numbers that its loop can reach."""
        supplied = self.loop.supplied
        if self.breeds and not hasattr(self.loop.code, "uses_slots"):
            idle = {"elite_share"} if self.slots["survive"] else set()
            return {*Breeding.model_fields, *self.slots} - idle
        slots = self.slots if supplied & {"toolbox", "population"} else ["penalty"]
        declared = getattr(self.loop.code, "uses_slots", slots)
        return {"loop", *declared, *supplied & {"population"}}

    def check_ends(self, stop: Stop) -> None:
        if not (self.has_generations or stop.evaluations or stop.seconds):
            raise InputError(
                f"{self.name}: the loop {self.loop.label} yields no generations, so they cannot "
                "stop it; give `evaluations` or `seconds`, or yield each population"
            )

    def suited_to(self, problems: Iterable[AnyProblem]) -> "Algorithm":
        """With the operators that really run, unless that differs among the problems."""
        kinds = set(map(is_built_in, problems))

        def suited(operator: Operator) -> Operator:
            return replace(operator, otherwise="") if True in kinds else operator.on_whole_model()

        slots = {slot: tuple(map(suited, operators)) for slot, operators in self.slots.items()}
        return replace(self, slots=slots) if len(kinds) == 1 else self

    def check_fits(self, problem: AnyProblem, problem_name: str = "the problem") -> None:
        if self.exact and not can_be_proven(problem):
            raise InputError(
                f"{self.name}: there is no proof for {problem_name}, since it has a Python "
                "function; use a metaheuristic, such as memetic"
            )
        if self.exact:
            return
        for operator in () if is_built_in(problem) else self.suited_to([problem]).operators:
            if operator.needs_built_in:
                raise OperatorError(
                    f"{self.name}: {refusal(operator.slot, operator.label, problem_name)}"
                )
        self._check_objectives(problem, problem_name)
        layout = problem.layout
        own = self.loop.parameters.get("population") if self.loop.built_in else None
        if (own or self.breeding.population) * layout.length > limits.POPULATION_GENES:
            raise InputError(
                f"{self.name}: population x decisions x products of {problem_name} is past the "
                f"limit of {limits.POPULATION_GENES:,}"
            )
        if layout.length > (most := getattr(self.loop.code, "most_genes", layout.length)):
            products = (most - len(layout.shared)) // len(layout.each)
            raise InputError(
                f"{self.name}: {self.loop.label} takes up to {products:,} products, but "
                f"{problem_name} has {layout.size:,}"
            )
        for operator in self.slots.get("mate", ()) if layout.size < 2 else ():
            if operator.deap_name in NEED_TWO_PRODUCTS:
                has = "one" if layout.size else "none"
                raise InputError(
                    f"{self.name}: {operator.label} needs two products, but {problem_name} "
                    f"has {has}"
                )

    def _check_objectives(self, problem: AnyProblem, problem_name: str) -> None:
        has, in_use = "several" if has_front(problem) else "one", self.keys_in_use
        for operator in (its for its in self.operators if its.slot in in_use):
            if operator.needs_objectives not in ("", has):
                fitting = INSTEAD[has].get(operator.slot)
                raise OperatorError(
                    f"{self.name}: {operator.slot}: {operator.label} is for "
                    f"{'one objective' if has == 'several' else 'several objectives'}, but "
                    f"{problem_name} has {has}" + f"; use {fitting}" * bool(fitting)
                )

    def rehearsal(self) -> "Algorithm":
        """A small version that is sure to call every operator in its first generation."""
        if not self.breeds:
            return self
        population = min(max(self.breeding.population, 4), 20)
        return replace(self, breeding=Breeding(population=population, crossover_rate=1))

    @property
    def filled_slots(self) -> dict[str, tuple[Operator, ...]]:
        return {name: its for name, its in self.slots.items() if its or not SLOTS[name].is_optional}

    def identity(self) -> list[Any]:
        slots = {slot: [o.identity() for o in its] for slot, its in self.filled_slots.items()}
        return [self.breeding.model_dump(), slots]

    def as_config(self, spell: Callable[[Operator], str] = lambda o: o.use) -> dict[str, Any]:
        """The keys of an algorithm file. `spell` says how to refer to each operator."""
        about = self.about.model_dump(exclude_none=True)
        if self.exact:
            return about | {"preset": "exact"}
        config = self.breeding.model_dump()
        for slot, operators in self.filled_slots.items():
            tables = [
                {
                    "use": spell(o),
                    **o.parameters,
                    **({"otherwise": o.otherwise} if o.otherwise else {}),
                }
                for o in operators
            ]
            config[slot] = tables[0] if len(tables) == 1 else tables
        in_use = self.keys_in_use
        return about | {key: value for key, value in config.items() if key in in_use}

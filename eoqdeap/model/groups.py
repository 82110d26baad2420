"""A problem's products, in groups that the same formulas describe."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from eoqdeap.core.formulas.grammar import ADD, INNER, Formula, Step, parse
from eoqdeap.core.formulas.tiers import tier_name, tier_numbers
from eoqdeap.model.demand import kind_of
from eoqdeap.model.demand.fuzzy import is_fuzzy
from eoqdeap.model.demand.steady import Steady
from eoqdeap.model.names import TERMS, Term
from eoqdeap.model.problem import Problem
from eoqdeap.model.program import Program, inner

_SPARED_BY = [term.key for term in TERMS if term.key]


@dataclass(frozen=True)
class Group:
    problem: Problem
    kind: type[Steady]
    fuzzy: bool
    keys: Sequence[str]  # of those that terms need, the ones that these products have
    places: list[int]

    @property
    def is_steady(self) -> bool:
        return self.kind is Steady and not self.fuzzy

    @property
    def terms(self) -> list[Term]:
        """The built-in terms that are not 0, nor replaced by the user's."""
        kept = (term for term in TERMS if term.part not in self.problem.costs)
        return [term for term in kept if term.key is None or term.key in self.keys]

    def terms_of(self, part: str) -> list[Term]:
        return [term for term in self.terms if term.part == part]

    @property
    def uses(self) -> list[Formula]:
        """Of the limits, and then of the objectives beside the cost."""
        return [its.use for its in self.problem.all_limits] + [m.use for m in self.problem.measures]

    @property
    def own_costs(self) -> list[Formula]:
        return list(self.problem.own_costs.values())

    def program(self, formulas: Iterable[Formula], *, surplus: bool = False) -> Program:
        return Program(
            formulas, self.kind.formulas(fuzzy=self.fuzzy, surplus=surplus), self._most_tiers
        )

    @property
    def _most_tiers(self) -> int:
        return max(len(self.problem.products[place].tiers) for place in self.places)

    def numbers(self, program: Program) -> Mapping[str, Any]:
        """Each product's value of every name that a program needs."""
        problem = self.problem
        products = [problem.products[place] for place in self.places]
        kinds = list(map(self.kind, products)) if self.kind is not Steady else []

        def column(name: str) -> list[float]:
            own = name.removeprefix(INNER)
            if name == own:
                return problem.datum(name, products)
            holders = kinds if hasattr(kinds[0], own) else products
            return [getattr(holder, own) or 0 for holder in holders]

        tiers: dict[str, list[float]] = {}
        if tier_name("price", 0) in program.names:
            tiers = tier_numbers(
                products, self._most_tiers, inclusive=problem.breaks == "inclusive"
            )
        return {name: tiers.get(name) or column(name) for name in program.names}


def groups(problem: Problem, places: Iterable[int] | None = None) -> list[Group]:
    """Of these products, or of all. Those without demand need no formulas, and are in none."""
    members: dict[tuple[type[Steady], bool, tuple[str, ...]], list[int]] = {}
    for place in range(len(problem.products)) if places is None else places:
        if (product := problem.products[place]).demand:
            keys = tuple(key for key in _SPARED_BY if getattr(product, key))
            members.setdefault((kind_of(product), is_fuzzy(product), keys), []).append(place)
    return [Group(problem, *traits, places) for traits, places in members.items()]


def total(formulas: Iterable[Formula]) -> Formula:
    first, *others = list(formulas) or [parse("0")]
    return Formula("", (*first.steps, *(s for o in others for s in (*o.steps, Step(ADD, 0)))))


def for_a_cycle(terms: Sequence[Term]) -> Formula:
    each = [term.text for term in terms if not term.yearly]
    if yearly := [term.text for term in terms if term.yearly]:
        each.append(f"({' + '.join(yearly)}) * cycle")
    return total(map(inner, each))

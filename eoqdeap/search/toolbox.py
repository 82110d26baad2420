"""Bind an algorithm's operators to a run, and fill a real `deap.base.Toolbox` with them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any, NamedTuple

import cloudpickle
import numpy as np
from deap import base, tools

from eoqdeap.operators.evaluator import Evaluator
from eoqdeap.operators.fronts.ranking import directions
from eoqdeap.operators.individual import Individual, clone
from eoqdeap.operators.marks import is_on_arrays
from eoqdeap.operators.penalty import from_baseline
from eoqdeap.problems import AnyProblem, is_built_in
from eoqdeap.search.adapters import PerIndividual
from eoqdeap.search.algorithm import Algorithm
from eoqdeap.search.built_in_needs import on_whole_model
from eoqdeap.search.deap_parts import (
    NEED_DIRECTIONS,
    NEEDS_CROWDING,
    NUMERIC,
    OnGrid,
    OnVectors,
    calling_deap,
    needs_grid,
    vector_bounds,
    with_crowding,
)
from eoqdeap.search.guards import Guard
from eoqdeap.search.operator import Operator
from eoqdeap.search.population import as_rows, set_figures

Function = Callable[..., Any]


class Bound(NamedTuple):
    """An operator that is ready to call."""

    single: Function  # on individuals, as in DEAP
    whole: Any  # on arrays, or None
    instance: Any  # holds its state

    @property
    def effort(self) -> int:
        """The columns that an operator on arrays costs for each plan."""
        return getattr(self.instance, "effort", 0)


class Scorer:
    """The fitness function. It pickles with any penalty, for the sake of a parallel `map`."""

    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator = evaluator

    def evaluate(self, individual: Individual) -> tuple[float, ...]:
        evaluator = self.evaluator
        if evaluator.archive:  # what follows does the same for one objective, but faster
            return evaluator.rate(individual)
        individual.cost, individual.loads = cost, loads = evaluator.plan(individual)
        return (evaluator.penalty(cost, loads) if loads else cost,)

    def map(self, function: Function, *iterables: Iterable[Any]) -> Iterable[Any]:
        """The built-in `map`, but compiled where DEAP's loops evaluate a generation."""
        if not (
            type(function) is partial
            and function.func == self.evaluate
            and len(iterables) == 1
            and isinstance(individuals := iterables[0], list)
            and len(individuals) > 1
        ):
            return map(function, *iterables)
        evaluator, clamped = self.evaluator, self.evaluator.clamped
        figures = evaluator.plans(plans := np.array([one.genes for one in individuals]))
        if evaluator.clamped > clamped:
            for one, genes in zip(individuals, plans, strict=True):
                one.genes[:] = genes
        set_figures(individuals, figures)
        return as_rows(evaluator.scores(figures))

    def __getstate__(self) -> bytes:
        return bytes(cloudpickle.dumps(vars(self)))

    def __setstate__(self, state: bytes) -> None:
        vars(self).update(cloudpickle.loads(state))


class Parts:
    """An algorithm's operators, bound to one run. The loop is not among them."""

    def __init__(self, problem: AnyProblem, algorithm: Algorithm, seed: int, evaluator: Evaluator):
        algorithm.check_fits(problem)
        algorithm = algorithm.suited_to([problem])
        self.rng, self.evaluator = np.random.default_rng(seed), evaluator
        self.breeding = algorithm.breeding
        context = {"problem": problem, "rng": self.rng, "evaluator": evaluator}
        self.slots = {
            slot: [bind(operator, context, self.breeding.population) for operator in operators]
            for slot, operators in algorithm.slots.items()
            if slot != "loop"
        }
        self.init, self.select, self.mate, evaluator.penalty = (
            self.slots[slot][0].single for slot in ("init", "select", "mate", "penalty")
        )
        self.survive = next((bound.single for bound in self.slots["survive"]), None)
        self.steps = self.slots["mutate"] + self.slots["improve"]  # DEAP knows no `improve`
        singles = [step.single for step in self.steps] or [_unchanged]
        self.mutate = reduce(lambda first, then: _InTurn(first, then).apply, singles)
        self.scorer = Scorer(evaluator)
        self.instances = [bound.instance for each in self.slots.values() for bound in each]
        self.updates = [
            update for one in self.instances if (update := getattr(one, "update", None))
        ]
        self.updated, self.columns_in_init = False, 0.0
        self.children = 0  # that our own loop has scored

    def individual(self) -> Individual:
        before = self.evaluator.columns_costed
        try:
            return self.init()  # type: ignore[no-any-return]
        finally:
            self.columns_in_init += self.evaluator.columns_costed - before

    def update(self, population: Sequence[Individual]) -> None:
        """Let operators adapt. The penalty may be one, so the population is scored again."""
        self.updated = True
        for update in self.updates:
            update(population)
        for one in population if self.updates else ():
            if one.loads:
                one.fitness.values = self.evaluator.scores_of(one)


def fill_toolbox(parts: Parts, seeding: Any = None) -> base.Toolbox:
    """A toolbox for one run, with its `rng` and `evaluator`. Calls go through any `seeding`."""
    toolbox = base.Toolbox()
    toolbox.rng, toolbox.evaluator = parts.rng, parts.evaluator
    for name in ("individual", "select", "mate", "mutate", "update"):
        toolbox.register(name, getattr(seeding or parts, name))
    if parts.survive:  # in DEAP's loops for several objectives, `select` is what chooses survivors
        toolbox.register("select_parents", (seeding or parts).select)
        toolbox.register("select", (seeding or parts).survive)
    toolbox.register("population", tools.initRepeat, list, toolbox.individual)
    toolbox.register("evaluate", parts.scorer.evaluate)
    toolbox.register("map", parts.scorer.map)
    toolbox.register("clone", clone)
    return toolbox


def bind(operator: Operator, context: dict[str, Any], population: int = 100) -> Bound:
    """Make any operator but the loop ready for a run."""
    slot, evaluator, deap_name = operator.slot, context["evaluator"], operator.deap_name
    on_grid = needs_grid(deap_name, operator.parameters, evaluator)
    if deap_name in NUMERIC:
        context = context | vector_bounds(deap_name, evaluator, on_grid=on_grid)
    if deap_name in NEED_DIRECTIONS:
        context = context | {"ref_points": directions(len(evaluator.objectives), population)}
    function, instance = operator.bind(context)
    whole = function if is_on_arrays(operator.code) else None
    if whole:
        function = getattr(PerIndividual(whole), slot)
    elif deap_name:
        function = partial(calling_deap, function, slot, operator.label)
        function = partial(with_crowding, function) if deap_name == NEEDS_CROWDING else function
        function = OnGrid(function, evaluator) if on_grid else function
        function = OnVectors(function, evaluator) if deap_name in NUMERIC else function
    elif not (operator.built_in or is_built_in(context["problem"])):
        function = partial(on_whole_model, function, slot, operator.label)
    # Ours pass the contract in the tests, and are spared the cost of a guard at every call.
    if not operator.built_in:
        function = getattr(Guard(function, slot, operator.label, evaluator), slot)
    elif slot == "penalty":
        function = from_baseline(function, *evaluator.model.baselines)
    return Bound(function, whole, instance)


def _unchanged(individual: Individual) -> tuple[Individual]:
    return (individual,)


@dataclass
class _InTurn:
    """Two steps as one. A bound method pickles, and is quicker to call than a partial's loop."""

    first: Function
    then: Function

    def apply(self, individual: Individual) -> Any:
        return self.then(self.first(individual)[0])

"""Fill a real `deap.base.Toolbox` from an algorithm."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import cloudpickle
import numpy as np
from deap import base, tools

from eoqdeap.model.problem import Problem
from eoqdeap.operators.evaluator import Evaluator
from eoqdeap.operators.individual import Individual
from eoqdeap.search.algorithm import Algorithm
from eoqdeap.search.guards import Guard
from eoqdeap.search.operator import Operator

Function = Callable[..., Any]


def fill_toolbox(problem: Problem, algorithm: Algorithm, seed: int) -> base.Toolbox:
    """A toolbox for one run, which also carries the run's `rng` and `evaluator`.

    `mutate` applies the mutations and then the improvements, so that DEAP's own loops, which
    know no `improve`, run the whole algorithm.
    """
    algorithm.check_fits(problem)
    toolbox = base.Toolbox()
    toolbox.rng, toolbox.evaluator = np.random.default_rng(seed), Evaluator(problem)
    context = {"problem": problem, "rng": toolbox.rng, "evaluator": toolbox.evaluator}
    functions: dict[str, list[Function]] = {slot: [] for slot in algorithm.slots}
    updates = []
    for operator in algorithm.operators:
        function, update = bind(operator, context)
        functions[operator.slot].append(function)
        if update:
            updates.append(update)

    scorer = Scorer(toolbox.evaluator, *functions["penalty"])
    steps = functions["mutate"] + functions["improve"]
    toolbox.register("individual", _new_individual, *functions["init"])
    toolbox.register("population", tools.initRepeat, list, toolbox.individual)
    toolbox.register("clone", Individual.clone)
    toolbox.register("evaluate", scorer.evaluate)
    toolbox.register("select", *functions["select"])
    toolbox.register("mate", *functions["mate"])
    toolbox.register("mutate", steps[0] if len(steps) == 1 else partial(_in_turn, steps))
    toolbox.register("update", _update, updates, scorer)
    return toolbox


def bind(operator: Operator, context: dict[str, Any]) -> tuple[Function, Function | None]:
    """An operator ready to call, and its `update`."""
    function, update = operator.bind(context)
    # Ours pass the contract in the tests, and are spared the cost of a guard at every call.
    if not operator.built_in:
        guard = Guard(function, operator.slot, operator.label, context["evaluator"])
        function = getattr(guard, operator.slot)
    return function, update


class Scorer:
    """The fitness function. It pickles with any penalty, for the sake of a parallel `map`."""

    def __init__(self, evaluator: Evaluator, penalty: Function) -> None:
        self.evaluator, self.penalty = evaluator, penalty

    def evaluate(self, individual: Individual) -> tuple[float]:
        individual.cost, individual.loads = cost, loads = self.evaluator.plan(individual)
        return (self.penalty(cost, loads) if loads else cost,)

    def __getstate__(self) -> bytes:
        return bytes(cloudpickle.dumps(vars(self)))

    def __setstate__(self, state: bytes) -> None:
        vars(self).update(cloudpickle.loads(state))


def _new_individual(init: Function) -> Individual:
    return Individual(init())


def _in_turn(steps: list[Function], individual: Individual) -> tuple[Individual]:
    for step in steps:
        (individual,) = step(individual)
    return (individual,)


def _update(updates: list[Function], scorer: Scorer, population: Sequence[Individual]) -> None:
    """Let operators adapt. The penalty may be one, so the population is scored again."""
    for update in updates:
        update(population)
    for individual in population if updates else ():
        if individual.loads:
            individual.fitness.values = (scorer.penalty(individual.cost, individual.loads),)

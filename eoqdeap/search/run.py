"""One seeded run of one algorithm on one problem."""

import random
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from eoqdeap.errors import InputError
from eoqdeap.exact.solver import DEFAULT_GAP, DEFAULT_SECONDS, Proof, prove
from eoqdeap.model.jit import clock
from eoqdeap.model.plan import Column
from eoqdeap.model.problem import Problem
from eoqdeap.operators.evaluator import TracePoint
from eoqdeap.operators.individual import Individual
from eoqdeap.search.algorithm import Algorithm
from eoqdeap.search.loop import generations
from eoqdeap.search.stop import Stop
from eoqdeap.search.toolbox import fill_toolbox


@dataclass(frozen=True)
class Generation:
    """What a callback sees. Generation 0 is the first population."""

    number: int
    population: list[Individual]
    best_cost: float  # of a feasible plan; infinite while there is none
    evaluations: float
    seconds: float


Callback = Callable[[Generation], object]  # a true return ends the run


@dataclass(frozen=True)
class Outcome:
    columns: list[Column] | None  # the best feasible plan seen
    evaluations: float
    seconds: float
    trace: list[TracePoint]
    generations: int = 0
    clamped: int = 0

    @classmethod
    def of_proof(cls, proof: Proof) -> "Outcome":
        effort = proof.evaluations, proof.seconds
        return cls(proof.columns, *effort, trace=[(*effort, proof.cost)])


def check_seed(seed: int) -> None:
    if not 0 <= seed < 2**63:
        raise InputError(f"seed: expected a whole number from 0 to 2^63 - 1, got {seed}")


def prove_until(problem: Problem, stop: Stop) -> Proof:
    return prove(
        problem, DEFAULT_GAP if stop.gap is None else stop.gap, stop.seconds or DEFAULT_SECONDS
    )


def search(
    problem: Problem,
    algorithm: Algorithm,
    seed: int,
    stop: Stop,
    lower_bound: float = 0.0,
    callback: Callback | None = None,
) -> Outcome:
    """Run an algorithm. Only the stop sees `lower_bound`; no operator does."""
    if algorithm.exact:
        return Outcome.of_proof(prove_until(problem, stop))
    with global_generators_seeded(seed):
        toolbox = fill_toolbox(problem, algorithm, seed)
        evaluator, number = toolbox.evaluator, 0
        spent, last = stop.watch(evaluator, lower_bound), stop.settled().generations
        for number, population in enumerate(generations(toolbox, algorithm.breeding, spent)):
            progress = evaluator.best_cost, evaluator.evaluations, clock() - evaluator.began
            halted = callback and callback(Generation(number, population, *progress))
            if halted or number == last:
                break
    return Outcome(
        columns=None if evaluator.best is None else list(Individual(evaluator.best.T)),
        evaluations=evaluator.evaluations,
        seconds=clock() - evaluator.began,
        trace=evaluator.trace,
        generations=number,
        clamped=evaluator.clamped,
    )


@contextmanager
def global_generators_seeded(seed: int) -> Iterator[None]:
    """DEAP's operators draw from `random`, and plug-ins may draw from `numpy.random`."""
    before = random.getstate(), np.random.get_state()
    random.seed(seed)
    np.random.seed(divmod(seed, 2**32))
    try:
        yield
    finally:
        random.setstate(before[0])
        np.random.set_state(before[1])

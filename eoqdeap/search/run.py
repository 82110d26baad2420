"""One seeded run of one algorithm on one problem."""

import math
import random
import sys
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from eoqdeap.core.jit import clock
from eoqdeap.core.meter import bill, paid_by
from eoqdeap.exact.fronts.solver import FrontProof
from eoqdeap.exact.solver import Proof
from eoqdeap.operators.evaluator import EffortSpent, Evaluator, TracePoint
from eoqdeap.operators.fronts.archive import DEFAULT_SIZE, Snapshot
from eoqdeap.problems import AnyPlan, AnyProblem, function_of, has_front, price
from eoqdeap.search.algorithm import Algorithm
from eoqdeap.search.driver import Callback, Driver
from eoqdeap.search.stop import Stop, prove_front_until, prove_until
from eoqdeap.search.toolbox import Parts

_seeding = threading.RLock()


@dataclass(frozen=True)
class Outcome:
    columns: Any  # of the best feasible plan seen, or None
    evaluations: float
    seconds: float
    trace: list[TracePoint]
    generations: int = 0
    clamped: int = 0
    children: int | None = None  # scored by our generational loop after the first population
    lack_of_value: str = ""  # an example of a plan that was ruled out for it
    leanest: Any = None  # if no plan was feasible, the columns of one that comes near
    # With several objectives: the columns of each plan on the front, and how that front came about.
    front: list[Any] = field(default_factory=list)
    history: list[Snapshot] = field(default_factory=list)

    @classmethod
    def of_proof(cls, proof: Proof) -> "Outcome":
        effort = proof.evaluations, proof.seconds
        return cls(proof.columns, *effort, trace=[(*effort, proof.cost)])

    @classmethod
    def of_front(cls, proof: FrontProof) -> "Outcome":
        effort = proof.evaluations, proof.seconds
        history = [Snapshot(*effort, proof.points)]
        return cls(proof.plans[0], *effort, trace=[], front=proof.plans, history=history)


def search(
    problem: AnyProblem,
    algorithm: Algorithm,
    seed: int,
    stop: Stop,
    lower_bound: float = 0.0,
    callback: Callback | None = None,
    points: int = DEFAULT_SIZE,
) -> Outcome:
    """Run an algorithm. Only the stop sees `lower_bound`; no operator does.

    `points` is the most that a front may have.
    """
    if algorithm.exact:
        algorithm.check_fits(problem)
        if has_front(problem):
            return Outcome.of_front(prove_front_until(problem, stop, points))
        return Outcome.of_proof(prove_until(problem, stop))
    algorithm.check_ends(stop)
    driver, parts = Driver(algorithm.loop, stop, callback), None
    ours = all(operator.built_in for operator in algorithm.operators)
    self_contained = algorithm.breeds and ours and function_of(problem) is None
    with (
        nullcontext() if self_contained else global_generators_seeded(seed),
        nullcontext() if algorithm.breeds else _one_thread(),
    ):
        evaluator = Evaluator(problem, points)
        stop.impose(evaluator, lower_bound)
        with paid_by(evaluator), suppress(EffortSpent):
            parts = Parts(problem, algorithm, seed, evaluator)
            driver.drive(problem, parts)
    bill(math.ceil(evaluator.columns_costed))  # of a run inside another's operator
    evaluator.close()
    model, best, archive = evaluator.model, evaluator.best, evaluator.archive
    return Outcome(
        columns=None if best is None else model.columns(best),
        evaluations=evaluator.evaluations,
        seconds=clock() - evaluator.began,
        trace=evaluator.trace,
        generations=max(driver.number, 0),
        clamped=evaluator.clamped,
        children=(parts.children if parts else 0) if algorithm.breeds else None,
        lack_of_value=model.lack_of_value,
        leanest=model.columns(model.fallback()) if best is None else None,
        front=list(map(model.columns, archive.members.plans)) if archive else [],
        history=archive.history if archive else [],
    )


def _one_thread() -> AbstractContextManager[object]:
    """As on a worker: linear algebra rounds differently on each number of threads."""
    return _thread_pools(len(sys.modules)).limit(limits=1)  # type: ignore[no-any-return]


@lru_cache(maxsize=1)
def _thread_pools(modules: int) -> Any:
    """Finding the libraries takes milliseconds, and only an import can add one."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def global_generators_seeded(seed: int) -> Iterator[None]:
    """DEAP's operators draw from `random`, and plug-ins may draw from `numpy.random`.

    All threads share those, so such runs take turns.
    """
    with _seeding:
        before = random.getstate(), np.random.get_state()
        random.seed(seed)
        np.random.seed(divmod(seed, 2**32))
        try:
            yield
        finally:
            random.setstate(before[0])
            np.random.set_state(before[1])


def priced(problem: AnyProblem, columns: Any, seed: int) -> AnyPlan:
    """A model's function may draw random numbers, and a seed must still give the same result."""
    with nullcontext() if function_of(problem) is None else global_generators_seeded(seed):
        return price(problem, columns)

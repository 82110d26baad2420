"""The work that is sent to workers. A job is one whole proof or run; errors come back as data."""

import math
import pickle
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import cloudpickle

from eoqdeap.errors import (
    EoqdeapError,
    InfeasibleError,
    OperatorError,
    UndecidedError,
    was_interrupt,
)
from eoqdeap.exact.fronts.solver import prove_front
from eoqdeap.exact.solver import Proof, prove
from eoqdeap.failures import summarise
from eoqdeap.operators.evaluator import TracePoint
from eoqdeap.operators.fronts.archive import DEFAULT_SIZE
from eoqdeap.problems import AnyProblem, function_of, has_front
from eoqdeap.search.run import Outcome, priced, search
from eoqdeap.search.stop import Stop

TRACE_RESOLUTION = 1.01  # a trace keeps one point for each 1% of effort


@dataclass(frozen=True)
class Job:
    key: str
    call: bytes
    cargo: tuple[bytes, ...]  # the call's first arguments, which many jobs share
    timeout: float | None = None

    @classmethod
    def of(
        cls,
        key: str,
        timeout: float | None,
        function: Callable[..., Any],
        cargo: tuple[bytes, ...],
        *args: Any,
    ) -> "Job":
        return cls(key, pickle.dumps((function, args)), cargo, timeout)


@dataclass(frozen=True)
class JobResult:
    """How a job ended: "ok", "infeasible" or "failed"."""

    status: str
    cost: float | None = None
    lower_bound: float | None = None  # of a proof
    evaluations: float | None = None
    seconds: float | None = None
    clamped: int = 0
    plan: Any = field(default_factory=list)
    trace: list[TracePoint] = field(default_factory=list)
    error: str = ""
    traceback: str = ""
    fault: str = ""  # of a failure: "contract", "exception", "crash" or "timeout"
    children: int | None = None
    # With several objectives: its "plans", its "history", and a proof's "bound" on the hypervolume.
    front: dict[str, Any] | None = None

    @classmethod
    def failure(cls, fault: str, error: str, details: str = "") -> "JobResult":
        return cls("failed", error=error, traceback=details, fault=fault)


def perform(job: Job) -> JobResult:
    try:
        function, args = pickle.loads(job.call)
        record: JobResult = function(*job.cargo, *args)
    except UndecidedError as error:
        return JobResult.failure("timeout", str(error))
    except InfeasibleError as error:
        return JobResult("infeasible", error=str(error))
    except (Exception, SystemExit) as error:
        if was_interrupt(error):
            raise KeyboardInterrupt from None
        return JobResult.failure(
            "contract" if isinstance(error, OperatorError) else "exception",
            str(error) if isinstance(error, EoqdeapError) else summarise(error),
            traceback.format_exc(),
        )
    return record


def freeze(value: object) -> bytes:
    """A problem or an algorithm, pickled once for all of its jobs."""
    return bytes(cloudpickle.dumps(value))


_thaw = lru_cache(maxsize=8)(pickle.loads)


def prove_job(frozen_problem: bytes, points: int = DEFAULT_SIZE) -> JobResult:
    problem = _thaw(frozen_problem)
    if has_front(problem):
        front = prove_front(problem, points)
        stands = all(front.proven) and not front.timed_out
        return _front_record(Outcome.of_front(front), front.most_hypervolume if stands else None)
    proof: Proof = prove(problem)
    if proof.lower_bound == -math.inf:
        raise UndecidedError(
            f"the proof had no bound after {proof.seconds:.0f} s, since {proof.held_open}"
        )
    return _record(problem, Outcome.of_proof(proof), 0, proof.lower_bound)


def run_job(
    frozen_problem: bytes,
    frozen_algorithm: bytes,
    seed: int,
    stop: Stop,
    lower_bound: float,
    points: int = DEFAULT_SIZE,
) -> JobResult:
    # A fresh algorithm, so that no run sees what another did to a parameter or a callable.
    problem, algorithm = _thaw(frozen_problem), pickle.loads(frozen_algorithm)
    outcome = search(problem, algorithm, seed, stop, lower_bound, points=points)
    return _front_record(outcome) if outcome.front else _record(problem, outcome, seed, None)


def _front_record(outcome: Outcome, bound: float | None = None) -> JobResult:
    history = [(*effort, points.tolist()) for *effort, points in outcome.history]
    return JobResult(
        status="ok",
        evaluations=outcome.evaluations,
        seconds=outcome.seconds,
        clamped=outcome.clamped,
        children=outcome.children,
        front={"plans": outcome.front, "history": history, "bound": bound},
    )


def _record(
    problem: AnyProblem, outcome: Outcome, seed: int, lower_bound: float | None
) -> JobResult:
    plan = None if outcome.columns is None else priced(problem, outcome.columns, seed)
    found, lack = plan is not None, "the run found no feasible plan"
    if plan and function_of(problem) and not plan.feasible:
        found, lack = False, "priced again, the best plan is not feasible: the function is noisy"
    return JobResult(
        status="ok" if found else "infeasible",
        cost=plan.cost if plan and found else None,
        lower_bound=lower_bound,
        evaluations=outcome.evaluations,
        seconds=outcome.seconds,
        clamped=outcome.clamped,
        children=outcome.children,
        plan=outcome.columns or [],
        trace=_thinned(outcome.trace),
        error="" if found else lack,
    )


def _thinned(trace: list[TracePoint]) -> list[TracePoint]:
    kept = trace[-1:]
    for point in reversed(trace[:-1]):
        if point[0] * TRACE_RESOLUTION < kept[-1][0] or point is trace[0]:
            kept.append(point)
    return kept[::-1]

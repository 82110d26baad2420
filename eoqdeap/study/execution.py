"""Where a study runs, and a rehearsal there before anything is stored."""

import logging
from collections.abc import Callable, Collection
from contextlib import ExitStack
from dataclasses import dataclass

from eoqdeap.children import can_supervise
from eoqdeap.errors import OperatorError
from eoqdeap.problems import AnyProblem
from eoqdeap.search.stop import Stop
from eoqdeap.study.backends import InProcess, Pool, check_workers, open_dask, open_scoop
from eoqdeap.study.experiment import Study
from eoqdeap.study.jobs import Job, freeze, run_job
from eoqdeap.text import quote

log = logging.getLogger(__name__)

Progress = Callable[[int, int], object]  # called with the jobs finished, and the jobs in all
REHEARSAL_SECONDS = 20.0


@dataclass(frozen=True)
class Execution:
    """How a study is run. None of it changes a result."""

    workers: int | None = None  # by default, the usable cores
    scheduler: str | None = None
    fresh: bool = False
    retry_failed: bool = False
    progress: Progress | None = None

    def __post_init__(self) -> None:
        check_workers(self.workers, self.scheduler)


def open_pool(
    execution: Execution, workers: int, parts: list[str], pools: ExitStack, *, watched: bool
) -> Pool:
    """Only another process can be `watched`: timed out, or seen to crash."""
    if execution.scheduler:
        return pools.enter_context(open_dask(execution.scheduler, parts))
    if execution.workers == 1 and not watched:
        return InProcess()
    if can_supervise():
        return pools.enter_context(open_scoop(workers, parts))
    log.warning(
        "Workers need POSIX, so the study runs in this process: on one core, and with no timeout. "
        "WSL or a Dask cluster has both."
    )
    return InProcess()


def _smallest_of_each_kind(study: Study) -> list[AnyProblem]:
    smallest: dict[type, AnyProblem] = {}
    for case in sorted(study.cases, key=lambda case: len(case.problem.products)):
        smallest.setdefault(type(case.problem), case.problem)
    return list(smallest.values())


def rehearse(
    study: Study, names: Collection[str], pool: Pool, parts: list[str], pools: ExitStack
) -> Pool:
    """Try one generation of these algorithms, and return the pool that is safe for them.

    A broken contract stops the study here. Any other failure is left to the runs.
    """
    tried = [a for a in study.algorithms if a.name in names and not a.exact]
    timeout = min(study.timeout or REHEARSAL_SECONDS, REHEARSAL_SECONDS)
    slow = any(case.function for case in study.cases)
    brief = Stop(generations=1, seconds=REHEARSAL_SECONDS / 2, evaluations=200 if slow else None)
    counted = Stop(evaluations=200, seconds=brief.seconds)
    jobs = [
        Job.of(
            f"{number} {a.name}", timeout, run_job, (problem, freeze(a.rehearsal())),
            0, brief if a.has_generations else counted, 0.0,
        )
        for number, problem in enumerate(map(freeze, _smallest_of_each_kind(study)))
        for a in tried
    ]  # fmt: skip
    with ExitStack() as aside:
        stage = pool
        foreign = any(not o.built_in for a in tried for o in a.operators)
        if isinstance(pool, InProcess) and (foreign or slow) and can_supervise():
            stage = aside.enter_context(open_scoop(1, parts))
        for key, record in stage.run(jobs):
            name = key.partition(" ")[2]
            if record.fault == "contract":
                raise OperatorError(f"{study.inputs[0]}: algorithm {quote(name)}: {record.error}")
            if record.fault in ("crash", "timeout") and stage is not pool:
                pool = stage
                pools.enter_context(aside.pop_all())
    return pool

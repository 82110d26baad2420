"""Where jobs run: in this process, on this machine's cores, or on a cluster.

A worker loads the `parts` of the compiled code before its first job, whose timeout must not pay
for that.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, closing
from typing import Protocol

from eoqdeap import limits
from eoqdeap.errors import InputError
from eoqdeap.study.jobs import Job, JobResult, perform


class Pool(Protocol):
    def run(self, jobs: Iterable[Job]) -> Iterator[tuple[str, JobResult]]:
        """Each job's key and record, once, as it finishes. Jobs are drawn only as needed."""


class InProcess:
    def run(self, jobs: Iterable[Job]) -> Iterator[tuple[str, JobResult]]:
        return ((job.key, perform(job)) for job in jobs)


def open_scoop(workers: int, parts: Sequence[str]) -> AbstractContextManager[Pool]:
    from eoqdeap.study.backends.scoop_pool import ScoopPool  # importing SCOOP looks up the host

    return closing(ScoopPool(workers, parts))


def open_dask(scheduler: str, parts: Sequence[str]) -> AbstractContextManager[Pool]:
    try:
        from eoqdeap.study.backends.dask_pool import DaskPool
    except ModuleNotFoundError:
        raise InputError("--scheduler needs Dask: install eoqdeap with its extra, [dask]") from None
    return closing(DaskPool(scheduler, parts))


def check_workers(workers: int | None, scheduler: str | None) -> None:
    if workers is not None and not 1 <= workers <= limits.WORKERS:
        raise InputError(f"workers: expected 1 to the limit of {limits.WORKERS}, got {workers}")
    if workers is not None and scheduler:
        raise InputError(
            "give --workers or --scheduler, not both: a cluster brings its own workers"
        )

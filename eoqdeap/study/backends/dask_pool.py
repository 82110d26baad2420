"""Jobs on a Dask cluster."""

import itertools
import logging
import pickle
import uuid
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

import distributed

from eoqdeap.errors import EoqdeapError, InputError
from eoqdeap.study.jobs import Job, Record
from eoqdeap.text import shorten
from eoqdeap.version import fingerprint

log = logging.getLogger(__name__)

CONNECT_SECONDS = 10
JOBS_AHEAD = 2_000  # also what an adaptive cluster sees as demand


class DaskPool:
    def __init__(self, scheduler: str) -> None:
        self._scheduler, self._study = scheduler, uuid.uuid4().hex
        try:
            self._client = distributed.Client(
                scheduler, timeout=CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError, KeyError) as error:
            reason = shorten(str(error), 200)
            raise InputError(f"cannot reach a Dask scheduler at {scheduler}: {reason}") from None
        self._entry = _worker_entry(fingerprint())
        try:
            answers = self._client.run(self._entry, self._study, None)
            for answer in answers.values():
                _unpack(answer)
        except BaseException:
            self._client.close()
            raise
        if not answers:
            log.warning("The scheduler has no workers yet; waiting for some.")

    def run(self, jobs: Iterable[Job]) -> Iterator[tuple[str, Record]]:
        waiting, keys = iter(jobs), dict[str, str]()
        finishing = distributed.as_completed(
            with_results=True, raise_errors=False, loop=self._client.loop
        )

        def submit(count: int) -> None:
            for job in itertools.islice(waiting, count):
                future = self._client.submit(
                    self._entry, self._study, pickle.dumps(job), pure=False
                )
                keys[future.key] = job.key
                finishing.add(future)

        try:
            submit(JOBS_AHEAD)
            for future, answer in finishing:
                yield keys.pop(future.key), self._record(future, answer)
                future.release()
                submit(1)
        except Exception as error:  # what a lost connection raises differs between Dask's releases
            if self._client.status == "running" and not isinstance(error, CancelledError | OSError):
                raise
            raise EoqdeapError(
                f"lost the Dask scheduler at {self._scheduler} ({type(error).__name__}). "
                "The finished runs are safe, and the same command resumes."
            ) from None

    def _record(self, future: Any, answer: Any) -> Record:
        if isinstance(answer, CancelledError):
            raise answer
        if future.status != "error":
            return _unpack(answer)  # type: ignore[no-any-return]
        if isinstance(answer[1], distributed.KilledWorker):
            return Record.failure("crash", "every Dask worker that took the run died")
        raise EoqdeapError(f"a Dask worker cannot run jobs: {answer[1]!r}")

    def close(self) -> None:
        with suppress(Exception):  # the scheduler may be gone
            self._client.close(timeout=5)


def _unpack(answer: bytes | str) -> Any:
    if isinstance(answer, str):
        raise InputError(answer)
    return pickle.loads(answer)


def _worker_entry(ours: str) -> Callable[[str, bytes | None], bytes | str]:
    # A nested function travels by value. It takes and gives plain bytes, so the scheduler needs
    # no eoqdeap, and a worker is checked before it unpickles anything of ours.
    def eoqdeap_job(study: str, job: bytes | None) -> bytes | str:
        import pickle
        import socket

        try:
            from eoqdeap.version import fingerprint

            theirs = f"eoqdeap {fingerprint()}"
        except ImportError:
            theirs = "no eoqdeap"
        if theirs != f"eoqdeap {ours}":
            return (
                f"a Dask worker on {socket.gethostname()} has {theirs}, but this command is "
                f"eoqdeap {ours}: install the same version on every worker"
            )
        from eoqdeap.study.backends.dask_worker import supervise

        return pickle.dumps(job and supervise(study, pickle.loads(job)))

    return eoqdeap_job

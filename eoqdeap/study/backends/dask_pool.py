"""Jobs on a Dask cluster."""

import inspect
import itertools
import logging
import pickle
import uuid
import warnings
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import replace
from typing import Any

import distributed

from eoqdeap.errors import RESUMES, EoqdeapError, InputError
from eoqdeap.study.backends import dask_entry
from eoqdeap.study.jobs import Job, JobResult
from eoqdeap.text import shorten

log = logging.getLogger(__name__)

CONNECT_SECONDS = 10
JOBS_AHEAD = 2_000  # also what an adaptive cluster sees as demand
TLS_ADVICE = (
    "For TLS, Dask's configuration must name the certificate files: distributed.comm.tls.ca-file, "
    "and client.cert and client.key beside it"
)
_ENTRY = inspect.getsource(dask_entry)


class DaskPool:
    def __init__(self, scheduler: str, parts: Sequence[str]) -> None:
        self._scheduler, self._study, self._parts = scheduler, uuid.uuid4().hex, list(parts)
        self._client = _connect(scheduler)
        self._shipped: dict[bytes, Any] = {}
        try:
            answers = self._client.run(eval, *self._entry(b"", []))
            for answer in answers.values():
                _unpack(answer)
        except BaseException:
            self._client.close()
            raise
        if not answers:
            log.warning("The scheduler has no workers yet; waiting for some.")

    def run(self, jobs: Iterable[Job]) -> Iterator[tuple[str, JobResult]]:
        waiting, keys = iter(jobs), dict[str, str]()
        finishing = distributed.as_completed(
            with_results=True, raise_errors=False, loop=self._client.loop
        )

        def submit(count: int) -> None:
            for job in itertools.islice(waiting, count):
                cargo = list(map(self._ship, job.cargo))
                entry = self._entry(pickle.dumps(replace(job, cargo=())), cargo)
                future = self._client.submit(eval, *entry, key=f"eoqdeap-{uuid.uuid4().hex}")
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
                f"lost the Dask scheduler at {self._scheduler} ({type(error).__name__}). {RESUMES}"
            ) from None

    def _entry(self, job: bytes, cargo: list[Any]) -> tuple[str, dict[str, Any]]:
        """The arguments with which `eval` calls `dask_entry.enter`."""
        arguments = [dask_entry.identity(), self._study, self._parts, job, cargo]
        return "exec(code, globals()) or enter(*given)", {"code": _ENTRY, "given": arguments}

    def _ship(self, cargo: bytes) -> Any:
        """Send it once. Unlike scattered data, a task's result outlives the worker that held it."""
        if cargo not in self._shipped:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                key = f"cargo-{uuid.uuid4().hex}"
                self._shipped[cargo] = self._client.submit(bytes, cargo, key=key)
        return self._shipped[cargo]

    def _record(self, future: Any, answer: Any) -> JobResult:
        if isinstance(answer, CancelledError):
            raise answer
        if future.status != "error":
            return _unpack(answer)  # type: ignore[no-any-return]
        if isinstance(answer[1], distributed.KilledWorker):
            return JobResult.failure("crash", "every Dask worker that took the run died")
        raise EoqdeapError(f"a Dask worker cannot run jobs: {answer[1]!r}")

    def close(self) -> None:
        with suppress(Exception):  # the scheduler may be gone
            self._client.close(timeout=5)


def _connect(scheduler: str) -> Any:
    client = object.__new__(distributed.Client)
    try:
        client.__init__(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as error:  # of many kinds, from the address, the network or TLS
        client.status = "closed"  # or its finaliser would wait for it to close, and then complain
        reason = shorten(str(error), 200)
        if scheduler.startswith(("tls:", "wss:")):
            reason += f". {TLS_ADVICE}"
        raise InputError(f"cannot reach a Dask scheduler at {scheduler}: {reason}") from None
    return client


def _unpack(answer: bytes | str) -> Any:
    if isinstance(answer, str):
        raise InputError(answer)
    return pickle.loads(answer)

"""Jobs on this machine's cores, with workers that are watched and replaced."""

import itertools
import logging
import subprocess
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from eoqdeap.children import kill, start_python
from eoqdeap.errors import RESUMES, EoqdeapError
from eoqdeap.study.backends.mishaps import cause, last_crash, timed_out
from eoqdeap.study.backends.scoop_internals import KEY_VARIABLE, Exchange
from eoqdeap.study.jobs import Job, JobResult, perform

log = logging.getLogger(__name__)

WATCH_SECONDS = 0.05
JOBS_PER_WORKER = 3  # handed to the broker ahead of time
MOST_IDLE_DEATHS = 5  # for each worker, without a job finishing in between


@dataclass
class _Flight:
    job: Job
    tries: int = 1
    began: float | None = None


class ScoopPool:
    def __init__(self, workers: int, parts: Sequence[str]) -> None:
        self._exchange, self._parts = Exchange(), parts
        self._numbers = itertools.count(1)
        self._flights: dict[int, _Flight] = {}
        self._workers: dict[str, subprocess.Popen[bytes]] = {}
        self._dead: dict[str, tuple[int, float]] = {}  # exit status, and when it was seen
        self._idle_deaths = 0
        self._watched = 0.0
        for _ in range(workers):
            self._hire()

    @property
    def busy(self) -> bool:
        return bool(self._flights)

    def run(self, jobs: Iterable[Job]) -> Iterator[tuple[str, JobResult]]:
        waiting = iter(jobs)
        while True:
            room = JOBS_PER_WORKER * len(self._workers) - len(self._flights)
            for job in itertools.islice(waiting, room):
                self.submit(job)
            if not self.busy:
                return
            yield from self.poll()

    def submit(self, job: Job, tries: int = 1) -> None:
        number = next(self._numbers)
        self._flights[number] = _Flight(job, tries)
        self._exchange.submit(number, perform, job)

    def poll(self) -> Iterator[tuple[str, JobResult]]:
        """Wait a moment, and yield the jobs that have ended."""
        for number, record, error in self._exchange.replies(WATCH_SECONDS):
            self._idle_deaths = 0
            if flight := self._flights.pop(number, None):
                yield flight.job.key, record or JobResult.failure("exception", repr(error))
        if time.monotonic() > self._watched + WATCH_SECONDS:
            self._watched = time.monotonic()
            if not self._exchange.alive:
                raise EoqdeapError(f"SCOOP's broker has stopped. {RESUMES}")
            yield from self._enforce_timeouts()
            yield from self._recover()

    def close(self) -> None:
        for name in list(self._workers):
            kill(self._workers.pop(name))
        self._exchange.close()

    def _enforce_timeouts(self) -> Iterator[tuple[str, JobResult]]:
        now = time.monotonic()
        for name in list(self._workers):
            for number in self._exchange.assigned(name)[:1]:
                flight = self._flights.get(number)
                if flight is None or flight.job.timeout is None:
                    continue
                flight.began = flight.began or now
                if now - flight.began > flight.job.timeout:
                    del self._flights[number]
                    self._replace(name)
                    yield flight.job.key, timed_out(flight.job)

    def _recover(self) -> Iterator[tuple[str, JobResult]]:
        # The dead of the last look come first: by now, any reply that they sent has been read.
        for name, (status, seen) in list(self._dead.items()):
            for number in self._exchange.dismiss(name):
                if flight := self._flights.pop(number, None):
                    yield from self._redo(flight, status)
            if time.monotonic() > seen + 60:
                del self._dead[name]
        for name, process in list(self._workers.items()):
            if process.poll() is None:
                continue
            self._idle_deaths += not self._exchange.assigned(name)
            if self._idle_deaths > MOST_IDLE_DEATHS * len(self._workers):
                raise EoqdeapError(f"workers keep dying as they start: {cause(process.returncode)}")
            self._replace(name)

    def _redo(self, flight: _Flight, status: int) -> Iterator[tuple[str, JobResult]]:
        if record := last_crash(status, flight.tries):
            yield flight.job.key, record
        else:
            log.info("A worker died (%s); another takes over its job.", cause(status))
            self.submit(flight.job, flight.tries + 1)

    def _replace(self, name: str) -> None:
        self._dead[name] = kill(self._workers.pop(name)), time.monotonic()
        self._hire()

    def _hire(self) -> None:
        name = f"worker-{next(self._numbers)}"
        ports = map(str, self._exchange.ports)
        self._workers[name] = start_python(
            "eoqdeap.study.backends.scoop_worker",
            name,
            *ports,
            *self._parts,
            secrets={KEY_VARIABLE: self._exchange.key},
        )

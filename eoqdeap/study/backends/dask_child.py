"""A child process that takes jobs one by one, over a socket that nobody else can reach."""

import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe

from eoqdeap.children import die_with_parent, kill, start_python
from eoqdeap.search.warm_up import warm_up
from eoqdeap.study.backends.mishaps import last_crash, timed_out
from eoqdeap.study.jobs import Job, JobResult, perform

WATCH_SECONDS = 0.05


class Helper:
    _warm: bool

    def __init__(self, parts: list[str]) -> None:
        self._parts = parts
        self._start()

    def run(self, job: Job, cancelled: Callable[[], bool]) -> JobResult | None:
        """None if the job was cancelled, after which the helper must be closed."""
        tries = 0
        while True:
            tries += 1
            try:
                return self._attempt(job, cancelled)
            except (EOFError, OSError):
                if record := last_crash(self._restart(), tries):
                    return record

    def close(self) -> int:
        self._line.close()
        return kill(self._process)

    def _attempt(self, job: Job, cancelled: Callable[[], bool]) -> JobResult | None:
        began = None
        while not cancelled():
            if self._warm and began is None:
                self._line.send(job)
                began = time.monotonic()
            if self._line.poll(WATCH_SECONDS):
                record: JobResult | None = self._line.recv()
                if self._warm:
                    return record
                self._warm = True
            elif self._process.poll() is not None:  # a process that it forked holds the line open
                raise EOFError
            elif began and job.timeout and time.monotonic() - began > job.timeout:
                self._restart()
                return timed_out(job)
        return None

    def _start(self) -> None:
        self._line, theirs = Pipe()
        with theirs:
            socket = theirs.fileno()
            self._process = start_python(__name__, str(socket), *self._parts, sockets=[socket])
        self._warm = False

    def _restart(self) -> int:
        with suppress(subprocess.TimeoutExpired):  # its own status says more than our kill
            self._process.wait(WATCH_SECONDS)
        status = self.close()
        self._start()
        return status


def _serve(line: "Connection[JobResult | None, Job]", parts: list[str]) -> None:
    warm_up(*parts)
    line.send(None)
    with suppress(EOFError):
        while True:
            line.send(perform(line.recv()))


if __name__ == "__main__":
    die_with_parent()
    _serve(Connection(int(sys.argv[1])), sys.argv[2:])

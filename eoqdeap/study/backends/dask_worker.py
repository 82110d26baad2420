"""What a Dask worker does with a job: it hands it to a child process, and watches.

Dask's threads share Python's `random`, from which DEAP's operators draw, and a thread can be
neither timed out nor allowed to crash. A child for each thread cures all three.
"""

import threading

import distributed

from eoqdeap.study.backends.dask_child import Helper
from eoqdeap.study.jobs import Job, JobResult

IDLE_SECONDS = 3.0  # after which a child ends, so that none outlives its study for long

_idle: dict[Helper, tuple[str, threading.Timer]] = {}
_lock = threading.Lock()


def supervise(study: str, parts: list[str], job: Job) -> JobResult | None:
    """None if the job was cancelled."""
    helper = _wake(study, parts)
    worker = distributed.get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    record = None
    try:
        record = helper.run(job, lambda: task is not None and task.state == "cancelled")
    finally:
        if record is None:
            helper.close()
        else:
            _rest(study, helper)
    return record


def _wake(study: str, parts: list[str]) -> Helper:
    """A child of this study; another study's may hold stale imports."""
    with _lock:
        for helper, (owner, timer) in _idle.items():
            if owner == study:
                timer.cancel()
                del _idle[helper]
                return helper
        return Helper(parts)


def _rest(study: str, helper: Helper) -> None:
    def retire() -> None:
        with _lock:
            if _idle.get(helper) == (study, timer):
                del _idle[helper]
                helper.close()

    timer = threading.Timer(IDLE_SECONDS, retire)
    timer.daemon = True
    with _lock:
        _idle[helper] = study, timer
        timer.start()

"""What a Dask worker does with a job: it hands it to a child process, and watches.

Dask's threads share Python's `random`, from which DEAP's operators draw, and a thread can be
neither timed out nor allowed to crash. A child for each thread cures all three.
"""

import threading

import distributed

from eoqdeap.study.backends.scoop_pool import ScoopPool
from eoqdeap.study.jobs import Job, Record

IDLE_SECONDS = 3.0  # after which a child ends, so that none outlives its study for long

_idle: dict[ScoopPool, tuple[str, threading.Timer]] = {}
_lock = threading.Lock()


def supervise(study: str, job: Job) -> Record | None:
    """None if the job was cancelled."""
    pool = _wake(study)
    worker = distributed.get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    try:
        pool.submit(job)
        while task is None or task.state != "cancelled":
            for _, record in list(pool.poll()):
                _rest(study, pool)
                return record
    except BaseException:
        pool.close()
        raise
    pool.close()
    return None


def _wake(study: str) -> ScoopPool:
    """A child of this study; another study's may hold stale imports."""
    with _lock:
        for pool, (owner, timer) in _idle.items():
            if owner == study:
                timer.cancel()
                del _idle[pool]
                return pool
        return ScoopPool(1)


def _rest(study: str, pool: ScoopPool) -> None:
    def retire() -> None:
        with _lock:
            if _idle.get(pool) == (study, timer):
                del _idle[pool]
                pool.close()

    timer = threading.Timer(IDLE_SECONDS, retire)
    timer.daemon = True
    with _lock:
        _idle[pool] = study, timer
        timer.start()

"""Many very short jobs: does the time stay linear, and what does each job cost the coordinator?"""

import time
from typing import Any

import psutil

import eoqdeap
from benchmarks.support.cluster import Cluster
from benchmarks.support.harness import fresh_folder
from benchmarks.support.printout import table, target

PROBLEMS = 10
# The modules that run jobs, under SCOOP and under Dask.
RUNNERS = {"eoqdeap.study.backends.scoop_worker", "eoqdeap.study.backends.dask_child"}


class Meter:
    """Reads the clocks between the first job and the last, and the workers' memory on the way."""

    def __init__(self, scheduler: psutil.Process | None) -> None:
        self.coordinators = [psutil.Process(), *filter(None, [scheduler])]
        self.readings: list[tuple[int, float, list[float], float]] = []

    def __call__(self, finished: int, total: int) -> None:
        if finished and finished % (total // 10) == 0:
            processor = [sum(process.cpu_times()[:2]) for process in self.coordinators]
            workers = [
                child.memory_info().rss / 2**20
                for child in psutil.Process().children(recursive=True)
                if RUNNERS.intersection(child.cmdline())
            ]
            self.readings.append((finished, time.perf_counter(), processor, max(workers)))

    @property
    def job_seconds(self) -> float:
        first, *_, last = self.readings
        return (last[1] - first[1]) / (last[0] - first[0])

    @property
    def coordinator_seconds(self) -> float:
        """For each job, of the busier of the command and the scheduler."""
        first, *_, last = self.readings
        return max(b - a for a, b in zip(first[2], last[2], strict=True)) / (last[0] - first[0])


def measure(
    jobs: int, process: psutil.Process | None = None, **options: Any
) -> tuple[float, Meter]:
    experiment = {
        "runs": jobs // PROBLEMS,
        "stop": {"generations": 1},
        "problems": [{"generate": {"products": 2, "count": PROBLEMS}}],
        "algorithms": {"ga": {"population": 4}},
    }
    meter, began = Meter(process), time.perf_counter()
    eoqdeap.run_experiment(experiment, fresh_folder("coordinator"), progress=meter, **options)
    return time.perf_counter() - began, meter


def main() -> None:
    measure(100, workers=2)  # imports and caches, which neither size should pay for
    runs = {("SCOOP", jobs): measure(jobs, workers=2) for jobs in (2_000, 20_000)}
    with Cluster(fresh_folder("cluster")) as cluster:
        cluster.add_worker(threads=2)
        runs["Dask", 2_000] = measure(2_000, cluster.scheduler, scheduler=cluster.address)
    table(
        ["Back end", "Jobs", "Workers' MB", "Coordinator's share", "Workers fed with 1 s runs"],
        [
            [*key, m.readings[-1][3], m.coordinator_seconds / m.job_seconds, 1 / m.job_seconds]
            for key, (_, m) in runs.items()
        ],
    )
    (few, small), (many, large) = runs["SCOOP", 2_000], runs["SCOOP", 20_000]
    target("Time, 20,000 over 2,000 jobs", many / few, most=12)
    target(
        "The same without start-up and report", 10 * large.job_seconds / small.job_seconds, most=12
    )
    target(
        "Workers' memory, late over early", large.readings[-1][3] / large.readings[0][3], most=1.05
    )

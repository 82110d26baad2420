"""How near each algorithm gets, and with what effort."""

from dataclasses import dataclass

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.exact.solver import DEFAULT_GAP
from eoqdeap.report.samples import Samples, median
from eoqdeap.study.results import Run

# A run has reached the optimum when its gap is as small as the proof's own may be.
TARGETS = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6, DEFAULT_GAP)
FRONT_TARGETS = (1e-1, 5e-2, 2e-2, 1e-2, 5e-3, 1e-3)  # a front of few points gets less near
EVALUATIONS, SECONDS, COST = range(3)  # the columns of a trace


@dataclass(frozen=True)
class Target:
    gap: float
    share: float  # of all runs, the failed ones too
    expected_evaluations: float | None


@dataclass(frozen=True)
class Performance:
    algorithm: str
    runs: int
    infeasible: int
    failed: int
    clamped: int
    median_gap: float | None
    worst_gap: float | None
    share_optimal: float
    median_evaluations: float | None
    median_seconds: float | None
    targets: list[Target]


def assess(samples: Samples, algorithm: str) -> Performance:
    runs = samples.by_algorithm[algorithm]
    gaps = samples.gaps(runs)
    targets = [_target(samples, runs, gap) for gap in TARGETS if gap >= samples.proof_gap]
    share_optimal = targets[-1].share
    if samples.has_fronts:
        targets = [_target(samples, runs, gap) for gap in FRONT_TARGETS]
    return Performance(
        algorithm,
        runs=len(runs),
        infeasible=sum(run.status == "infeasible" for run in runs),
        failed=sum(run.status == "failed" for run in runs),
        clamped=sum(run.clamped for run in runs),
        median_gap=median(gaps),
        worst_gap=max(gaps, default=None),
        share_optimal=share_optimal,
        median_evaluations=median(run.evaluations for run in runs),
        median_seconds=median(run.seconds for run in runs),
        targets=targets,
    )


def traced_gaps(samples: Samples, run: Run) -> Floats:
    return np.array([samples.gap_at(run.problem, cost) for cost in run.trace[:, COST].tolist()])


def gap_halfway(samples: Samples, algorithm: str) -> float | None:
    """The median over its traced runs that had a plan after half of their evaluations."""
    traced = (r for r in samples.by_algorithm[algorithm] if r.cost is not None and len(r.trace))
    early = (
        traced_gaps(samples, run)[run.trace[:, EVALUATIONS] <= (run.evaluations or 0) / 2]
        for run in traced
    )
    return median(float(gaps[-1]) for gaps in early if len(gaps))


def _target(samples: Samples, runs: list[Run], target: float) -> Target:
    """Expected evaluations: all that were spent before the target was hit, over the hits."""
    hits, spent, counted = 0, 0.0, True
    longest = max(run.evaluations or 0 for run in runs)
    for run in runs:
        gap = samples.gap(run)
        hit = gap is not None and gap <= target
        hits += hit
        if hit and len(run.trace):
            reached = traced_gaps(samples, run) <= target
            spent += run.trace[reached.argmax() if reached.any() else -1, EVALUATIONS]
        elif run.evaluations is not None or run.status == "ok":
            spent += run.evaluations or 0
            counted = counted and run.evaluations is not None
        else:
            spent += longest  # a failed run leaves no count
    return Target(target, hits / len(runs), float(spent / hits) if hits and counted else None)

"""Tests over the runs of each problem. They speak of that instance, and of no other."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import stats

from eoqdeap.core.arrays import Floats
from eoqdeap.report.samples import Samples, without_rounding
from eoqdeap.report.significance import ALPHA, holm


@dataclass(frozen=True)
class RunTest:
    """Mann and Whitney's rank-sum test of two algorithms' feasible runs on one problem."""

    problem: str
    first: str
    second: str
    a12: float  # the chance that a run of first is cheaper than one of second
    p: float
    p_holm: float = 1.0

    @property
    def winner(self) -> str | None:
        if self.p_holm >= ALPHA:
            return None
        return self.first if self.a12 > 0.5 else self.second


def compare_runs(samples: Samples, pairs: Sequence[tuple[str, str]]) -> list[RunTest]:
    """Holm's correction counts every problem and every pair of algorithms, listed or not."""
    # SciPy takes samples of one kind all at once, hundreds of times faster than one by one.
    alike = defaultdict[tuple[int, int, bool], list[tuple[str, str, str]]](list)
    costs: dict[tuple[str, str], list[float]] = {}
    family = 0
    for problem in samples.problems:
        found = {name: samples.costs(problem, name) for name in samples.algorithms}
        found = {name: its for name, its in found.items() if len(its) > 1}
        family += len(found) * (len(found) - 1) // 2
        baseline = samples.baselines[problem]
        snapped = iter(without_rounding([c - baseline for its in found.values() for c in its]))
        costs |= {(problem, name): [next(snapped) for _ in its] for name, its in found.items()}
        for first, second in (pair for pair in pairs if found.keys() >= set(pair)):
            a, b = costs[problem, first], costs[problem, second]
            alike[len(a), len(b), len({*a, *b}) < len(a + b)].append((problem, first, second))
    tests: list[RunTest] = []
    for cells in alike.values():
        ours, theirs = (np.array([costs[cell[0], cell[n]] for cell in cells]) for n in (1, 2))
        tests += (
            RunTest(*cell, *its) for cell, its in zip(cells, _rank_sum(ours, theirs), strict=True)
        )
    place = {problem: number for number, problem in enumerate(samples.problems)}
    tests.sort(key=lambda test: place[test.problem])
    adjusted = holm([test.p for test in tests], family - len(tests))
    return [replace(test, p_holm=p) for test, p in zip(tests, adjusted, strict=True)]


def _rank_sum(first: Floats, second: Floats) -> list[tuple[float, float]]:
    """A12 and p, for each row."""
    with np.errstate(all="ignore"):
        result = stats.mannwhitneyu(first, second, axis=1)
    p = np.nan_to_num(result.pvalue, nan=1.0)
    # Runs that never vary are one run repeated, and must not pass for so much evidence.
    for fixed, other in ((first, second), (second, first)):
        above, below = (other > fixed[:, :1]).sum(axis=1), (other < fixed[:, :1]).sum(axis=1)
        by_signs = np.minimum(2 * stats.binom.cdf(np.minimum(above, below), above + below, 0.5), 1)
        p = np.where(np.ptp(fixed, axis=1) == 0, np.maximum(p, by_signs), p)
    a12 = 1 - result.statistic / (first.shape[1] * second.shape[1])
    return list(zip(a12.tolist(), p.tolist(), strict=True))

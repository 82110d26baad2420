"""Tests across problems. Where one cannot be made, its figures are None and `note` says why."""

import itertools
import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy import stats

from eoqdeap.report.samples import TIE, Samples, relative_difference, without_rounding

ALPHA = 0.05
TOO_FEW = "too few problems"
ALL_TIED = "tied on every problem"


@dataclass(frozen=True)
class PairedT:
    """The article's test, of first minus second."""

    first: str
    second: str
    measure: str
    group: str | None  # None for all problems
    problems: int
    mean_difference: float | None = None
    sd: float | None = None
    interval: tuple[float, float] | None = None
    t: float | None = None
    p: float | None = None
    note: str = ""


@dataclass(frozen=True)
class Comparison:
    """Wilcoxon's signed-rank test on the relative difference in mean cost. A win is first's."""

    first: str
    second: str
    wins: int
    ties: int
    losses: int
    a12: float | None = None  # the chance that a run of first is cheaper than one of second
    rank_biserial: float | None = None  # from -1 to 1, and positive if first is cheaper
    p: float | None = None
    p_holm: float | None = None
    note: str = ""

    @property
    def winner(self) -> str | None:
        if self.p_holm is None or self.p_holm >= ALPHA or not self.rank_biserial:
            return None
        return self.first if self.rank_biserial > 0 else self.second

    def turned(self) -> "Comparison":
        """The same, from the second's side."""
        a12, correlation = self.a12, self.rank_biserial
        return replace(
            self, first=self.second, second=self.first, wins=self.losses, losses=self.wins,
            a12=None if a12 is None else 1 - a12, rank_biserial=correlation and -correlation,
        )  # fmt: skip


@dataclass(frozen=True)
class Ranking:
    """Friedman's test on mean costs, over the problems that every ranked algorithm solved."""

    problems: int
    mean_ranks: dict[str, float]  # the best first
    statistic: float | None = None
    p: float | None = None
    critical_difference: float | None = None  # Nemenyi's
    note: str = ""


def paired_t_tests(samples: Samples, first: str, second: str) -> list[PairedT]:
    tests = []
    for measure, field in (("cost", "best"), ("seconds", "best_seconds")):
        by_problem = samples.net if measure == "cost" else samples.measure
        is_turned = measure == "cost" and samples.measure_name
        measure, sign = (samples.measure_name, -1) if is_turned else (measure, 1)
        a, b = by_problem(field, first), by_problem(field, second)
        differences = {
            problem: sign * (a[problem] - b[problem])
            if relative_difference(a[problem], b[problem])
            else 0.0
            for problem in a
            if problem in b
        }
        for group in [None, *samples.groups] if differences else []:
            within = [d for p, d in differences.items() if group in (None, samples.group_of[p])]
            tests.append(_t_test(PairedT(first, second, measure, group, len(within)), within))
    return tests


def _t_test(test: PairedT, differences: list[float]) -> PairedT:
    if len(differences) < 2:
        return replace(test, mean_difference=next(iter(differences), None), note=TOO_FEW)
    mean, sd = float(np.mean(differences)), float(np.std(differences, ddof=1))
    test = replace(test, mean_difference=mean, sd=sd)
    if sd <= TIE * abs(mean):
        return replace(test, note="the same difference on every problem" if mean else ALL_TIED)
    result = stats.ttest_1samp(differences, 0)
    low, high = result.confidence_interval(1 - ALPHA)
    return replace(
        test, interval=(float(low), float(high)), t=float(result.statistic), p=float(result.pvalue)
    )


def compare(samples: Samples, pairs: list[tuple[str, str]], untested: int = 0) -> list[Comparison]:
    """`untested` pairs belong to the family as well, since the data chose which to test."""
    comparisons = [_wilcoxon(samples, *pair) for pair in pairs]
    adjusted = iter(holm([c.p for c in comparisons if c.p is not None], untested))
    return [c if c.p is None else replace(c, p_holm=next(adjusted)) for c in comparisons]


def holm(p_values: list[float], untested: int = 0) -> list[float]:
    """Holm's step-down correction, which SciPy lacks. Untested hypotheses count as p = 1."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    standing = untested + np.arange(len(order), 0, -1)
    adjusted[order] = np.maximum.accumulate(np.sort(p_values) * standing)
    return [float(min(p, 1.0)) for p in adjusted]


def problems_needed(pairs: int) -> int:
    """For any corrected p to be below the level. At best, n wins have a p of 2 / 2^n."""
    return next(n for n in itertools.count(1) if pairs * 2 / 2**n < ALPHA)


def _wilcoxon(samples: Samples, first: str, second: str) -> Comparison:
    a, b = samples.net("mean", first), samples.net("mean", second)
    shared = [problem for problem in a if problem in b]
    differences = np.array([relative_difference(a[problem], b[problem]) for problem in shared])
    wins, losses = int((differences < 0).sum()), int((differences > 0).sum())
    comparison = Comparison(first, second, wins, len(shared) - wins - losses, losses)
    if shared:
        chances = [
            _a12(samples.costs(p, first), samples.costs(p, second), samples.baselines[p])
            for p in shared
        ]
        comparison = replace(comparison, a12=float(np.mean(chances)))
    if len(shared) < 2 or not wins + losses:
        return replace(comparison, note=TOO_FEW if len(shared) < 2 else ALL_TIED)
    differences = differences[differences != 0]
    ranks = stats.rankdata(np.abs(differences))
    return replace(
        comparison,
        rank_biserial=float(-np.sign(differences) @ ranks / ranks.sum()),
        p=float(stats.wilcoxon(differences).pvalue),
    )


def _a12(first: list[float], second: list[float], baseline: float) -> float:
    """Vargha and Delaney's effect size, with ties counted half."""
    ours, theirs = np.array(first), np.sort(second)
    margin = TIE * np.abs(ours - baseline)
    beaten_by = theirs.searchsorted(ours - margin) + theirs.searchsorted(ours + margin, "right")
    return float(1 - beaten_by.mean() / (2 * len(theirs)))


def rank(samples: Samples) -> Ranking:
    means = {name: samples.net("mean", name) for name in samples.algorithms}
    # One algorithm that mostly fails must not shrink the contest of all the others.
    most = max(map(len, means.values()), default=0)
    means = {name: by_problem for name, by_problem in means.items() if 2 * len(by_problem) > most}
    shared = [p for p in samples.problems if means and all(p in each for each in means.values())]
    if not shared:
        return Ranking(0, {}, note="no problem was solved by every algorithm")
    ranks = np.array(
        [stats.rankdata(without_rounding([each[p] for each in means.values()])) for p in shared]
    )
    mean_ranks = sorted(zip(means, ranks.mean(axis=0).tolist(), strict=True), key=lambda e: e[1])
    ranking = Ranking(len(shared), dict(mean_ranks))
    if len(means) < 3:
        return replace(ranking, note="needs three or more algorithms")
    if len(shared) < 2 or not np.ptp(ranks):
        return replace(ranking, note=TOO_FEW if len(shared) < 2 else ALL_TIED)
    result, k = stats.friedmanchisquare(*ranks.T), len(means)
    return replace(
        ranking,
        statistic=float(result.statistic),
        p=float(result.pvalue),
        critical_difference=studentized_range(k) * math.sqrt(k * (k + 1) / (12 * len(shared))),
    )


@cache
def studentized_range(algorithms: int, freedom: float = math.inf) -> float:
    """Its critical value at our level."""
    return float(stats.studentized_range.ppf(1 - ALPHA, algorithms, freedom))

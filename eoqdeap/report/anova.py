"""The analysis of variance of the RPD, with Tukey's intervals and checks of what both assume."""

import itertools
import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import stats

from eoqdeap.core.arrays import Floats
from eoqdeap.report.samples import TIE, Samples
from eoqdeap.report.significance import ALPHA, holm, studentized_range

NORMAL, EQUAL_SPREAD = "normal residuals", "equal variances"


@dataclass(frozen=True)
class Source:
    """Of variation: a row of the table."""

    name: str
    freedom: int
    sum_of_squares: float
    f: float | None = None
    p: float | None = None


@dataclass(frozen=True)
class Difference:
    """Of the mean RPD, first minus second, with Tukey's simultaneous interval."""

    first: str
    second: str
    mean: float
    low: float
    high: float

    @property
    def is_significant(self) -> bool:
        return not self.low <= 0 <= self.high


@dataclass(frozen=True)
class Check:
    assumption: str
    test: str
    statistic: float
    p: float
    p_holm: float = 1.0


@dataclass(frozen=True)
class Anova:
    """The problems are its blocks. With one problem, it is a one-way analysis of the runs."""

    problems: int
    means: dict[str, float] = field(default_factory=dict)  # the best first
    sources: list[Source] = field(default_factory=list)
    differences: list[Difference] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    note: str = ""  # why it cannot be made

    @property
    def doubts(self) -> list[str]:
        """The assumptions that the data speak against."""
        return [check.assumption for check in self.checks if check.p_holm < ALPHA]


def analyse_variance(samples: Samples, algorithms: Sequence[str]) -> Anova:
    """Over the problems on which all of these algorithms have an RPD."""
    rpds = {
        (problem, name): [samples.rpd(problem, cost) for cost in samples.costs(problem, name)]
        for problem, name in itertools.product(samples.problems, algorithms)
    }
    known = {cell: np.array(its) for cell, its in rpds.items() if its and None not in its}
    problems = [p for p in samples.problems if all((p, name) in known for name in algorithms)]
    if len(algorithms) < 2 or not problems:
        return Anova(0, note="needs two algorithms with results on the same problem")
    if len(problems) == 1:
        return _anova({name: known[problems[0], name] for name in algorithms}, blocks=0)
    means = {name: np.array([known[p, name].mean() for p in problems]) for name in algorithms}
    return _anova(means, blocks=len(problems))


def _anova(observed: dict[str, Floats], blocks: int) -> Anova:
    means = dict(
        sorted(((n, float(its.mean())) for n, its in observed.items()), key=lambda e: e[1])
    )
    every = np.concatenate(list(observed.values()))
    between = sum(len(its) * (its.mean() - every.mean()) ** 2 for its in observed.values())
    sources = [Source("Algorithms", len(means) - 1, float(between))]
    residuals = [its - its.mean() for its in observed.values()]
    if blocks:
        effects = np.mean(residuals, axis=0)
        residuals = [its - effects for its in residuals]
        sources.append(Source("Problems", blocks - 1, float(len(means) * effects @ effects)))
    freedom = len(every) - 1 - sum(source.freedom for source in sources)
    error = float(sum(its @ its for its in residuals))
    if not freedom or error <= TIE**2 * float(every @ every):
        return Anova(blocks or 1, means, note="nothing varies by chance")
    variance = error / freedom
    for place, source in enumerate(sources):
        f = source.sum_of_squares / source.freedom / variance
        sources[place] = replace(source, f=f, p=float(stats.f.sf(f, source.freedom, freedom)))
    differences, reach = [], studentized_range(len(means), freedom)
    for first, second in itertools.combinations(means, 2):
        mean = means[first] - means[second]
        half = reach * math.sqrt(variance / 2 * sum(1 / len(observed[n]) for n in (first, second)))
        differences.append(Difference(first, second, mean, mean - half, mean + half))
    sources.append(Source("Error", freedom, error))
    return Anova(blocks or 1, means, sources, differences, _checks(residuals, blocks))


def _checks(residuals: list[Floats], blocks: int) -> list[Check]:
    # In blocks of two, one's residuals mirror the other's, and only their difference counts.
    is_paired = blocks > 0 and len(residuals) == 2
    pooled = residuals[0] if is_paired else np.concatenate(residuals)
    checks = []
    with warnings.catch_warnings(action="ignore"):  # of samples beyond 5,000, or without spread
        if min(map(len, residuals)) > 2:
            checks.append(Check(NORMAL, "Shapiro-Wilk", *map(float, stats.shapiro(pooled))))
            if not is_paired:
                checks.append(Check(EQUAL_SPREAD, "Levene", *map(float, stats.levene(*residuals))))
    checks = [check for check in checks if math.isfinite(check.statistic + check.p)]
    adjusted = holm([check.p for check in checks])
    return [replace(check, p_holm=p) for check, p in zip(checks, adjusted, strict=True)]

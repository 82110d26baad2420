"""A study's statistics."""

import itertools
import math
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Self

from eoqdeap.report.anova import Anova, analyse_variance
from eoqdeap.report.performance import Performance, assess
from eoqdeap.report.run_tests import RunTest, compare_runs
from eoqdeap.report.samples import Samples, median
from eoqdeap.report.significance import (
    Comparison,
    PairedT,
    Ranking,
    compare,
    paired_t_tests,
    problems_needed,
    rank,
)
from eoqdeap.study.results import Results, Run, Runs
from eoqdeap.text import count

if TYPE_CHECKING:
    from pandas import DataFrame


MOST_PAIRED = 20  # with more algorithms, each is compared with the leader only
MOST_SHOWN = 30  # in figures, and side by side


@dataclass(frozen=True, repr=False)
class Statistics:
    """The statistics of a study. `performances` has the best algorithm first."""

    folder: Path  # of the report
    results: Results
    samples: Samples
    performances: list[Performance]
    ranking: Ranking
    comparisons: list[Comparison]
    family: int  # the pairs that Holm's correction counts

    @classmethod
    def of(cls, results: Results, folder: Path) -> Self:
        samples = Samples(results)
        ranking = rank(samples)

        def standing(performance: Performance) -> tuple[float, ...]:
            mostly_fails = 2 * (performance.failed + performance.infeasible) > performance.runs
            mean_rank = ranking.mean_ranks.get(performance.algorithm, math.inf)
            gap = median(map(samples.net_gap, samples.by_algorithm[performance.algorithm]))
            return mostly_fails, mean_rank, gap is None, gap or 0

        performances = sorted((assess(samples, name) for name in samples.algorithms), key=standing)
        pairs = list(itertools.combinations(samples.algorithms, 2))
        every = len(pairs)
        if len(performances) > MOST_PAIRED:
            pairs = [pair for pair in pairs if performances[0].algorithm in pair]
        comparisons = compare(samples, pairs, untested=every - len(pairs))
        family = every - sum(comparison.p is None for comparison in comparisons)
        return cls(folder, results, samples, performances, ranking, comparisons, family)

    @cached_property
    def run_tests(self) -> list[RunTest]:
        return compare_runs(self.samples, [(c.first, c.second) for c in self.comparisons])

    @cached_property
    def anova(self) -> Anova:
        ranked = [p.algorithm for p in self.performances if p.algorithm in self.ranking.mean_ranks]
        if len(ranked) > MOST_PAIRED:  # a choice of the best would be no fair sample
            return Anova(0, note=f"is made for up to {MOST_PAIRED} algorithms")
        return analyse_variance(self.samples, ranked)

    @property
    def problems_needed(self) -> int:
        """For the test across problems to be able to show a difference."""
        return problems_needed(self.family or len(self.comparisons))

    @property
    def problems_shared(self) -> int:
        """The most that two algorithms both have results on."""
        return max((c.wins + c.ties + c.losses for c in self.comparisons), default=0)

    @property
    def lacks_problems(self) -> bool:
        return 0 < self.problems_shared < self.problems_needed

    @cached_property
    def t_tests(self) -> list[PairedT]:
        pairs = ((c.first, c.second) for c in self.comparisons)
        return [test for pair in pairs for test in paired_t_tests(self.samples, *pair)]

    @cached_property
    def groups(self) -> dict[str, Self]:
        """The same for each group of problems, unless one group has them all."""
        runs: dict[str, list[Run]] = {}
        for run in self.samples.runs:
            runs.setdefault(self.samples.group_of[run.problem], []).append(run)
        return {
            group: self.of(replace(self.results, runs=runs[group]), self.folder)
            for group in (self.samples.groups if len(runs) > 1 else ())
        }

    @property
    def scope(self) -> str:
        samples = self.samples
        numbers = len(samples.algorithms), len(samples.problems), len(samples.runs)
        return ", ".join(map(count, numbers, ("algorithm", "problem", "run")))

    @property
    def shown(self) -> list[str]:
        """The algorithms to draw, the best first."""
        return [p.algorithm for p in self.performances if p.median_gap is not None][:MOST_SHOWN]

    @property
    def contests(self) -> dict[str, Comparison]:
        """The leader's comparison with each of the others."""
        leader = self.performances[0].algorithm
        return {
            c.second if c.first == leader else c.first: c
            for c in self.comparisons
            if leader in (c.first, c.second)
        }

    def to_frame(self) -> "DataFrame":
        """A row for each run."""
        return Runs(self.results.runs).to_frame()

    @property
    def reference(self) -> str:
        results, samples = self.results, self.samples
        if results.fronts and results.pooled:
            is_mixed = len(results.pooled) < len(results.fronts)
            return "the reference hypervolume" if is_mixed else "the pooled front's hypervolume"
        if results.fronts:
            return (
                "the true front's hypervolume"
                if samples.proven
                else "the proven bound on the hypervolume"
            )
        if results.measure and not samples.proven:
            return "the upper bound" if samples.bounded else f"the best known {results.measure}"
        if not self.samples.bounded:
            return "the best known plan" if self.results.unprovable else "the best known cost"
        return "the optimum" if self.samples.proven else "the lower bound"

    @property
    def compared(self) -> str:
        """What the tests are made on."""
        return self.results.measure or "cost"

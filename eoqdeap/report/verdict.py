"""A study's statistics, and the verdict that follows from them."""

import itertools
import math
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from eoqdeap.report.effort import idle_runs, unequal_effort
from eoqdeap.report.formats import listing, p_value, percent, scientific
from eoqdeap.report.performance import Performance, assess
from eoqdeap.report.samples import Samples, median
from eoqdeap.report.significance import Comparison, PairedT, Ranking, compare, paired_t_tests, rank
from eoqdeap.study.results import Results, Run, Runs
from eoqdeap.text import count, quote
from eoqdeap.text import percent as share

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

    def __repr__(self) -> str:
        return f"<Analysis {quote(self.results.name)} of {self.scope}: {self.verdict}>"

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

    @property
    def verdict(self) -> str:
        if not self.samples.statuses["ok"]:
            return "No run has produced a feasible plan, so there is nothing to compare."
        leader = self.performances[0]
        standing = (
            f"reaches {self.reference} in {percent(leader.share_optimal)} of its runs, "
            f"with a median gap of {scientific(leader.median_gap)}."
        )
        if self.results.fronts and leader.median_gap is not None:
            standing = f"reaches a median of {share(1 - leader.median_gap)} of {self.reference}."
        if len(self.performances) == 1:
            return f"With one algorithm there is nothing to compare: {leader.algorithm} {standing}"
        contest = self._contest(leader.algorithm)
        subject = "It" if contest.startswith(f"{leader.algorithm} ") else leader.algorithm
        return f"{contest} {subject} {standing}"

    def _contest(self, leader: str) -> str:
        contests = self.contests
        cheaper, dearer = ("better", "worse") if self.samples.maximised else ("cheaper", "dearer")
        if {run.children for run in self.samples.runs if run.status == "ok"} == {0}:
            return "No operator ran: every run stopped within its first population."
        if len(self.samples.problems) == 1:
            return "One problem allows no test across problems."
        if not any(c.wins + c.ties + c.losses for c in contests.values()):
            return "No two algorithms have results on the same problem."
        if not any(c.wins + c.losses for c in self.comparisons):
            return "The algorithms tie on every problem that they share."
        if better := [name for name, c in contests.items() if c.winner == name]:
            return (
                f"{leader} ranks first, but is significantly {dearer} than {_named(better)} on "
                "the problems that they share."
            )
        beaten = {name: c.p_holm or 0 for name, c in contests.items() if c.winner == leader}
        if not beaten:
            others = "any other algorithm"
            return f"{leader} ranks first, but is not significantly {cheaper} than {others}."
        worst_p = p_value(max(beaten.values()))
        test = f"Wilcoxon-Holm p {'=' if len(beaten) == 1 else 'at most'} {worst_p}"
        rest = [name for name in contests if name not in beaten]
        caveat = f", but is not shown to beat {_named(rest)}" if rest else ""
        effort = ", at unequal effort" if unequal_effort(self.samples, [leader, *beaten]) else ""
        idle = idle_runs(self.samples)
        if unbred := [n for n in beaten if 2 * idle.get(n, 0) > len(self.samples.by_algorithm[n])]:
            effort += f", though most runs of {_named(unbred)} stopped before their operators ran"
        losers = _named(list(beaten))
        found = "fronts" if self.results.fronts else "plans"
        return f"{leader} finds {cheaper} {found} than {losers} ({test}{effort}){caveat}."

    def _statistics(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "gaps_are_proven": self.samples.proven,
            "algorithms": list(map(asdict, self.performances)),
            "wilcoxon": list(map(asdict, self.comparisons)),
            "friedman": asdict(self.ranking),
        }


def _named(algorithms: list[str]) -> str:
    return listing(algorithms) if len(algorithms) <= 4 else f"{len(algorithms)} others"

"""Runs sorted by problem and algorithm, with the figures that describe each such sample."""

import itertools
import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from eoqdeap.core.gaps import relative_gap
from eoqdeap.study.results import Results, Run

TIE = 1e-9  # costs that differ by a smaller share differ by rounding


@dataclass(frozen=True)
class Summary:
    """One algorithm on one problem, over the runs that found a feasible plan."""

    problem: str
    group: str
    algorithm: str
    runs: int
    ok: int
    best: float | None
    mean: float | None
    sd: float | None
    best_seconds: float | None
    median_gap: float | None
    median_evaluations: float | None
    median_seconds: float | None


class Samples:
    def __init__(self, results: Results) -> None:
        self.runs = results.runs
        self.algorithms = list(dict.fromkeys(run.algorithm for run in self.runs))
        self.group_of: dict[str, str] = {}
        self.by_algorithm: dict[str, list[Run]] = defaultdict(list)
        self.cells: dict[tuple[str, str], list[Run]] = defaultdict(list)
        bounds: dict[str, float] = {}
        best: dict[str, float] = {}
        for run in self.runs:
            self.group_of[run.problem] = self.group_of.get(run.problem) or run.group
            self.by_algorithm[run.algorithm].append(run)
            self.cells[run.problem, run.algorithm].append(run)
            if run.lower_bound is not None:
                bounds[run.problem] = max(run.lower_bound, bounds.get(run.problem, -math.inf))
            if run.cost is not None:
                best[run.problem] = min(run.cost, best.get(run.problem, math.inf))
        self.problems = list(self.group_of)
        self.sizes = {run.problem: len(run.plan) for run in self.runs if run.plan}
        self.sizes |= {p: its["products"] for p, its in results.setup.get("problems", {}).items()}
        self.groups = [group for group in dict.fromkeys(self.group_of.values()) if group]
        self.bounded = bool(bounds) and best.keys() <= bounds.keys()
        self.proof_gap = results.proof_gap
        # Of any run, or of the proof.
        self.best_known = {p: min(cost, results.optima.get(p, cost)) for p, cost in best.items()}
        # A bound stands for the optimum only where some plan is known to reach it.
        self.proven = self.bounded and all(
            relative_gap(cost, bounds[p]) <= self.proof_gap for p, cost in self.best_known.items()
        )
        self.reference = best | bounds | results.pooled  # what gaps are measured from
        self.baselines, self.maximised = results.baselines, results.maximised
        self.measure_name, self.has_fronts = results.measure, bool(results.fronts)
        is_small = all(abs(cost) < 10 for cost in best.values())
        self.decimals = 4 if results.measure and is_small else 2
        self.summaries = {key: self._summarise(runs) for key, runs in self.cells.items()}
        self.statuses = Counter(run.status for run in self.runs)

    @property
    def measured(self) -> str:
        """What a table of `as_meant` values holds."""
        names = {self.maximised.get(problem, "cost") for problem in self.problems}
        return names.pop() if len(names) == 1 else "value"

    def as_meant(self, problem: str, cost: float | None) -> float | None:
        """A profit as a profit."""
        return -cost if cost and problem in self.maximised else cost

    def gap(self, run: Run) -> float | None:
        return None if run.cost is None else self.gap_at(run.problem, run.cost)

    def gap_at(self, problem: str, cost: float) -> float:
        reference = self.reference[problem]
        if problem in self.maximised and -1 < reference < 0:  # a rate, or a profit in millions
            return max(cost - reference, 0.0) / -reference
        return relative_gap(cost, reference)

    def rpd(self, problem: str, cost: float) -> float | None:
        """The relative percentage deviation from the best known, unless that is 0."""
        if not relative_difference(cost, best := self.best_known[problem]):
            return 0.0
        return 100 * (cost - best) / abs(best) if best else None

    def net_gap(self, run: Run) -> float | None:
        if run.cost is None:
            return None
        baseline = self.baselines[run.problem]
        return relative_gap(run.cost - baseline, self.reference[run.problem] - baseline)

    def net(self, field: str, algorithm: str) -> dict[str, float]:
        """As `measure`, for a cost: from the baseline, so that no constant in it has a say."""
        return {p: cost - self.baselines[p] for p, cost in self.measure(field, algorithm).items()}

    def gaps(self, runs: Iterable[Run]) -> list[float]:
        return [gap for gap in map(self.gap, runs) if gap is not None]

    def costs(self, problem: str, algorithm: str) -> list[float]:
        return [
            run.cost for run in self.cells.get((problem, algorithm), []) if run.cost is not None
        ]

    def measure(self, name: str, algorithm: str) -> dict[str, float]:
        """A field of the summaries, by problem, where it exists."""
        found = (self.summaries.get((problem, algorithm)) for problem in self.problems)
        return {s.problem: value for s in found if s and (value := getattr(s, name)) is not None}

    def _summarise(self, runs: list[Run]) -> Summary:
        problem, algorithm = runs[0].problem, runs[0].algorithm
        costs = self.costs(problem, algorithm)
        times = [run.seconds for run in runs if run.cost is not None and run.seconds is not None]
        return Summary(
            problem,
            self.group_of[problem],
            algorithm,
            runs=len(runs),
            ok=len(costs),
            best=min(costs, default=None),
            mean=statistics.fmean(costs) if costs else None,
            sd=statistics.stdev(costs) if len(costs) > 1 else None,
            best_seconds=min(times, default=None),
            median_gap=median(self.gaps(runs)),
            median_evaluations=median(run.evaluations for run in runs),
            median_seconds=median(times),
        )


def relative_difference(a: float, b: float, tie: float = TIE) -> float:
    share = (a - b) / (max(abs(a), abs(b)) or 1)
    return share if abs(share) > tie else 0.0


def without_rounding(costs: list[float]) -> list[float]:
    """Those that are tied become equal."""
    snapped = {cost: cost for cost in costs}
    for lower, higher in itertools.pairwise(sorted(snapped)):
        snapped[higher] = higher if relative_difference(higher, lower) else snapped[lower]
    return [snapped[cost] for cost in costs]


def median(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return statistics.median(known) if known else None

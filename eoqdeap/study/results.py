"""A study's runs, as the rows of its results."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from eoqdeap import notebook
from eoqdeap.core.arrays import Floats
from eoqdeap.core.gaps import relative_gap
from eoqdeap.core.objectives import Objective
from eoqdeap.exact.solver import DEFAULT_GAP
from eoqdeap.files.disk import write_file
from eoqdeap.files.sheets import Sheet, as_csv
from eoqdeap.frames import as_frame
from eoqdeap.study.indicators import INDICATORS, ReferenceFront, RunFront
from eoqdeap.text import count

if TYPE_CHECKING:
    from pandas import DataFrame

COLUMNS = (
    "problem", "group", "algorithm", "run", "seed", "status", "cost", "lower_bound", "gap",
    "evaluations", "seconds", "error",
)  # fmt: skip
FRONT_COLUMNS = (*COLUMNS[:6], *INDICATORS, "upper_bound", *COLUMNS[8:])


@dataclass(frozen=True, slots=True)
class Run:
    """One row of results.csv. Those from a run's folder also have a plan and a trace."""

    problem: str
    algorithm: str
    cost: float | None
    group: str = ""
    run: int | str = 1
    seed: int | None = None
    status: str = "ok"
    lower_bound: float | None = None
    evaluations: float | None = None
    seconds: float | None = None
    error: str = ""
    traceback: str = field(default="", repr=False)
    clamped: int = 0
    children: int | None = field(default=None, kw_only=True)  # scored after the first population
    plan: Any = field(default_factory=list, repr=False)  # as a plan's `columns`
    # A row for each improvement: evaluations, seconds, cost.
    trace: Floats = field(default_factory=lambda: np.empty((0, 3)), repr=False, compare=False)
    # With several objectives. The cost is then minus the hypervolume, and so is the bound.
    front: RunFront | None = field(default=None, kw_only=True, repr=False, compare=False)

    @property
    def gap(self) -> float | None:
        if self.cost is None or self.lower_bound is None:
            return None
        if self.front:
            return max(1 - self.cost / self.lower_bound, 0.0)
        return relative_gap(self.cost, self.lower_bound)


def as_records(runs: Sequence[Run]) -> tuple[Sequence[str], list[dict[str, Any]]]:
    """The headings and the rows of results.csv."""
    records = [{key: getattr(run, key) for key in COLUMNS} for run in runs]
    if not any(run.front for run in runs):
        return COLUMNS, records
    for run, record in zip(runs, records, strict=True):
        record |= run.front.indicators if run.front else {}
        record["upper_bound"] = run.lower_bound and -run.lower_bound
    return FRONT_COLUMNS, [{key: its.get(key) for key in FRONT_COLUMNS} for its in records]


class Runs(list[Run]):
    """A list of runs."""

    def __repr__(self) -> str:
        return f"Runs({count(len(self), 'run')})"

    def _repr_html_(self) -> str:
        headings, records = as_records(self[: notebook.MOST_ROWS])
        rows = [list(record.values()) for record in records]
        return notebook.display(count(len(self), "run"), headings, rows, total=len(self))

    def to_frame(self) -> "DataFrame":
        """The rows of results.csv."""
        headings, records = as_records(self)
        frame = as_frame(records, headings)
        # A table's runs may have any labels, so they are read as text.
        numbered = all(str(run.run).isdecimal() and len(str(run.run)) < 19 for run in self)
        return frame.astype({"run": "int64"}) if numbered else frame


@dataclass(frozen=True)
class Results:
    name: str
    runs: list[Run]
    pending: int = 0  # runs that the study plans, but has not finished
    setup: dict[str, Any] = field(default_factory=dict)  # seed, stop, versions: ours only
    optima: dict[str, float] = field(default_factory=dict)  # the cost of each proof's plan
    measure: str = ""  # if every cost is minus this: the hypervolume, or a table's own
    fronts: dict[str, ReferenceFront] = field(default_factory=dict, compare=False)  # by problem
    proven_plans: dict[str, Any] = field(default_factory=dict, compare=False)  # of the `optima`

    @property
    def whole_models(self) -> set[str]:
        return {name for name, its in self.setup.get("problems", {}).items() if "statement" in its}

    @property
    def unprovable(self) -> set[str]:
        """The whole models without a bound, such as those that have a Python function."""
        with_plans = {run.problem for run in self.runs if run.cost is not None}
        bounded = {run.problem for run in self.runs if run.lower_bound is not None}
        return {*self.whole_models, *self.fronts} & with_plans - bounded

    @property
    def proof_gap(self) -> float:
        """A plan this near its bound counts as optimal."""
        facts = self.setup.get("problems", {})
        gaps = (facts.get(name, {}).get("proof_gap", DEFAULT_GAP) for name in self.optima)
        return max(gaps, default=DEFAULT_GAP)

    @property
    def maximised(self) -> dict[str, str]:
        """The problems whose cost is minus an objective, with that objective's name."""
        if self.measure:
            return {run.problem: self.measure for run in self.runs}
        facts = self.setup.get("problems", {}).items()
        return {name: its["maximised"] for name, its in facts if its.get("maximised")}

    @property
    def references(self) -> dict[str, float]:
        """Each problem's lower bound; or its best known cost, if it is of a kind without proof."""
        found, unprovable = dict[str, float](), self.unprovable
        for run in self.runs:
            if run.lower_bound is not None:
                found[run.problem] = run.lower_bound
            elif run.problem in unprovable and run.cost is not None:
                found[run.problem] = min(run.cost, found.get(run.problem, run.cost))
        return found | self.pooled

    @property
    def pooled(self) -> dict[str, float]:
        """Minus the pooled front's hypervolume, for each problem on which that stands in."""
        return {name: -its.hypervolume for name, its in self.fronts.items() if its.bound is None}

    def objectives_of(self, problem: str) -> list[Objective]:
        return [
            Objective(name, "", sign) for name, sign in self.setup["problems"][problem]["signs"]
        ]

    @property
    def baselines(self) -> dict[str, float]:
        """The level from which each problem's costs have their size; 0 where it is not known."""
        facts = self.setup.get("problems", {})
        return defaultdict(float, {name: its.get("baseline", 0.0) for name, its in facts.items()})


def write_results(runs: Iterable[Run], path: Path) -> None:
    headings, records = as_records(list(runs))
    write_file(path, as_csv(Sheet("results", headings, [list(r.values()) for r in records])))


def write_fronts(results: Results, path: Path) -> None:
    """A row for each point of each run, with the signs that the objectives were meant to have."""
    keys = ["problem", "algorithm", "run"]
    names = dict.fromkeys(o.name for name in results.fronts for o in results.objectives_of(name))
    rows = []
    for run in results.runs:
        objectives = results.objectives_of(run.problem)
        for point in run.front.points.tolist() if run.front else ():
            values = {
                o.name: o.sign * value + 0 for o, value in zip(objectives, point, strict=True)
            }
            rows.append([*(getattr(run, key) for key in keys), *map(values.get, names)])
    headings = [*keys, *(name + "_" * (name in keys) for name in names)]
    write_file(path, as_csv(Sheet("fronts", headings, rows)))

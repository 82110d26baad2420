"""A study's runs as rows: ours from the store, or anyone's from a table."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from eoqdeap import limits, notebook
from eoqdeap.files.cells.grid import Row, as_text, cell_at
from eoqdeap.files.cells.sources import Source
from eoqdeap.files.disk import write_file
from eoqdeap.files.headings.forms import Form, Key
from eoqdeap.files.sheets import Sheet, as_csv
from eoqdeap.files.tables.columns import plain_columns, require
from eoqdeap.files.tables.dialect import Dialect
from eoqdeap.files.tables.finding import open_table
from eoqdeap.files.tables.shapes import is_number
from eoqdeap.files.tables.table import Column, Table
from eoqdeap.files.tables.totals import is_totals
from eoqdeap.frames import as_frame
from eoqdeap.model.plan import Column as PlanColumn
from eoqdeap.model.plan import relative_gap
from eoqdeap.model.records import Floats
from eoqdeap.text import count, quote, some

if TYPE_CHECKING:
    from pandas import DataFrame

COLUMNS = (
    "problem", "group", "algorithm", "run", "seed", "status", "cost", "lower_bound", "gap",
    "evaluations", "seconds", "error",
)  # fmt: skip
STATUSES = ("ok", "infeasible", "failed")
MEASURES = ("cost", "lower_bound", "gap", "evaluations", "seconds")
LARGEST = 1e100
OTHER_HEADINGS = {
    "problem": ("instance", "problem name"),
    "algorithm": ("method", "solver"),
    "cost": ("total cost", "best cost", "objective", "fitness"),
    "seconds": ("time", "runtime", "cpu time"),
}
RESULTS = Form(
    name="results",
    keys={key: Key(OTHER_HEADINGS.get(key, ())) for key in COLUMNS},
    essential=("problem", "algorithm", "cost"),
)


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
    plan: list[PlanColumn] = field(default_factory=list, repr=False)
    # A row for each improvement: evaluations, seconds, cost.
    trace: Floats = field(default_factory=lambda: np.empty((0, 3)), repr=False, compare=False)

    @property
    def gap(self) -> float | None:
        if self.cost is None or self.lower_bound is None:
            return None
        return relative_gap(self.cost, self.lower_bound)


class Runs(list[Run]):
    """A list of runs."""

    def __repr__(self) -> str:
        return f"Runs({count(len(self), 'run')})"

    def _repr_html_(self) -> str:
        rows = [[getattr(run, key) for key in COLUMNS] for run in self[: notebook.MOST_ROWS]]
        return notebook.display(count(len(self), "run"), COLUMNS, rows, total=len(self))

    def to_frame(self) -> "DataFrame":
        """The rows of results.csv."""
        frame = as_frame(({key: getattr(run, key) for key in COLUMNS} for run in self), COLUMNS)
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


def write_results(runs: Iterable[Run], path: Path) -> None:
    rows = [[getattr(run, key) for key in COLUMNS] for run in runs]
    write_file(path, as_csv(Sheet("results", COLUMNS, rows)))


def read_results(source: Source, dialect: Dialect) -> Results:
    """A table with a row for each run, or, in the wide form, a column for each algorithm."""
    table, _ = open_table(source, RESULTS, dialect)
    columns, costs = _columns(table)

    runs: list[Run] = []
    counted: Counter[tuple[str, str]] = Counter()
    rows: dict[object, int] = {}
    fills_down = False
    for row in table.rows:
        names = [table.text(row, columns.get(key)) for key in ("problem", "algorithm")]
        # A last row without a name holds totals, unless other rows leave their names out too.
        like_totals = is_totals(names[0]) or not (names[0] or fills_down)
        if row is table.rows[-1] and like_totals and not (None in costs and names[1]):
            continue
        fills_down = fills_down or not names[0]
        for algorithm, column in costs.items():
            run = _run(
                table,
                columns,
                row,
                names[0] or (runs[-1].problem if runs else ""),
                algorithm or names[1],
                column,
            )
            counted[run.problem, run.algorithm] += 1
            run = run if run.run else replace(run, run=counted[run.problem, run.algorithm])
            first = rows.setdefault((run.problem, run.group, run.algorithm, run.run), row[0])
            if first != row[0]:
                table.faults.append(f"row {row[0]} repeats the run of row {first}")
            runs.append(run)
    if not runs:
        table.faults.append("no results under the header")
    table.tell()
    table.check()
    name = source.stem if isinstance(source, Path) else "results"
    return Results(name, _with_unique_problems(runs))


def _columns(table: Table) -> tuple[dict[str, Column], dict[str | None, Column]]:
    """The table's columns by key, and those of costs by algorithm; None if a column names it."""
    columns, unused = plain_columns(table)
    measured = (column.index for key, column in columns.items() if key in MEASURES)
    wide = not {"cost", "algorithm"} & set(columns)
    table.marks.consult([*measured, *(column.index for column in unused if wide)])
    costs: dict[str | None, Column] = {None: columns["cost"]} if "cost" in columns else {}
    for column in list(unused) if wide else ():
        if any(is_number(cell) for cell in table.cells(column)):
            unused.remove(column)
            costs[column.heading] = replace(column, key="cost")
    require(table, columns, *(("problem",) if costs and wide else RESULTS.essential))
    if unused:
        table.account.doubt(f"columns not used: {some(map(str, unused), limits.COLUMNS)}")
    return columns, costs


def _run(
    table: Table, columns: dict[str, Column], row: Row, problem: str, algorithm: str, costs: Column
) -> Run:
    def text(key: str) -> str:
        return table.text(row, columns.get(key))

    def says(column: Column, *words: str) -> bool:
        return as_text(cell_at(row, column.index)).lower() in words

    def number(column: Column | None, least: float = -LARGEST) -> float | None:
        if column is None or says(column, "nan", "inf", "infinity"):
            return None
        value = table.number(row, column)
        if value is not None and not math.isnan(value) and not least <= value <= LARGEST:
            table.fault(row, column, f"expected {least:g} to {LARGEST:g}, got {value:g}")
        return value

    if not (problem and algorithm):
        table.faults.append(f"row {row[0]}: expected the names of a problem and an algorithm")
    cost, status = number(costs), text("status").lower() or "ok"
    if status not in STATUSES:
        expected = f"expected ok, infeasible or failed, got {quote(status)}"
        table.fault(row, columns["status"], expected)
    if status == "ok" and cost is None:
        status = "infeasible" if says(costs, "inf", "infinity") else "failed"
    bound = number(columns.get("lower_bound"))
    # A bound may be rounded upwards, so only a clear breach counts.
    if (
        status == "ok"
        and cost is not None
        and bound is not None
        and bound - cost > 1e-4 * abs(cost)
    ):
        table.fault(row, costs, f"{cost:g} is below its lower bound of {bound:g}")
    return Run(
        problem,
        algorithm,
        cost if status == "ok" else None,
        group=text("group"),
        run=text("run"),
        status=status,
        lower_bound=bound,
        evaluations=number(columns.get("evaluations"), least=0),
        seconds=number(columns.get("seconds"), least=0),
        error=text("error") or ("no cost is given" if status == "failed" else ""),
    )


def _with_unique_problems(runs: list[Run]) -> list[Run]:
    """Where each group numbers its problems from 1, the group is part of a problem's name."""
    groups = Counter(problem for problem, _ in {(r.problem, r.group) for r in runs if r.group})
    return [
        replace(run, problem=f"{run.group}/{run.problem}") if groups[run.problem] > 1 else run
        for run in runs
    ]

"""Anyone's table of results, as runs."""

import math
import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from eoqdeap import limits
from eoqdeap.files.cells.grid import Row, as_text, cell_at
from eoqdeap.files.cells.sources import Source
from eoqdeap.files.headings.forms import Form, Key
from eoqdeap.files.tables.columns import plain_columns, require
from eoqdeap.files.tables.dialect import Dialect
from eoqdeap.files.tables.finding import open_table
from eoqdeap.files.tables.shapes import is_number
from eoqdeap.files.tables.table import Column, Table
from eoqdeap.files.tables.totals import is_totals
from eoqdeap.study.results import COLUMNS, Results, Run
from eoqdeap.text import quote, some

STATUSES = ("ok", "infeasible", "failed")
MEASURES = ("cost", "lower_bound", "gap", "evaluations", "seconds")
LARGEST = 1e100
_SEED = re.compile(r"([0-9]{1,19})(?:[.,]0{1,2})?")  # no statistic needs it, so any other is none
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


def read_results(source: Source, dialect: Dialect) -> Results:
    """A table with a row for each run, or, in the wide form, a column for each algorithm."""
    table, _ = open_table(source, RESULTS, dialect)
    columns, costs = _columns(table)

    runs: list[Run] = []
    counted: Counter[tuple[str, str, str]] = Counter()
    rows: dict[object, int] = {}
    for row, problem, group in _labelled(table, columns, long=None in costs):
        for algorithm, column in costs.items():
            name = algorithm or table.text(row, columns.get("algorithm"))
            run = replace(_run(table, columns, row, problem, name, column), group=group)
            counted[problem, group, name] += 1
            run = run if run.run else replace(run, run=counted[problem, group, name])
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


def _labelled(
    table: Table, columns: dict[str, Column], *, long: bool
) -> list[tuple[Row, str, str]]:
    """The rows of runs, each with its problem and group. Those may stand only where they change."""
    rows = list(table.rows)
    problems, groups = (list(table.texts(columns.get(key))) for key in ("problem", "group"))
    # A last row without a name holds totals, unless other rows leave their names out too.
    like_totals = rows and (
        is_totals(problems[-1] or groups[-1]) or (not problems[-1] and all(problems[:-1]))
    )
    if like_totals and not (long and table.text(rows[-1], columns.get("algorithm"))):
        del rows[-1], problems[-1], groups[-1]
    problems = _filled_down(problems)
    # Otherwise a blank group is none, as in our own results.
    steps = pairwise(zip(problems, groups, strict=True))
    if any(problem == same and group and not below for (problem, group), (same, below) in steps):
        groups = _filled_down(groups)
    return list(zip(rows, problems, groups, strict=True))


def _filled_down(texts: list[str]) -> list[str]:
    above = ""
    return [above := text or above for text in texts]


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
    if "gap" in columns and "lower_bound" not in columns:
        unused.append(columns["gap"])  # gaps are worked out from costs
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
        run=text("run"),
        seed=int(seed[1]) if (seed := _SEED.fullmatch(text("seed"))) else None,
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

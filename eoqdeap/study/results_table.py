"""Anyone's table of results, as runs."""

import math
import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from eoqdeap import limits
from eoqdeap.errors import InputError
from eoqdeap.files.cells.grid import Row, as_text, cell_at
from eoqdeap.files.cells.sources import Source
from eoqdeap.files.headings.forms import Form, Key
from eoqdeap.files.tables.columns import find_column, plain_columns, require
from eoqdeap.files.tables.dialect import Dialect
from eoqdeap.files.tables.finding import open_table
from eoqdeap.files.tables.shapes import is_number
from eoqdeap.files.tables.table import Column, Table
from eoqdeap.files.tables.totals import is_totals
from eoqdeap.study.indicators import INDICATORS
from eoqdeap.study.results import COLUMNS, Results, Run
from eoqdeap.text import quote, some

STATUSES = ("ok", "infeasible", "failed")
MEASURES = ("cost", "lower_bound", "gap", "evaluations", "seconds")
MAXIMISED = ("hypervolume", "hv", "profit", "total profit")  # without a word from the user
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


def read_results(
    source: Source, dialect: Dialect, measure: str | None = None, *, maximize: bool = False
) -> Results:
    """A table with a row for each run, or, in the wide form, a column for each algorithm.

    `measure` is the heading of the column to compare by, in place of the cost.
    """
    table = open_table(source, RESULTS, dialect)
    columns, costs, maximised = _columns(table, measure, maximize=maximize)

    runs: list[Run] = []
    counted: Counter[tuple[str, str, str]] = Counter()
    rows: dict[object, int] = {}
    for row, problem, group in _labelled(table, columns, long=None in costs):
        for algorithm, column in costs.items():
            name = algorithm or table.text(row, columns.get("algorithm"))
            run = replace(
                _run(table, columns, row, problem, name, column, -1 if maximised else 1),
                group=group,
            )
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
    return Results(name, _with_unique_problems(runs), measure=maximised)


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


def _columns(
    table: Table, measure: str | None, *, maximize: bool
) -> tuple[dict[str, Column], dict[str | None, Column], str]:
    """The table's columns by key, and those of costs by algorithm; None if a column names it.

    With them comes the measure's name, if more of it is better.
    """
    columns, unused = plain_columns(table)
    name = _choose_measure(table, columns, unused, measure, maximize=maximize)
    if maximised := name * (maximize or _plainly(name) in MAXIMISED):
        table.account.note(f"more {name} is better")
        unused += [columns.pop(key) for key in ["lower_bound"] if key in columns]
        for column in [its for its in unused if _plainly(its.heading) == "upper bound"][:1]:
            unused.remove(column)
            columns["lower_bound"] = replace(column, key="lower_bound")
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
    unused = [its for its in unused if wide or its.heading not in INDICATORS]  # our own results
    if unused:
        table.account.doubt(f"columns not used: {some(map(str, unused), limits.COLUMNS)}")
    return columns, costs, maximised


def _choose_measure(
    table: Table,
    columns: dict[str, Column],
    unused: list[Column],
    asked: str | None,
    *,
    maximize: bool,
) -> str:
    """Put the column to compare by in the cost's place, and return its name."""
    chosen = [find_column(table, asked, "--measure", "cost")] if asked else []
    if not (chosen or "cost" in columns) and "algorithm" in columns:
        figures = [its for its in unused if any(map(is_number, table.cells(its)))]
        chosen = [
            its for its in figures if _plainly(its.heading) in MAXIMISED
        ] or figures * maximize
    if len(chosen) > 1:
        raise InputError(f"{table.source}: choose one of {some(map(str, chosen))} with --measure")
    for column in chosen:
        unused[:] = [
            its
            for its in [*unused, *filter(None, [columns.get("cost")])]
            if its.index != column.index
        ]
        columns["cost"] = replace(column, key="cost")
    return columns["cost"].heading if "cost" in columns else "value"


def _plainly(heading: str) -> str:
    return " ".join(heading.casefold().replace("_", " ").split())


def _run(
    table: Table,
    columns: dict[str, Column],
    row: Row,
    problem: str,
    algorithm: str,
    costs: Column,
    sign: int,
) -> Run:
    def text(key: str) -> str:
        return table.text(row, columns.get(key))

    def says(column: Column, *words: str) -> bool:
        return as_text(cell_at(row, column.index)).lower() in words

    def number(column: Column | None, least: float = -LARGEST) -> float | None:
        if column is None or says(column, "nan", "inf", "infinity", *["-inf"] * (sign < 0)):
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
        status = "infeasible" if says(costs, "inf", "infinity", "-inf") else "failed"
    bound = number(columns.get("lower_bound"))
    # A bound may be rounded upwards, so only a clear breach counts.
    if (
        status == "ok"
        and cost is not None
        and bound is not None
        and sign * (bound - cost) > 1e-4 * abs(cost)
    ):
        breach = "below its lower" if sign > 0 else "above its upper"
        table.fault(row, costs, f"{cost:g} is {breach} bound of {bound:g}")
    return Run(
        problem,
        algorithm,
        sign * cost if status == "ok" and cost is not None else None,
        run=text("run"),
        seed=int(seed[1]) if (seed := _SEED.fullmatch(text("seed"))) else None,
        status=status,
        lower_bound=None if bound is None else sign * bound,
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

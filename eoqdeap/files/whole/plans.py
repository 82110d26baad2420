"""A whole model's plans, from and to tables."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from eoqdeap.files.cells.grid import Row
from eoqdeap.files.cells.sources import Source
from eoqdeap.files.plan_rows import product_rows, refuse_strangers
from eoqdeap.files.sheets import Sheet, write_sheets
from eoqdeap.files.tables.columns import require
from eoqdeap.files.tables.dialect import Dialect
from eoqdeap.files.tables.table import Column, Table
from eoqdeap.files.tables.totals import is_totals
from eoqdeap.files.whole.tables import open_named
from eoqdeap.text import figure, quote, some
from eoqdeap.whole.keys import ModelKeys
from eoqdeap.whole.plan import WholePlan

EMPTY = "expected a number, but the cell is empty"


def read_plan(source: Source, model: ModelKeys, dialect: Dialect) -> dict[str, Any]:
    """A column for each decision. A shared one may stand in any row, or in all alike."""
    layout, products = model.layout, [product.name for product in model.products]
    table, columns = open_named(source, "plan", model.decisions, dialect)
    require(table, columns, *["product"] * bool(layout.each), *model.decisions)
    if (names := columns.get("product")) and len(table.rows) > 1:
        last = table.text(table.rows[-1], names)
        table.use(table.rows[: -1 if is_totals(last) and last not in products else None])
    decisions: dict[str, Any] = {name: [0.0] * layout.size for name in layout.each}
    if layout.each:
        strangers: list[Row] = []
        rows = product_rows(table, columns["product"], columns[layout.each[0]], products, strangers)
        refuse_strangers(table, columns["product"], strangers, products)
        if missing := [quote(name) for index, name in enumerate(products) if index not in rows]:
            table.faults.append(f"expected a row for every product, but none for {some(missing)}")
        for index, row in rows.items():
            for name in layout.each:
                decisions[name][index] = number = _number(table, row, columns[name])
                if number is None:
                    table.fault(row, columns[name], EMPTY)
    decisions |= {name: _shared(table, columns[name]) for name in layout.shared}
    table.tell()
    table.check()
    return decisions


def _number(table: Table, row: Row, column: Column) -> float | None:
    amount = table.amount(row, column)
    return amount.number if amount else None


def _shared(table: Table, column: Column) -> float:
    given = [(row, n) for row in table.rows if (n := _number(table, row, column)) is not None]
    if not given:
        table.fault(table.rows[0], column, EMPTY)
        return 0.0
    for row, number in given:
        if abs(number - given[0][1]) > 0:
            one = f"all products share it, and row {given[0][0][0]} has {figure(given[0][1])}"
            table.fault(row, column, f"{one}, but this has {figure(number)}")
    return given[0][1]


def write_plan(
    plan: WholePlan, path: Path, summary: Mapping[str, object], uses: Sequence[Mapping[str, object]]
) -> None:
    """Every digit is kept, since a plan that lies on a limit would break it once it is rounded."""
    records = plan.records()
    totals = {
        f"total {name}" if name in (*records[0], "product") else name: value
        for name, value in plan.objectives.items()
    }
    if plan.problem.products:
        records.append({"product": "Total"})
    records[-1] = records[-1] | totals
    headings = list(records[0] | records[-1])
    rows = [[record.get(key) for key in headings] for record in records]
    sheets = [
        Sheet("plan", headings, rows, ends_in_totals=bool(plan.problem.products)),
        Sheet("summary", ["figure", "value"], [list(entry) for entry in summary.items()]),
    ]
    if uses:
        sheets.append(Sheet("limits", list(uses[0]), [list(use.values()) for use in uses]))
    write_sheets(sheets, path)

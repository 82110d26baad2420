"""The cells of review periods, and of suppliers' terms."""

import math
import re
from typing import Any

from eoqdeap.files.cells.grid import Cell, Row
from eoqdeap.files.facts.rows import Rows
from eoqdeap.files.headings.durations import DAYS_IN, time_unit
from eoqdeap.files.products.converting import Values
from eoqdeap.files.products.form import SUPPLIER_TERMS
from eoqdeap.files.products.stock_cells import forgiving, read_days, read_stocking
from eoqdeap.files.tables.table import Column, Table, is_fault
from eoqdeap.text import quote

# A comma before a single 5 is a decimal mark.
_BETWEEN = re.compile(r"\s*(?:[;/|]|,(?!5\b)|\bor\b)\s*")
_DAYS_APART = {"fortnightly": 14.0, "biweekly": 14.0}


def read_terms(rows: Rows) -> dict[str, tuple[Column, Values]]:
    table, read = rows.table, {}
    for key in ("review_days", *SUPPLIER_TERMS):
        if (column := rows.roles.detail(key)) is None:
            continue
        if key in SUPPLIER_TERMS and not any(rows.suppliers):
            table.account.doubt(f"{column} is not used, since no column names the suppliers")
            continue
        table.marks.consult([column.index])
        with forgiving(table, key):
            values = _read_column(table, column)
        values = [None if is_fault(value) else value for value in values]
        if key == "free_freight_from" and column.heading != key and 0 in values:
            table.account.note(f"{key}: 0 under {column} means that freight is never free")
            values = [value or None for value in values]
        read[key] = column, values
    return read


def _read_column(table: Table, column: Column) -> Values:
    if column.key.endswith("_days"):
        return table.each(column, lambda row, cell: _intervals(table, row, column, cell))
    return read_stocking(table, column)


def _intervals(table: Table, row: Row, column: Column, cell: Cell) -> Any:
    """Days, as in 7, "2 weeks" or "monthly"; or several to choose from."""
    parts: list[Cell] = list(_BETWEEN.split(cell)) if isinstance(cell, str) else [cell]
    unit = time_unit(cell) if isinstance(cell, str) else ""
    days = [_days(table, row, column, part, unit) for part in parts if part != ""]
    if any(its is not None and its < 0 for its in days):
        table.fault(row, column, f"expected 0 or more, got {quote(cell)}")
    elif not days[1:]:
        return next(iter(days), None)
    elif column.key not in SUPPLIER_TERMS:
        table.fault(row, column, "only a supplier can have several intervals, for all its products")
    elif not any(its is None or is_fault(its) for its in days):
        return tuple(days)
    return math.nan


def _days(table: Table, row: Row, column: Column, cell: Cell, unit: str) -> float | None:
    if isinstance(cell, str) and cell.isalpha() and (unit or cell.lower() in _DAYS_APART):
        return _DAYS_APART.get(cell.lower()) or float(DAYS_IN[time_unit(cell) or unit])
    is_bare = isinstance(cell, str) and unit and not time_unit(cell)
    return read_days(table, row, column, f"{cell} {unit}" if is_bare else cell, "")

"""The cells of stocking columns. One that cannot be read is left out, with a warning."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager

from eoqdeap.files.cells.grid import Cell, Row, Shown
from eoqdeap.files.headings.durations import (
    DAYS_IN,
    ends_of,
    split_time,
    time_unit,
    unit_after_a_number,
)
from eoqdeap.files.products.converting import Values, product_of, read_column, refuse_unit
from eoqdeap.files.products.form import CAUTIOUS, LINE_KEYS
from eoqdeap.files.products.states import mark_in
from eoqdeap.files.tables.table import Column, Table, is_fault
from eoqdeap.files.values.targets import from_z_value, is_z_value, target
from eoqdeap.model.variants import TARGETS
from eoqdeap.text import figure, some

_SIGNED = ("on_hand", "available", "reserved", "owed", *LINE_KEYS)


@contextmanager
def forgiving(table: Table, key: str) -> Iterator[None]:
    """Faults within become a warning, unless the user has asked for the column."""
    before = len(table.faults)
    yield
    if (faults := table.faults[before:]) and key not in table.dialect.columns:
        del table.faults[before:]
        table.account.doubt("left out: " + some(faults, 1))


def read_stocking(table: Table, column: Column, usual_unit: str = "") -> Values:
    """A time without a unit is in the usual one, or else in days."""
    if column.key in TARGETS:
        return table.each(column, lambda row, cell: _share(table, row, column, cell))
    if column.key == "days_out":
        return table.each(column, lambda row, cell: _days_out(table, row, column, cell))
    if column.key.endswith("_days"):
        if column.says.has("odd_period"):
            return [refuse_unit(table, column)] * len(table.rows)
        values = table.each(
            column, lambda row, cell: read_days(table, row, column, cell, usual_unit)
        )
    else:
        values = read_column(table, column)
    for place, value in enumerate(values) if column.key not in _SIGNED else ():
        if value and value < 0:
            table.fault(table.rows[place], column, f"expected 0 or more, got {figure(value)}")
            values[place] = math.nan
    return [value or None for value in values] if column.key == "shelf_life_days" else values


def _days_out(table: Table, row: Row, column: Column, cell: Cell) -> float | None:
    mark = mark_in(cell)
    return table.number(row, column, cell) if mark is None else float(mark)


def read_days(table: Table, row: Row, column: Column, cell: Cell, usual_unit: str) -> float | None:
    if isinstance(cell, str) and (ends := ends_of(cell)):
        days = CAUTIOUS.get(column.key, max)(ends[:2])
        table.account.note(f"{column.key}: where {column} has a range, its safer end is used")
        cell = f"{days}{ends[2]}"
    amount, own = split_time(cell) if isinstance(cell, str) else (cell, "")
    if isinstance(cell, Shown) and cell.unit and not (own := unit_after_a_number(cell.unit)):
        amount = f"{figure(cell.number)} {cell.unit}"  # such as hours, which is refused
    if (number := table.number(row, column, amount)) is None or is_fault(number):
        return number
    unit = own or time_unit(column.heading)
    if not unit:
        unit = usual_unit or "day"
        taken = f"{column} is taken to be in {unit.replace('_', ' ')}s"
        table.account.doubt(f"{taken}; if it is not, add its unit to it")
    elif unit != "day":
        each = f"a {unit.replace('_', ' ')} is {DAYS_IN[unit]:.4g} days"
        table.account.note(f"{column.key}: under {column}, {each}")
    return product_of(number, DAYS_IN[unit])


def _share(table: Table, row: Row, column: Column, cell: Cell) -> float | None:
    amount = table.amount(row, column, cell)
    if amount is None or is_fault(amount.number):
        return amount and amount.number
    lettered = re.search(r"(?i)(?<![a-z])z(?![a-z])", column.heading)
    try:
        if column.says.has("z_value") and (amount.percent or column.says.has("percent")):
            raise ValueError("expected a z value, such as 1.65, but got a percentage")
        if (lettered or column.says.has("z_value")) and not amount.percent:
            tell = table.account.note if lettered else table.account.doubt
            tell(f"{column.key}: {column} is read as z values, of which 1.645 is 95%")
            return from_z_value(amount.number)
        if is_z_value(column.key, amount.number, amount.percent):
            table.account.doubt(f"numbers from 1 to 6 under {column} are read as z values")
        return target(column.key, amount.number, amount.percent)
    except ValueError as error:
        table.fault(row, column, str(error))
        return math.nan

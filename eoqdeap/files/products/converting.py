"""A column's values for a year and for one unit, as far as its own heading tells."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from eoqdeap.files.cells.grid import Cell, Row
from eoqdeap.files.headings.heading import heading
from eoqdeap.files.products.form import LINE_KEYS, PERIOD_POWERS, STOCK_KEYS
from eoqdeap.files.products.rates import PERCENT_FROM, read_shares
from eoqdeap.files.tables.columns import column_flag
from eoqdeap.files.tables.decimal_marks import Holds
from eoqdeap.files.tables.table import Column, Table
from eoqdeap.files.values.dates import PER_YEAR
from eoqdeap.files.values.flags import TEXT_KEYS
from eoqdeap.model.product import RATE_KEYS
from eoqdeap.text import figure, quote

Values = list[Any]  # for each row a number, a word or None

FLOWS = (
    "holding_cost", "holding_rate", "backorder_cost_per_year", "late_fee_per_year", "inflation",
    *RATE_KEYS,
)  # fmt: skip
USUAL_SCALES = (10, 12, 100, 1000)
MEASURED = (*PERIOD_POWERS, "min_qty", "max_qty", *STOCK_KEYS, *LINE_KEYS)
COUNTS = (*MEASURED, "min_order", "max_order", "order_multiple", "pack")
_NET = re.compile(r"(?i)^net\s*(?=\d)")  # payment terms, as in "Net 30"


def consult_counts(table: Table, columns: Iterable[Column]) -> None:
    """In a column that counts goods, 1,200 is likelier thousands than a fraction."""
    for column in (column for column in columns if column.key in COUNTS):
        holds = Holds.MOSTLY_WHOLE if column.key in MEASURED else Holds.ROUND
        table.marks.consult([column.index], holds)


def read_column(table: Table, column: Column, *, yearly: bool = True, rates: bool = True) -> Values:
    """With `yearly` off, the values stay those of the heading's period."""
    if column.key in TEXT_KEYS:
        return table.each(column, lambda row, _: _as_word(table.text(row, column)))
    says = column.says
    if says.has("small_money") or _is_miscounted(table, column):
        return [refuse_unit(table, column)] * len(table.rows)
    _doubt_brackets(table, column)
    table.note_currency(says.currency, table.header, column)
    per_year = periods_in_year(table, column) if yearly else 1
    if column.key in PERCENT_FROM:
        shares = in_plain_units(table, column, read_shares(table, column, per_year), rates=True)
        return scaled(shares, per_year)
    if says.scale != 1:
        usual = round(max(says.scale, 1 / says.scale)) in USUAL_SCALES
        tell = table.account.note if usual else table.account.doubt
        tell(f"{column.key}: {column} is {_times(says.scale)}")
    values = in_plain_units(table, column, _numbers(table, column), rates=rates)
    return scaled(values, per_year * says.scale)


def _numbers(table: Table, column: Column) -> Values:
    def days(row: Row, cell: Cell) -> float | None:
        return table.number(row, column, _NET.sub("", cell) if isinstance(cell, str) else cell)

    return table.each(column, days) if column.key == "grace_days" else table.numbers(column)


def in_plain_units(table: Table, column: Column, values: Values, *, rates: bool = False) -> Values:
    """Values whose number formats have a scale or a period of their own, in those of the heading.

    Only `rates` have a period; a month's sales are that month's, whatever their format says.
    """
    if not (units := table.units(column)):
        return values
    factors = {"": 1.0}
    for unit in sorted(set(units) - {""}):
        own = replace(column, heading=f"{column.heading} ({unit})")
        factors[unit] = 1.0 if heading(unit).scale == 1 else heading(unit).scale / column.says.scale
        if heading(unit).has("small_money"):
            factors[unit] = refuse_unit(table, own)
        elif rates and heading(unit).has("timed odd_period working_day"):
            alone = periods_in_year(table, replace(own, heading=unit))
            factors[unit] *= alone / periods_in_year(table, column)
        elif factors[unit] != 1:
            table.account.note(f"{column.key}: {own} is {_times(factors[unit])}")
    return [v and product_of(v, factors[unit]) for v, unit in zip(values, units, strict=True)]


def scaled(values: Values, factor: float) -> Values:
    return values if factor == 1 else [v and product_of(v, factor) for v in values]


def product_of(number: float, factor: float) -> float:
    """Without the noise that would make 3000 / 100 differ from 30."""
    return number if factor == 1 else float(f"{number * factor:.14g}")


def _as_word(text: str) -> str | None:
    return text.lower().replace(" ", "-").replace("_", "-") or None


def _doubt_brackets(table: Table, column: Column) -> None:
    """A word in brackets is often a unit."""
    says, key = column.says, table.form.keys.get(column.key)
    if says.has("unknown") and not says.outside_brackets.has("unknown") and key and key.letters:
        strange = [w.text for w in says.words if not (w.concepts or w.text in key.letters.split())]
        for word in strange[:1]:
            table.account.doubt(f"{quote(word)} in {column} is not understood, and changes nothing")


def _is_miscounted(table: Table, column: Column) -> bool:
    thousands = any(word.text == "k" for word in column.says.words)
    return column.key in COUNTS and (thousands or table.holds_money(column))


def periods_in_year(table: Table, column: Column) -> float:
    """What makes a year's of a column's values. For a deviation, that is the periods' root."""
    key, says, told = column.key, column.says, table.dialect.demand_per
    flows = key in (*FLOWS, *PERIOD_POWERS)
    vague = says.has("odd_period working_day period") and flows and not says.period
    bound = key == "demand" or (key in PERIOD_POWERS and not says.period)
    period = (1, told) if told and (bound or vague) else says.period
    if vague and not told:
        return refuse_unit(table, column, ", or give --demand-per")
    if period is None or (period == (1, "year") and key != "grace_days"):
        return 1
    length, name = period
    factor: float = (PER_YEAR[name] / length) ** PERIOD_POWERS.get(key, 1)
    if key == "grace_days":
        factor = PER_YEAR["day"] / PER_YEAR[name]
    elif not flows:
        return refuse_unit(table, column)
    if factor != 1:
        span = name if length == 1 else f"{length} {name}s"
        table.account.note(f"{key}: {column} is per {span}, so it is {_times(factor)}")
    return factor


def _times(factor: float) -> str:
    if factor < 1:
        return f"divided by {figure(round(1 / factor, 6))}"
    return f"multiplied by {figure(round(factor, 3))}"


def refuse_unit(table: Table, column: Column, advice: str = "") -> float:
    """Returns what stands for a faulty value."""
    place = table.cell_name(table.header, column.index)
    if column.key not in table.form.essential:
        advice += f", or leave it out with {column_flag(column.key, '')}"
    table.faults.append(
        f"{place}: {column} is in another unit than {column.key}; convert it{advice}"
    )
    return math.nan

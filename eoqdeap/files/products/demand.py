"""The demand in each row, and what goes by its period."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from eoqdeap.files.headings.heading import heading
from eoqdeap.files.products.converting import (
    Values,
    periods_in_year,
    product_of,
    read_column,
    scaled,
)
from eoqdeap.files.products.form import PERIOD_POWERS
from eoqdeap.files.products.goods import Goods
from eoqdeap.files.products.history import History
from eoqdeap.files.products.rivals import mostly
from eoqdeap.files.products.roles import Roles
from eoqdeap.files.products.series import Recorded
from eoqdeap.files.products.stock_cells import forgiving
from eoqdeap.files.tables.filters import inherited
from eoqdeap.files.tables.table import Column, Table
from eoqdeap.files.values.dates import PER_YEAR
from eoqdeap.text import some


class Demand(NamedTuple):
    column: Column
    amounts: Values  # for a year, except in a history
    periods: Sequence[float]  # of the table's, in a year
    deviations: Values | None = None  # of the periods that are recorded
    recorded: Recorded | None = None


def read_demand(
    table: Table, roles: Roles, goods: Goods, names: Sequence[str], history: History | None
) -> Demand | None:
    if not history:
        demand = _yearly(table, roles, names)
    elif column := roles.columns.get("demand"):
        periods = [PER_YEAR.get(history.periods(column)[1], 1)] * len(table.rows)
        demand = Demand(column, read_column(table, column, yearly=False, rates=False), periods)
    else:
        return None
    if demand is None:
        return None
    demand = demand._replace(amounts=goods.convert(demand.column, demand.amounts))
    if demand.deviations and roles.series:
        with forgiving(table, "demand_sd"):
            deviations = goods.convert(roles.series.columns[0], demand.deviations)
        return demand._replace(deviations=deviations)
    return demand


def _yearly(table: Table, roles: Roles, names: Sequence[str]) -> Demand | None:
    column, series, rows = roles.columns.get("demand"), roles.series, len(table.rows)
    if column and series and not column.says.period and sums_up(table, column, series.columns):
        table.account.note(f"{column} only sums up {series}")
        column = None
    if column is None:
        if series is None:
            return None
        read = series.read(table, names)
        periods = [PER_YEAR[read.period]] * rows
        return Demand(series.columns[0], read.means, periods, read.deviations, read)
    if named := roles.columns.get("demand_per"):
        return _by_row(table, column, named, roles.columns.get("product"))
    per_year = periods_in_year(table, column)
    amounts = scaled(read_column(table, column, yearly=False), per_year)
    stated = Demand(column, amounts, [per_year] * rows)
    if not (column.says.period or table.dialect.demand_per or column.heading == "demand"):
        match = table.form.match(column.heading)
        tell = table.account.note if match and match.usual else table.account.doubt
        tell(f"{column} is taken to be a year's demand; if it is not, give --demand-per")
    if not series:
        return stated
    if not table.dialect.forecast:
        table.account.note(f"demand: {column} wins over {series}")
    if None in stated.amounts:
        read = series.read(table, names)
        pairs = zip(stated.amounts, read.means, strict=True)
        filled = [mean if own is None else own for own, mean in pairs]
        return stated._replace(amounts=filled, deviations=read.deviations, recorded=read)
    if not (series.period or table.dialect.demand_per):
        return stated
    with forgiving(table, "demand_sd"):
        read = series.read(table, names, counts=False)
    return stated._replace(deviations=read.deviations, recorded=read)


def sums_up(table: Table, column: Column, parts: list[Column]) -> bool:
    rows = [
        [total, sum(table.peek(row, part) or 0 for part in parts)]
        for row in table.rows[:200]
        if (total := table.peek(row, column)) is not None
    ]
    return any(
        mostly(
            rows, lambda own, total, n=n: math.isclose(own, total / n, rel_tol=0.01, abs_tol=0.5)
        )
        for n in (1, len(parts))
    )


def _by_row(table: Table, column: Column, periods: Column, names: Column | None) -> Demand:
    """Each row says its own period, as "monthly"."""
    table.account.note(f"demand: {column} is for the period under {periods}")
    named = [heading(text).period for text in inherited(table.rows, periods, names)]
    amounts = read_column(table, column, yearly=False)
    rows = zip(table.rows, named, amounts, strict=True)
    if unsaid := [str(row[0]) for row, period, amount in rows if amount and not period]:
        table.account.doubt(f"{periods} has no period in row " + some(unsaid) + ", so it is a year")
    factors = [PER_YEAR[period[1]] / period[0] if period else 1 for period in named]
    pairs = zip(amounts, factors, strict=True)
    return Demand(column, [amount and product_of(amount, n) for amount, n in pairs], factors)


def like_demand(table: Table, column: Column, values: Values, demand: Demand | None) -> Values:
    """A year's deviation, low or high, if its heading leaves the period to the demand's."""
    says = column.says
    if (
        column.key not in PERIOD_POWERS
        or says.period
        or table.dialect.demand_per
        or says.has("lead")
    ):
        return values
    periods = demand.periods if demand else [1] * len(values)
    scale = demand.column.says.scale if demand and says.scale == 1 else 1
    if column.heading != column.key or set(periods) != {1} or scale != 1:
        named = next((name for name, n in PER_YEAR.items() if set(periods) == {n}), "period")
        table.account.doubt(
            f"{column} is taken to be per {named}, and in the units of the demand; if it is not, "
            "add 'per day', 'per month' or 'per year' to it"
        )
    power = PERIOD_POWERS[column.key]
    return [v and product_of(v, scale * n**power) for v, n in zip(values, periods, strict=True)]

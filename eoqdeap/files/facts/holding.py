"""A holding rate and the holding cost that a sheet derives from it count once."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

from eoqdeap.files.products.converting import Values
from eoqdeap.files.products.offers import Offer
from eoqdeap.files.products.rivals import mostly
from eoqdeap.files.products.roles import Roles
from eoqdeap.files.tables.table import Column, Table
from eoqdeap.files.values.dates import PER_YEAR


def count_once(
    table: Table,
    roles: Roles,
    values: dict[str, tuple[Column, Values]],
    given: Mapping[str, Any],
    list_prices: Values,
    offers: list[list[Offer]],
) -> None:
    """Drops holding_cost from `values` if it is the rate times the price."""
    if "holding_cost" not in values:
        return
    column, costs = values["holding_cost"]
    periodic = roles.times or table.dialect.demand_per or _short_period(roles.columns.get("demand"))
    if periodic and not column.says.has("timed period"):
        table.account.doubt(
            f"{column} is taken to be for a year; if it is not, add 'per day' or 'per month' to it"
        )
    rate = given.get("holding_rate")
    rates = [rate if isinstance(rate, int | float) else None] * len(costs)
    if "holding_rate" in values:
        rates = values["holding_rate"][1]
    rows = [
        [cost, rate * (found[0].price or 0), rate * (full or 0)]
        for cost, rate, full, found in zip(costs, rates, list_prices, offers, strict=True)
        if cost and rate and found
    ]
    if not rows or (roles.in_our_words and "holding_rate" not in values):
        return
    length, period = column.says.period or (1, "year")
    near = partial(_near, half_cent=0.0051 * PER_YEAR[period] / length)
    derived = mostly(rows, lambda cost, *products: any(near(cost, one) for one in products))
    if derived and "holding_cost" not in table.dialect.columns and not roles.in_our_words:
        table.account.note(f"{column} is the holding rate times the price, so it counts once")
        del values["holding_cost"]
    elif derived:
        table.account.doubt(f"{column} is the holding rate times the price, and both are charged")
    else:
        table.account.note(f"{column} is charged on top of the holding rate")


def _short_period(demand: Column | None) -> bool:
    return demand is not None and demand.says.period not in (None, (1, "year"))


def _near(cost: float, derived: float, half_cent: float) -> bool:
    """As near as rounding to cents leaves it."""
    return math.isclose(cost, derived, rel_tol=0.005, abs_tol=min(half_cent, 0.2 * abs(derived)))

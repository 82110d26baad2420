"""The planner's own forecasts, which win over ours."""

from datetime import date

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.forecasting.sales import SalesRecord, Timeline
from eoqdeap.forecasting.sums import ratio
from eoqdeap.model.problem import Problem


def own_rates(problem: Problem, record: SalesRecord, days: Floats) -> tuple[Floats, Floats]:
    """Each product's demand over its next so many days, for a year; NaN where none is stated.

    With the share of those days for which it is stated.
    """
    names = [product.name for product in problem.products]
    rates = np.array([record.own_demands.get(name, np.nan) for name in names])
    if (own := record.own_forecast) is None:
        return rates, 1.0 * ~np.isnan(rates)
    columns = {name: column for column, name in enumerate(names)}
    owners = np.array([columns.get(name, -1) for name in own.names], np.intp)[own.owners]
    is_planned, start = owners >= 0, _periods_passed(own, record.sold)
    owners, places = owners[is_planned], own.places[is_planned]
    ends = start + days[owners] / own.period_days
    overlaps = np.maximum(np.minimum(places + 1, ends) - np.maximum(places, start), 0)
    units = np.bincount(owners, overlaps * own.units[is_planned], len(names))
    # A period may have several entries, as for sites, and a day may have none.
    _, firsts = np.unique(owners * own.length + places, return_index=True)
    periods = np.bincount(owners[firsts], overlaps[firsts], len(names))
    if own.period == "day":
        reach = np.minimum(start + days, own.length) - max(start, 0)
        periods = np.where(periods > 0, reach, 0)
    shares = np.where(periods > 0, periods * own.period_days / days, ~np.isnan(rates))
    rates = np.where(periods > 0, np.maximum(ratio(units, periods), 0) * own.per_year, rates)
    return rates, shares


def _periods_passed(own: Timeline, sold: Timeline | None) -> float:
    """Of the forecast, when the sales end; or without any, today."""
    now = sold.day_of(sold.length) if sold else date.today()
    if now is None or own.first_day is None:
        return 0.0
    passed = (now - own.first_day).days / (1 if own.period == "day" else own.period_days)
    passed = float(round(passed)) if abs(passed - round(passed)) < 0.1 else passed
    return passed if sold or 0 < passed < own.length else 0.0

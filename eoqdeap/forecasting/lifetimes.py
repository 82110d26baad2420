"""Products whose sales have begun late, or have stopped."""

import numpy as np
from numpy.typing import NDArray

from eoqdeap.core.arrays import Floats, Places
from eoqdeap.forecasting.sales import Sales
from eoqdeap.forecasting.sums import ratio

SURE = 0.001  # the chance that a steady seller would look so
SHORTEST_SILENCE = 0.25  # years, before a product counts as no longer selling


def since_launch(sales: Sales) -> Sales:
    """A new product could not be sold before its first sale."""
    length, selling = len(sales.units), sales.units > 0
    first = (selling | (sales.in_stock < 1)).argmax(axis=0)
    chance = ((length - first) / length) ** selling.sum(axis=0)
    # A seller with a season waits as long between its later sales.
    is_new = (chance < SURE) & (2 * _silences(selling).max(axis=0) < first)
    launched = np.arange(length)[:, None] >= first * is_new
    return sales._replace(in_stock=sales.in_stock * launched)


def have_stopped(sales: Sales, season: Floats) -> NDArray[np.bool_]:
    """Whether each has been silent for longer than its pace, its season and its past explain."""
    selling = sales.units > 0
    silences = _silences(selling)
    is_since = np.arange(len(selling))[::-1, None] < silences[-1]
    chances = sales.in_stock * season[: len(selling)]
    pace = ratio(selling.sum(axis=0) - 1, (chances * ~is_since).sum(axis=0))
    missed_sales = pace * (chances * is_since).sum(axis=0)
    is_long = silences[-1] >= max(SHORTEST_SILENCE * sales.cycle, 3)
    is_unusual = silences[-1] > 2 * (silences * ~is_since).max(axis=0)
    return is_long & is_unusual & (np.exp(-missed_sales) < SURE)  # type: ignore[no-any-return]


def _silences(selling: NDArray[np.bool_]) -> Places:
    """In each period, the periods since the last sale; 0 before the first."""
    periods = np.arange(len(selling))[:, None]
    latest = np.maximum.accumulate(np.where(selling, periods, -1), axis=0)
    return np.where(latest < 0, 0, periods - latest)

"""Whether a history plainly has more to say than its mean."""

import numpy as np

from eoqdeap.forecasting.lifetimes import since_launch
from eoqdeap.forecasting.sales import Sales
from eoqdeap.forecasting.seasons import seasonal_indices
from eoqdeap.forecasting.smoothing import smooth
from eoqdeap.forecasting.sums import ratio, running_totals

FEWEST_PERIODS = 12
PLAINLY_BETTER = 0.6  # a forecast's squared errors, over the mean's
BEYOND_CHANCE = 4  # standard errors


def needs_forecast(sales: Sales) -> bool:
    """Whether one would have beaten the mean by far, in the later half of the history."""
    length, count = sales.units.shape
    if length < FEWEST_PERIODS or not count:
        return False
    sales = since_launch(sales)
    seasons = seasonal_indices(sales, np.zeros(count, np.intp), 1)
    forecasts = smooth(sales, seasons, np.ones(count, np.intp), seen_season=False).rolling
    means = ratio(running_totals(sales.units), running_totals(sales.in_stock))
    ours, plain = (
        ((its[:-1] * sales.in_stock - sales.units)[length // 2 :] ** 2).sum(axis=0)
        for its in (forecasts, means)
    )
    volumes = sales.units.sum(axis=0)
    weights = ratio(volumes, volumes.sum())
    gain = -weights @ np.log((ours + 1e-9) / (plain + 1e-9))
    by_chance = np.sqrt(weights @ weights / length)
    return bool(gain > max(-np.log(PLAINLY_BETTER), BEYOND_CHANCE * by_chance))

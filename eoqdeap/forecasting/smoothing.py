"""Exponential smoothing in many variants, each weighted by how well it has forecast so far."""

from collections import deque
from typing import NamedTuple

import numpy as np

from eoqdeap.core.arrays import Floats, Places
from eoqdeap.forecasting.sales import Sales
from eoqdeap.forecasting.sums import ratio, running_totals

RATES = np.array([0.02, 0.05, 0.12, 0.25, 0.5])[:, None, None]  # the weight of the latest period
TRENDING = [2, 3]  # the rates that are also tried with a trend
DAMPING = 0.7  # the share of a trend that is expected to go on
# A level that jumped at each lump would buy stock that lasts for years. So a rate is at most
# this, over the squared coefficient of variation of a period's sales.
STEADINESS = 0.1
MEMORY_YEARS = 2  # of the errors that weigh the variants
# How much a variant's errors count: for each lead time of the product's own, and of all products.
OWN_EVIDENCE, POOLED_EVIDENCE = 0.5, 20


class Smoothed(NamedTuple):
    rolling: Floats  # row t: the units in each product's horizon, as forecast before period t
    ahead: Floats  # the units in each period after the last


def smooth(sales: Sales, seasons: list[Floats], horizons: Places, seen_season: bool) -> Smoothed:
    """Forecast from every origin in turn. `horizons` has the periods that each must cover.

    With `seen_season`, the first year is forecast with the season that all products showed in it.
    """
    (length, count), products = sales.units.shape, np.arange(len(horizons))
    indices = np.stack(seasons, axis=1)
    if not seen_season:
        in_first_year = np.zeros(len(seasons), np.intp)
    else:
        in_first_year = np.full(len(seasons), min(len(seasons) - 1, 1))
    index_totals, sold = running_totals(indices), running_totals(sales.units)
    open_periods = running_totals(sales.in_stock)
    levels, judged = _Levels(sales, len(seasons)), int(np.median(horizons))
    weights = _Weights(sales.cycle, (len(RATES) + len(TRENDING), len(seasons), count))
    pending: deque[Floats] = deque(maxlen=judged + 1)
    rolling = np.zeros((length + 1, count))
    for origin in range(length + 1):
        season = in_first_year if origin < sales.cycle else slice(None)
        before = index_totals[origin]
        expected = levels.after((judged + 1) / 2) * (index_totals[origin + judged] - before)
        pending.append(expected[:, season])
        if (start := origin - judged) > 1:
            share = (open_periods[origin] - open_periods[start]) / judged
            counts = (open_periods[start] > 0) & (share > 0.5)
            weights.learn(pending[0] * share, sold[origin] - sold[start], counts, 1 / judged)
        shares = weights.shares(np.sqrt(levels.slowest))
        spans = index_totals[origin + horizons, :, products].T - before
        each = levels.after((horizons + 1) / 2) * spans
        rolling[origin] = (shares * each[:, season]).sum(axis=(0, 1))
        if origin < length:
            levels.learn(origin, indices[origin])
    ahead = [
        (shares * levels.after(step) * index).sum(axis=(0, 1))
        for step, index in enumerate(indices[length:], 1)
    ]
    return Smoothed(rolling, np.array(ahead))


class _Levels:
    """The sales of a period without its season: by rate, by kind of season, and by product.

    A level is smoothed units over smoothed chances to sell, so that it needs no start value, and
    periods out of stock or out of season say little. Smoothing it again gives its trend (Brown).
    """

    def __init__(self, sales: Sales, seasons: int) -> None:
        self._sales, shape = sales, (len(RATES), seasons, sales.units.shape[1])
        self._units, self._chances, self._twice = (np.zeros(shape) for _ in range(3))
        self._levels, self._lags = np.zeros(shape), np.zeros(shape)[TRENDING]
        self._rates = RATES
        self._sold, self._changes, self._periods = np.zeros((3, shape[-1]))

    @property
    def slowest(self) -> Floats:
        return self._levels[0, 0]  # type: ignore[no-any-return]

    def after(self, periods: float | Floats) -> Floats:
        """Those without a trend, and then those with one."""
        levels, rates = self._levels[TRENDING], self._rates[TRENDING]
        trending = levels + DAMPING * self._lags * (1 + rates / (1 - rates) * periods)
        return np.concatenate([self._levels, np.clip(trending, levels / 2, levels * 2)])

    def learn(self, period: int, index: Floats) -> None:
        units, in_stock = self._sales.units[period], self._sales.in_stock[period]
        kept, chances = 1 - self._rates * (in_stock > 0), in_stock * index
        self._units = kept * self._units + units
        self._chances = kept * self._chances + chances
        self._levels = ratio(self._units, self._chances)
        self._twice = kept * self._twice + self._levels * chances
        self._lags = self._levels[TRENDING] - ratio(self._twice[TRENDING], self._chances[TRENDING])
        self._changes += (units - self._sales.units[max(period - 1, 0)]) ** 2 / 2
        self._sold += units
        self._periods += in_stock
        if period > 1:
            most = ratio(STEADINESS * self._sold**2, self._changes * self._periods, 1.0)
            self._rates = np.minimum(RATES, most)


class _Weights:
    def __init__(self, cycle: int, shape: tuple[int, ...]) -> None:
        self._kept = 1 - 1 / (MEMORY_YEARS * cycle)
        self._losses, self._evidence = np.zeros(shape), np.zeros(shape[-1])

    def learn(self, forecasts: Floats, sold: Floats, counts: Floats, evidence: float) -> None:
        scale = counts / (forecasts.mean(axis=(0, 1)) + 1)  # errors grow with the sales
        self._losses = self._kept * self._losses + scale * (forecasts - sold) ** 2
        self._evidence = self._kept * self._evidence + counts * evidence

    def shares(self, importance: Floats) -> Floats:
        """Of each variant in each product's forecast."""
        losses = self._losses + 1e-12
        behind = np.log(losses / losses.mean(axis=(0, 1)))
        pooled = ratio(behind @ importance, importance.sum())[..., None]
        scores = OWN_EVIDENCE * self._evidence * behind + POOLED_EVIDENCE * pooled
        weights = np.exp(scores.min(axis=(0, 1)) - scores)
        return weights / weights.sum(axis=(0, 1))  # type: ignore[no-any-return]

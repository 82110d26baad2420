"""Seasonal indices: of all products, of each group, and of each product.

Each is its parent's, corrected by as much of its own pattern as stands out from the noise
(empirical Bayes). So a product with a thin history keeps the season of its group.
"""

import numpy as np

from eoqdeap.core.arrays import Floats, Places
from eoqdeap.forecasting.sales import Sales
from eoqdeap.forecasting.sums import ratio, running_totals

YEARLY_FADING = 0.7  # the weight of a year, against the one after it
LEAST_INDEX = 0.02
LEAST_COVER = 0.75  # of a year, to give a mean that the year's periods can be compared with


def seasonal_indices(sales: Sales, groups: Places, ahead: int) -> list[Floats]:
    """From none at all to each product's own. They reach `ahead` periods past the sales.

    From the second year on, an index rests on the years before it. The first has only itself.
    """
    (length, count), cycle = sales.units.shape, sales.cycle
    indices = [np.ones((length + ahead, count))]
    if not 1 < cycle <= length:
        return indices
    unseasonal = _yearly_means(sales) * sales.in_stock
    pools = [np.zeros(count, np.intp), *[groups] * bool(groups.any()), np.arange(count)]
    for pool in pools:
        index = indices[-1]
        for width in (cycle // 6 | 1, 1) if cycle >= 12 else (1,):  # broad swings, then peaks
            index = index * _correction(sales, unseasonal * index[:length], pool, width, ahead)
        indices.append(index)
    return indices


def _yearly_means(sales: Sales) -> Floats:
    """Of the year around each period, which takes out the trend; 0 where too little is known."""
    length, cycle = len(sales.units), sales.cycle
    starts = np.clip(np.arange(length) - cycle // 2, 0, length - cycle)
    units, periods = (
        totals[starts + cycle] - totals[starts]
        for totals in map(running_totals, (sales.units, sales.in_stock))
    )
    return ratio(units, periods * (periods > LEAST_COVER * cycle))


def _correction(sales: Sales, expected: Floats, pool: Places, width: int, ahead: int) -> Floats:
    """The factor on the `expected` sales that each pool of products has shown."""
    excess = (sales.units - expected) * (expected > 0)
    # Variance over mean. Changes from period to period show it, whatever the slower swings are.
    dispersion = ratio((np.diff(excess, axis=0) ** 2).sum(axis=0) / 2, expected.sum(axis=0))
    dispersion = np.maximum(dispersion, 1e-3 * expected.mean(axis=0) + 1e-9)
    evidence, precision = (
        _around(_pooled(values / dispersion, pool), width) for values in (excess, expected)
    )
    is_known = precision > 1e-9
    beyond_noise = ratio(evidence**2, precision * is_known) - is_known
    variance = np.maximum(ratio(beyond_noise.sum(axis=0), precision.sum(axis=0)), 0)
    evidence, precision = (
        _of_earlier_years(values, sales.cycle, ahead) for values in (evidence, precision)
    )
    factors = 1 + variance * evidence / (1 + variance * precision)
    return np.maximum(factors, LEAST_INDEX)[:, pool]


def _pooled(values: Floats, pool: Places) -> Floats:
    return np.array([np.bincount(pool, row) for row in values], float)


def _around(values: Floats, width: int) -> Floats:
    """Sums over so many periods."""
    totals, periods = running_totals(values), np.arange(len(values))
    ends = np.minimum(periods + width // 2 + 1, len(values))
    return totals[ends] - totals[np.maximum(periods - width // 2, 0)]


def _of_earlier_years(values: Floats, cycle: int, ahead: int) -> Floats:
    """For each period, the fading sum over the same period of the years before."""
    sums = np.zeros((len(values) + ahead, values.shape[1]))
    sums[:cycle] = values[:cycle]
    for period in range(cycle, len(sums)):
        if (before := period - cycle) < len(values):
            sums[period] = values[before]
        if before >= cycle:
            sums[period] += YEARLY_FADING * sums[before]
    return sums

"""The variance of the demand around a forecast, from that forecast's own errors; and its law."""

import numpy as np
from numpy.typing import NDArray

from eoqdeap.core.arrays import Floats, Places
from eoqdeap.forecasting.sales import Sales
from eoqdeap.forecasting.sums import ratio, running_totals
from eoqdeap.model.demand.targets import GAMMA, NORMAL, POISSON
from eoqdeap.model.demand_advice import FEWEST_FOR_NORMAL

MEMORY_YEARS = 4
FEWEST_POOLED = 10  # products, to tell how the variance grows with the mean
USUAL_POWER = 1.5  # of the mean, that the variance goes by (Taylor's law)
LEAST_APART = 1.5  # how much products truly differ in variance, against the noise in measuring it
LEAST_SPREAD = 0.02  # as a share of the mean
# A gamma law of small shape has a far longer tail than lumpy sales do. Its variance is narrowed
# by this power of the shape, or the stock would go to the products that sell least often.
NARROWING = 0.25
POISSON_DISPERSIONS = 0.5, 1.5  # variance over mean
WIDEST_NORMAL = 0.25  # deviation over mean; below it, gamma has the same shape and is slower


def variances(sales: Sales, forecasts: Floats, horizons: Places) -> Floats:
    """Row t is for the forecasts of row t, and rests on the errors that were known by then."""
    products, kept = np.arange(len(horizons)), 1 - 1 / (MEMORY_YEARS * sales.cycle)
    sold, open_periods = running_totals(sales.units), running_totals(sales.in_stock)
    sums, found = np.zeros((4, len(horizons))), np.zeros_like(forecasts)
    for now, forecast in enumerate(forecasts):
        origin = np.maximum(now - horizons, 0)
        share = (open_periods[now] - open_periods[origin, products]) / horizons
        counts = (origin > 1) & (open_periods[origin, products] > 0) & (share > 0.5)
        units = ratio(sold[now] - sold[origin, products], share)
        squares = (units - forecasts[origin, products]) ** 2
        sums = kept * sums + counts * np.array([counts, units, squares, squares**2])
        found[now] = _variance(forecast, sums, horizons)
    return found * np.minimum(ratio(forecasts**2, found, 1.0), 1) ** NARROWING


def _variance(forecast: Floats, sums: Floats, span: Places) -> Floats:
    """Each one's mean squared error, drawn towards that of products of its size."""
    count, units, squares, fourths = sums
    is_known = (units > 0) & (count > 0)
    if not is_known.any():
        return forecast + forecast**2 / 4
    mean = np.maximum(np.where(is_known, ratio(units, count), forecast), 1e-9)
    size, own = np.log(mean), np.log(ratio(squares, count) + (LEAST_SPREAD * mean) ** 2)
    usual, own_weight = _usual(size, own, is_known), 1.0 * is_known
    if is_known.sum() >= FEWEST_POOLED:
        # The sampling variance of `own`. Neighbouring origins share most of their periods.
        noise = span * ratio(fourths, squares**2)
        apart = max(
            np.var((own - usual)[is_known]) - noise[is_known].mean(), LEAST_APART * noise.mean()
        )
        own_weight *= ratio(apart, apart + noise, 1.0)
    # A lumpy product's sales vary by their number, and a smooth one's by their size.
    shape = mean**2 / np.exp(usual)
    power = 1 + (USUAL_POWER - 1) * shape / (shape + 1)
    return np.exp(usual + own_weight * (own - usual)) * (forecast / mean) ** power  # type: ignore[no-any-return]


def _usual(size: Floats, own: Floats, is_known: NDArray[np.bool_]) -> Floats:
    """The line through the known products' log variances, against their log means."""
    sizes, owns = size[is_known], own[is_known]
    power = USUAL_POWER
    if len(sizes) >= FEWEST_POOLED and sizes.var() > 0.01:
        power = np.clip(np.cov(sizes, owns, bias=True)[0, 1] / sizes.var(), 1, 2)
    return owns.mean() + power * (size - sizes.mean())  # type: ignore[no-any-return]


def laws(means: Floats, variance: Floats) -> Places:
    """Poisson for single sales, normal for large and even ones, and gamma for all others."""
    least, most = POISSON_DISPERSIONS
    is_slow = means < FEWEST_FOR_NORMAL
    is_single = is_slow & (least * means <= variance) & (variance <= most * means)
    is_even = ~is_slow & (variance <= (WIDEST_NORMAL * means) ** 2)
    return np.select([is_single, is_even], [POISSON, NORMAL], GAMMA)

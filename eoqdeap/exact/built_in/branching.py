"""Split the regions where a mix of plans does better than any one plan can."""

import numpy as np
from numpy.typing import NDArray

from eoqdeap.core.arrays import Floats
from eoqdeap.core.formulas.grammar import Formula
from eoqdeap.exact.built_in.pieces import LEAST_ORDER, LEAST_STOCK, MOST_ORDER, MOST_STOCK
from eoqdeap.exact.state import Dual
from eoqdeap.exact.torn import by_count, priced_spreads
from eoqdeap.model.cost import BACKORDER, ORDER, USES
from eoqdeap.model.problem import Problem
from eoqdeap.model.records import Records

OF_STOCK = ("peak", "stock", "backorder", "short", "waiting", "lost", "late")


def split(
    problem: Problem, products: Records, regions: Floats, sizes: Floats, dual: Dual
) -> tuple[list[Floats], bool]:
    """Two sets of regions that together hold a best plan of `regions`, but not the mix.

    Also says whether they part a jump, such as from one price break to another, or only
    neighbouring columns. There are no regions if the plans of the mix are all one.
    """
    plans = dual.options
    spread, weights = priced_spreads(dual, sizes)
    spread[(plans == plans[0]).all(axis=(0, 2))] = -1
    index = int(spread.argmax())
    if spread[index] < 0:
        return [], False

    product = products[index]
    orders = plans[:, :, ORDER]
    stocks = orders * product["good_fraction"] - plans[:, :, BACKORDER]
    by_use = np.ptp(plans[:, index, USES], axis=0) * weights
    of_stock = np.array([_follows_stock(limit.use) for limit in problem.all_limits])
    by_stock = by_use[of_stock].sum() > by_use[~of_stock].sum() and np.ptp(stocks[:, index]) > 1e-6
    low, high = regions[index].copy(), regions[index].copy()
    if len(sizes) > 1 or not product["is_plain"]:
        # Then columns far apart in the order may have just the same stock.
        by_stock &= np.ptp(orders[:, index]) <= 3 * product["step"]
    if np.ptp(orders[:, index]) == 0 or (by_stock and product["allows_backorders"]):
        cut = _widest_gap(stocks[:, index])
        low[MOST_STOCK] = high[LEAST_STOCK] = cut
        is_low = stocks <= cut
    else:
        cut = _widest_gap(orders[:, index]) // product["step"] * product["step"]
        low[MOST_ORDER], high[LEAST_ORDER] = cut, cut + product["step"]
        is_low = orders <= cut

    twins = twins_of(products, regions, index)
    halves = by_count(regions, twins, low, high, dual.shares @ is_low)
    return halves, bool(spans_jump(products, dual)[index])


def twins_of(products: Records, regions: Floats, index: int) -> NDArray[np.bool_]:
    """The products that differ from this one by nothing but their names."""
    twins = (regions == regions[index]).all(axis=1) & (
        products["demand"] == products[index]["demand"]
    )
    twins[twins] = products[twins] == products[index]
    return np.asarray(twins)


def spans_jump(products: Records, dual: Dual) -> NDArray[np.bool_]:
    """For each product, whether its columns in the mix lie far apart."""
    distances = np.ptp(dual.options[:, :, [ORDER, BACKORDER]], axis=0).max(axis=1)
    near = np.maximum(3 * products["step"], dual.options[0, :, ORDER] / 100)
    far: NDArray[np.bool_] = distances > near
    return far


def _follows_stock(use: Formula) -> bool:
    return any(step.name in OF_STOCK for step in use.names)


def _widest_gap(numbers: Floats) -> float:
    ordered = np.sort(numbers)
    place = int(np.diff(ordered).argmax())
    return float(ordered[place] + ordered[place + 1]) / 2

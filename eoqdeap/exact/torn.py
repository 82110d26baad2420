"""Products that a mix tears between several options, and how to split them."""

import numpy as np
from numpy.typing import NDArray

from eoqdeap.core.arrays import Floats
from eoqdeap.exact.state import Dual


def priced_spreads(dual: Dual, sizes: Floats) -> tuple[Floats, Floats]:
    """How far each product's uses differ within the mix; and the weight of each limit in that."""
    shares, uses = dual.shares, dual.options[:, :, 1 : 1 + len(sizes)]
    weights = np.where(dual.best.prices > 0, dual.best.prices, 1e-9 / sizes)
    return shares @ (np.abs(uses - np.tensordot(shares, uses, 1)) @ weights), weights


def by_count(
    regions: Floats, twins: NDArray[np.bool_], low: Floats, high: Floats, low_shares: Floats
) -> list[Floats]:
    """Split the region that the twins have into `low` and `high`.

    Twins are interchangeable, so all that matters is how many of them are low: more than the mix
    has, or not.
    """
    places = np.flatnonzero(twins)
    lows = min(int(low_shares[places].sum()), len(places) - 1)
    more, fewer = regions.copy(), regions.copy()
    more[places[: lows + 1]] = low
    fewer[places[lows:]] = high
    return [more, fewer]

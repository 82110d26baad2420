"""Fuzzy demand, as a triangular fuzzy number. It goes with steady and with decaying stock."""

from collections.abc import Iterator

from eoqdeap.model.keys import ProductKeys
from eoqdeap.text import figure

MOST_DEMANDS = 3


def is_fuzzy(product: ProductKeys) -> bool:
    ends = (product.demand_low, product.demand_high)
    return ends != (None, None) and any(end not in (None, product.demand) for end in ends)


def possible_demands(product: ProductKeys) -> dict[float, float]:
    """Each demand, the lowest first, with its weight in the graded mean (Chen and Hsieh, 1999).

    A demand of 0 costs and uses nothing, and is left out.
    """
    sixths: dict[float, int] = {}
    for given, weight in ((product.demand_low, 1), (product.demand, 4), (product.demand_high, 1)):
        demand = product.demand if given is None else given
        sixths[demand] = sixths.get(demand, 0) + weight
    return {demand: weight / 6 for demand, weight in sixths.items() if demand}


def faults(product: ProductKeys) -> Iterator[str]:
    low, likely, high = product.demand_low, product.demand, product.demand_high
    if low is not None and low > likely:
        yield f"demand_low, {figure(low)}, is above demand, {figure(likely)}"
    if high is not None and high < likely:
        yield f"demand_high, {figure(high)}, is below demand, {figure(likely)}"
    elif high and not likely:
        yield "demand_high needs a demand above 0, since that sets the largest allowed order"

"""What an order is billed, and whether it is paid late."""

import math

import numpy as np
from numpy.typing import NDArray

from eoqdeap.core.jit import kernel
from eoqdeap.model.edges import overstock
from eoqdeap.model.records import Record


@kernel
def _tier(starts: NDArray[np.int64], order: int) -> int:
    # Searches hover around breaks and grace limits, where a branch is a coin toss for the
    # processor. So the usual few tiers are counted, and lateness below is a factor.
    tier = int(order >= starts[1]) + int(order >= starts[2]) + int(order >= starts[3])
    while order >= starts[tier + 1]:
        tier += 1
    return tier


@kernel
def price_tier(product: Record, order: int) -> int:
    return _tier(product.price_from, order)


@kernel
def grace_stock(product: Record, order: int) -> float:
    """The most stock that sells out within this order's grace period."""
    return float(product.grace_stock[_tier(product.grace_from, order)])


@kernel
def invoice_for(product: Record, order: int, late: bool) -> float:
    good = product.good_fraction * order
    tier = price_tier(product, order)
    invoice = product.surcharge[tier] + product.price[tier] * good
    return float(max(invoice, late * product.list_price[tier] * good))


@kernel
def unit_price(product: Record, order: int, late: bool) -> float:
    """The invoice for each good unit. A list price comes out to the last digit."""
    tier = price_tier(product, order)
    price = product.price[tier] + product.surcharge[tier] / (product.good_fraction * order)
    return float(max(price, late * product.list_price[tier]))


@kernel
def payment(product: Record, order: int, backorder: int) -> tuple[float, float]:
    """The invoice for one order, and the years by which it is paid late."""
    good = product.good_fraction * order
    in_time = grace_stock(product, order)
    late = backorder < overstock(good, in_time)
    years_late = late * max(good - backorder - in_time, 0.0) / product.demand
    return invoice_for(product, order, late), years_late


@kernel
def stock_in_time(product: Record, order: int, case: int) -> float:
    """`grace_stock` at one of the possible demands."""
    return grace_stock(product, order) * float(product.demands[case] / product.demand)


@kernel
def late_above(product: Record, order: int, case: int) -> float:
    """An order is paid late if its good units less its backorder are more than this.

    Safety stock was paid for long ago, so an order that sells out in time by itself never is.
    """
    in_time = stock_in_time(product, order, case)
    outlasts = overstock(product.good_fraction * order, in_time) > 0
    return float(in_time - product.cushion) if outlasts else math.inf

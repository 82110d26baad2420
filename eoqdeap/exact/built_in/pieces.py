"""A product's columns, in pieces within which the built-in cost is smooth."""

import math
from typing import NamedTuple

from eoqdeap.core.arrays import Floats
from eoqdeap.core.jit import kernel
from eoqdeap.model.bounds import plain_max_backorder
from eoqdeap.model.edges import backorder_for_stock, order_within, tolerance
from eoqdeap.model.payment import late_above, price_tier, stock_in_time
from eoqdeap.model.records import Record

# A region allows LEAST_ORDER <= order <= MOST_ORDER and LEAST_STOCK < stock <= MOST_STOCK,
# where the stock is the good units less the backorder.
LEAST_ORDER, MOST_ORDER, LEAST_STOCK, MOST_STOCK = range(4)


class Piece(NamedTuple):
    """Columns with one price, one grace period and one side of it. Empty if first > last."""

    first: int
    last: int
    late: int  # at how many of the possible demands, the lowest first
    least_stock: float
    most_stock: float


@kernel
def piece_from(product: Record, region: Floats, first: int, late: int) -> Piece:
    """The piece of a region that starts at this order."""
    above = late_above(product, first, late - 1) if late else -math.inf
    below = late_above(product, first, late) if late < product.cases else math.inf
    least_stock, most_stock = max(region[LEAST_STOCK], above), min(region[MOST_STOCK], below)

    last = int(region[MOST_ORDER])
    for tier in range(1, product.tiers):
        last = _cut(first, last, product.price_from[tier] - 1)
        last = _cut(first, last, product.grace_from[tier] - 1)
    for case in range(max(late - 1, 0), min(late + 1, product.cases)):
        in_time = stock_in_time(product, first, case)
        last = _cut(first, last, order_within(in_time, product.good_fraction))
    fills_up = order_within(most_stock, product.good_fraction)
    last = _cut(first, last, fills_up)
    tier = price_tier(product, first)
    if late and product.price[tier] != product.list_price[tier]:
        # A late invoice is the greater of two lines, which may cross.
        crossing = product.surcharge[tier] / (product.list_price[tier] - product.price[tier])
        last = _cut(first, last, order_within(max(crossing, 0.0), product.good_fraction))
    last -= last % product.step

    unreachable = most_stock < -2 * tolerance(1.0 * last)  # no backorder passes the good units
    if (
        unreachable
        or least_stock >= most_stock
        or (first > fills_up and not product.allows_backorders)
    ):
        first = last + 1
    elif least_stock >= 0:
        too_small = order_within(least_stock + product.min_backorder, product.good_fraction)
        first = max(first, too_small - too_small % product.step + product.step)
    return Piece(first, last, late, least_stock, most_stock)


@kernel
def _cut(first: int, last: int, end: int) -> int:
    return end if first <= end < last else last


@kernel
def backorders_in(product: Record, piece: Piece, order: int) -> tuple[int, int]:
    """The least and the most backorder that a piece has at this order, but for a fill rate."""
    good, least = product.good_fraction * order, product.min_backorder
    most = min(plain_max_backorder(product, order), product.serving_backorder)
    most = min(backorder_for_stock(good, piece.least_stock, least) - 1, most)
    return backorder_for_stock(good, piece.most_stock, least), most

"""A product's columns, in pieces within which the built-in cost is smooth."""

from typing import NamedTuple

from eoqdeap.model.backorder import max_backorder
from eoqdeap.model.cost import grace_stock, price_tier
from eoqdeap.model.edges import backorder_for_stock, order_within
from eoqdeap.model.jit import kernel
from eoqdeap.model.records import Floats, Record

# A region allows LEAST_ORDER <= order <= MOST_ORDER and LEAST_STOCK < peak stock <= MOST_STOCK.
LEAST_ORDER, MOST_ORDER, LEAST_STOCK, MOST_STOCK = range(4)


class Piece(NamedTuple):
    """Columns with one price, one grace period and one side of it. Empty if first > last."""

    first: int
    last: int
    late: bool
    least_stock: float
    most_stock: float


@kernel
def piece_from(product: Record, region: Floats, first: int, late: bool) -> Piece:
    """The piece of a region that starts at this order."""
    in_time = grace_stock(product, first)
    least_stock = max(region[LEAST_STOCK], in_time) if late else region[LEAST_STOCK]
    most_stock = region[MOST_STOCK] if late else min(region[MOST_STOCK], in_time)

    last = int(region[MOST_ORDER])
    for tier in range(1, product.tiers):
        last = _cut(first, last, product.price_from[tier] - 1)
        last = _cut(first, last, product.grace_from[tier] - 1)
    fills_up = order_within(most_stock, product.good_fraction)
    last = _cut(first, last, fills_up)
    tier = price_tier(product, first)
    if late and product.price[tier] != product.price[0]:
        # A late invoice is the greater of two lines, which may cross.
        crossing = product.surcharge[tier] / (product.price[0] - product.price[tier])
        last = _cut(first, last, order_within(max(crossing, 0.0), product.good_fraction))
    last -= last % product.step

    if least_stock >= most_stock or (first > fills_up and not product.allows_backorders):
        first = last + 1
    elif least_stock >= 0:
        too_small = order_within(least_stock, product.good_fraction)
        first = max(first, too_small - too_small % product.step + product.step)
    return Piece(first, last, late, least_stock, most_stock)


@kernel
def _cut(first: int, last: int, end: int) -> int:
    return end if first <= end < last else last


@kernel
def backorders_in(product: Record, piece: Piece, order: int) -> tuple[int, int]:
    """The least and the most backorder that a piece has at this order."""
    good = product.good_fraction * order
    most = min(backorder_for_stock(good, piece.least_stock) - 1, max_backorder(product, order))
    return backorder_for_stock(good, piece.most_stock), most

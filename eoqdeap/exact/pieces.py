"""Smooth pieces of one product's cost, and a lower bound between two orders of a piece."""

import math
from typing import NamedTuple

from eoqdeap.model.backorder import side_total, vertex
from eoqdeap.model.cost import curvature, cycles, grace_stock, invoice_for, price_tier
from eoqdeap.model.edges import order_within
from eoqdeap.model.jit import kernel
from eoqdeap.model.records import Floats, Record

# A region allows LEAST_ORDER <= order <= MOST_ORDER and LEAST_STOCK < peak stock <= MOST_STOCK.
LEAST_ORDER, MOST_ORDER, LEAST_STOCK, MOST_STOCK = range(4)


class Prices(NamedTuple):
    """A column's value is this weighted sum of its cost, its space and its invoice."""

    cost: float
    space: float
    spend: float


class Piece(NamedTuple):
    """Columns with one price, one grace period and one side of it. Empty if first > last."""

    first: int
    last: int
    late: bool
    least_stock: float
    most_stock: float


class Point(NamedTuple):
    """The least value of an order in a piece, if backorders need not be whole."""

    order: int
    backorder: float
    value: float
    cycles: float
    invoice: float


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
def point_at(product: Record, piece: Piece, prices: Prices, order: int) -> Point:
    good = product.good_fraction * order
    weight = cycles(product, good)
    invoice = invoice_for(product, order, piece.late)
    backorder = 0.0
    if product.allows_backorders:
        backorder = vertex(product, order, piece.late, prices.cost * weight, prices.space)
        backorder = max(min(backorder, good - piece.least_stock), good - piece.most_stock, 0.0)
    cost = weight * side_total(product, order, backorder, invoice, piece.late)
    space = product.space * (good - backorder)
    value = prices.cost * cost + prices.space * space + prices.spend * invoice
    return Point(order, backorder, value, weight, invoice)


@kernel
def bound_between(product: Record, prices: Prices, low: Point, high: Point) -> float:
    """No column of a piece between these two points has a lower value.

    The value stays above the chord less a sag, which shrinks with the square of the width.
    """
    good = product.good_fraction * low.order
    width = product.good_fraction * (high.order - low.order)
    marginal_price = (high.invoice - low.invoice) / width
    bend = curvature(product, max(marginal_price, low.invoice / good))
    priced_use = prices.space * product.space * width + prices.spend * (high.invoice - low.invoice)
    sag = prices.cost * (
        low.cycles * bend * width * width / 2 + (low.cycles / high.cycles - 1) * priced_use
    )
    rise = high.value - low.value
    bound = min(low.value, high.value)
    if abs(rise) < sag:
        bound = low.value - (sag - rise) ** 2 / (4 * sag)
    if product.inflation < 0 and prices.cost:
        # With falling prices, 1 / cycles arches above its chord by at most this share.
        rate = -product.inflation / product.demand
        bound /= 1 + (rate * width) ** 2 / (8 * math.expm1(rate * good))
    return max(bound, 0.0)

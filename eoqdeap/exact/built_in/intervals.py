"""The search of a product of a plain problem, by halving intervals of the order.

An interval is dropped as soon as its bound shows that it holds nothing of interest, so the work
follows the logarithm of the quantities.
"""

import math
from typing import NamedTuple

from eoqdeap.core.arrays import Floats
from eoqdeap.core.jit import kernel, large_kernel, threaded_kernel
from eoqdeap.exact.built_in.pieces import LEAST_ORDER, MOST_ORDER, Piece, backorders_in, piece_from
from eoqdeap.exact.findings import EVERY, SLICE, Findings, Progress, Query, consider, without_demand
from eoqdeap.model.backorder import side_total, vertex
from eoqdeap.model.cost import by_space_and_invoice, measure_plain
from eoqdeap.model.payment import invoice_for
from eoqdeap.model.plain import curvature, cycles
from eoqdeap.model.records import Record, Records


class Prices(NamedTuple):
    """A column's value is this weighted sum of its cost, its space and its invoice."""

    cost: float
    space: float
    spend: float


class Point(NamedTuple):
    """The least value of an order in a piece, if backorders need not be whole."""

    order: int
    backorder: float
    value: float
    cycles: float
    invoice: float


@threaded_kernel
def scan_intervals(
    products: Records,
    regions: Floats,
    query: Query,
    cutoffs: Floats,
    start: int,
    listed: int,
    findings: Findings,
) -> Progress:
    """Search the products from `start` on, for a slice of visits."""
    visits = visited = 0
    while start < len(products) and visits <= SLICE:
        found = findings.options[listed:]
        findings.counts[start], findings.floors[start], visited = _search(
            products[start], regions[start], query, cutoffs[start], found
        )
        listed, visits, start = listed + findings.counts[start], visits + visited, start + 1
        if listed >= len(findings.options) - 1:
            return -1, visits, False
    return start, visits, visited > query.most_visits


@kernel
def _search(
    product: Record, region: Floats, query: Query, cutoff: float, found: Floats
) -> tuple[int, float, int]:
    """Returns the options found, a bound on the value of all others, and the orders visited."""
    if product.demand == 0:
        return without_demand(query, found)
    space_price, spend_price = by_space_and_invoice(product, query.prices, 0.0)
    prices = Prices(query.cost_weight, space_price, spend_price)
    watches_space, watches_spend = by_space_and_invoice(product, query.watched, 0.0)
    each_backorder = watches_space > 0 and product.space > 0
    if query.keep == EVERY and not (each_backorder or watches_spend):
        return 0, math.inf, 0
    # The ends of all pieces come first: optima tend to sit there, so the cutoff falls early.
    intervals = []
    count, visits, floor = 0, 0, math.inf
    for late in range(2):
        first = int(region[LEAST_ORDER])
        while first <= region[MOST_ORDER]:
            piece = piece_from(product, region, first, late)
            first = piece.last + product.step
            if piece.first <= piece.last:
                low = point_at(product, piece, prices, piece.first)
                count, cutoff = _keep(
                    product, piece, query, each_backorder, low, cutoff, found, count
                )
                visits += 2
            if piece.first < piece.last:
                high = point_at(product, piece, prices, piece.last)
                count, cutoff = _keep(
                    product, piece, query, each_backorder, high, cutoff, found, count
                )
                intervals.append((piece, low, high))

    while len(intervals) and count < len(found):
        piece, low, high = intervals.pop()
        steps = (high.order - low.order) // product.step
        if steps < 2:
            continue
        bound = bound_between(product, prices, low, high)
        if bound >= cutoff - query.tolerance or (visits > query.most_visits and cutoff < math.inf):
            floor = min(floor, bound)
            continue
        middle = point_at(product, piece, prices, low.order + steps // 2 * product.step)
        count, cutoff = _keep(product, piece, query, each_backorder, middle, cutoff, found, count)
        visits += 1
        promising, other = (piece, low, middle), (piece, middle, high)
        if high.value < low.value:
            promising, other = other, promising
        intervals.append(other)
        intervals.append(promising)
    return count, min(floor, cutoff), visits


@large_kernel
def _keep(
    product: Record,
    piece: Piece,
    query: Query,
    each_backorder: bool,
    point: Point,
    cutoff: float,
    found: Floats,
    count: int,
) -> tuple[int, float]:
    """Consider a point's whole backorders, from the best outwards. Returns count and cutoff."""
    if point.value >= cutoff:
        return count, cutoff
    least, most = backorders_in(product, piece, point.order)
    nearest = min(max(round(point.backorder), least), most)
    for backorder, direction in ((nearest, 1), (nearest - 1, -1)):
        while least <= backorder <= most and count < len(found):
            before = count, cutoff
            measure_plain(product, point.order, backorder, found, count)
            count, cutoff = consider(query, cutoff, found, count)
            if (count, cutoff) == before:
                break
            if not each_backorder:
                return count, cutoff
            backorder += direction
    return count, cutoff


@large_kernel
def point_at(product: Record, piece: Piece, prices: Prices, order: int) -> Point:
    good = product.good_fraction * order
    weight = cycles(product, good)
    late = piece.late > 0
    invoice = invoice_for(product, order, late)
    backorder = 0.0
    if product.allows_backorders:
        backorder = vertex(product, order, late, prices.cost * weight, prices.space)
        backorder = max(min(backorder, good - piece.least_stock), good - piece.most_stock, 0.0)
    cost = weight * side_total(product, order, backorder, invoice, late)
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

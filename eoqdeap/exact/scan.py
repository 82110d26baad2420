"""Each product's columns under given prices, searched by halving intervals of the order.

An interval is dropped as soon as its bound shows that it holds nothing of interest, so the work
follows the logarithm of the quantities.
"""

import math

import numpy as np
from numpy.typing import NDArray

from eoqdeap.exact.pieces import (
    LEAST_ORDER,
    MOST_ORDER,
    Piece,
    Point,
    Prices,
    bound_between,
    piece_from,
    point_at,
)
from eoqdeap.model.backorder import max_backorder
from eoqdeap.model.cost import column_cost
from eoqdeap.model.edges import backorder_for_stock
from eoqdeap.model.jit import kernel
from eoqdeap.model.records import Floats, Record, Records

# An option is a row that holds a column with what it costs and uses.
COST, SPACE, SPEND, ORDER, BACKORDER = range(5)
OPTION_FIELDS = 5

# What a scan keeps: the best column, the best backorder of each order, or every column.
BEST, EACH_ORDER, EVERY = range(3)

MOST_VISITS = 1_000_000  # past this a scan settles for a weaker bound, so that time limits hold


@kernel
def scan(
    products: Records,
    regions: Floats,
    prices: Prices,
    cutoffs: Floats,
    tolerance: float,
    keep: int,
    found: Floats,
) -> tuple[NDArray[np.int64], Floats, int]:
    """Fill `found` with options, product after product, whose values are below their cutoffs.

    Returns where each product's options end (-1 from where `found` ran out), a lower bound for
    each product on the value of all that was left out, and the number of orders visited.
    """
    ends = np.full(len(products), -1)
    floors = np.zeros(len(products))
    count = visits = 0
    for index, product in enumerate(products):
        if product.demand == 0:
            found[count], floor, count = 0.0, 0.0 if keep == BEST else math.inf, count + 1
        else:
            listed, floor, visited = _scan_product(
                product, regions[index], prices, cutoffs[index], tolerance, keep, found[count:]
            )
            count, visits = count + listed, visits + visited
        if count == len(found):
            break
        ends[index], floors[index] = count, floor
    return ends, floors, visits


@kernel
def _scan_product(
    product: Record,
    region: Floats,
    prices: Prices,
    cutoff: float,
    tolerance: float,
    keep: int,
    found: Floats,
) -> tuple[int, float, int]:
    # The ends of all pieces come first: optima tend to sit there, so the cutoff falls early.
    intervals = []
    count, visits, floor = 0, 0, math.inf
    for late in (False, True):
        first = int(region[LEAST_ORDER])
        while first <= region[MOST_ORDER]:
            piece = piece_from(product, region, first, late)
            first = piece.last + product.step
            if piece.first <= piece.last:
                low = point_at(product, piece, prices, piece.first)
                count, cutoff = _keep(product, piece, prices, low, cutoff, keep, found, count)
                visits += 2
            if piece.first < piece.last:
                high = point_at(product, piece, prices, piece.last)
                count, cutoff = _keep(product, piece, prices, high, cutoff, keep, found, count)
                intervals.append((piece, low, high))

    while len(intervals) and count < len(found):
        piece, low, high = intervals.pop()
        steps = (high.order - low.order) // product.step
        if steps < 2:
            continue
        bound = bound_between(product, prices, low, high)
        if bound >= cutoff - tolerance or visits > MOST_VISITS:
            floor = min(floor, bound)
            continue
        middle = point_at(product, piece, prices, low.order + steps // 2 * product.step)
        count, cutoff = _keep(product, piece, prices, middle, cutoff, keep, found, count)
        visits += 1
        promising, other = (piece, low, middle), (piece, middle, high)
        if high.value < low.value:
            promising, other = other, promising
        intervals.append(other)
        intervals.append(promising)
    return count, min(floor, cutoff), visits


@kernel
def _keep(
    product: Record,
    piece: Piece,
    prices: Prices,
    point: Point,
    cutoff: float,
    keep: int,
    found: Floats,
    count: int,
) -> tuple[int, float]:
    """Add a point's whole backorders to `found`. Returns the new count and cutoff."""
    if point.value >= cutoff:
        return count, cutoff
    good = product.good_fraction * point.order
    least = backorder_for_stock(good, piece.most_stock)
    most = min(
        backorder_for_stock(good, piece.least_stock) - 1, max_backorder(product, point.order)
    )
    nearest = min(max(round(point.backorder), least), most)
    for backorder, direction in ((nearest, 1), (nearest - 1, -1)):
        while least <= backorder <= most and count < len(found):
            cost, space, spend = column_cost(product, point.order, backorder)
            value = prices.cost * cost + prices.space * space + prices.spend * spend
            if value >= cutoff:
                break
            if keep == BEST:
                count, cutoff = 0, value
            found[count, COST], found[count, SPACE], found[count, SPEND] = cost, space, spend
            found[count, ORDER], found[count, BACKORDER] = point.order, backorder
            count += 1
            if keep != EVERY or product.space == 0:
                return count, cutoff
            backorder += direction
    return count, cutoff

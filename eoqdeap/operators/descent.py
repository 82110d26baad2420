"""Searches among one product's columns that assume nothing about the shape of its cost."""

import math

from eoqdeap.model.backorder import max_backorder
from eoqdeap.model.cost import BACKORDER, COST, ORDER, column_cost, copy_option, measure
from eoqdeap.model.jit import kernel, large_kernel
from eoqdeap.model.records import Floats, Record
from eoqdeap.operators.ledger import KEPT, TOTAL, TRIED
from eoqdeap.operators.moves import DIRECTIONS, shifted

LISTED_AT_ONCE = 4096
# The rows of the terms on which the limits can be used.
LIMIT, PRICE, STIFFNESS = range(3)


@kernel
def listed_backorder(product: Record, order: int, space_price: float) -> tuple[int, int]:
    """The cheapest backorder, and how many were costed. Long ranges are sampled, and narrowed."""
    low, high = 0, max_backorder(product, order)
    best, least, costed = 0, math.inf, 0
    while True:
        spacing = 1 + (high - low) // LISTED_AT_ONCE
        for place in range(low, high + spacing, spacing):
            cost, space, _ = column_cost(product, order, min(place, high))
            costed += 1
            if cost + space_price * space < least:
                best, least = min(place, high), cost + space_price * space
        if spacing == 1:
            return best, costed
        low, high = max(best - spacing, low), min(best + spacing, high)


@kernel
def merit(ledger: Floats, index: int, row: int, terms: Floats) -> float:
    """The augmented Lagrangian, up to a constant, if a product took the option in this row.

    Each limit has a price, which rises by its stiffness for each unit that the plan overdraws.
    """
    value: float = ledger[row, COST]
    for limit in range(terms.shape[1]):
        use, stiffness = ledger[row, 1 + limit], terms[STIFFNESS, limit]
        if stiffness:
            excess = ledger[TOTAL, 1 + limit] - ledger[index, 1 + limit] + use - terms[LIMIT, limit]
            value += max(terms[PRICE, limit] + stiffness * excess, 0.0) ** 2 / (2 * stiffness)
        else:
            value += terms[PRICE, limit] * use
    return value


@large_kernel
def settle(
    product: Record, ledger: Floats, index: int, terms: Floats, stride: int, most: int
) -> tuple[float, int]:
    """Compass search from the ledger's KEPT option, which it updates, in up to `most` costings.

    Strides double while they gain, and halve when none does. Returns the merit and the costings.
    """
    least, costed, direction, failures = merit(ledger, index, KEPT, terms), 0, 0, 0
    while stride and costed < most:
        here = int(ledger[KEPT, ORDER]), int(ledger[KEPT, BACKORDER])
        there = shifted(product, here[0], here[1], direction, stride)
        value = math.inf
        if there != here:
            measure(product, there[0], there[1], ledger, TRIED)
            value, costed = merit(ledger, index, TRIED, terms), costed + 1
        if value < least:
            copy_option(ledger, TRIED, ledger, KEPT)
            stride *= 1 if failures else 2
            least, failures = value, 0
        else:
            direction, failures = (direction + 1) % DIRECTIONS, failures + 1
            if failures == DIRECTIONS:
                stride, failures = stride // 3 + (stride == 2), 0
    return least, costed

"""Columns near a mix, from which the knapsack makes a good plan."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from eoqdeap.core.arrays import Floats
from eoqdeap.core.jit import kernel
from eoqdeap.exact.built_in.branching import spans_jump
from eoqdeap.exact.menus import tidy
from eoqdeap.exact.state import Dual
from eoqdeap.model.bounds import nearest_backorder, nearest_plain_column
from eoqdeap.model.cost import BACKORDER, ORDER, OTHER_FIELDS, USES, measure, measure_plain
from eoqdeap.model.records import Record, Records

FLEXIBLE_PRODUCTS = 16
STEPS = np.array([0, 1, -1, 2, -2, 3, -3, 9, -9, 27, -27])


def nearby_menus(
    products: Records,
    dual: Dual,
    watched: NDArray[np.bool_],
    settle_for: Callable[[int, Floats], None],
) -> list[Floats]:
    """Options around the average of the mix, which meets the limits but is not whole."""
    shares, plans = dual.shares, dual.options
    spread = np.ptp(plans[:, :, USES], axis=0) @ (dual.best.prices + 1e-100)
    averages, jumps = np.tensordot(shares, plans, 1), spans_jump(products, dual)
    menus = list(plans[0, :, None])
    for rank, index in enumerate(np.argsort(-spread, kind="stable")):
        if rank >= FLEXIBLE_PRODUCTS and not spread[index]:
            break
        if not products[index]["demand"]:
            continue
        centre = plans[0, index] if jumps[index] else averages[index]
        steps = STEPS if rank < FLEXIBLE_PRODUCTS else STEPS[:1]
        options = _around(products[index], centre[ORDER], centre[BACKORDER], steps)
        settle_for(int(index), options)
        if jumps[index]:
            options = np.vstack([options, plans[:, index]])
        menus[index] = tidy(options, dual.best.prices, watched)
    return menus


@kernel
def _around(product: Record, order: float, backorder: float, steps: NDArray[np.int64]) -> Floats:
    """Whole columns some steps away: in the order, at the same stock or backorder, and in stock."""
    options = np.empty((4 * len(steps), product.limits + OTHER_FIELDS))
    for row in range(len(options)):
        step, kind = steps[row // 4], row % 4
        moved = (round(order / product.step) + (step if kind else 0)) * product.step
        moved = min(max(moved, product.smallest), product.largest)
        same_stock = backorder + product.good_fraction * (moved - order)
        wanted = (same_stock + step, backorder, same_stock, same_stock + 1)[kind]
        options[row, ORDER], options[row, BACKORDER] = moved, math.floor(wanted)
    return options


def settle_columns(product: Record, options: Floats) -> None:
    """Give each row its nearest allowed backorder, its cost and its uses."""
    (_settle_plain if product["is_plain"] else _settle)(product, options)


@kernel
def _settle(product: Record, options: Floats) -> None:
    for row in range(len(options)):
        order = int(options[row, ORDER])
        backorder = nearest_backorder(product, order, int(options[row, BACKORDER]))
        measure(product, order, backorder, options, row)


@kernel
def _settle_plain(product: Record, options: Floats) -> None:
    for row in range(len(options)):
        column = int(options[row, ORDER]), int(options[row, BACKORDER])
        order, backorder = nearest_plain_column(product, *column)
        measure_plain(product, order, backorder, options, row)

"""A plan that uses as little of the limits as a quick look can find."""

import math

import numpy as np

from eoqdeap.core.arrays import Floats, Genes
from eoqdeap.core.jit import kernel
from eoqdeap.model.bounds import max_backorder, nearest_order
from eoqdeap.model.cost import USES, copy_option, measure
from eoqdeap.model.records import Record, Records
from eoqdeap.model.search.ledger import BEST, TOTAL, TRIED, book, open_ledger, overload

# An order's good units are whole, and need no space at all, within this many packs of a break
# when good_fraction has two decimals.
PACKS_TRIED = 100
# A formula may want any column: so many orders are tried, each with so many backorders.
GRID_ORDERS, GRID_BACKORDERS = 48, 5
BLENDS = 12
ROUNDS = 30


def lean_plan(products: Records, limits: Floats) -> Genes:
    """The least overloaded of the plans that minimise some blend of the limits' loads."""
    genes = np.zeros((2, len(products)), np.int64)
    genes[0], genes[1] = products["smallest"], products["min_backorder"]
    ledger, weights = open_ledger(products, genes), np.ones(len(limits))
    best, least = genes, math.inf
    for attempt in range(BLENDS + ROUNDS if len(limits) > 1 else 1):
        # Limits that pull apart are met by no blend. Then each product in turn eases the worst.
        _fill_leanest(products, genes, ledger, limits, weights, attempt >= BLENDS)
        ledger = open_ledger(products, genes)
        if (load := overload(ledger, limits)) < least:
            best, least = genes.copy(), load
        if least == 1:
            break
        loads = np.clip(ledger[TOTAL, USES] / limits, 0.2, 5)
        weights *= loads ** (2 / (1 + attempt % BLENDS) ** 0.5)
        if attempt == BLENDS - 1:
            weights[:] = 1
    return best


@kernel
def _fill_leanest(
    products: Records, genes: Genes, ledger: Floats, limits: Floats, weights: Floats, steep: bool
) -> None:
    for index, product in enumerate(products):
        least = math.inf
        copy_option(ledger, index, ledger, BEST)
        packs = PACKS_TRIED if product.good_fraction < 1 else 2
        near_breaks = 2 * packs * product.tiers
        for trial in range(near_breaks + (not product.is_plain) * GRID_ORDERS * GRID_BACKORDERS):
            order, backorder = _candidate(product, trial, packs, near_breaks)
            measure(product, order, backorder, ledger, TRIED)
            strain = 0.0
            for limit in range(len(limits)):
                use = ledger[TRIED, 1 + limit]
                if steep:
                    use += ledger[TOTAL, 1 + limit] - ledger[index, 1 + limit]
                strain += weights[limit] * (
                    max(use / limits[limit], 0.0) ** 16 if steep else use / limits[limit]
                )
            if strain < least:
                least = strain
                copy_option(ledger, TRIED, ledger, BEST)
        book(ledger, genes, index, ledger, BEST)


@kernel
def _candidate(product: Record, trial: int, packs: int, near_breaks: int) -> tuple[int, int]:
    share = 1.0
    if trial < near_breaks:
        tier = trial // (2 * packs)
        start = product.grace_from[tier] if trial // packs % 2 else product.price_from[tier]
        order = max(start, product.smallest) + trial % packs * product.step
    else:
        place, depth = divmod(trial - near_breaks, GRID_BACKORDERS)
        span = product.largest - product.smallest
        order = product.smallest + round(span * (place / (GRID_ORDERS - 1)) ** 2)
        share = depth / (GRID_BACKORDERS - 1)
    order = nearest_order(product, order)
    least = product.min_backorder
    return order, least + round(share * (max_backorder(product, order) - least))

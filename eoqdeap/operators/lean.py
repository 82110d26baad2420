"""A plan that uses as little of the limits as a quick look can find."""

import math

import numpy as np

from eoqdeap.model.backorder import max_backorder
from eoqdeap.model.cost import column_cost
from eoqdeap.model.jit import kernel
from eoqdeap.model.records import Genes, Records
from eoqdeap.operators.ledger import TOTAL, open_ledger, overload
from eoqdeap.operators.moves import nearest_order

# An order's good units are whole, and need no space at all, within this many packs of a break
# when good_fraction has two decimals.
PACKS_TRIED = 100


def lean_plan(products: Records, capacity: float, budget: float) -> Genes:
    """The least overloaded of the plans that minimise some blend of space and spending."""
    best, least = np.zeros((2, len(products)), np.int64), math.inf
    for blend in (0.5, 1e-9, 1 - 1e-9, 0.1, 0.9, 0.01, 0.99):
        genes = np.zeros_like(best)
        _fill_leanest(products, genes, blend / capacity, (1 - blend) / budget)
        _, space, spend = open_ledger(products, genes)[TOTAL]
        if (load := overload(space, spend, capacity, budget)) < least:
            best, least = genes, load
        if least == 1:
            break
    return best


@kernel
def _fill_leanest(products: Records, genes: Genes, per_space: float, per_spend: float) -> None:
    for index, product in enumerate(products):
        least = math.inf
        for tier in range(product.tiers):
            for start in (product.price_from[tier], product.grace_from[tier]):
                for packs in range(PACKS_TRIED if product.good_fraction < 1 else 2):
                    order = nearest_order(
                        product, max(start, product.smallest) + packs * product.step
                    )
                    backorder = max_backorder(product, order)
                    _, space, spend = column_cost(product, order, backorder)
                    if per_space * space + per_spend * spend < least:
                        least = per_space * space + per_spend * spend
                        genes[0, index], genes[1, index] = order, backorder

"""Each product's cost, space and invoice in a plan, so that a move re-costs one product only."""

import numpy as np

from eoqdeap.model.cost import column_cost
from eoqdeap.model.jit import kernel
from eoqdeap.model.records import Floats, Genes, Records

COST, SPACE, SPEND = range(3)
TOTAL = -1  # the ledger's last row


@kernel
def open_ledger(products: Records, genes: Genes) -> Floats:
    if genes.shape != (2, len(products)):
        raise ValueError("an individual needs one column for each product")
    ledger = np.zeros((len(products) + 1, 3))
    for index, product in enumerate(products):
        order, backorder = genes[0, index], genes[1, index]
        cost, space, spend = column_cost(product, order, backorder)
        book(ledger, genes, index, order, (backorder, cost, space, spend))
    return ledger


@kernel
def book(
    ledger: Floats, genes: Genes, index: int, order: int, entry: tuple[int, float, float, float]
) -> None:
    """Give a product a new order, with the backorder, cost, space and invoice of `entry`."""
    genes[0, index], genes[1, index] = order, entry[0]
    for field, amount in enumerate((entry[1], entry[2], entry[3])):
        ledger[TOTAL, field] += amount - ledger[index, field]
        ledger[index, field] = amount


@kernel
def overload(space: float, spend: float, capacity: float, budget: float) -> float:
    """1 for a plan that fits, and otherwise the product of its loads that are above 1."""
    return max(space / capacity, 1.0) * max(spend / budget, 1.0)

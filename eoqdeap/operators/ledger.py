"""Each product's option in a plan, with their totals, so that a move re-costs one product only."""

import numpy as np

from eoqdeap.model.cost import BACKORDER, ORDER, OTHER_FIELDS, copy_option, measure
from eoqdeap.model.jit import kernel
from eoqdeap.model.records import Floats, Genes, Records

# After a row for each product come some for the options that are being tried, and the totals.
BEST, KEPT, TRIED, TOTAL = range(-4, 0)


@kernel
def open_ledger(products: Records, genes: Genes) -> Floats:
    if genes.shape != (2, len(products)):
        raise ValueError("an individual needs one column for each product")
    ledger = np.zeros((len(products) - BEST, products[0].limits + OTHER_FIELDS))
    for index, product in enumerate(products):
        measure(product, genes[0, index], genes[1, index], ledger, index)
        for field in range(product.limits + 1):
            ledger[TOTAL, field] += ledger[index, field]
    return ledger


@kernel
def book(ledger: Floats, genes: Genes, index: int, options: Floats, row: int) -> None:
    """Give a product this option."""
    genes[0, index], genes[1, index] = options[row, ORDER], options[row, BACKORDER]
    for field in range(ledger.shape[1] + ORDER):
        ledger[TOTAL, field] += options[row, field] - ledger[index, field]
    copy_option(options, row, ledger, index)


@kernel
def overload(ledger: Floats, limits: Floats) -> float:
    """1 for a plan that fits, and otherwise the product of its loads that are above 1."""
    load = 1.0
    for limit in range(len(limits)):
        load *= max(ledger[TOTAL, 1 + limit] / limits[limit], 1.0)
    return load

"""The options that prices have brought up so far: a few for each product."""

import math

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.core.jit import kernel
from eoqdeap.model.cost import COST


def empty_pool(products: int, limits: int, fields: int) -> Floats:
    """Products x slots x fields. An empty slot has an infinite cost."""
    slots = max(2 * limits + 4, min(8 + 6 * limits, 20_000 // products))
    pool = np.zeros((products, slots, fields))
    pool[:, :, COST] = math.inf
    return pool


@kernel
def pool_values(pool: Floats, prices: Floats) -> Floats:
    values = np.empty(pool.shape[:2])
    for index in range(len(pool)):
        for slot in range(pool.shape[1]):
            value = pool[index, slot, COST]
            for limit in range(len(prices)):
                value += prices[limit] * pool[index, slot, 1 + limit]
            values[index, slot] = value
    return values


def values(options: Floats, prices: Floats) -> Floats:
    return options[..., COST] + options[..., 1 : 1 + len(prices)] @ prices


def use_of(options: Floats, limits: int) -> Floats:
    # NumPy sums pairwise only along contiguous rows, and 100,000 products need that accuracy.
    totals: Floats = np.ascontiguousarray(options[:, 1 : 1 + limits].T).sum(axis=1)
    return totals

"""Seeded random problems in the article's setting."""

import math
import random

from eoqdeap import limits
from eoqdeap.errors import InputError
from eoqdeap.model.backorder import best_backorder
from eoqdeap.model.jit import kernel
from eoqdeap.model.problem import Problem, Product, Tier
from eoqdeap.model.records import Records, pack


def generate(products: int, seed: int = 1) -> Problem:
    """A random problem whose warehouse holds 50 to 80% of what its best plan would like."""
    if not 1 <= products <= limits.PRODUCTS:
        raise InputError(
            f"products: expected 1 to the limit of {limits.PRODUCTS:,}, got {products}"
        )
    # Python keeps this stream the same across its releases; NumPy makes no such promise.
    rng = random.Random(f"{products}/{seed}")
    unlimited = Problem(
        inflation=_draw(rng, 0.02, 0.12, digits=3),
        holding_rate=_draw(rng, 0.2, 0.35),
        breaks="exclusive",
        products=tuple(_product(rng, index) for index in range(products)),
    )
    capacity = rng.uniform(0.5, 0.8) * _space_wanted(pack(unlimited))
    return unlimited.replace(capacity=math.ceil(capacity))


def _product(rng: random.Random, index: int) -> Product:
    quantity, price, days = 0.0, _draw(rng, 20, 40), _draw(rng, 10, 30, digits=0)
    tiers = []
    for _ in range(4):
        tiers.append(Tier(min_qty=quantity, price=price, grace_days=days))
        quantity += _draw(rng, 60, 140, digits=0)
        price = _draw(rng, 0.93 * price, 0.98 * price)
        days += _draw(rng, 10, 25, digits=0)
    return Product(
        name=f"P{index + 1}",
        demand=_draw(rng, 500, 1500, digits=0),
        order_cost=_draw(rng, 80, 300),
        space=_draw(rng, 1, 5),
        good_fraction=_draw(rng, 0.85, 1),
        discount="incremental" if index % 2 else "all-units",
        backorder_cost=_draw(rng, 0.5, 4),
        backorder_cost_per_year=_draw(rng, 8, 30),
        late_fee_per_year=_draw(rng, 200, 2000),
        tiers=tuple(tiers),
    )


def _draw(rng: random.Random, low: float, high: float, digits: int = 2) -> float:
    return round(rng.uniform(low, high), digits)


@kernel
def _space_wanted(products: Records) -> float:
    total = 0.0
    for product in products:
        least, wanted = math.inf, 0.0
        for order in range(product.smallest, product.largest + 1):
            _, cost, space, _ = best_backorder(product, order, 0.0, 0.0, math.inf)
            if cost < least:
                least, wanted = cost, space
        total += wanted
    return total

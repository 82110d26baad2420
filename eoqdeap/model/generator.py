"""Seeded random problems in the article's setting."""

import itertools
import math
import random
from collections.abc import Callable

from eoqdeap import limits
from eoqdeap.core.jit import kernel
from eoqdeap.errors import InputError
from eoqdeap.model.backorder import best_backorder
from eoqdeap.model.keys import Tier
from eoqdeap.model.problem import Problem
from eoqdeap.model.product import Product
from eoqdeap.model.records import Records, pack
from eoqdeap.text import quote, suggest

SHORTAGE_KEYS = ("backorder_cost", "backorder_cost_per_year")


def generate(products: int, seed: int = 1) -> Problem:
    """A random problem whose warehouse holds 50 to 80% of what its best plan would like."""
    if not 1 <= products <= limits.PRODUCTS:
        raise InputError(
            f"products: expected 1 to the limit of {limits.PRODUCTS:,}, got {products}"
        )
    # Python keeps this stream the same across its releases; NumPy makes no such promise.
    rng = random.Random(f"{products}/{seed}")
    unlimited = without_limits(products, rng)
    capacity = rng.uniform(0.5, 0.8) * _space_wanted(pack(unlimited))
    return unlimited.replace(capacity=math.ceil(capacity))


def without_limits(products: int, rng: random.Random) -> Problem:
    return Problem(
        inflation=_draw(rng, 0.02, 0.12, digits=3),
        holding_rate=_draw(rng, 0.2, 0.35),
        breaks="exclusive",
        products=tuple(_product(rng, index) for index in range(products)),
    )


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


def with_demand(problem: Problem, kind: str, seed: int) -> Problem:
    """A generated problem with another kind of demand. With "mixed", the kinds take turns."""
    if kind not in KINDS:
        raise InputError(f"kind: {quote(kind)} is no kind of demand; {suggest(kind, KINDS)}")
    rng = random.Random(f"{len(problem.products)}/{seed}/{kind}")
    draws = itertools.cycle(_KEYS_OF[one] for one in (MIXED if kind == "mixed" else [kind]))
    return problem.replace(products=[dict(p) | next(draws)(rng, p) for p in problem.products])


def leanest_columns(problem: Problem) -> list[tuple[int, int]]:
    """The smallest orders, with no more stock than the service targets need."""
    return [(p.smallest_order, p.max_backorder(p.smallest_order)) for p in problem.products]


def _decaying(rng: random.Random, product: Product) -> dict[str, object]:
    shelf_life = _draw(rng, 60, 180, digits=0) if rng.random() < 0.25 else None
    keys = {"decay_rate": _draw(rng, 0.05, 0.9), "disposal_cost": _draw(rng, 0, 5)}
    return {**keys, "shelf_life_days": shelf_life}


def _fuzzy(rng: random.Random, product: Product) -> dict[str, object]:
    low, high = (round(product.demand * rng.uniform(*ends)) for ends in ((0.6, 0.9), (1.1, 1.5)))
    return {"demand_low": low, "demand_high": high}


def _served(rng: random.Random) -> dict[str, object]:
    """A lead time, with a service level, a fill rate or only the backorder costs."""
    keys: dict[str, object] = {"lead_time_days": _draw(rng, 7, 45, digits=0)}
    if target := rng.choice(["service_level", "fill_rate", None]):
        keys[target] = _draw(rng, 0.9, 0.99)
        if rng.random() < 0.5:
            keys |= dict.fromkeys(SHORTAGE_KEYS)
    return keys


def _normal(rng: random.Random, product: Product) -> dict[str, object]:
    delay = _draw(rng, 0.5, 2.5) if rng.random() < 0.5 else None
    deviation = _draw(rng, 0.02 * product.demand, 0.06 * product.demand)
    return _served(rng) | {"demand_sd": deviation, "lead_time_sd_days": delay}


def _poisson(rng: random.Random, product: Product) -> dict[str, object]:
    """A tenth of the volume, at ten times the price."""
    tiers = [
        dict(tier) | {"min_qty": round(tier.min_qty / 10), "price": round(10 * tier.price, 2)}
        for tier in product.tiers
    ]
    slow = {"demand": round(product.demand / 10), "good_fraction": 1, "tiers": tiers}
    dear = {key: round(10 * getattr(product, key), 1) for key in SHORTAGE_KEYS}
    return {**slow, **dear, **_served(rng), "demand_distribution": "poisson"}


_KEYS_OF: dict[str, Callable[[random.Random, Product], dict[str, object]]] = {
    "decay": _decaying,
    "random": _normal,
    "fuzzy": _fuzzy,
    "poisson": _poisson,
    "steady": lambda rng, product: {},
}
KINDS = (*_KEYS_OF, "mixed")
MIXED = ("decay", "random", "fuzzy", "poisson", "steady")  # another would change seeded problems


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

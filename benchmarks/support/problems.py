"""Harder relatives of generated problems."""

import random
from typing import Any

from eoqdeap import Problem, Product, Tier, generate, solve
from eoqdeap.model.variants import DEMANDS
from eoqdeap.study.generating import space_range
from eoqdeap.study.own_model import OwnModel


def scaled(problem: Problem, factor: int) -> Problem:
    """The same problem in quantities that are `factor` times as large."""

    def grow(product: Product) -> dict[str, object]:
        keys = product.model_dump()
        tiers = [tier | {"min_qty": tier["min_qty"] * factor} for tier in keys["tiers"]]
        amounts = (key for key in (*DEMANDS, "order_cost", "late_fee_per_year") if keys[key])
        return keys | {key: keys[key] * factor for key in amounts} | {"tiers": tiers}

    capacity = problem.capacity and problem.capacity * factor
    return problem.replace(products=list(map(grow, problem.products)), capacity=capacity)


def with_budget(problem: Problem) -> Problem:
    """The same problem with three quarters of the money that its best plan spends."""
    return problem.replace(budget=round(0.75 * solve(problem).plan.budget_used))


def with_limits(problem: Problem, count: int, seed: int) -> Problem:
    """With so many limits in place of its own, each at 70% of what the best plan would use."""
    rng = random.Random(seed)
    products = [
        dict(product) | {"data": {key: round(rng.uniform(0.5, 5), 2) for key in "abcd"}}
        for product in problem.products
    ]
    uses = ["a * order", "b * peak", "invoice", "c * stock", "d * order"][:count]
    limits = {f"limit {number}": f"sum({use}) <= 1e15" for number, use in enumerate(uses, 1)}
    problem = problem.replace(products=products, capacity=None, budget=None, limits=limits)
    for name, (used, _) in solve(problem).plan.limits.items():
        problem = problem.with_limit(name, round(0.7 * used, 1))
    return problem.replace()


def identical(size: int, seed: int, factor: int) -> Problem:
    """Copies of one product, under a capacity and a budget of 30 to 95% of what they would use."""
    rng, one = random.Random(seed), scaled(generate(1, seed), factor)
    twins = [dict(one.products[0]) | {"name": f"P{number}"} for number in range(size)]
    free = solve(one.replace(products=twins, capacity=None, budget=None)).plan
    return free.problem.replace(  # type: ignore[no-any-return]
        capacity=round(free.space_used * rng.uniform(0.3, 0.95), 1),
        budget=round(free.budget_used * rng.uniform(0.3, 0.95)),
    )


def varied(size: int, seed: int, kind: str = "steady") -> Problem:
    """A generated problem in which some products come in packs, and some take no backorders."""
    problem, rng = generate(size, seed, kind), random.Random(seed)
    products = [product.model_dump() for product in problem.products]
    for keys in products:
        keys["order_multiple"] = rng.choice([1, 1, 5, 12])
        if rng.random() < 0.25:
            keys["backorder_cost"] = keys["backorder_cost_per_year"] = None
    return problem.replace(products=products)


def catalogue(size: int, seed: int) -> Problem:
    """A wholesaler's products, in a warehouse with 60% of the room that they could spare."""
    rng = random.Random(seed)
    products = [_catalogue_entry(rng, f"SKU-{index}") for index in range(size)]
    problem = Problem(products=products, holding_rate=0.22, inflation=0.03)
    needed, wanted = space_range(problem)
    return problem.replace(capacity=round(needed + 0.6 * (wanted - needed)))


def _catalogue_entry(rng: random.Random, name: str) -> Product:
    demand = round(10 ** rng.uniform(0.5, 6.7))
    price = round(10 ** rng.uniform(1.5, 3) / demand**0.35 + 0.02, 2)
    order_cost = round(rng.uniform(20, 150))
    usual = (2 * order_cost * demand / (0.22 * price)) ** 0.5
    tiers, quantity = [Tier(price=price)], 0
    for _ in range(rng.randint(0, 4)):
        quantity += 1 + round(usual * rng.uniform(0.3, 2))
        lower = round(tiers[-1].price * rng.uniform(0.95, 0.995), 4)
        tiers.append(Tier(min_qty=quantity, price=lower))
    keys: dict[str, Any] = {
        "order_multiple": rng.choice([n for n in (1, 1, 6, 12, 24, 100) if n <= 1 + usual / 3]),
        "space": round(10 ** rng.uniform(-1, 0.5) / demand**0.25, 4),
        "lead_time_days": rng.randint(3, 60),
        rng.choice(["service_level", "fill_rate"]): rng.choice([0.9, 0.95, 0.98, 0.995]),
    }
    if demand < 200:
        keys["demand_distribution"] = "poisson"
    else:
        keys["demand_sd"] = round(demand * rng.uniform(0.02, 0.1), 1)
        keys["lead_time_sd_days"] = rng.choice([0, 0, 1, 3])
    return Product(name=name, demand=demand, order_cost=order_cost, tiers=tuple(tiers), **keys)


# Models of one's own, as an experiment file gives them.
OWN_MODELS = {
    "trucks": OwnModel(
        data={"truck_cost": 220, "payload": 900, "weight": [1, 10], "emission": [1, 9]},
        costs={
            "freight": "truck_cost * ceil(weight * order / payload)",
            "carbon": "0.04 * emission * stock * cycle",
        },
        limits={"emissions": "sum(emission * stock + 90 / cycle) <= 80%"},
    ),
    "limits": OwnModel(
        data={"weight": [1, 10]},
        limits={
            "orders": "sum(1 / cycle) <= 130%",
            "stock_value": "sum(price * stock) <= 55%",
            "weight": "sum(weight * order) <= 80%",
        },
    ),
    "credit": OwnModel(
        data={"term": [0.05, 0.3]},
        costs={
            "earned": "-0.08 * price * demand * where(cycle > term, term ** 2 / 2, "
            "cycle * (term - cycle / 2))",
            "charged": "0.11 * price * demand * max(cycle - term, 0) ** 2 / 2",
        },
    ),
    "steps": OwnModel(
        data={"cold": [-1, 1]},
        costs={
            "handling": "30 * sqrt(peak) + 20 * abs(order - 40 * floor(order / 40) - 15) "
            "+ 250 * (backorder > 25)"
        },
        limits={"cold": "sum((cold > 0) * space * peak) <= 60%"},
    ),
    "production": OwnModel(
        data={"rate": [2000, 6000]},
        costs={
            "holding": "holding_rate * price * max(good * (1 - demand / rate) - backorder, 0) ** 2 "
            "/ (2 * demand * (1 - demand / rate))",
            "shortage": "backorder_cost * short "
            "+ backorder_cost_per_year * backorder ** 2 / (2 * demand * (1 - demand / rate))",
        },
    ),
}


def from_suppliers(size: int, suppliers: int, seed: int, *, volume: float = 1) -> Problem:
    """Products of every law, from suppliers with four intervals each, without any limit."""
    rng, names = random.Random(seed), [f"S{number + 1}" for number in range(suppliers)]
    products = []
    for index in range(size):
        demand, price = round(volume * rng.uniform(100, 900)), rng.uniform(10, 90)
        spread = {"demand_sd": demand * rng.uniform(0.05, 0.3)}
        laws: list[dict[str, Any]] = [
            spread | {"service_level": 0.95},
            spread | {"demand_distribution": "gamma", "fill_rate": 0.97},
            {"demand": rng.randint(10, 60), "demand_distribution": "poisson", "fill_rate": 0.95},
            spread | {"lead_time_sd_days": 2, "backorder_cost": 4, "backorder_cost_per_year": 150},
            {},
        ]
        tiers = [
            {"min_qty": least, "price": round(price * share, 2)}
            for least, share in [(0, 1), (60, 0.985), (200, 0.97)][: rng.randint(1, 3)]
        ]
        keys = {
            "name": f"P{index + 1}", "supplier": names[index % suppliers], "demand": demand,
            "order_cost": rng.uniform(3, 23), "space": round(rng.uniform(0.5, 3), 2),
            "order_multiple": rng.choice([1, 1, 6, 10]), "tiers": tiers,
        }  # fmt: skip
        products.append(keys | rng.choice(laws))
    weekly = volume * 300 * size / suppliers  # about the value of a week's demand
    terms = {
        name: {
            "order_cost": rng.uniform(2, 15) * size / suppliers, "review_days": [7, 14, 28, 56],
            "lead_time_days": rng.choice([5, 14, 23]), "min_order_value": weekly / 4,
            "freight": rng.choice([0, 90]), "free_freight_from": weekly * rng.uniform(1, 4),
        }
        for name in names
    }  # fmt: skip
    return Problem(products=products, suppliers=terms, holding_rate=0.25)

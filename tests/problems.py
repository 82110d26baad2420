"""Problems for the tests: random ones that mix every feature, and brute force to solve them."""

import math
import random
from pathlib import Path

import numpy as np
from hypothesis import strategies

from eoqdeap import Evaluator
from eoqdeap.model.cost import column_cost
from eoqdeap.model.problem import Problem
from eoqdeap.model.records import pack

ROOT = Path(__file__).parent.parent
WAREHOUSE = ROOT / "configs" / "warehouse.toml"


def simple(settings=None, **keys):
    """One plain product, with these keys changed."""
    product = {
        "name": "Valve",
        "demand": 1200,
        "order_cost": 150,
        "holding_cost": 6,
        "tiers": [{"price": 30}],
    }
    return Problem(products=[product | keys], **(settings or {}))


def odd_product(rng, name, size):
    def sometimes(chance, value):
        return value if rng.random() < chance else None

    def money(high):
        return rng.choice([0, round(rng.uniform(0, high), 2), round(rng.uniform(0, high), 2)])

    quantity, price, tiers = rng.choice([0, 0, 1, size // 8]), round(rng.uniform(1, 30), 2), []
    with_grace = rng.random() < 0.7
    for index in range(rng.randint(1, 4)):
        days = rng.choice([0, 10, 30, 73, 146, 200]) if with_grace else None
        days = sometimes(0.7, days) if index else days
        tiers.append({"min_qty": quantity, "price": price, "grace_days": days})
        quantity += rng.randint(1, max(2, size // 3))
        price = round(price * rng.choice([0.5, 0.9, 0.97, 1, 1.15]), 2)
    return {
        "name": name,
        "demand": rng.choice([size, size * 0.73, round(rng.uniform(1, size), 1)])
        * (rng.random() > 0.05),
        "order_cost": money(2 * size),
        "space": rng.choice([0, 1, 2.5, round(rng.uniform(0.1, 5), 2)]),
        "good_fraction": rng.choice([1, 1, 0.55, 0.8, round(rng.uniform(0.5, 1), 2)]),
        "discount": rng.choice(["all-units", "incremental"]),
        "holding_cost": money(8),
        "holding_rate": sometimes(0.2, money(0.9)),
        "backorder_cost": sometimes(0.4, money(3)),
        "backorder_cost_per_year": sometimes(0.5, money(40)),
        "late_fee_per_year": sometimes(0.7, money(10 * size)),
        "min_order": rng.choice([1, 1, 1, size // 5]),
        "max_order": sometimes(0.2, size // 2 + 5),
        "order_multiple": rng.choice([1, 1, 1, 2, 5]),
        "tiers": tiers,
    }


def odd_problem(seed, products=3, size=24):
    """Rising prices, shrinking grace, zero costs, twins, deflation, and limits of any tightness."""
    rng = random.Random(seed)
    listed = [odd_product(rng, f"P{index}", size) for index in range(products)]
    if rng.random() < 0.2:
        listed[-1] = listed[0] | {"name": "twin"}
    problem = Problem(
        products=listed,
        inflation=rng.choice([0, 0, 0.08, -0.05, 1.5, -1.5]),
        holding_rate=rng.choice([0, 0.25, 0.4]),
        horizon=rng.choice([1, 0.25, 3]),
        max_cycle=rng.choice([1, 1, 0.5]),
        breaks=rng.choice(["inclusive", "exclusive"]),
    )
    space = sum(product.space * product.demand for product in problem.products)
    spend = sum(product.tiers[0].price * product.demand for product in problem.products)
    return problem.replace(
        capacity=round(rng.uniform(0.02, 0.4) * space + 1, 1) if rng.random() < 0.75 else None,
        budget=round(rng.uniform(0.1, 0.6) * spend + 1) if rng.random() < 0.5 else None,
    )


seeds = strategies.integers(0, 2**32)


def all_columns(problem, index):
    """Rows of cost, space, invoice, order and backorder."""
    record, product = pack(problem)[index], problem.products[index]
    return np.array(
        [
            (*column_cost(record, order, backorder), order, backorder)
            for order in problem.orders(index)
            for backorder in range(product.max_backorder(order) + 1)
        ]
    )


def options_of(problem, index):
    """For every column, a row of its cost and its use of each limit."""
    evaluator, product = Evaluator(problem), problem.products[index]
    priced = (
        evaluator.uses(index, order, backorder)
        for order in problem.orders(index)
        for backorder in range(product.min_backorder(), product.max_backorder(order) + 1)
    )
    return np.array([(cost, *uses) for cost, uses in priced])


def brute_force(problem):
    """The least cost of any feasible plan, or infinity."""
    limits = np.array([limit.amount for limit in problem.all_limits]) * (1 + 1e-12) + 1e-9
    *others, last = (options_of(problem, index) for index in range(len(problem.products)))
    plans = np.zeros((1, 1 + len(limits)))
    for options in others:
        plans = (plans[:, None] + options).reshape(-1, 1 + len(limits))
        plans = plans[(plans[:, 1:] <= limits).all(axis=1)]
    few, many = sorted((plans, last), key=len)  # every pair is tried, in the shorter loop
    costs, uses = many[:, 0], many[:, 1:].T.copy()
    fitting = ((row[0], (uses + row[1:, None] <= limits[:, None]).all(axis=0)) for row in few)
    return min(
        (cost + costs[fits].min(initial=math.inf) for cost, fits in fitting), default=math.inf
    )


def with_products(problem, change):
    """A copy in which `change` has turned each product's keys into new ones."""
    return problem.replace(products=[change(p.model_dump()) for p in problem.products])

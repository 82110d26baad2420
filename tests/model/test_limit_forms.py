"""Limits of the built-in model from below, with negative terms, and for each product."""

import math
import random
import re

import numpy as np
import pytest
from hypothesis import given

import eoqdeap
from eoqdeap import Evaluator, InfeasibleError, InputError, Plan, generate, solve
from tests.formulas import random_columns
from tests.lengths import examples
from tests.problems import odd_problem, seeds

# Each with a product's excess in plain Python, for the amount c and n products with a demand.
FORMS = {
    "sum(order) >= {}": lambda q, b, c, n: c / n - q,
    "{} <= sum(order) / 2 + 1": lambda q, b, c, n: (c - 1) / n - q / 2,
    "sum(backorder - order) <= -{}": lambda q, b, c, n: b - q + c / n,
    "2 * sum(backorder) <= sum(order) - {}": lambda q, b, c, n: 2 * b - q + c / n,
    "-sum(backorder) >= sum(1) - {}": lambda q, b, c, n: b + 1 - c / n,
    "sum(order - 9) <= {}": lambda q, b, c, n: q - 9 - c / n,
    "order + backorder <= {}": lambda q, b, c, n: max(q + b - c, 0),
    "{} / 4 <= order": lambda q, b, c, n: max(c / 4 - q, 0),
}


@examples(120)
@given(seeds)
def test_plan_bound_and_search_agree_with_brute_force(seed):
    rng = random.Random(seed)
    free = odd_problem(seed, products=2, size=16).replace(capacity=None, budget=None)
    forms = {form: rng.randint(0, 20) + 0.25 for form in rng.sample(list(FORMS), rng.randint(1, 2))}
    stocked = [index for index, product in enumerate(free.products) if product.demand]
    if not stocked:
        return
    problem = free.replace(limits={f"l{n}": f.format(c) for n, (f, c) in enumerate(forms.items())})
    evaluator, plans = Evaluator(free), np.zeros((1, 1 + len(forms)))
    for index in stocked:
        product = free.products[index]
        options = [
            [
                evaluator.uses(index, q, b)[0],
                *(FORMS[f](q, b, c, len(stocked)) for f, c in forms.items()),
            ]
            for q in free.orders(index)
            for b in range(product.min_backorder(), product.max_backorder(q) + 1)
        ]
        plans = (plans[:, None] + np.array(options)).reshape(-1, plans.shape[1])
    best = plans[(plans[:, 1:] <= 1e-9).all(axis=1), 0].min(initial=math.inf)

    columns = random_columns(free, seed)
    excesses = [
        sum(FORMS[f](*columns[i], c, len(stocked)) for i in stocked) for f, c in forms.items()
    ]
    assert Plan.price(problem, columns).feasible == (max(excesses) <= 1e-9)
    if best == math.inf:
        with pytest.raises(InfeasibleError, match=r"too \w+ by"):
            solve(problem)
        return
    found = solve(problem)
    assert found.is_proven and found.cost == pytest.approx(best, rel=1e-7)
    assert found.lower_bound <= best * (1 + 1e-13)


def floored(size=8):
    problem = generate(size, seed=3).replace(capacity=None)
    floor = round(1.3 * sum(order for order, _ in solve(problem).plan.columns))
    limits = {"floor": f"sum(order) >= {floor}", "served": "sum(short) <= 0.2 * sum(demand)"}
    return problem.replace(limits=limits | {"most": "order <= 0.6 * demand"}), floor


def test_they_are_shown_as_they_are_written(cli):
    problem, floor = floored()
    eoqdeap.save_problem(problem, "p.toml")
    best, demand = solve(problem), sum(product.demand for product in problem.products)
    orders = [order for order, _ in best.plan.columns]
    assert best.plan.limits["floor"] == (pytest.approx(sum(orders)), floor)
    assert best.plan.limits["served"][1] == pytest.approx(0.2 * demand)
    assert [row["floor_used"] for row in best.plan.records()] == pytest.approx(orders)
    assert [its["sense"] for its in best.limits] == [">=", "<=", "<="]
    printed = " ".join(cli("solve", "p.toml", "--out", "p.xlsx", "--plot", "p.svg").stdout.split())
    assert f"where the limit is at least {floor:,}. One unit less is worth about" in printed
    assert "Most: every product keeps it." in printed
    broken = eoqdeap.cost(problem, [(1, 0)] * 7 + [(int(problem.products[7].demand), 0)]).plan
    assert re.search("floor: the plan has .* too little.*most is missed by", str(broken.violations))


def test_a_floor_is_swept_and_its_worth_is_the_slope():
    problem, floor = floored(60)
    problem = problem.with_limit("served", 1e9)
    swept = eoqdeap.sweep(problem, "floor", [floor - 200, floor + 200])
    assert [its.plan.limits["floor"][1] for its in swept.solutions] == swept.values
    slope = (swept.costs[1] - swept.costs[0]) / 400
    assert solve(problem).limits[0]["value"] == pytest.approx(slope, rel=0.1)
    problem = floored()[0]
    served = eoqdeap.sweep(problem, "served", [2], factor=True).solutions[0].plan.limits["served"]
    assert served[1] == pytest.approx(2 * solve(problem).plan.limits["served"][1])
    with pytest.raises(InputError, match="holds for each product"):
        eoqdeap.sweep(problem, "most", [1, 2])


def test_a_floor_that_cannot_be_reached_says_by_how_much():
    problem = generate(3, seed=1).replace(capacity=None)
    most = sum(problem.orders(index)[-1] for index in range(3))
    with pytest.raises(InfeasibleError, match=f"more than {most:,} of a. So a .* too large by 50$"):
        solve(problem.replace(limits={"a": f"sum(order) >= {most + 50}"}))


@pytest.mark.parametrize(
    ("preset", "gap"), [("memetic", 1e-2), ("ga", 0.1), ("sa", 0.1), ("de", 0.1)]
)
def test_metaheuristics_keep_them(preset, gap):
    found = solve(floored()[0], preset, evaluations=10_000)
    assert found.plan.feasible and found.gap <= gap

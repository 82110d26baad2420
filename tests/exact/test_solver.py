import dataclasses
import math
import random
from contextlib import suppress

import pytest
from hypothesis import given

from benchmarks.support.problems import identical, scaled, with_budget
from eoqdeap import InfeasibleError, Plan, Problem, generate, solve
from eoqdeap.exact import scan, tree, twins
from eoqdeap.exact.built_in import part
from eoqdeap.exact.solver import prove
from tests.lengths import examples
from tests.problems import brute_force, odd_problem, seeds, simple, with_products


def assert_proven(problem):
    proof = prove(problem)
    plan = Plan.price(problem, proof.columns)
    assert plan.feasible
    assert plan.cost == pytest.approx(proof.cost, rel=1e-12)
    assert proof.cost * (1 - 1e-7) <= proof.lower_bound <= plan.cost
    return proof


def assert_matches_brute_force(problem):
    optimum = brute_force(problem)
    if optimum == math.inf:
        with pytest.raises(InfeasibleError, match="too small by"):
            prove(problem)
    else:
        assert assert_proven(problem).lower_bound <= optimum * (1 + 1e-13)


@pytest.mark.parametrize(("products", "size"), [(1, 150), (2, 50), (3, 20)])
@examples(150)
@given(seed=seeds)
def test_plan_and_bound_agree_with_brute_force(products, size, seed):
    assert_matches_brute_force(odd_problem(seed, products, size))


@given(seeds)
def test_branching_alone_agrees_with_brute_force(seed):
    """Tiny problems never outgrow the knapsack, so here it is given hardly any room."""
    with pytest.MonkeyPatch.context() as patch:
        for name in ("FIRST_WIDTH", "MOST_WIDTH", "ROUNDING_WIDTH", "POLISH_WIDTH"):
            patch.setattr(tree, name, 1)
        assert_matches_brute_force(odd_problem(seed, 3, 20))


def tiers(*pairs):
    return [{"min_qty": quantity, "price": price} for quantity, price in pairs]


SNYDER = {"demand": 1300, "order_cost": 8}
SNYDER_BREAKS = SNYDER | {"holding_rate": 0.3, "tiers": tiers((0, 0.75), (400, 0.72), (800, 0.68))}
SNYDER_PLAIN = SNYDER | {"holding_cost": 0.225, "tiers": tiers((0, 1))}


@pytest.mark.parametrize(
    ("keys", "published_order", "published_cost"),
    [
        pytest.param(SNYDER_PLAIN, 304.05, 1368.41, id="Snyder and Shen, example 3.1"),
        pytest.param(SNYDER_BREAKS, 800, 978.60, id="Snyder and Shen, example 3.6"),
        pytest.param(
            SNYDER_BREAKS | {"discount": "incremental"},
            304.05,
            1043.41,
            id="Snyder and Shen, example 3.7",
        ),
        pytest.param(
            SNYDER_PLAIN | {"backorder_cost_per_year": 5},
            310.81,
            1366.92,
            id="Snyder and Shen, example 3.8",
        ),
        pytest.param(
            {
                "demand": 68437.5,
                "order_cost": 20,
                "holding_cost": 7.3,
                "tiers": tiers((0, 3), (1000, 2.5)),
            },
            1000,
            176112.50,
            id="Taha, example 13.3-2",
        ),
        pytest.param(
            {
                "demand": 600,
                "order_cost": 8,
                "holding_rate": 0.2,
                "tiers": tiers((0, 0.3), (500, 0.29), (1000, 0.28)),
            },
            500,
            198.10,
            id="Nahmias, trash bags",
        ),
    ],
)
def test_textbook_answers(keys, published_order, published_cost):
    proof = assert_proven(simple({"max_cycle": 3}, **{"holding_cost": 0} | keys))
    assert proof.columns[0][0] == pytest.approx(published_order, abs=1)
    assert proof.cost == pytest.approx(published_cost, abs=0.005)


def plain_products(rows):
    keys = ("demand", "order_cost", "holding_cost", "space")
    return [
        {"name": f"P{index}", "tiers": tiers((0, 1)), **dict(zip(keys, row, strict=True))}
        for index, row in enumerate(rows)
    ]


def test_the_mo_books_shared_warehouse():
    """Postek and others, Hands-On Mathematical Optimization with Python: its orders are real."""
    rows = [(1300, 200, 1, 3), (700, 250, 2.8, 8), (500, 200, 1.2, 5), (2000, 180, 0.8, 3)]
    proof = assert_proven(Problem(products=plain_products(rows), capacity=4000, max_cycle=3))
    assert [order for order, _ in proof.columns] == pytest.approx([306.2, 153.2, 151, 367], abs=2)
    assert proof.cost == pytest.approx(8739.765347)


def test_equal_sizes_do_not_explode():
    rng = random.Random(1)
    rows = [(rng.randint(500, 5000), rng.randint(100, 500), 1, 7.37) for _ in range(30)]
    assert assert_proven(Problem(products=plain_products(rows), capacity=60_000)).evaluations < 5000


def test_identical_products_do_not_explode():
    one = scaled(generate(1, seed=2), 100)
    copies = [dict(one.products[0]) | {"name": f"P{index}"} for index in range(40)]
    assert_proven(one.replace(products=copies, capacity=40 * one.capacity))


def test_nearly_equal_sizes_do_not_explode():
    rng = random.Random(1)
    sizes = (round(7.37 + rng.uniform(0, 0.01), 5) for _ in range(30))
    rows = [(rng.randint(50_000, 500_000), rng.randint(10_000, 50_000), 1, size) for size in sizes]
    assert_proven(Problem(products=plain_products(rows), capacity=6_000_000))


def test_identical_products_under_two_limits_do_not_explode():
    one = scaled(generate(1, seed=2), 100)
    copies = [dict(one.products[0]) | {"name": f"P{index}"} for index in range(20)]
    assert_proven(with_budget(one.replace(products=copies, capacity=20 * one.capacity)))


def test_effort_does_not_follow_the_quantities():
    problem = generate(50, seed=1)
    small, large = (assert_proven(scaled(problem, factor)).evaluations for factor in (1, 10_000))
    assert large < 30 * small


@pytest.mark.parametrize("factor", [1, 100])
def test_both_limits_bind(factor):
    proof = assert_proven(with_budget(scaled(generate(15, seed=3), factor)))
    assert proof.values["capacity"] > 0
    assert proof.values["budget"] > 0


def test_the_value_of_space_is_the_yearly_slope_of_the_optimum():
    problem = generate(40, seed=1).replace(horizon=2)
    tighter, looser = (prove(problem.replace(capacity=problem.capacity + d)) for d in (-100, 100))
    slope = (tighter.cost - looser.cost) / 200 / 2
    assert prove(problem).values["capacity"] == pytest.approx(slope, rel=0.05)


def test_at_the_time_limit_the_plan_is_feasible_and_the_gap_honest(caplog):
    problem = generate(30, seed=1)
    hurried = solve(problem, seconds=1e-6)
    assert hurried.plan.feasible
    assert hurried.lower_bound <= solve(problem).cost < hurried.cost
    assert "still open" in caplog.text


def test_a_limit_that_is_just_enough_is_met_and_less_is_refused():
    problem = simple({"capacity": 0.3}, space=0.1, min_order=3)
    assert prove(problem).columns == [(3, 0)]
    with pytest.raises(InfeasibleError, match=r"capacity 0\.25 is too small by 0\.05"):
        prove(problem.replace(capacity=0.25))
    with pytest.raises(InfeasibleError, match="budget 80 is too small by 10"):
        prove(problem.replace(budget=80))


def test_limits_that_clash_are_told_apart_from_one_too_small():
    # The small order needs little space, and the large one little money.
    problem = simple(space=1, tiers=tiers((10, 100), (20, 1))).replace(capacity=15, budget=500)
    with pytest.raises(InfeasibleError, match=r"not together.* budget 500 is too small by 500"):
        prove(problem)


def test_a_problem_that_costs_nothing():
    free = {
        "order_cost": 0,
        "backorder_cost": 0,
        "backorder_cost_per_year": 0,
        "tiers": tiers((0, 0)),
    }
    assert assert_proven(with_products(generate(4), lambda keys: keys | free)).cost == 0


@pytest.mark.parametrize("kind", ["steady", "mixed"])
def test_threads_change_no_proof(kind, monkeypatch):
    problem, proofs = generate(40, 1, kind), []
    monkeypatch.setattr(part, "PLAIN_PER_THREAD", 5)
    monkeypatch.setattr(part, "PER_THREAD", 5)
    for threads in (1, 3):
        monkeypatch.setattr(scan, "spare_threads", lambda threads=threads: threads)
        proofs.append(dataclasses.replace(prove(problem), seconds=0))
    assert proofs[0] == proofs[1]


@pytest.mark.parametrize(("seed", "factor"), [(4, 10), (19, 100), (21, 10)])
def test_identical_products_under_two_tight_limits_take_a_narrow_knapsack(
    seed, factor, monkeypatch
):
    monkeypatch.setattr(tree, "MOST_WIDTH", 8_000)
    assert_proven(identical(40, seed, factor))


@examples(60)
@given(seeds)
def test_what_is_ruled_out_for_twins_holds_no_better_plan(seed):
    rng = random.Random(seed)
    kinds = odd_problem(seed, products=2, size=25).products[: rng.randint(1, 2)]
    products = [dict(kinds[number % len(kinds)]) | {"name": f"P{number}"} for number in range(9)]
    free = solve(Problem(products=products, holding_rate=0.2, horizon=1)).plan
    uses = {"capacity": free.space_used, "budget": free.budget_used}
    problem = free.problem.replace(
        **{k: round(v * rng.uniform(0.6, 1), 1) or None for k, v in uses.items()}
    )
    with suppress(InfeasibleError), pytest.MonkeyPatch.context() as patch:
        thinned = prove(problem, gap=1e-10)
        patch.setattr(twins, "LEAST_TWINS", 99)
        assert thinned.cost == pytest.approx(prove(problem, gap=1e-10).cost, rel=1e-9)

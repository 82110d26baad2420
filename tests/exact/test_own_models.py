import math
import random

import numpy as np
import pytest
from hypothesis import given

from benchmarks.support.problems import OWN_MODELS, catalogue, scaled, varied
from eoqdeap import Evaluator, InfeasibleError, InputError, Plan, generate, solve
from eoqdeap.exact import tree
from eoqdeap.exact.built_in.boxes import lowest
from eoqdeap.exact.built_in.enclosure import Box, bounding_programs, enclose_box, form_registers
from eoqdeap.exact.built_in.pieces import backorders_in, piece_from
from eoqdeap.exact.solver import check_formulas, prove
from eoqdeap.model.generator import KINDS
from tests.demand import mixed_problem, with_kinds
from tests.formulas import SHAPES, WILD, own_problem, random_formula, with_data
from tests.lengths import examples
from tests.problems import brute_force, odd_problem, options_of, seeds, simple


def assert_matches_brute_force(problem):
    optimum = brute_force(problem)
    if optimum == math.inf:
        with pytest.raises(InfeasibleError, match="too small by"):
            prove(problem)
        return
    proof = prove(problem)
    plan = Plan.price(problem, proof.columns)
    assert plan.feasible
    assert plan.cost == pytest.approx(proof.cost, rel=1e-11, abs=1e-9)
    assert proof.cost - 1e-7 * abs(proof.cost) - 1e-9 <= proof.lower_bound
    assert proof.lower_bound <= optimum + 1e-13 * abs(optimum)


@pytest.mark.parametrize(("products", "size"), [(1, 150), (2, 50), (3, 20)])
@examples(80)
@given(seed=seeds)
def test_plan_and_bound_agree_with_brute_force(products, size, seed):
    assert_matches_brute_force(own_problem(seed, products, size))


@pytest.mark.parametrize(("products", "size"), [(1, 200), (2, 30), (3, 8)])
@examples(80)
@given(seed=seeds)
def test_so_they_do_with_every_kind_of_demand(products, size, seed):
    assert_matches_brute_force(mixed_problem(seed, products, size))


@examples(50)
@given(seeds)
def test_branching_alone_agrees_with_brute_force(seed):
    with pytest.MonkeyPatch.context() as patch:
        for name in ("FIRST_WIDTH", "MOST_WIDTH", "ROUNDING_WIDTH", "POLISH_WIDTH"):
            patch.setattr(tree, name, 1)
        assert_matches_brute_force(own_problem(seed, 3, 20))


def wild_problem(seed, size):
    rng = random.Random(seed)
    problem = with_data(odd_problem(seed, products=1, size=size), rng)
    problem = with_kinds(problem, seed) if seed % 3 else problem
    costs = {rng.choice(["extra", "purchase"]): random_formula(rng, 3, SHAPES + WILD)}
    return problem.replace(costs=costs, capacity=None, budget=None), rng


@examples(600)
@given(seeds)
def test_no_column_of_a_box_is_outside_its_enclosure(seed):
    size = 3000 if seed % 2 else 60
    problem, rng = wild_problem(seed, size)
    evaluator, orders = Evaluator(problem), problem.orders(0)
    product, program = evaluator.products[0], bounding_programs(problem)[0]
    region = np.array([0, orders[-1], -1, np.inf])
    for _ in range(12 if orders[0] else 0):
        piece = piece_from(product, region, rng.choice(orders), rng.randint(0, product["cases"]))
        span = range(piece.first, piece.last + 1, orders.step)[: rng.choice([1, 4, 15, size])]
        if not span or (ends := backorders_in(product, piece, rng.choice(span)))[0] > ends[1]:
            continue
        least = rng.choice([ends[0], ends[1], rng.randint(*ends)])
        box = Box(span[0], span[-1], least, least + rng.choice([0, 3, 15, size]))
        cost = enclose_box(product, program, piece, box, form_registers(program))
        bound, *_ = lowest(product, piece, box, cost)
        for order in {span[0], span[-1], *rng.choices(span, k=8)}:
            low, high = backorders_in(product, piece, order)
            depths = range(
                max(low, box.least),
                min(high, box.most, problem.products[0].max_backorder(order)) + 1,
            )
            for backorder in {*depths[:1], *depths[-1:], *rng.sample(depths, min(len(depths), 4))}:
                value, *_ = evaluator.column(0, order, backorder)
                if math.isnan(value):
                    assert cost.doubt
                else:
                    assert bound <= value <= cost.high + 1e-13 * abs(value)


@examples(200)
@given(seeds)
def test_a_formula_is_refused_if_and_only_if_some_column_has_no_value(seed):
    problem, _ = wild_problem(seed, 80)
    if np.isnan(options_of(problem, 0)).any():
        with pytest.raises(InputError, match=r"product '\w+', at order \d+ and backorder -?\d+"):
            check_formulas(problem)
    else:
        assert_matches_brute_force(problem)


@pytest.mark.parametrize("model", OWN_MODELS)
def test_a_papers_model_is_proven_and_the_memetic_comes_close(model):
    run = solve(OWN_MODELS[model].put_on(varied(7, 4), 4), "memetic")
    assert run.proof.cost - run.lower_bound <= 1e-7 * run.proof.cost
    assert run.gap < 1e-4


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_is_proven_and_every_preset_keeps_its_rules(kind):
    problem = varied(5, 4, kind)
    assert solve(problem).gap <= 1e-7
    assert solve(problem, "memetic").gap < 1e-4
    for preset in ("ga", "ga-sa"):
        assert solve(problem, preset, generations=20).plan.feasible


@pytest.mark.parametrize(
    "keys",
    [
        {"demand": 5e5, "demand_distribution": "poisson", "late_fee_per_year": 0}
        | {"backorder_cost_per_year": 40, "tiers": [{"price": 50, "grace_days": 0}]},
        {"demand": 9.5e8, "demand_sd": 5e8, "fill_rate": 0.5, "holding_cost": 0.003},
    ],
    ids=["no column is on time", "tiny orders have loose bounds"],
)
def test_large_random_demand_is_proven(keys):
    problem = simple({"capacity": 1e9}, lead_time_days=17, space=1, backorder_cost=4, **keys)
    assert solve(problem).gap <= 1e-7


def test_a_small_catalogue_is_proven():
    solution = solve(catalogue(60, 1))
    assert solution.gap <= 1e-7
    for product, line in zip(solution.plan.problem.products, solution.plan.lines, strict=True):
        assert line.service_level >= (product.service_level or 0)
        assert line.fill_rate >= (product.fill_rate or 0) - 1e-12


def test_effort_does_not_follow_the_quantities():
    problems = (OWN_MODELS["trucks"].put_on(scaled(generate(6), times), 1) for times in (1, 100))
    small, large = (prove(problem).evaluations for problem in problems)
    assert large < 30 * small


def test_at_the_time_limit_the_gap_is_honest():
    problem = OWN_MODELS["steps"].put_on(generate(30), 1)
    hurried = prove(problem, seconds=1e-6)
    assert Plan.price(problem, hurried.columns).feasible
    assert hurried.lower_bound < prove(problem).cost < hurried.cost


def test_the_economic_production_quantity():
    """Its closed form: Q = sqrt(2 A D / (h (1 - D / rate)))."""
    holding = "holding_cost * good ** 2 * (1 - demand / rate) / (2 * demand)"
    problem = simple({"costs": {"holding": holding}}, data={"rate": 3600})
    assert prove(problem).columns == [(300, 0)]


def test_of_many_limits_the_two_that_clash_are_named():
    limits = {
        "few": "sum(1 / cycle) <= 4",
        "loose": "sum(invoice) <= 1e6",
        "small": "sum(order) <= 200",
    }
    with pytest.raises(InfeasibleError, match=r": few and small can each .* too small by 100$"):
        prove(simple({"limits": limits}))

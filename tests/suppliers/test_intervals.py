"""Suppliers' order days: what they cost, and that the choice among them is proven."""

import itertools
import math
import random

import numpy as np
import pytest
from hypothesis import given
from scipy import special

from benchmarks.support.problems import from_suppliers
from eoqdeap import InfeasibleError, InputError, Plan, Problem, cost, load_problem, solve, sweep
from eoqdeap.core.formulas.special import gamma_loss
from eoqdeap.exact.solver import prove
from tests.demand import REVIEWABLE, with_kinds
from tests.formulas import own_problem
from tests.lengths import examples
from tests.problems import ROOT, brute_force, odd_problem, seeds, simple

WHOLESALER = ROOT / "configs" / "wholesaler.toml"


def supplied(settings=None, terms=None, **keys):
    """One product, whose demand is worth 100 a day."""
    settings = {"suppliers": {"Alder": {"order_cost": 60} | (terms or {})}} | (settings or {})
    return simple(settings, supplier="Alder", demand=3650, tiers=[{"price": 10}], **keys)


def odd_suppliers(seed, products, size):
    """With formulas half the time, and limits near what the best plan without them uses."""
    rng = random.Random(seed)
    problem = (own_problem if seed % 2 else odd_problem)(seed, products, size)
    problem = with_kinds(problem, seed, REVIEWABLE)
    terms = {
        name: {
            "order_cost": rng.choice([0, 2, 20]),
            "review_days": rng.sample([7, 30, 60, 120], rng.randint(1, 3)),
            "min_order_value": rng.choice([0, 0, 30]),
            "freight": rng.choice([0, 9]),
            "free_freight_from": rng.choice([None, 40]),
        }
        for name in "ABC"
    }
    listed = [dict(its) | {"supplier": rng.choice("AABBCD")} for its in problem.products]
    problem = free = problem.replace(products=listed, suppliers=terms)
    for limit in problem.all_limits:
        free = free.with_limit(limit.name, None)
    for name, (used, _) in Plan.price(problem, prove(free).columns).limits.items():
        problem = problem.with_limit(name, float(f"{used * rng.uniform(0.6, 1.1) + 0.01:.4g}"))
    return problem.replace()


def at_every_choice(problem):
    choices = problem.choices
    for days in itertools.product(*choices.values()):
        yield problem.at_intervals(dict(zip(choices, days, strict=True)))


def proven_cost(problem):
    try:
        return prove(problem, gap=1e-10).cost
    except InfeasibleError:
        return math.inf


@pytest.mark.parametrize(
    ("products", "size", "least"), [(2, 16, brute_force), (3, 6, brute_force), (7, 60, proven_cost)]
)
@examples(60)
@given(seed=seeds)
def test_the_proof_agrees_with_trying_every_choice(products, size, least, seed):
    problem = odd_suppliers(seed, products, size)
    optimum = min(map(least, at_every_choice(problem)))
    if optimum == math.inf:
        with pytest.raises(InfeasibleError):
            prove(problem)
        return
    proof = prove(problem)
    plan = Plan.price(problem, proof.columns)
    assert plan.feasible
    assert plan.cost == pytest.approx(proof.cost, rel=1e-10, abs=1e-9)
    assert proof.cost - 1e-7 * abs(proof.cost) - 1e-9 <= proof.lower_bound
    assert proof.lower_bound <= optimum + 1e-12 * abs(optimum)


def test_a_tight_warehouse_shortens_the_intervals():
    problem = from_suppliers(60, 12, seed=1)
    free = solve(problem).plan
    tight = solve(problem.replace(capacity=0.6 * free.space_used))
    assert tight.is_proven and tight.limits[0]["value"] > 0
    assert sum(tight.plan.intervals.values()) < 0.8 * sum(free.intervals.values())


@pytest.mark.parametrize("law", ["normal", "gamma"])
def test_a_huge_demand_is_proven_without_listing_its_orders(law):
    keys = {"demand": 5e6, "demand_sd": 7e5, "fill_rate": 0.97, "demand_distribution": law}
    best = solve(simple(review_days=7, lead_time_days=14, **keys))
    assert best.is_proven and best.evaluations < 50_000


def test_the_example_saves_over_weekly_orders():
    chosen, weekly = (solve(load_problem(WHOLESALER, **keys)) for keys in ({}, {"review_days": 7}))
    assert chosen.plan.intervals == {"Valve works": 28, "Seal supply": 56, "Pump import": 14}
    for best in (chosen, weekly):
        assert best.is_proven and f"{best.cost:,.0f}" in WHOLESALER.read_text()


@pytest.mark.parametrize(
    ("terms", "allowed"),
    [
        ({}, (7, 14, 28)),
        ({"min_order_value": 1400}, (14, 28)),
        ({"min_order_value": 1400.01}, (28,)),
        ({"min_order_value": 9000}, (28,)),
    ],
)
def test_an_interval_is_allowed_if_its_mean_order_reaches_the_minimum(terms, allowed):
    assert supplied(terms=terms | {"review_days": [28, 7, 14]}).intervals == {"Alder": allowed}


@pytest.mark.parametrize(
    ("terms", "settings", "expected"),
    [
        ({}, {}, 60 * 5),
        ({"freight": 9}, {"horizon": 2}, 69 * 10),
        ({"freight": 9, "free_freight_from": 7300}, {}, 60 * 5),
        ({"freight": 9, "free_freight_from": 7301}, {}, 69 * 5),
        ({}, {"inflation": 0.1}, sum(60 * math.exp(0.02 * order) for order in range(5))),
    ],
)
def test_a_supplier_costs_its_orders_and_their_freight(terms, settings, expected):
    plan = Plan.price(supplied(settings, terms | {"review_days": 73}), [(10, 0)])
    assert plan.suppliers == [{"name": "Alder", "review_days": 73, "cost": pytest.approx(expected)}]
    assert plan.cost == pytest.approx(plan.lines[0].cost + expected) == sum(plan.costs)


def test_a_supplier_without_order_days_changes_no_plan():
    plain = simple(demand=3650, tiers=[{"price": 10}])
    problem = supplied(terms={"freight": 90, "min_order_value": 1e5})
    assert (solve(problem).cost, problem.digest()) == (solve(plain).cost, plain.digest())
    assert supplied(terms={"review_days": 7}).digest() != plain.digest()


def test_products_take_what_they_lack_from_their_supplier():
    products = [
        {"name": "Bare", "supplier": "A", "demand": 9, "price": 1},
        {
            "name": "Own",
            "supplier": "A",
            "demand": 9,
            "price": 1,
            "order_cost": 2,
            "lead_time_days": 0,
        },
        {"name": "Any day", "supplier": "B", "demand": 9, "price": 1},
    ]
    terms = {"A": {"order_cost": 60, "lead_time_days": 5, "review_days": 7}, "B": {"order_cost": 8}}
    problem = Problem(products=products, suppliers=terms)
    assert [(p.order_cost, p.lead_time_days) for p in problem.products] == [
        (0, 5),
        (2, 0),
        (8, None),
    ]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"decay_rate": 0.3}, "review_days does not combine with decay_rate"),
        ({"demand_high": 5000}, "review_days does not combine with demand_low and demand_high"),
        ({"demand_distribution": "gamma", "lead_time_sd_days": 2}, "needs lead_time_days"),
    ],
)
def test_what_cannot_have_order_days_is_refused_by_name(keys, cause):
    with pytest.raises(ValueError, match=cause):
        simple(review_days=7, **keys)
    with pytest.raises(ValueError, match=cause):
        supplied(terms={"review_days": [7, 14]}, **keys)


def test_a_given_plan_must_say_its_intervals():
    problem = supplied(terms={"review_days": [7, 14]})
    with pytest.raises(InputError, match=r"review_days\[Alder\]"):
        cost(problem, [(10, 0)])
    daily = cost(problem, {"order": [10], "backorder": [0], "review_days[Alder]": 1})
    assert daily.plan.supplier_costs == {"Alder": pytest.approx(60 * 365)}
    assert daily.plan.faults == ["Alder: review_days is 1, where 7, 14 is allowed"]


def test_a_target_that_no_allowed_stock_meets_is_told():
    keys = {"demand_distribution": "gamma", "demand_sd": 9000, "review_days": 1, "max_order": 1}
    best = solve(simple(demand=100, fill_rate=0.99, **keys))
    assert best.plan.lines[0].fill_rate < 0.99
    assert "misses the target" in best.warnings[0]


@pytest.mark.parametrize("shape", [1e-4, 0.3, 1, 7.5, 20, 900, 9999, 10_001, 1e6, 1e9])
def test_the_gamma_tail_agrees_with_scipys(shape):
    points = np.append(shape + math.sqrt(shape) * np.linspace(-4, 4, 33), [shape + 2, shape + 30])
    for point in points[points > 0].tolist():
        expected = special.gammaincc(shape, point)
        assert gamma_loss(point, shape, 0) == pytest.approx(expected, rel=1e-10, abs=1e-14)


@pytest.mark.parametrize(
    ("keys", "told"),
    [
        ({"shelf_life_days": 27}, ["shelf_life_days"]),
        ({"max_order": 290, "order_multiple": 25}, ["max_order"]),
        ({"shelf_life_days": 28, "max_order": 280}, []),
    ],
)
def test_an_interval_that_a_line_cannot_cover_is_told(keys, told):
    warnings = solve(supplied(terms={"review_days": 28}, **keys)).warnings
    about_intervals = " ".join(text for text in warnings if "shorter review_days" in text)
    assert [key for key in ("shelf_life_days", "max_order") if key in about_intervals] == told


def test_a_suppliers_terms_can_be_swept():
    by_hand = [solve(load_problem(WHOLESALER, review_days=days)).cost for days in (7, 28)]
    assert [its.cost for its in sweep(WHOLESALER, "review_days", [7, 28]).solutions] == by_hand
    problem = supplied(terms={"review_days": 10})
    base, doubled = sweep(problem, "suppliers.order_cost", [1, 2]).solutions
    assert doubled.cost - base.cost == pytest.approx(60 * 36.5)
    with pytest.raises(InputError, match="no supplier with review_days has a freight"):
        sweep(problem, "freight", [1, 2])


def test_a_sweep_shows_an_interval_that_is_no_longer_a_choice():
    problem = supplied(terms={"review_days": [7, 28], "min_order_value": 500})
    swept = sweep(problem, "demand", [0.5, 1])
    assert [len(its.plan.problem.choices) for its in swept.solutions] == [0, 1]
    assert swept.table().headings[4] == "review_days[Alder]"
    assert swept.records()[0]["review_days[Alder]"] == 28

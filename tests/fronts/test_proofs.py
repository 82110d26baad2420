"""Proven fronts, against every plan of small models."""

import itertools
import math
import random

import numpy as np
import pytest
from hypothesis import assume, given

import eoqdeap
from eoqdeap import InfeasibleError, InputError, WholeModel
from eoqdeap.exact.whole import decomposition
from eoqdeap.problems import minimised
from tests.formulas import own_problem, random_formula
from tests.fronts.pareto import area, beats, front_of, is_among
from tests.lengths import slowly
from tests.models import OF_SUMS, TERMS, every_plan, limited_model, reference
from tests.problems import options_of, seeds, with_products


def with_objectives(seed, count):
    rng, model = random.Random(seed), limited_model(seed)
    sections = {"minimize": dict(model.minimize), "maximize": dict(model.maximize)}
    for number in range(1, count):
        sums = (f"sum({' + '.join(rng.sample(TERMS, 2))})" for _ in range(2))
        sections[rng.choice(list(sections))][f"f{number}"] = rng.choice(OF_SUMS).format(*sums)
    return model.replace(**sections)


def listed(model):
    alone = (
        model.replace(**{"minimize": {}, "maximize": {}, its.section: {its.name: its.text}})
        for its in model.objectives
    )
    costs = list(map(reference, alone))
    points = ([cost(plan) for cost in costs] for plan in every_plan(model))
    return front_of(point for point in points if math.inf not in point)


def missed(front, true):
    """As a share of the hypervolume. The listed values are rounded, and so are the front's here."""
    corner = front.scale.reference
    return 1 - area(front_of(front.points), corner) / area(true, corner)


def check(problem, true, points):
    front = eoqdeap.solve(problem, points=points)
    assert front.is_proven and all(is_among(point, true) for point in front.points)
    for point, values in zip(front.front, front.points, strict=True):
        assert point.plan.feasible and minimised(point.plan) == pytest.approx(values)
    assert front.points.min(axis=0) == pytest.approx(true.min(axis=0), rel=1e-6, abs=1e-6)
    if true.shape[1] == 2:
        assert front.complete == (len(true) <= points)
        assert len(front.points) == min(len(true), points)
        assert missed(front, true) <= front.gap + 1e-6


@given(seeds)
def test_a_whole_models_front_is_that_of_all_its_plans(seed):
    assume(len(true := listed(model := with_objectives(seed, 2))))
    check(model, true, points=(4, 60)[seed % 2])


@pytest.mark.parametrize("seeds", [range(6), slowly(range(6, 20))])
def test_so_it_is_product_by_product_and_a_hard_one_claims_nothing_false(seeds, monkeypatch):
    monkeypatch.setattr(decomposition, "FEW_PLANS", 0)
    finished = []
    for model in (with_objectives(seed, 2) for seed in seeds):
        if len(true := listed(model)):
            front = eoqdeap.solve(model, points=60, seconds=4)
            assert all(is_among(point, true) for point in front.points[front.proven])
            assert not front.complete or len(front.points) == len(true)
            assert front.gap is None or missed(front, true) <= front.gap + 1e-6
            finished.append(front.complete)
    assert any(finished)


@pytest.mark.parametrize("seed", range(8))
def test_points_of_more_objectives_are_on_the_front(seed):
    if len(true := listed(model := with_objectives(seed, 3 + seed % 3))):
        check(model, true, points=8)
    else:
        with pytest.raises(eoqdeap.EoqdeapError):
            eoqdeap.solve(model)


@given(seeds)
def test_the_built_in_models_front_is_that_of_all_its_plans(seed):
    rng, problem = random.Random(seed), own_problem(seed, products=2, size=14)
    use, sign, constant = random_formula(rng, 2), rng.choice([1, -1]), rng.choice([0, -500, 7])
    limited = problem.replace(limits={**problem.limits, "it": f"sum({sign} * {use}) <= 1e15"})
    amounts = np.array([limit.amount for limit in problem.all_limits]) * (1 + 1e-12) + 1e-9
    plans = (options_of(limited, 0)[:, None] + options_of(limited, 1)).reshape(-1, len(amounts) + 2)
    plans = plans[(plans[:, 1:-1] <= amounts).all(axis=1)]
    assume(len(plans))
    true = front_of(plans[:, [0, -1]] + [0, sign * constant])
    steps = abs(np.diff(true, axis=0))
    assume((steps > 1e-6 * abs(true).max(axis=0)).all())  # or else the gap may merge points
    section = "minimize" if sign > 0 else "maximize"
    check(problem.replace(**{section: {"it": f"sum({use}) + {constant}"}}), true, (5, 40)[seed % 2])


def test_a_knapsacks_front_is_found_whole_dents_and_all():
    rng = random.Random(4)
    data = np.array([[rng.randint(1, 40) for _ in range(3)] for _ in range(19)])
    model = WholeModel(
        products=[dict(zip("wab", map(int, row), strict=True)) for row in data],
        decisions={"take": {"from": 0, "to": 1}},
        maximize={"first": "sum(a * take)", "second": "sum(b * take)"},
        limits={"weight": "sum(w * take) <= 150"},
    )
    totals = np.array(list(itertools.product((0, 1), repeat=len(data)))) @ data
    true = front_of(-np.unique(totals[totals[:, 0] <= 150, 1:], axis=0))
    slopes = np.diff(true[:, 1]) / np.diff(true[:, 0])
    assert (np.diff(slopes) < 0).any(), "no weighted sum finds some of these"
    check(model, true, points=len(true))
    check(model, true, points=len(true) - 1)


@pytest.mark.parametrize(
    ("second", "hypervolume"), [("1 - sqrt(x)", 0.21 + 2 / 3), ("1 - x ** 2", 0.21 + 1 / 3)]
)
def test_a_real_front_is_covered_evenly_whether_convex_or_not(second, hypervolume):
    """`y` matters to one objective alone, so an optimum of the other need not be on the front."""
    real = {"from": 0, "to": 1, "real": True}
    model = WholeModel(decisions={"x": real, "y": real}, minimize={"a": "x", "b": f"{second} + y"})
    front = eoqdeap.solve(model, points=20)
    assert front.is_proven and not front.complete and len(front.points) == 20
    assert max(point.plan.decisions["y"] for point in front.front) < 1e-4
    assert 0.95 * hypervolume < front.hypervolume < hypervolume
    assert 1 - front.hypervolume / hypervolume <= front.gap < 0.1


@pytest.mark.parametrize("unit", [1e-8, 1, 1e8])
def test_an_objectives_unit_changes_no_point(unit):
    model = WholeModel(
        products=[{"a": 3}, {"a": 5}], decisions={"k": {"from": 1, "to": 4}},
        minimize={"cost": "sum(a * k)", "waste": f"{unit} * sum(a / k ** 0.1 + (k == 2))"},
    )  # fmt: skip
    plans = itertools.product(range(1, 5), repeat=2)
    true = front_of(minimised(model.price({"k": list(k)})) for k in plans)
    front = eoqdeap.solve(model)
    assert front.complete and front.points == pytest.approx(true)


REAL = {"from": 0, "to": 60, "real": True}


@pytest.mark.parametrize(
    ("a", "b", "size"),
    [
        ("x + exp(y)", "5 - x", 6),
        ("x", "5 - x + 1 / (y + 1e-12)", 6),
        ("x + y", "where(x == 0, 1e12, 10 - x)", 6),
    ],
)
def test_an_absurd_value_somewhere_hides_no_point(a, b, size):
    model = WholeModel(decisions={"x": {"from": 0, "to": 5}, "y": REAL}, minimize={"a": a, "b": b})
    front = eoqdeap.solve(model, points=9, seconds=10)
    assert {point.plan.decisions["x"] for point in front.front} == set(range(size))
    assert len(front.points) == size or not front.complete


def test_a_large_constant_leaves_no_beaten_point():
    objectives = {"a": "100000 + x / 60", "b": "1 + y", "c": "1 - x / 60"}
    front = eoqdeap.solve(
        WholeModel(decisions={"x": REAL, "y": REAL}, minimize=objectives), points=5
    )
    assert front.points[:, 1] == pytest.approx(1, abs=1e-3)


def test_a_straight_front_is_cut_evenly_and_has_no_knee():
    objectives = {"a": "1000 + x / 60", "b": "1 - x / 60"}
    front = eoqdeap.solve(WholeModel(decisions={"x": REAL}, minimize=objectives), points=5)
    assert front.knee is None and np.diff(front.points[:, 0]).min() > 0.1


def test_an_objective_keeps_its_constant_where_nothing_is_ordered(built_in):
    idle = with_products(built_in, lambda keys: keys | {"demand": 0})
    front = eoqdeap.solve(idle.replace(minimize={"carbon": "sum(stock) + -500"}))
    assert front.complete and front.objectives == {"cost": 0, "carbon": -500}


def test_objectives_that_agree_have_one_point(carbon):
    cost = carbon.minimize["cost"]
    front = eoqdeap.solve(carbon.replace(minimize={"cost": cost, "twice": f"2 * {cost}"}))
    assert front.complete and len(front.front) == 1 and front.knee is None and front.gap == 0
    assert "nothing to trade" in front.view.standing()
    with pytest.raises(InputError, match="no knee"):
        front.point("knee")


def test_a_front_that_runs_out_of_time_claims_no_more_than_it_has(carbon, caplog):
    front = eoqdeap.solve(carbon, seconds=1e-4, points=2000)
    assert not front.complete and not front.is_proven and "more seconds" in caplog.text
    assert all(point.plan.feasible for point in front.front)
    assert not any(beats(a, b) for a, b in itertools.permutations(front.points, 2))
    assert "Not all are proven" in front.view.standing()


def test_no_plan_at_all_is_explained_in_the_models_own_terms(carbon, built_in):
    for problem in (
        carbon.replace(data={**carbon.data, "room": 9}),
        built_in.replace(budget=0.1),
    ):
        for algorithm in ("exact", "nsga2"):
            with pytest.raises(InfeasibleError, match=r"uses least needs .* of (space|budget)"):
                eoqdeap.solve(problem, algorithm)


def test_a_priced_plan_is_set_beside_the_cheapest_that_is_no_worse(built_in):
    front = eoqdeap.solve(built_in, points=4)
    assert eoqdeap.cost(built_in, front.front[1].plan.columns).saving == 0
    worse = eoqdeap.cost(built_in, [(order - 9, b) for order, b in front.front[1].plan.columns])
    best = eoqdeap.Plan.price(built_in, worse.proof.columns)
    assert best.objectives["carbon"] <= worse.objectives["carbon"]
    assert worse.saving == pytest.approx(worse.cost - best.cost) and worse.saving > 0
    assert "no worse in carbon" in worse.view.standing() and worse.limits[0]["value"] is None

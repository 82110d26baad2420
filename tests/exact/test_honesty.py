import json
import math
import random
import re

import numpy as np
import pytest
from hypothesis import given

from eoqdeap import InfeasibleError, InputError, Problem, save_problem, solve
from eoqdeap.exact.solver import check_formulas, prove
from tests.exact.test_own_models import assert_matches_brute_force
from tests.lengths import examples
from tests.problems import odd_problem, options_of, seeds, simple

GUARD = "where(backorder > 0, 5 / backorder, 0)"


def many(number, formula):
    keys = {"order_cost": 50, "backorder_cost_per_year": 5, "price": 10}
    products = [{"name": f"p{n}", "demand": 1e5 + n, **keys} for n in range(number)]
    return Problem(holding_rate=0.25, costs={"own": formula}, products=products)


@pytest.mark.parametrize(
    "guard",
    [
        GUARD,
        "where(backorder >= 1, 5 / backorder, 0)",
        "where(backorder == 0, 0, 5 / backorder)",
        "where(backorder <= 0, 0, 5 / backorder)",
        "where(backorder, 5 / backorder, 0)",
    ],
)
def test_a_guard_is_as_easy_as_its_equal(guard):
    guarded, equal = (prove(many(5, f)) for f in (guard, "(backorder > 0) * 5 / max(backorder, 1)"))
    assert guarded.cost == pytest.approx(equal.cost, rel=1e-9)
    assert guarded.evaluations <= 4 * equal.evaluations


@examples(300)
@given(seeds)
def test_a_guard_changes_no_value(seed):
    draw = random.Random(seed)
    value = draw.choice(["backorder", "peak", "order", "good", "stock", "order - 2 * backorder"])
    edge = draw.choice(["0", "0", "3", "7.5", "-1", "backorder"])
    test = f"{value} {draw.choice(['>', '>=', '<', '<=', '==', '!='])} {edge}"
    risky = draw.choice(["9 / ({0})", "log({0})", "sqrt({0})", "({0}) ** -0.5"])
    inner = draw.choice([value, f"{value} - ({edge})", f"{edge} - ({value})"])
    branches = draw.sample([risky.format(inner), "2"], 2)
    formula = f"where({test}, {', '.join(branches)})"
    problem = odd_problem(seed, 1, 40).replace(costs={"own": formula})
    if np.isnan(options_of(problem, 0)).any():
        with pytest.raises(InputError, match="at order"):
            check_formulas(problem)
    else:
        assert_matches_brute_force(problem)


def test_json_holds_a_plan_that_has_no_bound_yet(cli):
    save_problem(many(300, "where(order != 2 * peak, 5 / (order - 2 * peak), 0)"), "p.toml")
    answer = cli("solve", "p.toml", "--seconds", 0.001, "--json")
    assert len(answer["plan"]) == 300
    assert (answer["lower_bound"], answer["gap"]) == (None, None)
    json.dumps(answer, allow_nan=False)


def test_an_open_gap_uses_its_time():
    hard = "5 * order / (12 * ceil(order / 12) - order + 1)"
    solution = solve(simple({"costs": {"own": hard}}, demand=1e9), seconds=1)
    assert solution.gap <= 1e-7 or solution.seconds >= 0.9


@pytest.mark.parametrize(
    "amounts",
    [(10, 20, 70), (20, 10, 70), (0.5, 20, 70), (0.5, 0.25, 3), (10.123456789, 50, 1 / 3)],
)
def test_a_stated_shortfall_is_enough_to_add(amounts):
    def problem(limits):
        uses = {"a": "order", "b": "order", "c": "1200 - order"}
        return simple({"limits": {n: f"sum({uses[n]}) <= {most!r}" for n, most in limits.items()}})

    limits = dict(zip("abc", amounts, strict=True))
    with pytest.raises(InfeasibleError) as refusal:
        solve(problem(limits))
    shortfalls = re.findall(r"(\w) \S+ is too small by ([\d,.]*\d)", str(refusal.value))
    for name, shortfall in shortfalls:
        limits[name] += float(shortfall.replace(",", ""))
    assert shortfalls
    assert solve(problem(limits)).plan.feasible


@pytest.mark.parametrize("deviation", [1e8, 1e10])
def test_the_proofs_plan_keeps_a_fill_rate_under_a_huge_deviation(deviation):
    problem = simple(lead_time_days=10, demand_sd=deviation, fill_rate=0.99)
    solution = solve(problem, seconds=0.3)
    assert solution.plan.feasible
    assert math.isfinite(solution.cost)

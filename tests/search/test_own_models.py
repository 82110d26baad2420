import pytest

from eoqdeap import Evaluator, Plan, generate, solve
from tests.problems import ROOT

# Left to themselves, products order 200 to 400 at a time.
PULL = {"pull": "9 * abs(order - 90) * cycle", "subsidy": "-80 * demand * cycle"}
CLIMBER = {"preset": "ga", "improve": f"{ROOT}/operators/hill_climb.py:hill_climb"}
GREEDY = {"preset": "ga", "select": f"{ROOT}/operators/boltzmann.py:Boltzmann"}
ALGORITHMS = [{"preset": "ga"}, {"preset": "ga-sa"}, {"preset": "memetic"}, CLIMBER, GREEDY]


@pytest.mark.parametrize("penalty", ["ratio", "deb", "adaptive"])
@pytest.mark.parametrize("keys", ALGORITHMS)
def test_every_algorithm_minimises_the_whole_cost_within_every_limit(keys, penalty):
    plain = generate(4, seed=3)
    limits = {"orders": "sum(1 / cycle) <= 30", "units": "sum(order) <= 860"}
    problem = plain.replace(costs=PULL, limits=limits)
    run = solve(problem, keys | {"penalty": penalty}, generations=60)
    assert run.plan.feasible
    assert run.cost < 0
    assert 0 <= run.gap < 0.02
    assert not Plan.price(problem, solve(plain).plan.columns).feasible


def test_the_best_backorder_does_not_assume_a_parabola():
    evaluator = Evaluator(generate(1).replace(costs={"notch": "-5000 * (backorder == 171)"}))
    assert evaluator.best_backorder(0, 300) == 171
    assert evaluator.evaluations > 200


def test_the_thorough_memetic_finds_the_optimum_under_both_built_in_limits():
    problem = generate(8, seed=5)
    problem = problem.replace(budget=0.75 * solve(problem).plan.budget_used)
    keys = {f"improve.{name}.thorough": True for name in ("priced-descent", "trade")}
    assert solve(problem, "memetic", parameters=keys).gap < 1e-6

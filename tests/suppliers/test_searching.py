"""Metaheuristics, with the intervals as further decisions."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from benchmarks.support.problems import from_suppliers
from eoqdeap import (
    Evaluator,
    InputError,
    Plan,
    cost,
    make_toolbox,
    read_runs,
    run_experiment,
    save_problem,
    solve,
)
from tests.problems import ROOT


@pytest.fixture(scope="module")
def problem():
    free = from_suppliers(9, 3, seed=2)
    return free.replace(capacity=round(0.7 * solve(free).plan.space_used))


@pytest.mark.parametrize(
    "preset", ["ga", "ga-sa", "memetic", "sa", "pso", "de", "cma-es", "random-search"]
)
def test_every_preset_finds_a_plan_and_costs_it_rightly(preset, problem):
    run = solve(problem, preset, evaluations=4000)
    assert 0 <= run.gap < (1e-3 if preset == "memetic" else 0.05)
    assert run.trace[-1, 2] == pytest.approx(run.cost, rel=1e-12)
    assert list(run.plan.shared) == [f"review_days[S{n}]" for n in "123"]


@pytest.mark.parametrize("preset", ["exact", "nsga2", "memetic", "moead", "mopso"])
def test_a_front_trades_cost_for_stock_through_the_intervals(preset, problem):
    stop = {} if preset == "exact" else {"evaluations": 3000}
    two = problem.replace(capacity=None, minimize={"held": "sum(stock)"})
    cheap, *_, lean = solve(two, preset, points=4, **stop).to_json()["front"]
    assert cheap["objectives"]["held"] > lean["objectives"]["held"]
    assert sum(cheap["shared"].values()) > sum(lean["shared"].values())


def test_a_vector_ends_in_the_place_of_each_interval(problem):
    evaluator = Evaluator(problem)
    low, high = evaluator.bounds
    assert (len(low), low[-1], high[-1]) == (2 * 9 + 3, -0.5, 3.5)
    plan = evaluator.nearest([*(low + high)[:-3] / 2, -7, 1.2, 99])
    assert [plan[name] for name in evaluator.decisions if "review" in name] == [0, 1, 3]
    priced = cost(problem, plan).plan
    assert list(priced.intervals.values()) == [7, 14, 56]
    assert evaluator.plan(plan)[0] == pytest.approx(priced.cost, rel=1e-12)
    plan["review_days[S1]"] = -1
    with pytest.raises(InputError, match="a place from 0 to 3"):
        cost(problem, plan)


def test_operators_that_know_only_pairs_still_run(problem):
    def smallest(problem):
        return [(product.smallest_order, 0) for product in problem.products]

    keys = {"init": smallest, "mate": "deap.tools:cxTwoPoint", "population": 10}
    keys["mutate"] = [f"{ROOT}/operators/nudge.py:nudge", "neighbour"]
    assert solve(problem, keys, generations=20).gap < 0.2


def test_threads_may_cost_plans_at_different_intervals(problem):
    toolbox = make_toolbox(problem)
    plans = [toolbox.individual() for _ in range(100)]
    alone = [toolbox.evaluator.appraise(plan) for plan in plans]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(toolbox.evaluator.appraise, plans)) == alone


def test_a_study_stores_the_intervals_and_its_paper_states_them(problem):
    save_problem(problem, "p.toml")
    keys = {"problems": [{"file": "p.toml"}], "algorithms": {"ga": {}, "de": {"preset": "de"}}}
    run_experiment(keys | {"runs": 2, "stop": {"evaluations": 500}}, "out", workers=1)
    for run in read_runs("out"):
        assert Plan.price(problem, run.plan).cost == run.cost
    paper = " ".join(" ".join(path.read_text().split()) for path in Path("out").rglob("*.tex"))
    for words in ("periodic review and joint orders", "days between each supplier", "equal share"):
        assert words in paper

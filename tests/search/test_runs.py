import random
import statistics

import numpy as np
import pytest

from eoqdeap import InputError, OperatorError, Plan, check_operator, generate, solve
from eoqdeap.search import contract

PROBLEM = generate(8, seed=1)


@pytest.mark.parametrize("algorithm", ["ga", "ga-sa", "memetic"])
def test_the_seed_alone_decides_a_run(algorithm):
    first, again, other = (solve(PROBLEM, algorithm, seed=s, generations=2) for s in (1, 1, 2))
    assert first.plan == again.plan != other.plan
    assert first.plan.feasible
    assert first.gap > 0


def test_the_result_is_the_best_feasible_plan_seen_under_any_penalty():
    seen = []
    lax = {"penalty": lambda cost, loads: cost, "elite_share": 0}
    solution = solve(PROBLEM, lax, generations=30, callback=lambda g: seen.extend(g.population))
    feasible = [one.cost for one in seen if max(one.loads) <= 1]
    assert min(one.cost for one in seen) < solution.cost == pytest.approx(min(feasible))


def test_the_elite_goes_on_unchanged():
    populations = []
    solve(PROBLEM, "ga-sa", generations=1, callback=lambda g: populations.append(g.population))
    elite = sorted(populations[0], key=lambda one: one.fitness.values)[:8]
    assert populations[1][:8] == elite
    assert len(populations[1]) == 75


def test_each_stop_ends_a_run():
    assert solve(PROBLEM, "ga").generations == 200
    assert solve(PROBLEM, "ga", generations=0).generations == 0
    assert solve(PROBLEM, "ga", evaluations=40_000).evaluations == 40_000
    assert solve(PROBLEM, "ga", seconds=0.01, generations=10**9).seconds >= 0.01
    near = solve(PROBLEM, "memetic", gap=1e-3)
    assert near.gap <= 1e-3
    assert near.generations < 200
    assert solve(PROBLEM, "ga", callback=lambda generation: generation.number == 3).generations == 3


def test_the_global_generators_are_seeded_and_put_back():
    def draw(individual):
        individual[random.randrange(8)] = np.random.randint(50, 400), 0
        return (individual,)

    costs = set()
    for seed in (1, 2):
        random.seed(seed)
        np.random.seed(seed)
        costs.add(solve(PROBLEM, {"mutate": draw}, generations=5).cost)
        assert random.random() == random.Random(seed).random()
        assert np.random.random() == np.random.RandomState(seed).random()
    assert len(costs) == 1


def test_each_run_gets_a_fresh_instance_that_is_updated_every_generation():
    instances = []

    class Counting:
        def __init__(self, problem, step=1):
            self.updates, self.step = 0, step
            instances.append(self)

        def __call__(self, individual, rng):
            return (individual,)

        def update(self, population):
            self.updates += self.step

    for _ in range(2):
        solve(PROBLEM, {"mutate": {"use": Counting, "step": 10}}, generations=3)
    assert [instance.updates for instance in instances] == [30, 30]


def test_wild_columns_are_clamped_and_counted():
    def wild(individual):
        individual.genes = individual.genes * -1.5
        return (individual,)

    solution = solve(PROBLEM, {"mutate": wild, "population": 10}, generations=1)
    assert solution.clamped == 9 * 8
    assert solution.plan.feasible


@pytest.mark.parametrize(
    ("slot", "operator", "message"),
    [
        ("init", lambda: [(1, 0)], "a column for each product"),
        ("init", lambda: [1, 2], "pair for each product"),
        (
            "select",
            lambda individuals, k: individuals[:1],
            "returned 1 Individual; expected k = 135",
        ),
        ("mate", lambda a, b: (a, a), "share their genes"),
        ("mutate", lambda individual: individual, r"expected \(individual,\)"),
        ("improve", lambda individual: None, "returned None"),
        ("penalty", lambda cost, loads: float("nan"), "expected one number"),
    ],
)
def test_a_wrong_return_is_named(slot, operator, message):
    with pytest.raises(OperatorError, match=f"{slot}: .*{message}"):
        solve(PROBLEM, {slot: operator}, generations=1)


def test_two_point_crossover_needs_two_products():
    with pytest.raises(InputError, match="needs two products"):
        solve(generate(1), {"mate": "deap.tools:cxTwoPoint"})


def out_of_bounds(individual):
    individual[0] = -1, 0
    return (individual,)


def unseeded(individual):
    individual[0] = 12 * np.random.default_rng().integers(1, 30), 0
    return (individual,)


def meddling(individuals, k):
    individuals[0][0] = 12, 0
    return individuals[::-1][:k]


@pytest.mark.parametrize(
    ("operator", "clause"),
    [
        (out_of_bounds, contract.BOUNDS),
        (unseeded, contract.REPEATS),
        (meddling, contract.ALIASES),
        (lambda individual: 1 / 0, contract.RUNS),
        (lambda individual: (individual,), contract.ACTS),
        (lambda a, b: (b, a), contract.ACTS),
        (lambda individuals, k: individuals[:k], contract.ACTS),
        (lambda cost, loads: cost, contract.ACTS),
    ],
)
def test_the_contract_catches_each_breach(operator, clause):
    clauses = check_operator(operator).clauses
    assert [name for name, breach in clauses.items() if breach] == [clause]


def test_an_operator_that_knows_no_safety_stock_passes_with_a_caution():
    def redraw(individual, *, problem, rng):
        for i, (order, _) in enumerate(individual):
            individual[i] = order, rng.integers(problem.products[i].max_backorder(order) + 1)
        return (individual,)

    verdict = check_operator(redraw)
    assert verdict.passed
    assert "may both be negative" in verdict.caution


def test_a_rare_mutation_does_something():
    assert check_operator("neighbour", parameters={"rate": 0.0002}).passed


def test_memetic_reaches_the_optimum():
    gaps = [solve(generate(2 + seed, 500 + seed), "memetic").gap for seed in range(14)]
    assert statistics.median(gaps) <= 1e-6
    assert max(gaps) <= 1e-4
    assert solve(generate(50, 500), "memetic").gap <= 1e-5


def test_a_metaheuristic_finds_the_only_orders_that_fit():
    tight = PROBLEM.replace(budget=Plan.price(PROBLEM, [(1, 0)] * 8).budget_used)
    assert {line.order for line in solve(tight, "ga", generations=1).plan.lines} == {1}

"""Any algorithm in the `loop` slot."""

import copy
import itertools
import statistics
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
import threadpoolctl

import eoqdeap
from eoqdeap import InputError, OperatorError, Plan, check_operator, generate, make_toolbox, solve
from eoqdeap.search import contract
from eoqdeap.search.config import configure, expand
from tests.formulas import own_problem
from tests.problems import ROOT, odd_problem, simple

PROBLEM = generate(5, seed=1)
RIVALS = ["sa", "pso", "de", "cma-es", "random-search"]


def sampler(*, evaluator, rng, population=20):
    while True:
        vectors = rng.uniform(*evaluator.bounds, (population, 2 * len(evaluator.products)))
        evaluator.score(vectors)
        yield vectors


def silent(*, evaluator, rng):
    while True:
        with suppress(Exception):
            evaluator.score(rng.uniform(*evaluator.bounds))


def test_a_loop_that_yields_gets_the_generations_stop_and_callbacks():
    seen = []
    solution = solve(PROBLEM, {"loop": sampler}, generations=4, callback=seen.append)
    assert (solution.generations, solution.evaluations) == (4, 100)
    assert [(one.number, len(one.population)) for one in seen] == [(n, 20) for n in range(5)]
    for individual in seen[0].population:
        assert individual.cost == pytest.approx(Plan.price(PROBLEM, individual).cost)
        assert individual.fitness.values[0] >= individual.cost
    assert seen[-1].best_cost == pytest.approx(solution.cost)
    assert solve(PROBLEM, {"loop": sampler}, callback=lambda one: one.number == 2).generations == 2
    assert solve(PROBLEM, {"loop": sampler}).generations == 200


def test_a_loop_that_does_not_yield_needs_a_stop_on_effort():
    assert solve(PROBLEM, {"loop": silent}, evaluations=77).evaluations == 77
    assert solve(PROBLEM, {"loop": silent}, seconds=0.05).plan.feasible
    with pytest.raises(InputError, match="give `evaluations`"):
        solve(PROBLEM, {"loop": silent}, generations=5, gap=0.1)
    with pytest.raises(InputError, match=r"mine: .*give `evaluations`"):
        eoqdeap.run_experiment(
            {"problems": [PROBLEM], "algorithms": {"mine": {"loop": silent}}}, "out"
        )
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("stop", "expected"),
    [
        ({"evaluations": 80}, [0.25, 0.5, 0.75, 1]),
        ({"generations": 4}, [0, 0, 0.25, 0.5, 0.75]),
        ({"generations": 2, "evaluations": 200}, [0.1, 0.2, 0.5]),
    ],
)
def test_progress_is_the_share_of_the_nearest_stop(stop, expected):
    shares = []

    def watched(*, evaluator, rng):
        for population in sampler(evaluator=evaluator, rng=rng):
            shares.append(evaluator.progress)
            yield population

    solve(PROBLEM, {"loop": watched}, **stop)
    assert shares == expected


def test_a_class_with_the_toolbox_is_a_loop_and_operators_adapt_once_a_generation():
    updates = []

    class Counting:
        def __call__(self, individual):
            return (individual,)

        def update(self, population):
            updates.append(len(population))

    class Climb:
        def __init__(self, toolbox, asks=False):
            self.toolbox, self.asks = toolbox, asks

        def __call__(self, problem):
            while True:
                self.toolbox.evaluate(one := self.toolbox.individual())
                if self.asks and self.toolbox.evaluator.evaluations > 10:
                    self.toolbox.update([one])
                yield [one]

    for asks in (False, True):
        solve(PROBLEM, {"loop": {"use": Climb, "asks": asks}, "improve": Counting}, generations=6)
    assert updates == [1] * 12


def test_what_a_copy_of_the_evaluator_finds_counts():
    def copying(*, evaluator, rng):
        silent(evaluator=copy.deepcopy(evaluator), rng=rng)

    runs = [solve(PROBLEM, {"loop": loop}, evaluations=200) for loop in (copying, silent)]
    assert runs[0].plan == runs[1].plan


def test_a_loop_has_one_thread_for_linear_algebra_as_on_a_worker():
    def counting(*, evaluator):
        assert {pool["num_threads"] for pool in threadpoolctl.threadpool_info()} == {1}
        evaluator.score(evaluator.bounds[0])

    before = threadpoolctl.threadpool_info()
    assert solve(PROBLEM, {"loop": counting}, evaluations=5).evaluations == 1
    assert threadpoolctl.threadpool_info() == before


def chatty(*, evaluator):
    evaluator.score(evaluator.bounds[0])
    yield "hello"


def stuck(*, evaluator):
    yield from itertools.repeat([])


@pytest.mark.parametrize(
    ("loop", "message"),
    [
        (lambda evaluator: None, "ended without scoring a plan"),
        (stuck, "would never reach the stop"),
        (chatty, "yielded 'hello'; expected its population"),
    ],
)
def test_a_loop_that_goes_nowhere_is_named(loop, message):
    with pytest.raises(OperatorError, match=message):
        solve(PROBLEM, {"loop": loop}, evaluations=100, callback=lambda generation: False)


def test_the_population_reaches_a_loop_that_has_one_and_idle_keys_draw_a_warning(caplog):
    assert solve(PROBLEM, {"loop": sampler, "population": 7}, generations=1).evaluations == 14
    assert not caplog.messages
    keys = {"preset": "de", "population": 9, "crossover_rate": 0.2, "mutate.rate": 0.5}
    config = configure("", keys, Path(), inputs=[]).as_config()
    assert caplog.messages == ["'mutate.rate' has no effect on the loop 'de'"]
    assert config["loop"] == {"use": "de", "population": 9, "weight": 0.5, "crossover_rate": 0.2}
    assert list(config) == ["loop", "init", "penalty"]


def test_the_numbers_reach_a_loop_that_is_chosen_later():
    loops = ["pso", "de", "generational", {"use": "de", "population": 6}]
    for preset in ("ga-sa", "de"):
        table = {"preset": preset, "population": 10, "grid": {"loop": loops}}
        configs = [variant.as_config() for variant in expand("", table, Path(), [])]
        assert [(one | one["loop"])["population"] for one in configs] == [10, 10, 10, 6]
    assert configure("", {"loop": "pso"}, Path(), inputs=[]).loop.parameters["population"] == 50


def test_a_loop_that_scores_elsewhere_gets_no_plan_for_it():
    def pricing(*, problem, toolbox):
        while True:
            Plan.price(problem, toolbox.individual())

    for loop, stop in ((pricing, {"evaluations": 100}), (stuck, {"generations": 5})):
        with pytest.raises(eoqdeap.EoqdeapError, match="reached the stop without scoring a plan"):
            solve(PROBLEM, {"loop": loop}, **stop)


def test_a_loop_in_deaps_style_that_also_yields_counts_each_generation_once():
    def both(population, toolbox, ngen, stats=None):
        for _ in range(ngen + 1):
            toolbox.evaluate(population[0])
            if stats:
                stats.compile(population)
            yield population

    seen = []
    solve(PROBLEM, {"loop": both, "population": 2}, generations=4, callback=seen.append)
    assert np.diff([one.evaluations for one in seen]) == pytest.approx([1] * 4)
    assert seen[0].population[1].fitness.valid


def yielding_late(*, evaluator, rng):
    silent(evaluator=evaluator, rng=rng)
    yield


@pytest.mark.parametrize(
    ("loop", "breach"), [(yielding_late, "yielded nothing"), (chatty, "'hello'")]
)
def test_the_contract_looks_at_what_a_loop_yields(loop, breach):
    assert breach in check_operator(loop, "loop").clauses[contract.RUNS]


def test_a_loop_is_told_from_an_init_by_what_it_does():
    def columns(*, problem, rng):
        for i in range(len(problem.products)):
            yield rng.choice(problem.orders(i)), 0

    assert [check_operator(code).slot for code in (silent, columns)] == ["loop", "init"]
    listed = {
        one.name.rpartition(":")[2]: one.kind for one in eoqdeap.list_operators(ROOT / "operators")
    }
    assert {listed[name] for name in ("harmony_search", "dual_annealing", "genetic_algorithm")} == {
        "loop"
    }


def test_the_contract_catches_a_loop_that_does_not_repeat():
    def unseeded(*, evaluator):
        silent(evaluator=evaluator, rng=np.random.default_rng())

    clauses = check_operator(unseeded, "loop").clauses
    assert [name for name, breach in clauses.items() if breach] == [
        "the same seed gives the same result"
    ]


@pytest.mark.parametrize("preset", ["ga", "ga-sa", *RIVALS])
def test_watching_changes_no_run(preset):
    plain, watched = (
        solve(PROBLEM, preset, generations=8, callback=callback)
        for callback in (None, lambda g: None)
    )
    assert (plain.plan, plain.evaluations) == (watched.plan, watched.evaluations)
    assert plain.plan != solve(PROBLEM, preset, generations=8, seed=2).plan


def test_an_individual_keeps_what_a_plug_in_put_on_it_down_the_generations():
    def ageing(individual):
        individual.age = getattr(individual, "age", 0) + 1
        return (individual,)

    seen = []
    solve(PROBLEM, {"improve": ageing, "elite_share": 0}, generations=4, callback=seen.append)
    assert {one.age for one in seen[-1].population} == {4}


def test_a_plug_in_finds_its_last_child_scored():
    class Crediting:
        last = None

        def __call__(self, individual):
            if self.last:
                assert self.last.cost == pytest.approx(Plan.price(PROBLEM, self.last).cost)
            self.last = individual
            return (individual,)

    keys = {"population": 6, "mutate.rate": 1, "improve": Crediting}
    assert solve(PROBLEM, keys, generations=3).generations == 3


@pytest.mark.parametrize("preset", RIVALS)
def test_a_rival_takes_any_model_and_any_stop(preset):
    problems = [simple(), simple(demand=0), generate(4, 1, "mixed")]
    problems += [
        drawn(seed, products=3, size=60)
        for drawn in (odd_problem, own_problem)
        for seed in range(4)
    ]
    for problem in problems:
        unlimited = problem.replace(capacity=None, budget=None, limits={})
        widest = 0.5 if preset == "random-search" else 0.2
        assert solve(unlimited, preset, evaluations=3000).gap < widest
    limited = generate(4, 1, "mixed").replace(limits={"orders": "sum(1 / cycle) <= 40"})
    assert solve(limited, preset, evaluations=3000).gap < 0.2
    for budget in (0.5, 3, 700):
        solution = solve(PROBLEM, preset, evaluations=budget)
        assert (solution.evaluations, solution.plan.feasible) == (budget, True)


def test_every_rival_is_far_ahead_of_random_search():
    problems = [generate(10, seed) for seed in range(3)]
    gaps = {
        preset: statistics.median(solve(one, preset, evaluations=20_000).gap for one in problems)
        for preset in RIVALS
    }
    floor = gaps.pop("random-search")
    assert max(gaps.values()) < floor / 2, gaps


def test_a_matrix_too_large_for_cma_es_is_refused():
    with pytest.raises(InputError, match="up to 1,000 products"):
        make_toolbox(generate(1001), "cma-es")

import multiprocessing
import random
from collections import Counter
from functools import partial

import numpy as np
import pytest
from deap import algorithms, base, tools

from eoqdeap import Individual, OperatorError, generate, make_toolbox, solve
from eoqdeap.search.restarting import restarter, set_state
from tests.problems import simple

PROBLEM = generate(6, seed=1)


@pytest.mark.parametrize(
    "keys",
    [
        {"select": {"use": "deap.tools:selTournament", "tournsize": 3}},
        {"select": "deap.tools:selBest"},
        {"select": "deap.tools:selRandom"},
        {"mate": {"use": "deap.tools:cxUniform", "indpb": 0.5}},
        {"mate": "deap.tools:cxOnePoint"},
        {"mate": tools.cxTwoPoint},
        {"mate": {"use": "deap.tools:cxBlend", "alpha": 0.5}},
        {"mate": {"use": "deap.tools:cxSimulatedBinary", "eta": 5}},
        {"mate": {"use": "deap.tools:cxSimulatedBinaryBounded", "eta": 5}},
        {"mutate": {"use": "deap.tools:mutGaussian", "mu": 0, "sigma": 40, "indpb": 0.2}},
        {"mutate": {"use": "deap.tools:mutPolynomialBounded", "eta": 20, "indpb": 0.2}},
        {"mutate": {"use": tools.mutUniformInt, "indpb": 0.1}},
    ],
)
def test_deaps_operators_fit_our_slots(keys):
    start, end = (solve(PROBLEM, keys, generations=number) for number in (0, 20))
    assert end.cost < start.cost
    assert end.clamped == 0


def simple_loop(population, toolbox, **options):
    return algorithms.eaSimple(population, toolbox, 0.5, 1.0, 15, **options)


def plus_loop(population, toolbox, **options):
    return algorithms.eaMuPlusLambda(population, toolbox, 20, 20, 0.3, 0.7, 15, **options)


def best_in_deap(loop, toolbox):
    random.seed(1)
    fame, stats = tools.HallOfFame(3), tools.Statistics(lambda one: one.fitness.values[0])
    stats.register("min", min)
    _, log = loop(toolbox.population(n=20), toolbox, halloffame=fame, stats=stats, verbose=False)
    assert len(fame) == 3
    assert fame[0].fitness.values[0] <= min(log.select("min"))
    assert log.select("gen") == list(range(16))
    return fame[0].fitness.values[0]


@pytest.mark.parametrize("loop", [simple_loop, plus_loop])
def test_our_toolbox_runs_and_anneals_in_deaps_loops(loop):
    keys = {"preset": "ga-sa", "select": "tournament"}
    annealing = make_toolbox(PROBLEM, keys)
    plain = make_toolbox(PROBLEM, keys, parameters={"improve": []})
    assert type(annealing) is base.Toolbox
    assert best_in_deap(loop, annealing) < best_in_deap(loop, plain)


def test_a_parallel_map_changes_nothing_even_with_a_penalty_from_a_file(write):
    write("mine.py", "def square(cost, loads):\n    return cost * max(1, *loads) ** 2")
    serial, parallel = (make_toolbox(PROBLEM, {"penalty": "mine.py:square"}) for _ in range(2))
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        parallel.register("map", pool.map)
        assert best_in_deap(simple_loop, parallel) == best_in_deap(simple_loop, serial)


@pytest.mark.parametrize(
    "loop",
    [
        {"use": "deap.algorithms:eaSimple"},
        {"use": "deap.algorithms:eaMuPlusLambda", "mu": 20, "lambda_": 40},
        {"use": algorithms.eaMuCommaLambda, "mu": 20, "lambda_": 40},
    ],
)
def test_deaps_loops_fill_the_slot_under_every_stop(loop, capsys):
    keys = {"loop": loop | {"cxpb": 0.6, "mutpb": 0.3}, "population": 20, "select": "tournament"}
    seen = []
    solution = solve(PROBLEM, keys, generations=30, callback=seen.append)
    assert [(one.number, len(one.population)) for one in seen] == [(n, 20) for n in range(31)]
    assert solution.cost < seen[0].best_cost
    assert solve(PROBLEM, keys, evaluations=12_345).evaluations == 12_345
    assert solve(PROBLEM, keys, parameters={"loop.ngen": 3}).generations == 3
    assert not capsys.readouterr().out


def test_a_fault_in_deaps_loop_is_blamed_on_whoever_raised_it():
    loop = {"use": "deap.algorithms:eaMuPlusLambda", "mu": 5, "lambda_": 9, "cxpb": 0.6}
    with pytest.raises(OperatorError, match=r"eaMuPlusLambda does not fit.*probabilities"):
        solve(PROBLEM, {"loop": loop | {"mutpb": 0.6}})
    with pytest.raises(ZeroDivisionError):
        solve(PROBLEM, {"loop": loop | {"mutpb": 0.4}, "mutate": lambda individual: 1 / 0})


def test_low_and_up_reach_every_allowed_value_and_a_config_may_set_them():
    problem = simple(order_multiple=10, max_order=40)

    def orders(**keys):
        toolbox = make_toolbox(problem, {"mutate": {"use": tools.mutUniformInt, "indpb": 1} | keys})
        individual = toolbox.individual()
        return Counter(toolbox.mutate(individual)[0][0][0] for _ in range(2000))

    random.seed(1)
    assert orders() == pytest.approx(dict.fromkeys((10, 20, 30, 40), 500), abs=70)
    assert set(orders(low=16, up=34)) == {20, 30}


def test_the_toolboxs_map_scores_as_evaluate_does():
    toolbox = make_toolbox(PROBLEM.replace(budget=20_000))
    together = [*toolbox.population(3), Individual([(10**6, -5)] * 6)]
    apart = list(map(toolbox.clone, together))
    assert list(toolbox.map(toolbox.evaluate, together)) == list(map(toolbox.evaluate, apart))
    assert [(one, one.cost, one.loads) for one in together] == [
        (one, one.cost, one.loads) for one in apart
    ]
    assert list(toolbox.map(pow, [2, 3], [2, 2])) == [4, 9]


def test_restarting_in_place_is_what_numpys_setter_does():
    fast, slow = np.random.default_rng(1), np.random.default_rng(1)
    restart = restarter(fast.bit_generator)
    for rng, how in ((fast, restart), (slow, partial(set_state, slow.bit_generator))):
        rng.integers(9, dtype=np.int32)  # leaves a spare half
        how(0, -123456789, 2**62 + 5)
    assert fast.bit_generator.state == slow.bit_generator.state

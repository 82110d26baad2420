import multiprocessing
import random

import pytest
from deap import algorithms, base, tools

from eoqdeap import generate, make_toolbox, solve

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

"""Metaheuristics for several objectives, and DEAP's and pymoo's parts among them."""

import itertools
import math
import pickle
import random

import moocore
import numpy as np
import pytest
from deap import algorithms, tools
from hypothesis import given, strategies

import eoqdeap
from eoqdeap import Evaluator, Individual, InputError, OperatorError, WholeModel
from eoqdeap.operators import survive
from eoqdeap.operators.fronts.ranking import ranked, strength_fitness
from eoqdeap.operators.fronts.thinning import thinned
from eoqdeap.problems import minimised
from tests.fronts.pareto import beats, front_of
from tests.problems import ROOT, seeds

PRESETS = ["memetic", "nsga2", "nsga3", "spea2", "moead", "mopso", "ga", "random-search"]
counts = strategies.integers(2, 5)


def check(front, most=100):
    assert 1 < len(front.points) <= most and not front.is_proven and not front.complete
    assert not any(beats(a, b) for a, b in itertools.permutations(front.points, 2))
    for point, values in list(zip(front.front, front.points, strict=True))[::7]:
        assert point.plan.feasible and minimised(point.plan) == pytest.approx(values)


@pytest.mark.parametrize("name", ["carbon", "three", "built_in"])
@pytest.mark.parametrize("preset", PRESETS)
def test_a_preset_gives_true_feasible_points_and_repeats(preset, name, request):
    problem = request.getfixturevalue(name)
    first, again = (eoqdeap.solve(problem, preset, evaluations=1500, points=20) for _ in range(2))
    check(first, most=20)
    assert first.evaluations <= 1500 and first.plans == again.plans and first.clamped == 0


@pytest.mark.parametrize(
    ("preset", "share"),
    [("memetic", 0.995), ("nsga2", 0.99), ("nsga3", 0.98), ("spea2", 0.98),
     ("moead", 0.95), ("mopso", 0.8)],
)  # fmt: skip
def test_a_preset_comes_near_the_true_front(carbon, proven, preset, share):
    found = eoqdeap.solve(carbon, preset, evaluations=20_000).points
    assert share <= proven.scale.hypervolume(found) / proven.true_front.most_hypervolume <= 1


@pytest.fixture(scope="module")
def proven(carbon):
    return eoqdeap.solve(carbon, points=70)


def test_a_run_is_set_beside_the_proven_front(built_in):
    good, poor = (eoqdeap.solve(built_in, p, evaluations=9000, points=10) for p in PRESETS[::7])
    assert 0 < good.gap < 0.06 < poor.gap
    assert "Not proven" in good.view.standing() and "at least 9" in good.view.standing()


def test_a_python_model_has_a_front_without_a_proof():
    def wait(servers, arrivals):
        return {"wait": [1 / spare if spare > 0 else math.inf for spare in servers - arrivals]}

    model = WholeModel(
        products=[{"arrivals": 3.5}, {"arrivals": 1.2}], function=wait,
        decisions={"servers": {"from": 1, "to": 7}},
        minimize={"staff": "sum(servers)", "waiting": "sum(arrivals * wait)"},
    )  # fmt: skip
    plans = (model.price({"servers": list(s)}) for s in itertools.product(range(1, 8), repeat=2))
    front = eoqdeap.solve(model, evaluations=1500)
    assert front.algorithm == "memetic" and front.gap is None and not front.complete
    assert front.points == pytest.approx(front_of(minimised(p) for p in plans if p.feasible))


@given(seeds, counts)
def test_fronts_are_moocores_and_copies_come_last(seed, count):
    scores = np.random.default_rng(seed).integers(6, size=(40, count)).astype(float)
    firsts = np.unique(scores, axis=0, return_index=True)[1]
    fronts, theirs = ranked(scores).fronts, moocore.pareto_rank(scores[firsts])
    assert (fronts[firsts] == theirs - theirs.min()).all()
    assert (np.delete(fronts, firsts) == fronts[firsts].max() + 1).all()


def individuals_with(scores):
    toolbox = eoqdeap.make_toolbox(
        WholeModel(
            decisions={"x": {"from": 0, "to": 1}},
            minimize=dict.fromkeys("abcde"[: scores.shape[1]], "x"),
        )
    )
    population = toolbox.population(n=len(scores))
    for individual, row in zip(population, scores.tolist(), strict=True):
        individual.fitness.values = row
    return population


@given(seeds, counts)
def test_crowding_keeps_what_deaps_nsga2_keeps(seed, count):
    scores = np.random.default_rng(seed).random((60, count))
    theirs = tools.selNSGA2(individuals_with(scores), 45)
    fronts, distances = ranked(scores)
    ours = survive.crowding(scores, 45)
    is_clear = np.isfinite(distances[ours[-1]])  # the ends of a front are all as good
    expected = {one.fitness.values for one in theirs}
    assert not is_clear or set(map(tuple, scores[ours].tolist())) == expected
    assert sorted(fronts[ours]) == sorted(fronts)[:45]


def test_spea2s_raw_fitness_adds_the_strengths_of_those_that_beat_a_plan():
    scores = np.array([[1, 1], [2, 2], [3, 3], [0, 2.5], [2.5, 2.6]])
    assert np.floor(strength_fitness(scores)[0]).tolist() == [0, 3, 8, 0, 7]


def test_nsga3_keeps_the_plan_nearest_to_each_direction():
    rng, wanted = np.random.default_rng(1), tools.uniform_reference_points(3, 4)
    scores = np.vstack([rng.dirichlet([30, 30, 30], 50), wanted]) * [1, 1000, 0.01] + 7
    assert sorted(survive.reference_directions(scores, 15, rng=rng)) == list(range(50, 65))


@given(seeds, counts)
def test_thinning_keeps_the_ends_and_drops_the_least_useful(seed, count):
    front = np.random.default_rng(seed).dirichlet(np.ones(count), 30)
    front = front[front[:, 0].argsort()]
    assert len(kept := thinned(front, 8)) == 8 and set(front.argmin(axis=0)) <= set(kept)
    if count == 2:
        [dropped] = set(range(30)) - set(thinned(front, 29))
        assert dropped == 1 + moocore.hv_contributions(front, ref=[2, 2])[1:-1].argmin()


@pytest.mark.parametrize("name", ["carbon", "three", "built_in"])
def test_the_archive_has_the_front_of_all_feasible_plans_that_were_scored(name, request):
    evaluator = Evaluator(problem := request.getfixturevalue(name), points=2000)
    low, high = evaluator.bounds
    vectors = low + np.random.default_rng(1).random((900, len(low))) ** 4 * (high - low)
    scores = np.vstack([evaluator.score(vectors[:700]), *map(evaluator.score, vectors[700:])])
    assert scores.shape == (900, len(problem.objectives)) and evaluator.evaluations == 900
    feasible = scores[scores[:, 0] < 1e99]
    assert 0 < len(feasible) < 900
    assert evaluator.front.points == pytest.approx(front_of(feasible))


def test_watching_the_front_changes_no_run(carbon):
    seen = []
    watched = eoqdeap.solve(carbon, "nsga2", generations=30, points=9, callback=seen.append)
    assert watched.plans == eoqdeap.solve(carbon, "nsga2", generations=30, points=9).plans
    assert (seen[-1].front == watched.points).all()
    assert all(len(one.objectives) == 2 for one in seen[-1].population)


def test_a_run_that_stops_at_once_still_has_a_plan(carbon, built_in):
    for problem in (carbon, built_in):
        [point] = eoqdeap.solve(problem, "nsga2", evaluations=0.5).front
        assert point.plan.feasible


@pytest.mark.parametrize(
    "parameters",
    [
        {"survive": "deap.tools:selNSGA2", "select": "deap.tools:selTournamentDCD"},
        {"survive": "deap.tools:selNSGA3"},
        {"survive": "deap.tools:selNSGA3WithMemory"},
        {"survive": "deap.tools:selSPEA2"},
        {"select": "deap.tools:selTournamentDCD", "survive": []},
        {"mate": {"use": "deap.tools:cxSimulatedBinaryBounded", "eta": 15}},
        {"loop": {"use": "deap.algorithms:eaMuPlusLambda", "mu": 9, "lambda_": 9,
                  "cxpb": 0.5, "mutpb": 0.5}},
        {"loop": f"{ROOT}/operators/with_pymoo.py:nsga2"},
        {"penalty": "adaptive"},
        {"penalty": "ratio", "select": "roulette"},
        {"penalty": lambda cost, loads: cost + 1e9 * (max(loads) > 1), "select": "rank"},
    ],
    ids=range(11),
)  # fmt: skip
@pytest.mark.parametrize("name", ["three", "built_in"])
def test_other_parts_fit(name, parameters, request):
    keys = {"population": 21} | parameters
    run = eoqdeap.solve(request.getfixturevalue(name), "nsga2", parameters=keys, generations=12)
    check(run)
    assert run.generations == 12


def test_a_plug_in_may_make_its_own_individual(built_in):
    def anew(individual):
        return (Individual([(order + 1, backorder) for order, backorder in individual]),)

    check(eoqdeap.solve(built_in, "nsga2", parameters={"mutate": anew}, generations=3))


def test_the_toolbox_serves_deaps_loop_and_its_hall_of_fame(three):
    random.seed(1)
    toolbox, best = eoqdeap.make_toolbox(three), tools.ParetoFront()
    population, _ = algorithms.eaMuPlusLambda(
        toolbox.population(n=20), toolbox, 20, 20, 0.5, 0.5, 8, halloffame=best, verbose=False
    )
    assert best[0].fitness.weights == (-1, -1, -1) and best[0].fitness.values[2] < 0
    assert toolbox.evaluator.front.points == pytest.approx(front_of(b.objectives for b in best))
    assert pickle.loads(pickle.dumps(population))[0].fitness == population[0].fitness
    assert len(toolbox.select_parents(population, 30)) == 30


@pytest.mark.parametrize("preset", ["sa", "pso", "de", "cma-es", "ga-sa"])
def test_a_preset_for_one_objective_is_refused_by_name(carbon, preset):
    with pytest.raises(OperatorError, match="is for one objective, but the problem has several"):
        eoqdeap.solve(carbon, preset)


@pytest.mark.parametrize("preset", ["nsga3", "spea2", "moead", "mopso"])
def test_a_preset_for_several_objectives_is_refused_with_one(preset):
    with pytest.raises(OperatorError, match="is for several objectives, but the problem has one"):
        eoqdeap.solve(eoqdeap.generate(3), preset)


def test_a_run_does_not_stop_by_gap(carbon):
    with pytest.raises(InputError, match="only with one objective"):
        eoqdeap.solve(carbon, "nsga2", gap=0.1)

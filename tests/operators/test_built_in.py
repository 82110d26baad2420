import pickle
from itertools import count, pairwise

import numpy as np
import pytest
from hypothesis import given

from eoqdeap import Evaluator, Individual, Plan, check_operator, generate, make_toolbox
from eoqdeap.core.chance import accepts, stream_of
from eoqdeap.operators import mate, mutate, penalty, select
from eoqdeap.operators.improve.anneal import Anneal
from eoqdeap.operators.improve.repair import repair
from eoqdeap.operators.improve.trade import trade
from eoqdeap.search.adapters import PerIndividual
from eoqdeap.search.registry import BUILT_IN
from tests.formulas import own_problem
from tests.lengths import examples
from tests.problems import ROOT, odd_problem, seeds, simple

EXAMPLES = [
    "harmony.py:harmony_search",
    "with_scipy.py:differential_evolution",
    "with_scipy.py:dual_annealing",
    "with_pymoo.py:genetic_algorithm",
    "nudge.py:nudge",
    "hill_climb.py:hill_climb",
    "boltzmann.py:Boltzmann",
]
CHANGERS = [name for name, (slot, _) in BUILT_IN.items() if slot in ("mutate", "improve")]
CHANGERS.remove("weighted-descent")  # which needs several objectives


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def on(operator, individual, **keywords):
    return PerIndividual(operator).mutate(individual, **keywords)


@pytest.mark.parametrize("use", [*BUILT_IN, *(f"{ROOT}/operators/{name}" for name in EXAMPLES)])
def test_it_keeps_the_contract(use):
    verdict = check_operator(use)
    assert verdict.passed, verdict


@pytest.mark.parametrize("drawn", [odd_problem, own_problem])
@examples(60)
@given(seed=seeds)
def test_no_built_in_leaves_the_bounds_of_an_odd_problem(drawn, seed):
    problem = drawn(seed, products=4, size=60)
    for name in CHANGERS:
        keys = {"init": "eoq" if seed % 2 else "random", "mutate": name}
        toolbox = make_toolbox(problem, keys, seed=seed)
        for individual in toolbox.population(3):
            toolbox.evaluate(individual)
            toolbox.evaluate(*toolbox.mutate(individual))
        assert toolbox.evaluator.clamped == 0, name


def test_figure_3_of_the_article():
    father = Individual([(100, 50), (200, 10), (120, 28), (150, 80)])
    mother = Individual([(120, 70), (300, 56), (80, 38), (110, 26)])
    # Kernels draw from the generator itself, so a seed can be found that gives the mask.
    seed = next(
        s for s in count() if (np.random.default_rng(s).random(4) >= 0.5).tolist() == [1, 0, 0, 1]
    )
    son, daughter = PerIndividual(
        mate.ColumnMask(np.random.default_rng(seed), Evaluator(generate(4)))
    ).mate(father, mother)
    assert son.genes.tolist() == [[100, 300, 80, 150], [50, 56, 38, 80]]
    assert daughter.genes.tolist() == [[120, 200, 120, 110], [70, 10, 28, 26]]


@pytest.mark.parametrize(
    ("operator", "scores", "expected"),
    [
        (select.roulette, (1, 2, 4), [4 / 7, 2 / 7, 1 / 7]),
        (select.roulette, (0, 2, 0), [0.5, 0, 0.5]),
        (select.roulette, (np.inf, 3, np.inf), [0, 1, 0]),
        (select.roulette, (np.inf, np.inf), [0.5, 0.5]),
        (select.rank, (50, 1, 7), [0.2 / 3, 1.8 / 3, 1 / 3]),
        (select.tournament, (1, 2, 3), [19 / 27, 7 / 27, 1 / 27]),
    ],
)
def test_selection_chances(operator, scores, expected, rng):
    chosen = operator(np.array(scores, float), 20_000, rng=rng)
    assert np.bincount(chosen, minlength=len(scores)) / 20_000 == pytest.approx(expected, abs=0.015)


@pytest.mark.parametrize("init", ["random", "eoq"])
def test_starts_are_feasible_and_varied(init):
    problem = generate(15).replace(budget=40_000)
    plans = [list(one) for one in make_toolbox(problem, {"init": init}).population(50)]
    assert all(Plan.price(problem, plan).feasible for plan in plans)
    assert len(set(map(tuple, plans))) == 50


def test_the_eoq_start_is_the_classic_formula():
    toolbox = make_toolbox(simple(), {"init": {"use": "eoq", "spread": 0}})
    assert list(toolbox.individual()) == [(round((2 * 150 * 1200 / 6) ** 0.5), 0)]


def test_neighbour_redraws_at_its_rate(rng):
    evaluator, individual = Evaluator(generate(2000)), Individual([(1, 0)] * 2000)
    on(mutate.Neighbour(rng=rng, evaluator=evaluator, rate=0.2), individual)
    assert np.mean(individual.genes[0] != 1) == pytest.approx(0.2, abs=0.03)


def test_a_pickled_operator_draws_from_its_own_generator(rng):
    copy = pickle.loads(pickle.dumps(mate.ColumnMask(rng, Evaluator(generate(4)))))
    assert copy.stream == stream_of(copy.rng) != stream_of(rng)


def test_steps_stay_near_and_jumps_land_on_breaks(rng):
    tiers = [{"price": 3}, {"min_qty": 95, "price": 2}, {"min_qty": 400, "price": 1}]
    context = {
        "rng": rng,
        "evaluator": Evaluator(simple(tiers=tiers, order_multiple=10)),
        "rate": 1,
    }

    def orders(operator):
        return {on(operator, Individual([(200, 0)]), **context)[0][0][0] for _ in range(300)}

    assert orders(mutate.jump_to_break) == {10, 100, 400}
    assert orders(mutate.local_step) == set(range(160, 241, 10)) - {200}


@pytest.mark.parametrize("rise", [-1, 0.8, 8, 24])
def test_annealing_accepts_by_the_metropolis_rule(rise, rng):
    tosses = rng.random(500)
    accepted = [accepts(float(rise), 8.0, toss) for toss in tosses]
    assert accepted == (tosses < np.exp(-rise / 8)).tolist()


def test_annealing_follows_its_schedule_and_never_worsens(rng):
    problem = generate(5)
    evaluator, individual = Evaluator(problem), make_toolbox(problem).individual()
    anneal, before = Anneal(rng=rng, evaluator=evaluator), Plan.price(problem, individual).cost
    assert anneal.temperatures == pytest.approx([8 * 0.9**step for step in range(12)])
    on(anneal, individual)
    assert evaluator.evaluations == 1 + 12
    assert penalty.ratio(*evaluator.plan(individual)) < before
    assert Anneal(rng=rng, evaluator=evaluator, end_temperature=0).temperatures[-1] >= 0.01


@pytest.mark.parametrize("operator", [repair, trade])
def test_an_overfull_plan_is_made_to_fit(operator, rng):
    problem = generate(8)
    individual = Individual([(300, 0)] * 8)
    assert not Plan.price(problem, individual).feasible
    operator(individual, rng=rng, evaluator=Evaluator(problem))
    assert Plan.price(problem, individual).feasible


def test_penalties():
    assert (penalty.ratio(100, (0.5,)), penalty.ratio(100, (1.5, 2))) == (100, 300)
    ranked = [(5, (1.0,)), (1e60, (0.2,)), (9, (1.000001,)), (1, (1.5,))]
    assert all(penalty.deb(*better) < penalty.deb(*worse) for better, worse in pairwise(ranked))


def test_the_adaptive_penalty_hardens_while_plans_overflow_and_rescores_them():
    toolbox = make_toolbox(generate(3), {"penalty": "adaptive"})
    overfull = Individual([(400, 0)] * 3)
    overfull.fitness.values = (first,) = toolbox.evaluate(overfull)
    toolbox.update([overfull])
    assert overfull.cost < first < overfull.fitness.values[0]

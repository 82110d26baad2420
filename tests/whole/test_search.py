import itertools
import math
import pickle
import random
import re

import numpy as np
import pytest
from deap import algorithms
from hypothesis import given
from scipy import optimize

from eoqdeap import (
    InfeasibleError,
    InputError,
    OperatorError,
    WholeModel,
    check_operator,
    cost,
    make_toolbox,
    solve,
)
from eoqdeap.search.config import PRESETS
from eoqdeap.search.contract import RUNS
from eoqdeap.search.registry import BUILT_IN
from tests.lengths import examples
from tests.models import EXAMPLES, every_plan, example, random_model, reference, small
from tests.problems import ROOT, seeds

SEARCHES = [name for name in PRESETS if name not in ("exact", "nsga3", "spea2", "moead", "mopso")]
REAL = {"from": 0.1, "to": 25, "real": True}
EVERY_KIND = small(
    decisions={
        "Q": {"from": 1, "to": 100},
        "T": {"from": 0.01, "to": 0.9, "real": True, "shared": True},
        "p": {"from": 0.1, "to": 0.9, "step": 0.1},
        "L": {"values": [3, 4, 8]},
        "fixed": {"from": 2, "to": 2, "real": True},
    },
    minimize={"cost": "sum(D / Q + h * Q / 2 + (p - 0.3)**2 + abs(L - 5) + fixed) + 1 / T + 9 * T"},
    limits={"room": "sum(Q) * T <= 15", "each": "Q >= 40 * p"},
)


@examples(40)
@given(seed=seeds)
def test_the_memetic_finds_what_listing_all_plans_finds(seed):
    model = random_model(seed)
    best = min(map(reference(model), every_plan(model)))
    if best == math.inf:
        with pytest.raises(
            (InfeasibleError, InputError), match=r"no feasible plan|no plan at which"
        ):
            solve(model, "memetic", evaluations=2000)
    else:
        assert solve(model, "memetic", evaluations=10_000).cost == pytest.approx(
            best, rel=1e-9, abs=1e-9
        )


@pytest.mark.parametrize("name", ["pricing", "partial-backordering", "common-cycle"])
def test_a_local_solver_cannot_polish_the_memetics_real_decisions(name):
    model = example(name)
    found = solve(model, "memetic", evaluations=50_000)
    searched = make_toolbox(model).evaluator.model
    start = searched.genes(found.plan.columns)
    polished = optimize.minimize(
        lambda x: searched.evaluate(x * start)[0] / abs(found.cost),
        np.full(len(start), 0.98),
        bounds=(searched.bounds / start).T,
        constraints={
            "type": "ineq",
            "fun": lambda x: 1 - np.array(searched.evaluate(x * start)[3]),
        },
        options={"ftol": 1e-12},
    )
    assert polished.fun * abs(found.cost) == pytest.approx(found.cost, rel=1e-6)


def test_the_memetic_saves_trucks_that_no_single_product_could():
    rng = random.Random(1)
    products = [{"D": rng.randint(200, 3000), "s": rng.randint(20, 60)} for _ in range(25)]
    model = WholeModel(
        products=products,
        decisions={"days": {"from": 5, "to": 60, "shared": True}, "k": {"from": 1, "to": 6}},
        define={"T": "days / 365"},
        minimize={
            "cost": "(200 + 300 * ceil(sum(D * k * T) / 400)) / T + sum(s / k / T + D * k * T)"
        },
    )

    def best_at(T):
        """Dynamic programming over the whole load."""
        least = np.zeros(1)
        for D, s in ((product["D"], product["s"]) for product in products):
            longer = np.full(len(least) + 6 * D, np.inf)
            for k in range(1, 7):
                part = longer[k * D : k * D + len(least)]
                np.minimum(part, least + s / k / T + D * k * T, out=part)
            least = longer
        return (least + (200 + 300 * np.ceil(np.arange(len(least)) * T / 400 - 1e-9)) / T).min()

    best = min(best_at(days / 365) for days in range(20, 61))
    assert solve(model, "memetic", evaluations=50_000).cost == pytest.approx(best, rel=1e-5)
    assert solve(model).cost == pytest.approx(best, rel=1e-7)


@pytest.mark.parametrize("preset", SEARCHES)
def test_every_preset_runs_on_every_kind_of_model_and_repeats(preset):
    alone = WholeModel(
        decisions={"x": REAL, "n": {"from": 1, "to": 9}}, maximize={"y": "x - x * x / n"}
    )
    for model in [*map(example, EXAMPLES), EVERY_KIND, alone]:
        first, again = (solve(model, preset, evaluations=1500) for _ in range(2))
        assert first.plan.feasible and first.evaluations == 1500 and not first.clamped
        assert first.plan.columns == again.plan.columns
        assert first.cost == first.trace[-1, 2] >= first.lower_bound


@pytest.mark.parametrize("preset", ["sa", "de", "pso", "cma-es", "memetic"])
def test_every_kind_of_decision_is_moved_to_its_best(preset):
    plan = solve(EVERY_KIND, preset, evaluations=20_000).plan
    assert (plan.decisions["p"], plan.decisions["L"]) == ([0.3, 0.3], [4, 4])
    assert plan.cost == pytest.approx(82.03, abs=0.1)


@pytest.mark.parametrize("preset", ["ga", "sa", "memetic"])
def test_a_constant_in_the_objective_changes_no_run(preset):
    keys = {"minimize": {}, "limits": {"a": "sum(Q) <= 31"}}
    models = (small(maximize={"profit": f"{n} - sum(D / Q + Q)"}, **keys) for n in (0, 1024))
    plans = [solve(model, preset, evaluations=1900) for model in models]
    assert plans[0].trace[:, 0].tolist() == plans[1].trace[:, 0].tolist()
    assert plans[1].objectives["profit"] == pytest.approx(plans[0].objectives["profit"] + 1024)


@pytest.mark.parametrize("algorithm", ["exact", "memetic"])
def test_plans_without_a_value_are_not_allowed_and_told_of_once(algorithm, caplog):
    found = solve(small(define={"odd": "1 / (Q - 20)"}), algorithm, evaluations=3000)
    assert found.plan.decisions["Q"] == [21, 30]
    assert caplog.text.count("are not allowed") == 1
    assert re.search("define: 'odd' has no finite value for product '.', at Q = 20", caplog.text)


def test_a_small_part_that_has_values_is_found():
    model = small(products=[{"D": 9}] * 30, minimize={"cost": "sum(log(Q - 90) + sqrt(97 - Q))"})
    for preset in ("ga", "de", "memetic"):
        assert solve(model, preset, evaluations=2000).plan.feasible


def test_without_any_plan_the_cause_is_named():
    with pytest.raises(InputError, match=r"no plan at which every formula has a value.*'cost'"):
        solve(small(function=lambda Q: {}, minimize={"cost": "sum(log(-Q))"}), evaluations=500)
    with pytest.raises(InfeasibleError, match=r"does not prove.*room: the plan has .* at most 1"):
        solve(small(function=lambda Q: {}, limits={"room": "sum(Q) <= 1"}), evaluations=500)


def test_what_needs_a_proof_is_refused():
    with pytest.raises(InputError, match="exact: there is no proof"):
        solve(small(function=lambda Q: {}), "exact")
    with pytest.raises(InputError, match="needs a proven bound"):
        solve(small(function=lambda Q: {}), gap=0.1)
    assert 0 < solve(small(), "random-search", gap=0.1).gap <= 0.1


def sly(individual, problem):
    return (individual,) * len(problem.products[0].tiers or [problem.products[0].demand])


@pytest.mark.parametrize(
    ("slot", "use", "name"),
    [
        ("mutate", "jump-to-break", "jump-to-break"),
        ("init", "eoq", "eoq"),
        ("mutate", f"{ROOT}/operators/nudge.py:nudge", "nudge"),
        ("improve", f"{ROOT}/operators/hill_climb.py:hill_climb", "hill_climb"),
        ("mutate", sly, "sly"),
    ],
)
def test_an_operator_that_needs_the_built_in_model_is_refused_by_name(slot, use, name):
    with pytest.raises(OperatorError, match=f"{slot}: {name} needs the built-in model"):
        solve(small(), {slot: use}, generations=1)


@pytest.mark.parametrize("use", [name for name in BUILT_IN if name not in ("eoq", "jump-to-break")])
def test_our_operators_keep_their_contract(use):
    verdict = check_operator(use, problem=EVERY_KIND)
    if verdict.clauses == {RUNS: "it is not for one objective"}:
        verdict = check_operator(use, problem=EVERY_KIND.replace(maximize={"stock": "sum(Q)"}))
    assert verdict.passed, verdict


def test_the_column_mask_swaps_a_products_decisions_together():
    toolbox = make_toolbox(example("common-cycle").replace(limits={}).replace(
        decisions={"T": REAL | {"shared": True}, "B": REAL, "other": REAL}
    ))  # fmt: skip
    patterns = set()
    for _ in range(200):
        a, b = toolbox.population(2)
        before = a.clone()
        toolbox.mate(a, b)
        assert ((a["B"] == before["B"]) == (a["other"] == before["other"])).all()
        patterns.add((a["T"] == before["T"], *(a["B"] == before["B"])))
    assert patterns == set(itertools.product([False, True], repeat=4))


def test_plug_ins_see_decisions_by_name_and_in_the_users_units():
    seen = []

    def start():
        return {"Q": [20, 20], "T": 0.2, "p": [0.1, 0.1], "L": [8, 8], "fixed": [2, 2]}

    def change(individual, evaluator, problem):
        seen.append((individual[1], individual["T"], len(individual), problem.datum("D")))
        assert evaluator.decisions["L"].values == (3, 4, 8)
        individual["T"], individual["p"] = 0.25, [0.32, 0.5]
        individual["L"][0] = 3.7
        individual[1] = 30.4, 0.3, 4, 2
        return (individual,)

    found = solve(EVERY_KIND, {"init": start, "mutate": change}, generations=1)
    assert seen[0] == ((20, 0.1, 8, 2), 0.2, 2, [200, 750])
    assert found.plan.decisions == {
        "Q": [20, 30], "p": [0.3, 0.3], "L": [4, 4], "fixed": [2, 2], "T": 0.25,
    }  # fmt: skip


@pytest.mark.parametrize(
    "keys",
    [
        {"mate": "deap.tools:cxTwoPoint"},
        {"mate": {"use": "deap.tools:cxUniform", "indpb": 0.5}},
        {"mate": {"use": "deap.tools:cxBlend", "alpha": 0.3}},
        {"mate": {"use": "deap.tools:cxSimulatedBinaryBounded", "eta": 5}},
        {"mutate": {"use": "deap.tools:mutUniformInt", "indpb": 0.1}},
        {"mutate": {"use": "deap.tools:mutGaussian", "mu": 0, "sigma": 0.5, "indpb": 0.3}},
        {"mutate": {"use": "deap.tools:mutPolynomialBounded", "eta": 9, "indpb": 0.2}},
        {"loop": {"use": "deap.algorithms:eaSimple", "cxpb": 0.6, "mutpb": 0.9}},
        {"loop": f"{ROOT}/operators/harmony.py:harmony_search"},
        {"loop": f"{ROOT}/operators/with_scipy.py:dual_annealing"},
    ],
    ids=str,
)
def test_deaps_parts_and_users_loops_improve_a_plan(keys):
    found = solve(EVERY_KIND, keys | {"population": 20, "select": "tournament"}, evaluations=1000)
    assert found.plan.feasible and found.trace[-1, 0] > 100


def test_the_toolbox_serves_in_deaps_loops_and_pickles():
    toolbox = make_toolbox(EVERY_KIND, "ga-sa")
    random.seed(1)
    population, _ = algorithms.eaSimple(toolbox.population(10), toolbox, 0.5, 1, 5, verbose=False)
    best = pickle.loads(pickle.dumps(max(population, key=lambda one: one.fitness)))
    assert pickle.loads(pickle.dumps(toolbox.evaluate))(best) == best.fitness.values
    assert cost(EVERY_KIND, best).cost == best.cost


@pytest.mark.parametrize(
    "limit", ["sum(Q) - 25 <= 0", "0 <= 1 - sum(Q) / 25", "sum(Q) <= W", "sum(Q - 12.5) <= 0"]
)
def test_neither_the_form_of_a_limit_nor_wide_bounds_matter(limit):
    wide = {"Q": {"from": 1e-6, "to": 1e10, "real": True}, "W": REAL | {"shared": True}}
    best = solve(small(decisions={"Q": REAL}, limits={"a": "sum(Q) <= 25"})).cost
    assert solve(small(decisions=wide, limits={"a": limit})).cost == pytest.approx(best, rel=1e-6)


def test_fixed_charges_on_real_decisions():
    rng = random.Random(3)
    offers = [
        (rng.randint(300, 1500), rng.randint(2, 22), rng.randint(200, 800)) for _ in range(10)
    ]
    model = WholeModel(
        products=[{"F": F, "c": c, "most": most} for F, c, most in offers],
        decisions={"x": {"from": 0, "to": "most", "real": True}},
        minimize={"cost": "sum(F * (x > 0) + c * x)"},
        limits={"demand": "sum(x) >= 2000"},
    )

    def cheapest_first(chosen):
        left, total = 2000, 0
        for F, c, most in sorted(chosen, key=lambda offer: offer[1]):
            total, left = total + F + c * min(left, most), max(left - most, 0)
        return math.inf if left else total

    best = min(cheapest_first(its) for n in range(11) for its in itertools.combinations(offers, n))
    assert solve(model, "memetic", evaluations=50_000).cost == pytest.approx(best, rel=1e-5)
    assert solve(model).cost == pytest.approx(best, rel=1e-7)


def test_an_equation_leaves_a_population_its_variety(caplog):
    model = small(decisions={"Q": REAL}, limits={"a": "sum(Q) <= 30", "b": "sum(Q) >= 30"})
    assert len({one["Q"][0] for one in make_toolbox(model).population(20)}) > 15
    assert solve(model, "de").cost == pytest.approx(solve(model).cost, rel=1e-3)
    assert "never improved" not in caplog.text
    solve(model, {"mutate": [], "crossover_rate": 0, "population": 2}, generations=3)
    assert "never improved" in caplog.text

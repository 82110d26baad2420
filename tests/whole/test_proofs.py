"""Plans and bounds of whole models, against listing, sampling and published answers."""

import math
import random
import re

import numpy as np
import pytest
from hypothesis import given
from scipy import optimize

from benchmarks.support.models import MODELS, enlarged
from eoqdeap import InfeasibleError, InputError, WholeModel, cost, solve
from eoqdeap.api import planning
from eoqdeap.errors import FormulaValueError, UndecidedError
from eoqdeap.exact import tree
from eoqdeap.exact.solver import prove
from eoqdeap.exact.whole import cells, decomposition
from eoqdeap.exact.whole.cut_box import cut_box, lowest_point
from tests.lengths import examples, slowly
from tests.models import (
    every_plan,
    example,
    limited_model,
    random_model,
    reference,
    small,
    some_plan,
)
from tests.problems import seeds


def real(low, high, **keys):
    return {"from": low, "to": high, "real": True} | keys


def rows(names, *numbers):
    return [dict(zip(names.split(), row, strict=True)) for row in numbers]


def assert_agrees_with_listing(model, seconds=60):
    """Returns whether the proof was finished."""
    priced = reference(model)
    best = min(map(priced, every_plan(model)))
    try:
        proof = prove(model, seconds=seconds)
    except UndecidedError:
        return False
    except (InfeasibleError, FormulaValueError):
        assert best == math.inf
        return True
    assert priced(proof.columns) == pytest.approx(proof.cost, rel=1e-12, abs=1e-12)
    assert proof.lower_bound <= best + 1e-13 * abs(best)
    assert proof.held_open or proof.cost - proof.lower_bound <= 1e-7 * max(abs(best), 1)
    return not proof.held_open


@pytest.mark.parametrize("make", [random_model, limited_model])
@examples(60)
@given(seed=seeds)
def test_a_small_model_is_proven_at_what_listing_its_plans_finds(make, seed):
    assert assert_agrees_with_listing(make(seed))


@pytest.mark.parametrize("knapsack", [True, False])
@pytest.mark.parametrize("seeds", [range(12), slowly(range(12, 80))])
def test_so_it_is_product_by_product(seeds, knapsack, monkeypatch):
    monkeypatch.setattr(decomposition, "FEW_PLANS", 0)
    for name in () if knapsack else ("FIRST_WIDTH", "MOST_WIDTH", "POLISH_WIDTH"):
        monkeypatch.setattr(tree, name, 1)
    models = (
        limited_model(seed, 2 + seed % 2) if seed % 3 else random_model(seed) for seed in seeds
    )
    finished = [assert_agrees_with_listing(model, seconds=2) for model in models]
    assert sum(finished) >= 0.75 * len(finished)


def polished(model, priced, plan, rng):
    """The cost that a random descent reaches in the real decisions."""
    best = priced(plan)
    ends = {"k": [(1, p.data["a"]) for p in model.products], "m": [(-1, 2.5)] * len(model.products)}
    for _ in range(150):
        reach = 10 ** rng.uniform(-7, 0)

        def moved(value, low, high, reach=reach):
            return min(max(value + rng.gauss(0, reach) * rng.randint(0, 1), low), high)

        tried = dict(plan)
        for name in (name for name, its in model.decisions.items() if its.real):
            if name == "T":
                tried["T"] = moved(plan["T"], 0.1, 0.5)
            else:
                tried[name] = [
                    moved(v, *its) for v, its in zip(plan[name], ends[name], strict=True)
                ]
        if (its_cost := priced(tried)) < best:
            plan, best = tried, its_cost
    return best


@pytest.mark.parametrize("seeds", [range(300, 316), slowly(range(316, 440))])
def test_no_sampled_or_polished_plan_passes_the_bound(seeds):
    proven = 0
    for seed in seeds:
        rng = random.Random(seed)
        model = limited_model(seed, rng.randint(1, 3), rng.choice(["T", "k", "m", "kT", "kmT"]))
        priced = reference(model)
        sampled = min((some_plan(model, rng) for _ in range(150)), key=priced)
        try:
            proof = prove(model, seconds=0.5)
        except UndecidedError:
            continue
        except (InfeasibleError, FormulaValueError):
            assert priced(sampled) == math.inf
            continue
        assert model.price(proof.columns).feasible
        best = min(polished(model, priced, plan, rng) for plan in (sampled, proof.columns))
        assert proof.lower_bound <= best + 1e-12 * abs(best), seed
        proven += not proof.held_open
    assert proven >= len(seeds) / 4


@given(seeds)
def test_the_lowest_point_of_a_cut_box_is_that_of_a_linear_programme(seed):
    rng = np.random.default_rng(seed)
    size, cuts = rng.integers(1, 6, 2)
    box = cut_box(size, cuts)
    box.planes[:] = rng.normal(size=box.planes.shape) * (rng.random(box.planes.shape) < 0.8)
    (*slopes, middle), limits = box.planes[0], box.planes[1:]
    best = optimize.linprog(slopes, limits[:, :-1], -limits[:, -1], bounds=(-1, 1))
    expected = best.fun + middle if best.success else math.inf
    assert lowest_point(box, 1 + cuts) == pytest.approx(expected, abs=1e-9)


JOINT = "S / T + sum(s / (k * T) + h * D * k * T / 2)"
JOINT_DECISIONS = {"T": real(0.001, 1, shared=True), "k": {"from": 1, "to": 12}}


def test_joint_replenishment_beats_silvers_heuristic():
    """Silver (1976), as stockpyl has it; his heuristic gives 218.686."""
    products = rows("s D", (1.87, 1736), (5.27, 656), (7.94, 558), (8.19, 170), (8.87, 142))
    keys = {"data": {"S": 10, "h": 0.2}, "decisions": JOINT_DECISIONS, "minimize": {"c": JOINT}}
    best = solve(WholeModel(products=products, **keys))
    k = np.array(best.plan.decisions["k"])
    s, D = (np.array([product[key] for product in products]) for key in "sD")
    assert k.tolist() == [1, 1, 2, 3, 3] and best.is_proven
    assert best.cost == pytest.approx(math.sqrt(2 * (10 + (s / k).sum()) * 0.2 * (D @ k)), 1e-12)


def test_a_plan_lies_right_on_its_limit_whose_worth_is_the_multiplier():
    """Taha, Operations Research, example 13.3-3: a cost of 13.62, and a multiplier of 0.348."""
    best = solve(
        WholeModel(
            products=rows("K D h", (10, 2, 0.3), (5, 4, 0.1), (15, 4, 0.2)),
            decisions={"y": real(0, 25)},
            minimize={"cost": "sum(K * D / y + h * y / 2)"},
            limits={"area": "sum(y) <= 25"},
        )
    )
    [area] = best.limits
    assert (best.cost, area["value"]) == pytest.approx((13.62, 0.348), abs=0.005)
    assert area["used"] == pytest.approx(25, abs=1e-12) and best.gap <= 1e-6


@pytest.mark.parametrize("size", [7, slowly(40)])
@pytest.mark.parametrize("name", MODELS)
def test_the_examples_are_proven_and_no_search_passes_their_bound(name, size):
    model = enlarged(name, size)
    best, found = solve(model), solve(model, "memetic", evaluations=5000)
    assert best.algorithm == "exact" and best.is_proven and best.plan.feasible
    assert best.lower_bound <= found.cost
    assert best.gap <= (1e-6 if any(its.real for its in model.decisions.values()) else 1e-7)


def stocked(size=8, **keys):
    rng = random.Random(size)
    ranges = {"D": (300, 3000), "A": (50, 300), "h": (2, 8), "f": (0.5, 3.5), "w": (4, 15)}
    tiers = [{"price": 10}, {"min_qty": 150, "price": 9.8}, {"min_qty": 400, "price": 9.7}]
    products = [
        {key: round(rng.uniform(*ends), 2) for key, ends in ranges.items()}
        | {"tiers": tiers, "discount": ["all-units", "incremental"][number % 2]}
        for number in range(size)
    ]
    stated = {"decisions": {"Q": real(0, 2000)}, "minimize": {"c": "sum(A * D / Q + h * Q / 2)"}}
    return WholeModel(**stated | {"products": products} | keys)


SHORT = {"Q": real(1, 900), "B": real(0, 400)}
BACKLOG = "sum(A * D / Q + (h * (Q - B)**2 + w * B**2) / (2 * Q))"
KINDS = {
    "a ratio": stocked(
        decisions=SHORT, minimize={"c": BACKLOG}, limits={"l": "sum(B) / sum(Q) <= 0.15"}
    ),
    "a share of a sum": stocked(limits={"l": "Q <= 0.15 * sum(Q)"}),
    "a floor": stocked(limits={"l": "sum(f * Q) >= 9000"}),
    "a floor for each": stocked(limits={"l": "Q / D >= 0.25"}),
    "a chance": stocked(limits={"l": "sum(f * Q) + 1.645 * sqrt(sum((Q / 2)**2)) <= 4000"}),
    "breaks along a curve": stocked(
        decisions={"T": real(0.01, 1), "F": real(0, 1)},
        define={"Q": "D * T * (0.8 + 0.2 * F)"},
        minimize={
            "c": "sum((A + invoice(Q)) / T + D * T * (h * F**2 + w * (1 - F)**2) - 2 * D * F)"
        },
        limits={"l": "sum(f * D * T * F) <= 1500"},
    ),
    "a choice of products": stocked(
        minimize={},
        maximize={"p": "sum(where(Q > 0, 3 * D - A * D / Q - h * Q / 2, 0))"},
        limits={"few": "sum(Q > 0) <= 5", "l": "sum(f * Q) <= 1500"},
    ),
    "a real cycle and breaks": stocked(
        decisions=JOINT_DECISIONS,
        define={"Q": "D * k * T"},
        minimize={"c": "300 / T + sum((A / 5 + invoice(Q)) / (k * T) + invoice(Q) / 8)"},
        limits={"l": "sum(f * Q) <= 2000"},
    ),
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_limits_worth_is_the_slope_of_the_proven_optimum(kind):
    model = KINDS[kind]
    used, sense, amount = re.split(" ([<>]=) ", model.limits["l"])
    best = solve(model)
    step = 1e-4 * best.plan.limits["l"][1]
    looser = f"{used} {sense} {amount} {'+' if sense == '<=' else '-'} {step}"
    after = solve(model.replace(limits={**model.limits, "l": looser}))
    assert best.is_proven and after.is_proven
    assert best.limits[-1]["value"] == pytest.approx((best.cost - after.cost) / step, rel=0.02)
    assert best.limits[-1]["value"] > 0


def test_the_worth_of_limits_on_whole_decisions():
    limits = {"room": "sum(f * Q) <= 9000", "most": "Q <= 150", "idle": "sum(Q) >= 1"}
    model = stocked(40, decisions={"Q": {"from": 1, "to": 900}}, limits=limits)
    worths = {limit["name"]: limit["value"] for limit in solve(model).limits}
    for name, step in (("room", 100), ("most", 3)):
        looser = model.replace(limits=limits | {name: f"{limits[name]} + {step}"})
        saving = (solve(model).cost - solve(looser).cost) / step
        assert worths[name] == pytest.approx(saving, rel=0.05) and saving > 0
    assert worths["idle"] == 0


def test_a_limit_on_a_whole_shared_decision_has_a_worth():
    decisions = {"Q": {"from": 1, "to": 900, "shared": True}, "k": {"from": 1, "to": 9}}
    keys = {"decisions": decisions, "minimize": {"c": "sum(A * D / Q + h * Q / 2 + k)"}}
    best, looser = (solve(stocked(limits={"cap": f"Q <= {n}"}, **keys)) for n in (100, 110))
    assert best.limits[0]["value"] == pytest.approx((best.cost - looser.cost) / 10)


@pytest.mark.parametrize("top", [1e3, 1e12])
def test_a_generous_range_does_not_hold_the_gap_open(top):
    model = stocked(decisions={"Q": real(0, top)}, limits={"room": "sum(f * Q) <= 1500"})
    assert solve(model, seconds=10).is_proven


def test_a_switch_that_makes_a_real_decision_idle_is_split_first():
    model = stocked(
        20,
        decisions={"Q": real(1, 2000), "y": {"from": 0, "to": 1}},
        minimize={},
        maximize={"p": "sum(y * (2 * D - A * D / Q - h * Q / 2 - 300))"},
        limits={"room": "sum(y * f * Q) <= 2600"},
    )
    assert solve(model, seconds=10).is_proven


def test_a_ratio_of_sums_as_the_objective():
    profit = "sum(3 * D - A * D / Q - h * Q / 2)"
    model = stocked(minimize={}, maximize={"return": f"{profit} / (9000 + sum(5 * Q))"})
    assert solve(model, seconds=10).is_proven


def test_a_comparison_of_a_sum_is_judged_as_in_the_plan():
    """0.1 + 0.2 + 0.3 is above 0.6 if they are added one by one, but not in a plan."""
    model = WholeModel(
        products=rows("f", [0.1], [0.2], [0.3]),
        decisions={"k": {"from": 0, "to": 30}},
        maximize={"v": "where(sum(f * k) > 0.6, 0, sum(k > 0))"},
    )
    best = solve(model)
    assert best.objectives == {"v": 3} and best.is_proven


def test_a_step_without_a_value_in_a_branch_not_taken_hides_no_plan():
    cost = "where(x > 0.3, 2 + (sqrt(x - 0.3) > 0.5), 1) + 9 * (x - 0.1)**2"
    best = solve(WholeModel(decisions={"x": real(0, 1)}, minimize={"c": cost}))
    assert best.cost == pytest.approx(1) and best.is_proven


def test_cells_that_fill_their_memory_change_no_answer(monkeypatch):
    model = example("partial-backordering")
    best = solve(model)
    monkeypatch.setattr(cells, "MOST_BYTES", 400_000)
    cramped = solve(model, seconds=10)
    assert cramped.is_proven and cramped.cost == pytest.approx(best.cost, rel=1e-7)


def test_identical_products_do_not_explode():
    one = stocked(1).as_keys()["products"][0]
    model = stocked(
        products=[one | {"name": f"P{number}"} for number in range(60)],
        minimize={"c": "sum((A + invoice(Q)) * D / Q + h * Q / 2)"},
        limits={"room": "sum(Q) <= 7777"},
    )
    assert solve(model, seconds=20).is_proven


def test_an_open_gap_is_honest_and_says_what_held_it(caplog):
    model = enlarged("common-cycle", 30)
    hurried, best = solve(model, seconds=0.01), solve(model)
    assert hurried.plan.feasible and not hurried.is_proven
    assert hurried.lower_bound <= best.cost <= hurried.cost + 1e-6 * best.cost
    assert re.search("a gap of .* still open, since .+; give it more seconds", caplog.text)


def test_a_model_past_any_proof_gets_at_least_the_memetics_plan(monkeypatch):
    """A chain of 24 decisions, of which `solve` can bound only the widest boxes."""
    monkeypatch.setattr(planning, "LONG_PROOF", 0)
    links = (f"abs(x{n} - 0.9 * x{n + 1} - 3) * (1 + (x{n} > 30))" for n in range(23))
    decisions = {f"x{n}": {"from": 0, "to": 99} for n in range(24)}
    model = WholeModel(decisions=decisions, minimize={"c": " + ".join(links)})
    proof, helped = prove(model, seconds=0.3), solve(model, seconds=0.3)
    assert proof.held_open
    assert helped.lower_bound <= helped.cost < proof.cost


def test_a_model_without_a_least_cost_has_no_bound(caplog):
    found = solve(
        small(decisions={"Q": real(1, 9)}, minimize={"c": "sum(1 / (Q - 3.3))"}), seconds=1
    )
    assert (found.bound, found.gap, found.is_proven) == (None, None, False)
    assert "a formula has no bound over the decisions of product 'A'" in caplog.text


@pytest.mark.parametrize("decision", [{"from": 1, "to": 900}, real(1, 900)])
@pytest.mark.parametrize(
    ("limits", "message"),
    [
        (
            {"a": "sum(Q) <= 5"},
            "even the plan that uses least needs 8 of a. So a 5 is too small by 3$",
        ),
        ({"a": "sum(Q) >= 8000"}, "reaches more than 7,200 of a. So a 8,000 is too large by 800$"),
        ({"a": "Q >= 950"}, "a 950 is too large by 50"),
        ({"a": "sum(Q) >= 2 * sum(Q + 1)"}, "misses it by 24. So a is too tight by 24$"),
        (
            {"a": "sum(Q) <= 800", "b": "sum(D / Q) <= 50", "c": "Q <= 800"},
            "a and b can each be met",
        ),
    ],
)
def test_no_plan_at_all_is_proven_and_explained(decision, limits, message):
    model = stocked(decisions={"Q": decision}, limits=limits)
    with pytest.raises(InfeasibleError, match=message) as refusal:
        solve(model)
    [(name, by)] = re.findall(
        r"\b(\w) (?:\S+ )?is too \w+ by (?:at most )?(\S+)", str(refusal.value)
    )
    looser = f"{limits[name]} {'+' if '<=' in limits[name] else '-'} {by.replace(',', '')}"
    assert solve(model.replace(limits=limits | {name: looser}), gap=0.5).plan.feasible


def test_a_model_without_values_is_refused():
    with pytest.raises(InputError, match=r"no plan at which every formula has a value.*'c'"):
        solve(stocked(minimize={"c": "sum(log(-1 - Q))"}))


def test_a_profits_bound_and_saving_have_its_sign():
    model = example("pricing")
    best = solve(model)
    profit, plan = best.objectives["profit"], best.plan.decisions
    assert profit <= best.bound == best.to_json()["bound"] <= profit * (1 + 1e-6)
    worse = cost(model, plan | {"price": [price + 1 for price in plan["price"]]})
    assert worse.saving == pytest.approx(profit - worse.objectives["profit"])
    assert worse.gap == pytest.approx(worse.saving / profit, abs=2e-6)

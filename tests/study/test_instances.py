"""Instances from one's own parameter table."""

import shutil
from pathlib import Path

import pytest

from eoqdeap import InfeasibleError, InputError, generate, load_problem, solve
from eoqdeap.files.validation import validate
from eoqdeap.study.experiment import Experiment, prepare
from tests.problems import ROOT

LOTS = """
[data]
h = 2
[decisions]
Q = { from = 1, to = "D" }
[minimize]
cost = "sum(A * D / Q + h * Q / 2 + P / 1000)"
"""
TABLE = {"D": {"from": 100, "to": 300}, "A": [20, 40], "P": "3 * D"}
pytestmark = pytest.mark.usefixtures("lots")


@pytest.fixture
def lots(write):
    return write("lots.toml", LOTS)


def cases(**source):
    keys = {"problems": [source], "algorithms": {"ga": {}}}
    return prepare(validate(Experiment, keys, None), "study", Path("study.toml")).cases


def drawn(sizes=(30,), data=(), **changes):
    source = {"model": "lots.toml", "generate": {"sizes": sizes}, "data": TABLE | dict(data)}
    return [case.problem for case in cases(**source | changes)]


def test_sizes_are_taken_in_turn_and_the_model_is_kept():
    problems = drawn(generate={"sizes": [5, 2, 9], "count": 5})
    assert [len(problem.products) for problem in problems] == [5, 2, 9, 5, 2]
    assert len({problem.digest() for problem in problems}) == 5
    assert all(
        problem.data == {"h": 2} and "P / 1000" in problem.minimize["cost"] for problem in problems
    )
    assert drawn([5, 2, 9]) == problems[:3]


def test_every_form_of_a_draw():
    more = {
        "F": "0.5 * sum(P) + h",  # before what it names
        "k": [1, 2, 5],
        "two": {"values": [3, 7]},
        "pack": {"from": 0.5, "to": 2.2, "step": 0.5},
        "h": [1, 3],
    }
    [problem] = drawn([200], data=more)
    assert all(value.is_integer() and 100 <= value <= 300 for value in problem.datum("D"))
    assert 20 <= min(problem.datum("A")) < 21 and 39 < max(problem.datum("A")) <= 40
    assert problem.datum("P") == [3 * value for value in problem.datum("D")]
    found = [set(problem.datum(name)) for name in ("k", "two", "pack")]
    assert found == [{1, 2, 5}, {3, 7}, {0.5, 1, 1.5, 2}]
    assert problem.data.keys() == {"h", "F"} and 1 < problem.data["h"] < 3
    assert problem.data["F"] == pytest.approx(0.5 * sum(problem.datum("P")) + problem.data["h"])


def test_shared_says_where_a_datum_is_drawn():
    own = {"from": 1, "to": 9, "shared": False}
    [problem] = drawn(data={"h": own, "A": own | {"shared": True}})
    assert list(problem.data) == ["A"] and len(set(problem.datum("h"))) > 1


def test_another_datum_changes_no_draw():
    [before], [after] = drawn(), drawn(data={"A": [1, 2]})
    assert before.datum("D") == after.datum("D")


def test_a_share_of_a_whole_model_keeps_its_other_limits():
    limits = {"room": "sum(Q) <= 80%", "small": "Q <= 60"}
    [problem] = drawn([4], limits=limits)
    free = solve(problem.replace(limits={"small": "Q <= 60"})).plan.decisions["Q"]
    assert problem.limits["room"] == f"sum(Q) <= {0.8 * sum(free):g}"


def test_a_draw_without_a_plan_is_drawn_again_and_counted(caplog):
    source = {"model": "lots.toml", "generate": {"sizes": 2, "count": 8}}
    found = cases(**source, data=TABLE, limits={"least": "sum(Q) >= 450"})
    assert all(sum(case.problem.datum("D")) >= 450 for case in found)
    redraws = sum(case.origin.redraws for case in found)
    assert redraws > 3 and f"{redraws} draws had no feasible plan" in caplog.text


def test_bounds_that_cross_are_a_draw_without_a_plan():
    problems = drawn(generate={"sizes": 2, "count": 5}, data={"D": {"from": -3, "to": 5}})
    assert min(min(problem.datum("D")) for problem in problems) >= 1


def test_drawing_gives_up_and_says_why():
    with pytest.raises(InfeasibleError, match=r"none of 100 draws .* least 5,000 is too large"):
        drawn([2], limits={"least": "sum(Q) >= 5000"})


def test_what_is_not_drawn_comes_from_the_files_products_and_is_told(caplog):
    shutil.copy(ROOT / "configs" / "pricing.toml", ".")
    [case] = cases(model="pricing.toml", generate={"sizes": 4}, data={"A": [100, 200]})
    assert case.problem.datum("c") == [21, 27, 48, 21]
    assert "'a', 'b', 'c', 'space'" in caplog.text


def test_a_model_without_products_draws_once_for_each_problem(write):
    write("one.toml", LOTS.replace("sum", ""))
    problems = [its.problem for its in cases(model="one.toml", generate={"count": 3}, data=TABLE)]
    assert not problems[0].products and len({its.data["A"] for its in problems}) == 3


def test_a_python_model_is_drawn_too(write):
    write("sim.toml", LOTS.replace("P / 1000", "loss"))
    data = {"D": [50, 90], "A": [5, 9]}
    [case] = cases(
        model="sim.toml", function=lambda Q: {"loss": Q}, generate={"sizes": 3}, data=data
    )
    assert case.problem.function and len(case.problem.products) == 3


def test_built_in_keys_are_drawn_and_the_capacity_still_binds():
    data = {"demand": [5000, 6000], "order_cost": "demand / 10", "price": [3, 4], "inflation": 0}
    [case] = cases(generate={"sizes": 4, "kind": "fuzzy"}, data=data)
    problem = case.problem
    assert problem.inflation == 0 and not problem.data
    for product in problem.products:
        assert product.demand_low < product.demand < product.demand_high
        assert 5000 <= product.demand == pytest.approx(10 * product.order_cost)
        assert product.tiers[-1].price < product.tiers[0].price <= 4 and not product.data
    assert problem.capacity < solve(problem.replace(capacity=None)).plan.space_used


def test_a_built_in_file_keeps_its_formulas_and_takes_a_share_of_space():
    shutil.copy(ROOT / "configs" / "freight.toml", ".")
    data = {"demand": [500, 900], "space": [1, 2], "capacity": "70%"}
    [case] = cases(model="freight.toml", generate={"sizes": 5}, data=data)
    assert case.problem.costs == load_problem("freight.toml").costs
    free = solve(case.problem.replace(capacity=None, budget=None, limits={}))
    assert case.problem.capacity == pytest.approx(0.7 * free.plan.space_used, rel=1e-5)


def test_a_file_of_formulas_alone_goes_on_the_generators_products(write):
    write("extra.toml", 'inflation = 0.01\n[data]\nfee = 3\n[costs]\ntax = "fee * order"')
    [case] = cases(model="extra.toml", generate={"sizes": 3})
    assert (case.problem.inflation, case.problem.data) == (0.01, {"fee": 3})
    assert len(case.problem.products[0].tiers) == len(generate(3).products[0].tiers)


def test_a_name_that_a_formula_has_stays_a_datum_as_in_the_last_release(caplog):
    own = {"costs": {"rot": "decay_rate * stock"}, "data": {"decay_rate": [1, 2], "demnd": [1, 2]}}
    [case] = cases(generate={"products": 2}, **own)
    assert all(p.decay_rate is None and p.data["decay_rate"] for p in case.problem.products)
    assert "built-in key of that name is left alone" in caplog.text
    assert "'demnd' has no effect" in caplog.text and "did you mean 'demand'" in caplog.text


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"data": {"D": "P / 3"}}, "go in a circle"),
        ({"data": {"P": "3 * Dd"}}, "data: 'P': 'Dd' has no value; did you mean 'D'"),
        ({"data": {"P": "3 *"}}, "data: 'P': at character 4"),
        ({"data": {"P": "log(-D)"}}, "no finite value"),
        ({"data": {"A": {"from": 0.1, "to": 0.9}}}, "a whole range has whole ends"),
        ({"data": {"A": {"from": 1}}}, "both `from` and `to`"),
        ({"data": {"A": []}}, "expected a number, "),
        ({"data": {"Q": [1, 2]}}, "also a name among the data"),
        ({"limits": {"each": "Q <= 80%"}}, "a share needs one total"),
        ({"limits": {"room": "sum(f * Q) <= 9"}}, "unknown name 'f'"),
        ({"generate": {"sizes": [2], "products": 2}}, "not both"),
        ({"generate": {"sizes": [2], "kind": "decay"}}, "decides the kind of demand"),
        ({"generate": None}, "`model` goes with `generate`"),
        ({"generate": {"sizes": 2, "count": 2}, "data": {"D": 9, "A": 9}}, "all be the same"),
        ({"model": "lost.toml"}, "lost.toml"),
        ({"label": "Small"}, "give a group"),
    ],
)
def test_a_fault_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        drawn([3], **changes)


def test_a_narrow_range_is_not_rounded_away():
    [problem] = drawn(data={"A": [10001, 10004]})
    assert len({product.data["A"] for product in problem.products}) > 25

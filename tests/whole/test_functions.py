import math
import pickle
import random
import time

import pytest

from eoqdeap import EoqdeapError, InputError, cost, make_toolbox, solve
from tests.models import small
from tests.problems import ROOT


def own(function, objective="total", **keys):
    return small(function=function, minimize={"cost": objective}, **keys)


def eoq(Q, D, h):
    each = D / Q + h * Q / 2
    return {"each": each, "total": each.sum()}


@pytest.mark.parametrize("preset", ["ga", "ga-sa", "memetic", "sa", "de", "pso", "cma-es"])
def test_a_function_is_searched_like_formulas_and_every_call_is_counted(preset):
    calls = []

    def counted(Q, D, h):
        calls.append(Q.dtype.kind)
        return eoq(Q, D, h)

    model = own(counted, "sum(each)", limits={"room": "sum(Q) <= 45", "dearest": "each <= 60"})
    found = solve(model, preset, evaluations=1500)
    assert found.cost == pytest.approx(small().price([17, 28]).cost, rel=0.01)
    assert found.plan.values["total"] == pytest.approx(found.cost)
    assert len(calls) <= 1500 + 1 and set(calls) == {"f"}


def raising(Q):
    return {"total": 1 / int(Q[0] < 50)}


@pytest.mark.parametrize("preset", ["ga", "memetic", "sa"])
@pytest.mark.parametrize(
    ("function", "message"),
    [
        (raising, r"raising raised ZeroDivisionError.*test_functions.py, line \d+\), at Q = \["),
        (lambda Q: {"total": math.nan if Q[0] == 1 else Q[0]}, r"NaN for 'total'.*Q = \[1, "),
        (lambda Q: 5, "returned 5; expected a dict"),
        (lambda Q: {"total": "5"}, "as '5'; expected a number, or 2 numbers"),
        (lambda Q: {"total": 1, "D": 2}, "already names something"),
        (lambda Q: {"totl": 1}, "unknown name 'total'; did you mean 'totl'"),
        (lambda Q: {"total": Q[0]} if Q[0] > 1 else {}, "did not return 'total'"),
        (lambda Q: {"total": Q}, "must stand inside sum"),
    ],
)
def test_a_function_that_fails_ends_the_run_with_the_cause(function, message, preset):
    with pytest.raises(EoqdeapError, match=message):
        solve(own(function), preset, evaluations=3000)


def test_an_argument_that_the_model_lacks_is_refused():
    with pytest.raises(ValueError, match="'q', which is no decision or datum; did you mean 'Q'"):
        own(lambda q: {})


def test_infinity_rules_a_plan_out(caplog):
    model = own(
        lambda Q, D, h: eoq(Q, D, h) | {"note": "ok"} if Q[0] > 95 else {"total": math.inf},
        "sum(each)",
    )
    assert solve(model, evaluations=1500).plan.decisions == {"Q": [96, 30]}
    assert "are not allowed" in caplog.text


def test_a_noisy_function_repeats_with_its_seed_and_is_warned_of(caplog):
    model = own(lambda Q: {"total": Q.sum() + random.random()})
    assert len({solve(model, evaluations=200).cost for _ in range(2)}) == 1
    assert "misled by noise" in caplog.text


def test_a_stop_reaches_into_a_descent_and_keeps_what_it_found():
    calls = []

    def slow(Q, D, h):
        calls.append(time.sleep(0.3 * (len(calls) == 30)))
        return eoq(Q, D, h)

    found = solve(own(slow), "memetic", seconds=0.25)
    assert len(calls) <= 33 and found.plan.feasible


def test_the_toolbox_pickles_with_its_function():
    toolbox = make_toolbox(own(lambda Q: {"total": Q.sum()}))
    individual = toolbox.individual()
    assert pickle.loads(pickle.dumps(toolbox.evaluate))(individual) == (individual["Q"].sum(),)


def test_a_function_comes_from_a_flag_and_never_from_the_file(cli, write):
    model, function = ROOT / "configs/simulation.toml", f"{ROOT}/configs/simulation.py:simulate"
    found = cli(
        "solve", model, "--function", function, "--evaluations", 200, "--out", "p.csv", "--json"
    )
    assert set(found["plan"][0]["values"]) == {"orders", "stock", "lost"}
    assert (
        cli("cost", model, "p.csv", "--function", function, "--json")["objectives"]
        == found["objectives"]
    )
    assert "--function" in cli("solve", model, status=2).stderr
    write("named.toml", f"function = {function!r}\n{model.read_text()}")
    assert "never names code" in cli("solve", "named.toml", status=2).stderr
    with pytest.raises(InputError, match="never names code"):
        cost("named.toml", "p.csv")
    warehouse = ROOT / "configs/warehouse.toml"
    assert "[decisions]" in cli("solve", warehouse, "--function", function, status=2).stderr


@pytest.mark.parametrize("ruled_out", [math.inf, [math.inf] * 12])
def test_a_function_that_rules_out_nearly_every_plan(ruled_out):
    def waits(Q):
        return {"wait": 900 / (Q - 60) if (Q > 60).all() else ruled_out}

    model = own(waits, "sum(Q + wait)", products=[{}] * 12, data={})
    assert solve(model, evaluations=3000).plan.decisions == {"Q": [90] * 12}
    [violation] = model.price({"Q": [99] * 11 + [1]}).violations
    assert ("Product" in violation) == isinstance(ruled_out, list)


def test_large_whole_numbers_do_not_overflow():
    model = own(lambda Q: {"total": (Q**3 + Q**-1).sum()}, decisions={"Q": {"from": 1, "to": 1e7}})
    assert model.price({"Q": [1e7, 1]}).cost == pytest.approx(1e21)

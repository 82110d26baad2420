from pathlib import Path

import pytest

from eoqdeap import load_problem, solve
from tests.problems import ROOT, simple

WAREHOUSE, CARBON = ROOT / "configs" / "warehouse.toml", ROOT / "configs" / "carbon.toml"


@pytest.mark.parametrize("name", ["freight", "carbon", "credit", "production", "grocer"])
def test_an_example_is_proven_and_drawn(name, cli):
    result = cli("solve", ROOT / "configs" / f"{name}.toml", "--plot", "plan.svg")
    assert "Proven best" in result.stdout
    assert "warning" not in result.stderr
    assert Path("plan.svg").stat().st_size


def test_flags_add_costs_limits_and_data(cli):
    flags = ["--cost", "fee=rate * (order >= 100)", "--data", "rate=40"]
    flags += ["--limit", "orders=sum(1 / cycle) <= 36", "--limit", "all=sum(order) <= 1e6"]
    solved = cli("solve", WAREHOUSE, *flags, "--json")
    assert [limit["name"] for limit in solved["limits"]] == ["capacity", "budget", "orders", "all"]
    capacity, _, orders, loose = solved["limits"]
    assert (capacity["used"], capacity["value"]) == (solved["space_used"], solved["space_value"])
    assert orders["used"] <= orders["limit"] == 36
    assert orders["value"] > 0 == loose["value"]
    for line in solved["plan"]:
        assert (line["costs"]["fee"] > 0) == (line["order"] >= 100)
        assert sum(line["costs"].values()) == pytest.approx(line["cost"])


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--cost", "220 * order"], "expected NAME=FORMULA"),
        (["--limit", "sum(order) <= 4"], "expected NAME=FORMULA"),
        (["--cost", "a=1", "--cost", "a=2"], "given twice"),
        (["--cost", "a=[red]1"], "»[red]1"),
        (["--cost", "a=log(backorder)", "--algorithm", "ga"], "and backorder 0"),
        (["--sweep", "emision=1:2:3"], "did you mean 'emissions'"),
        (["--sweep", "demand=80%:2:3"], "% at both ends"),
        (["--sweep", "space=80%:120%:3"], "changes nothing"),
        (["--sweep", "demand=100:200:3"], "looks like an amount"),
        (["--sweep", "tax=0:9:2", "--cost", "a=1 / tax"], "at tax = 0: costs: 'a'"),
        (["--cost", "Holding=1"], "differs from 'holding' only in case"),
        (["--cost", "Carbon=1"], "differs from 'carbon' only in case"),
    ],
)
def test_bad_flags_are_refused(flags, message, cli):
    assert message in " ".join(cli("solve", CARBON, *flags, status=2).stderr.split())


def test_likely_slips_get_a_warning(cli):
    flags = ["--data", "tacks=3", "--data", "per_unit_year=1", "--limit", "carbon=sum(1) <= 9"]
    warned = " ".join(cli("solve", CARBON, *flags).stderr.split())
    assert "no formula uses the data 'tacks'" in warned
    assert "its own 'per_unit_year', which wins" in warned
    assert "'tax'" not in warned


@pytest.mark.parametrize(
    ("formula", "told"),
    [
        ("waiting * cycle", "the cost 'own' can only be 0: waiting is 0, since no product allows"),
        ("100 * lost", "no product has a decay_rate"),
        ("3 + 5 * late", "a term of the cost 'own' can only be 0: late is 0"),
        ("where(backorder > 0, 9, 0)", "backorder is 0"),
        ("order - backorder", ""),
    ],
)
def test_a_formula_that_can_only_be_0_is_told_why(formula, told, caplog):
    solve(simple({"costs": {"own": formula}}))
    assert told in caplog.text if told else "can only be 0" not in caplog.text


def scaled_demand(problem):
    return {"products": [dict(p) | {"demand": 0.8 * p.demand} for p in problem.products]}


@pytest.mark.parametrize(
    ("span", "first"),
    [
        ("emissions=13.2:14:2", lambda p: dict(p.with_limit("emissions", 13.2))),
        ("emissions=110%:120%:2", lambda p: dict(p.with_limit("emissions", 1.1 * 13.1))),
        ("tax=10:90:2", lambda p: {"data": p.data | {"tax": 10}}),
        ("demand=80%:100%:2", scaled_demand),
    ],
)
def test_a_sweep_takes_a_limit_a_datum_or_a_products_key(span, first, cli):
    problem = load_problem(CARBON)
    swept = cli("solve", CARBON, "--sweep", span, "--json", "--out", "sweep.csv")
    assert swept["factor"] == ("%" in span)
    assert swept["points"][0]["cost"] == pytest.approx(
        solve(problem.replace(**first(problem))).cost
    )
    assert "emissions_used" in Path("sweep.csv").read_text()

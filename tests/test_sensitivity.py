"""Several sweeps from one base."""

import shutil
from pathlib import Path

import openpyxl
import pytest

from eoqdeap import InputError, WholeModel, generate, load_problem, sensitivity, solve, sweep
from tests.problems import ROOT
from tests.report.latex import compiled, needs_latex

BOTH = ["--sweep", "a=90%:110%:3", "--sweep", "c=90%:110%:3"]


@pytest.fixture
def pricing():
    return shutil.copy(ROOT / "configs" / "pricing.toml", ".")


def test_each_key_is_changed_alone_from_the_base(cli, pricing):
    found = cli("solve", pricing, *BOTH, "--json")
    model = load_problem(pricing)
    dearer = [dict(p) | {"data": p.data | {"c": 1.1 * p.data["c"]}} for p in model.products]
    base, expected = (
        solve(its).objectives["profit"] for its in (model, model.replace(products=dearer))
    )
    assert found["base"]["objectives"]["profit"] == base
    _, middle, high = found["sweeps"][1]["points"]
    assert middle["change_percent"] == 0
    assert high["change_percent"] == pytest.approx(100 * (expected / base - 1), abs=1e-3)


@needs_latex
def test_the_printout_the_workbook_and_latex_have_changes_and_decisions(cli, pricing):
    outputs = ["--out", "my sweep.tex", "--out", "sweep.xlsx", "--plot", "tornado.svg"]
    printed = cli("solve", pricing, *BOTH, *outputs).stdout
    headings, *rows = openpyxl.load_workbook("sweep.xlsx").active.values
    last = dict(zip(headings, rows[-1], strict=True))
    assert len(rows) == 7 and (last["key"], last["value"]) == ("c_factor", 1.1)
    for text in (printed, Path("my sweep.tex").read_text()):
        assert f"{-last['change_percent']:.2f}" in text and f"{last['Q[Mixer]']:.6g}" in text
    assert max(map(len, printed.splitlines())) <= 80
    assert compiled(Path(), "my sweep") == {"tab:sensitivity", "fig:tornado"}
    assert "at 110%: -8.37%" in Path("tornado.svg").read_text()


def test_the_tornado_has_the_widest_swing_at_the_top():
    found = sensitivity(generate(3), {"order_cost": [1.2, 0.8], "demand": [0.8, 1.2]})
    [axes] = found.plot().axes
    assert [name.get_text() for name in axes.get_yticklabels()] == ["demand", "order_cost"]
    expected = [*found.sweeps[1].changes, *found.sweeps[0].changes[::-1]]
    assert [bar.get_width() for bar in axes.patches] == pytest.approx(expected)


def test_a_built_in_sweep_has_its_decisions_after_its_older_columns():
    found = sweep(generate(2), "demand", [0.5])
    [record], [line, _] = found.records(), found.solutions[0].plan.lines
    assert list(record)[:3] == ["demand_factor", "feasible", "cost"]
    assert (record["order[P1]"], record["backorder[P1]"]) == (line.order, line.backorder)


def test_of_many_decisions_those_that_change_are_printed():
    table = sweep(generate(40), "order_cost", [1.5]).table()
    base, changed = (row[4:] for row in table.rows)
    assert 0 < len(base) <= 24 and "Of 80 decisions" in table.note
    assert all(before != after for before, after in zip(base, changed, strict=True))


def model(**data):
    keys = {"decisions": {"x": {"from": 0, "to": 9}}, "limits": {"least": "x >= floor_"}}
    return WholeModel(**keys, data={"floor_": 2, "loss": 10} | data, minimize={"cost": "x - loss"})


def test_a_rise_from_below_zero_is_positive():
    assert sweep(model(), "floor_", [4, 20]).changes == [25, None]


@pytest.mark.parametrize("data", [{"floor_": 20}, {"loss": 2}])
def test_a_base_without_a_plan_or_at_zero_gives_no_percentages(data):
    found = sensitivity(model(**data), {"floor_": [3, 4]})
    assert [record["change_percent"] for record in found.records()] == [None] * 3
    found.save("sweep.tex")
    with pytest.raises(InputError, match="a tornado plot shows changes in percent"):
        found.plot()


def test_a_key_is_swept_once(cli, pricing):
    assert (
        "swept twice" in cli("solve", pricing, *BOTH, "--sweep", "data.a=1%:2%:2", status=2).stderr
    )

import csv
import re
from pathlib import Path

import pytest

import eoqdeap
from tests.models import example, small
from tests.problems import ROOT

JOINT, PRICING = ROOT / "configs/joint-replenishment.toml", ROOT / "configs/pricing.toml"
BRIEF = "--evaluations", 3000


def test_the_json_has_everything_by_name(cli):
    found = cli("solve", JOINT, "--json")
    assert found["algorithm"] == "exact" and found["gap"] <= 1e-7
    assert found["bound"] == pytest.approx(found["objectives"]["cost"], rel=1e-7)
    days, row = found["shared"]["days"], found["plan"][0]
    assert found["shared"] == {"days": days, "T": days / 365} and type(days) is int
    assert row["product"] == "Flour"
    assert row["values"] == {"Q": pytest.approx(9000 * row["decisions"]["k"] * days / 365)}
    [budget] = found["limits"]
    assert budget["used"] <= budget["limit"] == 12000 and found["feasible"]


def test_a_profit_is_shown_as_a_profit(cli):
    printed = cli("solve", PRICING, "--out", "plan.html", "--plot", "plan.svg").stdout
    assert "profit to maximize 126,010.96" in " ".join(printed.split())
    assert re.search(r"Proven best: no plan has profit above 126,01[01]\.\d\d", printed)
    for text in (Path("plan.html").read_text(), Path("plan.svg").read_text()):
        assert "profit = 126,010.96" in text and "price" in text
    solution = eoqdeap.solve(PRICING)
    assert solution.objectives["profit"] == -solution.cost > 0
    assert "profit = 1" in solution._repr_html_() and "profit=1" in repr(solution)
    assert list(solution.to_frame()) == ["product", "price", "Q", "D"]
    assert "a - b * price" in example("pricing")._repr_html_()


@pytest.mark.parametrize("name", ["plan.csv", "plan.tsv", "plan.xlsx"])
@pytest.mark.parametrize("model", ["common-cycle", "partial-backordering"])
def test_a_saved_plan_that_lies_on_its_limits_is_priced_the_same(cli, model, name):
    model = ROOT / f"configs/{model}.toml"
    found = cli("solve", model, "--algorithm", "de", "--out", name, "--json")
    priced = cli("cost", model, name, "--json")
    assert priced["feasible"] and priced["objectives"] == pytest.approx(found["objectives"], 1e-13)


def test_a_model_without_products(cli, write):
    write(
        "m.toml", 'decisions.Q = {from = 1, to = 99, real = true}\nminimize.Q = "800 / Q + 2 * Q"'
    )
    found = cli("solve", "m.toml", *BRIEF, "--out", "p.csv", "--plot", "p.svg", "--json")
    assert (found["shared"], found["plan"]) == ({"Q": pytest.approx(20)}, [])
    assert cli("cost", "m.toml", "p.csv", "--json")["objectives"] == {"Q": pytest.approx(80)}


def test_a_papers_plan_is_priced_though_it_breaks_rules(cli, write):
    write("p.csv", "Item;k;days\nSugar;2,5;30\nFlour;1;\nCocoa;1;\nYeast;12;\nVanilla;12;\n")
    priced = cli("cost", JOINT, "p.csv", "--json")
    decisions = {"k": [1, 2.5, 1, 12, 12], "days": 30}
    assert priced["objectives"] == example("joint-replenishment").price(decisions).objectives
    fraction, budget = priced["violations"]
    assert fraction == "Sugar: k is 2.5, but must be a whole number from 1 to 12"
    assert budget.startswith("budget: the plan has") and not priced["feasible"]


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ("product,K,days\nFlour,1,30\n", "no column for k"),
        ("product,k,days\nFlour,1,30\n", "none for 'Sugar'"),
        ("product,k,days\nFlour,1,30\nSugar,1,31\n", "all products share it, and row 2 has 30"),
        ("product,k,days\nFlour,,\nSuger,1,\n", "did you mean 'Sugar'"),
    ],
)
def test_a_bad_plan_is_refused(cli, write, plan, message):
    assert message in cli("cost", JOINT, write("p.csv", plan), status=2).stderr


def test_a_plan_without_a_value_has_null_for_it(cli, write):
    eoqdeap.save_problem(small(), "m.toml")
    priced = cli(
        "cost", "m.toml", write("p.csv", "name,Q\nA,0\nB,1\n"), "--json", "--out", "p.html"
    )
    assert priced["objectives"] == {"cost": None}
    assert "has no finite value for product 'A', at Q = 0" in priced["violations"][1]


def test_sweeps_of_data_and_limits(cli):
    swept = cli(
        "solve", PRICING, "--sweep", "a=90%:110%:3", *BRIEF, "--out", "s.csv", "--plot", "s.svg"
    )
    rows = list(csv.DictReader(Path("s.csv").read_text().splitlines()))
    profits = [float(row["profit"]) for row in rows]
    assert profits == sorted(profits) and profits[1] == pytest.approx(126_010.96, rel=1e-4)
    assert "price[Kettle]" in rows[0] and "price[Kettle]" in swept.stdout
    assert "Best profit found" in Path("s.svg").read_text()
    points = cli("solve", PRICING, "--sweep", "shelves=1:601:2", *BRIEF, "--json")["points"]
    assert [point["feasible"] for point in points] == [False, True]
    assert points[1]["limits"][0]["used"] == pytest.approx(601, rel=1e-4)
    assert "by shares" in cli("solve", PRICING, "--sweep", "a=10:20:2", status=2).stderr
    turned = small(limits={"room": "sum(25) >= sum(Q)"})
    assert eoqdeap.sweep(turned, "room", [0.04], factor=True, evaluations=300).solutions[
        0
    ].plan.columns == {"Q": [1, 1]}


def test_flags_change_data_and_limits_and_no_others_apply(cli):
    changed = "--data", "holding_rate=50%", "--limit", "shelves=sum(Q) <= 30", *BRIEF, "--json"
    assert cli("solve", PRICING, *changed)["limits"][0]["limit"] == 30
    assert "for the built-in model" in cli("solve", PRICING, "--capacity", 9, status=2).stderr
    assert "saved as .toml" in cli("convert", PRICING, "--out", "p.csv", status=2).stderr


def test_names_stay_text(cli):
    name = "=<b>$x$</b>\x1b[31m"
    eoqdeap.save_problem(small(products=[{"name": name, "D": 5}, {"D": 9}]), "m.toml")
    printed = cli("solve", "m.toml", *BRIEF, "--out", "p.html", "--out", "p.csv").stdout
    assert "\x1b" not in printed and "<b>" not in Path("p.html").read_text()
    assert "\n'=<b>" in Path("p.csv").read_text()
    assert cli("cost", "m.toml", "p.csv", "--json")["feasible"]

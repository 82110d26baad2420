"""Stating several objectives, and what `solve` shows and saves."""

import csv
from pathlib import Path

import openpyxl
import pytest

import eoqdeap
from tests.problems import ROOT

MODEL, WAREHOUSE = ROOT / "configs" / "cost-and-carbon.toml", ROOT / "configs" / "warehouse.toml"
CARBON = ("--minimize", "carbon=sum(90 / cycle + 2 * stock)")


def test_the_json_has_each_point_with_its_plan(cli, carbon):
    document = cli("solve", MODEL, "--points", 5, "--json")
    assert (document["complete"], document["proven"], document["points"]) == (False, True, 5)
    for point in document["front"]:
        lots = [row["decisions"]["Q"] for row in point["plan"]]
        assert carbon.price({"Q": lots}).objectives == point["objectives"]
        assert point["shared"] == {} and point["limits"][0]["used"] <= 4300
    costs = [point["objectives"]["cost"] for point in document["front"]]
    assert document["reference_point"]["cost"] == pytest.approx(1.1 * costs[-1] - 0.1 * costs[0])


def test_a_steps_price_and_the_knee_are_as_worked_by_hand(cli, write):
    model = """
        decisions.k = { values = [1, 2, 4, 8] }
        minimize.cost = "10 * k"
        maximize.service = "100 - 64 / k ** 2"
    """
    printed = cli("solve", write("m.toml", model), "--out", "front.csv").stdout
    rows = list(csv.DictReader(Path("front.csv").read_text().splitlines()))
    assert [row["service"] for row in rows] == ["36", "84", "96", "99"]
    assert [float(row["step_price"]) for row in rows[1:]] == pytest.approx(
        [10 / 48, 20 / 12, 40 / 3]
    )
    words = " ".join(printed.split())
    assert "2 20 84 0.2083 knee" in words and "4 points are the whole front" in words
    assert "cost that it adds, for each unit of service that it gains" in words


@pytest.mark.parametrize("problem", [(MODEL,), (WAREHOUSE, *CARBON)], ids=["whole", "built-in"])
def test_a_saved_point_is_priced_as_the_front_has_it(cli, problem):
    point = cli("solve", *problem, "--points", 4, "--json")["front"][2]
    shown = cli("solve", *problem, "--points", 4, "--point", 3, "--out", "plan.xlsx").stdout
    assert "Point 3 of 4 on the front. Proven" in shown
    priced = cli("cost", problem[0], "plan.xlsx", *problem[1:], "--json")
    assert priced["objectives"] == pytest.approx(point["objectives"]) and priced["saving"] == 0


@pytest.mark.parametrize(
    "more", [(), ("--maximize", "stock=sum(Q)"), ("--algorithm", "nsga2", "--generations", 40)]
)
def test_a_front_is_saved_and_drawn(cli, more):
    cli(
        "solve",
        MODEL,
        "--points",
        4,
        *more,
        "--out",
        "f.xlsx",
        "--out",
        "f.html",
        "--plot",
        "f.svg",
    )
    book = openpyxl.load_workbook("f.xlsx")
    assert (book["front"].max_row, book["plans"].max_row) == (1 + 4, 1 + 4 * 6)
    assert "A front of 4 plans" in Path("f.html").read_text()
    assert "carbon" in Path("f.svg").read_text()


@pytest.mark.parametrize("name", ["p.toml", "p.csv", "p.xlsx"])
def test_objectives_outlast_a_trip_through_a_file(built_in, name):
    problem = built_in.replace(maximize={"safety": "sum(weight * peak)"}, data={"weight": 2})
    eoqdeap.save_problem(problem, name)
    assert eoqdeap.load_problem(name).objectives == problem.objectives


def test_an_objective_finds_its_data_in_a_tables_column(cli, write):
    write("t.csv", "product,demand,price,order_cost,CO2\nA,900,5,40,3\nB,400,9,30,8\n")
    write("p.toml", 'products = "t.csv"\nholding_rate = 0.2\nminimize.carbon = "sum(CO2 * stock)"')
    last = cli("solve", "p.toml", "--points", 2, "--json")["front"][-1]
    assert last["objectives"]["carbon"] == (3 + 8) / 2


def test_a_front_says_that_it_left_the_dearer_suppliers_out(cli, write):
    write("t.csv", "product,supplier,demand,price,co2\nA,Dirty,900,5,500\nA,Clean,900,5.01,5\n")
    flags = "--order-cost", 50, "--holding-rate", "25%", "--minimize", "carbon=sum(co2 / cycle)"
    printed = cli("solve", "t.csv", *flags, "--points", 2)
    assert "by cost alone" in printed.stderr
    assert "for the cheapest suppliers only" in " ".join(printed.stdout.split())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((WAREHOUSE, "--minimize", "cost=sum(stock)"), "cost is an objective already"),
        ((WAREHOUSE, "--minimize", "x=stock"), "expected a total over the products"),
        ((WAREHOUSE, "--minimize", "x=sum(stok)"), "did you mean 'stock'"),
        ((WAREHOUSE, "--minimize", "x=sqrt(sum(stock))"), "may only add sums"),
        ((WAREHOUSE, "--maximize", "x=sum(log(backorder))"), "maximize: 'x': product"),
        ((WAREHOUSE, "--maximize=x=sum(log(backorder))", "--algorithm=nsga2"), "maximize: 'x'"),
        ((WAREHOUSE, "--minimize", "x=sum(1e13 * stock)"), "state it in a larger unit"),
        ((MODEL, "--maximize", "carbon=sum(Q)"), "another objective has this name"),
        ((MODEL, *(f"--maximize={n}=sum(Q)" for n in "abcd")), "past the limit of 5"),
        ((WAREHOUSE, "--points", 9), "a front needs several objectives"),
        ((WAREHOUSE, "--point", 1), "--point needs several objectives"),
        ((MODEL, "--points", 1), "points"),
        ((MODEL, "--points", 2, "--maximize", "s=sum(Q)"), "at least 3"),
        ((MODEL, "--points", 3, "--point", 4), "a number from 1 to 3"),
        ((MODEL, "--point", "best"), "a point's number, or knee"),
        ((MODEL, "--sweep", "room=4000:5000:2"), "a sweep needs one objective"),
    ],
)  # fmt: skip
def test_bad_input_names_its_cause(cli, arguments, message):
    assert message in " ".join(cli("solve", *arguments, status=2).stderr.split())

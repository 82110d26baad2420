"""Safety stock and when to order, as a planner meets them."""

import re
from pathlib import Path

import pytest
from openpyxl import load_workbook

from eoqdeap import load_problem, solve, sweep
from eoqdeap.report.figures.plan import plan_picture
from tests.problems import ROOT, WAREHOUSE

GROCER = ROOT / "configs" / "grocer.toml"


@pytest.fixture
def stock(write):
    table = "SKU,Daily demand,SD of daily demand,Unit cost,In stock\nValve,4,2.5,30,40"
    flags = ["--holding-rate", "25%", "--order-cost", 50, "--lead-time-days", 14]
    return [write("stock.csv", table), *flags, "--service-level", "95%"]


def test_json_has_the_gene_and_the_planners_figures(stock, cli):
    [line] = cli("solve", *stock, "--json")["plan"]
    expected = {"order": 140, "backorder": -16, "reorder_point": 72, "safety_stock": 16}
    expected |= {"service_level": 0.95641, "fill_rate": 0.99881, "order_now": 140}
    assert {key: line[key] for key in expected} == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("spelling", ["95", "0.95", "1.645"])
def test_a_service_level_in_any_spelling(spelling, stock, cli):
    assert cli("solve", *stock[:-1], spelling, "--json")["plan"][0]["reorder_point"] == 72


def test_only_the_columns_that_apply_and_no_negative_backorder(stock, cli):
    printed = cli("solve", *stock, "--out", "plan.xlsx").stdout
    assert re.search(r"Valve +72 +16.0 +95.6% +99.88% +140", printed)
    assert not re.search(r"-\d+ |Spoils|Backorder", printed.partition("Proven")[0])
    headings, row, _ = load_workbook("plan.xlsx")["plan"].values
    cells = dict(zip(headings, row, strict=True))
    assert (cells["backorder"], cells["reorder_point"]) == (0, 72)
    assert "spoils_per_year" not in cells
    assert "Reorder" not in cli("solve", WAREHOUSE).stdout
    assert all(word in cli("solve", GROCER).stdout for word in ("Spoils", "holds on average"))


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_a_saved_plan_is_read_back(ending, cli):
    solved = cli("solve", GROCER, "--out", f"plan.{ending}", "--json")
    assert cli("cost", GROCER, f"plan.{ending}", "--json")["plan"] == solved["plan"]


def test_todays_policy_is_priced(stock, cli, write):
    def priced(point):
        today = write("today.csv", f"SKU,Order quantity,Reorder level\nValve,300,{point}")
        return " ".join(cli("cost", stock[0], today, *stock[1:]).stdout.split())

    assert "The optimum would save 456.87 a year" in priced(90)
    assert "60 is below 72: its service_level is 66.5%, for a target of 95.0%" in priced(60)
    assert "which is 232.14 less" in priced(60)


def test_service_is_swept_against_cost(stock, cli):
    swept = cli(
        "solve", *stock, "--sweep", "service_level=90%:99.9%:4", "--plot", "s.svg", "--json"
    )
    points = swept["points"]
    assert [point["value"] for point in points] == [0.9, 0.933, 0.966, 0.999]
    assert all(point["plan"][0]["service_level"] >= point["value"] for point in points)
    assert [point["cost"] for point in points] == sorted({point["cost"] for point in points})
    assert Path("s.svg").stat().st_size
    aimless = cli("solve", *stock[:-2], "--sweep", "service_level=90%:99%:2")
    assert "warning" not in aimless.stderr
    assert "Safety stock" in aimless.stdout
    refused = cli("solve", WAREHOUSE, "--sweep", "service_level=90%:99%:4", status=2)
    assert "no product's demand varies" in refused.stderr


def test_a_factor_on_demand_keeps_its_shape():
    [solution] = sweep(GROCER, "demand", [2]).solutions
    coffee, _, _, oats = solution.plan.problem.products
    assert (coffee.demand_sd, oats.demand_low, oats.demand_high) == (520, 4000, 13_000)


def test_the_priced_curve_shows_why_an_order_is_not_the_cheapest():
    solution = solve(load_problem(GROCER))
    figure = plan_picture(solution.plan, ["Onions 1 kg"], solution.proof.values)
    own, priced, *_ = figure.subfigs[1].axes[0].lines
    lowest = [line.get_xdata()[line.get_ydata().argmin()] for line in (own, priced)]
    assert lowest[1] == pytest.approx(solution.plan.lines[2].order, rel=0.1)
    assert lowest[0] > 1.15 * lowest[1]

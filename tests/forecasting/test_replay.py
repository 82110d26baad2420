from pathlib import Path

import numpy as np
import openpyxl
import pandas
import pytest
from pytest import approx

from eoqdeap import InputError, load_problem, replay, solve
from tests.forecasting.histories import KEYS, MONTHLY, WEEKLY, lumpy, noisy, peak, table
from tests.report.browser import needs_browser, opened

SEASONAL = noisy(60 * np.array([peak(48, at) for at in np.arange(40) % 12]))
FLAGS = "--order-cost", 2, "--holding-rate", "25%", "--fill-rate", "95%", "--lead-time-days", 30


def replayed(sales, period="MS", policy=None, periods=None, **keys):
    usual = MONTHLY if period == "MS" else WEEKLY
    return replay(load_problem(table(sales, period), **usual | keys), policy, periods=periods)


def policy_of(order, point, products=1):
    names = [f"P{i}" for i in range(products)]
    return pandas.DataFrame({"product": names, "order": order, "reorder point": point})


@pytest.mark.parametrize("forecast", [False, True])
@pytest.mark.parametrize("keys", [{}, {"review_days": [30, 60], "supplier_order_cost": 40}])
def test_later_sales_cannot_reach_an_earlier_plan(forecast, keys):
    sales = np.r_[SEASONAL[:8, :30], lumpy(4, 30), np.zeros((1, 30))]
    other = sales.copy()
    other[:, 26:] = (
        np.random.default_rng(0).integers(0, 900, (13, 4)) * (np.arange(13) > 2)[:, None]
    )
    plans, others = (
        replayed(its, periods=8, forecast=forecast, **keys).plans for its in (sales, other)
    )
    assert (plans[:5] == others[:5]).all()
    assert (plans[5] != others[5]).any()


@pytest.mark.parametrize("forecast", [False, True])
def test_each_plan_is_the_one_that_solve_would_have_made(forecast):
    sales = SEASONAL[:6, :30]
    lines = solve(load_problem(table(sales[:, :27]), forecast=forecast, **MONTHLY)).plan.lines
    plan = replayed(sales, periods=3, forecast=forecast).plans[0]
    assert plan.tolist() == [[line.order, line.reorder_point] for line in lines]


def test_the_stock_is_that_of_a_simulation_by_hand():
    [sales], order, point = noisy(np.full((1, 40), 30), spread=0.6), 50, 95
    net = position = point + order / 2
    arriving, short, held, lines = np.zeros(50), 0, 0, 0
    for week in range(20, 40):
        units = max((point - position) // order + 1, 0) * order
        arriving[week + 2], net = units, net + arriving[week]
        days = net - sales[week] * np.arange(8) / 7
        net, position = days[-1], position + units - sales[week]
        if week >= 23:
            short += sales[week] - (max(days[0], 0) - max(net, 0))
            held, lines = held + np.trapezoid(days.clip(0)) / 7, lines + bool(units)
    today = replayed(sales, "7D", policy_of(order, point), periods=20).overall["today"]
    assert short and today["fill_rate"] == approx(1 - short / sales[23:].sum())
    assert today["stock_value"] == approx(20 * held / 17)
    assert today["orders"] == approx(lines * 52 / 17)
    expected = {"ordering": 2 * today["orders"], "holding": 0.25 * today["stock_value"]}
    expected |= {"purchase": 20 * 52 * sales[23:].mean(), "shortage": 0, "supplier_orders": 0}
    assert today["costs"] == approx(expected)


def test_a_forecast_keeps_the_promise_that_the_mean_breaks():
    plain, ours = (replayed(SEASONAL, forecast=its).overall["plan"] for its in (False, True))
    assert plain["fill_rate_promised"] == approx(0.95, abs=0.003) and plain["fill_rate"] < 0.91
    assert 0.93 < ours["fill_rate"] < 0.98 and ours["stock_value"] < plain["stock_value"]


def test_the_promise_holds_on_lumpy_sales():
    assert 0.92 < replayed(lumpy(200, 60), forecast=True).overall["plan"]["fill_rate"] < 0.985


def test_order_days_minimums_and_freight_shape_the_orders():
    def overall(**terms):
        source = table(np.full((3, 60), 10), "7D", supplier="Alder")
        problem = load_problem(source, suppliers={"Alder": terms}, lead_time_days=7, **KEYS)
        return replay(problem, policy_of(10, 45, 3), periods=52).overall["today"]

    weekly = overall(review_days=7, order_cost=30, freight=5)
    assert weekly["purchase_orders"] == approx(52)
    assert weekly["costs"]["supplier_orders"] == approx(52 * 35)
    assert overall(review_days=28)["purchase_orders"] == approx(13, abs=1)
    filled_up = overall(review_days=7, min_order_value=1200)
    assert filled_up["purchase_orders"] == approx(26, abs=1)
    assert filled_up["stock_value"] > weekly["stock_value"]


def test_both_policies_meet_the_same_sales_and_what_is_left_out_is_said():
    sales = np.full((3, 20), 10)
    sales[1, :15] = 0
    found = replayed(sales, policy=policy_of(10, 30, 2), periods=8, review_days=7, lead_time_days=7)
    assert found.overall["plan"]["units"] == found.overall["today"]["units"]
    assert found.by_product[2]["plan"] == found.by_product[2]["today"]
    said = " ".join(found.warnings)
    assert "10 units that were sold are left out" in said and "spread evenly" in said


def test_what_cannot_be_replayed_is_refused():
    problem = load_problem(table(SEASONAL[:2, :12]), **MONTHLY)
    for arguments, words in (
        ({"periods": 9}, "from 1 to 8"),
        ({"periods": 2}, "no longer than the lead time"),
        ({"periods": 2.5}, "whole number"),
    ):
        with pytest.raises(InputError, match=words):
            replay(problem, **arguments)
    with pytest.raises(InputError, match="just as it was loaded"):
        replay(problem.replace(capacity=5))


def test_the_command_finds_todays_policy_in_the_table_and_writes_its_files(cli):
    sales = SEASONAL[:2]
    table(sales, product=["=1+1", "b"], Min=100, Max=300).to_csv("sales.csv", index=False)
    found = cli("replay", "sales.csv", *FLAGS, "--forecast", "--json", "--out", "a.xlsx")
    assert (found["periods"], found["first_day"]) == (12, "2023-01-01")
    for whose in ("plan", "today"):
        costs = [product[whose]["cost"] for product in found["products"]]
        assert sum(costs) == approx(found["overall"][whose]["cost"])
    book = openpyxl.load_workbook("a.xlsx")
    assert book["products"]["A2"].data_type == "s" and book["overall"].max_row == 3
    table(sales).to_csv("bare.csv", index=False)
    shown = cli("replay", "bare.csv", *FLAGS).stdout
    assert "Fill rate reached" in shown and "Today" not in shown
    before = Path("bare.csv").read_bytes()
    cli("replay", "sales.csv", "bare.csv", *FLAGS, "--out", "bare.csv", status=2)
    assert Path("bare.csv").read_bytes() == before


def test_a_table_that_is_problem_and_policy_leaves_no_column_in_doubt(cli):
    policy = {"Order quantity": 200, "Reorder point": 100}
    table(SEASONAL[:2], **policy).to_csv("sales.csv", index=False)
    for command in (["replay", "sales.csv"], ["cost", "sales.csv", "sales.csv"]):
        said = cli(*command, *FLAGS, "--forecast").stderr.splitlines()
        assert said and not [line for line in said if "warning" in line and "not used" in line]


@needs_browser
def test_its_page_keeps_names_as_text():
    replay(load_problem(table(SEASONAL[:1], product=["<b>x"]), **MONTHLY)).save("replay.html")
    with opened("replay.html") as page:
        assert "<b>x" in page.inner_text("body") and "promised" in page.inner_text("#verdict")

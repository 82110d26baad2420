"""Each layout of sales gives the same forecast, and the planner's own forecast wins."""

from datetime import date, timedelta

import numpy as np
import pytest
from pytest import approx

from eoqdeap import load_problem, save_problem, solve
from tests.forecasting.histories import MONTHLY, WEEKLY, forecast, noisy, peak, table

SALES = noisy(100 * np.array([peak(26, 2), peak(26, 7)]))
MONTHS = [f"{2020 + month // 12}-{month % 12 + 1:02}" for month in range(30)]
LINES = [f"P{i},{MONTHS[m]},{units}" for i, row in enumerate(SALES) for m, units in enumerate(row)]
ITEMS = "SKU,Unit cost\nP0,20\nP1,20\n"


def demands(source, **keys):
    return [its.demand for its in load_problem(source, forecast=True, **MONTHLY | keys).products]


@pytest.fixture
def ours():
    return [product.demand for product in forecast(SALES)]


def test_every_layout_gives_the_same_forecast(write, ours):
    wide = table(SALES)
    assert demands(wide[wide.columns[::-1]]) == ours
    assert demands(wide.loc[[0, 0, 1]].assign(**{"min qty": [0, 50, 0]})) == ours
    lines = "".join(f"{line},20\n" for line in LINES[::-1])
    assert demands(write("long.csv", "SKU,Month,Quantity,Unit cost\n" + lines)) == ours[::-1]
    write("export/items.csv", "SKU,Unit cost,Annual usage\nP0,20,5\nP1,20,5\n")
    write("export/sales.csv", "\n".join(["SKU,Month,Quantity sold", *LINES]))
    assert demands("export") == ours


def test_sales_in_thousands_are_scaled(ours):
    wide = table(SALES / 1000)
    wide.columns = [*wide.columns[:2], *(f"Sales {m} (thousands)" for m in MONTHS[:26])]
    assert demands(wide) == approx(ours, rel=1e-5)


def test_days_are_summed_to_weeks_and_days_out_of_stock_do_not_count(write):
    days = [(date(2024, 1, 3) + timedelta(n), n >= 129) for n in range(143)]
    rows = (f"a,{day},{14 * (day.weekday() < 5) * (not out)},{int(out)},2" for day, out in days)
    path = write("daily.csv", "\n".join(["SKU,Date,Quantity,Days out of stock,Unit cost", *rows]))
    assert demands(path, **WEEKLY) == approx([3650], rel=0.03)
    assert demands(path, **WEEKLY, switch_off=["stockouts"])[0] < 3200


def test_a_missing_month_is_unknown_and_does_not_shift_the_season(ours):
    assert demands(table(SALES).drop(columns="2021-10-01")) == approx(ours, rel=0.15)


def test_a_column_of_own_forecasts_wins_where_it_is_filled(ours):
    source = table(SALES, **{"Annual usage": [5, 5], "Forecast per month": [900, None]})
    own, other = load_problem(source, forecast=True, **MONTHLY).products
    assert [own.demand, other.demand] == [10_800, ours[1]]
    assert own.demand_sd > forecast(SALES)[0].demand_sd


def test_own_forecasts_by_month_win_for_the_months_that_an_order_covers(write, ours):
    own = {MONTHS[25]: 1, MONTHS[26]: 10, MONTHS[27]: 30, MONTHS[28]: 999}
    expected = approx([240, ours[1]], rel=0.01)
    assert demands(table(SALES, **{f"Forecast {m}": [n, None] for m, n in own.items()})) == expected
    rows = [f"{line},,20" for line in LINES] + [f"P0,{m},,{n},20" for m, n in own.items()]
    assert demands(write("a.csv", "\n".join(["SKU,Month,Sales,Forecast,Cost", *rows]))) == expected
    write("export/items.csv", ITEMS)
    write("export/sales.csv", "\n".join(["SKU,Month,Quantity", *LINES]))
    planned = (f"P0,{month},{units}" for month, units in own.items())
    write("export/forecast.csv", "\n".join(["SKU,Month,Quantity", *planned]))
    assert demands("export") == expected


def test_an_own_forecast_of_the_past_is_not_used_and_that_is_said(ours, caplog):
    assert demands(table(SALES, **{f"Forecast {m}": [7, 7] for m in MONTHS[3:9]})) == ours
    assert "your own forecast is not used" in caplog.text


def test_an_own_forecast_without_sales_has_no_spread(write, caplog):
    path = write("a.csv", "SKU,Unit cost,Forecast Jan,Forecast Feb,Forecast Mar\na,2,10,30,500\n")
    [product] = load_problem(path, forecast=True, **MONTHLY).products
    assert (product.demand, product.demand_sd) == (approx(240), 0)
    assert "errors cannot be measured" in caplog.text


def test_a_problem_file_asks_for_it_and_a_saved_problem_keeps_it(write, cli, ours):
    table(SALES).to_csv("sales.csv", index=False)
    write("a.toml", 'products = "sales.csv"\nforecast = true\n')
    problem = load_problem("a.toml", **MONTHLY)
    assert [its.demand for its in problem.products] == ours
    for name in ("saved.toml", "saved.csv"):
        save_problem(problem, name)
        assert solve(name).cost == approx(solve(problem).cost)
    flags = [word for key, n in MONTHLY.items() for word in (f"--{key.replace('_', '-')}", n)]
    assert cli("solve", "sales.csv", "--forecast", *flags, "--json")["cost"] == solve(problem).cost


def test_a_group_is_the_same_however_it_is_typed():
    sales = noisy(20 * np.array([peak(26, 2), peak(26, 2), peak(26, 7), peak(26, 7)]))
    tidy = demands(table(sales, Category=["Heat", "Heat", "Water", "Water"]))
    assert demands(table(sales, Category=["Heat", "HEAT", "Water.", "water"])) == tidy
    assert demands(table(sales, Category=["Heat", "Fire", "Water", "Rain"])) != tidy


def test_a_launch_with_only_a_forecast_has_the_order_cost_of_all_products():
    own = {f"Forecast {month}": [100, 100] for month in MONTHS[26:29]}
    problem = load_problem(table([[100] * 26, [0] * 26], **own), forecast=True, **MONTHLY)
    assert [its.order_cost for its in problem.products] == [MONTHLY["order_cost"]] * 2
    assert [its.demand for its in problem.products] == approx([1200, 1200])


@pytest.mark.parametrize("is_wide", [False, True])
def test_a_sheet_of_forecasts_is_never_sales_and_ours_fills_its_gaps(write, caplog, is_wide):
    write("export/items.csv", "Product,Unit cost\nA,20\nZ,20\n")
    sold = (f"{name},{month},100" for name in "AZ" for month in MONTHS[:26])
    write("export/sales.csv", "\n".join(["Product,Month,Quantity", *sold]))
    first, second, third = MONTHS[26:29]
    wide = f"Product,{first},{second},{third}\nA,,500,500\nZ,50,50,50"
    long = f"Product,Month,Quantity\nA,{second},500\nA,{third},500\nZ,{first},50\nZ,{second},50"
    write("export/Forecast.csv", wide if is_wide else long)
    assert demands("export") == approx([3600, 600], rel=0.01)
    assert not any(doubt in caplog.text for doubt in ("as 0", "taken to be sales", "not read"))
    assert [its.demand for its in load_problem("export", **MONTHLY).products] == [1200, 1200]
    assert "only --forecast uses" in caplog.text


def test_a_sale_that_is_returned_later_is_not_forecast():
    assert demands(table([[100] * 23 + [2100, -1900, 100]])) == approx([1200], rel=0.2)

"""One fill rate over all units, the previous plan, and the page for a manager."""

import itertools
import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from pytest import approx

from eoqdeap import InputError, Plan, Problem, cost, load_problem, save_problem, solve
from eoqdeap.buying.service import service_curve
from tests.forecasting.histories import MONTHLY, noisy, peak, table
from tests.report.browser import needs_browser, opened

RANDOM = {"order_cost": 3, "lead_time_days": 30, "max_order": 6}
PRODUCTS = [
    {"name": "dear", "demand": 30, "price": 90, "demand_sd": 8, **RANDOM},
    {"name": "cheap", "demand": 40, "price": 4, "demand_distribution": "poisson", **RANDOM},
]


def test_the_overall_fill_rate_is_proven_against_every_plan():
    problem = Problem(products=PRODUCTS, holding_rate=0.25, overall_fill_rate=0.9)
    columns = [(q, b) for q in range(1, 7) for b in range(-10, q + 1)]
    lines = [Plan.price(problem, [column] * 2).lines for column in columns]
    best = min(
        dear.cost + cheap.cost
        for (dear, _), (_, cheap) in itertools.product(lines, lines)
        if 30 * dear.fill_rate + 40 * cheap.fill_rate >= 0.9 * 70
    )
    solution = solve(problem)
    assert solution.is_proven and solution.cost == approx(best)
    dear, cheap = solution.plan.lines
    assert dear.fill_rate < 0.9 < cheap.fill_rate and solution.plan.fill_rate >= 0.9
    each = problem.replace(products=[its | {"fill_rate": 0.9} for its in PRODUCTS])
    assert solve(each).cost == approx(solve(each.replace(overall_fill_rate=None)).cost)
    assert solve(each).cost > best


def test_it_is_a_flag_a_key_and_a_sweep_and_is_saved(write, cli):
    rows = "SKU,Annual demand,SD of annual demand,Unit cost\na,300,60,90\nb,4000,300,1\n"
    flags = write("a.csv", rows), "--order-cost", 5, "--holding-rate", "25%", "--lead-time-days", 20
    found = cli("solve", *flags, "--overall-fill-rate", "90%", "--json")
    assert found["overall_fill_rate"] == approx(0.9, abs=1e-3)
    shown = cli("solve", *flags, "--overall-fill-rate", "90%")
    assert "for a target of 90.0%" in shown.stdout and "sets a floor for each: 'a'" in shown.stderr
    assert "backorders are free" not in shown.stderr
    for name in ("saved.toml", "saved.csv", "saved.xlsx"):
        cli("convert", *flags, "--overall-fill-rate", "90%", "--out", name)
        assert cli("solve", name, "--json")["cost"] == approx(found["cost"])
        assert load_problem(name).overall_fill_rate == 0.9
        assert solve(load_problem(name, overall_fill_rate=0.98)).plan.fill_rate >= 0.98
    for given in (("--overall-fill-rate", "90%"), ()):
        swept = cli("solve", *flags, *given, "--sweep", "overall_fill_rate=90%:99%:2", "--json")
        assert [its["overall_fill_rate"] for its in swept["points"]] == approx(
            [0.9, 0.99], abs=1e-3
        )
    for bad in ("100%", "0", "95"):
        assert "fill" in cli("solve", *flags, "--overall-fill-rate", bad, status=2).stderr


def steady(demands, **keys):
    products = [
        {"name": f"P{i}", "demand": demand, "order_cost": 50, "price": 10, "space": 1}
        for i, demand in enumerate(demands)
    ]
    return Problem(products=products, holding_rate=0.2, **keys)


def test_a_previous_quantity_stays_unless_its_change_pays():
    solve(steady([800, 800, 800])).save("last.xlsx")
    problem = steady([800, 880, 3200, 200])
    solution = solve(problem, previous="last.xlsx")
    assert [line.order for line in solution.plan.lines] == [200, 200, 400, 100]
    found = solution.to_json()
    assert found["kept"] == ["P1"] and not solution.is_proven
    assert solution.saving == approx(solution.cost - solve(problem).cost)
    assert [(c["product"], c["previous_order"]) for c in found["changes"]] == [
        ("P2", 200), ("P3", None),
    ]  # fmt: skip
    assert solve(problem, previous="last.xlsx", keep_within=0).is_proven
    solution.save("new.xlsx")
    assert openpyxl.load_workbook("new.xlsx")["changes"]["B2"].value == 200
    with pytest.raises(InputError, match="input"):
        solution.save("last.xlsx")


def test_a_kept_quantity_breaks_no_limit_and_misses_no_target():
    solve(steady([800, 800])).save("last.csv")
    assert solve(steady([800, 800], capacity=398), previous="last.csv").plan.space_used <= 398
    solve(load_problem(table(noisy(np.full((9, 24), 4))), **MONTHLY | {"order_cost": 30})).save(
        "a.csv"
    )
    problem = load_problem(table(noisy(np.full((9, 24), 4), 1)), **MONTHLY | {"order_cost": 30})
    solution = solve(problem, previous="a.csv", keep_within=0.05)
    assert solution.kept and all(line.fill_rate >= 0.95 for line in solution.plan.lines)


def test_the_command_lists_the_changes_and_spares_the_previous_plan(cli):
    solve(steady([800, 800])).save("last.csv")
    save_problem(steady([880, 3200]), "now.toml")
    shown = " ".join(cli("solve", "now.toml", "--previous", "last.csv").stdout.split())
    assert "P1 200 to 400" in shown and "stays for 'P0'" in shown
    assert cli("solve", "now.toml", "--previous", "last.csv", "--keep-within", "0%", "--json")[
        "changes"
    ][0] == {
        "product": "P0", "previous_order": 200, "order": 210, "previous_reorder_point": None,
        "reorder_point": None, "previous_backorder": 0, "backorder": 0,
    }  # fmt: skip
    cli("solve", "now.toml", "--previous", "last.csv", "--out", "last.csv", status=2)
    cli("solve", "now.toml", "--keep-within", "2%", status=2)


def test_stock_value_and_fill_rate_of_steady_demand():
    product = {"name": "a", "demand": 800, "order_cost": 5, "price": 10, "backorder_cost": 1}
    for limits in ({}, {"any": "sum(order) <= 999"}):
        plan = Plan.price(Problem(products=[product], limits=limits), [(100, 20)])
        assert (plan.stock_value, plan.fill_rate) == approx((10 * 80**2 / 200, 0.8))


def test_the_curve_of_stock_against_service_passes_through_the_plan():
    plan = solve(load_problem(table(noisy(np.full((5, 24), 300))), **MONTHLY)).plan
    lower, same, higher = service_curve(plan, [0.92, 0.95, 0.99])
    assert same.columns == plan.columns
    assert (lower.fill_rate, higher.fill_rate) == approx((0.92, 0.99), abs=0.005)
    assert lower.stock_value < plan.stock_value < higher.stock_value


@needs_browser
def test_the_page_sets_today_beside_the_proposed_plan_in_a_managers_words():
    names = ["<b>$x^$", *(f"P{i}" for i in range(24))]
    sales = noisy(np.linspace(90, 40, 25)[:, None] * peak(30, 0))
    source = table(sales, product=names, **{"Order quantity": 150, "Reorder point": 60})
    problem = load_problem(source, forecast=True, **MONTHLY)
    today, best = cost(problem, source), solve(problem)
    today.save("page.html")
    with opened("page.html") as page:
        rows = page.locator("table").first.locator("tbody tr").all()
        cells = {name: its for name, *its in (r.locator("td").all_inner_texts() for r in rows)}
        assert cells["Stock value"][:2] == [f"{its.plan.stock_value:,.0f}" for its in (today, best)]
        assert cells["Total a year"][:2] == [f"{its.cost:,.0f}" for its in (today, best)]
        now, _, same = (float(cell[:-1]) for cell in cells["Fill rate"])
        assert same == approx(now, abs=0.3)
        savings = page.locator("#savings tbody td:nth-child(2)").all_inner_texts()
        saved = sorted(
            a.cost - b.cost for a, b in zip(today.plan.lines, best.plan.lines, strict=True)
        )
        assert savings == [f"{amount:,.2f}" for amount in saved[:-21:-1]]
        assert page.locator(".figures img").count() == 7
        assert page.locator(".figures figcaption").nth(1).inner_text() in names[:3]
    best.save("best.html")
    for name in ("page.html", "best.html"):
        text = re.sub(r"base64,[^\"]*", "", Path(name).read_text())
        words = re.findall(r"[a-z]+", text.split("</style>")[1].lower())
        assert not {"gap", "bound", "optimum", "feasible", "solved", "evaluations"} & set(words)


def test_an_overall_fill_rate_is_a_finding_when_missed_and_says_when_it_is_idle(write, caplog):
    keys = {"order_cost": 9, "holding_rate": 0.2, "overall_fill_rate": 0.95}
    path = write("a.csv", "product,demand,demand_sd,price\na,1000,200,5\n")
    load_problem(path, **keys)
    assert "overall_fill_rate has no effect" in caplog.text
    plan = cost(load_problem(path, lead_time_days=30, **keys), [(50, 0)]).plan
    assert not plan.faults and plan.findings[0].endswith("for a target of 95.0%")


def test_a_saved_plan_is_not_doubted_because_the_demand_has_changed(write, caplog):
    keys = {"order_cost": 9, "holding_rate": 0.2, "lead_time_days": 30, "fill_rate": 0.8}
    path = write("a.csv", "product,demand_sd,price\na,200,5\n")
    solve(load_problem(path, demand=1000, **keys)).save("old.csv")
    assert solve(load_problem(path, demand=3000, **keys), previous="old.csv").changes
    assert "disagree" not in caplog.text


def test_a_lot_that_outlasts_its_season_is_named(caplog):
    winter = [[900, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 900] * 3, [500] * 36]
    keys = {"holding_rate": 0.2, "order_cost": 500, "lead_time_days": 7, "fill_rate": 0.95}
    solution = solve(load_problem(table(winter), forecast=True, **keys))
    assert any("consider buying less" in warning for warning in solution.warnings)
    assert "consider buying less of 'P0'\n" in caplog.text

"""The true stock, statuses, targets by class, and what a plan's rows say of their inputs."""

# ruff: noqa: E501 - a table reads best in one line

import random
import re
from datetime import date, timedelta
from pathlib import Path

import openpyxl
import pytest

from eoqdeap import InputError, cost, generate, load_problem, save_problem, solve

HEAD, ITEM = "Item,Annual demand,Unit cost,Lead time (days)", "A,3650,10,10"
TODAY = date.today()


def table(headings, *rows):
    return "\n".join([f"{HEAD},{headings}", *(f"{ITEM},{row}" for row in rows)])


def rows_of(problem):
    return {row["product"]: row for row in solve(problem).to_json()["plan"]}


@pytest.mark.parametrize(
    ("headings", "rows", "on_hand", "on_order"),
    [
        ("On hand,Reserved", ["150,120"], 30, None),
        ("On hand,Allocated,Backordered", ["150,150,20"], -20, None),
        ("On hand,Backorders", ["-20,20"], -20, None),
        ("On hand,Available", ["300,20"], 20, None),
        ("On hand,Reserved,Available", ["300,280,20"], 20, None),
        ("On hand,Reserved,On order,Available", ["300,100,500,700"], 200, 500),
        ("Available,Reserved", ["20,280"], 20, None),
        ("On hand,On order,In transit", ["5,30,40"], 5, 70),
        ("On hand,PO No,Qty on order", ["10,PO1,50", "10,PO2,50"], 10, 100),
        ("On hand,PO No,PO date,On order", ["10,PO1,2025-01-01,50", "10,PO2,2025-02-01,60"], 10, 110),
        ("Bin,Qty on hand,On order", ["A-01,90,7", "B-07,90,7"], 180, 7),
        ("Location,Qty on hand", ["A-01,90", "B-07,400"], 490, None),
        ("Batch,Stock status,Qty on hand", ["1,Released,90", "2,Quarantine,400", "3,Blocked,7"], 90, None),
        ("Bin,On hand,PO,On order", ["X,1,P1,10", "X,1,P2,20", "Y,2,P1,10", "Y,2,P2,20"], 3, 30),
    ],
)  # fmt: skip
def test_the_position(read, headings, rows, on_hand, on_order):
    [got] = read(table(headings, *rows)).products
    assert (got.name, got.demand, got.on_hand, got.on_order) == ("A", 3650, on_hand, on_order)


def test_a_total_that_stands_in_every_bins_row_counts_once(read, warnings):
    rows = [
        f"{name},900,4,5,{place},{units}" for name, units in ("a7", "b8", "c9") for place in "XY"
    ]
    assert [p.on_hand for p in read("\n".join([f"{HEAD},Bin,On hand", *rows])).products] == [
        7,
        8,
        9,
    ]
    assert "counts once" in warnings()


def test_in_a_history_the_last_days_batches_add_up(read):
    rows = [
        f"2025-0{m}-01,a,{batch},150,{left - 150 * m},4"
        for m in (1, 2, 3)
        for batch, left in (("B1", 600), ("B2", 590))
    ]
    [got] = read(
        "\n".join(["Date,Product,Batch,Quantity issued,Stock on hand,Unit cost", *rows])
    ).products
    assert (got.demand, got.on_hand) == (3600, 290)


@pytest.mark.parametrize(
    ("days", "runs_out"), [((5, 15), None), ((6, 15), 5), ((5, 16), 15), ((-3, 15), None)]
)
def test_an_order_that_comes_too_late_is_flagged_with_the_day(read, warnings, days, runs_out):
    orders = (f"50,100,{TODAY + timedelta(day)}" for day in days)
    row = rows_of(read(table("On hand,On order,Expected delivery", *orders)))["A"]
    assert (row["position"], row["flags"]) == (250, ["expedite"] * bool(runs_out))
    assert not runs_out or f"'A' (runs out on {TODAY + timedelta(runs_out)}" in warnings()


@pytest.mark.parametrize(
    ("heading", "fine", "stopped"),
    [
        ("Status", "Active", "Discontinued"), ("Item status", "", "90 - Blocked"),
        ("Discontinued", "0", "1"), ("Is active", "TRUE", "FALSE"), ("Gesperrt", "", "X"),
        ("Purchasing blocked", "No", "Yes"),
    ],
)  # fmt: skip
def test_a_stopped_product_is_not_bought(read, warnings, heading, fine, stopped):
    text = f"{table(heading, fine)}\nB,900,4,5,{stopped}"
    assert [p.name for p in read(text).products] == ["A"]
    assert "not bought: 'B'" in warnings()
    assert len(read(text, switch_off=["discontinued"]).products) == 2


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Sales blocked", "Yes"),
        ("Blocked", "25"),
        ("Status", "Not discontinued"),
        ("Remark", "Obsolete"),
    ],
)
def test_but_other_remarks_stop_nothing(read, heading, cell):
    assert len(read(f"{table(heading, '')}\nB,900,4,5,{cell}").products) == 2


def test_whoever_asks_for_a_status_gets_it(read):
    text = f"{table('Status', 'Active')}\nB,900,4,5,Blocked"
    assert [p.name for p in read(text, where={"Status": "Blocked"}).products] == ["B"]


def test_an_inactive_supplier_is_not_chosen(read, caplog):
    text = "Product,Vendor,Active,Annual demand,Min qty,Price\na,Birch,no,1200,1,7\n,,,,50,6\na,Alder,yes,,1,10"
    assert [t.supplier for t in read(text).products[0].tiers] == ["Alder"]
    assert "as inactive or blocked: 'a' from 'Birch'" in caplog.text
    assert read(text, switch_off=["inactive-suppliers"]).products[0].tiers[0].supplier == "Birch"


def test_cancelled_sales_are_no_demand(read, caplog):
    rows = [f"2025-0{month}-01,a,100,3,On hold" for month in (1, 2, 3)]
    text = "\n".join(
        ["Order date,Product,Quantity,Unit cost,Status", *rows, "2025-02-01,a,500,3,Canceled"]
    )
    assert read(text).products[0].demand == 1200
    assert "not counted: 1 row with 'Canceled' under 'Status'" in caplog.text
    assert read(text, switch_off=["cancelled"]).products[0].demand == 3200


def test_days_out_of_stock_are_not_days_without_demand(read, warnings):
    rows = ["2025-01,a,300,0,4", "2025-02,a,0,28,4", "2025-03,a,200,10.139,4", "2025-04,a,300,0,4"]
    text = "\n".join(["Month,Product,Consumption,Days out of stock,Unit cost", *rows])
    [got] = read(text).products
    assert got.demand == pytest.approx(3600, rel=1e-4) and got.demand_sd < 1
    assert "the mean over the days with stock" in warnings()
    assert read(text, switch_off=["stockouts"]).products[0].demand == 2400


@pytest.mark.parametrize(
    ("heading", "stocked", "empty", "sold_when_empty", "demand"),
    [
        ("Stockout", 0, 1, 0, 3650),
        ("On hand", 80, 0, 0, 3650 * 40 / 41),
        ("On hand", 80, 0, 10, 3650),
    ],
)
def test_nor_are_they_in_a_daily_record(read, heading, stocked, empty, sold_when_empty, demand):
    days = (date(2025, 1, 1) + timedelta(day) for day in range(60))
    rows = (
        f"{d},a,4,{sold_when_empty},{empty}" if 20 <= n < 40 else f"{d},a,4,10,{stocked}"
        for n, d in enumerate(days)
    )
    text = "\n".join([f"Date,Item,Unit cost,Units sold,{heading}", *rows])
    assert read(text).products[0].demand == pytest.approx(demand)


def daily(sales):
    days = [
        f"{date(2024, 1, 1) + timedelta(day)},{name},5,2"
        for name, its in sales.items()
        for day in its
    ]
    return "\n".join(["Date,Item,Qty,Unit cost", *days])


def test_a_new_products_demand_counts_from_its_first_sale(read):
    summer = [day for day in range(730) if 150 < day % 365 < 250]
    text = daily({"old": range(730), "new": range(630, 730), "summer": summer, "once": [729]})
    rows = rows_of(read(text))
    assert [row["demand"] for row in rows.values()] == [1825, 1825, 2.5 * len(summer), 2.5]
    assert [name for name, row in rows.items() if "new" in row["flags"]] == ["new"]
    assert read(text, switch_off=["new-products"]).products[1].demand == 250


def test_few_slow_sellers_pass_for_new(read):
    rng = random.Random(1)
    sales = {f"p{n}": rng.sample(range(730), rng.randint(1, 12)) for n in range(3000)}
    products = read(daily({"old": range(730)} | sales)).products[1:]
    assert sum(p.demand != 2.5 * len(sales[p.name]) for p in products) <= 6  # 3 are expected


STOCKED = f"""{HEAD},Description,On hand,On order
A,3650,10,10,=Valve <b>,50,20
B,3650,10,10,Pump,9000,0
C,0,10,10,Seal,4,0
"""


def test_rows_carry_their_inputs(read):
    solution = solve(read(STOCKED))
    keys = ("description", "demand", "lead_time_days", "position", "flags")
    assert [[row[key] for key in keys] for row in solution.to_json()["plan"]] == [
        ["=Valve <b>", 3650, 10, 70, []], ["Pump", 3650, 10, 9000, ["excess"]], ["Seal", 0, 10, 4, ["dead stock"]],
    ]  # fmt: skip
    assert solution.to_frame()["flags"].tolist() == ["", "excess", "dead stock"]
    solution.save("plan.xlsx"), solution.save("plan.html")
    cell = openpyxl.load_workbook("plan.xlsx")["plan"]["B2"]
    assert (cell.value, cell.data_type) == ("=Valve <b>", "s")
    assert "=Valve &lt;b&gt;" in Path("plan.html").read_text("utf-8")
    assert cost(solution.plan.problem, "plan.xlsx").plan == solution.plan


def test_a_description_changes_no_digest(read):
    assert read(STOCKED).digest() == read(STOCKED, columns={"description": ""}).digest()


@pytest.mark.parametrize(("blank", "told"), [(8, "'p4' and 3 more"), (18, "18 of the 20 products")])
def test_a_warning_is_whole_in_the_files_unless_it_is_about_most_products(
    read, warnings, blank, told
):
    rows = (f"p{n},900,4,5,{'' if n < blank else 10}" for n in range(20))
    solution = solve(read("\n".join([f"{HEAD},On hand", *rows])))
    assert told in warnings()
    solution.save("plan.xlsx"), solution.save("plan.html")
    sheet = openpyxl.load_workbook("plan.xlsx")["warnings"]
    for text in (" ".join(row[0] for row in sheet.values), Path("plan.html").read_text("utf-8")):
        assert not re.search(r"and \d+ more", text)
        assert ("p7" in text.partition("say when to order")[2][:150]) == (blank == 8)
    assert sum("doubtful" in r["flags"] for r in solution.to_json()["plan"]) == 8 * (blank == 8)


VARYING = "Item,Annual demand,SD of annual demand,Unit cost,Lead time (days){}\nA,1200,60,70,30{}\nB,600,40,20,30{}\nC,600,40,1,30{}"


@pytest.mark.parametrize(
    ("classes", "targets", "levels"),
    [
        ([""] * 4, ["A=98%", "B=95%", "C=90%"], [0.98, 0.95, 0.9]),
        ([""] * 4, ["A=98%", "C=90%"], [0.98, 0.9, 0.9]),
        ([""] * 4, ["A=98%"], [0.98, None, None]),
        ([""] * 4, ["80%", "a=98%"], [0.98, 0.8, 0.8]),
        ([",ABC", ",C", ",C", ",A"], ["A=98%", "C=90%"], [0.9, 0.9, 0.98]),
        ([",Criticality", ",", ",Vital", ","], ["Vital=99%", "90%"], [0.9, 0.99, 0.9]),
        ([",Service level", ",70%", ",", ","], ["A=98%", "B=95%", "C=90%"], [0.7, 0.95, 0.9]),
    ],
)
def test_targets_by_class(cli, write, classes, targets, levels):
    flags = [part for target in targets for part in ("--service-level", target)]
    cli(
        "convert",
        write("t.csv", VARYING.format(*classes)),
        "--order-cost",
        5,
        *flags,
        "--out",
        "p.toml",
    )
    assert [product.service_level for product in load_problem("p.toml").products] == levels


def test_classes_serve_a_toml_file_too_and_an_unknown_one_is_refused(read):
    save_problem(read(VARYING.format(*[""] * 4)), "p.toml")
    products = load_problem("p.toml", fill_rate={"A": 0.99, "other": 0.9}).products
    assert [product.fill_rate for product in products] == [0.99, 0.9, 0.9]
    with pytest.raises(InputError, match="no column has the class 'vital'"):
        load_problem("p.toml", fill_rate={"vital": 0.99})


@pytest.fixture
def priced(cli, write):
    def priced(policy, *flags):
        write("p.csv", VARYING.format(",Order multiple", ",1", ",1", ",25"))
        costs = ["--order-cost", 50, "--holding-rate", "25%", "--service-level", "95%"]
        return cli("cost", "p.csv", write("today.csv", policy), *costs, *flags)

    return priced


def test_a_policy_of_min_and_max(priced):
    plan = priced("Item,Qty,Min,Max\nA,7,150,400\nB,7,80,80\nC,7,80,200", "--json")["plan"]
    assert [(row["order"], row["reorder_point"]) for row in plan] == [
        (250, 150),
        (1, 80),
        (125, 80),
    ]


@pytest.mark.parametrize("rows", ["Gone,1,2", "B,0,0\nC,,", "B,9,2"])
def test_a_product_without_a_policy_adds_nothing_to_the_saving(priced, rows):
    policy = f"Item,Min,Max\nA,150,400\n{rows}"
    got, best = (
        priced(policy, "--json"),
        solve(load_problem("p.csv", order_cost=50, holding_rate=0.25, service_level=0.95)),
    )
    assert got["saving"] == pytest.approx(got["plan"][0]["cost"] - best.plan.lines[0].cost)
    said = priced(policy).stderr
    assert "no order quantity for 'B', 'C'" in said and ("no product 'Gone'" in said) == (
        "Gone" in rows
    )


def test_overstock_and_a_missed_target_are_findings(priced):
    policy = "Item,Min,Max\nA,10,400\nB,80,9000\nC,5000,5100"
    shown = priced(policy, "--out", "today.html").stdout
    assert "Findings:" in shown and "feasible" not in shown + Path("today.html").read_text("utf-8")
    got = priced(policy, "--json")
    assert [text[0] for text in got["findings"]] == list("ABC") and got["saving"] > 0


def test_a_suppliers_terms_still_make_a_plan_not_feasible(priced):
    assert (
        "not feasible" in priced("Item,Order qty,Reorder point\nA,99,150\nB,99,80\nC,99,80").stdout
    )


def test_a_slip_in_a_name_is_pointed_out(write, caplog):
    cost(generate(2), write("plan.csv", "product,order\nP1,5\nP22,5"))
    assert "no product 'P22'; did you mean 'P2'?" in caplog.text

"""Today's purchase orders."""

import csv
import subprocess
from datetime import date, timedelta
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given

from eoqdeap import InputError, Problem, cost, solve
from tests.lengths import needs
from tests.problems import ROOT, seeds
from tests.suppliers.test_intervals import odd_suppliers

WHOLESALER = ROOT / "configs" / "wholesaler.toml"
# It sells 10 a day, and the plans below order 100 at a reorder point of 100.
BOLT = {"supplier": "Alder", "demand": 3650, "price": 10, "order_cost": 5, "lead_time_days": 10}


def priced(products, terms=None, **settings):
    listed = [BOLT | {"name": name} | keys for name, keys in products.items()]
    problem = Problem(
        products=listed, suppliers={"Alder": terms or {}}, holding_rate=0.365, **settings
    )
    return cost(problem, [(100 * bool(keys["demand"]), 0) for keys in listed])


def bought(products, terms=None):
    [order] = priced(products, terms).purchase_orders
    return {line.product: (line.quantity, line.reason) for line in order.lines}, order


@pytest.mark.parametrize(
    ("discount", "on_hand", "quantity", "price"),
    [
        ("all-units", 50, 100, 10),
        ("all-units", -150, 300, 9),
        ("incremental", -150, 300, 2950 / 300),
    ],
)
def test_a_line_has_the_break_that_its_whole_quantity_earns(discount, on_hand, quantity, price):
    keys = {"tiers": [{"min_qty": 250, "price": 9}], "discount": discount, "order_multiple": 20}
    [line] = bought({"A": keys | {"on_hand": on_hand}})[1].lines
    assert (line.quantity, line.packs, line.unit_price) == (
        quantity,
        quantity / 20,
        pytest.approx(price),
    )
    assert line.due == date.today() + timedelta(10)


def test_a_line_stays_within_the_suppliers_maximum():
    lines, _ = bought({"A": {"on_hand": -150, "max_order": 250, "order_multiple": 20}})
    assert lines == {"A": (240, "due; held to max_order, so 60 more are needed")}


def test_what_is_due_soonest_is_brought_forward_to_the_minimum():
    products = {"A": {"on_hand": 95}, "Later": {"on_hand": 900}, "Soon": {"on_hand": 130}}
    lines, order = bought(products, {"min_order_value": 2500})
    assert lines == {
        "A": (200, "due; 100 more brought forward to reach the minimum"),
        "Soon": (100, "brought forward 3 days to reach the minimum"),
    }
    assert (order.value, order.notes) == (3000, ())


@pytest.mark.parametrize("keys", [{"max_order": 150}, {"shelf_life_days": 15}])
def test_a_minimum_that_is_out_of_reach_is_told(keys):
    lines, order = bought({"A": {"on_hand": 95} | keys}, {"min_order_value": 2500})
    assert lines == {"A": (100, "due")}
    assert "1,500.00 short of the minimum of 2,500.00" in order.notes[0]


@pytest.mark.parametrize("keys", [{}, {"decay_rate": 1.5}])
def test_a_minimum_that_takes_years_of_stock_is_told(keys):
    _, order = bought({"A": {"on_hand": 95} | keys}, {"min_order_value": 1e9})
    assert 1e9 <= order.value < 1.06e9
    assert "than sells within max_cycle" in order.notes[0]


@pytest.mark.parametrize(
    ("freight", "paid", "note"),
    [
        (3.01, 0, "Free freight saves 3.01, for 3.00 more in holding costs."),
        (
            2.99,
            2.99,
            "It is 500.00 short of the value that earns free freight; buying that early would "
            "cost 3.00 in holding.",
        ),
    ],
)
def test_freight_is_made_free_only_if_the_holding_costs_less(freight, paid, note):
    """Holding 100 units costs 1 a day."""
    products = {"A": {"on_hand": 95}, "Soon": {"on_hand": 130}}
    lines, order = bought(products, {"freight": freight, "free_freight_from": 1500})
    assert (order.freight, order.notes, "Soon" in lines) == (paid, (note,), not paid)


def test_what_is_owed_is_bought_without_any_demand():
    owed = {"demand": 0, "on_hand": -20, "on_order": 7, "order_multiple": 6}
    assert bought({"A": {"on_hand": 500}, "B": owed})[0] == {"B": (18, "owed")}


def test_todays_total_stands_beside_the_budget():
    def today(budget, on_hand=0):
        products = {"A": {"on_hand": on_hand}, "Uncounted": {}}
        return " ".join(priced(products, {"freight": 50}, budget=budget).view.of_today())

    assert "for 2,050.00, of which 50.00 is freight. That is 50.0% of the budget" in today(4100)
    assert "That is 50.00 over the budget of 2,000. The stock is not known" in today(2000)
    assert today(2000, on_hand=900).startswith("Nothing is due today.")


@given(seeds)
def test_every_order_keeps_its_terms_or_says_why_not(seed):
    problem = odd_suppliers(seed, 6, 60)
    stocked = [dict(p) | {"on_hand": (seed >> n) % 30 - 8} for n, p in enumerate(problem.products)]
    best = solve(problem.replace(products=stocked, capacity=None, budget=None, limits={}))
    products = {product.name: product for product in best.plan.problem.products}
    lines = {line.product: line for order in best.purchase_orders for line in order.lines}
    for planned in best.plan.lines:
        product, line = products[planned.product], lines.get(planned.product)
        assert line or not planned.order_now
        if line:
            assert line.quantity % product.order_multiple == 0
            assert line.quantity <= (product.max_order or line.quantity)
            assert line.quantity >= (planned.order_now or 0) or "max_order" in line.reason
    for order in best.purchase_orders:
        least = getattr(problem.suppliers.get(order.supplier), "min_order_value", 0)
        assert (order.value < least - 1e-9) == ("short of the minimum" in " ".join(order.notes))


def test_the_printout_begins_with_what_to_buy(cli):
    printed = cli("solve", WHOLESALER).stdout
    assert printed.startswith("Buy today: 6 lines on 3 purchase orders, for 16,592.50")
    assert printed.index("Valve works: 4,043.00") < printed.index("Days apart")


def test_the_files_have_the_orders_of_the_json(cli):
    result = cli("solve", WHOLESALER, "--json", "--orders", "o.xlsx", "--orders", "o.csv")
    orders, book = result["purchase_orders"], openpyxl.load_workbook("o.xlsx")
    assert book.sheetnames == ["Summary", *(order["supplier"] for order in orders)]
    rows = list(csv.DictReader(Path("o.csv").read_text().splitlines()))
    assert [
        (row["supplier"], row["product"], int(row["quantity"]), row["due"]) for row in rows
    ] == [
        (order["supplier"], line["product"], line["quantity"], line["due"])
        for order in orders
        for line in order["lines"]
    ]
    sent = list(book["Seal supply"].values)
    assert sent[5][:8] == ("G-50", "5001", "Gasket DN50", 2000, 20, 100, 0.85, 1700)
    assert [(row[0], row[7]) for row in sent[-2:]] == [("Freight", 25), ("Total", 1797.5)]
    assert "brought forward" not in str(list(book["Valve works"].values))


def hostile_orders():
    names = ["=1+1", "a/b:c*[d]?", "x" * 40, "X" * 41, "summary", "'", "History", "😀" * 40]
    products = [
        BOLT | {"name": f"@{n}", "supplier": n, "description": n, "on_hand": 0} for n in names
    ]
    solve(Problem(products=products, holding_rate=0.2)).save_orders("o.xlsx")
    return names


def test_any_suppliers_name_makes_a_sheet_and_stays_text():
    names, book = hostile_orders(), openpyxl.load_workbook("o.xlsx")
    assert len({name.casefold() for name in book.sheetnames} - {"history"}) == 1 + len(names)
    assert max(len(name.encode("utf-16-le")) for name in book.sheetnames) <= 62
    assert {sheet["A2"].value for sheet in book.worksheets[1:]} == {f"To: {n}" for n in names}
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)


@needs("soffice")
def test_libreoffice_shows_them_as_text():
    hostile_orders()
    profile = f"-env:UserInstallation={Path('profile').absolute().as_uri()}"
    subprocess.run(["soffice", profile, "--headless", "--convert-to", "csv", "o.xlsx"], check=True)
    assert b"\n=1+1,1," in Path("o.csv").read_bytes()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--orders", "o.pdf"], ".xlsx"),
        (["--orders", "o.csv", "--out", "o.csv"], "a file each"),
        (["--orders", "o.csv", "--sweep", "demand=1:2:2"], "one plan"),
    ],
)
def test_orders_that_cannot_be_written_are_refused_at_once(flags, cause, cli):
    assert cause in cli("solve", WHOLESALER, *flags, status=2).stderr
    assert not list(Path().iterdir())


def test_without_stock_there_are_no_orders():
    best = priced({"A": {}})
    assert (best.purchase_orders, best.view.of_today()) == ([], [])
    with pytest.raises(InputError, match="on_hand"):
        best.save_orders("o.csv")


def test_a_note_names_what_runs_out_before_the_order_arrives():
    _, order = bought({"Late": {"on_hand": 60}, "Just": {"on_hand": 60, "on_order": 40}})
    assert order.notes == ("Stock is likely to run out before this order arrives: 'Late'.",)


def test_the_orders_of_a_given_plan_say_that_they_follow_it():
    given = priced({"A": {"on_hand": 50, "order_cost": 50}})
    assert given.saving > 0 and "the plan that you gave" in given.view.of_today()[-1]
    assert "you gave" not in " ".join(solve(given.plan.problem).view.of_today())

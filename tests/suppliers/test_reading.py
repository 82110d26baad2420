"""Suppliers' terms and review periods: from TOML, sheets, columns and flags; and back."""

import pytest

from eoqdeap import InputError, Supplier, cost, load_problem, save_problem, solve
from tests.problems import ROOT

WHOLESALER = ROOT / "configs" / "wholesaler.toml"
HEAD = "Item,Vendor,Annual demand,Unit cost"
ROWS = ("A,Alder,1200,10", "B,Alder,600,20", "C,Birch,300,5")


@pytest.fixture
def beside(write):
    """Read three products, with one more column or several."""

    def read(heading, *cells, **keys):
        rows = (f"{row},{cell}" for row, cell in zip(ROWS, cells, strict=True))
        path = write("t.csv", "\n".join([f"{HEAD},{heading}", *rows]))
        return load_problem(path, **{"order_cost": 5, "holding_rate": 0.2} | keys)

    return read


@pytest.mark.parametrize(
    ("heading", "cell", "terms"),
    [
        ("Min order value", "500", {"min_order_value": 500}),
        ("Minimum order amount", "$500", {"min_order_value": 500}),
        ("MOV", "500", {"min_order_value": 500}),
        ("Mindestbestellwert", "500", {"min_order_value": 500}),
        ("Free shipping threshold", "900", {"free_freight_from": 900}),
        ("Carriage paid", "900", {"free_freight_from": 900}),
        ("Freight per order", "60", {"freight": 60}),
        ("Review period (days)", "14", {"review_days": 14}),
        ("Review period (weeks)", "2", {"review_days": 14}),
        ("Review interval", "weekly", {"review_days": 7}),
        ("review_days", '"7,14,28"', {"review_days": [7, 14, 28]}),
        ("Review period", "1 / 2 or 4 weeks", {"review_days": [7, 14, 28]}),
    ],
)
def test_a_column_beside_the_products_is_their_suppliers(heading, cell, terms, beside):
    assert beside(heading, cell, "", "").suppliers == {"Alder": Supplier(**terms)}


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Freight", (1, 1, 2)),
        ("Freight per order", (1, 2, 3)),
        ("Order cycle (days)", (9, 9, 9)),
        ("Reorder interval (days)", (9, 9, 9)),
        ("Last review days", (9, 9, 9)),
        ("Reviewed days", (9, 9, 9)),
        ("Reviews", (4, 4, 4)),
        ("freight", (1, 1, 2)),
        ("Min value", (50, 50, 70)),
    ],
)
def test_what_may_be_something_else_is_not_used(heading, cells, beside):
    problem = beside(heading, *cells)
    assert not (problem.suppliers or any(product.review_days for product in problem.products))


@pytest.mark.parametrize(
    "heading", ["Price carriage paid", "Prix franco", "Preis frei Haus", "Price review"]
)
def test_the_words_of_a_suppliers_terms_leave_a_price_a_price(heading, write):
    path = write("t.csv", f"Item,Demand,Order cost,{heading}\nA,100,5,2")
    assert load_problem(path, holding_rate=0.2).products[0].tiers[0].price == 2


def test_a_suppliers_order_cost_that_stands_alone_and_differs_is_the_products(write):
    rows = (f"{row},{cost}" for row, cost in zip(ROWS, (20, 30, 40), strict=True))
    path = write("t.csv", "\n".join([f"{HEAD},supplier_order_cost", *rows]))
    problem = load_problem(path, holding_rate=0.2)
    assert [product.order_cost for product in problem.products] == [20, 30, 40]


def test_a_term_that_differs_within_a_supplier_is_told(beside, caplog):
    assert not beside("Min order value", 500, 5000, 200).suppliers
    assert "differs among the rows of 'Alder'" in caplog.text


@pytest.mark.parametrize(
    ("last_row", "intervals", "own"),
    [
        ("Total,,2100,35,42", {"Alder": (7,), "Birch": (28,)}, [None] * 3),
        ("D,,50,1,28", {}, [7, 7, 28, 28]),
    ],
)
def test_a_row_without_a_supplier_loses_no_review_period(last_row, intervals, own, write):
    rows = (f"{row},{days}" for row, days in zip(ROWS, (7, 7, 28), strict=True))
    path = write("t.csv", "\n".join([f"{HEAD},Review days", *rows, last_row]))
    problem = load_problem(path, order_cost=5, holding_rate=0.2)
    assert (problem.intervals, [p.review_days for p in problem.products]) == (intervals, own)


def test_suppliers_that_are_spelt_nearly_alike_are_told(write, caplog):
    path = write("t.csv", "\n".join([HEAD, *ROWS, "D,ALDER.,50,1"]))
    load_problem(path, order_cost=5, holding_rate=0.2)
    assert "different suppliers: 'Alder', 'ALDER.'" in caplog.text


def test_review_periods_that_differ_within_a_supplier_are_the_products_own(beside):
    problem = beside("Review days", 7, 28, "", review_days=14)
    assert [product.review_days for product in problem.products] == [7, 28, None]
    assert problem.intervals == {"Birch": (14,)}


def test_a_suppliers_order_cost_stands_beside_that_of_a_line(beside):
    problem = beside("Order cost,Supplier order cost", "2,60", "3,60", "4,9", review_days=7)
    assert [product.order_cost for product in problem.products] == [2, 3, 4]
    assert [terms.order_cost for terms in problem.suppliers.values()] == [60, 9]


def test_a_sheet_gives_the_terms_toml_overrides_them_and_flags_fill_in(write):
    write("x/items.csv", "\n".join([HEAD, *ROWS]))
    write(
        "x/vendors.csv",
        """
        Vendor,Order cost,Order cycle (days),Lead time (days),Freight,Free freight over
        Alder,60,14,5,90,0
        Birch,,,,25,400
        Unused,1,1,1,1,1
        """,
    )
    write(
        "p.toml",
        'products = "x"\n[suppliers.Alder]\nfreight = 70\n[suppliers.Birch]\nlead_time_days = 9',
    )
    problem = load_problem("p.toml", review_days=[7, 28], supplier_order_cost=40, lead_time_days=30)
    assert problem.suppliers == {
        "Alder": Supplier(order_cost=60, review_days=14, freight=70),
        "Birch": Supplier(
            order_cost=40, review_days=[7, 28], freight=25, free_freight_from=400, lead_time_days=9
        ),
    }
    assert [(p.order_cost, p.lead_time_days) for p in problem.products] == [(0, 5), (0, 5), (0, 9)]


def test_flags_serve_a_table_that_names_no_supplier(write, cli):
    write("t.csv", "Item,Annual demand,Unit cost,Lead time (days)\nA,3650,10,10")
    flags = "solve", "t.csv", "--holding-rate", "20%", "--json"
    weekly = cli(*flags, "--order-cost", 5, "--review-days", 7)
    assert (weekly["suppliers"], weekly["plan"][0]["reorder_point"]) == ([], 170)
    chosen = cli(*flags, "--supplier-order-cost", 20, "--review-days", "7,14,28,56")
    assert chosen["suppliers"] == [
        {"name": "(no supplier)", "review_days": 28, "cost": pytest.approx(20 * 365 / 28)}
    ]


def test_a_chosen_supplier_brings_its_own_terms_and_number(write):
    write(
        "t.csv",
        """
        Item,Vendor,Vendor item no,Annual demand,Unit cost,Min order value
        A,Alder,AL-1,1200,10,500
        A,Birch,BI-1,1200,8,900
        """,
    )
    problem = load_problem("t.csv", order_cost=5, holding_rate=0.2, review_days=[7, 56])
    assert (problem.products[0].supplier_item, problem.intervals) == ("BI-1", {"Birch": (56,)})


@pytest.mark.parametrize("name", ["p.toml", "p.csv", "p.xlsx"])
def test_a_saved_problem_and_a_saved_plan_cost_the_same(name):
    best = solve(WHOLESALER)
    save_problem(best.plan.problem, name)
    again = solve(name)
    assert (again.cost, again.purchase_orders) == (best.cost, best.purchase_orders)
    for plan in ("plan.csv", "plan.xlsx"):
        best.save(plan)
        priced = cost(name, plan)
        assert (priced.plan.columns, priced.warnings) == (best.plan.columns, [])


def test_a_policy_without_intervals_takes_the_best_plans(write):
    problem = load_problem(WHOLESALER)
    priced = cost(problem, write("today.csv", "Item,Min,Max\nV-25,300,500"))
    assert priced.plan.intervals == solve(problem).plan.intervals
    assert any("intervals are used" in warning for warning in priced.warnings)
    with pytest.raises(InputError, match="other products from 'Valve works' have 7"):
        cost(problem, write("two.csv", "Item,Order,Review days\nV-25,200,7\nV-40,50,14"))


@pytest.mark.parametrize(
    ("terms", "told"),
    [
        ("[suppliers.Adler]\nfreight = 1", "no product names the supplier 'Adler'"),
        ("[suppliers.Alder]\norder_cost = 1", "give --review-days for 'Alder'"),
        ("[suppliers.Alder]\nreview_days = 7\nmin_order_value = 900", "'Alder' (700.00 of 900.00)"),
        ("[suppliers.Alder]\nreview_days = 7\norder_cost = 5", "again for each of its lines"),
    ],
)
def test_terms_that_cannot_have_their_effect_are_told(terms, told, write, caplog):
    product = '{ name = "A", supplier = "Alder", demand = 3650, price = 10, order_cost = 5 }'
    load_problem(write("p.toml", f"holding_rate = 0.2\nproducts = [{product}]\n{terms}"))
    assert told in caplog.text


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ("suppliers = 3", "suppliers"),
        ("suppliers = { Alder = 3 }", "Alder"),
        ("[suppliers.Alder]\nreview_days = [7, -1]", "greater than 0, got -1"),
        ('[suppliers.Alder]\nreview_days = "often"', "review_days"),
        ("[suppliers.Alder]\nfrieght = 1", "did you mean 'freight'"),
    ],
)
def test_bad_terms_are_refused_by_name(terms, cause, write):
    product = '{ name = "A", supplier = "Alder", demand = 3650, price = 10, order_cost = 5 }'
    with pytest.raises(InputError, match=cause):
        load_problem(write("p.toml", f"products = [{product}]\n{terms}"), supplier_order_cost=1)

"""Workbooks and folders of several sheets, as one problem."""

# ruff: noqa: E501 - a sheet reads best in one line

import logging
import random
from contextlib import suppress
from datetime import timedelta

import pytest

from eoqdeap import InputError, cost, load_problem, save_problem, solve
from tests.files.exports import DAYS, SYSTEMS, TODAY, business, save, sheets_of
from tests.files.summaries import figures, ladders

ITEMS = "Item,Unit cost,Lead time (days) / A,10,10 / B,20,10"
SALES = "Date,Item,Qty / 2025-01-01,A,100 / 2025-02-01,A,200 / 2025-01-01,B,50 / 2025-02-01,B,50"
SOON = TODAY + timedelta(3)


@pytest.fixture
def export(caplog):
    caplog.set_level(logging.INFO, "eoqdeap")

    def export(sheets, name="export", /, **options):
        return load_problem(save(sheets, name), order_cost=50, holding_rate=0.25, **options)

    return export


@pytest.fixture
def beside(export):
    """The products by name, with these sheets beside items and sales."""

    def beside(sheets, /, **options):
        return {
            p.name: p for p in export({"items": ITEMS, "sales": SALES} | sheets, **options).products
        }

    return beside


@pytest.mark.parametrize("name", ["export", "export.xlsx"])
@pytest.mark.parametrize("system", SYSTEMS)
def test_each_systems_export_gives_the_true_facts(system, name, export):
    records, truth = business()
    found = {
        p.name: {
            "description": p.description, "supplier": p.tiers[0].supplier, "price": p.tiers[0].price,
            "multiple": p.order_multiple, "lead": p.lead_time_days, "sold": round(p.demand * DAYS / 365),
            "position": p.on_hand + (p.on_order or 0),
        }
        for p in export(sheets_of(system, records), name).products
    }  # fmt: skip
    assert found == truth


def test_the_order_of_the_sheets_changes_nothing(export):
    sheets = sheets_of("database", business()[0])
    assert export(sheets, "a.xlsx") == export(dict(reversed(sheets.items())), "b.xlsx")


@pytest.mark.parametrize("name", ["saved.toml", "saved.csv", "saved.xlsx"])
def test_what_was_read_is_saved_whole(export, name):
    problem = export(sheets_of("plain", business()[0]))
    save_problem(problem, name)
    before, after = (
        [(p.description, p.on_hand, p.tiers) for p in its.products]
        for its in (problem, load_problem(name))
    )
    assert after == before


def test_the_joins_are_told_and_other_sheets_are_named(export, caplog, write):
    write("export/notes.pdf", b"%PDF")
    staff = {"employees": "id,name,hired / 1,Sales desk,2020-01-01 / 2,Stores,2021-01-01"}
    export(sheets_of("database", business()[0]) | staff)
    assert (
        "'order_line' has sales: 'product_id' is 'id' in 'product'; 'order_id' is 'id' in 'order'"
        in caplog.text
    )
    assert "no use was found for them: 'employees'" in caplog.text
    assert "as no table: 'notes.pdf'" in caplog.text


def test_what_matches_nothing_is_listed(beside, warnings):
    lines = "Order no,Item,Qty / S1,A,5 / S2,A,5 / S9,A,70 / S1,Postage,1 / S1,,80"
    orders = "Order no,Order date / S1,2025-01-01 / S2,2025-02-01"
    products = beside({"sales": lines, "orders": orders})
    assert [(p.name, p.demand) for p in products.values()] == [("A", 60), ("B", 0)]
    assert "no product has their code: 2 rows, of '', 'Postage'" in warnings()
    assert "'orders' lacks their 'Order no': 1 row, of 'S9'" in warnings()


def test_codes_match_although_a_spreadsheet_has_dropped_their_zeros(export):
    sheets = {"items": "Item,Cost / 0071,3 / 0072,4", "use": "Item,Annual demand / 72,900 / 71,800"}
    assert figures(export(sheets)) == [("0071", 800, 3), ("0072", 900, 4)]


def test_a_stated_demand_that_lacks_a_product_is_a_warning(export, warnings):
    problem = export({"items": ITEMS, "usage": "Item,Annual demand / A,1200 / C,500"})
    assert figures(problem) == [("A", 1200, 10), ("B", 0, 20)]
    assert "of 'C'" in warnings() and "so it is 0 for 'B'" in warnings()


def test_sheets_of_one_kind_follow_each_other_but_a_copy_counts_once(beside, warnings):
    later = "Date,Item,Qty / 2025-03-01,A,600 / 2025-03-01,B,50"
    assert beside({"sales later": later, "sales copy": SALES})["A"].demand == 3600
    assert "sheet 'sales copy' is not read" in warnings()


def test_a_whole_table_keeps_its_plan_beside_its_results_and_notes(export):
    data = "Item,Annual demand,Unit cost / A,1200,10 / B,600,20"
    results = "Item,EOQ,Holding cost,Ordering cost / A,219,273,273 / B,110,273,273"
    others = {"out": results, "about": "Made in 2025", "old": "Item,Unit cost / A,8 / B,9"}
    assert export({"data": data} | others, "a.xlsx") == export({"data": data}, "b.xlsx")


def test_a_plan_that_was_saved_in_the_folder_is_no_input(export):
    problem = export(sheets := sheets_of("plain", business()[0]))
    solve(problem).save("export/plan.xlsx")
    assert export(sheets) == problem


def test_no_file_of_the_folder_is_overwritten(cli):
    save({"items": ITEMS, "sales": SALES})
    said = cli("solve", "export", "--order-cost", 5, "--out", "export/sales.csv", status=2).stderr
    assert "is an input" in said


def test_the_items_own_supplier_is_preferred_unless_inactive(beside):
    sheets = {
        "items": "Item,Vendor,Unit cost / A,V1,10 / B,V3,20",
        "prices": "Item,Vendor,Price / A,V1,9 / A,V2,5 / B,V3,4 / B,V2,19",
        "vendors": "Vendor,Name,Lead time (days),Blocked / V1,Alder,3,no / V2,Brill,8,no / V3,Corrie,1,yes",
    }

    def chosen(*rules):
        products = beside(sheets, switch_off=rules).values()
        return [(p.tiers[0].supplier, p.tiers[0].price, p.lead_time_days) for p in products]

    assert chosen() == [("Alder", 9, 3), ("Brill", 19, 8)]
    assert chosen("preferred") == [("Brill", 5, 8), ("Brill", 19, 8)]
    assert chosen("inactive-suppliers") == [("Alder", 9, 3), ("Corrie", 4, 1)]


def test_the_suppliers_column_is_told_by_its_values(beside):
    prices = "Item,Supplier ref,Supplier account,Price / A,X-1,V1,9 / B,X-2,V1,19"
    got = beside({"prices": prices, "suppliers": "Account,Name / V1,Alder"})["A"]
    assert got.tiers[0].supplier == "Alder"


def test_a_product_without_an_active_supplier_or_a_price_is_left_out(beside, warnings):
    sheets = {
        "items": "Item,Vendor,Unit cost / A,V1,10 / B,V2,20 / C,V1,",
        "sales": SALES + " / 2025-01-01,C,5",
        "vendors": "Vendor,Status / V1,Active / V2,Inactive",
    }
    assert list(beside(sheets)) == ["A"]
    assert "'B' has no active supplier, product 'C' has no price" in warnings()


def test_a_cost_wins_over_a_selling_price_in_any_sheet(beside):
    sheets = {
        "items": "Item,Price / A,30 / B,50",
        "stock": "Item,Bin,Qty,Unit cost / A,1,5,10 / B,1,5,20",
    }
    assert [p.tiers[0].price for p in beside(sheets).values()] == [10, 20]


@pytest.mark.parametrize(
    "sheets",
    [
        {"items": "Item,Price / A,30 / B,50"},
        {"prices": "Item,Min qty,Price / A,1,30 / A,9,29 / B,1,50"},
    ],
)
def test_a_price_that_may_be_the_customers_gets_a_warning(beside, warnings, sheets):
    beside(sheets)
    assert "'Price' may be what you sell for" in warnings()


def test_without_another_price_the_last_that_was_paid_serves(beside):
    paid = "PO date,Item,Qty,Unit price,Qty received / 2025-03-01,A,5,11,5 / 2024-03-01,A,5,9,5 / 2024-03-01,B,5,7,5"
    products = beside({"items": "Item,Description / A,x / B,y", "purchases": paid})
    assert [(p.tiers[0].price, p.on_order) for p in products.values()] == [(11, 0), (7, 0)]


def test_other_sheets_are_converted_to_the_items_unit(export, warnings):
    sheets = {
        "items": "Item,UOM,Units per case,Annual demand / A,EA,12,1200 / B,EA,,600",
        "prices": "Item,Vendor,UOM,Min qty,Price / A,V,Case,5,120 / B,V,Case,1,50",
        "stock": "Item,UOM,Qty / A,Case,2 / A,EA,3",
        "open POs": "Item,UOM,Qty / A,Case,10",
    }
    problem = export(sheets)
    assert ladders(problem) == {"A": [(60, 10)]}
    assert (problem.products[0].on_hand, problem.products[0].on_order) == (27, 120)
    assert "product 'B': price is by the 'Case'" in warnings()


def test_two_currencies_are_refused_across_sheets(beside):
    sheets = {"items": "Item,Unit cost / A,€10 / B,€20", "prices": "Item,Vendor,Price / A,V,£9"}
    with pytest.raises(InputError, match="this is in £, but cell B2 of 'items' is in €"):
        beside(sheets)


def test_faults_name_their_sheets(beside):
    with pytest.raises(
        InputError, match=r"'prices': cell C3: product 'B': price: expected a number"
    ):
        beside({"prices": "Item,Vendor,Price / A,V,9 / B,V,-2"})


@pytest.mark.parametrize(
    ("title", "rows", "coming"),
    [
        ("purchase orders", f"Item,Qty,Status,Due date / A,5,Open,{SOON} / A,7,Closed,{SOON} / A,9,Cancelled,{SOON} / A,1,Partially received,{SOON}", 6),
        ("purchase orders", "Item,Qty,Order date,Received date / A,5,2025-01-01,2025-01-09 / A,7,2025-02-01,", 7),
        ("purchase orders", f"Item,Qty,Due date / A,5,2024-01-01 / A,6,2024-02-01 / A,7,{SOON}", 7),
        ("purchase orders", "Item,Ordered,Received / A,5,8 / A,7,1", 6),
        ("purchase orders", "Item,Quantity,Quantity Fulfilled/Received,Qty cancelled / A,100,40,25", 35),
        ("purchase lines", "Document type,Item,Outstanding qty / Order,A,5 / Quote,A,9 / Return Order,A,7", 5),
        ("open orders", "Item,Qty / A,5 / A,5", 10),
        ("in transit", "Item,Qty / A,5", 5),
    ],
)  # fmt: skip
def test_only_what_is_still_open_is_on_order(beside, title, rows, coming):
    assert beside({title: rows})["A"].on_order == coming


def test_orders_goods_in_transit_and_open_sales_all_count(beside):
    sheets = {
        "stock": "Item,Qty / A,100", "open POs": "Item,Qty / A,20", "in transit": "Item,Qty / A,3",
        "open sales orders": f"Item,Customer,Due date,Qty ordered,Qty shipped / A,C1,{SOON},50,10",
    }  # fmt: skip
    products = beside(sheets)
    assert [(p.on_hand, p.on_order, p.demand) for p in products.values()] == [
        (60, 23, 1800),
        (0, None, 600),
    ]


def test_of_several_counts_of_the_stock_the_last_holds(beside):
    counts = "Date,Item,Qty on hand / 2025-01-31,A,9 / 2025-01-31,B,4 / 2025-02-28,A,7"
    assert [p.on_hand for p in beside({"stock": counts}).values()] == [7, 0]
    moved = "Item,Last count date,Qty on hand / A,2025-01-31,9 / A,2025-02-28,7 / B,2025-01-31,4"
    assert [p.on_hand for p in beside({"stock": moved}).values()] == [16, 4]


@pytest.mark.parametrize(
    ("rows", "sold"),
    [
        (["Sale,-100", "Sale,-200", "Purchase,900", "Positive Adjmt.,4"], 300),
        (["Sale,-100", "Sale,-200", "Sales Return,20"], 280),
        (["Invoice,100", "Sales Receipt,200", "Cash Sale,5"], 305),
        (["Invoice,100", "Invoice,200", "Credit Memo,20", "Avoir,-10"], 270),
        (["Purchase,100", "Purchase,200", "Refund,20"], 280),
    ],
)
def test_of_a_ledgers_rows_sales_count_and_returns_come_off(beside, rows, sold):
    dated = (f"2025-0{1 + bool(number)}-01,A,{row}" for number, row in enumerate(rows))
    assert (
        beside({"sales": " / ".join(["Date,Item,Entry type,Quantity", *dated])})["A"].demand
        == 6 * sold
    )


def test_an_orders_status_holds_for_all_its_lines(beside):
    rows = "#1,paid,2025-01-01,A,10 / #2,voided,2025-02-01,B,5 / #2,,2025-02-01,A,70"
    assert beside({"sales": "Name,Status,Date,Item,Qty / " + rows})["A"].demand == 60


def test_two_sheets_that_differ_on_what_is_coming_get_a_warning(beside, warnings):
    sheets = {
        "stock": "Item,Actual qty,Ordered qty / A,1,60 / B,1,0",
        "open POs": "Item,Qty / A,100",
    }
    assert beside(sheets)["A"].on_order == 100
    assert "on_order is taken from 'open POs', but 'stock' has another for 'A'" in warnings()


def test_a_quantity_that_may_be_the_received_one_gets_a_warning(beside, warnings):
    beside({"open POs": "Item,Qty,Qty booked / A,100,40"})
    assert "may affect cost or quantity: 'Qty booked'" in warnings()


def test_one_sheet_settles_the_order_of_day_and_month_for_all(beside, warnings):
    sheets = {"sales": "Date,Item,Qty / 01/13/2025,A,9 / 01/14/2025,A,9", "stock": "Item,Qty / A,0"}
    beside(sheets | {"open POs": f"Item,Qty,Due / A,5,01/05/{TODAY.year + 2}"})
    assert f"due on {TODAY.year + 2}-01-05" in warnings()


BY_SITE = "Date,Item,Store,Qty / 2025-01-01,A,North,10 / 2025-02-01,A,North,10 / 2025-01-01,A,South,30 / 2025-02-01,A,South,30"


def test_sites_stay_apart_if_the_stock_names_them_too(beside):
    products = beside({"sales": BY_SITE, "stock": "Item,Store,On hand / A,North,4 / A,South,5"})
    found = [(p.name, p.demand, p.on_hand, p.tiers[0].price) for p in products.values()]
    assert found == [("A (North)", 120, 4, 10), ("A (South)", 360, 5, 10), ("B", 0, 0, 20)]


@pytest.mark.parametrize(
    "sheets",
    [
        {"sales": BY_SITE, "stock": "Item,On hand / A,9"},
        {
            "sales": "Item,Store,Annual demand / A,North,120 / A,South,360",
            "stock": "Item,On hand / A,9",
        },
        {
            "sales": "Item,Annual demand / A,480",
            "stock": "Item,Store,On hand / A,North,4 / A,South,5",
        },
    ],
)
def test_and_are_otherwise_planned_as_one(beside, warnings, sheets):
    got = beside(sheets)["A"]
    assert (got.demand, got.on_hand) == (480, 9)
    assert "the 2 sites under 'Store' are planned as one" in warnings()


def test_a_stray_comma_in_an_address_does_not_stop_a_join(beside):
    lines = "Order no,Item,Qty / S1,A,5 / S2,A,5"
    orders = "Order no,Order date,Street / S1,2025-01-01,Mill Lane, 4 / S2,2025-02-01,Quay"
    assert beside({"sales": lines, "orders": orders})["A"].demand == 60
    shifted = "Order no,Street,Order date / S1,Mill Lane, 4,2025-01-01 / S2,The Quay,2025-02-01 / S3,The Quay,2025-02-01"
    with pytest.raises(InputError, match="more cells than the header"):
        beside({"sales": lines, "orders": shifted})


def test_a_toml_file_has_the_last_word(write):
    moves = "WHEN,WHAT,HOWMUCH,SORT / 2025-01-01,A,100,S / 2025-02-01,A,200,S / 2025-02-01,A,900,P"
    save({"items": ITEMS, "t1": moves, "t2": "Item,N / A,7", "stock": "Item,Qty / A,999"})
    text = """
        products = "export"
        holding_rate = 0.25
        defaults = { order_cost = 50 }

        [sheets.t1]
        role = "sales"
        columns = { product = "WHAT", date = "WHEN", demand = "HOWMUCH" }
        where = { SORT = "S" }

        [sheets."t2.csv"]
        role = "stock"
        columns = { on_hand = "N" }

        [sheets.stock]
        role = "skip"
    """
    first = load_problem(write("month.toml", text)).products[0]
    assert (first.demand, first.on_hand) == (1800, 7)


def test_flags_hold_in_the_sheets_that_have_their_heading(cli):
    save({"items": "Item,Group,EKP / A,x,10 / B,y,20", "sales": SALES, "held": "Item,Qty / A,7"})
    flags = [
        "--column",
        "price=EKP",
        "--where",
        "Group=x",
        "--where",
        "Date>=2025-02",
        "--role",
        "held=stock",
    ]
    [row] = cli("solve", "export", "--order-cost", 5, "--demand-per", "month", *flags, "--json")[
        "plan"
    ]
    assert (row["product"], row["unit_price"], row["demand"], row["position"]) == ("A", 10, 2400, 7)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sheets": {"sale": {"role": "sales"}}}, "no sheet is named 'sale'"),
        ({"sheets": {"sales": {"role": "sale"}}}, "no role 'sale'; did you mean 'sales'"),
        ({"sheets": {"sales": {"colums": {}}}}, "did you mean 'columns'"),
        ({"sheets": {"sales": "skip"}}, "expected a table"),
        ({"sheets": {"sales": {"role": "skip"}}}, "no column for demand"),
        ({"sheets": {"sales": {"role": "suppliers"}}}, "none of its columns has the codes"),
        ({"sheets": {"sales": {"columns": {"demand": "Units"}}}}, "no column is headed 'Units'"),
        ({"columns": {"demand": "Units"}}, "no column is headed 'Units'"),
        ({"switch_off": ["new"]}, "no rule 'new'"),
    ],
)
def test_a_faulty_last_word_is_refused(beside, options, message):
    with pytest.raises(InputError, match=message):
        beside({}, **options)


@pytest.mark.parametrize("rows", [[], "Item,Qty on hand"])
def test_an_empty_file_gets_a_warning(beside, warnings, rows):
    assert beside({"stock": rows})["A"].on_hand is None
    assert "no rows in 'stock'" in warnings()


def test_a_count_that_cannot_be_read_is_not_taken_for_0(beside, warnings):
    products = beside({"stock": "Item,Bin,On hand,Reserved / A,1,#DIV/0!,7 / B,1,5,0"})
    assert [product.on_hand for product in products.values()] == [None, 5]
    assert "cannot say when to order, for 'A'" in warnings()


def test_a_folder_without_tables_is_refused(write):
    with pytest.raises(InputError, match="this folder has no table"):
        load_problem(write("empty/readme.txt", "Nothing yet").parent)


def test_the_export_may_hold_todays_policy_too(export):
    items = (
        "Item,Unit cost,Lead time (days),Reorder point,Reorder qty / A,10,10,60,300 / B,20,10,20,90"
    )
    plan = cost(export({"items": items, "sales": SALES}), "export").plan
    assert [(line.order, line.reorder_point) for line in plan.lines] == [(300, 60), (90, 20)]


ODD_CELLS = [
    "",
    "0",
    "-3",
    "x",
    "1e300",
    "2025-13-01",
    "9999-12-31",
    "Cancelled",
    "Blocked",
    "Total",
    "5 kg",
    "€4",
]


def damaged(sheets, rng):
    for _ in range(rng.randint(1, 6)):
        rows = sheets[title := rng.choice(list(sheets))]
        row, place = rng.choice(rows), rng.randrange(len(rows[0]))
        match rng.randrange(7):
            case 0:
                sheets[title] = (
                    [cells[:place] + cells[place + 1 :] for cells in rows] if rows[0][1:] else rows
                )
            case 1:
                sheets[title] = rows[: rng.randint(1, 3)]
            case 2:
                rows[0][place] = rng.choice(rng.choice(list(sheets.values()))[0])
            case 3:
                sheets[rng.choice(["stock", "sales", "orders", "vendors", "prices", "x"])] = (
                    sheets.pop(title)
                )
            case 4:
                rows[1:] = [
                    [*cells[:place], ODD_CELLS[place], *cells[place + 1 :]] for cells in rows[1:]
                ]
            case _:
                row[place] = rng.choice(ODD_CELLS)
    return sheets


@pytest.mark.parametrize("system", SYSTEMS)
def test_a_damaged_export_is_read_or_refused_but_never_crashes(export, system):
    records, read = business(6)[0], 0
    records["lines"] = records["lines"][::40]
    for seed in range(25):
        with suppress(InputError):
            problem = export(damaged(sheets_of(system, records), random.Random(seed)), f"e{seed}")
            read += all(product.demand >= 0 for product in problem.products)
    assert read >= 5


@pytest.mark.parametrize(
    ("items", "terms"),
    [
        ("Item,Vendor,Unit cost / A,V1,10 / B,V2,20", {"vendors": "Vendor,Terms / V1,Net 30 / V2,net60"}),
        ("Item,Vendor,Unit cost,Terms / A,V1,11,30 / B,V2,21,Net 60", {}),
    ],
)  # fmt: skip
def test_payment_terms_count_from_a_sheet_that_does_not_give_the_prices(beside, items, terms):
    prices = "Vendor,Item,Min qty,Price / V1,A,1,10 / V1,A,100,9 / V2,B,1,20"
    sheets = {"items": items, "vendor prices": prices} | terms
    found = beside(sheets, columns={"grace_days": "Terms"})
    firsts = [(its.tiers[0].price, its.tiers[0].grace_days) for its in found.values()]
    assert firsts == [(10, 30), (20, 60)]


def test_the_payment_terms_in_a_sheet_of_sales_are_the_customers(export):
    sales = "Date,Item,Qty,Terms / 2025-01-01,A,100,90 / 2025-02-01,A,200,90"
    sheets = {"items": "Item,Vendor,Unit cost / A,V1,10", "vendors": "Vendor,Terms / V1,30"}
    [product] = export(sheets | {"sales": sales}, columns={"grace_days": "Terms"}).products
    assert product.tiers[0].grace_days == 30

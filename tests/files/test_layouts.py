from pathlib import Path

import pytest

from eoqdeap import InputError, load_problem
from tests.files.summaries import figures

HEAD, A, B = "SKU,Demand,Price", "a,900,4", "b,50,2"
BOTH = [("a", 900, 4), ("b", 50, 2)]
LAYOUTS = {
    "a block to the right": f"{HEAD},,Summary\n{A},,Items,2\n{B},,Demand,950\n,,,,Mean price,3",
    "a headed block": f"{HEAD},,Metric,Value\n{A},,Items,2\n{B},,Total,950",
    "a block to the left": f"Report,,,{HEAD}\nItems,2,,{A}\nTotal,950,,{B}",
    "a second table beside": f"{HEAD},,SKU,EOQ\n{A},,b,30\n{B},,a,70",
    "a spacer column": "SKU,,Demand,,Price\na,,900,,4\nb,,50,,2",
    "a summary below": f"{HEAD}\n{A}\n{B}\n\nSummary\nProducts,2\nSpend,3700",
    "figures below": f"{HEAD}\n{A}\n{B}\n\nTotal demand,950\nAverage price,3",
    "figures under totals": f"{HEAD}\n{A}\n{B}\nTotal,950\nAverage price,3",
    "totals under a summary": f"{HEAD}\n{A}\n{B}\n\nSummary\nProducts,2\nSpend,3700\nTotal,950,6",
    "ruled lines": f"{HEAD}\n---,---,---\n{A}\n,-,-\n{B}\n=====",
    "letters under the header": f"{HEAD}\n,D,C\n{A}\n{B}",
    "a second table below": f"{HEAD}\n{A}\n{B}\n\nResults\nSKU,EOQ,Orders\na,300,3\nb,100,0.5",
    "a blank row within": f"{HEAD}\n{A}\n\n{B}",
    "sections": f"{HEAD}\nFasteners\n{A}\nSubtotal,900\n\nSeals and gaskets\n{B}\nSubtotal,50",
    "sections in a column of their own": f"Group,{HEAD}\nFasteners\n,{A}\nSeals\n,{B}",
    "German totals": f"{HEAD}\n{A}\n{B}\nGesamtsumme,950,6",
    "Indonesian totals": f"No,{HEAD}\n1,{A}\n2,{B}\nJumlah,,950,",
    "French totals": f"{HEAD}\n{A}\nSous-total,900,\n{B}\nTotal général,950,",
    "units under the header": "SKU,Demand,Price\n-,pcs/year,$/100\na,900,400\nb,50,200",
    "months under a heading": "SKU,Demand,,Price\n,Jan,Feb\na,70,80,4\nb,4.166666667,4.166666667,2",
    "headings in two rows": "SKU,Annual,Unit\n,demand,price\na,900,4\nb,50,2",
    "wrapped headings": "Item,Annual,Unit,Total\nNo.,Demand,Cost,Cost\na,900,4,3600\nb,50,2,100",
    "a period above its heading": ",Monthly,Unit\nSKU,Demand,Price\na,75,4\nb,4.166666667,2",
    "values above": f"Currency,EUR,Year,2026\nPlanner,J. Doe\n{HEAD}\n{A}\n{B}",
    "products across": "Product,a,b\nDemand,900,50\nPrice,4,2",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout(layout, read):
    assert figures(read(LAYOUTS[layout])) == BOTH


def test_a_faulty_row_after_a_gap_is_no_summary(read):
    with pytest.raises(InputError, match="row 4: product 'b': price: missing"):
        read(f"{HEAD}\n{A}\n\nb,50")


def test_one_product_down_the_page(read):
    table = "Annual demand,900,units\nOrdering cost,20,$/order\nHolding cost,0.1,$/unit/month"
    [only] = read(table, bare=True).products
    assert (only.name, only.demand, only.order_cost, only.holding_cost) == ("t", 900, 20, 1.2)


@pytest.mark.parametrize(
    "table",
    [
        f"Order cost,20\nCarrying cost:,18%\n\n{HEAD}\n{A}",
        f"{HEAD},,Order cost,20\n{A},,Holding rate,0.18",
        f"{HEAD}\n{A}\n\nCost per order,$20\nHolding cost (%),18",
    ],
)
def test_costs_around_the_table_serve_where_it_has_none(table, read, warnings):
    problem = read(table, bare=True)
    assert (problem.products[0].order_cost, problem.holding_rate) == (20, 0.18)
    assert "is taken to be every product's order_cost" in warnings()
    assert read(table).products[0].order_cost == 50


OWN = "Liste 7\nXNR;XMG;XPR;XWK\na;75;4,00;10\nb;1;9,50;20"
CHOICES = ["--column", "product=XNR", "--column", "demand=xmg", "--column", "price=C"]
FLAGS = [*CHOICES, "--demand-per", "month", "--where", "XWK=10", "--holding-rate", "25%"]


def test_a_refusal_lists_unknown_headings_and_gives_the_flag(read):
    with pytest.raises(InputError, match=r"among 'XNR', 'XMG', 'XPR', 'XWK'.*--column price="):
        read(OWN)


def test_the_user_has_the_last_word_in_three_ways(write, cli):
    write("t.csv", OWN)
    cli("convert", "t.csv", *FLAGS, "--order-cost", 50, "--out", "flags.toml")
    columns = {"product": "XNR", "demand": "XMG", "price": "XPR"}
    called = load_problem(
        "t.csv",
        columns=columns,
        demand_per="month",
        where={"XWK": 10},
        order_cost=50,
        holding_rate=0.25,
    )
    named = """
        products = "t.csv"
        holding_rate = 0.25
        demand_per = "month"
        columns = { product = "XNR", demand = "XMG", price = "XPR" }
        where = { XWK = 10 }
        defaults = { order_cost = 50 }
        """
    assert load_problem("flags.toml") == load_problem(write("named.toml", named)) == called
    assert figures(called) == [("a", 900, 4)]


@pytest.mark.parametrize("other", ["20.0", "10.5", "10.000", "100"])
def test_where_finds_a_code_that_was_saved_as_a_fraction(other, read):
    table = f"{HEAD},Plant\n{A},10.0\n{B},{other}"
    assert figures(read(table, where={"Plant": 10})) == [("a", 900, 4)]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--column", "prise=Price"], "did you mean 'price'"),
        (["--column", "price=Prize"], "no column is headed 'Prize'; did you mean 'Price'"),
        (["--column", "price"], "expected KEY=HEADING"),
        (["--where", "SKU=c"], "no row has 'c' under 'SKU': 'a', 'b'"),
        (["--demand-per", "fortnight"], "expected 'day' or"),
        (["--out", "t.csv"], "is an input"),
    ],
)
def test_a_wrong_word_is_refused(flags, message, write, cli):
    table = write("t.csv", f"{HEAD}\n{A}\n{B}").read_text()
    assert message in cli("convert", "t.csv", "--order-cost", 5, *flags, status=2).stderr
    assert Path("t.csv").read_text() == table


def test_a_garbled_file_suggests_an_encoding(write):
    with pytest.raises(InputError, match="--encoding"):
        load_problem(write("t.csv", "Größe,Stück\nü,1".encode() + b"\xff"))


def test_the_account_says_how_the_file_was_read(write, cli):
    write("t.csv", "Stock list\nSKU,Colour,Monthly use,Price,Freight\na,red,75,4,1\nTotal,,75,,")
    result = cli("convert", "t.csv", "--order-cost", 5, "--holding-rate", 0.2)
    assert result.stderr.splitlines() == [
        "t.csv: 1 product, from row 3",
        "  product = 'SKU', demand = 'Monthly use', price = 'Price'",
        "  not used: 'Colour'",
        "  left out as totals: row 4",
        "  demand: 'Monthly use' is per month, so it is multiplied by 12",
        "warning: t.csv: not used, but may affect cost or quantity: 'Freight'; to use one, give "
        "--column KEY=HEADING",
    ]
    assert figures(load_problem(write("p.toml", result.stdout))) == [("a", 900, 4)]


def test_a_labelled_demand_in_thousands(read, warnings):
    problem = read('Quantity,Price\n1-99,40\n100+,38\n\nAnnual demand,"25,000"')
    assert figures(problem) == [("t", 25000, 40)]
    assert "'25,000' is read as thousands" in warnings()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,item,sold,cost", "no rows under the header"),
        ("Part,Demand,Price\n,10,2\n,20,3", "'Part' is empty"),
    ],
)
def test_a_table_with_nothing_to_read(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_costs_that_add_up_to_a_total_are_results(read):
    table = f"{HEAD},Holding cost,Ordering cost,Total cost\n{A},150,160,310\n{B},20,31,51"
    assert {(p.holding_cost, p.order_cost) for p in read(table).products} == {(0, 50)}


def test_products_across_under_a_blank_corner(read):
    problem = read(",Product A,Product B\nAnnual demand,900,50\nUnit cost,4,2")
    assert figures(problem) == [("Product A", 900, 4), ("Product B", 50, 2)]


def test_a_products_key_at_the_top_of_a_file_is_sent_to_defaults(write):
    write("t.csv", f"{HEAD}\n{A}")
    with pytest.raises(InputError, match=r"order_cost: .* under \[defaults\]"):
        load_problem(write("t.toml", 'products = "t.csv"\norder_cost = 5'))

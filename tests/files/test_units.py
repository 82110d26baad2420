import pytest

from eoqdeap import InputError
from tests.files.summaries import figures


@pytest.mark.parametrize(
    ("heading", "cell", "demand"),
    [
        ("Daily demand", "2", 730),
        ("Usage/wk", "10", 520),
        ("Bedarf pro Monat", "10", 120),
        ("Demand (per quarter)", "10", 40),
        ("Units sold last 30 days", "60", 730),
        ("Sales qty 6 months", "60", 120),
        ("Avg daily usage, 90 days", "2", 730),
        ("Annual demand (000s)", "2", 2000),
        ("Demand", "10/month", 120),
        ("Demand", "10 units per week", 520),
        ("Demand,Period", "10,monthly", 120),
    ],
)
def test_demand_is_brought_to_a_year(heading, cell, demand, read):
    separator = ";" if ", " in heading else ","
    table = "\n".join(map(separator.join, [("SKU", "Price", heading), ("a", "4", cell)]))
    assert figures(read(table)) == [("a", demand, 4)]


@pytest.mark.parametrize(
    ("columns", "cells", "multiple"),
    [
        ("Price per 100", "400", 1),
        ("Price/1000 pcs", "4000", 1),
        ("Preis je 100 Stk", "400", 1),
        ("Price per dozen", "48", 1),
        ("Price,Per", "400,100", 1),
        ("Preis,Preiseinheit", "4000,1000", 1),
        ("Price,Price unit", "400,C", 1),
        ("Price,Per", "4,each", 1),
        ("Price", "$4 per unit", 1),
        ("Case price,Units per case", "24,6", 6),
        ("Price per box,Box qty", "24,6", 6),
        ("Unit price,Case price,Pack size", "4,24,6", 6),
        ("Price,Stock UOM,Purchase UOM,Conversion factor", "24,EA,Box,6", 6),
        ("Price,UOM,Order unit", "24,Each,Box of 6", 6),
        ("Price,Base UOM,Purchase UOM", "48,pcs,Dozen", 12),
        ("Price,UOM,Purchase UOM", "4,PCS,Each", 1),
        ("Price,UOM,Purchase UOM", "100,kg,25 kg bag", 25),
        ("Price,UOM,Price UOM", "4000,kg,t", 1),
        ("Price,UOM", "4,Box", 1),
        ("Price,Units per pallet", "4,480", 1),
        ("Price,MOQ,Pack size", "4,0,0", 1),
        ("Price,Discount %", "5,20", 1),
        ("Price,Discount", "5,0.2", 1),
        ("Price,Rabatt", "5,20%", 1),
        ("Price,Discount ($)", "5,1", 1),
    ],
)
def test_a_price_is_brought_to_one_unit(columns, cells, multiple, read):
    problem = read(f"SKU,Annual demand,{columns}\na,900,{cells}")
    assert figures(problem) == [("a", 900, 4)]
    assert (problem.products[0].order_multiple, problem.orders(0)[0]) == (multiple, multiple)


def test_quantities_follow_their_own_units(read):
    [a] = read("SKU,Demand (pcs),Price each,MOQ (cases),Units per case\na,900,4,5,6").products
    assert (a.smallest_order, a.order_multiple) == (30, 6)
    [a] = read("SKU,Demand (cases),Unit price,Units per case\na,900,4,6").products
    assert (a.demand, a.tiers[0].price, a.order_multiple) == (900, 24, 1)
    [a] = read("SKU,Demand (t),Price per kg\na,900,4").products
    assert (a.demand, a.tiers[0].price) == (900, 4000)


@pytest.mark.parametrize(
    ("columns", "cells", "message"),
    [
        ("Demand,UOM,Purchase UOM,Price", "9,Each,Drum,4", "'a': price is by the 'Drum'"),
        ("Demand,UOM,Price,Per", "9,Each,4,kg", "'a': price is by the 'kg'"),
        ("Demand (kg),Price per litre", "9,4", "differ in unit"),
        ("Demand,Case price", "9,4", "'Case price' differ in unit"),
        ("Demand per shift,Price", "9,4", "--demand-per"),
        ("Demand,Price (cents)", "9,4", "in another unit"),
        ("Demand,Price,Pack size", "9,4,453.592", r"whole number, got 453\.592"),
    ],
)
def test_a_unit_without_a_factor_is_refused_by_name(columns, cells, message, read):
    with pytest.raises(InputError, match=message):
        read(f"SKU,{columns}\na,{cells}")


@pytest.mark.parametrize(
    ("table", "told"),
    [
        ('SKU,Demand,Price\na,"1,200",4', True),
        ("SKU;Demand;Price\na;1.200;4", True),
        ("SKU;Demand;Price\na;1.200;4,00", False),
    ],
)
def test_thousands_are_read_and_a_guess_is_told(table, told, read, warnings):
    assert figures(read(table)) == [("a", 1200, 4)]
    assert ("--decimal settles it" in warnings()) == told


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("Item,Annual demand (units),Price,UOM,Units per case\na,1200,24,Case,12", (1200, 2)),
        ("Item,Annual demand (units),Price,UOM\na,1200,24,Case", (1200, 24)),
        ("Artikel;Jahresbedarf (Stück);Preis;Einheit;Inhalt\na;1200;24;Karton;12", (1200, 2)),
        ("Item;Demanda (un/a.m.);Preço;Desc. (%)\na;100;10;15", (1200, 8.5)),
        ("Barang;Kebutuhan tahunan;Harga;Diskon\na;1200;10000;500", (1200, 9500)),
        ("Article;Conso p.m.;PA HT;PV TTC\na;100;3;7", (1200, 3)),
        ("Item,Annual usage,Price,Per\na,1200,3,E", (1200, 3)),
        ("Item,Annual usage,Price\na,1200,$12.50/100", (1200, 0.125)),
    ],
)
def test_units_in_trade_shorthand(read, table, expected):
    assert figures(read(table)) == [("a", *expected)]


def test_pieces_beside_cases_need_a_factor(read):
    with pytest.raises(InputError, match="price is by the 'CS', but demand by the 'piece'"):
        read("Item,Annual demand (ea),Price,UOM\na,1200,24,CS")


def test_a_strange_word_in_brackets_is_pointed_out(read, warnings):
    read("Item,Annual demand,Cost (CPM)\na,1200,45")
    assert "'cpm' in 'Cost (CPM)' is not understood" in warnings()


def test_a_monthly_holding_cost_rounded_to_cents_counts_once(read):
    problem = read("Item,Demand,Price,Holding rate,Holding cost per month\na,900,5,20%,0.08")
    assert problem.products[0].holding_cost == 0


def test_a_negative_price_beside_a_holding_cost_is_refused(read):
    with pytest.raises(InputError, match="cell C2"):
        read("Item,Annual demand,Price,Holding cost\na,900,-5,1")


@pytest.mark.parametrize(
    "table",
    [
        "SKU,Cost,Jan/26,Feb/26,Mar/26\na,12,100,100,100",
        "Produto;Custo;set/25;out/25\na;12;100;100",
        "SKU,Cost,2025/10,2025/11,2025/12\na,12,100,100,100",
        "SKU,Annual demand 2025/26,Price 2025/2026\na,1200,12",
        "SKU,Demand FY24/25,Preis (Stand 01/25)\na,1200,12",
        "SKU,Usage/12 months,Cost\na,1200,12",
    ],
)
def test_the_slash_of_a_date_divides_nothing(read, table):
    assert figures(read(table)) == [("a", 1200, 12)]


@pytest.mark.parametrize(
    "table",
    [
        "Item,Annual demand (units),Price per case of 24\na,900,48",
        "Article;Besoin annuel;Prix aux 100\na;900;200",
        "Article;Besoin annuel;Prix;Base de prix\na;900;200;100",
        "Producto;Demanda anual;Precio;Unidad de precio\na;900;200;100",
    ],
)
def test_a_price_for_several(read, table):
    assert figures(read(table)) == [("a", 900, 2)]


@pytest.mark.parametrize("heading", ["Usage unit", "Lagereinheit", "Unidad de consumo"])
def test_the_demands_unit_under_other_names(read, heading):
    with pytest.raises(InputError, match="price is by the 'box'"):
        read(f"Item,Annual demand,{heading},Purchase unit,Price\na,900,each,box,120")


def test_thousands_of_pieces_in_a_unit(read, warnings):
    table = 'Item,Annual demand (pcs),Price,Price unit\na,900,3456,"1,728 pcs"'
    assert figures(read(table)) == [("a", 900, 2)] and not warnings()


@pytest.mark.parametrize(("decimal", "price"), [(".", 2000), (",", 2), (None, 2)])
def test_a_size_in_a_unit_follows_the_decimal_mark_or_is_doubted(read, warnings, decimal, price):
    table = "Item;Annual demand (kg);Price;Purchase UOM\na;9000;4000;2.000 kg bag"
    assert figures(read(table, decimal=decimal)) == [("a", 9000, price)]
    assert ("is read as 2000 kg" in warnings()) == (decimal is None)
    assert "not converted" not in warnings()


def test_feet_in_a_cell_are_no_forints(read):
    table = "Item,Annual demand,Price per m\na,1200 ft,$2.00"
    assert figures(read(table)) == [("a", 1200, pytest.approx(0.6096))]


def test_a_blank_period_is_the_products_own_or_else_doubted(read, warnings):
    table = "Item,Demand,Period,Min qty,Price\na,100,monthly,0,2\na,100,,500,1.8\nb,100,,0,2"
    assert [product.demand for product in read(table).products] == [1200, 100]
    assert "no period in row 4," in warnings()


def test_a_deviation_in_the_demands_thousands_is_told(read, warnings):
    table = "Item,Annual demand (thousands),Price,demand_sd\na,100,2,10"
    assert read(table).products[0].demand_sd == 10_000
    assert "in the units of the demand" in warnings()

import pytest

from eoqdeap import InputError
from eoqdeap.files.products.form import PRODUCTS
from eoqdeap.files.vocabulary.lexicon import languages, words_of
from tests.files.summaries import figures

MEANINGS = {
    "product": """Item #|ItemCode|PART_NO|Product Description|Stock Item|Art.-Nr.|
        Materialnummer|Référence article|Désignation|Código del producto|Descrição|
        Nama Bahan Baku|Kode Barang""",
    "demand": """AnnualDemand_Units|demand_per_yr|Units sold per year|ANNUALUSAGEQTY|
        Avg. Mthly Demand|Yearly requirement (D)|Demand rate|Forecast Qty|Sales volume|Qty/year|
        Jahresverbrauch|Bedarf p.a.|Monatsbedarf in Stück|Jahresmenge|Consommation annuelle|
        Demande par an|Quantité annuelle|Demanda anual (unidades)|Consumo médio mensal|
        Unidades vendidas|Kebutuhan per Tahun|Permintaan Tahunan|Jumlah Pemakaian|Annual units|
        Usage (last 12 months)""",
    "order_cost": """Ordering Cost/Order ($)|cost_per_order|Set-up cost|Fixed order cost (K)|
        PO cost|Cost of placing an order|Reorder cost|OrderingCost|Bestellkosten je Bestellung|
        Rüstkosten|Bestellfixe Kosten|Coût de passation|Coût d'une commande|Costo por pedido|
        Costo de ordenar|Custo do pedido (R$)|Biaya Pesan|Biaya sekali pesan (Rp)|Order fee""",
    "holding_cost": """Holding_Cost_Per_Unit|Carrying cost/unit/yr|Storage cost per unit|
        Inventory holding cost ($)|Lagerhaltungskosten pro Stück|Lagerkosten|
        Coût de stockage unitaire|Costo de mantener inventario|Custo de armazenagem|
        Biaya Simpan per unit|Hold cost""",
    "holding_rate": """Holding_Rate_Percent|Carrying cost %|Holding cost (% of unit cost)|
        holding_pct|Inventory carrying rate|Lagerkostensatz|Lagerzinssatz in %|
        Taux de possession|Tasa de mantenimiento|Taxa de manutenção|Persentase biaya simpan|
        % holding""",
    "price": """Item Cost|UnitPrice|cost_per_unit|Std cost|Purchase price (EUR)|Price/pc|
        Unit value|Landed cost|Einstandspreis|EK-Preis netto|Stückpreis|Preis pro Einheit|
        Prix unitaire HT|Prix d'achat|Coste unitario|Precio de compra|Preço unitário|
        Harga Satuan|Harga Beli|Price excl. VAT|Cost price|Buying price""",
    "min_order": "Min Ord|MOQ|Minimum order qty|Mindestbestellmenge|Pedido mínimo|Min. lot size",
    "min_qty": "Qty from|Break Qty|Staffelmenge|ab Menge|Quantité minimale|Cantidad mínima",
    "pack": "Units per case|Case qty|Pack size|VE|Colisage|Unidades por caja|Qty/Box|Isi per dus",
    "space": "Space Required (m3)|Volume per unit|Footprint|Platzbedarf|m³/unit|Storage space",
    "supplier": "Vendor|Supplier Name|Lieferant|Fournisseur|Proveedor|Fornecedor|Pemasok",
    "valid_to": "Valid until|End Date|Expires|gültig bis|Date de fin|Válido hasta",
    "lead_time_days": """Lead time|LeadTimeDays|LT (wks)|Supplier lead time|Avg lead time (months)|
        Delivery Lead Time|Delivery time|Lieferzeit (AT)|Wiederbeschaffungszeit in Tagen|
        Délai de livraison (jours ouvrés)|Plazo de entrega|Tiempo de entrega (días hábiles)|
        Prazo de entrega (dias úteis)|Waktu tunggu (hari)""",
    "lead_time_sd_days": "Lead time std dev|SD of lead time (days)|lead_time_std|Lead time (sigma)",
    "demand_sd": """Std Dev Daily Demand|demand_std|Demand (std dev)|Weekly sales SD|StdDev|
        Standard deviation of monthly usage|Desvio_mensal|Standardabweichung Bedarf|
        Écart type de la demande|Desviación estándar diaria|Std dev of lead time demand""",
    "service_level": """Service Level %|Target service level|CSL|Cycle service level|Z|z-score|
        Safety factor|Servicegrad|Taux de service|Nivel de servicio|Tingkat layanan""",
    "fill_rate": "Fill rate|Target fill rate (%)|Lieferbereitschaftsgrad",
    "on_hand": """Qty on hand|Current Stock|stock_level|In stock|SOH|Closing inventory|Lagerbestand|
        Stock actuel|Existencias|Estoque atual|Stok""",
    "on_order": "On order|Open PO qty|Bestellbestand|Open orders",
    "in_transit": "Qty in transit|En tránsito",
    "available": "Available|Free stock|Available stock|Verfügbar",
    "reserved": "Reserved|Qty Allocated|Committed|Qty. on Sales Order|Reserviert|Stock réservé",
    "owed": "Backordered|Backorder qty|Units owed|Rückstand",
    "shelf_life_days": "Shelf life (months)|Haltbarkeit in Tagen|Vida útil|Prazo de validade",
    None: """Selling price|Retail price|Sale price|MSRP|Verkaufspreis|Prix de vente|
        Precio de venta|Preço de venda|Harga Jual|Total cost|Annual cost|Extended price|
        Annual usage value|Annual sales ($)|Inventory value|Stock value|EOQ|
        Economic order quantity|Reorder point|Annual ordering cost|Total holding cost|
        Orders per year|Lead time demand|Max daily usage|
        Safety stock|Opening stock|Average inventory|Max stock|Target stock|Service cost|
        Demand variance|Delivery date|Plazo de pago|Sicherheitsbestand|
        Gesamtkosten|Costo total|Shipping cost|Number of orders|
        Optimale Bestellmenge|Total Biaya""",
}


@pytest.mark.parametrize("key", MEANINGS)
def test_headings_are_known_by_their_words(key):
    def sure_key(text):
        match = PRODUCTS.match(text)
        return match.key if match and match.sure else None

    found = {text: sure_key(text) for text in map(str.strip, MEANINGS[key].split("|"))}
    assert {text: other for text, other in found.items() if other != key} == {}


def test_a_word_has_one_meaning_in_all_languages():
    meanings = {}
    for word in (word for language in languages() for word in words_of(language)):
        assert meanings.setdefault(word.text, word) == word


@pytest.mark.parametrize(
    "table",
    [
        "SKU,Demand,Selling price,Cost\nBolt,900,9,4",
        "SKU,Demand,Price,Unit cost\nBolt,900,9,4",
        "SKU,Demand,Unit price,Purchase cost\nBolt,900,4,3600",
        "SKU,Demand,List price,Net price,Discount %\nBolt,900,5,4,20",
        "SKU,Demand,List price,Discount %,Price\nBolt,900,5,20,4",
        "SKU,Daily demand,Annual demand,Cost\nBolt,2.5,900,4",
        "No,Item,Annual usage,Unit cost,Annual usage value,ABC\n1,Bolt,900,4,3600,A",
        "Item,D,C\nBolt,900,4",
        "Teil,Jahresbedarf,price_unit\nBolt,900,4",
    ],
)
def test_what_only_looks_alike_is_told_apart(table, read):
    assert figures(read(table)) == [("Bolt", 900, 4)]


@pytest.mark.parametrize(
    ("columns", "cells", "cost", "rate"),
    [
        ("S,H", "20,0.8", 0.8, 0),
        ("Order cost,Holding %,Holding cost per unit", "20,20,0.8", 0, 0.2),
        ("Order cost,Holding rate,Storage cost per unit", "20,0.2,1.5", 1.5, 0.2),
        ("Order cost,Holding rate,EOQ,Annual holding cost", "20,0.2,212,84.85", 0, 0.2),
        ("S,H,EOQ,Ordering cost,Holding cost", "20,0.8,212,84.9,84.8", 0.8, 0),
        ("Order cost,Annual holding cost", "20,0.8", 0.8, 0),
        ("Order cost,Holding cost", "20,20%", 0, 0.2),
        ("Order cost,Holding cost per month", "20,0.1", 1.2, 0),
        ("Order cost,Carrying % per month", "20,0.5", 0, 0.06),
        ("Order cost,Holding rate", "20,18", 0, 0.18),
        ("Order cost,Holding percent", "20,0.18", 0, 0.18),
        ("Order cost,Cost of capital", "20,12%", 0, 0.12),
    ],
)
def test_holding_is_read_once_and_for_a_year(columns, cells, cost, rate, read):
    problem = read(f"Item,Annual demand,Price,{columns}\nBolt,900,4,{cells}", bare=True)
    [bolt] = problem.products
    assert (bolt.order_cost, bolt.holding_cost, problem.holding_rate_of(bolt)) == (20, cost, rate)


def test_a_column_of_rates_is_judged_whole(read, warnings):
    table = "Item,Demand,Price,Holding {}\na,9,4,{}\nb,9,4,{}"
    rates = [p.holding_rate for p in read(table.format("%", 0.5, 18)).products]
    assert rates == [0.005, 0.18]
    assert "read as" not in warnings()
    read(table.format("rate", 22, 18))
    assert "22 under 'Holding rate' is read as 22%" in warnings()
    with pytest.raises(InputError, match=r"has both 0\.2 and 18"):
        read(table.format("rate", 0.2, 18))


@pytest.mark.parametrize("heading", ["Voorraadkosten", "Total holding cost", "LAGKO"])
def test_no_plan_without_holding_while_a_column_may_hold_it(heading, read):
    table = f"Item,Demand,Price,Order cost,{heading}\nBolt,900,4,20,0.8"
    with pytest.raises(InputError, match=f"no holding cost is read, but '{heading}' may hold one"):
        read(table, bare=True)
    assert read(table, bare=True, columns={"holding_cost": heading}).products[0].holding_cost == 0.8
    assert read(table, bare=True, holding_rate=0).products[0].holding_cost == 0


def test_a_guess_is_told_and_gives_way_to_a_flag(read, warnings):
    table = "Item,Demand,Price,Delivery charge per order\nBolt,900,4,20"
    assert read(table, bare=True, holding_rate=0.2).products[0].order_cost == 20
    assert "'Delivery charge per order' is taken to be order_cost" in warnings()
    assert read(table).products[0].order_cost == 50
    assert "may affect cost or quantity: 'Delivery charge per order'" in warnings()

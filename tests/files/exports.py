"""One made-up business, and its export as several systems would write it."""

# ruff: noqa: E501 - a sheet reads best in one line

import csv
import random
from datetime import date, timedelta
from pathlib import Path

import openpyxl

DAYS = 400
TODAY = date.today()
SUPPLIERS = [("Alder", 7), ("Brill", 14), ("Corrie", 30)]

# Each sheet's name, and the heading of each field that it has. A field's values may be respelt.
SYSTEMS = {
    "plain": {
        "items": ("Items", "code=Item No|name=Description|vendor=Vendor No|book=Unit Cost|sell=Unit Price|multiple=Order Multiple|state=Status"),
        "prices": ("Vendor Prices", "vendor=Vendor No|code=Item No|least=Minimum Quantity|price=Direct Unit Cost"),
        "lines": ("Sales", "day=Posting Date|customer=Customer No|code=Item No|units=Quantity|sell=Unit Price|fate=Status"),
        "stock": ("Stock", "code=Item No|bin=Bin|units=Qty on Hand|reserved=Qty Allocated"),
        "orders": ("Open POs", "po=PO No|vendor=Vendor No|code=Item No|units=Qty Ordered|received=Qty Received|due=Expected Receipt Date"),
        "vendors": ("Vendors", "vendor=Vendor No|vendor_name=Vendor Name|lead=Lead Time (days)"),
    },
    "database": {
        "items": ("product", "id=id|code=sku|name=name|vendor_id=supplier_id|sell=list_price|multiple=order_multiple|active=is_active"),
        "prices": ("supplier_price", "row=id|id=product_id|vendor_id=supplier_id|least=min_qty|price=price"),
        "lines": ("order_line", "row=id|order_id=order_id|id=product_id|units=qty|sell=price"),
        "headers": ("order", "order_id=id|day=created_at|customer=customer_id|fate=state"),
        "stock": ("inventory", "row=id|id=product_id|bin=location|units=quantity|reserved=reserved_quantity"),
        "orders": ("purchase_line", "row=id|po_id=purchase_id|id=product_id|units=quantity|received=received_qty"),
        "pos": ("purchase", "po_id=id|vendor_id=supplier_id|placed=ordered_on|due=eta"),
        "vendors": ("supplier", "vendor_id=id|vendor_name=name|lead=lead_time_days"),
    },
    "display names": {
        "items": ("product.template", "code=Internal Reference|name=Name|sell=Sales Price|book=Cost|multiple=Multiple Quantity|active=Active"),
        "prices": ("product.supplierinfo", "vendor_name=Vendor|shown=Product|least=Quantity|price=Price|lead=Delivery Lead Time"),
        "lines": ("sale.report", "order=Order Reference|day=Order Date|shown=Product|units=Qty Ordered|units=Qty Delivered|fate=Order Status"),
        "stock": ("stock.quant", "bin=Location|shown=Product|units=On Hand Quantity|reserved=Reserved Quantity"),
        "orders": ("purchase.order.line", "po=Order Reference|shown=Product|units=Quantity|received=Received Qty|due=Scheduled Date|price=Unit Price"),
    },
    "german": {
        "items": ("Artikelstamm", "code=Artikelnummer|name=Bezeichnung|vendor=Lieferantennr|book=Einstandspreis|sell=VK-Preis|multiple=Rundungswert|stopped=Gesperrt"),
        "prices": ("Einkaufspreise", "vendor=Lieferantennr|code=Artikelnummer|least=Staffelmenge|price=EK-Preis"),
        "lines": ("Verkäufe", "day=Belegdatum|customer=Kunde|code=Artikelnr|units=Menge|void=Storniert"),
        "stock": ("Bestand", "code=Artikelnr|bin=Lagerplatz|units=Bestand|reserved=Reserviert"),
        "orders": ("Offene Bestellungen", "po=Bestellung|code=Artikelnr|units=Bestellmenge|received=Gelieferte Menge|due=Liefertermin"),
        "vendors": ("Lieferanten", "vendor=Lieferantennr|vendor_name=Name|lead=Lieferzeit (Tage)"),
    },
    "nameless sheets": {
        "items": ("Sheet1", "code=Part|name=Part Description|vendor=Primary Supplier|book=Std Cost|multiple=Pack Size|stopped=Obsolete"),
        "prices": ("Sheet2", "code=Part|vendor=Supplier|least=Break Qty|price=Price"),
        "lines": ("Sheet3", "order=Invoice|day=Invoice Date|code=Part|units=Qty Shipped|void=Void"),
        "stock": ("Sheet4", "code=Part|bin=Lot|units=QOH|free=Available"),
        "orders": ("Sheet5", "po=PO|code=Part|open=Qty Outstanding|due=Due Date"),
        "vendors": ("Sheet6", "vendor=Supplier Code|vendor_name=Company|lead=Lead Days"),
    },
    "unknown keys": {
        "items": ("Materials", "code=MATNR|name=Description|vendor=LIFNR|book=Standard price|multiple=Rounding value|state=Lifecycle"),
        "prices": ("Info records", "code=MATNR|vendor=LIFNR|least=Scale quantity|price=Net price"),
        "lines": ("Billing items", "order=VBELN|code=MATNR|units=Billed quantity"),
        "headers": ("Billing documents", "order=VBELN|day=Billing date|void=Cancelled"),
        "stock": ("Warehouse stock", "code=MATNR|bin=Storage bin|free=Unrestricted"),
        "orders": ("Purchase orders", "po=EBELN|code=MATNR|units=Order quantity|open=Still to be delivered (qty)|due=Delivery date"),
        "vendors": ("Vendor master", "vendor=LIFNR|vendor_name=Name 1|lead=Planned deliv. time"),
    },
}  # fmt: skip


def business(products=12, seed=1):
    """The records of each kind; and what is true of each product that is still bought."""
    rng, truth = random.Random(seed), {}
    records = {kind: [] for system in SYSTEMS.values() for kind in system}
    for number, (name, lead) in enumerate(SUPPLIERS, 1):
        keys = {"vendor": f"V{number}0", "vendor_id": number, "vendor_name": name, "lead": lead}
        records["vendors"].append(keys)
    for number in range(1, products + 1):
        vendor, price, is_gone = records["vendors"][number % 3], rng.randint(4, 90), number == 5
        item = vendor | {
            "id": number, "code": f"K-{number:04}", "name": f"Fitting {number}", "price": price,
            "shown": f"[K-{number:04}] Fitting {number}", "book": price + 0.5, "sell": 2 * price,
            "multiple": rng.choice([1, 6, 10]), "state": "Discontinued" if is_gone else "Active",
            "active": not is_gone, "stopped": "X" * is_gone,
        }  # fmt: skip
        records["items"].append(item)
        records["prices"] += [item | {"least": 1}, item | {"least": 200, "price": price - 1}]
        position = _stock(rng, item, records) + _orders(rng, item, records)
        truth[item["code"]] = {
            "description": item["name"], "supplier": item["vendor_name"], "price": price,
            "multiple": item["multiple"], "lead": item["lead"], "position": position, "sold": 0,
        }  # fmt: skip
    for number in range(1, DAYS + 1):
        is_void = number % 17 == 0
        header = {
            "order_id": number, "order": f"S{number:05}", "customer": f"C{number % 7}",
            "day": TODAY - timedelta(DAYS + 1 - number), "void": "X" * is_void,
            "fate": "Cancelled" if is_void else "Complete",
        }  # fmt: skip
        records["headers"].append(header)
        for item in rng.sample(records["items"], 4):
            records["lines"].append(item | header | {"units": (units := rng.randint(1, 30))})
            truth[item["code"]]["sold"] += units * (not is_void)
    del truth["K-0005"]
    return records, truth


def _stock(rng, item, records):
    free = 0
    for place in range(item["id"] % 3):
        units, reserved = rng.randint(20, 300), rng.choice([0, 7])
        keys = {"units": units, "reserved": reserved, "free": units - reserved}
        records["stock"].append(item | keys | {"bin": f"{'AB'[place]}-{item['id']:02}"})
        free += units - reserved
    return free


def _orders(rng, item, records):
    coming = 0
    for _ in range(item["id"] % 4 % 3):
        number, received = len(records["pos"]) + 1, rng.choice([0, 10, 50])
        header = item | {"po_id": number, "po": f"PO{number:04}", "due": TODAY + timedelta(number)}
        records["pos"].append(header | {"placed": TODAY - timedelta(9)})
        records["orders"].append(
            header | {"units": 50, "received": received, "open": 50 - received}
        )
        coming += 50 - received
    return coming


def sheets_of(system, records):
    sheets = {}
    for kind, (title, fields) in SYSTEMS[system].items():
        keys, headings = zip(*(field.split("=") for field in fields.split("|")), strict=True)
        numbered = ({"row": row} | record for row, record in enumerate(records[kind], 1))
        sheets[title] = [list(headings), *([record[key] for key in keys] for record in numbered)]
    return sheets


def save(sheets, name="export"):
    """As a workbook or as a folder. A sheet is its rows, or text with slashes between them."""
    path, book = Path(name), openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        cells = [row.split(",") for row in rows.split(" / ")] if isinstance(rows, str) else rows
        if path.suffix:
            sheet = book.create_sheet(title)
            for row in cells:
                sheet.append(row)
        else:
            path.mkdir(exist_ok=True)
            with (path / f"{title}.csv").open("w", encoding="utf-8", newline="") as file:
                csv.writer(file).writerows(cells)
    if path.suffix:
        book.save(path)
    return path

"""Purchase orders as a workbook to send, or as one table for an ERP's import."""

import re
from collections.abc import Sequence
from dataclasses import asdict, fields
from datetime import date
from pathlib import Path

from eoqdeap.buying.orders import OrderLine, PurchaseOrder
from eoqdeap.files.sheets import Sheet, write_sheets
from eoqdeap.model.suppliers import NO_SUPPLIER
from eoqdeap.text import visible

SUMMARY = "Summary"
LONGEST_TAB = 31  # characters in the name of a sheet
# On a supplier's sheet: a line's field, and its heading. The buyer's reasons are left out.
SENT = {
    "product": "Our item", "supplier_item": "Your item", "description": "Description",
    "quantity": "Quantity", "packs": "Packs", "pack_size": "Pack size", "unit_price": "Unit price",
    "value": "Value", "due": "Due date",
}  # fmt: skip


def write_orders(
    orders: Sequence[PurchaseOrder], path: Path, today: date, verdict: Sequence[str]
) -> None:
    """`verdict` heads the workbook's summary."""
    if path.suffix.lower() != ".xlsx":
        write_sheets([_flat(orders, today)], path)
        return
    tabs = _tab_names([order.supplier or NO_SUPPLIER for order in orders])
    sent = (_to_send(order, tab, today) for order, tab in zip(orders, tabs, strict=True))
    write_sheets([_summary(orders, today, verdict), *sent], path)


def _flat(orders: Sequence[PurchaseOrder], today: date) -> Sheet:
    headings = ["order", "supplier", "date", *(field.name for field in fields(OrderLine))]
    rows = [
        [number, order.supplier, today, *asdict(line).values()]
        for number, order in enumerate(orders, 1)
        for line in order.lines
    ]
    decimals = {"unit_price": _price_decimals(orders, 4), "value": 2}
    return Sheet("orders", headings, rows, decimals)


def _summary(orders: Sequence[PurchaseOrder], today: date, verdict: Sequence[str]) -> Sheet:
    rows: list[list[object]] = [
        [
            its.supplier or NO_SUPPLIER,
            len(its.lines),
            its.value,
            its.freight,
            its.total,
            _remarks(its),
        ]
        for its in orders
    ]
    sums = (sum(getattr(its, key) for its in orders) for key in ("value", "freight", "total"))
    rows.append(["Total", sum(len(its.lines) for its in orders), *sums, None])
    headings = ["Supplier", "Lines", "Goods", "Freight", "Total", "Notes"]
    decimals = {"Lines": 0, "Goods": 2, "Freight": 2, "Total": 2}
    title = [f"Purchase orders of {today}", *verdict]
    return Sheet(SUMMARY, headings, rows, decimals, ends_in_totals=True, title=title, prose="Notes")


def _remarks(order: PurchaseOrder) -> str | None:
    unusual = (f"{line.product}: {line.reason}." for line in order.lines if line.reason != "due")
    return "\n".join([*order.notes, *unusual]) or None


def _to_send(order: PurchaseOrder, tab: str, today: date) -> Sheet:
    keys = [key for key in SENT if any(getattr(line, key) is not None for line in order.lines)]
    rows = [[getattr(line, key) for key in keys] for line in order.lines]
    sums = {"Goods": order.value, "Freight": order.freight} if order.freight else {}
    for label, amount in (sums | {"Total": order.total}).items():
        rows.append([{"product": label, "value": amount}.get(key) for key in keys])
    decimals = dict.fromkeys(("Quantity", "Packs", "Pack size"), 0)
    decimals |= {"Unit price": _price_decimals([order], 2), "Value": 2}
    title = ["Purchase order", *[f"To: {order.supplier}"] * bool(order.supplier), f"Date: {today}"]
    return Sheet(tab, [SENT[key] for key in keys], rows, decimals, ends_in_totals=True, title=title)


def _price_decimals(orders: Sequence[PurchaseOrder], fewest: int) -> int:
    """Enough for each line's quantity times its price to give its value, to the cent."""
    lines = [line for order in orders for line in order.lines]
    for decimals in range(fewest, 10):
        errors = (abs(round(n.unit_price, decimals) - n.unit_price) * n.quantity for n in lines)
        if max(errors, default=0) < 0.004:
            return decimals + (decimals == 3)  # 1.125 could be read as a thousand
    return 10


def _tab_names(suppliers: Sequence[str]) -> list[str]:
    """Excel refuses some signs, long names, "History", and names that differ only in case."""
    taken, tabs = {SUMMARY.casefold(), "history"}, []
    for supplier in suppliers:
        stem = " ".join(re.sub(r"[][:*?/\\_]", " ", visible(supplier)).split())
        stem = stem.encode("utf-16-le")[: 2 * LONGEST_TAB].decode("utf-16-le", "ignore")
        tab = stem = stem.strip("' ") or "Supplier"
        number = 1
        while tab.casefold() in taken:
            number += 1
            tab = f"{stem[: LONGEST_TAB - 8 if stem.isascii() else 11]} ({number})"
        taken.add(tab.casefold())
        tabs.append(tab)
    return tabs

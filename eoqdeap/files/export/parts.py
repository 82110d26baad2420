"""What a sheet may state, by its role and by what the other sheets state."""

import shlex
from collections.abc import Sequence
from dataclasses import replace

from eoqdeap.files.export.survey import SELLING, Survey
from eoqdeap.files.products.extras import detail_columns
from eoqdeap.files.products.form import (
    DETAILS,
    LEAD_KEYS,
    LINE_KEYS,
    PRODUCTS,
    STOCK_KEYS,
    SUPPLIER_TERMS,
)
from eoqdeap.files.products.names import varies
from eoqdeap.files.products.roles import Roles
from eoqdeap.files.tables.table import Column
from eoqdeap.files.values.dates import DATE_ORDERS, parse_moment
from eoqdeap.files.vocabulary.words import concepts_in
from eoqdeap.text import count, quote

_EVERY = {*PRODUCTS.keys, *DETAILS.keys}
_DEMAND = {"demand", "demand_per", "demand_sd", "days_out", "date"}
_PRICE = {"price", "price_unit", "currency"}
_BREAKS = {"min_qty", "max_qty", "break_price", "discount_rate", "valid_from", "valid_to"}
_OF_LINES = {"product", "site", "uom", "purchase_uom", "pack", "status", "due", *LINE_KEYS}
_OF_SUPPLIERS = {*LEAD_KEYS, *SUPPLIER_TERMS, "review_days"}
BARRED = {
    "products": set(),
    "prices": {*_DEMAND, *STOCK_KEYS},
    "sales": {*_BREAKS, *SUPPLIER_TERMS, "grace_days"},
    "stock": {*_DEMAND, *_BREAKS, "supplier", "preferred"},
    "orders": _EVERY - {*_OF_LINES, *_PRICE, "supplier"},
    "transit": _EVERY - _OF_LINES,
    "reservations": _EVERY - _OF_LINES,
    "suppliers": _EVERY
    - {"supplier", "preferred", "status", "currency", "order_cost", *_OF_SUPPLIERS},
}
_ORDERED = {"ordered", "commande", "bestellt", "pedida"}


def settle_part(sheet: Survey, others: Sequence[Survey]) -> None:
    part, role = sheet.part, sheet.part.role
    barred = set(BARRED[role])
    sheet.table.is_forecast = sheet.table.dialect.forecast and "forecast" in sheet.title
    lists = [its for its in others if its.part.role not in ("sales", "orders", "suppliers")]
    is_priced = any(
        its.has_cost or (its.part.role == "prices" and its.has("price")) for its in lists
    )
    if role == "sales":
        # What a sale's row says of its product is the customer's price and wait.
        barred |= {
            key for key in _EVERY & {*LEAD_KEYS, *STOCK_KEYS} if any(its.has(key) for its in others)
        }
        is_priced |= not sheet.has_cost and any(its.has("price") for its in others)
        _settle_sales(sheet)
    if role in ("sales", "orders") and is_priced:
        barred |= _PRICE
    if role in ("stock", "products") and "stock" in (role, *sheet.title):
        _settle_stock(sheet)
    dates = sheet.dates
    if role == "stock" and dates and _are_snapshots(sheet, dates[0]):
        barred.remove("date")
        _settle(sheet, "date", dates)
    if role == "prices" and not sheet.has("valid_from", "valid_to"):
        _settle(sheet, "valid_from", [c for c in dates if c.says.concepts <= {"date", "price"}])
    if role == "products" and not (sheet.has("demand") or sheet.has_months):
        barred.add("date")  # such as when it was created
    part.barred = barred


def _settle(sheet: Survey, key: str, columns: list[Column]) -> None:
    if columns:
        sheet.part.settled[key] = replace(columns[0], key=key)


def _settle_stock(sheet: Survey) -> None:
    """A bare quantity is on hand, and one that is "ordered" is on order."""
    counts = sheet.columns("quantity", sure=False)
    if not sheet.has("on_hand", "available"):
        _settle(sheet, "on_hand", [column for column in counts if not column.says.has("order")])
    if not sheet.has("on_order"):
        ordered = (c for c in counts if {word.text for word in c.says.words} & _ORDERED)
        _settle(sheet, "on_order", list(ordered))


def _settle_sales(sheet: Survey) -> None:
    """Weeks and months may stand in several columns, which are found as in any table."""
    days = (c for c in sheet.dates if c.says.has("date") or not c.says.has("timed period"))
    _settle(sheet, "date", list(days))
    if not sheet.has("demand"):
        counts = sheet.columns("quantity", sure=False) + detail_columns(sheet.table, "ordered", ())
        _settle(sheet, "demand", counts or sheet.columns("on_hand"))
    is_named = sheet.stated_role or sheet.title & {*SELLING, "order", "record"}
    if not (is_named or sheet.said & SELLING or sheet.table.is_forecast):
        flag = shlex.quote(f"{sheet.name}=skip")
        sheet.table.account.doubt(
            f"its rows are taken to be sales; if they are not, give --role {flag}"
        )


def share_date_order(sheets: Sequence[Survey]) -> None:
    """A system writes all its dates alike, so one sheet may settle the order for all."""
    texts = {text for sheet in sheets for column in sheet.dates for text in sheet.values(column)}
    readable = ({order for order in DATE_ORDERS if parse_moment(text, order)} for text in texts)
    if len(shown := {orders.pop() for orders in readable if len(orders) == 1}) == 1:
        for table in (sheet.table for sheet in sheets if not sheet.table.dialect.date_order):
            table.dialect = replace(table.dialect, date_order=min(shown))


def _are_snapshots(sheet: Survey, date: Column) -> bool:
    """Whether the stock is listed on several days, and not with the days on which it last moved."""
    assert sheet.product is not None
    table = sheet.table
    pairs = set(zip(table.cells(sheet.product), table.cells(date), strict=True))
    products, days = map(len, map(set, zip(*pairs, strict=True)))
    is_event = concepts_in(date.heading) & {"recent", "received", "record", "valid"}
    return days > 1 and len(pairs) > max(products, products * days / 2) and not is_event


def settle_sites(every: Sequence[Roles]) -> None:
    """Sites are planned apart only if the demand, the stock and the orders all name them."""
    sites = {roles: set(roles.table.texts(roles.columns.get("site"))) - {""} for roles in every}
    selling = [roles for roles in every if "demand" in roles.columns or roles.series]
    holding = [
        r for r in every if r.stocking.keys() & {*STOCK_KEYS} or r.details.keys() & {*LINE_KEYS}
    ]
    first = selling[0] if selling else every[0]
    column = first.columns.get("site")
    apart = column and varies(first.table, column, first.columns.get("product"))
    lacking = [roles for roles in holding if not sites[roles] & sites[first]]
    for roles in every:
        roles.part.pools_sites = not (apart and sites[roles] & sites[first]) or bool(lacking)
        if roles.part.pools_sites and len(sites[roles]) > 1 and roles in (*selling, *holding):
            other = lacking[0] if apart and roles not in lacking else first
            roles.table.account.doubt(
                f"the {count(len(sites[roles]), 'site')} under {roles.columns['site']} are planned "
                f"as one, since {quote(other.table.grid.sheet)} does not tell them apart"
            )

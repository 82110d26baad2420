"""Check what was read for sense. No vocabulary is complete, so the numbers get a say as well."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise

from eoqdeap.files.facts.catalogue import Catalogue
from eoqdeap.files.facts.sheet import Sheet
from eoqdeap.files.products.lookalikes import may_be_selling
from eoqdeap.files.products.offers import Offer
from eoqdeap.files.products.rivals import mostly
from eoqdeap.files.tables.columns import column_flag
from eoqdeap.files.tables.table import Column
from eoqdeap.files.values.dates import PER_YEAR, days_of
from eoqdeap.model.problem import Problem
from eoqdeap.text import count, figure, quote

YEARS_OF_SUPPLY = 2
MARKUP = 1.2  # a price so far above the cost is no mere change in it
SIBLINGS_APART = 5  # times
PRICES_APART = 50  # times; a price for a hundred among those for one is further off
DECADE, SPARSE = 10, 0.25  # years, and the share of their periods that have a row
OF_A_PRICE = {
    "price", "cost", "unit", "pieces", "per", "money", "net", "list", "purchase", "standard", "std",
    "average", "supplier", "product", "previous", "selling", "sales",
}  # fmt: skip


def check_sense(problem: Problem, read: Catalogue) -> None:
    """Its doubts go to the accounts."""
    _years_of_supply(problem, read)
    quoting = set(read.sources.sheet_of.values())
    for sheet in read.sheets:
        _sparse_history(sheet)
        if sheet in quoting and (price := sheet.roles.columns.get("price")):
            _selling_price(sheet, price, read)
            _far_from_siblings(sheet, price)
            _prices_apart(sheet, price)


def _years_of_supply(problem: Problem, read: Catalogue) -> None:
    lasting = {
        product.name: years
        for product in problem.products
        if product.demand and (least := product.smallest_order) > 1
        if (years := least / product.demand) >= YEARS_OF_SUPPLY
    }
    keys = ("min_order", "min_qty", "order_multiple", "pack")
    found = (sheet.roles.columns.get(key) for sheet in read.sheets for key in keys)
    columns = " and ".join(map(str, filter(None, found))) or "the first break"
    longest = sorted(lasting.items(), key=lambda pair: -pair[1])
    read.account.doubt_about(
        {name: f"{quote(name)} ({years:,.0f})" for name, years in longest},
        "the smallest order that is allowed lasts for years: ",
        f"; check {columns}, and the unit and period of the demand",
    )


def _sparse_history(sheet: Sheet) -> None:
    if not (history := sheet.rows.history) or not history.span.period:
        return
    span = history.span
    days = sorted(ends[0] for ends in map(days_of, history.moments) if ends)
    pause = max((later - earlier for earlier, later in pairwise(days)), default=0)
    is_split = len(days) > 3 and pause > max(300, (days[-1] - days[0]) / 2)
    years = span.length / PER_YEAR[span.period]
    if (years >= DECADE and span.density < SPARSE) or (is_split and span.density < 0.5):
        sheet.table.account.doubt(
            f"the dates under {history.column} span {years:,.0f} years, but only "
            f"{count(span.length - span.gaps, span.period)} of them have a row; if a date is "
            "wrong or misread, the demand is far too low"
        )


def _selling_price(sheet: Sheet, price: Column, read: Catalogue) -> None:
    table, roles = sheet.table, sheet.roles
    if "price" in table.dialect.columns or not may_be_selling(price):
        return
    doubt = (
        f"{price} may be what you sell for, but the plan needs what you pay; "
        f"{column_flag('price')} names that column, or confirms this one"
    )
    if sheet.rows.role and _is_selling_list(sheet, read):
        table.account.doubt(doubt)
    sales = [column for column in table.columns() if column.says.has("customer")]
    demand = roles.columns.get("demand")
    sales = sales or ([demand] if demand and demand.says.has("sold sales") else [])
    if sales and "supplier" not in roles.columns:
        table.account.doubt(f"beside {sales[0]}, {doubt}")


def _is_selling_list(sheet: Sheet, read: Catalogue) -> bool:
    """In an export, the sheet of products or of prices may have only what customers pay."""
    if sheet.rows.role == "products" and any(its.rows.role == "sales" for its in read.sheets):
        return True
    pairs = [
        [quoted, cost]
        for name, offers in sheet.offers.items()
        if (quoted := _first_price(offers))
        and (cost := _first_price(read.sheets[0].offers.get(name, {})))
    ]
    return mostly(pairs, lambda quoted, cost: quoted > MARKUP * cost)


def _first_price(offers: Mapping[str, list[Offer]]) -> float | None:
    return next((its[0].price for its in offers.values()), None)


def _far_from_siblings(sheet: Sheet, price: Column) -> None:
    """Another price of the same unit should be near, though a selling price may be far above."""
    table, roles, used = sheet.table, sheet.roles, sheet.roles.used
    if price.says.concepts - OF_A_PRICE or price.says.scale != 1 or "price_unit" in roles.columns:
        return

    def peeked(column: Column) -> list[float | None]:
        return table.each(column, lambda _, cell: table.peek_cell(cell, column))

    for other in (column for column in table.columns() if column.index not in used):
        says = other.says
        if not says.has("price cost") or says.concepts - OF_A_PRICE or says.scale != 1:
            continue
        sells = says.has("selling sales list") or may_be_selling(other)
        most = SIBLINGS_APART * (4 if sells else 1)
        far = {
            name: f"{quote(name)} ({figure(own)} and {figure(its)})"
            for name, own, its in zip(sheet.rows.names, peeked(price), peeked(other), strict=True)
            if own and its and not own / SIBLINGS_APART < its < own * most
        }
        advice = "; check that it is the price of one unit"
        table.account.doubt_about(far, f"{price} is far from {other} for ", advice, most=3)


def _prices_apart(sheet: Sheet, price: Column) -> None:
    rows, prices = sheet.rows, defaultdict(set)
    if len(rows.names) > len(rows.products):
        for name, value in zip(rows.names, sheet.list_prices, strict=True):
            if value and value > 0:
                prices[name].add(value)
    apart = {
        name: f"{quote(name)} ({figure(min(own))} and {figure(max(own))})"
        for name, own in prices.items()
        if max(own) >= PRICES_APART * min(own)
    }
    advice = "; check their units and decimal marks"
    sheet.table.account.doubt_about(
        apart, f"prices under {price} lie far apart for ", advice, most=3
    )

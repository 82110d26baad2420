"""Columns whose heading fits, though the rest of the table shows them to hold something else."""

from dataclasses import replace

from eoqdeap.files.products.names import varies
from eoqdeap.files.products.rivals import mostly
from eoqdeap.files.tables.columns import Candidates, column_flag
from eoqdeap.files.tables.table import Column, Table


def prefer_cost(table: Table, columns: dict[str, Column], found: Candidates) -> None:
    """A price that lies above a unit cost is what the product sells for."""
    price = columns.get("price")
    if not price or "price" in table.dialect.columns or not may_be_selling(price):
        return
    if "supplier" in columns and varies(table, price, columns.get("product")):
        return  # it is what each supplier asks
    for match, cost in found["price"]:
        says = cost.says
        is_cost = says.has("cost purchase") and (match.sure or says.has("unit pieces"))
        alike = (says.unit, says.scale) == (price.says.unit, price.says.scale)
        if is_cost and alike and mostly(table.pairs(cost, price), lambda c, p: p / 5 < c < p):
            columns["price"] = cost
            flag = column_flag("price", price.heading)
            table.account.doubt(
                f"{cost} is taken to be the price that you pay, and {price} a selling price; "
                f"if it is not, give {flag}"
            )
            return


def may_be_selling(price: Column) -> bool:
    return not price.says.has("cost purchase supplier")


def drop_stock_minimum(table: Table, columns: dict[str, Column], found: Candidates) -> None:
    """Beside a demand and with one row for each product, Min and Max are a stock policy."""
    least, names = columns.get("min_qty"), columns.get("product")
    if not least or "min_qty" in table.dialect.columns or not least.says.has("minimum"):
        return
    if least.says.has("order break price discount purchase") or varies(table, least, names):
        return
    flag = column_flag("min_qty", least.heading)
    headings = [column.says for column in table.columns()]
    capped = found["max_qty"] or any(says.concepts - {"stock"} == {"maximum"} for says in headings)
    stocked = least.heading != "min_qty" and any(
        s.has("on_hand stock reorder_point") for s in headings
    )
    if capped and "supplier" not in columns:
        del columns["min_qty"]
        found["min_qty"] = []
        table.account.doubt(
            f"{least} beside a maximum is taken to be a level of stock, and is left out; if it "
            f"is the supplier's minimum order, give {flag}"
        )
    elif capped or stocked:
        table.account.doubt(
            f"{least} is taken to be the supplier's minimum order; if it is a level of stock, "
            f"give {column_flag('min_qty', '')}"
        )


def actual_stock(found: Candidates, used: set[int]) -> Column | None:
    """ "Actual qty", where it is neither the demand nor a break, is the stock on hand."""
    spare = (column for match, column in found["quantity"] if column.index not in used)
    named = (column for column in spare if column.heading.lower().startswith("actual"))
    return next((replace(column, key="on_hand") for column in named), None)

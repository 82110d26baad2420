"""The columns that hold a supplier's terms: in its own sheet, or beside its products."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace

from eoqdeap.files.cells.grid import Cell
from eoqdeap.files.products.extras import detail_columns
from eoqdeap.files.products.form import CHOSEN_SUPPLIER, SUPPLIER_TERMS
from eoqdeap.files.products.part import Part
from eoqdeap.files.tables.columns import Candidates
from eoqdeap.files.tables.filters import inherited
from eoqdeap.files.tables.shapes import filled
from eoqdeap.files.tables.table import Column, Table
from eoqdeap.files.tables.totals import is_totals
from eoqdeap.text import quote, some

_SPACINGS = {"cycle", "frequency", "interval"}  # of orders


def set_aside_suppliers_cost(candidates: Candidates) -> None:
    """Beside another order cost, a supplier's is not the product's."""
    costs = candidates["order_cost"]
    others = [(match, column) for match, column in costs if not column.says.has("supplier")]
    if any(match.sure for match, _ in others):
        costs[:] = others


def settle_terms(
    table: Table,
    part: Part,
    columns: dict[str, Column],
    details: dict[str, list[Column]],
    used: Collection[int],
    given: Collection[str],
) -> None:
    """Add them to `details`. A column that differs among one supplier's rows is no term of its."""
    supplier, is_own_sheet = columns.get("supplier"), part.role == "suppliers"
    if supplier is None:
        return

    def is_open(key: str) -> bool:
        return key not in (*details, *table.dialect.columns, *part.barred)

    def take(key: str, column: Column | None, *, may_be_products: bool = False) -> bool:
        if column is None or not is_open(key):
            return False
        stated = _cells_by_supplier(table, column, supplier, columns.get("product"))
        differing = [quote(name) for name, cells in stated.items() if name and len(cells) > 1]
        if may_be_products and (differing or "" in stated):
            return False
        if differing:
            doubt = f"{column} is not used, since it differs among the rows of {some(differing)}"
            table.account.doubt(doubt)
        else:
            details[key] = [replace(column, key=key)]
        return not differing

    def found(key: str) -> Column | None:
        taken = {*used, *(column.index for its in details.values() for column in its)}
        columns = detail_columns(table, key, taken)
        return next((column for column in columns if not column.says.has("unit pieces")), None)

    for key in SUPPLIER_TERMS:
        if (column := found(key)) and (is_own_sheet or _speaks_of_orders(column)):
            take(key, column)
    is_saved = supplier.heading == CHOSEN_SUPPLIER  # by us
    # A heading that says less counts only beside other terms.
    has_terms = is_saved or any(map(details.get, SUPPLIER_TERMS))
    for key in SUPPLIER_TERMS if has_terms else ():
        column = found(key)
        if column and (column.heading == key or "free_freight_from" in details):
            take(key, column)
    shared = next(iter(details.get("review_days", ())), None)
    if not is_saved and take("supplier_review_days", shared, may_be_products=True):
        del details["review_days"]
    if is_own_sheet:
        take("supplier_review_days", next(filter(_says_spacing, table.columns()), None))
    cost, is_reviewed = (
        columns.get("order_cost"),
        "supplier_review_days" in details or "review_days" in given,
    )
    is_suppliers = is_own_sheet or (cost and cost.says.has("supplier") and is_reviewed)
    if is_suppliers and take("supplier_order_cost", cost, may_be_products=True):
        del columns["order_cost"]


def _cells_by_supplier(
    table: Table, column: Column, supplier: Column, product: Column | None
) -> dict[str, set[Cell]]:
    """Rows that name none are under "", unless they are totals."""
    stated, names = defaultdict(set), inherited(table.rows, supplier, product)
    for row, name, cell in zip(table.rows, names, table.cells(column), strict=True):
        if cell != "" and (name or not is_totals(str(filled(row)[0]))):
            stated[name].add(cell)
    return stated


def _speaks_of_orders(column: Column) -> bool:
    """Beside a product, a plain "Freight" or "Min value" is as often the product's own."""
    return column.says.has("order purchase supplier free")


def _says_spacing(column: Column) -> bool:
    """Beside a product, "Order cycle" is likelier worked out from its EOQ."""
    says = column.says
    return says.has("order purchase") and any(word.text in _SPACINGS for word in says.words)

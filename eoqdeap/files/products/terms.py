"""The columns that hold a supplier's terms: in its own sheet, or beside its products."""

from collections.abc import Collection
from dataclasses import replace

from eoqdeap.files.products.extras import detail_columns
from eoqdeap.files.products.form import CHOSEN_SUPPLIER, SUPPLIER_TERMS
from eoqdeap.files.products.names import varies
from eoqdeap.files.products.part import Part
from eoqdeap.files.tables.columns import Candidates
from eoqdeap.files.tables.table import Column, Table

_RHYTHMS = {"cycle", "frequency"}  # beside a product, these are likelier worked out from its EOQ


def set_aside_suppliers_cost(candidates: Candidates) -> None:
    """Beside another order cost, or under its own key, a supplier's is not the product's."""
    costs = candidates["order_cost"]
    has_other = any(match.sure and not column.says.has("supplier") for match, column in costs)
    costs[:] = [
        (match, column)
        for match, column in costs
        if not (
            column.heading == "supplier_order_cost" or (has_other and column.says.has("supplier"))
        )
    ]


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

    def take(key: str, column: Column | None) -> bool:
        if column is None or not is_open(key) or varies(table, column, supplier):
            return False
        details[key] = [replace(column, key=key)]
        return True

    def found(key: str) -> Column | None:
        taken = {*used, *(column.index for its in details.values() for column in its)}
        return next(iter(detail_columns(table, key, taken)), None)

    for key in (key for key in SUPPLIER_TERMS if key != "freight"):
        take(key, found(key))
    if (freight := found("freight")) and _is_for_each_order(freight, details, is_own_sheet):
        take("freight", freight)
    shared = next(iter(details.get("review_days", ())), None)
    if supplier.heading != CHOSEN_SUPPLIER and take("supplier_review_days", shared):
        del details["review_days"]
    if is_own_sheet:
        take("supplier_review_days", next(filter(_says_rhythm, table.columns()), None))
    cost, is_reviewed = (
        columns.get("order_cost"),
        "supplier_review_days" in details or "review_days" in given,
    )
    is_suppliers = is_own_sheet or (cost and cost.says.has("supplier") and is_reviewed)
    if is_suppliers and take("supplier_order_cost", cost):
        del columns["order_cost"]


def _is_for_each_order(freight: Column, details: Collection[str], is_own_sheet: bool) -> bool:
    """Beside a product, a plain "Freight" is as often for each unit."""
    says = freight.says
    if says.has("unit pieces"):
        return False
    is_told = says.has("order purchase supplier") or freight.heading == "freight"
    return is_own_sheet or is_told or "free_freight_from" in details


def _says_rhythm(column: Column) -> bool:
    says = column.says
    return says.has("order purchase") and any(word.text in _RHYTHMS for word in says.words)

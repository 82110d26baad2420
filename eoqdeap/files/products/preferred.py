"""The supplier that a table marks as a product's preferred one."""

from collections.abc import Sequence
from dataclasses import replace

from eoqdeap.files.cells.grid import as_text
from eoqdeap.files.products.states import mark_in
from eoqdeap.files.tables.columns import Candidates
from eoqdeap.files.tables.table import Column, Table
from eoqdeap.files.vocabulary.words import concepts_in

ABOUT_SUPPLIERS = {"supplier", "name", "code", "number", "remark", "preferred"}


def preferred_column(table: Table, found: Candidates) -> Column | None:
    """One that marks a row's supplier as the preferred one, or names it beside the row's own."""
    suppliers = [column for _, column in found["supplier"]]
    columns = table.columns("supplier")
    marked = [column for column in columns if suppliers and _tells_preference(table, column)]
    if not marked or set(suppliers) <= set(marked):
        return None
    found["supplier"] = [entry for entry in found["supplier"] if entry[1] not in marked]
    return replace(marked[0], key="preferred")


def _tells_preference(table: Table, column: Column) -> bool:
    if column.says.concepts <= ABOUT_SUPPLIERS and "preferred" in concepts_in(column.heading):
        return True
    if column.says.has("kind") and column.says.concepts <= {"kind", *ABOUT_SUPPLIERS}:
        texts = set(map(as_text, table.sample(column)))
        return any(concepts_in(text) == {"filler", "preferred"} for text in texts)
    return False


def preferred_offers(
    table: Table, column: Column | None, names: Sequence[str], suppliers: Sequence[str]
) -> set[tuple[str, str]]:
    """Products, each with a supplier whom the column prefers."""
    if not column:
        return set()
    offers = set(zip(names, suppliers, strict=True))
    return {
        (name, own if mark_in(text) and (name, text) not in offers else text)
        for name, own, text in zip(names, suppliers, table.texts(column), strict=True)
        if text
    }

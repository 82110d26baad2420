"""Which row of a plan's table is which product's."""

from collections.abc import Sequence

from eoqdeap.files.cells.grid import Row
from eoqdeap.files.tables.codes import name_finder
from eoqdeap.files.tables.table import Column, Table
from eoqdeap.files.tables.totals import is_totals
from eoqdeap.text import quote, suggest

MOST_SUGGESTIONS = 10  # each takes a pass over all names


def product_rows(
    table: Table, names: Column, decided: Column, products: Sequence[str], strangers: list[Row]
) -> dict[int, Row]:
    """Each product's row, by its place. `strangers` gets the rows that are no product's.

    A row of totals has nothing under `decided`.
    """
    find, rows = name_finder(products), dict[int, Row]()
    for row in table.rows:
        name = table.text(row, names)
        index = find(name)
        like_totals = is_totals(name) or (row is table.rows[-1] and not name)
        if like_totals and (index is None or index in rows or table.peek(row, decided) is None):
            continue
        if index is None:
            strangers.append(row)
        elif rows.setdefault(index, row) is not row:
            table.fault(row, names, f"{quote(name)} is in row {rows[index][0]} already")
    return rows


def refuse_strangers(table: Table, names: Column, rows: list[Row], products: Sequence[str]) -> None:
    for number, row in enumerate(rows):
        name = table.text(row, names)
        hint = f"; {suggest(name, products)}" if number < MOST_SUGGESTIONS else ""
        table.fault(row, names, f"the problem has no product {quote(name)}{hint}")

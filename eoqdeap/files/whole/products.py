"""A whole model's products from a table: a row for each, and a column for each datum."""

import itertools
from collections.abc import Collection
from typing import Any

from eoqdeap.files.cells.grid import cell_at
from eoqdeap.files.cells.sources import Source
from eoqdeap.files.products.own import read_datum
from eoqdeap.files.tables.account import spell_rows
from eoqdeap.files.tables.columns import column_flag
from eoqdeap.files.tables.dialect import Dialect
from eoqdeap.files.tables.filters import unwanted_rows
from eoqdeap.files.tables.table import Column, Table
from eoqdeap.files.tables.totals import is_totals
from eoqdeap.files.whole.tables import open_named, without_unit
from eoqdeap.text import count, figure, quote, some

TIER_KEYS = ("min_qty", "price", "discount")


def read_products(
    source: Source, dialect: Dialect, wanted: Collection[str], *, priced: bool, every: bool
) -> list[dict[str, Any]]:
    """`wanted` are the data that the model names; with `every`, any column of numbers is one.

    If it is `priced`, a product may have a row for each of its price breaks.
    """
    table, columns = open_named(source, "products", [*wanted, *TIER_KEYS * priced], dialect)
    names = columns.pop("product", None)
    table.leave_out(set().union(*unwanted_rows(table, names).values()))
    used = {column.index for column in (*columns.values(), *filter(None, [names]))}
    others = [
        Column(i, text, text) for i, text in enumerate(table.headings) if text and i not in used
    ]
    for column in [c for c in others if every and c.heading.isidentifier() and table.pairs(c)]:
        columns[column.key], wanted = column, [*wanted, column.key]
        others.remove(column)
    if columns and (
        idle := [
            r[0] for r in table.rows if all(cell_at(r, c.index) == "" for c in columns.values())
        ]
    ):
        table.account.doubt(f"left out, since they have no data: {spell_rows(idle)}")
        table.leave_out(idle)
    last = (
        [cell for cell in table.rows[-1][1] if isinstance(cell, str) and cell]
        if table.rows[1:]
        else []
    )
    if last and is_totals(last[0]):
        table.account.doubt(f"the last row, {quote(last[0])}, is left out as totals")
        table.use(table.rows[:-1])
    for column, name in itertools.product(others, wanted):
        if name not in columns and without_unit(column).casefold() == name.casefold():
            table.account.doubt(
                f"{column} is not {quote(name)}, since names keep their case; if it is meant to "
                f"be, give {column_flag(name, column.heading)}"
            )
    if not table.rows:
        table.faults.append("no rows under the header")
    if others:
        table.account.note(f"not used as data: {some(map(str, others), 20)}")
    products = _gathered(table, names, columns, wanted, priced=priced)
    rows = spell_rows(number for number, _ in table.rows)
    data = some((name for name in columns if name in wanted), 20) or "none"
    table.tell(f"{count(len(products), 'product')}, from {rows}; data: {data}")
    table.check()
    return products


def _gathered(
    table: Table,
    names: Column | None,
    columns: dict[str, Column],
    wanted: Collection[str],
    *,
    priced: bool,
) -> list[dict[str, Any]]:
    kinds = columns.get("discount") if priced and "discount" not in wanted else None
    numbers = {key: read_datum(table, column) for key, column in columns.items() if column != kinds}
    products: dict[str, dict[str, Any]] = {}
    name = ""
    for place, (row, text) in enumerate(zip(table.rows, table.texts(names), strict=True)):
        cells = {key: value for key, its in numbers.items() if (value := its[place]) is not None}
        is_break = priced and bool(cells.get("min_qty"))
        if not text and not (is_break and name):
            name = f"Product {len(products) + 1}"
            if names:
                table.fault(row, names, "expected a name, but the cell is empty")
        name = text or name
        if names and name in products and not priced:
            table.fault(row, names, f"{quote(name)} has a row already")
        product = products.setdefault(name, {"name": name, "data": {}, "tiers": []})
        if priced and "price" in cells:
            product["tiers"].append({"min_qty": cells.get("min_qty", 0), "price": cells["price"]})
        if discount := table.text(row, kinds):
            product["discount"] = discount.lower()
        for key in (key for key in cells if key in wanted):
            first = product["data"].setdefault(key, cells[key])
            if abs(first - cells[key]) > 0 and priced:
                table.fault(
                    row, columns[key], f"an earlier row of {quote(name)} has {figure(first)}"
                )
    return list(products.values())

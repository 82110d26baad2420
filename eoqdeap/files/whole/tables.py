"""A table whose headings are a model's own names. No heading is guessed at, or converted."""

from collections.abc import Collection
from dataclasses import replace

from eoqdeap.files.cells.sources import Source
from eoqdeap.files.headings.forms import Form
from eoqdeap.files.products.form import PRODUCTS
from eoqdeap.files.tables.columns import find_column, refuse_rivals
from eoqdeap.files.tables.dialect import Dialect
from eoqdeap.files.tables.finding import open_table
from eoqdeap.files.tables.shapes import is_words
from eoqdeap.files.tables.table import Column, Table


def open_named(
    source: Source, sheet: str, names: Collection[str], dialect: Dialect
) -> tuple[Table, dict[str, Column]]:
    """The table, and the column of each name that has one. Case counts: D is not d."""
    form = Form(sheet, {"product": PRODUCTS.keys["product"]}, essential=("product",))
    hints = {name: name for name in names} | dict(dialect.columns)  # by which the header is found
    table = open_table(source, form, replace(dialect, columns=hints))
    every = [column for column in table.columns() if column.heading]
    columns = {}
    for name in dict.fromkeys([*names, *dialect.columns]):
        fitting = [replace(c, key=name) for c in every if name in (c.heading, without_unit(c))]
        fitting = [column for column in fitting if column.heading == name] or fitting
        if chosen := dialect.columns.get(name):
            columns[name] = find_column(table, chosen, f"--column {name}", name)
        elif fitting and name not in dialect.columns:
            columns[name] = fitting[0]
            if fitting[1:]:
                refuse_rivals(table, fitting[0], fitting[1])
    if "product" not in columns and "product" not in dialect.columns:
        free = [c for c in every if c.index not in {its.index for its in columns.values()}]
        headed = (c for c in free if (match := form.match(c.heading)) and match.sure)
        worded = (c for c in free[:1] if all(map(is_words, table.sample(c))))
        for column in [*headed, *worded][:1]:
            columns["product"] = replace(column, key="product")
    return table, columns


def without_unit(column: Column) -> str:
    """ "D" for "D (units a year)"."""
    return column.heading.partition("(")[0].partition("[")[0].strip()

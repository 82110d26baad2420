"""Keys with a value each: a `settings` sheet, and labelled cells around a table."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from contextlib import nullcontext
from dataclasses import replace
from itertools import pairwise
from typing import Any

from eoqdeap.files.cells.grid import Cell, Grid, Row, as_text
from eoqdeap.files.headings.heading import heading
from eoqdeap.files.products.converting import consult_counts, read_column
from eoqdeap.files.products.form import (
    DEFAULTABLE,
    HOLDING_KEYS,
    PROBLEM_KEYS,
    PRODUCTS,
    STOCKING_KEYS,
)
from eoqdeap.files.products.own import (
    data_columns,
    data_named,
    formulas_in,
    labelled_columns,
    merged,
    nested,
    own_key,
    read_datum,
)
from eoqdeap.files.products.stock_cells import forgiving, read_stocking
from eoqdeap.files.tables.columns import refuse_rivals
from eoqdeap.files.tables.finding import HEADER_ROWS
from eoqdeap.files.tables.shapes import filled, is_value, is_words
from eoqdeap.files.tables.table import Column, Table, is_fault
from eoqdeap.model.variants import TARGETS
from eoqdeap.text import quote, suggest

KEYS = (*PROBLEM_KEYS, *DEFAULTABLE)
FOR_ALL = ("order_cost", *HOLDING_KEYS, "lead_time_days", *TARGETS)
ALIASES = {"pack": "order_multiple", "discount_rate": "discount"}
_PER_MANY = re.compile(r"\bper (1[,. ]?0{2,3}|hundred|thousand|dozen)\b", re.IGNORECASE)


def read_settings(main: Table, grid: Grid, data: Collection[str]) -> dict[str, Any]:
    """The sheet's values, beside their keys or below them. Its faults go to the main table.

    `data` are the names that formulas from elsewhere ask for.
    """
    if grid.hidden:
        main.account.doubt(f"sheet {quote(grid.sheet)} is hidden, but its settings are used")
    across = [place for place, row in enumerate(grid.rows) if _keys_in(row) > 1]
    if across:
        grid = replace(grid, rows=grid.rows[across[0] : across[0] + 2])
    else:
        start = min((_indent(row) for row in grid.rows), default=0)
        # A title or a "key, value" header has no known key, and no number either.
        pairs = [row for row in grid.rows if _keys_in(row) or _has_number(row, start + 1)]
        grid = replace(grid, rows=pairs).turned()
        grid = replace(grid, rows=[row for row in grid.rows if start < row[0] <= start + 2])
    if len(grid.rows) < 2:
        return {}
    values = _read_row(main, grid, f"sheet {quote(grid.sheet)}", data)
    main.account.note(f"from sheet {quote(grid.sheet)}: {', '.join(values) or 'nothing'}")
    return values


def read_labelled(table: Table, others: Iterable[Grid], known: Collection[str]) -> dict[str, Any]:
    """Costs and targets that stand around a table without them. Other keys there get a warning."""
    layout = table.layout
    places = {"above the header": layout.above, "beside the table": layout.beside}
    places |= {"below the table": layout.below}
    places |= {f"of sheet {quote(grid.sheet)}": grid.rows for grid in others}
    found: dict[str, list[tuple[str, str, Cell]]] = defaultdict(list)
    for place, rows in places.items():
        for row in rows[:HEADER_ROWS]:
            for label, cell in _labelled(row):
                if key := _key(label):
                    found[key].append((f"{quote(label)} in row {row[0]} {place}", label, cell))
            if _PER_MANY.search(label := as_text(filled(row)[0])):
                where = f"{quote(label)} in row {row[0]} {place}"
                table.account.doubt(f"{where} is not used: prices are taken to be for one unit")
    values: dict[str, Any] = {}
    # Beside a list of products, a demand is likelier their total.
    usable = (*FOR_ALL, *("demand", "on_hand", "on_order") * ("product" not in known))
    for key in sorted(found, reverse=True):  # a holding rate before the cost derived from it
        (where, label, cell), *more = found[key]
        rivals = HOLDING_KEYS if key in HOLDING_KEYS else (key,)
        lacking = not {*known, *values} & set(rivals)
        if key in usable and lacking and all(m[2] == cell for m in more):
            grid = Grid([(1, [label]), (2, [cell])])
            with forgiving(table, key) if key in STOCKING_KEYS else nullcontext():
                read = _read_row(table, grid, where, cells=False)
            if read:
                values |= read
                table.account.doubt(f"{where} is taken to be every product's {key}")
        elif key in PROBLEM_KEYS or (lacking and key not in ("on_hand", "on_order")):
            advice = "put it in a sheet named settings, or give it as a flag"
            table.account.doubt(f"{where} is not used: {advice}")
    return values


def _read_row(
    main: Table, grid: Grid, place: str, data: Collection[str] = (), *, cells: bool = True
) -> dict[str, Any]:
    table = Table("", replace(grid, separator=""), 0, PRODUCTS, main.dialect)
    table.use(grid.rows[1:])
    table.account = main.account
    columns: dict[str, Column] = {}
    own = labelled_columns(table)
    formulas = formulas_in(table, own)
    named = data_columns(table, {*data, *data_named(formulas)}) | own
    # A datum that has the very name of a key is both.
    aside = {column.index for column in named.values() if column.heading not in KEYS}
    for index, text in enumerate(table.headings):
        if index in aside:
            continue
        column = Column(index, text, _key(text))
        if column.key == "holding_cost" and table.in_percent(column):
            column = replace(column, key="holding_rate")
        if text and not column.key:
            table.faults.append(f"{column}: unknown key; {suggest(text, KEYS)}")
        elif text and columns.setdefault(column.key, column) != column:
            refuse_rivals(table, columns[column.key], column, "keep one")
    table.marks.consult(range(table.width))
    consult_counts(table, columns.values())
    values = {
        key: (read_stocking if key in STOCKING_KEYS else read_column)(table, column)[0]
        for key, column in columns.items()
    }
    values |= {key: read_datum(table, c)[0] for key, c in named.items() if key.startswith("data.")}
    table.tell_marks()
    faults = (fault if cells else fault.partition(": ")[2] for fault in table.faults)
    main.faults += [f"{place}: {fault}" for fault in faults]
    sound = {key: value for key, value in values.items() if not (value is None or is_fault(value))}
    return merged(nested(sound), formulas)


def _key(label: str) -> str:
    match = PRODUCTS.match(label)
    if match and match.key == "pack" and not heading(label).has("size quantity pieces"):
        return ""
    if match and match.key in STOCKING_KEYS and not PRODUCTS.keys[match.key].admits(heading(label)):
        return ""
    key = ALIASES.get(match.key, match.key) if match and match.sure else ""
    return key if key in KEYS else ""


def _labelled(row: Row) -> Iterator[tuple[str, Cell]]:
    cells = [cell for cell in filled(row) if cell not in (":", "=")]
    for label, cell in pairwise([*cells, ""]):
        if isinstance(label, str) and is_words(label):
            name, _, value = label.replace("=", ":").partition(":")
            if is_value(value.strip()) or is_value(cell):
                yield name.strip(), value.strip() if is_value(value.strip()) else cell


def _keys_in(row: Row) -> int:
    texts = [cell for cell in filled(row) if isinstance(cell, str)]
    if texts and own_key(texts[0]) and len(texts) <= 2 and not all(map(own_key, texts)):
        return 1  # the other is its formula, whatever that looks like
    return sum(bool(own_key(text) or (is_words(text) and _key(text))) for text in texts)


def _indent(row: Row) -> int:
    return next(index for index, cell in enumerate(row[1]) if cell != "")


def _has_number(row: Row, index: int) -> bool:
    cell = row[1][index] if index < len(row[1]) else ""
    return not isinstance(cell, str) or any(map(str.isdigit, cell)) or cell.endswith("clusive")

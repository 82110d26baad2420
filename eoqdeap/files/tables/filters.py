"""Keep the rows that the user asks for."""

import operator
import re
from collections import defaultdict
from collections.abc import Collection

from eoqdeap.errors import InputError
from eoqdeap.files.cells.grid import Cell, Row, as_text, cell_at
from eoqdeap.files.tables.columns import find_column
from eoqdeap.files.tables.dates import Reading, readings_of, refuse_order
from eoqdeap.files.tables.dialect import split_condition
from eoqdeap.files.tables.shapes import is_blank, is_number
from eoqdeap.files.tables.table import Column, Table
from eoqdeap.files.values import numbers
from eoqdeap.files.values.dates import days_of, month_and_day
from eoqdeap.text import count, quote, some

ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
# pandas writes the code 1000 as 1000.0 in a column with gaps. Three zeros may be a thousand.
_EMPTY_FRACTION = re.compile(r"^(\d+)[.,]00?$")


def unwanted_rows(
    table: Table, names: Column | None, *, may_bar_all: bool = False
) -> dict[int, set[int]]:
    """For each column that `where` names, by its index, the numbers of the rows that it bars."""
    barred: dict[int, set[int]] = defaultdict(set)
    for key in table.dialect.where:
        text, sign = split_condition(key, table.headings)
        column, values = find_column(table, text, "--where"), table.dialect.wanted(key)
        cells = _inherited_cells(table.rows, column, names)
        distinct = dict.fromkeys(cells)
        if sign in ORDERS:
            kept = set(distinct).intersection(
                *(_in_order(table, column, distinct, sign, value) for value in values)
            )
        else:
            kept = _equal(table, column, distinct, values, negated=sign == "!=")
        asked = f"{sign} " * (sign in ORDERS) + some(map(quote, values))
        if not (kept or may_bar_all):
            found = some(dict.fromkeys(quote(as_text(cell)) for cell in distinct), 12)
            rows = "every" if sign == "!=" else "no"
            raise InputError(
                f"{table.source}: --where: {rows} row has {asked} under {column}: {found}"
            )
        left = {row[0] for row, cell in zip(table.rows, cells, strict=True) if cell not in kept}
        barred[column.index] |= left
        verb = "is" if sign == "!=" else "is not"
        table.account.note(f"left out: {count(len(left), 'row')} where {column} {verb} {asked}")
    return barred


def _equal(
    table: Table, column: Column, cells: Collection[Cell], values: list[str], *, negated: bool
) -> set[Cell]:
    wanted, plain = set(map(_plain, values)), {cell: _plain(as_text(cell)) for cell in cells}
    lacking = sorted(wanted - set(plain.values()))
    if lacking and (negated or len(lacking) < len(wanted)):
        table.account.doubt("--where: no row has " + some(map(quote, lacking)) + f" under {column}")
    return {cell for cell in cells if (plain[cell] in wanted) != negated}


def _plain(text: str) -> str:
    return _EMPTY_FRACTION.sub(r"\1", text.casefold())


def _in_order(
    table: Table, column: Column, cells: Collection[Cell], sign: str, edge: str
) -> set[Cell]:
    """The cells on the right side of a number or a date. A blank one is on neither."""
    filled = [cell for cell in cells if not is_blank(cell)]
    judge = _judge_numbers if _are_numbers(filled, edge) else _judge_dates
    verdicts = judge(table, column, filled, sign, edge)
    if filled and not verdicts:
        raise InputError(
            f"{table.source}: --where: {sign} compares numbers, or dates with their years, but "
            f"got {quote(edge)}, and {quote(as_text(filled[0]))} under {column}"
        )
    if odd := [quote(as_text(cell)) for cell in filled if cell not in verdicts]:
        table.account.doubt(
            f"--where: left out as unlike {quote(edge)}: " + some(odd) + f" under {column}"
        )
    return {cell for cell, verdict in verdicts.items() if verdict}


def _are_numbers(cells: list[Cell], edge: str) -> bool:
    return is_number(edge) and 2 * sum(map(is_number, cells[:200])) >= len(cells[:200])


def _judge_numbers(
    table: Table, column: Column, cells: list[Cell], sign: str, edge: str
) -> dict[Cell, bool]:
    typed = numbers.parse(edge)
    assert typed is not None
    try:
        limit = numbers.settle(edge, typed, table.dialect.decimal or "." * ("." in edge))
    except ValueError as error:
        raise InputError(f"--where: {error}") from None
    found = {cell: table.peek_cell(cell, column) for cell in cells}
    size = float(limit / 100 if typed.percent else limit)
    return {cell: ORDERS[sign](its, size) for cell, its in found.items() if its is not None}


def _judge_dates(
    table: Table, column: Column, cells: list[Cell], sign: str, edge: str
) -> dict[Cell, bool]:
    """A month or a year as the edge counts whole: <= 2026-03 keeps all of March."""
    texts = {cell: as_text(cell) for cell in cells}

    def verdicts(reading: Reading) -> dict[Cell, bool]:
        days = {text: days_of(one) for text, one in reading.items() if not _may_lack_year(text)}
        if not (ends := days.get(edge)):
            return {}
        limit = ends[sign in ("<=", ">")]
        return {c: ORDERS[sign](its[0], limit) for c, t in texts.items() if (its := days.get(t))}

    readings = readings_of(table, [*texts.values(), edge])
    first, *others = map(verdicts, readings)
    if others and others[0] != first:
        example = min(text for text, one in readings[0].items() if one != readings[1][text])
        refuse_order(table, f"column {column}", quote(example))
    return first


def _may_lack_year(text: str) -> bool:
    return text[0].isdigit() and month_and_day(text) is not None


def inherited(rows: list[Row], column: Column, names: Column | None) -> list[str]:
    """A column's texts. A row that continues the product above takes over what it lacks."""
    return list(map(as_text, _inherited_cells(rows, column, names)))


def _inherited_cells(rows: list[Row], column: Column, names: Column | None) -> list[Cell]:
    cells: list[Cell] = []
    above: Cell = ""
    owner = None
    for row in rows:
        name, own = cell_at(row, names.index) if names else "", cell_at(row, column.index)
        continues = name in ("", owner)
        above = above if own == "" and continues else own
        owner = owner if continues else name
        cells.append(above)
    return cells

"""Find the table in a file: its separator, its sheet and its header."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from eoqdeap.errors import InputError
from eoqdeap.files.cells.grid import SETTINGS_SHEET, Cell, Grid, Row, as_text
from eoqdeap.files.cells.sources import Source, name_of, read_grids
from eoqdeap.files.headings.forms import Form
from eoqdeap.files.headings.heading import heading
from eoqdeap.files.tables.dialect import Dialect
from eoqdeap.files.tables.shapes import filled, is_number, is_unit, is_value, is_words, value_places
from eoqdeap.files.tables.table import Table
from eoqdeap.files.vocabulary.lexicon import squeeze
from eoqdeap.text import quote, some

HEADER_ROWS = 50  # how far down a header is looked for
ROWS_COMPARED = 3  # under a header, which may have a row of units and a section's title


class Header(NamedTuple):
    score: float
    place: int  # among the grid's rows
    essentials: int  # how many of the form's essential keys it seems to have
    usual: int  # and how many keys in their usual spellings
    fitting: int = 0  # and how many keys some heading may fit


class Found(NamedTuple):
    grid: Grid
    header: Header


def open_table(source: Source, form: Form, dialect: Dialect) -> Table:
    """The source's table of this form."""
    return chosen_table(name_of(source), find_tables(source, form, dialect)[0], form, dialect)


def find_tables(source: Source, form: Form, dialect: Dialect) -> tuple[list[Found], list[Grid]]:
    """The sheets that may be meant, the likeliest first; and all of them."""
    name = name_of(source)
    grids = read_grids(
        source, dialect.encoding, lambda rows: find_header(rows, form, dialect).score
    )
    if dialect.sheet:
        meant = [sheet_named(name, grids, dialect.sheet)]
    else:
        meant = [grid for grid in grids if grid.sheet.lower() != SETTINGS_SHEET]
    found = [Found(*_upright(grid, form, dialect)) for grid in meant if grid.rows]
    if not found:
        raise InputError(f"{name}: the table is empty")
    found.sort(key=lambda its: (_fit(its, form), its.header.score), reverse=True)
    return found, grids


def sheet_named(source: str, grids: list[Grid], name: str) -> Grid:
    """In a folder, a file's name serves with its ending or without."""
    for grid in grids:
        if name.lower() in (grid.sheet.lower(), Path(grid.place).name.lower() or None):
            return grid
    sheets = some((quote(grid.sheet) for grid in grids), 20)
    raise InputError(f"{source}: no sheet is named {quote(name)}; it has {sheets}")


def chosen_table(name: str, found: list[Found], form: Form, dialect: Dialect) -> Table:
    """The first, unless the next is as likely."""
    first, *rivals = found
    if rivals and first.header.essentials > 1 and _fit(rivals[0], form) == _fit(first, form):
        sheets = some(quote(its.grid.sheet) for its in found)
        raise InputError(f"{name}: several sheets could be meant; choose with --sheet: {sheets}")
    table = Table(name, first.grid, first.header.place, form, dialect)
    for other, its in rivals if not _fit(first, form)[0] else ():
        if 2 * its.essentials >= max(len(form.essential), 3):
            table.account.doubt(f"sheet {quote(other.sheet)} is not read; --sheet chooses another")
    return table


def find_header(rows: list[Row], form: Form, dialect: Dialect) -> Header:
    """The likeliest header: words above numbers, and all the more if we know the words."""
    best = Header(0, 0, 0, 0)
    named = (text for keys in dialect.sheets.values() for text in keys.get("columns", {}).values())
    chosen = set(map(squeeze, [*dialect.columns.values(), *dialect.where, *named])) - {""}
    for place, row in enumerate(rows[:HEADER_ROWS]):
        under_best = best.place == place - 1 and best.fitting > 1
        if len(filled(row)) < 2 or (under_best and all(map(is_unit, filled(row)))):
            continue
        below = rows[place + 1 : place + 1 + ROWS_COMPARED]
        words = {i: as_text(cell) for i, cell in enumerate(row[1]) if not is_value(cell) and cell}
        fitting = list(filter(None, map(form.match, words.values())))
        matches = [match for match in fitting if match.sure]
        keys = {match.key for match in matches}
        score = (
            10 * len(chosen.intersection(map(squeeze, words.values())))
            + len(keys)
            + 2 * len(keys.intersection(form.essential))
            + len(value_places(below).intersection(words))
            + 0.5 * (len(words) > 1 and any(len(cells) == len(row[1]) for _, cells in below))
            - 2 * (labelled := _labelled_values(row[1]))
        )
        if score > best.score:
            keys |= set(dialect.columns) | set(_implied_keys(row[1], form))
            usual = len({match.key for match in matches if match.usual})
            essentials = len(keys.intersection(form.essential))
            # A glossary has the words as well, but no numbers under them.
            fits = 0 if labelled else len({match.key for match in fitting})
            listed = usual > 1 or value_places(below)
            best = Header(score, place, essentials if listed else min(essentials, 1), usual, fits)
    return best


def _fit(found: Found, form: Form) -> tuple[bool, bool, int]:
    return found.grid.sheet.lower() == form.name, found.header.usual > 1, found.header.essentials


def _labelled_values(cells: list[Cell]) -> int:
    """How many pairs such as "Order cost, 50" a row has; a header's numbers come in runs."""
    padded = [*cells, ""]
    return sum(
        is_words(label) and is_number(value) and not is_number(after)
        for label, value, after in zip(padded, padded[1:], padded[2:], strict=False)
    )


def _periods(cells: list[Cell]) -> int:
    moments = (heading(as_text(cell)).moment for cell in cells if cell != "")
    return sum(bool(moment and moment.period) for moment in moments)


def _implied_keys(cells: list[Cell], form: Form) -> Iterable[str]:
    """Keys that only several columns together stand for, or a letter."""
    if _periods(cells) > 2:
        yield "demand"
    for one in (heading(as_text(cell)) for cell in cells if cell != ""):
        numbered = one.number is not None and form.match(one.stem.text)
        if (one.range and one.range.marked) or (numbered and "price" in numbered.key):
            yield "price"
        yield form.by_letter(one.text)


def _has_periods(grid: Grid, header: Header, form: Form) -> bool:
    """Whether it has products down and periods across. Their names may look like headings."""
    first, *others = grid.rows[header.place][1]
    match = form.match(as_text(first))
    return bool(match and match.key == "product") and _periods(others) > 2


def _upright(grid: Grid, form: Form, dialect: Dialect) -> tuple[Grid, Header]:
    """The grid, turned if its headings run down a column."""
    header = find_header(grid.rows, form, dialect)
    if len(grid.rows) > HEADER_ROWS or header.fitting > 1 or _has_periods(grid, header, form):
        return grid, header
    turned = grid.turned()
    other = find_header(turned.rows[:2], form, dialect)
    likelier = other.essentials > 1 and (other.fitting > 1 or header.essentials < 2)
    return (turned, other) if likelier else (grid, header)

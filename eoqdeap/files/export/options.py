"""The user's last word, for each sheet: its own, and what is said of all sheets."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from eoqdeap.errors import InputError
from eoqdeap.files.cells.grid import Grid
from eoqdeap.files.export.survey import Survey
from eoqdeap.files.tables.columns import find_column
from eoqdeap.files.tables.dialect import Dialect, split_condition
from eoqdeap.files.tables.finding import sheet_named
from eoqdeap.files.tables.table import Column, letters


class Options(NamedTuple):
    role: str
    dialect: Dialect


def options_by_sheet(source: str, grids: list[Grid], dialect: Dialect) -> dict[str, Options]:
    options = dict.fromkeys((grid.sheet for grid in grids), Options("", dialect))
    for name, keys in dialect.sheets.items():
        sheet = sheet_named(source, grids, name).sheet
        own = Dialect(**{key: value for key, value in keys.items() if key != "role"})
        role, before = options[sheet]
        options[sheet] = Options(keys.get("role", role), own.over(before))
    return options


def narrow_options(sheets: Sequence[Survey], shared: Dialect) -> None:
    """A column or a condition that is given for all sheets holds in those that have its heading."""
    for key, text in shared.columns.items():
        having = [sheet for sheet in sheets if _column(sheet, text)]
        # A column's letter is the likeliest sheet's, and so is a heading that none has.
        for sheet in (its for its in sheets if text and its not in (having or sheets[:1])):
            dialect = sheet.table.dialect
            columns = {k: its for k, its in dialect.columns.items() if (k, its) != (key, text)}
            sheet.table.dialect = replace(dialect, columns=columns)
    for key in shared.where:
        having = [sheet for sheet in sheets if _is_meant(sheet, key, shared)]
        for sheet in (its for its in sheets if its not in (having or sheets[:1])):
            dialect = sheet.table.dialect
            where = {k: v for k, v in dialect.where.items() if (k, v) != (key, shared.where[key])}
            sheet.table.dialect = replace(dialect, where=where)


def _column(sheet: Survey, text: str) -> Column | None:
    try:
        column = find_column(sheet.table, text, "")
    except InputError:
        return None
    return None if column.heading != text and text == letters(column.index) else column


def _is_meant(sheet: Survey, key: str, dialect: Dialect) -> bool:
    """Each sheet has a status of its own. And orders are coming, whoever is chosen from now on."""
    column = _column(sheet, split_condition(key, sheet.table.headings)[0])
    if column and column.says.has("kind"):
        values = set(map(str.casefold, sheet.values(column)))
        return not values.isdisjoint(map(str.casefold, dialect.wanted(key)))
    return column is not None and not (
        column.says.has("supplier") and sheet.has_detail("received", "due", "outstanding")
    )

"""Cells, rows and grids: a table before anything is known about its meaning."""

import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import zip_longest
from numbers import Integral, Real
from typing import Any, NamedTuple, TypeAlias

from eoqdeap import limits
from eoqdeap.errors import InputError


class Shown(NamedTuple):
    """A workbook's number whose format adds to its meaning."""

    number: float  # 0.25 for 25%
    percent: bool = False
    currency: str = ""
    width: int = 0  # a part number 00123 is often the number 123, shown with zeros
    unit: str = ""  # the words after it, as in "100 /month"


class Unreadable(NamedTuple):
    """A cell that holds no value which a table can use."""

    reason: str


Cell: TypeAlias = str | float | Shown | date | Unreadable  # the empty string is a blank cell
Row: TypeAlias = tuple[int, list[Cell]]  # its number, from 1, and its cells

UNCALCULATED = Unreadable("a formula with no saved value; open the workbook and save it again")
NO_SUCH_DATE = Unreadable("a date outside the calendar")


@dataclass(frozen=True)
class Grid:
    """The rows of one sheet that are not blank."""

    rows: list[Row]
    sheet: str = ""
    separator: str = ""
    place: str = ""  # in a folder: its file, and its sheet there
    hidden: bool = False
    hidden_rows: frozenset[int] = frozenset()
    turned_from: tuple[int, ...] = ()  # if rows and columns were swapped, the file's row numbers

    def turned(self) -> "Grid":
        columns = zip_longest(*(cells for _, cells in self.rows), fillvalue="")
        return replace(
            self,
            rows=list(within_limits(map(list, columns), self.sheet)),
            hidden_rows=frozenset(),
            turned_from=tuple(number for number, _ in self.rows),
        )


def tidy(text: str) -> str:
    """Text without stray spaces, line breaks and invisible marks."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).replace("\u200b", "").replace("\ufeff", "")
    return " ".join(text.split())


def as_cell(value: object) -> Cell:
    """A value as a library hands it over."""
    if isinstance(value, str | bool):
        return tidy(str(value))
    if isinstance(value, float):
        # Spreadsheets show 15 digits; beyond them lies the noise of their formulas.
        return float(value) if value.is_integer() else float(f"{value:.15g}")
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    if isinstance(value, timedelta):
        return duration(value / timedelta(days=1))
    if isinstance(value, int | Integral | Decimal | Real):
        size: Any = abs(value)
        return as_cell(float(value)) if size < limits.LARGEST_NUMBER else str(value)
    return "" if value is None else tidy(str(value))


def duration(days: float) -> Shown:
    return Shown(days, unit="days")


def as_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, Shown):
        return f"{cell.number:.15g}".zfill(cell.width)
    if isinstance(cell, Unreadable):
        return "?"
    return cell.isoformat() if isinstance(cell, date) else f"{cell:.15g}"


def cell_at(row: Row, index: int) -> Cell:
    return row[1][index] if index < len(row[1]) else ""


def check_size(source: object, rows: int, columns: int, cells: int) -> None:
    for size, limit, what in (
        (rows, limits.ROWS, "rows"),
        (columns, limits.COLUMNS, "columns"),
        (cells, limits.CELLS, "cells"),
    ):
        if size > limit:
            raise InputError(f"{source}: the table is past the limit of {limit:,} {what}")


def within_limits(rows: Iterable[list[Cell]], source: object) -> Iterator[Row]:
    """The rows that are not blank, numbered, and without their last blank cells."""
    seen = 0
    for number, cells in enumerate(rows, 1):
        while cells and cells[-1] == "":
            cells.pop()
        seen += len(cells)
        if number > limits.ROWS or len(cells) > limits.COLUMNS or seen > limits.CELLS:
            check_size(source, number, len(cells), seen)
        if cells:
            yield number, cells


SETTINGS_SHEET = "settings"


def is_read(sheet: str, *, hidden: bool) -> bool:
    return not hidden or sheet.lower() == SETTINGS_SHEET

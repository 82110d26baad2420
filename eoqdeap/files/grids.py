"""A CSV, TSV or xlsx file as grids of cells, before anything is known about their meaning."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from eoqdeap import limits
from eoqdeap.errors import InputError
from eoqdeap.files.disk import read_bytes
from eoqdeap.files.encoding import decode
from eoqdeap.text import shorten

SEPARATORS = ",;\t|"
HEADER_ROWS = 50  # how far down a header is looked for
LOOKS_LIKE_FORMULA = re.compile(r"'*[=+@-]")  # in CSV, a leading apostrophe keeps these text
END = "\x00"  # a last line that only an open quotation swallows


class Stored(NamedTuple):
    """A number that a workbook holds as a number, with the format that it is shown in."""

    number: float
    shown_as: str


class Unreadable(NamedTuple):
    """A cell that holds no value which a table can use."""

    reason: str


Cell: TypeAlias = str | Stored | Unreadable  # the empty string is a blank cell
Row: TypeAlias = tuple[int, list[Cell]]  # its number, from 1, and its cells


@dataclass(frozen=True)
class Grid:
    """The rows of one sheet that are not blank."""

    rows: list[Row]
    sheet: str = ""
    separator: str = ""
    turned_from: tuple[int, ...] = ()  # if rows and columns were swapped, the file's row numbers


def read_grids(path: Path, encoding: str | None, score: Callable[[list[Row]], int]) -> list[Grid]:
    """A grid for each sheet. A text file is split at the separator that `score` likes best."""
    data = read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        return _read_workbook(data, path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: an old or password-protected workbook; save it as plain .xlsx")
    text = decode(data, path, encoding)
    if declared := re.match(r'"?sep=(.)"?[,;]*(?=[\r\n])', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(SEPARATORS, key=lambda mark: score(_first_rows(text, mark)))
    rows: list[Row] = []
    try:
        rows.extend(_within_limits(_split(text + "\n" + END, separator), path))
    except (csv.Error, TypeError) as error:
        raise InputError(f"{path}: after row {rows[-1][0] if rows else 0}: {error}") from None
    if (last := rows.pop())[1] != [END]:
        raise InputError(f"{path}: row {last[0]}: a quotation mark opens, and never closes")
    return [Grid(rows, separator=separator)]


def _first_rows(text: str, separator: str) -> list[Row]:
    try:
        return list(islice(enumerate(filter(any, _split(text[:100_000], separator))), HEADER_ROWS))
    except csv.Error:
        return []


def _split(text: str, separator: str) -> Iterator[list[Cell]]:
    lines = io.StringIO(text.replace("\r\r\n", "\n"), newline="")
    for cells in csv.reader(lines, delimiter=separator, skipinitialspace=True):
        yield [cell and _text_cell(cell) for cell in cells[: limits.COLUMNS + 1]]


def _text_cell(text: str) -> str:
    text = tidy(text)
    if text[:1] == "'" and LOOKS_LIKE_FORMULA.match(text):
        return text[1:]
    # ="007" is how people keep a spreadsheet from dropping the zeros.
    return text[2:-1] if text[:2] == '="' and text[-1] == '"' else text


def tidy(text: str) -> str:
    """Text without stray spaces, line breaks and invisible marks."""
    text = unicodedata.normalize("NFC", text)
    return " ".join(text.replace("\u200b", "").replace("\ufeff", "").split())


def _within_limits(rows: Iterable[list[Cell]], path: Path) -> Iterator[Row]:
    seen = 0
    for number, cells in enumerate(rows, 1):
        seen += len(cells)
        while cells and cells[-1] == "":
            cells.pop()
        for size, limit, what in (
            (number, limits.ROWS, "rows"),
            (len(cells), limits.COLUMNS, "columns"),
            (seen, limits.CELLS, "cells"),
        ):
            if size > limit:
                raise InputError(f"{path}: the table is past the limit of {limit:,} {what}")
        if cells:
            yield number, cells


def _read_workbook(data: bytes, path: Path) -> list[Grid]:
    import openpyxl  # slow to import, and most commands read no workbook

    def load(*, saved_values: bool) -> Any:
        return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=saved_values)

    try:
        unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if unpacked > limits.UNPACKED_BYTES:
            most = limits.UNPACKED_BYTES >> 20
            raise InputError(f"{path}: unpacked, the workbook is past the limit of {most} MB")
        with warnings.catch_warnings(action="ignore"):  # about styles and charts that it skips
            saved = cache(lambda: load(saved_values=True))
            return [
                Grid(list(_within_limits(_sheet_rows(sheet, saved), path)), sheet.title)
                for sheet in load(saved_values=False).worksheets
                if sheet.sheet_state == "visible" or sheet.title.lower() == "settings"
            ]
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error class of its own for a damaged file
        raise InputError(f"{path}: not a readable xlsx workbook: {shorten(str(error))}") from None


def _sheet_rows(sheet: Any, saved: Callable[[], Any]) -> Iterator[list[Cell]]:
    """A sheet's cells. Its saved values need a second pass, made only if it has formulas."""
    sheet.reset_dimensions()  # some programs declare a wrong size
    saved_rows, saved_so_far = None, 0
    for number, row in enumerate(sheet.rows, 1):
        if not any(cell.data_type == "f" for cell in row):
            yield [_sheet_cell(cell) for cell in row]
            continue
        if saved_rows is None:
            twin = saved()[sheet.title]
            twin.reset_dimensions()
            saved_rows = twin.rows
        values = next(islice(saved_rows, number - saved_so_far - 1, None))
        saved_so_far = number
        yield [
            Unreadable("a formula with no saved value; open the workbook and save it again")
            if cell.data_type == "f" and value.value is None and value.data_type != "str"
            else _sheet_cell(value)
            for cell, value in zip(row, values, strict=True)
        ]


def _sheet_cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return Unreadable(f"the spreadsheet error {value}")
    if isinstance(value, str | bool):
        return tidy(str(value))
    if isinstance(value, int | float):
        # Spreadsheets show 15 digits; beyond them lies the noise of their formulas.
        return Stored(float(f"{value:.15g}"), cell.number_format or "General")
    return Unreadable(f"a date or time, {value}")

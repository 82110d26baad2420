"""Tables out, as CSV, TSV or xlsx, in such a way that text stays text."""

import csv
import io
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from eoqdeap.errors import InputError
from eoqdeap.files.cells.delimited import INNER_FORMULA, LOOKS_LIKE_FORMULA
from eoqdeap.files.disk import write_file
from eoqdeap.text import visible

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")
PICTURE_SUFFIXES = (".png", ".svg", ".pdf")
PROSE_WIDTH = 120  # characters
_STARTS_AN_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")  # in a workbook, _x0041_ is the letter A


@dataclass(frozen=True)
class Sheet:
    name: str
    headings: Sequence[str]
    rows: Sequence[Sequence[object]]
    decimals: Mapping[str, int] = field(default_factory=dict)  # to show, by heading
    ends_in_totals: bool = False
    is_prose: bool = False  # so that its cells are wide, and wrap


def check_suffix(path: Path, allowed: Sequence[str] = TABLE_SUFFIXES) -> None:
    if path.suffix.lower() not in allowed:
        raise InputError(f"{path}: expected a name that ends in {' or '.join(allowed)}")


def write_sheets(sheets: Sequence[Sheet], path: Path) -> None:
    """Write a workbook, or as text the first sheet alone."""
    check_suffix(path)
    if path.suffix.lower() == ".xlsx":
        write_file(path, _as_workbook(sheets))
        return
    text = as_csv(sheets[0], "," if path.suffix.lower() == ".csv" else "\t")
    # Excel needs the mark to see UTF-8, but it trips some scripts, so plain ASCII goes without.
    write_file(path, text if text.isascii() else "\ufeff" + text)


def as_csv(sheet: Sheet, separator: str = ",") -> str:
    def spell(value: object, heading: str) -> object:
        if isinstance(value, str):
            text = "'" * bool(LOOKS_LIKE_FORMULA.match(value.lstrip())) + visible(value)
            return INNER_FORMULA.sub(r"\1'\2", text)
        if isinstance(value, float) and heading in sheet.decimals:
            return f"{value:.{sheet.decimals[heading]}f}"
        if isinstance(value, float) and value.is_integer():
            return int(value)
        # Elsewhere, 1.125 could be read as a thousand; a fourth decimal settles it.
        return f"{value}0" if isinstance(value, float) and repr(value)[-4:-3] == "." else value

    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator="\n")
    for row in [sheet.headings, *sheet.rows]:
        writer.writerow(map(spell, row, sheet.headings))
    return text.getvalue()


def _as_workbook(sheets: Sequence[Sheet]) -> bytes:
    import openpyxl  # slow to import, and most commands write no workbook

    book = openpyxl.Workbook()
    book.remove(book.active)
    for sheet in sheets:
        _fill_page(book.create_sheet(sheet.name), sheet)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _fill_page(page: Any, sheet: Sheet) -> None:
    from openpyxl.styles import Alignment, Font, PatternFill

    bold = Font(bold=True)
    for index, heading in enumerate(sheet.headings):
        values = [row[index] for row in sheet.rows]
        top = page.cell(1, index + 1)
        _put_text(top, heading)
        top.font, top.fill = bold, PatternFill("solid", fgColor="DDE6F0")
        top.alignment = Alignment(
            horizontal="left" if not index or isinstance(next(iter(values), 0), str) else "right"
        )
        decimals = sheet.decimals.get(heading)
        width = len(heading)
        for number, value in enumerate(values, 2):
            cell = page.cell(number, index + 1)
            if isinstance(value, str):
                _put_text(cell, shown := visible(value))
            elif isinstance(value, int | float) and math.isfinite(value):
                cell.value, shown = value, f"{value:,.{2 if decimals is None else decimals}f}"
                if decimals is not None:
                    cell.number_format = f"#,##0.{'0' * decimals}".rstrip(".")
            else:
                continue
            width = max(width, len(shown))
            if sheet.ends_in_totals and number == len(values) + 1:
                cell.font = bold
            if sheet.is_prose:
                cell.alignment = Alignment(wrap_text=True, vertical="top")
                # LibreOffice does not always fit a row to its text.
                page.row_dimensions[number].height = 15 * (len(shown) // (PROSE_WIDTH - 10) + 1)
        page.column_dimensions[top.column_letter].width = (
            min(width, PROSE_WIDTH if sheet.is_prose else 50) + 3
        )
    page.freeze_panes = "A2" if sheet.is_prose else "B2"
    page.page_setup.orientation, page.page_setup.fitToHeight = "landscape", 0
    page.sheet_properties.pageSetUpPr.fitToPage = True


def _put_text(cell: Any, text: str) -> None:
    cell.value = _STARTS_AN_ESCAPE.sub("_x005F_", text)
    cell.data_type, cell.number_format = "s", "@"

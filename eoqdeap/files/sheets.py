"""Tables out, as CSV, TSV or xlsx, in such a way that text stays text."""

import csv
import io
import math
import re
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

from eoqdeap.errors import InputError
from eoqdeap.files.cells.delimited import INNER_FORMULA, LOOKS_LIKE_FORMULA
from eoqdeap.files.disk import write_file
from eoqdeap.text import visible

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")
PICTURE_SUFFIXES = (".png", ".svg", ".pdf")
PROSE_WIDTH = 90  # characters
FONT = "Calibri"  # as in the cells that name none
LONGEST_CELL = 2_000  # characters; a spreadsheet shows no more in one row
TALLEST_ROW = 409  # points
_STARTS_AN_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")  # in a workbook, _x0041_ is the letter A


@dataclass(frozen=True)
class Sheet:
    name: str
    headings: Sequence[str]
    rows: Sequence[Sequence[object]]
    decimals: Mapping[str, int] = field(default_factory=dict)  # to show, by heading
    ends_in_totals: bool = False
    prose: str = ""  # the heading of a column whose cells are wide, and wrap
    title: Sequence[str] = ()  # lines above the table, in a workbook


def warnings_sheets(warnings: Sequence[str]) -> list[Sheet]:
    """One, if there are any."""
    parts = [[part] for text in warnings for part in textwrap.wrap(text, LONGEST_CELL)]
    return [Sheet("warnings", ["warning"], parts, prose="warning")] * bool(parts)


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

    bold, top_row = Font(FONT, 11, bold=True), len(sheet.title) + 1 + bool(sheet.title)
    for number, text in enumerate(sheet.title, 1):
        _put_text(page.cell(number, 1), visible(text))
        page.cell(number, 1).font = Font(FONT, 14 if number == 1 else 11, bold=number == 1)
    for index, heading in enumerate(sheet.headings):
        values, is_prose = [row[index] for row in sheet.rows], heading == sheet.prose
        is_text = not index or isinstance(next((v for v in values if v is not None), 0), str)
        top = page.cell(top_row, index + 1)
        _put_text(top, heading)
        top.font, top.fill = bold, PatternFill("solid", fgColor="DDE6F0")
        indent = int(is_prose and index > 0)  # from the figures before it
        top.alignment = Alignment(
            horizontal="left" if is_text or is_prose else "right", indent=indent
        )
        width = len(heading)
        for number, value in enumerate(values, top_row + 1):
            cell = page.cell(number, index + 1)
            lines = _put(cell, value, sheet.decimals.get(heading), wraps=is_prose)
            width = max([width, *map(len, lines)])
            if lines and sheet.ends_in_totals and number == top_row + len(values):
                cell.font = bold
            if sheet.prose:
                side = "left" if is_prose else None
                cell.alignment = Alignment(side, "top", wrap_text=is_prose, indent=indent)
            if is_prose and lines:  # LibreOffice does not always fit a row to its text
                height = 15 * sum(len(line) // (PROSE_WIDTH - 10) + 1 for line in lines)
                page.row_dimensions[number].height = min(height, TALLEST_ROW)
        page.column_dimensions[top.column_letter].width = (
            min(width, PROSE_WIDTH if is_prose else 50) + 3
        )
    page.freeze_panes = f"{'A' if sheet.prose or sheet.title else 'B'}{top_row + 1}"
    page.print_title_rows = f"{top_row}:{top_row}"
    page.page_setup.orientation, page.page_setup.fitToHeight = "landscape", 0
    page.sheet_properties.pageSetUpPr.fitToPage = True


def _put(cell: Any, value: object, decimals: int | None, *, wraps: bool) -> list[str]:
    """Returns the lines that the cell shows."""
    if isinstance(value, str):
        lines = list(map(visible, value.split("\n") if wraps else [value]))
        _put_text(cell, "\n".join(lines))
        return lines
    if isinstance(value, date):
        cell.value, cell.number_format = value, "yyyy-mm-dd"
        return [str(value)]
    if not (isinstance(value, int | float) and math.isfinite(value)):
        return []
    cell.value = value
    if decimals is not None:
        cell.number_format = f"#,##0.{'0' * decimals}".rstrip(".")
    return [f"{value:,.{2 if decimals is None else decimals}f}"]


def _put_text(cell: Any, text: str) -> None:
    cell.value = _STARTS_AN_ESCAPE.sub("_x005F_", text)
    cell.data_type, cell.number_format = "s", "@"

"""The sheets of an old Excel workbook as grids. xlrd, unlike calamine, tells 22% from 0.22."""

import io
from collections.abc import Iterator
from typing import Any

import xlrd

from eoqdeap.files.cells.formats import shown_as
from eoqdeap.files.cells.grid import (
    Cell,
    Grid,
    Unreadable,
    as_cell,
    is_read,
    within_limits,
)
from eoqdeap.files.cells.merges import Merge, fill_merges


def read_xls(data: bytes, source: object) -> Iterator[Grid]:
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    for sheet in book.sheets():
        if not is_read(sheet.name, hidden=bool(sheet.visibility)):
            continue
        rows = [[_cell(cell, book) for cell in row] for row in sheet.get_rows()]
        fill_merges(rows, (Merge(top, end - 1, left) for top, end, left, _ in sheet.merged_cells))
        yield Grid(
            list(within_limits(rows, source)),
            sheet.name,
            hidden=bool(sheet.visibility),
            hidden_rows=frozenset(row + 1 for row, how in sheet.rowinfo_map.items() if how.hidden),
        )


def _cell(cell: Any, book: Any) -> Cell:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return Unreadable(f"the spreadsheet error {xlrd.error_text_from_code.get(cell.value)}")
    if cell.ctype == xlrd.XL_CELL_DATE:
        return as_cell(xlrd.xldate_as_datetime(cell.value, book.datemode))
    value = as_cell(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)
    if isinstance(value, float):
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        if reading := style and shown_as(style.format_str or ""):
            return reading(value)
    return value

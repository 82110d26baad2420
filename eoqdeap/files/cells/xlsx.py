"""The sheets of an xlsx workbook as grids."""

import io
from collections.abc import Iterator
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from eoqdeap.files.cells.grid import (
    Cell,
    Grid,
    as_cell,
    check_size,
    is_read,
    within_limits,
)
from eoqdeap.files.cells.merges import fill_merges
from eoqdeap.files.cells.xlsx_marks import Book, Marks

BLANK_CELLS_PER_CELL = 5  # calamine holds the whole rectangle in memory, blanks included


def read_xlsx(data: bytes, archive: ZipFile, source: object) -> Iterator[Grid]:
    book, values = Book(archive), CalamineWorkbook.from_filelike(io.BytesIO(data))
    for sheet in values.sheets_metadata:
        hidden = sheet.visible != SheetVisibleEnum.Visible
        if sheet.typ != SheetTypeEnum.WorkSheet or not is_read(sheet.name, hidden=hidden):
            continue
        marks = Marks(book, sheet.name)
        area = marks.height * marks.width
        check_size(source, marks.height, marks.width, area // BLANK_CELLS_PER_CELL)
        cells = values.get_sheet_by_name(sheet.name, load_merged_cells=False)
        rows = [
            ["" if value == "" else as_cell(value) for value in row]
            for row in cells.to_python(skip_empty_area=False)
        ]
        del cells  # as large as the rows
        _apply(marks, rows)
        yield Grid(
            list(within_limits(rows, source)),
            sheet.name,
            hidden=hidden,
            hidden_rows=frozenset(marks.hidden_rows),
        )


def _apply(marks: Marks, rows: list[list[Cell]]) -> None:
    for row, column, reading in marks.formats:
        if row < len(rows) and column < len(rows[row]):
            number = rows[row][column]
            rows[row][column] = reading(number) if isinstance(number, float) else number
    for (row, column), cell in marks.unreadable.items():
        if row < marks.height and column < marks.width:
            rows += ([] for _ in range(row + 1 - len(rows)))
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = cell
    fill_merges(rows, marks.merges)

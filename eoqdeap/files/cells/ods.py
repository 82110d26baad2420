"""The sheets of an OpenDocument workbook as grids. calamine would lose percentages and errors."""

import re
from collections.abc import Iterator
from datetime import date
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from eoqdeap import limits
from eoqdeap.files.cells.formats import unit_in
from eoqdeap.files.cells.grid import (
    NO_SUCH_DATE,
    UNCALCULATED,
    Cell,
    Grid,
    Shown,
    Unreadable,
    as_cell,
    check_size,
    duration,
    is_read,
    tidy,
    within_limits,
)
from eoqdeap.files.cells.merges import Merge, fill_merges
from eoqdeap.files.headings.durations import iso_days
from eoqdeap.files.values import numbers
from eoqdeap.files.values.currencies import currency_in
from eoqdeap.text import from_percent

OFFICE, STYLE, TABLE, TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}"
    for part in ("office", "style", "table", "text")
)
CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_WORDED = re.compile(r"(\D*)(\d(?:[\d.,' ]*\d)?+)(?!E[+-]|/\d+$(?<!00))(.*)")  # not 1E+3 or 1/2


def read_ods(archive: ZipFile, source: object) -> Iterator[Grid]:
    hidden_styles, sheet = set(), _Sheet(source)
    with archive.open("content.xml") as content:
        for _, element in iterparse(content):
            if element.tag == f"{TABLE}table-row":
                sheet.add(element)
                element.clear()
            elif element.tag == f"{STYLE}style":
                if any(part.get(f"{TABLE}display") == "false" for part in element):
                    hidden_styles.add(element.get(f"{STYLE}name"))
            elif element.tag == f"{TABLE}table":
                name = element.get(f"{TABLE}name", "")
                hidden = element.get(f"{TABLE}style-name") in hidden_styles
                if is_read(name, hidden=hidden):
                    fill_merges(sheet.rows, sheet.merges)
                    rows = list(within_limits(sheet.rows, source))
                    yield Grid(rows, name, hidden=hidden, hidden_rows=frozenset(sheet.hidden_rows))
                sheet = _Sheet(source)


class _Sheet:
    """Rows and cells come with a count of repeats, which for the last blank ones is huge."""

    def __init__(self, source: object) -> None:
        self.source, self.height, self.size = source, 0, 0
        self.rows: list[list[Cell]] = []
        self.merges: list[Merge] = []
        self.hidden_rows: list[int] = []

    def add(self, row: Element) -> None:
        cells, top = self._cells(row), self.height
        self.height += int(row.get(f"{TABLE}number-rows-repeated", 1))
        if cells:
            self.size += len(cells) * (self.height - top)
            check_size(self.source, self.height, len(cells), self.size)
            self.rows += ([] for _ in range(len(self.rows), top))
            self.rows += (list(cells) for _ in range(top, self.height))
            if row.get(f"{TABLE}visibility", "visible") != "visible":
                self.hidden_rows += range(top + 1, self.height + 1)

    def _cells(self, row: Element) -> list[Cell]:
        cells: list[Cell] = []
        width = 0
        for element in row:
            left, width = width, width + int(element.get(f"{TABLE}number-columns-repeated", 1))
            if (cell := _cell(element)) != "":
                check_size(self.source, 0, width, 0)
                cells += [""] * min(left - len(cells), limits.COLUMNS) + [cell] * (width - left)
                if (tall := int(element.get(f"{TABLE}number-rows-spanned", 1))) > 1:
                    self.merges.append(Merge(self.height, self.height + tall - 1, left))
        return cells


def _cell(element: Element) -> Cell:
    kind = element.get(f"{OFFICE}value-type")
    text = tidy(" ".join(map(_text, element.iterfind(f"{TEXT}p"))))
    if element.get(f"{CALC}value-type") == "error":
        return Unreadable(f"the spreadsheet error {text}")
    if kind == "date":
        return _date(element.attrib[f"{OFFICE}date-value"])
    if kind == "time" and (days := iso_days(element.get(f"{OFFICE}time-value", ""))) is not None:
        return duration(days)
    if kind not in ("float", "percentage", "currency"):
        unsaved = element.get(f"{TABLE}formula") and not (kind or len(element))
        return UNCALCULATED if unsaved else text
    number = as_cell(float(element.attrib[f"{OFFICE}value"]))
    assert isinstance(number, float)
    if kind == "float" and "%" in text:  # shown, but not scaled
        number, kind = from_percent(number), "percentage"
    width = len(text) if text.isdecimal() and text[0] == "0" and number >= 1 else 0
    currency, unit = element.get(f"{OFFICE}currency", ""), ""
    if (parts := _WORDED.fullmatch(text)) and (parts[1] or parts[3]):
        currency = currency or currency_in(f"{parts[1]} {parts[3]}")
        unit = unit_in(parts[3], rescaled=_is_rescaled(parts[2], number))
    shown = Shown(number, kind == "percentage", currency, width, unit)
    return shown if any(shown[1:]) else number


def _is_rescaled(figure: str, number: float) -> bool:
    """Whether 12,000 is shown as 12, as with a "k" after it."""
    typed = numbers.parse(figure)
    return typed is not None and abs(number) > 100 * max(float(max(typed.readings.values())), 0.5)


def _date(text: str) -> Cell:
    try:
        return date.fromisoformat(text.partition("T")[0][:10])
    except ValueError:
        return NO_SUCH_DATE


def _text(element: Element) -> str:
    if element.tag in (f"{TEXT}s", f"{TEXT}tab", f"{TEXT}line-break"):
        return " "
    return (element.text or "") + "".join(_text(part) + (part.tail or "") for part in element)

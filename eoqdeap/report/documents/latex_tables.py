"""Tables for LaTeX that fit a column or a page, with no package but booktabs and longtable."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from eoqdeap.report.documents.latex_text import escaped, figures, prose, width_of
from eoqdeap.report.tables.table import TextTable

COLUMN, PAGE = 239, 494  # points: 84 and 174 mm
GUTTER, WIDE_GUTTER = 6, 12
MOST_LINES = 45  # in a table that floats; a longer one runs over pages
BOLD = 1.16  # times as wide
NARROW_WORDS = 80  # below which no word is broken


@dataclass(frozen=True)
class Layout:
    widths: list[float]  # of every column
    bands: list[list[int]]  # the columns of each stretch, if they cannot all stand side by side
    room: int

    @property
    def gutter(self) -> float:
        """As much as the room allows."""
        spare = (self.room - _span([self.widths[n] for n in band]) for band in self.bands)
        return min(GUTTER + max(min(spare), 0) / max(map(len, self.bands)), WIDE_GUTTER)


class LatexTable:
    """Tables that share a key are the parts of one."""

    def __init__(self, parts: Sequence[TextTable]) -> None:
        self._parts, self._first = parts, parts[0]
        self.key, self._layout = self._first.key, _lay_out(parts)
        lines = sum(self._lines(row) for part in parts for row in part.rows) + 2 * len(parts) + 2
        self.is_long = lines * len(self._layout.bands) > MOST_LINES

    def source(self, *, floating: bool) -> str:
        first = self._first
        caption = prose(f"{first.title}. {first.note}".strip())
        caption = rf"\caption{{{caption}}}\label{{tab:{self.key}}}"
        style = rf"\footnotesize\setlength{{\tabcolsep}}{{{self._layout.gutter / 2:.1f}pt}}"
        lines = self._floating(caption, style) if floating else self._running(caption, style)
        return "\n".join([r"% Needs \usepackage{booktabs,longtable}", *lines, ""])

    def _floating(self, caption: str, style: str) -> Iterator[str]:
        kind = "table*" if self._layout.room == PAGE else "table"
        yield from (rf"\begin{{{kind}}}[tbp]", caption, r"\centering" + style)
        for number, band in enumerate(self._layout.bands):
            yield r"\par\medskip" * bool(number) + rf"\begin{{tabular}}{{{self._kinds(band)}}}"
            yield from (self._head(band), *self._body(band), r"\bottomrule", r"\end{tabular}")
        yield rf"\end{{{kind}}}"

    def _running(self, caption: str, style: str) -> Iterator[str]:
        continued = r"\caption[]{Continued.}"
        yield "{" + style + r"\setlength{\LTcapwidth}{\linewidth}"
        for number, band in enumerate(self._layout.bands):
            yield r"\addtocounter{table}{-1}" * bool(number)
            yield rf"\begin{{longtable}}{{{self._kinds(band)}}}"
            yield from (continued if number else caption, r"\\", self._head(band), r"\endfirsthead")
            yield from (continued, r"\\", self._head(band), r"\endhead", r"\bottomrule\endfoot")
            yield from (*self._body(band), r"\end{longtable}")
        yield "}"

    def _kinds(self, band: list[int]) -> str:
        return "@{}" + "".join("l" if n < self._first.labels else "r" for n in band) + "@{}"

    def _head(self, band: list[int]) -> str:
        cells = (self._cell(self._first.headings[n], n, "b") for n in band)
        return "\n".join([r"\toprule", " & ".join(cells) + r" \\", r"\midrule"])

    def _body(self, band: list[int]) -> Iterator[str]:
        for number, part in enumerate(self._parts):
            if part.part:
                room = sum(self._layout.widths[n] for n in band)
                room = self._layout.room if part.narrow else room
                name = rf"\itshape {_fitted(part.part, room, 't', 'right')}"
                yield r"\addlinespace" * bool(number)
                yield rf"\multicolumn{{{len(band)}}}{{@{{}}l}}{{{name}}} \\*"
            for at, row in enumerate(part.rows):
                cells = (self._cell(row[n], n, "t") for n in band)
                marked = zip(band, cells, strict=True)
                yield (
                    " & ".join(
                        rf"{{\bfseries\boldmath {cell}}}" if (at, n) in part.bold else cell
                        for n, cell in marked
                    )
                    + r" \\"
                    + "*" * (at + 1 < len(part.rows) <= 15)
                )

    def _cell(self, text: str, column: int, anchor: str) -> str:
        width = self._layout.widths[column]
        if column < self._first.labels:
            return _fitted(text, width, anchor, "right")
        if anchor == "t" or re.fullmatch(r"1e-\d+", text):
            return figures(text)
        return _fitted(text, width, anchor, "left")

    def _lines(self, row: list[str]) -> int:
        words = zip(row[: self._first.labels], self._layout.widths, strict=False)
        return max((math.ceil(width_of(text) / width) for text, width in words), default=1)


def _fitted(text: str, width: float, anchor: str, ragged: str) -> str:
    """Folded if it is too wide: at spaces and hyphens, or in a long word anywhere."""
    if width_of(text) <= width:
        return escaped(text)
    words = (
        escaped(word) if width_of(word) <= width else r"\allowbreak{}".join(map(escaped, word))
        for word in re.split(r"(?<= )|(?<=-)(?![\d-])", text)
    )
    folded = "".join(words).replace(" = ", "~=~")
    return rf"\parbox[{anchor}]{{{width:.0f}pt}}{{\ragged{ragged}\strut {folded}\strut}}"


def _lay_out(parts: Sequence[TextTable]) -> Layout:
    headings, labels = parts[0].headings, parts[0].labels
    columns = zip(*(row for part in parts for row in part.rows), strict=True)
    cells = [
        max(width_of(text if n < labels else text.replace("e-0", "e+")) for text in set(column))
        for n, column in enumerate(columns)
    ]
    for part in parts:
        for row, column in part.bold:
            cells[column] = max(cells[column], BOLD * width_of(part.rows[row][column]))
    whole = list(map(max, cells, map(width_of, headings)))
    longest_words = (max(map(width_of, re.split("(?<=[ -])", text))) for text in headings)
    folded = [
        max(cell, min(word, NARROW_WORDS), min(width_of(heading) / 3, NARROW_WORDS))
        for cell, word, heading in zip(cells, longest_words, headings, strict=True)
    ]
    every, most = list(range(len(headings))), COLUMN if parts[0].narrow else PAGE
    for room, widths in ((COLUMN, whole), (COLUMN, folded), (PAGE, whole), (PAGE, folded)):
        if _span(widths) <= room <= most:
            return Layout(widths, [every], room)

    words, numbers = folded[:labels], folded[labels:]
    cap = float(most)
    while cap > NARROW_WORDS and _span([*(min(w, cap) for w in words), *numbers]) > most:
        cap -= 2
    widths = [*(min(width, cap) for width in words), *numbers]
    for stretches in range(1, len(numbers) + 2):
        size = math.ceil(len(numbers) / stretches) or 1
        starts = range(labels, max(len(headings), labels + 1), size)
        bands = [every[:labels] + every[start : start + size] for start in starts]
        if all(_span([widths[n] for n in band]) <= most for band in bands):
            break
    return Layout(widths, bands, most)


def _span(widths: Sequence[float]) -> float:
    return sum(widths) + GUTTER * (len(widths) - 1)

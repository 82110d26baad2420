"""Cut a table out of its sheet: blocks beside and below it, notes, and a header of two rows."""

import re
from dataclasses import dataclass, field
from itertools import groupby, pairwise, zip_longest

from eoqdeap.files.cells.grid import Cell, Row, as_text, cell_at
from eoqdeap.files.headings.forms import Form
from eoqdeap.files.headings.heading import heading
from eoqdeap.files.tables.shapes import (
    BLANKS,
    filled,
    is_number,
    is_unit,
    is_value,
    is_words,
    lone_text,
    value_places,
)
from eoqdeap.files.tables.totals import is_totals

SAMPLE = 200  # rows that show what a table's rows look like
_DASHED = {*BLANKS, *(mark * length for mark in "-=_" for length in range(2, 81))}
_NOTE = re.compile(r"[#*]|(notes?|sources?)\b", re.IGNORECASE)


@dataclass
class Layout:
    headings: list[str]
    rows: list[Row]
    above: list[Row]
    beside: list[Row] = field(default_factory=list)
    below: list[Row] = field(default_factory=list)
    notes: list[Row] = field(default_factory=list)
    second_header: Row | None = None

    @classmethod
    def of(cls, rows: list[Row], place: int, form: Form, *, turned: bool) -> "Layout":
        header = rows[place]
        layout = cls(list(map(as_text, header[1])), rows[place + 1 :], rows[:place])
        layout._cut_dashes()
        layout._cut_beside(header, form)
        layout._join_header_rows(header, form)
        repeats = [header[1], layout.second_header and layout.second_header[1]]
        layout.rows = [row for row in layout.rows if row[1] not in repeats]
        if turned:
            layout._cut_remarks()
        layout._cut_below(form)
        return layout

    def _cut_dashes(self) -> None:
        """Rows of placeholders and ruled lines say nothing."""
        self.rows = [
            row
            for row in self.rows
            if row[1][-1] not in _DASHED or not all(map(_DASHED.__contains__, row[1]))
        ]

    def _cut_beside(self, header: Row, form: Form) -> None:
        sample = [header, *self.rows[:SAMPLE]]
        used = sorted({i for _, cells in sample for i, cell in enumerate(cells) if cell != ""})
        groups = [
            [index for _, index in run]
            for _, run in groupby(enumerate(used), lambda pair: pair[1] - pair[0])
        ]

        def keys(group: list[int]) -> set[str]:
            found = (form.match(as_text(cell_at(header, index))) for index in group)
            return {match.key for match in found if match and match.sure}

        main = max(groups, key=lambda group: (len(keys(group) & set(form.essential)), len(group)))
        names_again = keys(main) & {form.essential[0]}
        cut = {
            index
            for group in groups
            if group != main
            and not _continues(group, sample, main, form.essential[0] in keys(group) & names_again)
            for index in group
        }
        if not cut:
            return
        self.headings = ["" if index in cut else text for index, text in enumerate(self.headings)]
        self.beside = _masked([header, *self.rows], set(used) - cut)
        self.rows = _masked(self.rows, cut)

    def _join_header_rows(self, header: Row, form: Form) -> None:
        """Units under the headings, or months under a wider heading, become part of them."""
        if self.above and self.above[-1][0] == header[0] - 1:
            top = self.above[-1]
            gaps = [i for i, text in enumerate(self.headings) if not text and cell_at(top, i) != ""]
            worded = len(filled(top)) > 1 and not any(map(is_value, top[1]))
            if worded and gaps:
                self._join(self.above.pop()[1], list(self.headings), form)
            elif worded and (wrapped := _wrapped(top, self.headings, form)):
                self.headings, self.above = wrapped, self.above[:-1]
        if len(self.rows) < 2:
            return
        first, numeric = self.rows[0], value_places(self.rows[1:SAMPLE])
        over_numbers = [
            cell
            for index, cell in enumerate(first[1])
            if index in numeric and (is_words(cell) or _is_open_range(cell))
        ]
        valued = any(is_number(cell) and not _is_open_range(cell) for cell in first[1])
        parts = [cell for cell in over_numbers if is_unit(cell) or _is_part(str(cell))]
        if len(over_numbers) > 1 and all(len(str(cell)) == 1 for cell in over_numbers):
            parts = over_numbers  # the textbook's letters
        if parts and 2 * len(parts) >= len(over_numbers) and not valued:
            self.second_header = self.rows.pop(0)
            self._join(list(self.headings), first[1], form)

    def _join(self, upper: list[Cell], lower: list[Cell], form: Form) -> None:
        self.headings, wide = [], ""
        for top, bottom in zip_longest(map(as_text, upper), map(as_text, lower), fillvalue=""):
            wide = top or wide  # a merged cell's text is in its first column alone
            match = form.match(bottom)
            if not bottom or (match and match.sure and not (is_unit(bottom) or _is_part(bottom))):
                self.headings.append(bottom or top)
            elif is_unit(bottom) or (top and not _is_part(bottom) and form.match(top)):
                self.headings.append(f"{top or wide} ({bottom.strip('()[]')})")
            else:
                self.headings.append(f"{wide} {bottom}".strip())

    def _cut_remarks(self) -> None:
        """In a turned table, a column of units or of remarks has become a row."""
        for row in [row for row in self.rows if not any(map(is_value, row[1]))]:
            self.rows.remove(row)
            for index, cell in enumerate(row[1][: len(self.headings)]):
                if is_unit(cell) and self.headings[index]:
                    self.headings[index] += f" ({cell})"

    def _cut_below(self, form: Form) -> None:
        rows = self.rows
        starts = [
            place
            for place, (before, row) in enumerate(pairwise(rows), 1)
            if row[0] > before[0] + 1
            or (len(rows) - place < SAMPLE and is_totals(str(filled(before)[0])))
        ]
        if starts:
            sample = rows[: min(starts[0], SAMPLE)]
            ends = [*starts[1:], len(rows)]
            parts = [rows[start:end] for start, end in zip(starts, ends, strict=True)]
            numeric, shapes = value_places(sample), [value_places([row]) for row in sample]
            kept = next((n for n, part in enumerate(parts) if _is_table(part, numeric)), len(parts))
            while kept and _is_summary(parts[kept - 1], shapes, form):
                kept -= 1
            if kept < len(parts):
                self.below, rows = rows[starts[kept] :], rows[: starts[kept]]
        self.notes = [row for row in rows if (text := lone_text(row)) and _NOTE.match(text)]
        noted = {number for number, _ in self.notes}
        self.rows = [row for row in rows if row[0] not in noted]


def _wrapped(top: Row, headings: list[str], form: Form) -> list[str]:
    """The headings with their first words from the row above, if that loses none of their keys."""
    firsts = [as_text(cell_at(top, index)) for index in range(len(headings))]
    joined = [f"{first} {rest}".strip() for first, rest in zip(firsts, headings, strict=True)]
    before, after = (
        {match.key for match in map(form.match, texts) if match and match.sure}
        for texts in (headings, joined)
    )
    known = not any(heading(first).has("unknown") for first in firsts)
    return joined if known and before <= after else []


def _continues(group: list[int], sample: list[Row], main: list[int], names_again: bool) -> bool:
    """Whether the columns beyond an empty one belong to the table."""
    header, *rows = sample
    labels = [cell_at(header, index) for index in group]
    if names_again or "" in labels or (is_words(labels[0]) and any(map(is_number, labels[1:2]))):
        return False
    if len(group) > 1 and all(is_words(cell_at(r, group[0])) or not _in(r, group) for r in rows):
        # Labels with values beside them, unless they keep step with the table's rows.
        return all(_in(row, group) == _in(row, main) for row in rows) and not any(
            heading(as_text(label)).concepts <= {"value"} for label in labels
        )
    return True


def _in(row: Row, group: list[int]) -> bool:
    return any(cell_at(row, index) != "" for index in group)


def _masked(rows: list[Row], hidden: set[int]) -> list[Row]:
    kept = []
    for number, cells in rows:
        shown = ["" if index in hidden else cell for index, cell in enumerate(cells)]
        while shown and shown[-1] == "":
            shown.pop()
        if shown:
            kept.append((number, shown))
    return kept


def _is_open_range(cell: Cell) -> bool:
    """100+, which is a number as well."""
    return isinstance(cell, str) and cell.endswith("+")


def _is_part(text: str) -> bool:
    """A month, a range of quantities or a statistic, which can stand under a wider heading."""
    says, moment = heading(text), heading(text).moment
    statistic = says.words and says.concepts <= {"average", "sd", "std"}
    return bool(says.range or statistic or (moment and moment.period and not moment.rest))


def _is_table(part: list[Row], numeric: set[int]) -> bool:
    """Whether these rows start with a header of their own."""
    rows = [row for row in part[:4] if not lone_text(row)]
    if len(rows) < 2 or any(map(is_value, rows[0][1])):
        return False
    over_numbers = {i for i, cell in enumerate(rows[0][1]) if is_words(cell)} & numeric
    return bool(over_numbers & value_places(rows[1:])) and len(filled(rows[0])) > 1


def _label(row: Row) -> str:
    return str(next(filter(is_words, row[1]), ""))


def _is_summary(part: list[Row], shapes: list[set[int]], form: Form) -> bool:
    """Whether these rows are remarks, or labels with a value each, and no more of the table."""
    if part[1:] and is_totals(_label(part[-1])):
        part = part[:-1]
    if len(part) > SAMPLE or not all(len(filled(row)) <= 3 and _label(row) for row in part):
        return False
    pairs = [row for row in part if not lone_text(row)]
    if not pairs:
        return " " in lone_text(part[0])

    def is_figure(row: Row) -> bool:
        label = _label(row)
        match = form.match(label)
        named = match and match.sure and match.key != form.essential[0]
        return bool(named) or heading(label).has("total average result")

    if all(is_figure(row) for row in pairs):
        return not all(is_totals(_label(row)) for row in pairs)
    unlike = all(
        value_places([row]) not in shapes and len(value_places([row])) < 2 for row in pairs
    )
    return unlike and (bool(lone_text(part[0])) or any(map(is_figure, pairs)))

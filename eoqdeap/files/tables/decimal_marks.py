"""Whether 1.200 is a thousand and two hundred: the rest of the table tells."""

from collections.abc import Iterable, Iterator
from enum import Enum, auto

from eoqdeap.files.cells.grid import Row, cell_at
from eoqdeap.files.values import numbers
from eoqdeap.text import quote


class Holds(Enum):
    """What a column's numbers are like."""

    ANY = auto()
    MOSTLY_WHOLE = auto()  # a demand
    ROUND = auto()  # a pack or a minimum, which may yet be a weight such as 453.592
    WHOLE = auto()


class DecimalMarks:
    def __init__(self, rows: list[Row], given: str | None, separator: str) -> None:
        self._rows, self._given, self._separator = rows, given, separator
        self._columns: dict[int, Holds] = {}
        self._by_column: dict[int, set[str]] = {}
        self._by_file: tuple[set[str], str] | None = None
        self.doubt = ""  # for the reader to tell, once the guess has been used

    def consult(self, indices: Iterable[int], holds: Holds = Holds.ANY) -> None:
        """Take these columns as evidence. Part numbers and dates would mislead."""
        self._columns |= dict.fromkeys(indices, holds)
        self._by_file, self.doubt = None, ""

    def of(self, index: int, text: str) -> set[str]:
        """The decimal marks that count for an ambiguous cell: its column's, or else the file's."""
        if self._given:
            return {self._given}
        if marks := self._of_column(index):
            return marks
        self._by_file = self._by_file or self._of_file()
        marks, example = self._by_file
        counts = self._columns.get(index, Holds.ANY) is not Holds.ANY
        if len(marks) == 1 and example:
            self.doubt = f"{quote(example)} is read as thousands, and so are numbers like it"
        elif not marks and self._separator == "," and "." in text:
            if text.endswith("00"):
                self.doubt = f"the point in {quote(text)} is read as a decimal point"
            return {"."}
        elif counts and len(marks) == 1 and marks & set(text) and _is_round(text):
            self.doubt = f"{quote(text)} is read as a fraction, by the file's other numbers"
        return marks

    def _of_file(self) -> tuple[set[str], str]:
        """The marks that are proven; or else those that are likely, with a cell that shows it."""
        if proven := {mark for index in self._columns for mark in self._of_column(index)}:
            return proven, ""
        hints = {
            mark: text
            for index, holds in self._columns.items()
            for text, typed in sorted(self._typed(index), key=lambda pair: pair[0])
            if self._looks_like_thousands(text, typed, holds)
            for mark in typed.tells(whole=True) or ("," if "." in text else ".")
        }
        return set(hints), min(hints.values(), default="")

    def _looks_like_thousands(self, text: str, typed: numbers.Typed, holds: Holds) -> bool:
        if not typed.ambiguous or (holds is Holds.ANY and typed.currency not in ("RP", "IDR")):
            return False
        if self._separator == "," and holds is not Holds.ANY:
            return "," in text or (holds is Holds.ROUND and _is_round(text))
        return text.rstrip("+ ").endswith("0") or holds is Holds.ANY

    def _of_column(self, index: int) -> set[str]:
        if index not in self._by_column:
            whole = self._columns.get(index) is Holds.WHOLE
            found = (typed.tells(whole=whole) for _, typed in self._typed(index))
            self._by_column[index] = set().union(*found)
        return self._by_column[index]

    def _typed(self, index: int) -> Iterator[tuple[str, numbers.Typed]]:
        for cell in {cell_at(row, index) for row in self._rows}:
            if isinstance(cell, str) and not cell.isdigit() and (typed := numbers.parse(cell)):
                yield cell, typed


def _is_round(text: str) -> bool:
    """1.500, but not 12.000, which is how many programs write 12."""
    return text.endswith("0") and not text.endswith("000")

"""The rows under a header, and their cells as text and numbers."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from functools import partial
from itertools import filterfalse, islice, zip_longest
from operator import ne
from typing import NamedTuple, TypeVar

from eoqdeap.errors import InputError
from eoqdeap.files.cells.grid import Cell, Grid, Row, Shown, Unreadable, as_text, cell_at
from eoqdeap.files.headings.forms import Form
from eoqdeap.files.headings.heading import Heading, heading
from eoqdeap.files.tables.account import Account, spell_rows
from eoqdeap.files.tables.blocks import Layout
from eoqdeap.files.tables.decimal_marks import DecimalMarks
from eoqdeap.files.tables.dialect import Dialect
from eoqdeap.files.tables.shapes import BLANKS, is_blank, is_number, split_unit
from eoqdeap.files.values import currencies, numbers
from eoqdeap.text import quote

NARROW = 30  # columns; so few are quicker to list all at once
TOO_LONG = "more cells than the header has"
Value = TypeVar("Value")


@dataclass(frozen=True)
class Column:
    index: int
    heading: str
    key: str

    @property
    def says(self) -> Heading:
        return heading(self.heading)

    def __str__(self) -> str:
        return quote(self.heading) if self.heading else f"column {letters(self.index)}"


class Amount(NamedTuple):
    number: float  # 0.25 for 25%
    percent: bool = False
    currency: str = ""


class Table:
    """Faults are gathered, so that `check` can report them together."""

    def __init__(self, name: str, grid: Grid, place: int, form: Form, dialect: Dialect) -> None:
        self.source = grid.place or (f"{name}, sheet {quote(grid.sheet)}" if grid.sheet else name)
        self.grid, self.form, self.dialect = grid, form, dialect
        self.account = Account(self.source)
        self.faults: list[str] = []
        self.is_forecast = False  # whether its periods are the planner's forecast, and no sales
        self.header = grid.rows[place]
        self.layout = Layout.of(grid.rows, place, form, turned=bool(grid.turned_from))
        self.headings, self.rows = self.layout.headings, self.layout.rows
        self.currencies: dict[str, tuple[str, str]] = {}  # each with its first cell and sheet
        self.width = max(len(self.headings), max((len(c) for _, c in self.rows), default=0))
        self._columns: dict[int, list[Cell]] = {}
        self._appended: list[tuple[str, int]] = []  # sheets, each with the rows before it
        self._lift_units()
        self.marks = DecimalMarks(self.rows, dialect.decimal, grid.separator)
        self._tell_layout()

    def tell(self, *opening: str) -> None:
        self.tell_marks()
        self.account.tell(*opening)

    def tell_marks(self) -> None:
        if self.marks.doubt:
            self.account.doubt(f"{self.marks.doubt}; --decimal settles it")

    def check(self) -> None:
        if self.faults:
            raise InputError.listing(self.source, self.faults)

    def cell_name(self, row: Row, index: int) -> str:
        number = row[0]
        if self.grid.turned_from:
            number, index = self.grid.turned_from[index], number - 1
        sheet, before = next(((s, n) for s, n in self._appended if number > n), ("", 0))
        return f"cell {letters(index)}{number - before}" + f" of {quote(sheet)}" * bool(sheet)

    def fault(self, row: Row, column: Column, message: str) -> None:
        self.faults.append(f"{self.cell_name(row, column.index)}: {column.key}: {message}")

    def columns(self, key: str = "") -> list[Column]:
        return [Column(index, text, key) for index, text in enumerate(self.headings)]

    def cells(self, column: Column) -> list[Cell]:
        if not self._columns and self.width <= NARROW:
            turned = zip_longest(*(cells for _, cells in self.rows), fillvalue="")
            self._columns = dict(enumerate(map(list, turned)))
        if (index := column.index) not in self._columns:
            self._columns[index] = [c[index] if index < len(c) else "" for _, c in self.rows]
        return self._columns[index]

    def sample(self, column: Column, most: int = 200) -> list[Cell]:
        """The first cells of a column that are not blank."""
        return list(
            islice(filterfalse(is_blank, filter(partial(ne, ""), self.cells(column))), most)
        )

    def text(self, row: Row, column: Column | None) -> str:
        cell = cell_at(row, column.index) if column else ""
        if column and isinstance(cell, Unreadable):
            self.fault(row, column, f"expected text, got {cell.reason}")
        return as_text(cell)

    def texts(self, column: Column | None) -> list[str]:
        if column is None:
            return [""] * len(self.rows)
        return [
            cell if isinstance(cell, str) else self.text(row, column)
            for row, cell in zip(self.rows, self.cells(column), strict=True)
        ]

    def amount(self, row: Row, column: Column, cell: Cell | None = None) -> Amount | None:
        """None for a blank cell, and NaN for a faulty one. `cell` stands in for the row's own."""
        try:
            amount = self._read(cell_at(row, column.index) if cell is None else cell, column)
        except ValueError as error:
            self.fault(row, column, str(error))
            return Amount(math.nan)
        if amount and amount.currency:
            self.note_currency(amount.currency, row, column)
        return amount

    def number(self, row: Row, column: Column | None, cell: Cell | None = None) -> float | None:
        """As `amount`, for a column that holds no percentages."""
        amount = column and self.amount(row, column, cell)
        if column and amount and amount.percent:
            got = f"{100 * amount.number:.12g}%"
            self.fault(row, column, f"expected an amount, not a percentage, got {got}")
            return math.nan
        return amount.number if amount else None

    def numbers(self, column: Column) -> list[float | None]:
        """`number` for every row."""
        return self.each(column, lambda row, cell: self.number(row, column, cell), _plain_number)

    def each(
        self,
        column: Column,
        read: Callable[[Row, Cell], Value],
        quickly: Callable[[Cell], Value | None] = lambda cell: None,
    ) -> list[Value]:
        """A value for every row. Equal cells are read once, unless each has a fault to report."""
        cells = self.cells(column)
        known: dict[Cell, Value] = {}
        faulty, told = set(), len(self.faults)
        rows = dict(zip(reversed(cells), reversed(self.rows), strict=True))
        for cell in dict.fromkeys(cells):
            quick, before = quickly(cell), len(self.faults)
            known[cell] = read(rows[cell], cell) if quick is None else quick
            if len(self.faults) > before:
                faulty.add(cell)
        if len(self.faults) > told:
            for row, cell in zip(self.rows, cells, strict=True):
                if cell in faulty and row is not rows[cell]:
                    read(row, cell)
        return list(map(known.__getitem__, cells))

    def peek(self, row: Row, column: Column | None) -> float | None:
        """A cell's number if it has one; nothing is held against it."""
        return self.peek_cell(cell_at(row, column.index), column) if column else None

    def peek_cell(self, cell: Cell, column: Column) -> float | None:
        amount = self._peek(cell, column)
        return amount.number if amount else None

    def pairs(self, *columns: Column, most: int = 200) -> list[list[float]]:
        """The numbers of the first rows that have one in each of these columns."""
        peeked = ([self.peek(row, column) for column in columns] for row in self.rows[:most])
        found = ([number for number in row if number is not None] for row in peeked)
        return [row for row in found if len(row) == len(columns)]

    def units(self, column: Column) -> list[str]:
        """Each cell's unit, if number formats give some, and they are not one for all."""
        if not (self.grid.sheet and Shown in map(type, cells := self.cells(column))):
            return []
        units = [split_unit(cell)[1] if isinstance(cell, Shown) else "" for cell in cells]
        return units if any(units) else []

    def holds_money(self, column: Column) -> bool:
        return bool(column.says.currency) or any(map(_currency, set(self.sample(column))))

    def in_percent(self, column: Column) -> bool:
        """Whether the column's numbers are all written as percentages, zeros aside."""
        amounts = [self._peek(cell, column) for cell in self.sample(column)]
        signs = [amount.percent for amount in amounts if amount and amount.number]
        return bool(signs) and all(signs)

    def note_currency(self, currency: str, row: Row, column: Column) -> None:
        if not currency or currency in self.currencies:
            return
        for other, (place, sheet) in self.currencies.items():
            if currencies.differ(currency, other):
                place += f" of {quote(sheet)}" * (sheet != self.grid.sheet)
                self.fault(row, column, f"this is in {currency}, but {place} is in {other}")
                break
        self.currencies[currency] = self.cell_name(row, column.index), self.grid.sheet

    def leave_out(self, numbers: Iterable[int]) -> None:
        if dropped := set(numbers):
            self.use([row for row in self.rows if row[0] not in dropped])

    def use(self, rows: list[Row]) -> None:
        self.rows, self._columns = rows, {}

    def append(self, other: "Table") -> None:
        """The rows of a sheet with the same headings. Their numbers go on from this one's."""
        before = self.rows[-1][0]
        self._appended.insert(0, (other.grid.sheet, before))
        self.faults += [f"{quote(other.grid.sheet)}: {fault}" for fault in other.faults]
        self.use(self.rows + [(before + number, cells) for number, cells in other.rows])
        self.marks = DecimalMarks(self.rows, self.dialect.decimal, self.grid.separator)

    def attach(self, headings: list[str], cells: Iterable[list[Cell]]) -> None:
        """Further columns, given as their cells in each row."""
        for (_, own), more in zip(self.rows, cells, strict=True):
            own += [""] * (self.width - len(own)) + more
            while own[-1] == "":
                own.pop()
        self.headings += [""] * (self.width - len(self.headings)) + headings
        self.width, self._columns = len(self.headings), {}

    def forgive_long_rows(self, used: Iterable[Column]) -> None:
        """A stray separator in an address shifts only what stands to the right of it."""
        last = max((column.index for column in used), default=0)
        before = (cell for column in self.columns()[:last] for cell in self.sample(column))
        if not any(map(_may_hold_a_separator, before)):
            self.faults = [fault for fault in self.faults if TOO_LONG not in fault]

    def _peek(self, cell: Cell, column: Column) -> Amount | None:
        try:
            return self._read(cell, column)
        except ValueError:
            return None

    def _read(self, cell: Cell, column: Column) -> Amount | None:
        if isinstance(cell, float):
            return Amount(cell)
        if isinstance(cell, Shown):
            return Amount(cell.number, cell.percent, cell.currency)
        if isinstance(cell, Unreadable | date):
            got = cell.reason if isinstance(cell, Unreadable) else f"a date, {cell}"
            raise ValueError(f"expected a number, got {got}")
        if cell.lower() in BLANKS:
            return None
        if (typed := numbers.parse(cell) or _without_plain_unit(cell)) is None:
            raise ValueError(f"expected a number, got {quote(cell)}")
        marks = self.marks.of(column.index, cell) if typed.ambiguous else ()
        number = numbers.settle(cell, typed, marks)
        return Amount(float(number / 100 if typed.percent else number), *typed[1:])

    def _lift_units(self) -> None:
        """A unit that all cells of a column have, as in "5 kg", is moved to its heading."""
        for index, text in enumerate(self.headings):
            match, column = self.form.match(text), Column(index, text, "")
            if not match or match.key == self.form.essential[0] or match.key.endswith("uom"):
                continue
            if column.says.has("review"):  # "7 / 14 days" is a list, and no 7 with a unit
                continue
            if any(split_unit(cell)[1] for cell in self.sample(column, 3)):
                parts = list(map(split_unit, self.cells(column)))
                units = {heading(unit).words: unit for cell, unit in parts if not is_blank(cell)}
                if len(units) == 1:
                    self.headings[index] = f"{text} ({units.popitem()[1]})"
                    for row, (cell, unit) in zip(self.rows, parts, strict=True):
                        if unit:
                            row[1][index] = cell
                    del self._columns[index]

    def _tell_layout(self) -> None:
        layout, account = self.layout, self.account
        for row in self.rows if self.grid.separator and self.width > len(self.headings) else ():
            if len(row[1]) > len(self.headings):
                self.faults.append(
                    f"row {row[0]}: {TOO_LONG}; does a number or a name hold a "
                    f"{self.grid.separator!r} without quotes?"
                )
        if self.grid.turned_from:
            account.note("the headings run down the first column")
        if layout.beside:
            first = next(i for i, cell in enumerate(layout.beside[0][1]) if cell != "")
            account.note(f"left out: the block at {self.cell_name(layout.beside[0], first)}")
        if passed := [number for number, _ in layout.notes + layout.below]:
            account.doubt("passed over as notes or a summary: " + spell_rows(passed))
        concealed = self.grid.hidden_rows
        if hidden := concealed and concealed.intersection(number for number, _ in self.rows):
            account.doubt("hidden or filtered out, but read like the rest: " + spell_rows(hidden))


def _may_hold_a_separator(cell: Cell) -> bool:
    """Words with spaces, or an amount with decimals or thousands."""
    is_prose = isinstance(cell, str) and " " in cell and any(map(str.isalpha, cell))
    return is_prose or (isinstance(cell, str) and "." in cell and is_number(cell))


def _currency(cell: Cell) -> str:
    typed = numbers.parse(str(split_unit(cell)[0])) if isinstance(cell, str) else cell
    return typed.currency if isinstance(typed, Shown | numbers.Typed) else ""


def _plain_number(cell: Cell) -> float | None:
    if isinstance(cell, str):
        return float(cell) if numbers.PLAIN.fullmatch(cell) else None
    return cell if isinstance(cell, float) else None


def _without_plain_unit(text: str) -> numbers.Typed | None:
    """ "$5 per unit" needs no conversion, wherever it stands."""
    number, unit = split_unit(text)
    plain = unit and heading(unit).concepts <= {"per", "unit", "pieces", "order"}
    return numbers.parse(str(number)) if plain else None


def is_fault(value: object) -> bool:
    """Whether a value stands for a cell that the table has already complained of."""
    return value != value


def letters(index: int) -> str:
    name, rest = "", index + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        name = chr(ord("A") + letter) + name
    return name

"""Bring quantities and prices to one unit of goods: that of the demand."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import zip_longest
from typing import NamedTuple

from eoqdeap.files.headings.heading import heading
from eoqdeap.files.products.converting import COUNTS, Values, product_of
from eoqdeap.files.products.form import LINE_KEYS
from eoqdeap.files.tables.filters import inherited
from eoqdeap.files.tables.shapes import is_blank, is_number
from eoqdeap.files.tables.table import Column, Table
from eoqdeap.files.values.units import MEASURES, PIECE, Unit, parse_unit, size_in
from eoqdeap.text import quote

PER_UNIT = ("price", "holding_cost", "backorder_cost", "backorder_cost_per_year", "space")
BOUGHT = ("price", "min_qty", "max_qty", "min_order", "max_order", "order_multiple", *LINE_KEYS)
SOLD = ("demand", "price")
ONE_PIECE = Unit("", 1, PIECE)
TRADE_COUNTS = {"E": "1", "C": "100", "M": "1000"}  # as price units


class Counted(NamedTuple):
    unit: Unit | None
    pack: float | None


class Goods:
    def __init__(
        self,
        table: Table,
        columns: Mapping[str, Column],
        every: Sequence[Column],
        names: list[str],
        *,
        history: bool,
        known: Mapping[str, Counted],
    ) -> None:
        """`every` has all the columns in use, those of breaks and of months included.

        `known` says how the sheets before this one count each product.
        """
        self._is_joined = bool(known)
        self.table, self._columns, self._names = table, columns, names
        self._stock, self._bought = self._units("uom"), self._units("purchase_uom")
        self._history = history
        if not any(self._stock) and "demand" in columns:
            self._stock = self._shown_units(columns["demand"]) or self._stock
        if not any(self._bought) and _counts_pieces(columns):
            # Then a case under "UOM" can only be what is bought.
            self._bought = [unit if unit and unit.package else None for unit in self._stock]
            self._stock = [None if unit and unit.package else unit for unit in self._stock]
        self._packs = self._read_packs()
        if known:
            packs = (known[name].pack if name in known else None for name in names)
            self._packs = [own or other for own, other in zip(self._packs, packs, strict=True)]
        self._stock, self._others = self._one_unit_each(self._stock, known)
        self._counted = sorted(
            (c for c in every if c.key in (*COUNTS, *PER_UNIT) and c.key != "pack" and _unit_of(c)),
            key=lambda column: (column.key != "demand", column.says.unit != PIECE),
        )
        self._bases = self._base_units()
        self._refused: set[str] = set()
        self.unconverted: dict[str, str] = {}  # the products that are left out for it, and why
        self._check_rooms()

    def convert(self, column: Column, values: Values) -> Values:
        if column.key not in (*COUNTS, *PER_UNIT) or not (units := self._units_of(column)):
            return values
        sizes = self._sizes(column, units, values)
        pairs = zip(sizes, self._bases, strict=True)
        if example := next((pair for pair in pairs if pair[0] > 0 and pair[0] != 1), None):
            size, base = example
            how = "multiplied" if column.key in COUNTS else "divided"
            self.table.account.note(
                f"{column.key}: {column} is {how} by the size of its unit, such as {size:g}, "
                f"to count by the {base}"
            )
        power = 1 if column.key in COUNTS else -1
        values = [v and product_of(v, size**power) for v, size in zip(values, sizes, strict=True)]
        if self._history and power < 0 and units is self._others:
            # Beside 5 dozen, systems differ in whether the cost is a dozen's. Other rows tell.
            rows = list(zip(self._names, units, values, strict=True))
            told = {name for name, unit, value in rows if value and not unit}
            return [None if unit and name in told else value for name, unit, value in rows]
        return values

    def counted(self) -> dict[str, Counted]:
        """For the sheets after this one."""
        if not (any(self._stock) or any(self._packs) or set(self._bases) - {ONE_PIECE}):
            return {}
        rows = zip(self._names, self._stock, self._bases, self._packs, strict=True)
        return {
            name: Counted(stock or (None if base == ONE_PIECE and not pack else base), pack)
            for name, stock, base, pack in rows
        }

    def multiples(self) -> tuple[Column, Values] | None:
        """What is bought by the package comes in whole packages."""
        pack, bought = self._columns.get("pack"), self._columns.get("purchase_uom")
        priced = self._columns.get("price")
        found: Values = []
        for unit, base, size in zip(self._bought, self._bases, self._packs, strict=True):
            if unit and (unit.package or (unit.amount or 1) > 1) and str(unit) != base.package:
                size = size_in(unit, base, size)
            elif not (pack and _binds(pack, base, priced)):
                size = None
            found.append(size if size and not size <= 1 else None)
        column = pack or bought or self._columns.get("uom")
        return (column, found) if column and any(found) else None

    def _units(self, key: str) -> list[Unit | None]:
        if key not in self._columns:
            return [None] * len(self._names)
        texts = inherited(self.table.rows, self._columns[key], self._columns.get("product"))
        if key == "price_unit" and "uom" not in self._columns:
            texts = [TRADE_COUNTS.get(text, text) for text in texts]
        units = {text: self._unit_in(text) for text in dict.fromkeys(texts)}
        return [units[text] for text in texts]

    def _shown_units(self, column: Column) -> list[Unit | None]:
        """Those that number formats give, unless there is one for the whole column."""
        named = [heading(text).unit for text in self.table.units(column)]
        return [parse_unit(unit) if unit else None for unit in named] if any(named) else []

    def _one_unit_each(
        self, units: list[Unit | None], known: Mapping[str, Counted]
    ) -> tuple[list[Unit | None], ...]:
        """For each row its product's unit; and the row's own, where that is another.

        A list counts in a product's first unit. A history prefers a plain one, such as a piece or
        a kg, and then the commonest.
        """
        if len(set(units) - {None}) < 2 and not known:
            return units, []
        chosen = {name: its.unit for name, its in known.items() if its.unit}
        seen: dict[str, Counter[Unit]] = defaultdict(Counter)
        for name, unit in zip(self._names, units, strict=True):
            if unit and name not in chosen:
                seen[name][unit] += 1
        chosen |= {name: next(iter(its)) for name, its in seen.items()}
        if self._history and (mixed := {n: its for n, its in seen.items() if len(its) > 1}):
            for name, its in mixed.items():
                chosen[name] = max((unit for unit, _ in its.most_common()), key=_is_plain)
            self.table.account.doubt_about(
                {name: f"{quote(name)} by the {chosen[name]}" for name in mixed},
                "sales in several units are converted to one, in which prices, stock and "
                "minimums are taken to be: ",
            )
        own = list(map(chosen.get, self._names))
        others = [None if unit == base else unit for unit, base in zip(units, own, strict=True)]
        return own, others if any(others) else []

    def _unit_in(self, text: str) -> Unit | None:
        if is_blank(text) or text == "0":
            return None
        unit = parse_unit(text, decimal := self.table.dialect.decimal)
        measured = unit and unit.measure not in ("", PIECE)
        if unit and measured and not decimal and parse_unit(text, ".") != parse_unit(text, ","):
            self.table.account.doubt(
                f"{quote(text)} is read as {unit.amount:g} {unit.measure}; --decimal settles it"
            )
        return unit

    def _read_packs(self) -> list[float | None]:
        if not (column := self._columns.get("pack")):
            return [None] * len(self._names)
        table, sizes, above = self.table, [], dict[tuple[str, str], float | None]()
        suppliers, odd = table.texts(self._columns.get("supplier")), ""
        owners = zip(self._names, suppliers, strict=True)
        for row, cell, owner in zip(table.rows, table.cells(column), owners, strict=True):
            worded = isinstance(cell, str) and not is_number(cell)
            unit = parse_unit(cell, table.dialect.decimal) if worded else None
            if unit and not is_blank(cell) and (not unit.amount or unit.measure not in ("", PIECE)):
                odd = odd or quote(cell)
                table.account.doubt(f"sizes such as {odd} under {column} are not used")
                size = None
            else:
                size = unit.amount if unit else table.number(row, column)
            if size and size < 0:
                table.fault(row, column, f"expected a size above 0, got {size:g}")
                size = None
            above[owner] = above.get(owner) if size is None else size
            sizes.append(above[owner])
        return sizes

    def _base_units(self) -> list[Unit]:
        first = self._counted[0] if self._counted else None
        headed = _unit_of(first) if first else None
        fixed = headed if first and first.key == "demand" and headed != ONE_PIECE else None
        if first and headed and headed != ONE_PIECE and not self._sized(first, headed):
            self._doubt_lone(first)
        elif headed and headed.package and not fixed:
            headed = ONE_PIECE
        price = self._columns.get("price")
        rows = zip(self._stock, self._bought, self._packs, strict=True)
        return [
            fixed
            or stock
            or headed
            or (shown if shown and not pack else None)
            or (ONE_PIECE if pack or not bought or bought.amount else bought)
            for (stock, bought, pack), shown in zip_longest(
                rows, self._shown_units(price) if price else []
            )
        ]

    def _sized(self, column: Column, unit: Unit) -> bool:
        """Whether the table has more to say about a heading's unit."""
        if "uom" in self._columns or (unit.package and (unit.amount or "pack" in self._columns)):
            return True
        if column.key == "demand" and all(bought and bought.measure for bought in self._bought):
            return True
        # "Case price" beside a demand in no unit at all is likelier wrong than right.
        plain = column.says.outside_brackets.has("package") and column.key != "demand"
        return bool(unit.package) and plain

    def _doubt_lone(self, column: Column) -> None:
        others = [c for c in self._counted if c.key != column.key and c.key in ("demand", "price")]
        if not others:
            self.table.account.doubt(
                f"{column} is not converted: every quantity and price must be in that unit"
            )

    def _units_of(self, column: Column) -> list[Unit | None] | None:
        headed = _unit_of(column)
        if column.key == "price" and "price_unit" in self._columns:
            per = self._units("price_unit")
            return [
                _per(unit, bought or base) if unit else headed or bought
                for unit, bought, base in zip(per, self._bought, self._bases, strict=True)
            ]
        if not headed and column.says.has("unit") and column.key == "price":
            # Beside "Units per case", a unit is not the case.
            headed = ONE_PIECE if "pack" in self._columns and not any(self._bought) else None
        if column.key != "demand" and (shown := self._shown_units(column)):
            return shown
        if headed == ONE_PIECE and any(self._stock):
            return self._others_for(column)
        if headed:
            return [headed] * len(self._names)
        bought = column.key in BOUGHT and any(self._bought)
        return self._bought if bought else self._others_for(column)

    def _others_for(self, column: Column) -> list[Unit | None]:
        """In a list, a second unit is an offer's. In a history, it is a sale's."""
        if column.key == "demand" and _counts_pieces(self._columns):
            return []
        theirs = self._is_joined or column.key in (SOLD if self._history else BOUGHT)
        return self._others if theirs else []

    def _sizes(self, column: Column, units: list[Unit | None], values: Values) -> list[float]:
        sizes, size_of = [], cache(size_in)
        for place, (unit, base, pack) in enumerate(
            zip(units, self._bases, self._packs, strict=True)
        ):
            size = size_of(unit, base, pack) if unit and values[place] else 1
            if size is None:
                assert unit is not None
                self._refuse(column, place, unit)
            sizes.append(size or math.nan)
        return sizes

    def _refuse(self, column: Column, place: int, unit: Unit) -> None:
        name, row = self._names[place], self.table.rows[place]
        first = next((c for c in self._counted if c != column), None)
        advice = "add a column such as 'Units per pack'"
        if column.says.unit and "pack" not in self._columns and "uom" not in self._columns:
            name = ""
            fault = f"{first or 'the demand'} and {column} differ in unit; {advice}"
        else:
            sources = ("price_unit", "purchase_uom", "uom")
            shown = [self.table.text(row, self._columns.get(key)) for key in sources]
            others = "its other rows are" if column.key == "demand" else "demand"
            fault = (
                f"row {row[0]}: product {quote(name)}: {column.key} is by the "
                f"{quote(next(filter(None, shown), str(unit)))}, but {others} by the "
                f"{quote(str(self._bases[place]))}, and no factor is given; {advice}"
            )
        if name and (self._history or self._is_joined):
            self.unconverted.setdefault(name, fault)
        elif name not in self._refused:
            self._refused.add(name)
            self.table.faults.append(fault)

    def _check_rooms(self) -> None:
        space, capacity = self._columns.get("space"), self._columns.get("capacity")
        if space and capacity and len({space.says.room, capacity.says.room} - {""}) > 1:
            self.table.faults.append(f"{space} and {capacity} differ in unit")


def _is_plain(unit: Unit) -> bool:
    return not unit.package and unit.amount == 1 and MEASURES.get(unit.measure, ("", 0))[1] == 1


def _unit_of(column: Column) -> Unit | None:
    says = column.says
    if column.key == "space" and not says.has("per"):  # "Space (pallets)" is the unit of space
        return None
    return parse_unit(f"{says.unit} {says.content}".strip()) if says.unit != PIECE else ONE_PIECE


def _counts_pieces(columns: Mapping[str, Column]) -> bool:
    """Whether the demand is in single pieces. "Units" may be any, unless a pack holds them."""
    demand, pack = columns.get("demand"), columns.get("pack")
    if not demand or demand.says.unit != PIECE:
        return False
    pieces = (word.text for word in demand.says.words if "pieces" in word.concepts)
    vague = all(text.startswith(("un", "ud", "einheit")) for text in pieces)
    return not vague or (pack is not None and pack.says.has("pieces"))


def _per(unit: Unit, bought: Unit) -> Unit:
    """A bare 100 counts whatever the product is bought by."""
    bare = unit.amount and not (unit.package or unit.measure)
    return bought._replace(times=unit.amount or 1) if bare else unit


def _binds(pack: Column, base: Unit, price: Column | None) -> bool:
    """Whether orders must be multiples of this column."""
    says = pack.says
    if says.has("factor uom") or (base.package and says.unit == base.package):
        return False
    if says.has("measure") and not any(word.unit == base.measure for word in says.words):
        return False
    return says.unit != "pallet" or (price is not None and price.says.unit == "pallet")

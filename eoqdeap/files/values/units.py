"""Units of goods, such as "each", "Box of 12" or "25 kg bag", and how they compare."""

from functools import lru_cache
from typing import NamedTuple

from eoqdeap.files.values import numbers
from eoqdeap.files.vocabulary.lexicon import squeeze
from eoqdeap.files.vocabulary.words import words_in

PIECE = "piece"
# Each measure in the base unit of its kind. A gallon's size depends on the country.
MEASURES = {
    "kg": ("kg", 1), "g": ("kg", 0.001), "t": ("kg", 1000), "lb": ("kg", 0.45359237),
    "oz": ("kg", 0.028349523125), "l": ("l", 1), "ml": ("l", 0.001), "m": ("m", 1),
    "ft": ("m", 0.3048), PIECE: (PIECE, 1),
}  # fmt: skip


class Unit(NamedTuple):
    package: str = ""  # or a word that we do not know
    amount: float | None = None  # of the measure; None, if a package's content is not given
    measure: str = ""  # empty, if the amount is a bare number
    times: float = 1  # so many of all that, as in a price for 100

    def __str__(self) -> str:
        return self.package or self.measure or PIECE


@lru_cache(maxsize=4096)
def parse_unit(text: str, decimal: str | None = None) -> Unit | None:
    package = measure = unknown = ""
    amount: float | None = None
    for word in words_in(text):
        if "package" in word.concepts:
            package = package or word.unit
        elif "measure" in word.concepts or word.text in MEASURES:
            measure = word.unit or word.text
        elif "count" in word.concepts:
            amount = (amount or 1) * int(word.unit)
        elif word.concepts & {"pieces", "unit", "product"} or word.text == "u":
            measure = measure or PIECE
        elif not word.concepts & {"figure", "filler", "per", "letter"}:
            unknown += word.text
    for figure in numbers.FIGURE.findall(text):
        amount = (amount or 1) * _size(figure, decimal, counts=measure in ("", PIECE))
    if not (package or measure or amount):
        return Unit(squeeze(unknown or text)) if squeeze(text) else None
    return Unit(package, amount if amount or package else 1, measure)


def _size(figure: str, decimal: str | None, *, counts: bool) -> float:
    """Without a decimal mark, "1,728 pcs" and "1,000 kg" are thousands, and "0.454 kg" is not."""
    readings = typed.readings if (typed := numbers.parse(figure)) else {}
    if decimal in readings:
        return float(readings[decimal])
    return float((max if counts or figure.endswith("0") else min)(readings.values(), default=1))


def size_in(unit: Unit, base: Unit, pack: float | None) -> float | None:
    """How many of `base` make one `unit`; None if nothing says. `pack` is the table's factor."""
    if unit.times != 1:
        size = size_in(unit._replace(times=1), base, pack)
        return size and size * unit.times
    if unit.package and unit.package == base.package and None in (unit.amount, base.amount):
        return 1
    if unit.amount and base.amount:
        kind, size = _measured(unit.measure or base.measure)
        base_kind, base_size = _measured(base.measure or unit.measure)
        if kind == base_kind:
            return unit.amount * size / (base.amount * base_size)
    if not pack:
        return unit.amount if unit.amount and not unit.measure else None
    return (unit.amount or 1) / pack if base.package and not unit.package else pack


def _measured(measure: str) -> tuple[str, float]:
    return MEASURES.get(measure or PIECE, (measure, 1))

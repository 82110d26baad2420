"""Numbers as people type them: 1.200,50 €, $1,200.50, 25%, (40)."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from eoqdeap.files.values.currencies import CURRENCIES
from eoqdeap.text import quote

COUNTING_WORDS = {"PCS", "PC", "UNITS", "UNIT", "EA", "EACH", "STK", "STÜCK", "UDS"}

PLAIN = re.compile(r"\d{1,15}(\.\d{1,2}|\.\d{4,})?", re.ASCII)
WITH_UNIT = re.compile(
    r"(\D{0,4}\d[\d.,' ]{0,30}?(?: ?[%€$£])?) ?((?:/[ \d]*)?[^\W\d_].{0,40}|/100+)"
)
FIGURE = re.compile(r"[0-9]{1,15}(?:[.,][0-9]{1,15}){0,4}")
_PARTS = re.compile(r"([^\d.,]*(?:[A-Za-z]\. ?)?)([\d.,](?:[\d.,' ]*[\d.,])?)(E[+-]?\d{1,3})?(\D*)")
_READINGS = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?:[{other}' ]\d{{3}})+|[1-9]\d?(?:{other}\d\d)+{other}\d{{3}})"
        rf"(?:{re.escape(mark)}(\d*))?"
    )
    for mark, other in ((".", ","), (",", r"\."))
}


class Typed(NamedTuple):
    """What a piece of text may mean."""

    readings: dict[str, Decimal]  # the number under each decimal mark that can explain the text
    percent: bool = False
    currency: str = ""

    @property
    def ambiguous(self) -> bool:
        return len(set(self.readings.values())) > 1

    def tells(self, *, whole: bool) -> set[str]:
        """The decimal mark that this text proves, if any. If it must be whole, 1,500 does."""
        marks = {mark for mark, n in self.readings.items() if not whole or n == n.to_integral()}
        return marks if len(marks) == 1 else set()


@lru_cache(maxsize=4096)
def parse(text: str) -> Typed | None:
    """None if the text is not a number."""
    if PLAIN.fullmatch(text):
        return Typed(dict.fromkeys("." if "." in text else ".,", Decimal(text)))
    plain = unicodedata.normalize("NFKC", text[:100]).upper()
    plain = plain.replace("\u2212", "-").replace("\u2019", "'")
    parts = _PARTS.fullmatch(re.sub(r"[.,]-+(?=\D*$)|\+$", "", plain)) if len(text) < 100 else None
    if not parts:
        return None
    before, digits, exponent, after = parts.groups("")
    words = before + after
    negative = "-" in words or ("(" in before and ")" in after)
    unit = re.sub(r"[-+%() .']", "", words)
    if unit in COUNTING_WORDS:
        unit = ""
    readings = {}
    for mark, pattern in _READINGS.items():
        if (match := pattern.fullmatch(digits)) and any(match.groups()):
            whole = re.sub(r"\D", "", match[1])
            readings[mark] = Decimal(f"{'-' * negative}0{whole}.{match[2] or 0}{exponent}")
    if not readings or (unit and unit not in CURRENCIES) or "ft" in text:  # forints are Ft
        return None
    return Typed(readings, "%" in words, unit)


def settle(text: str, typed: Typed, marks: Iterable[str]) -> Decimal:
    """The one meaning of a number, given the decimal marks that its surroundings use."""
    meanings = set(typed.readings.values())
    if len(meanings) > 1:
        meanings = {typed.readings[mark] for mark in marks} or meanings
    if len(meanings) > 1:
        low, high = (f"{meaning.normalize():f}" for meaning in sorted(meanings))
        raise ValueError(
            f"is {quote(text)} {high} or {low}? Leave the thousands mark out, or give --decimal"
        )
    return meanings.pop()

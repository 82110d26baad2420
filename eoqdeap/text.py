"""Small helpers for messages, shared by every layer."""

import difflib
import math
import re
from collections.abc import Collection, Iterable
from typing import Self

FEW = 5  # so many are named in a sentence

# Control characters, direction overrides, and code points that XML cannot hold.
_UNPRINTABLE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def visible(text: str) -> str:
    """Spell out the characters that would steer a terminal or break a document."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def shorten(text: str, width: int = 60) -> str:
    return text if len(text) <= width else text[: width - 1] + "…"


def quote(value: object) -> str:
    return shorten(repr(value))


def suggest(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown word: its nearest match, or else the choices."""
    choices = list(known)
    lowered = {choice.lower(): choice for choice in choices}
    if nearest := difflib.get_close_matches(word[:100].lower(), lowered, n=1):
        return f"did you mean {lowered[nearest[0]]!r}?"
    return f"expected one of: {some(choices, 20)}" if choices else "none is expected"


class Abridged(str):
    """Text for a terminal, which keeps its full form for a page. So does a sum with `+`."""

    in_full: str

    def __new__(cls, short: str, in_full: str = "") -> Self:
        text = super().__new__(cls, short)
        text.in_full = in_full or short
        return text

    def __add__(self, other: str) -> "Abridged":
        return Abridged(f"{self}{other}", self.in_full + in_full(other))

    def __radd__(self, other: str) -> "Abridged":
        return Abridged(f"{other}{self}", other + self.in_full)


def in_full(text: str) -> str:
    return text.in_full if isinstance(text, Abridged) else text


def some(items: Iterable[str], most: int = FEW) -> str:
    """A list for a sentence, cut short when it is long."""
    listed = list(items)
    if len(listed) <= most:
        return ", ".join(listed)
    return Abridged(
        f"{', '.join(listed[:most])} and {len(listed) - most:,} more", ", ".join(listed)
    )


def are_most(number: int, among: int) -> bool:
    return number > max(among / 2, FEW)


def some_products(labels: Collection[str], among: int, most: int = FEW) -> str:
    """What holds for most products is a fact about the data, and needs no names."""
    if not are_most(len(labels), among) or len(labels) > among:
        return some(labels, most)
    share = "all" if len(labels) == among else f"{len(labels):,} of the"
    return f"{share} {count(among, 'product')}"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def figure(number: float) -> str:
    """A number with its thousands marked and no float noise."""
    return f"{number:,.12g}"


def significant(number: float) -> str:
    """For a number of any size and unit: six digits, or down to cents if that is more."""
    if not math.isfinite(number):
        return "no value"
    if number and not 1e-4 <= abs(number) < 1e15:
        return f"{number:.6g}"
    decimals = max(5 - math.floor(math.log10(abs(number) or 1)), 2)
    text = f"{number + 0:,.{decimals}f}"
    return text.removesuffix(".00") if decimals == 2 else text.rstrip("0").removesuffix(".")


def percent(share: float) -> str:
    """Rounded down, so that a target that is missed, or 100%, never reads as reached."""
    decimals = 1 if share < 0.99 else 2
    return f"{math.floor(share * 100 * 10**decimals + 1e-7) / 10**decimals:.{decimals}f}%"


def from_percent(number: float) -> float:
    """As a share, without the division's float noise."""
    return float(f"{number / 100:.15g}")

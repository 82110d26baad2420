"""A length of time as planners write it: 9, "2 weeks", "5 working days" or "3-5 days"."""

import re

from eoqdeap.files.headings.heading import heading
from eoqdeap.files.values.dates import PER_YEAR
from eoqdeap.files.values.numbers import WITH_UNIT

DAYS_IN = {period: PER_YEAR["day"] / times for period, times in PER_YEAR.items()}
DAYS_IN |= {"week": 7, "working_day": 7 / 5}  # a year is a day more than its 52 weeks
_LETTERS = {"d": "day", "w": "week"}
_SPAN = re.compile(r"([0-9]{1,4}) ?(?:[-\u2013~]|to|bis|a|à) ?([0-9]{1,4})(\D{0,40})")


def time_unit(text: str) -> str:
    """The last one that a text names, if any."""
    words = reversed(heading(text).words)
    named = (unit for w in words for unit in (*w.concepts, _LETTERS.get(w.text)) if unit in DAYS_IN)
    return next(named, None) or ""


def split_time(text: str) -> tuple[str, str]:
    """("2", "week") for "2 weeks", and the text itself if it is no such thing."""
    parts = WITH_UNIT.fullmatch(text)
    unit = time_unit(parts[2]) if parts and not any(map(str.isdigit, parts[2])) else ""
    return (parts[1], unit) if parts and unit else (text, "")


def ends_of(text: str) -> tuple[int, int, str] | None:
    """(3, 5, " days") for "3-5 days"."""
    span = _SPAN.fullmatch(text)
    return (int(span[1]), int(span[2]), span[3]) if span else None

"""A length of time as planners write it: 9, "2 weeks", "3-5 days", "2W" or "P14D"."""

import re

from eoqdeap.files.headings.heading import heading
from eoqdeap.files.values.dates import PER_YEAR
from eoqdeap.files.values.numbers import WITH_UNIT

DAYS_IN = {period: PER_YEAR["day"] / times for period, times in PER_YEAR.items()}
DAYS_IN |= {"week": 7, "working_day": 7 / 5}  # a year is a day more than its 52 weeks
_LETTERS = {"d": "day", "w": "week"}
_AFTER_A_NUMBER = _LETTERS | {"m": "month", "q": "quarter", "y": "year", "t": "day"}
_SPAN = re.compile(r"([0-9]{1,4}) ?(?:[-\u2013~]|to|bis|a|à) ?([0-9]{1,4})(\D{0,40})")
_ISO = re.compile(
    "P(?=.*[0-9])(?:#Y)?(?:#M)?(?:#W)?(?:#D)?(?:T(?:#H)?(?:#M)?(?:#S)?)?".replace(
        "#", r"([0-9]{1,9}(?:\.[0-9]+)?)"
    )
)
_ISO_DAYS = (365, DAYS_IN["month"], 7, 1, 1 / 24, 1 / 1440, 1 / 86400)
_CLOCK = re.compile(
    r"(?:([0-9]{1,6}) days?,? )?([0-9]{1,6}):([0-5][0-9]):([0-5][0-9])(?:\.[0-9]+)?"
)
_TERM = re.compile(r"([0-9]{1,6}) ?([^\W\d_]+)[ +,]*")


def time_unit(text: str) -> str:
    """The last one that a text names, if any."""
    words = reversed(heading(text).words)
    named = (unit for w in words for unit in (*w.concepts, _LETTERS.get(w.text)) if unit in DAYS_IN)
    return next(named, None) or ""


def unit_after_a_number(text: str) -> str:
    return _AFTER_A_NUMBER.get(text.lower()) or time_unit(text)


def split_time(text: str) -> tuple[str | float, str]:
    """("2", "week") for "2 weeks", and the text itself if it is no such thing."""
    text = text.removeprefix("<").removesuffix(">") if text[:1] + text[-1:] == "<>" else text
    parts = None if text[:1] == "P" else WITH_UNIT.fullmatch(text)
    if parts and not any(map(str.isdigit, parts[2])) and (unit := unit_after_a_number(parts[2])):
        return parts[1], unit
    for read in (iso_days, _clock_days, _summed_days):
        if (days := read(text)) is not None:
            return days, "day"
    return text, ""


def iso_days(text: str) -> float | None:
    """14 for "P2W" or "PT336H"."""
    if not (parts := _ISO.fullmatch(text)):
        return None
    return sum(float(part) * days for part, days in zip(parts.groups("0"), _ISO_DAYS, strict=True))


def _clock_days(text: str) -> float | None:
    """14 for "336:00:00" or "14 days 00:00:00"."""
    parts = _CLOCK.fullmatch(text)
    return iso_days("P{}DT{}H{}M{}S".format(*parts.groups("0"))) if parts else None


def _summed_days(text: str) -> float | None:
    """10 for "1W+3D"."""
    terms = [(int(figure), unit_after_a_number(word)) for figure, word in _TERM.findall(text)]
    if not terms or _TERM.sub("", text) or not all(unit for _, unit in terms):
        return None
    return sum(figure * DAYS_IN[unit] for figure, unit in terms)


def ends_of(text: str) -> tuple[int, int, str] | None:
    """(3, 5, " days") for "3-5 days"."""
    span = _SPAN.fullmatch(text)
    return (int(span[1]), int(span[2]), span[3]) if span else None

"""The period that a set of dates shows, and how many such periods they span."""

import math
from collections.abc import Collection, Iterable
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from eoqdeap.files.values.dates import PER_YEAR, Moment

MONTHS_IN = {"year": 12, "quarter": 3, "month": 1}


class Span(NamedTuple):
    period: str  # empty, if the moments are bare numbers
    length: int
    gaps: int  # periods that no moment names


def span_of(moments: Collection[Moment], stated: str = "") -> Span:
    """The moments are all of one period. `stated` is a longer one that days are said to name."""
    period = next(iter(moments)).period
    places = {moment.place for moment in moments}
    if period == "day" and min(places) > date(1900, 1, 1).toordinal():
        period, first = stated or _period_of_days(places), min(places)
        places = {period_place(number, first, period) for number in places}
    length = max(places) - min(places) + 1
    if period == "month" and max(places) < PER_YEAR["month"]:
        # Without years, November to February are four months and not twelve.
        length = min(max((place - first) % 12 for place in places) + 1 for first in places)
    return Span(period, length, length - len(places))


def yearly_deviation(amounts: Collection[float], length: int, period: str) -> float | None:
    """From the sample of `length` periods, in which those without an amount had 0."""
    if length < 2:
        return None
    mean = sum(amounts) / length
    gaps = [amount - mean for amount in amounts] + [mean * math.sqrt(max(length - len(amounts), 0))]
    deviation = math.hypot(*gaps) * math.sqrt(PER_YEAR[period] / (length - 1))
    return 0.0 if deviation < 1e-12 * abs(mean) else deviation if deviation < math.inf else None


def _period_of_days(numbers: set[int]) -> str:
    days = list(map(date.fromordinal, numbers))
    if len(days) < 2:
        return "day"
    ends = all(day == date.max or (day + timedelta(1)).day == 1 for day in days)
    if ends or len({day.day for day in days}) == 1:
        step = _step(12 * day.year + day.month for day in days)
        return next(period for period, months in MONTHS_IN.items() if step % months == 0)
    if _step(numbers) % 7 == 0:
        return "week"
    # Such as each month's last working day.
    monthly = all(25 <= later - earlier <= 35 for earlier, later in pairwise(sorted(numbers)))
    one_each = len({(day.year, day.month) for day in days}) == len(days)
    return "month" if monthly and one_each and len(days) > 3 else "day"


def _step(numbers: Iterable[int]) -> int:
    first, *others = numbers
    return math.gcd(*(number - first for number in others))


def period_place(number: int, first: int, period: str) -> int:
    if period not in MONTHS_IN:
        return (number - first) // (7 if period == "week" else 1)
    day = date.fromordinal(number)
    return (12 * day.year + day.month - 1) // MONTHS_IN[period]

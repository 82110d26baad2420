"""The period that a set of dates shows, and how many such periods they span."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import date, timedelta
from itertools import accumulate, pairwise, product
from typing import NamedTuple

from eoqdeap.files.values.dates import (
    MONTHS_IN,
    PER_YEAR,
    SERIAL_DAYS,
    SERIAL_ZERO,
    Moment,
    day,
    days_of,
)


class Span(NamedTuple):
    period: str  # empty, if the moments are bare numbers
    length: int
    gaps: int  # periods that no moment names

    @property
    def density(self) -> float:
        return 1 - self.gaps / self.length


def span_of(moments: Collection[Moment], stated: str = "") -> Span:
    """The moments are all of one period. `stated` is a longer one that days are said to name."""
    period = next(iter(moments)).period
    places = {moment.place for moment in moments}
    if period == "day" and min(places) > date(1900, 1, 1).toordinal():
        period, first = stated or _period_of_days(places), min(places)
        places = {_period_place(number, first, period) for number in places}
    length = max(places) - min(places) + 1
    if period == "month" and max(places) < PER_YEAR["month"]:
        length = max((place - _first_month(places)) % 12 for place in places) + 1
    return Span(period, length, length - len(places))


def places_of(moments: Collection[Moment], period: str) -> tuple[dict[Moment, int], int | None]:
    """Which of these periods each moment lies in, from 0; and today, if the years are known."""
    first = min(moments)
    today, now = date.today(), None
    if first.period != "day" or not days_of(first):
        if first.period == "month" and max(moments).place < PER_YEAR["month"]:
            start = _first_month({moment.place for moment in moments})
            return {moment: (moment.place - start) % 12 for moment in moments}, None
        places = {moment: moment.place - first.place for moment in moments}
        if ends := days_of(first):
            now = _period_place(today.toordinal(), ends[0], period)
            now -= _period_place(ends[0], ends[0], period)
        return places, now
    start = _period_place(first.place, first.place, period)
    places = {m: _period_place(m.place, first.place, period) - start for m in moments}
    return places, _period_place(today.toordinal(), first.place, period) - start


def first_day_of(moments: Collection[Moment]) -> date | None:
    """None without years. Days that lack them have been given early ones, by `in_years`."""
    ends = days_of(min(moments))
    return date.fromordinal(ends[0]) if ends and ends[0] >= SERIAL_ZERO + SERIAL_DAYS[0] else None


def in_years(days: Sequence[tuple[int, int]]) -> list[Moment]:
    """Months and days without a year, given the years that fit them best.

    If they run forwards or backwards within a year, that order holds.
    """
    circle = sorted(set(days))
    _, start = max(
        ((date(2000, *later) - date(2000, *earlier)).days % 366, later)
        for earlier, later in pairwise([circle[-1], *circle])
    )
    rotated = [int(one < start) for one in days]  # from the end of the longest pause
    backwards = _new_years(days, -1)
    ways = [_new_years(days, 1), [backwards[-1] - passed for passed in backwards]]
    found = list(_dated(days, ways))
    ordered = [moments for moments in found if max(moments).place - min(moments).place < 366]
    return max(
        ordered or [*_dated(days, [rotated]), *found],
        key=lambda moments: (span_of(moments).density, min(moments).place - max(moments).place),
    )


def _new_years(days: Sequence[tuple[int, int]], direction: int) -> list[int]:
    """How many have passed before each day, if they run in this direction."""
    steps = (
        later < earlier if direction > 0 else later > earlier for earlier, later in pairwise(days)
    )
    return list(accumulate(steps, initial=0))


def _dated(days: Sequence[tuple[int, int]], ways: Iterable[list[int]]) -> Iterator[list[Moment]]:
    for years, first in product(ways, (1901, 1902, 1903, 1904)):  # any may be a leap year
        with suppress(ValueError):
            yield [day(date(first + n, *one)) for n, one in zip(years, days, strict=True)]


def yearly_deviation(amounts: Collection[float], length: int, period: str) -> float | None:
    """From the sample of `length` periods, in which those without an amount had 0."""
    if length < 2:
        return None
    mean = sum(amounts) / length
    gaps = [amount - mean for amount in amounts] + [mean * math.sqrt(max(length - len(amounts), 0))]
    deviation = math.hypot(*gaps) * math.sqrt(PER_YEAR[period] / (length - 1))
    return 0.0 if deviation < 1e-12 * abs(mean) else deviation if deviation < math.inf else None


def _first_month(months: set[int]) -> int:
    """Without years, November to February are four months and not twelve."""
    return min(sorted(months), key=lambda first: max((month - first) % 12 for month in months))


def _period_of_days(numbers: set[int]) -> str:
    days = list(map(date.fromordinal, numbers))
    if len(days) < 2:
        return "day"
    ends = all(one == date.max or (one + timedelta(1)).day == 1 for one in days)
    if ends or len({one.day for one in days}) == 1:
        step = _step(12 * one.year + one.month for one in days)
        return next(period for period, months in MONTHS_IN.items() if step % months == 0)
    if _step(numbers) % 7 == 0:
        return "week"
    # Such as each month's last working day.
    monthly = all(25 <= later - earlier <= 35 for earlier, later in pairwise(sorted(numbers)))
    one_each = len({(one.year, one.month) for one in days}) == len(days)
    return "month" if monthly and one_each and len(days) > 3 else "day"


def _step(numbers: Iterable[int]) -> int:
    first, *others = numbers
    return math.gcd(*(number - first for number in others))


def _period_place(number: int, first: int, period: str) -> int:
    if period not in MONTHS_IN:
        return (number - first) // (7 if period == "week" else 1)
    its = date.fromordinal(number)
    return (12 * its.year + its.month - 1) // MONTHS_IN[period]

"""Demand in a column for each month, week or other period."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from eoqdeap.files.headings.heading import heading
from eoqdeap.files.products.converting import Values, in_plain_units
from eoqdeap.files.products.periods import Lifetimes, finished
from eoqdeap.files.tables.dates import moments_of
from eoqdeap.files.tables.shapes import is_number
from eoqdeap.files.tables.table import Column, Table
from eoqdeap.files.values.dates import PER_YEAR
from eoqdeap.files.values.spans import first_day_of, places_of, span_of, yearly_deviation
from eoqdeap.files.vocabulary.words import concepts_in
from eoqdeap.text import count

PLAIN = {"quantity", "pieces", "unit", "period", "letter", "package", "measure", "total", "timed"}
_ORDINAL = re.compile(r"\d(st|nd|rd|th|\.)")


class Recorded(NamedTuple):
    """What each row of a series comes to, and the cells of its finished periods."""

    means: Values  # these two are for a year
    deviations: Values
    period: str
    cells: list[Values]  # by column
    scale: float  # of those


@dataclass(frozen=True)
class Series:
    columns: list[Column]  # the earliest first
    period: str  # empty, if the headings are only numbered
    length: int  # in periods
    today: int | None = None  # the place among the columns of the period that holds it
    places: Sequence[int] = ()  # of the columns among the periods, if those are dated
    first_day: date | None = None

    def __str__(self) -> str:
        return f"{self.columns[0]} to {self.columns[-1]}"

    @property
    def is_forecast(self) -> bool:
        return self.columns[0].says.has("forecast")

    def read(self, table: Table, names: Sequence[str], *, counts: bool = True) -> Recorded:
        """A blank cell among others is 0. `counts` says whether the means will be used."""
        period = table.dialect.demand_per or self.period
        if not period:
            table.faults.append(f"which period is each of {self}? Give it, as --demand-per month")
            table.check()
        moment = self.columns[0].says.moment
        scale = heading(moment.rest if moment else "").scale
        per_year = PER_YEAR[period] * scale
        columns = [in_plain_units(table, one, table.numbers(one)) for one in self.columns]
        is_record = self.length == len(columns) and not self.is_forecast
        kept = len(columns)
        if is_record:
            totals = [sum(filter(None, numbers)) for numbers in columns]
            kept = finished(table.account, totals, period, self.today)
        length = kept if is_record else self.length
        corrects = is_record and table.dialect.applies("new-products")
        lifetimes = Lifetimes(table.account, kept, period, corrects=corrects)
        demand: list[float | None] = []
        deviations: list[float | None] = []
        blanks = Counter[str]()
        for row, name, *numbers in zip(table.rows, names, *columns, strict=True):
            sold = [at for at, number in enumerate(numbers) if number]
            start = lifetimes.start(name, sold) if counts else 0
            given = [number for number in numbers[start:kept] if number is not None]
            is_given = given or table.peek(row, self.columns[-1]) is not None
            demand.append(sum(given) * per_year / (length - start) if is_given else None)
            deviation = yearly_deviation(given, length - start, period) if given else None
            deviations.append(deviation and deviation * scale)
            if is_given and len(given) < kept - start:
                blanks[name] += kept - start - len(given)
        if counts and not table.dialect.forecast:
            table.account.note(f"demand: the mean of {count(length, period)}, times {per_year:g}")
            lifetimes.tell()
        counted = f"{count(blanks.total(), 'blank cell')} under {self} counted as 0: "
        if not (table.is_forecast or (table.dialect.forecast and self.is_forecast)):
            table.account.doubt_about(list(blanks), counted)
        return Recorded(demand, deviations, period, columns[:kept], scale)


def find_series(table: Table, taken: Collection[int], *, kind: str = "") -> Series | None:
    """The likeliest; or with `kind`, the likeliest of "sales" or of "forecast"."""
    families: dict[tuple[object, ...], list[Column]] = defaultdict(list)
    for index, text in enumerate(table.headings):
        if index not in taken and (moment := heading(text).moment):
            words = heading(moment.rest).words
            families[moment.period, words, heading(text).currency].append(
                Column(index, text, "demand")
            )
    ranked = [
        (rank, -len(columns), columns[0].index, columns)
        for columns in families.values()
        if kind in ("", "forecast" if columns[0].says.has("forecast") else "sales")
        if len(columns) > 1 and (rank := _rank(table, columns)) is not None
    ]
    return _series(table, min(ranked)[3]) if ranked else None


def _rank(table: Table, columns: list[Column]) -> int | None:
    """How surely these columns hold demand; None if they do not."""
    moment = columns[0].says.moment
    assert moment is not None
    rest = heading(moment.rest)
    numeric = any(is_number(cell) for column in columns for cell in table.sample(column, 3))
    if columns[0].says.currency or not numeric or _are_windows(table, columns):
        return None
    match = table.form.match(rest.text)
    # Headings that are only numbered may be anything, so there must be many.
    plain = rest.concepts <= PLAIN and (moment.period or len(columns) > 3)
    rank = match.rank if match and match.key == "demand" else 50 if plain else None
    if rank is not None and table.holds_money(columns[0]):
        table.account.doubt(f"{columns[0]} to {columns[-1]} hold money, and so are no demand")
        return None
    return rank


def _are_windows(table: Table, columns: list[Column]) -> bool:
    """Such as the last 3, 6 and 12 months, each of which holds the shorter ones.

    "1 month, 2 months, 3 months" may be either, and then the numbers tell.
    """
    said = frozenset().union(*(concepts_in(column.heading) for column in columns))
    windows = {years: column for column in columns if (years := column.says.window)}
    if len(windows) < 2 or "ago" in said or _ORDINAL.search(columns[-1].heading):
        return False
    shortest, longest = min(windows), max(windows)
    if said & {"recent", "average"} or round(longest / shortest, 6) != len(windows):
        return True
    rows = table.pairs(*(windows[years] for years in sorted(windows)))
    grows = all(row == sorted(row) for row in rows)
    return grows and sum(row[-1] for row in rows) > (len(windows) + 1) / 2 * sum(r[0] for r in rows)


def _series(table: Table, columns: list[Column]) -> Series:
    # Months that have not come yet are blank for every product.
    recorded = [place for place, column in enumerate(columns) if table.sample(column, 1)]
    if blank := columns[: recorded[0]] + columns[recorded[-1] + 1 :]:
        table.account.note(f"left out: {count(len(blank), 'blank period')}, from {blank[0]}")
    kept = columns[recorded[0] : recorded[-1] + 1]
    texts = [column.heading for column in kept]
    moments = moments_of(table, texts, "the header")
    if len(moments) < len(kept):  # as when Jan to Dec stand there twice
        moments = moments_of(table, texts[:1], "the header")
    span = span_of(moments.values())
    if not span.period and (period := {12: "month", 52: "week"}.get(len(columns))):
        if not table.dialect.demand_per:
            table.account.doubt(f"{kept[0]} to {kept[-1]} are taken to be {period}s")
        return Series(kept, period, len(kept))
    length, today = max(span.length * (span.period == "day"), len(kept)), None
    dated, first_day = list[int](), None
    if len(moments) == len(kept):
        places, today = places_of(set(moments.values()), span.period)
        if today is not None:
            kept.sort(key=lambda column: places[moments[column.heading]])
            today -= span.length - len(kept)
            dated = [places[moments[column.heading]] for column in kept]
            first_day = first_day_of(moments.values())
        elif all("ago" in concepts_in(text) for text in texts):
            kept.sort(key=lambda column: -places[moments[column.heading]])
        if span.period == "month" and len({place % 12 for place in places.values()}) == 1 < length:
            table.account.doubt(
                f"{kept[0]} to {kept[-1]} lie whole years apart, and each is taken to be one "
                "month; if each is a year, give --demand-per year"
            )
    return Series(kept, span.period, length, today, dated, first_day)

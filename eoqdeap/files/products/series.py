"""Demand in a column for each month, week or other period."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

from eoqdeap.files.headings.heading import heading
from eoqdeap.files.products.dates import moments_of
from eoqdeap.files.products.lifetimes import doubt_lifetimes
from eoqdeap.files.tables.shapes import is_number
from eoqdeap.files.tables.table import Column, Table
from eoqdeap.files.values.dates import PER_YEAR
from eoqdeap.files.values.spans import span_of, yearly_deviation
from eoqdeap.text import count, quote

PLAIN = {"quantity", "pieces", "unit", "period", "letter", "package", "measure", "total", "timed"}


@dataclass(frozen=True)
class Series:
    columns: list[Column]
    period: str  # empty, if the headings are only numbered
    length: int  # in periods

    def __str__(self) -> str:
        return f"{self.columns[0]} to {self.columns[-1]}"

    def yearly(
        self, table: Table, names: Column | None, *, counts: bool = True
    ) -> tuple[list[float | None], list[float | None]]:
        """Each row's mean and deviation, for a year. A blank cell among others is 0.

        `counts` says whether the mean will be used.
        """
        period = table.dialect.demand_per or self.period
        if not period:
            table.faults.append(f"which period is each of {self}? Give it, as --demand-per month")
            table.check()
        moment = self.columns[0].says.moment
        scale = heading(moment.rest if moment else "").scale
        per_year = PER_YEAR[period] * scale
        if counts:
            table.account.note(
                f"demand: the mean of {count(self.length, period)}, times {per_year:g}"
            )
        demand: list[float | None] = []
        deviations: list[float | None] = []
        blanks, sold = 0, {}
        for row, *numbers in zip(table.rows, *map(table.numbers, self.columns), strict=True):
            label = quote(name) if (name := table.text(row, names)) else f"row {row[0]}"
            sold[label] = [place for place, number in enumerate(numbers) if number]
            given = [number for number in numbers if number is not None]
            demand.append(sum(given) * per_year / self.length if given else None)
            deviation = yearly_deviation(given, self.length, period) if given else None
            deviations.append(deviation and deviation * scale)
            blanks += len(numbers) - len(given) if given else 0
        if counts:
            doubt_lifetimes(table.account, sold, len(self.columns))
        if blanks:
            table.account.doubt(f"{count(blanks, 'blank cell')} under {self} counted as 0")
        return demand, deviations


def find_series(table: Table, taken: Collection[int]) -> Series | None:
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
        if len(columns) > 1 and (rank := _rank(table, columns)) is not None
    ]
    return _series(table, min(ranked)[3]) if ranked else None


def _rank(table: Table, columns: list[Column]) -> int | None:
    """How surely these columns hold demand; None if they do not."""
    moment = columns[0].says.moment
    assert moment is not None
    rest = heading(moment.rest)
    if columns[0].says.currency or not any(
        is_number(c) for k in columns for c in table.sample(k, 3)
    ):
        return None
    if (match := table.form.match(rest.text)) and match.key == "demand":
        return match.rank
    # Headings that are only numbered may be anything, so there must be many.
    plain = rest.concepts <= PLAIN and (moment.period or len(columns) > 3)
    return 50 if plain else None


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
    return Series(kept, span.period, max(span.length * (span.period == "day"), len(kept)))

"""A history: a row for each day, week or sale."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from eoqdeap.files.cells.grid import as_text
from eoqdeap.files.headings.heading import heading
from eoqdeap.files.products.dates import moments_of
from eoqdeap.files.products.lifetimes import doubt_lifetimes
from eoqdeap.files.tables.table import Column, Table
from eoqdeap.files.values.dates import PER_YEAR, Moment
from eoqdeap.files.values.spans import period_place, span_of, yearly_deviation
from eoqdeap.text import count, quote


def period_named(column: Column) -> str:
    return column.says.period[1] if column.says.period else ""


def holds_dates(table: Table, column: Column) -> bool:
    sample = [heading(as_text(cell)).moment for cell in table.sample(column, 20)]
    counted = column.says.has("timed period")  # only then is a bare number a time
    return 2 * sum(bool(one and (one.period or counted)) for one in sample) > len(sample)


def time_columns(table: Table, listed: Sequence[Column]) -> list[Column]:
    """Those among the columns of dates that spell a row's time together."""
    by_period = {period_named(column): column for column in reversed(listed)}
    for column in listed:
        moment = heading("".join(map(as_text, table.sample(column, 1)))).moment
        if moment and moment.period and moment.place > 3000:  # it has its year
            return [column]
    for parts in map(str.split, ("year month day", "year week", "year month", "year quarter")):
        if set(parts) <= set(by_period):
            return [by_period[part] for part in parts]
    return list(listed[:1])


class History:
    """The rows' times. It is made before rows are filtered, since the span is the whole file's."""

    def __init__(self, table: Table, columns: Sequence[Column], outside: set[int]) -> None:
        """`columns` spell the time together, as year and month do. Rows `outside` do not count."""
        self.table, self.column = table, columns[-1]
        stated = period_named(self.column)
        rows = [row for row in table.rows if row[0] not in outside]
        texts, above = [], [""] * len(columns)
        for row in rows:  # a date may stand only in the first of its rows
            above = [table.text(row, c) or text for c, text in zip(columns, above, strict=True)]
            texts.append(" ".join(above).strip())
        known = moments_of(table, texts, f"column {self.column}", stated)
        periods = [moment.period for moment in known.values()]
        period = max(sorted(set(periods)), key=periods.count, default="")
        self._moments: dict[int, Moment] = {}
        for row, text in zip(rows, texts, strict=True):
            if text in known and known[text].period == period:
                self._moments[row[0]] = known[text]
            else:
                table.fault(row, self.column, f"expected a date like the others, got {quote(text)}")
        table.check()
        # "Day" and "Year" head plain dates as well.
        longer = stated if stated not in ("day", "year") else ""
        self.span = span_of(set(self._moments.values()), table.dialect.demand_per or longer)

    def latest(self, names: Sequence[str], values: Sequence[Any]) -> dict[str, int]:
        """For each product, the place of the latest row that has a value."""
        moments, rows = self._moments, self.table.rows
        places = [place for place, value in enumerate(values) if value is not None]
        if moments[rows[0][0]].place > moments[rows[-1][0]].place:
            places.reverse()  # newest first, so also within a day
        places.sort(key=lambda place: moments[rows[place][0]].place)
        return {names[place]: place for place in places}

    def demand(
        self, names: Sequence[str], amounts: Sequence[float | None], column: Column
    ) -> Mapping[str, float]:
        """Each product's mean, for a year."""
        table, span = self.table, self.span
        sums: dict[str, float] = dict.fromkeys(names, 0.0)
        rows: dict[str, int] = defaultdict(int)
        for name, amount in zip(names, amounts, strict=True):
            if amount is not None:
                sums[name], rows[name] = sums[name] + amount, rows[name] + 1
        if any(amounts) and not any(amount > 0 for amount in filter(None, amounts)):
            table.account.doubt(f"{column} is never above 0, so it is read as stock going out")
            sums = {name: abs(total) for name, total in sums.items()}
        period, stated = self.periods(column)
        if not period:
            table.faults.append(f"which period does {self.column} count? Give --demand-per")
            table.check()
        if stated != period:
            # Each row holds a rate, and not what was used since the row before.
            table.account.note(f"demand: the mean of a product's rows, times {PER_YEAR[stated]}")
            return {name: sums[name] * PER_YEAR[stated] / (rows[name] or 1) for name in sums}
        table.account.note(
            f"demand: the mean of {count(span.length, period)}, times {PER_YEAR[period]}; "
            f"a {period} without a row is 0, and other values are the latest"
        )
        by_period = self._by_period(names, amounts).items()
        sold = {quote(name): [at for at in own if own[at]] for name, own in by_period}
        doubt_lifetimes(table.account, sold, span.length)
        return {name: total * PER_YEAR[period] / span.length for name, total in sums.items()}

    def periods(self, demand: Column) -> tuple[str, str]:
        """That of the rows, and the one for which they state the demand."""
        told = self.table.dialect.demand_per
        stated = "" if told else period_named(demand)
        period = self.span.period or told or stated
        return period, stated or period

    def deviations(
        self, names: Sequence[str], amounts: Sequence[float | None], column: Column
    ) -> Mapping[str, float]:
        """Of each product's demand in a year, unless the rows hold rates."""
        period, stated = self.periods(column)
        if stated != period:
            return {}
        sums = self._by_period(names, amounts)
        found = {n: yearly_deviation(s.values(), self.span.length, period) for n, s in sums.items()}
        return {name: deviation for name, deviation in found.items() if deviation is not None}

    def _by_period(
        self, names: Sequence[str], amounts: Sequence[float | None]
    ) -> Mapping[str, Mapping[int, float]]:
        """Each product's sums, in periods that are counted from 0."""
        moments = set(self._moments.values())
        first = min(moment.place for moment in moments)
        places = {
            m: period_place(m.place, first, self.span.period) if m.period == "day" else m.place
            for m in moments
        }
        start = min(places.values())
        sums: dict[str, dict[int, float]] = defaultdict(lambda: defaultdict(float))
        for row, name, amount in zip(self.table.rows, names, amounts, strict=True):
            if amount is not None:
                sums[name][places[self._moments[row[0]]] - start] += amount
        return sums

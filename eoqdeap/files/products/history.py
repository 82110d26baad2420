"""A history: a row for each day, week or sale."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any, TypeVar

import numpy as np

from eoqdeap import limits
from eoqdeap.files.cells.grid import as_text
from eoqdeap.files.headings.heading import heading
from eoqdeap.files.products.periods import SURE, Lifetimes, finished
from eoqdeap.files.tables.dates import moments_of
from eoqdeap.files.tables.table import Column, Table
from eoqdeap.files.values.dates import DATE_ORDERS, PER_YEAR, Moment, month_and_day
from eoqdeap.files.values.spans import first_day_of, places_of, span_of, yearly_deviation
from eoqdeap.forecasting.sales import Timeline
from eoqdeap.text import count, quote

Name = TypeVar("Name")
Values = Sequence[float | None]
ByPeriod = Mapping[str, Mapping[int, float]]
NEARLY_ALL = 0.9


def period_named(column: Column) -> str:
    return column.says.period[1] if column.says.period else ""


def holds_dates(table: Table, column: Column) -> bool:
    texts = list(map(as_text, table.sample(column, 20)))
    counted = column.says.has("timed period")  # only then is a bare number a time
    moments = (heading(text).moment for text in texts)
    dates = sum(bool(one and (one.period or counted)) for one in moments)
    return 2 * max(dates, sum("-" in text and _lacks_year(text) for text in texts)) > len(texts)


def _lacks_year(text: str) -> bool:
    return any(month_and_day(text, order) for order in DATE_ORDERS)


def time_columns(table: Table, listed: Sequence[Column]) -> list[Column]:
    """Those among the columns of dates that spell a row's time together."""
    by_period = {period_named(column): column for column in reversed(listed)}
    for column in listed:
        first = "".join(map(as_text, table.sample(column, 1)))
        moment, named = heading(first).moment, period_named(column)
        if _lacks_year(first) and any(map(str.isalpha, first)) and named != "month":
            return [by_period["year"], column] if "year" in by_period else [column]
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
        self.moments = set(self._moments.values())
        self.span = span_of(self.moments, table.dialect.demand_per or longer)

    def latest(self, names: Sequence[Name], values: Sequence[Any]) -> dict[Name, int]:
        """For each product, the place of the latest row that has a value."""
        moments, rows = self._moments, self.table.rows
        places = [place for place, value in enumerate(values) if value is not None]
        if rows and moments[rows[0][0]].place > moments[rows[-1][0]].place:
            places.reverse()  # newest first, so also within a day
        places.sort(key=lambda place: moments[rows[place][0]].place)
        return {names[place]: place for place in places}

    def at_the_end(self, names: Sequence[object]) -> list[bool]:
        """For each row, whether no row with its name is later."""
        places = [self._moments[number].place for number, _ in self.table.rows]
        last = {name: places[row] for name, row in self.latest(names, names).items()}
        return [place == last[name] for name, place in zip(names, places, strict=True)]

    def demand(
        self, names: Sequence[str], amounts: Values, column: Column, days_out: Values = ()
    ) -> tuple[dict[str, float], dict[str, float], Timeline | None]:
        """Each product's mean and deviation, for a year; and the sales that they come from.

        Its days out of stock do not count.
        """
        table = self.table
        period, stated = self.periods(column)
        if not period:
            table.faults.append(f"which period does {self.column} count? Give --demand-per")
            table.check()
        sign = 1
        if any(amounts) and not any(amount > 0 for amount in filter(None, amounts)):
            table.account.doubt(f"{column} is never above 0, so it is read as stock going out")
            sign = -1
        if stated != period:
            # Each row holds a rate, and not what was used since the row before.
            table.account.note(f"demand: the mean of a product's rows, times {PER_YEAR[stated]}")
            rates: dict[str, list[float]] = {name: [] for name in names}
            for name, amount in zip(names, amounts, strict=True):
                rates[name] += [] if amount is None else [sign * amount]
            means = {n: sum(r) * PER_YEAR[stated] / (len(r) or 1) for n, r in rates.items()}
            return means, {}, None
        sales, length = self.by_period(names, amounts, column)
        mean = f"the mean of {count(length, period)}, times {PER_YEAR[period]}; "
        if not table.is_forecast:
            table.account.note(
                f"demand: {'' if table.dialect.forecast else mean}"
                f"a {period} without a row has no sales; other columns give their latest value"
            )
        missed = self._missed(names, days_out, sales, period)
        corrects = not column.says.has("forecast") and table.dialect.applies("new-products")
        lifetimes = Lifetimes(table.account, length, period, corrects=corrects)
        means, deviations = dict.fromkeys(names, 0.0), {}
        for name, own in sales.items():
            out = {at: share for at, share in missed.get(name, {}).items() if at < length}
            start = lifetimes.start(name, [at for at in own if own[at]], out)
            sold = {at: amount for at, amount in own.items() if at < length}
            if (in_stock := length - start - sum(out.values())) > 0:
                means[name] = sign * sum(sold.values()) * PER_YEAR[period] / in_stock + 0.0
            # A period that was mostly out of stock says little of the spread.
            lost = {at for at, share in out.items() if share > 0.5}
            sample = [
                sold[at] / (1 - out.get(at, 0)) for at in sold if at >= start and at not in lost
            ]
            if (spread := yearly_deviation(sample, length - start - len(lost), period)) is not None:
                deviations[name] = spread
        if not table.dialect.forecast:
            lifetimes.tell()
        return means, deviations, self.timeline(sales, length, period, missed, sign)

    def timeline(
        self, sales: ByPeriod, length: int, period: str, missed: ByPeriod, sign: int = 1
    ) -> Timeline:
        names = list({**sales, **missed})
        parts = [by_name.get(name, {}) for by_name in (sales, missed) for name in names]
        owners = np.repeat(np.arange(len(parts)), list(map(len, parts)))
        places = np.fromiter(chain.from_iterable(parts), np.intp)
        values = np.fromiter(chain.from_iterable(part.values() for part in parts), float)
        is_sale = owners < len(names)
        return Timeline(
            names, period, PER_YEAR[period], length, first_day_of(self.moments),
            owners - len(names) * ~is_sale, places, sign * values * is_sale,
            values * ~is_sale if missed else None,
        )  # fmt: skip

    def periods(self, demand: Column) -> tuple[str, str]:
        """That of the rows, and the one for which they state the demand."""
        told = self.table.dialect.demand_per
        stated = "" if told else period_named(demand)
        period = self.span.period or told or stated
        return period, stated or period

    def by_period(
        self, names: Sequence[str], amounts: Values, column: Column
    ) -> tuple[ByPeriod, int]:
        """Each product's sums, in periods counted from 0; and how many of those are finished."""
        places, today = places_of(self.moments, self.span.period)
        sums: dict[str, dict[int, float]] = defaultdict(lambda: defaultdict(float))
        totals: dict[int, float] = defaultdict(float)
        for row, name, amount in zip(self.table.rows, names, amounts, strict=True):
            if amount is not None:
                place = places[self._moments[row[0]]]
                sums[name][place] += amount
                totals[place] += amount
        length = self.span.length
        if not column.says.has("forecast") and length < limits.ROWS:
            each = [totals.get(place, 0.0) for place in range(length)]
            length = finished(self.table.account, each, self.periods(column)[0], today)
        return sums, length

    def empty_days(self, names: Sequence[str], amounts: Values, stock: Values) -> Values:
        """In a daily record, 1 for each day that began and ended without stock.

        That is only for a product whose sales stop on those days, beyond chance.
        """
        days = [self._moments[number].place for number, _ in self.table.rows]
        rows = list(zip(zip(names, days, strict=True), amounts, stock, strict=True))
        sold = {day for day, amount, _ in rows if amount}
        counted = {day for day, _, units in rows if units is not None}
        bare = counted - {day for day, _, units in rows if units and units > 0}
        empty = {(name, day) for name, day in bare if (name, day - 1) in bare}
        every, selling, out = (Counter(name for name, _ in its) for its in (counted, sold, empty))
        stops = {n for n in out if (1 - min(selling[n] / (every[n] - out[n]), 1)) ** out[n] < SURE}
        stops -= {name for name, _ in empty & sold}
        return [float(n in stops and (n, day) in empty) for n, day in zip(names, days, strict=True)]

    def _missed(
        self, names: Sequence[str], days_out: Values, sales: ByPeriod, period: str
    ) -> ByPeriod:
        """The share of each period in which a product was out of stock."""
        if not any(days_out):
            return {}
        places, _ = places_of(self.moments, self.span.period)
        missed: dict[str, dict[int, float]] = defaultdict(dict)
        for row, name, days in zip(self.table.rows, names, days_out, strict=True):
            if days and days > 0:
                place = places[self._moments[row[0]]]
                share = min(days * PER_YEAR[period] / PER_YEAR["day"], 1)
                if (
                    share > NEARLY_ALL
                ):  # February is short; and on the day that it sold out, it sold
                    share = NEARLY_ALL * (days > 1) if sales.get(name, {}).get(place) else 1
                missed[name] |= {place: share} if share else {}
        self.table.account.doubt_about(
            [name for name in missed if missed[name]],
            "the demand is the mean over the days with stock, for ",
            flag="",
        )
        return missed

"""What the reader keeps of the sales, beside their means."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from itertools import islice
from typing import NamedTuple

import numpy as np

from eoqdeap.core.arrays import Floats, Places
from eoqdeap.model.edges import DAYS_PER_YEAR

DAYS_IN_WEEK = 7
MOST_YEARS = 8  # older sales say little of today's, and a stray date may be centuries back


class Sales(NamedTuple):
    """A row for each period, and a column for each product."""

    units: Floats  # never below 0
    in_stock: Floats  # the share of the period in which the product could be sold
    period_days: float

    @property
    def cycle(self) -> int:
        """The periods in a year."""
        return round(DAYS_PER_YEAR / self.period_days)


@dataclass(frozen=True)
class Timeline:
    """Units by product and period. Most are 0 in a daily record, so only entries are kept."""

    names: Sequence[str]
    period: str
    per_year: int
    length: int
    first_day: date | None  # None if the periods have no year
    owners: Places  # of each entry, among the names
    places: Places  # its period
    units: Floats
    days_out: Floats | None = None  # as a share of its period
    unrecorded: Collection[int] = ()  # periods that the table leaves out

    @property
    def period_days(self) -> float:
        return DAYS_PER_YEAR / self.per_year

    @property
    def planning_period(self) -> str:
        """Days are summed to weeks, which also removes the pattern of the weekdays."""
        return "week" if self.period == "day" else self.period

    @property
    def width(self) -> int:
        """Its own periods in a planning period."""
        return DAYS_IN_WEEK if self.period == "day" else 1

    @property
    def selling(self) -> list[str]:
        """The products with any units."""
        return [self.names[owner] for owner in np.unique(self.owners[self.units > 0])]

    def day_of(self, place: int) -> date | None:
        """The first day of this period."""
        if (first := self.first_day) is None:
            return None
        if self.per_year > 12:
            return first + timedelta(place * round(self.period_days))
        year, month = divmod(12 * first.year + first.month - 1 + place * 12 // self.per_year, 12)
        return date(year, month + 1, 1)

    def largest(self, names: Collection[str], count: int) -> list[str]:
        """Those of these products that have sold the most units."""
        volumes = np.bincount(self.owners, np.nan_to_num(self.units), len(self.names))
        ranked = (self.names[place] for place in np.argsort(-volumes) if volumes[place] > 0)
        return list(islice(filter(names.__contains__, ranked), count))

    def until(self, length: int) -> "Timeline":
        """Its first periods, with no trace of the later ones."""
        known = self.places < length
        return replace(
            self, length=length, owners=self.owners[known], places=self.places[known],
            units=self.units[known],
            days_out=None if self.days_out is None else self.days_out[known],
        )  # fmt: skip

    def sales(self, names: Sequence[str], *, width: int = 0) -> Sales:
        """Of these products, in planning periods, or in sums of `width` periods up to its end."""
        width, count = width or self.width, len(names)
        rows = min(self.length, MOST_YEARS * self.per_year) // width
        start = self.length - rows * width
        wanted = {name: column for column, name in enumerate(names)}
        columns = np.array([wanted.get(name, -1) for name in self.names], np.intp)[self.owners]
        kept = (columns >= 0) & (self.places >= start) & (self.places < self.length)
        cells = (self.places[kept] - start) // width * count + columns[kept]

        def summed(values: Floats) -> Floats:
            return np.bincount(cells, values[kept], rows * count).astype(float).reshape(rows, count)

        in_stock = np.ones((rows, count))
        if self.days_out is not None:
            in_stock = np.maximum(in_stock - summed(self.days_out) / width, 0)
        in_stock[[place - start for place in self.unrecorded if start <= place < self.length]] = 0
        return Sales(_net_of_returns(summed(self.units)), in_stock, self.period_days * width)


def _net_of_returns(units: Floats) -> Floats:
    """Returns beyond a period's own sales cancel the latest sales before them."""
    returned = (units < 0).any(axis=0)
    totals = np.minimum.accumulate(units[:, returned].cumsum(axis=0)[::-1])[::-1]
    units[:, returned] = np.diff(np.maximum(totals, 0), axis=0, prepend=0)
    return units


@dataclass(frozen=True)
class SalesRecord:
    """All that a forecast rests on."""

    sold: Timeline | None
    groups: Mapping[str, str] = field(default_factory=dict)  # products in one share a season
    finds_launches: bool = True
    # What the planner has stated: forecasts by period, forecasts for a year, and deviations.
    own_forecast: Timeline | None = None
    own_demands: Mapping[str, float] = field(default_factory=dict)
    own_deviations: Collection[str] = ()

    def until(self, length: int) -> "SalesRecord":
        """What was known after so many periods. The planner's figures are today's, so they go."""
        assert self.sold is not None
        return SalesRecord(self.sold.until(length), self.groups, self.finds_launches)

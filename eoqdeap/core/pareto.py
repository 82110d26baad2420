"""Sets of points, with a row for each plan and a column for each objective. All are minimised."""

from typing import NamedTuple, Self

import moocore
import numpy as np

from eoqdeap.core.arrays import Floats, Places

BEYOND = 0.1  # of each range: how far the hypervolume's reference point lies past the worst
STRAIGHT = 1e-3  # of the ranges: a front that bends less has no knee
KEPT_BITS = 42  # of a value; sums that differ only in the others differ by rounding


def nondominated(points: Floats) -> Places:
    """The rows that no other beats, by their first objective. Of equal ones, the first."""
    if not len(points):
        return np.zeros(0, np.intp)
    fractions, exponents = np.frexp(points)
    rounded = np.ldexp(np.round(np.ldexp(fractions, KEPT_BITS)), exponents - KEPT_BITS)
    order = np.lexsort(rounded.T[::-1])
    rows = order[np.append(True, np.diff(rounded[order], axis=0).any(axis=1))]
    return rows[moocore.is_nondominated(rounded[rows])]  # type: ignore[no-any-return]


class Scale(NamedTuple):
    """Puts a front's best value of each objective at 0, and its worst at 1."""

    ideal: Floats
    ranges: Floats

    @classmethod
    def of(cls, front: Floats) -> Self:
        """An objective in which the front does not vary has its own size as its range, or 1."""
        ideal, ranges = front.min(axis=0), np.ptp(front, axis=0)
        return cls(ideal, np.where(ranges > 1e-12 * abs(ideal), ranges, abs(ideal) + (ideal == 0)))

    @property
    def reference(self) -> Floats:
        return self.ideal + (1 + BEYOND) * self.ranges

    def __call__(self, points: Floats) -> Floats:
        return (points - self.ideal) / self.ranges

    def hypervolume(self, points: Floats) -> float:
        """Of the scaled points, so at most 1.1 to the power of the number of objectives."""
        corner = np.full(len(self.ideal), 1 + BEYOND)
        return float(moocore.hypervolume(self(points), ref=corner)) if len(points) else 0.0


def knee(front: Floats) -> int | None:
    """The point with the least sum of scaled objectives, unless that is best in one of them.

    With two, it lies furthest below the line between the ends.
    """
    scaled = Scale.of(front)(front)
    sums = scaled.sum(axis=1)
    place, ends = int(sums.argmin()), scaled.argmin(axis=0)
    return place if sums[place] < sums[ends].min() - STRAIGHT else None

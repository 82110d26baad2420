"""The front of two objectives: search the hole between two neighbours that may hide the most.

Weights at right angles to their chord find a point below it, if there is one, and need no further
limit. Failing that, a ceiling on the second objective halves the hole, or shows that it is empty.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import moocore
import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.core.pareto import Scale
from eoqdeap.exact.fronts.inquiry import Cut, Inquiry, Point

SLICES, ROUGH = 256, 32  # of a hole: for the bound on its area, and to choose the largest
SLIGHT = 0.05  # of the chord's weight on the second objective
FIRST = np.array([1.0, 0.0])


@dataclass
class Hole:
    """Between two neighbours. The left one is better in the first objective."""

    left: Point
    right: Point
    floor: float  # no point within it has a second objective as low as this
    top: float  # nor would one above this differ from the left one
    area: float = 0.0
    has_chord_left: bool = True
    is_occupied: bool = False
    is_abandoned: bool = False  # since a proof ran out of time

    @property
    def is_open(self) -> bool:
        return self.floor < self.top


class PairSearch:
    def __init__(self, inquiry: Inquiry) -> None:
        self._inquiry = inquiry
        self.points: list[Point] = []
        self._holes: dict[tuple[Point, Point], Hole] = {}
        self._floors: dict[Point, float] = {}  # of the hole to its left

    def run(self) -> bool:
        """Returns whether the points are the whole front."""
        inquiry = self._inquiry
        for end in inquiry.ends():
            self._add(end)
        # One point too many shows that the front is larger.
        while len(self.points) <= inquiry.most and inquiry.seconds_left > 0:
            if not (holes := [h for h in self._holes.values() if h.is_open and not h.is_abandoned]):
                break
            self._search(hole := max(holes, key=lambda hole: hole.area))
            if (hole.left, hole.right) in self._holes:
                self._measure(hole)
        if len(self.points) > inquiry.most:
            values = self._values
            gains = moocore.hv_contributions(values, ref=Scale.of(values).reference)
            del self.points[1 + gains[1:-1].argmin()]
            return False
        is_open = any(hole.is_open for hole in self._holes.values())
        return not (is_open or any(point.held_open for point in self.points))

    @property
    def _values(self) -> Floats:
        return np.array([point.values for point in self.points])

    def _search(self, hole: Hole) -> None:
        left, right = hole.left, hole.right
        width, height = abs(right.values - left.values)
        if hole.has_chord_left:
            hole.has_chord_left = False
            guess = _between(left.prices, right.prices)
            point = self._inquiry.ask(weights := np.array([1, width / height]), prices=guess)
            # On a straight stretch every plan is as good, and one beside an end would add nothing.
            lead, steps = left.values - point.values, self._inquiry.least_steps(point.values)
            if weights @ lead > weights @ steps or 0.2 < lead[1] / height < 0.8:
                self._add(point)
            return
        # Once its lower half is empty, all of it may well be.
        asks_all = right in self._floors and not hole.is_occupied
        ceiling = hole.top if asks_all else min((hole.floor + left.values[1]) / 2, hole.top)
        ceilings = np.array([math.inf, ceiling])
        if not (asks_all or hole.is_occupied):  # where this finds a point, that needs no untying
            point = self._inquiry.ask(np.array([1, SLIGHT * width / height]), ceilings)
            if self._is_new(point) and point.values[0] < right.values[0]:
                self._add(point)
                return
        point = self._inquiry.ask(FIRST, ceilings)
        if self._is_new(point):
            if asks_all and point.values[1] > left.values[1] - height / 20:
                hole.is_occupied = True  # but a point so near the left one would add little
                return
            point = self._inquiry.untied(point, 0, np.array([width, height]), ceilings)
        if point.held_open:
            hole.is_abandoned = True
        elif self._is_new(point):
            self._floors[point] = ceiling
        else:
            hole.floor = self._floors[right] = ceiling
        self._add(point)

    def _is_new(self, point: Point) -> bool:
        return point in self._inquiry.joined(self.points, point)

    def _add(self, point: Point) -> None:
        self.points = self._inquiry.joined(self.points, point)
        self._inquiry.found = len(self.points)
        self._holes = {
            pair: self._holes.get(pair) or self._hole(*pair) for pair in pairwise(self.points)
        }

    def _hole(self, left: Point, right: Point) -> Hole:
        top = left.values[1] - self._inquiry.least_steps(left.values)[1]
        hole = Hole(left, right, self._floors.get(right, right.values[1]), top)
        hole.has_chord_left = left.is_supported and right.is_supported
        self._measure(hole)
        return hole

    def _measure(self, hole: Hole) -> None:
        span, (first, _) = (hole.floor, hole.left.values[1]), hole.right.values
        hole.area = _open_area(
            _on_first(self._inquiry.cuts), *span, first, hole.left.values[0], ROUGH
        )


def missed_area(front: Floats, cuts: list[Cut], reference: Floats) -> float:
    """A bound on what all plans together would add to the front's hypervolume."""
    lowest = max(c.bound for c in cuts if not c.weights[0] and np.isinf(c.ceilings).all())
    if lowest == -math.inf:
        return math.inf
    levels = [reference[1], *front[:, 1], min(lowest, front[-1, 1])]
    strips = zip(levels[1:], levels, [*front[:, 0], reference[0]], strict=False)
    rows = _on_first(cuts)
    return sum(_open_area(rows, *strip) for strip in strips)


def _on_first(cuts: list[Cut]) -> Floats:
    """Those that bound the first objective: both weights, the second's ceiling, and the bound."""
    weights, ceilings, bounds = map(np.array, zip(*cuts, strict=True))
    rows = np.column_stack([weights, ceilings[:, 1], bounds])
    return rows[(weights[:, 0] > 0) & (ceilings[:, 0] == math.inf)]  # type: ignore[no-any-return]


def _open_area(
    cuts: Floats,
    low: float,
    high: float,
    first: float,
    least: float = -math.inf,
    slices: int = SLICES,
) -> float:
    """What no cut rules out, left of `first` and between two levels of the second objective."""
    if high <= low:
        return 0.0
    of_first, of_second, ceilings, bounds = cuts.T[..., None]
    levels = np.union1d(np.linspace(low, high, slices), ceilings.clip(low, high))
    # Each slice counts with its top, where the cuts allow the most.
    lefts = np.where(levels[1:] <= ceilings, (bounds - of_second * levels[1:]) / of_first, least)
    return float(np.diff(levels) @ (first - lefts.max(axis=0)).clip(0, first - least))


def _between(one: Floats | None, other: Floats | None) -> Floats | None:
    return None if one is None or other is None or one.shape != other.shape else (one + other) / 2

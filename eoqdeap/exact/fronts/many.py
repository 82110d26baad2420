"""Points on the front of three or more objectives: the optima of evenly spread weighted sums."""

from collections.abc import Iterator
from itertools import count, product

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.core.pareto import Scale
from eoqdeap.exact.fronts.inquiry import TILT, Inquiry, Point

TRIES = 3  # weighted sums for each point that is wanted


def spread_points(inquiry: Inquiry) -> list[Point]:
    ends, points = inquiry.ends(), list[Point]()
    ranges = Scale.of(np.array([end.values for end in ends])).ranges

    def add(point: Point) -> None:
        points[:] = inquiry.joined(points, point)
        inquiry.found = len(points)

    for end in ends:
        add(end)
    for _, shares in zip(range(TRIES * inquiry.most), _directions(inquiry.count), strict=False):
        if len(points) >= inquiry.most or inquiry.seconds_left <= 0:
            break
        # No weight is 0, so that no plan can match the point in some and beat it in the rest.
        add(inquiry.ask((shares + 10 * TILT) * ranges[0] / ranges))
    return points


def _directions(objectives: int) -> Iterator[Floats]:
    """Shares that add up to 1, on ever finer grids. The next is the furthest from all before."""
    given = np.eye(objectives)
    for parts in (objectives * 2**level for level in count()):
        heads = (h for h in product(range(parts + 1), repeat=objectives - 1) if sum(h) <= parts)
        grid = np.array([(*head, parts - sum(head)) for head in heads]) / parts
        distances = np.full(len(grid), np.inf)
        for shares in given:
            distances = np.minimum(distances, np.linalg.norm(grid - shares, axis=1))
        while distances.max() > 1.5 / parts:
            yield (shares := grid[distances.argmax()])
            given = np.vstack([given, shares])
            distances = np.minimum(distances, np.linalg.norm(grid - shares, axis=1))

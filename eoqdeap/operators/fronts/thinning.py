"""Which points of a front to keep, if there is no room for all."""

import math

import numpy as np
from numpy.typing import NDArray

from eoqdeap.core.arrays import Floats, Places
from eoqdeap.core.jit import kernel
from eoqdeap.core.pareto import Scale
from eoqdeap.operators.fronts.ranking import distances_among


def thinned(front: Floats, size: int) -> Places:
    """Of a front that is sorted by its first objective. The best in each objective stays."""
    if len(front) <= size:
        return np.arange(len(front))
    if front.shape[1] == 2:
        return np.flatnonzero(_by_hypervolume(front, size))
    return least_crowded(front, distances_among(Scale.of(front)(front)), size)


def least_crowded(front: Floats, distances: Floats, size: int) -> Places:
    """SPEA2's truncation: of the nearest two, drop the one that is nearer to a third, and again."""
    spared = np.zeros(len(front), bool)
    spared[front.argmin(axis=0)[:size]] = True
    return np.flatnonzero(_by_neighbours(np.ascontiguousarray(distances), spared, size))


@kernel
def _by_hypervolume(front: Floats, size: int) -> NDArray[np.bool_]:
    """Drop the point that adds the least area, and again."""
    count = len(front)
    kept, areas = np.ones(count, np.bool_), np.full(count, math.inf)
    left, right = np.arange(count) - 1, np.arange(count) + 1
    for row in range(1, count - 1):
        areas[row] = _area(front, left[row], row, right[row])
    for _ in range(count - max(size, 2)):
        dropped = areas.argmin()
        kept[dropped], areas[dropped] = False, math.inf
        right[left[dropped]], left[right[dropped]] = right[dropped], left[dropped]
        for row in (left[dropped], right[dropped]):
            if 0 < row < count - 1:
                areas[row] = _area(front, left[row], row, right[row])
    return kept


@kernel
def _area(front: Floats, left: int, row: int, right: int) -> float:
    return float((front[right, 0] - front[row, 0]) * (front[left, 1] - front[row, 1]))


@kernel
def _by_neighbours(distances: Floats, spared: NDArray[np.bool_], size: int) -> NDArray[np.bool_]:
    count = len(distances)
    kept, nearest = np.ones(count, np.bool_), np.full((count, 2), math.inf)
    dropped = -1
    for _ in range(count - size):
        last, dropped = dropped, -1
        for row in range(count):
            if not kept[row] or spared[row]:
                continue
            if last < 0 or distances[row, last] <= nearest[row, 1]:
                nearest[row, 0], nearest[row, 1] = _two_nearest(distances, kept, row)
            own = nearest[row, 0], nearest[row, 1]
            if dropped < 0 or own < (nearest[dropped, 0], nearest[dropped, 1]):
                dropped = row
        kept[dropped] = False
    return kept


@kernel
def _two_nearest(distances: Floats, kept: NDArray[np.bool_], row: int) -> tuple[float, float]:
    first = second = math.inf
    for other in range(len(distances)):
        if kept[other] and other != row and distances[row, other] < second:
            first, second = min(first, distances[row, other]), max(first, distances[row, other])
    return first, second

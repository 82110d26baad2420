"""The lowest point of a plane over a box that other planes cut off, by the dual simplex method.

Row 0 of `planes` is the one to minimise, and the others must not be above 0. A row has a slope for
each direction, and then its value in the middle. The box spans -1 to 1 in each direction.
"""

import math
from typing import NamedTuple

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.core.jit import large_light_kernel, light_kernel
from eoqdeap.exact.forms import ROUNDING
from eoqdeap.exact.whole.blocks import Indices


class CutBox(NamedTuple):
    planes: Floats
    tableau: Floats
    basis: Indices
    point: Floats  # and then each cut's slack
    prices: Floats  # of the rows


def cut_box(size: int, cuts: int) -> CutBox:
    return CutBox(
        np.zeros((1 + cuts, size + 1)), np.zeros((1 + cuts, size + cuts)),
        np.zeros(1 + cuts, np.int64), np.zeros(size + cuts), np.zeros(1 + cuts),
    )  # fmt: skip


@large_light_kernel
def lowest_point(box: CutBox, rows: int) -> float:
    """A bound, which is infinite if the cuts leave nothing. Leaves the point and the prices."""
    planes, tableau, basis, point, _ = box
    size = planes.shape[1] - 1
    columns = size + rows - 1
    for column in range(size):
        point[column] = -np.sign(planes[0, column])
    for row in range(rows):
        value = planes[row, size]
        for column in range(columns):
            tableau[row, column] = (
                planes[row, column] if column < size else column == size + row - 1
            )
            value += planes[row, column] * point[column] if column < size else 0.0
        if row:
            basis[row], point[size + row - 1] = size + row - 1, -value
    for _ in range(3 * columns * (rows > 1)):
        leaving, outside = 0, 0.0
        for row in range(1, rows):
            value = point[basis[row]]
            beyond = value - min(max(value, -1.0), 1.0) if basis[row] < size else min(value, 0.0)
            if abs(beyond) > max(abs(outside), 1e-14):
                leaving, outside = row, beyond
        if not leaving:
            break
        entering = _entering(box, columns, leaving, outside)
        if entering < 0:
            if _priced(box, rows, leaving) > 0:
                return math.inf
            break
        _pivot(box, rows, leaving, entering, outside)
    return _priced(box, rows, 0)


@light_kernel
def _entering(box: CutBox, columns: int, leaving: int, outside: float) -> int:
    size, chosen, least = box.planes.shape[1] - 1, -1, math.inf
    for column in range(columns):
        rate, value = box.tableau[leaving, column], box.point[column]
        if abs(rate) > 1e-11 and column != box.basis[leaving]:
            rises = outside * rate > 0
            free = (value < 1 if rises else value > -1) if column < size else rises
            if free and abs(box.tableau[0, column] / rate) < least:
                chosen, least = column, abs(box.tableau[0, column] / rate)
    return chosen


@light_kernel
def _pivot(box: CutBox, rows: int, leaving: int, entering: int, outside: float) -> None:
    _, tableau, basis, point, _ = box
    size, pivot = box.planes.shape[1] - 1, tableau[leaving, entering]
    for row in range(1, rows):
        point[basis[row]] -= tableau[row, entering] * outside / pivot
    point[basis[leaving]] = np.sign(outside) if basis[leaving] < size else 0.0
    point[entering] += outside / pivot
    basis[leaving] = entering
    for column in range(size + rows - 1):
        tableau[leaving, column] /= pivot
    for row in range(rows):
        factor = tableau[row, entering] * (row != leaving)
        for column in range(size + rows - 1):
            tableau[row, column] -= factor * tableau[leaving, column]


@light_kernel
def _priced(box: CutBox, rows: int, source: int) -> float:
    """The bound at the prices in a row of the tableau. It holds however they were found."""
    planes, size = box.planes, box.planes.shape[1] - 1
    for row in range(rows):
        box.prices[row] = abs(box.tableau[source, size + row - 1]) if row else source == 0
    bound = 0.0
    for column in range(size + 1):
        total = magnitude = 0.0
        for row in range(rows):
            total += box.prices[row] * planes[row, column]
            magnitude += box.prices[row] * abs(planes[row, column])
        bound += (total if column == size else -abs(total)) - ROUNDING * magnitude
    return bound

"""The planes that make a whole model separable while its outer numbers stay within a box.

The centre's rests give way to planes below them. A plane's slope on a sum goes into the products'
terms, and its slopes on the shared decisions stay with the centre, which is one more product. Each
product chooses its own copies, but pays the centre for them, at about the rate at which they change
its cost and uses. In a true plan these payments cancel, so any rates give a valid bound. The right
ones leave an error that shrinks with the square of the box.
"""

import math
from typing import NamedTuple

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.exact.whole.boxes import Rows
from eoqdeap.exact.whole.cells import EMPTY, enclose_cell
from eoqdeap.exact.whole.decomposition import Decomposition
from eoqdeap.exact.whole.enclosure import HIGH, LOW, MIDDLE, RADIUS, SLOPES, TOO_WIDE, load_forms
from eoqdeap.limits import LARGEST_NUMBER

# Of a limit's size: what rounding may take, in the sums here and where the knapsack merges ties.
MARGIN = 4e-13
FAR = 1e40  # the end of a sum's range is no limit beyond this


class Planes(NamedTuple):
    """Below the cost's rest; and for each limit, below its rest or a positive multiple of that."""

    middle: Floats  # of the box
    values: Floats  # there; minus infinity where there is no plane
    slopes: Floats  # rests x outer numbers
    shares: Floats  # of each outer number in what each plane may fall short by

    def at(self, outer: Floats) -> Floats:
        return self.values + self.slopes @ (outer - self.middle)


class Linearised(NamedTuple):
    """The rows are the cost, the limits on all, and the top and the bottom of each sum's range."""

    rows: Rows
    centre: Floats  # rows x (a slope for each shared decision, and a constant)
    limits: Floats
    is_bounded: bool  # if not, the cost's rest has no plane


def planes_over(whole: Decomposition, outer: Floats) -> Planes | None:
    """None if a formula has a value nowhere in the box."""
    cells, size = whole.centre_cells, outer.shape[1]
    load_forms(whole.scaled_centre, 0, cells.scratch)
    cells.boxes[0] = outer
    enclose_cell(whole.scaled_centre, cells, 0)
    if cells.halves[0] == EMPTY:
        return None
    (forms, sizes), halves = np.split(cells.forms[0], 2), (outer[1] - outer[0]) / 2
    sizes = (sizes[:, [LOW]] + sizes[:, [HIGH]]) / 2
    forms = forms / np.where((sizes > 1 / FAR) & (sizes < FAR), sizes, 1.0)
    slopes, errors = forms[:, SLOPES : SLOPES + size], forms[:, SLOPES + size :]
    values = forms[:, MIDDLE] - errors.sum(axis=1)
    sloped = (forms[:, RADIUS] < TOO_WIDE) & (values >= forms[:, LOW])
    errors = errors + abs(slopes) * ~sloped[:, None]
    # A sum may have no bound yet. A plane across that is of no use, and its range goes first.
    endless = (errors + abs(slopes) > 0) & (halves > LARGEST_NUMBER)
    sloped &= ~endless.any(axis=1)
    errors = np.where(endless.any(axis=1, keepdims=True), endless, errors)
    return Planes(
        outer[0] + halves,
        np.where(sloped, values, np.where(forms[:, LOW] > -FAR, forms[:, LOW], -math.inf)),
        slopes * sloped[:, None] / np.where(halves > 0, halves, 1),
        errors / np.maximum(errors.sum(axis=1, keepdims=True), 1e-300),
    )


def linearised(
    whole: Decomposition, outer: Floats, planes: Planes, rates: Floats | None, typical: Floats
) -> Linearised:
    """`rates` has one for each product, row and copy. `typical` is a size for each limit's row."""
    shared, sums, first = whole.shared, len(whole.sums), len(planes.values)
    count = first + 2 * sums
    weights, slopes = np.zeros((count, first + sums)), np.zeros((count, outer.shape[1]))
    weights[:first, :first], slopes[:first] = np.eye(first), planes.slopes
    slopes[first:, shared:] = np.vstack([np.eye(sums), -np.eye(sums)])
    constants = planes.values - planes.slopes @ planes.middle
    constants = np.concatenate([constants, -outer[1, shared:], outer[0, shared:]])
    sizes = abs(constants)
    sizes[:first] += abs(planes.slopes) @ abs(planes.middle)
    sizes = np.where(
        (sizes[1:] > 1e-6 * np.minimum(typical, 1)) & (sizes[1:] < FAR), sizes[1:], typical
    )
    kept = constants > -FAR

    tilts = np.zeros((whole.size, count, whole.genes.shape[1] + 1))
    if rates is not None:
        middle, total = planes.middle[whole.copied], rates.sum(axis=0)
        tilts[:, :, whole.own : -1], tilts[:, :, -1] = -rates, rates @ middle
        slopes[:, whole.copied] += total
        constants -= total @ middle + 1e-15 * abs(rates).sum(axis=0) @ abs(middle)
    weights[:, first:] = slopes[:, shared:]
    centre = np.column_stack([slopes[:, :shared], constants])
    centre[1:, -1] += sizes  # the knapsack and the prices take their scales from the limits
    weights[~kept] = tilts[:, ~kept] = centre[~kept] = 0
    return Linearised(Rows(weights, tilts), centre, sizes * (1 + MARGIN), bool(kept[0]))

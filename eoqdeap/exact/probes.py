"""Bounds on partial plans, from a grid of prices around the best ones.

At any prices, a partial plan's value plus the most that the other products can save is a bound.
Prices away from the best are what rule out plans that stray from the limits. The bound is concave
in the prices, so a few steps uphill on the grid find about the best.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eoqdeap.core.arrays import Floats
from eoqdeap.core.jit import kernel
from eoqdeap.model.cost import COST

MOST_AXES = 7
# By their number: distances from the best prices, where 1 would use up the whole margin.
DISTANCES = {
    1: [0.4],
    2: [0.25, 0.7],
    3: [0.2, 0.5, 1.2],
    4: [0.15, 0.4, 1, 8],
    5: [0.12, 0.3, 0.7, 2, 30],
    7: [0.05, 0.15, 0.4, 1, 4, 30, 1e4],
    10: [0.01, 0.04, 0.12, 0.3, 0.6, 1.2, 3, 10, 100, 1e5],
}


class Grid(NamedTuple):
    weights: Floats  # of the cost and the uses, for each probe; the best prices are in the middle
    levels: int  # along each axis; the probe's number has a digit for each
    axes: int


def price_grid(
    options: Floats, owners: NDArray[np.int64], prices: Floats, margin: float, most: int
) -> Grid:
    """At most so many probes. `options` count from the first option of their product.

    Limits move together, as weight and money do. The axes are those along which they do not.
    """
    axes = min(len(prices), MOST_AXES)
    reach = max((n for n in DISTANCES if (2 * n + 1) ** axes <= most), default=1)
    steps = np.array([*(-d for d in reversed(DISTANCES[reach])), 0, *DISTANCES[reach]])
    uses = options[:, 1:]
    # As a gas at this temperature would, each product spreads over its options.
    excess = np.maximum(options[:, COST] + uses @ prices, 0)
    margin = max(min(margin, 4 * float(excess.mean()), 1e100), 1e-200)
    heat = margin / min(owners[-1] + 1, 10)
    chances = np.exp(-np.minimum(excess / heat, 6))
    chances /= np.bincount(owners, chances)[owners]
    spread = (uses.T * chances) @ uses
    sizes = np.sqrt(np.maximum(spread.diagonal(), 1e-200))
    variances, turns = np.linalg.eigh(spread / sizes / sizes[:, None])
    scales = np.sqrt(2 * margin * heat / np.maximum(variances[:axes], 1e-10))
    digits = np.indices([len(steps)] * axes).reshape(axes, len(steps) ** axes).T
    around = prices + steps[digits] @ (turns[:, :axes] * scales).T / sizes * (sizes > 1e-90)
    weights = np.ones((len(around), 1 + len(prices)))
    weights[:, 1:] = np.maximum(around, 0)
    return Grid(weights, len(steps), axes)


@kernel
def least_values(rows: Floats, owners: NDArray[np.int64], weights: Floats, least: Floats) -> Floats:
    """Fill `least` with the least value of each owner's rows, at each probe."""
    for row in range(len(rows)):
        for probe in range(len(weights)):
            value = weighted(rows, row, weights, probe)
            least[owners[row], probe] = min(least[owners[row], probe], value)
    return least


@kernel
def weighted(rows: Floats, row: int, weights: Floats, probe: int) -> float:
    value = 0.0
    for field in range(weights.shape[1]):
        value += weights[probe, field] * rows[row, field]
    return value


@kernel
def climb(
    rows: Floats, row: int, grid: Grid, caps: Floats, probe: int, enough: float
) -> tuple[float, int]:
    """By how much a row's value passes the cap of its best probe near this one, and that probe."""
    best = weighted(rows, row, grid.weights, probe) - caps[probe]
    axis, stride, unchanged = 0, 1, 0
    while unchanged < grid.axes and best < enough:
        level, before = probe // stride % grid.levels, probe
        for way in (1, -1):
            while 0 <= level + way < grid.levels:
                next_probe = probe + way * stride
                value = weighted(rows, row, grid.weights, next_probe) - caps[next_probe]
                if not value > best:
                    break
                best, probe, level = value, next_probe, level + way
            if probe != before:
                break
        unchanged = unchanged + 1 if probe == before else 1
        axis, stride = (axis + 1, stride * grid.levels) if axis + 1 < grid.axes else (0, 1)
    return best, probe

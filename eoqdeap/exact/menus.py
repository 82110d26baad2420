"""The options of each product that the knapsack chooses from, the best at given prices first."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from eoqdeap.core.arrays import Floats
from eoqdeap.exact.dominance import undominated
from eoqdeap.exact.findings import EVERY, Query
from eoqdeap.exact.pool import values
from eoqdeap.exact.separable import Separable
from eoqdeap.exact.state import Relaxed
from eoqdeap.exact.twins import thinned_for_twins
from eoqdeap.model.cost import COST

MOST_LISTED = 200_000  # options, in the hope that they can be thinned out


def full_menus(
    part: Separable,
    relaxed: Relaxed,
    watched: NDArray[np.bool_],
    margin: float,
    most: int,
) -> list[Floats] | None:
    """Every option within `margin` of its product's floor. None if there are more than `most`."""
    query = Query(EVERY, 1.0, relaxed.prices, watched.astype(float), 0.0)
    cutoffs = relaxed.floors + margin
    alike = part.size // len(np.unique(relaxed.floors))  # twins' menus may shrink by about as much
    findings = part.scan(query, cutoffs, min(most * alike, max(most, MOST_LISTED)) + 2 * part.size)
    if findings is None or (findings.floors < cutoffs).any():
        return None
    # One option will do for a product that uses no watched limit.
    menus = [
        tidy(findings.options[first:end], relaxed.prices, watched)
        if end > first
        else relaxed.options[index : index + 1]
        for index, (first, end) in enumerate(pairwise([0, *findings.counts.cumsum().tolist()]))
    ]
    # A first option may lie below its floor, if it stands for a whole cell.
    below = np.maximum(relaxed.floors - values(np.array([m[0] for m in menus]), relaxed.prices), 0)
    menus = thinned_for_twins(menus, relaxed.prices, watched, max(margin, 0.0) + below.sum())
    return menus if sum(map(len, menus)) <= most + 2 * part.size else None


def tidy(menu: Floats, prices: Floats, watched: NDArray[np.bool_]) -> Floats:
    if len(menu) > 1:
        menu = menu[undominated(menu[:, COST], menu[:, 1 + watched.nonzero()[0]])]
        menu = menu[values(menu, prices).argsort()]
    return menu

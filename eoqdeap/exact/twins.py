"""Products with the same menu, of which a best plan can give only nearly equal options.

If two twins' options can be swapped for two others that cost less and use no more, no best plan has
both. So a twin can stray from the best option only if all the others stray with it, and together
they soon pass the margin.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from eoqdeap.core.arrays import Floats
from eoqdeap.exact.orthants import cheapest_within
from eoqdeap.exact.pool import values
from eoqdeap.model.cost import COST

LEAST_TWINS = 4
MOST_PAIRS = 500_000  # of options, that are compared


def twin_groups(menus: list[Floats], places: Iterable[int]) -> list[list[int]]:
    """These places, grouped by their menus."""
    groups: dict[bytes, list[int]] = {}
    for place in places:
        groups.setdefault(menus[place].tobytes(), []).append(place)
    return list(groups.values())


def thinned_for_twins(
    menus: list[Floats], prices: Floats, watched: NDArray[np.bool_], margin: float
) -> list[Floats]:
    """Without the options that no best plan within the margin of the menus' first options has.

    Twins then have the very same menu, by which the knapsack knows them.
    """
    menus = list(menus)
    large = (place for place, menu in enumerate(menus) if len(menu) > 2)
    for group in twin_groups(menus, large):
        if len(group) >= LEAST_TWINS:
            menu = _thinned(menus[group[0]], len(group), prices, watched, margin)
            for place in group:
                menus[place] = menu
    return menus


def _thinned(
    menu: Floats, twins: int, prices: Floats, watched: NDArray[np.bool_], margin: float
) -> Floats:
    excess = values(menu, prices)
    excess -= excess[0]
    # Each twin must go with the best of the others, which is among the `needed`.
    needed = int((excess <= margin / (twins - 1)).sum())
    near = min(2 * needed + 8, len(menu))
    if near * len(menu) > MOST_PAIRS:
        return menu
    goes_with = _unbeaten(menu, watched, excess[:, None] + excess[:near] <= margin, needed)
    kept, before = np.ones(len(menu), bool), len(menu) + 1
    while kept.sum() < before:
        before = kept.sum()
        partners = np.where(goes_with & kept[:needed], excess[:needed], np.inf).min(axis=1)
        kept &= excess + (twins - 1) * partners <= margin
    kept[0] = True
    return menu[kept]


def companions(menu: Floats, watched: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Which pairs of options two twins can have in a best plan. Empty if there are too many."""
    if len(menu) ** 2 > 2 * MOST_PAIRS:
        return np.zeros((0, 0), bool)
    half = _unbeaten(menu, watched, np.tri(len(menu), dtype=bool), len(menu))
    return half | half.T


def _unbeaten(
    menu: Floats, watched: NDArray[np.bool_], is_pair: NDArray[np.bool_], columns: int
) -> NDArray[np.bool_]:
    """The first columns of `is_pair`, without the pairs that another of its pairs beats."""
    rows, (one, other) = menu[:, np.append(COST, 1 + watched.nonzero()[0])], is_pair.nonzero()
    pairs, rounding = rows[one] + rows[other], 1e-15 * abs(rows).max(axis=0)
    costs, uses, asked = pairs[:, COST], pairs[:, 1:], other < columns
    rooms, ceilings = uses[asked] + rounding[1:], costs[asked] - 100 * rounding[COST]
    beaters = cheapest_within(costs, uses, rooms, ceilings, any_will_do=True)
    unbeaten = np.zeros((len(menu), columns), bool)
    unbeaten[one[asked], other[asked]] = beaters < 0
    return unbeaten

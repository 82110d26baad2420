"""Close the gap that prices leave: better plans from above, and the knapsack from below."""

import math

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.exact.knapsack import pack_knapsack
from eoqdeap.exact.menus import full_menus
from eoqdeap.exact.pool import use_of
from eoqdeap.exact.separable import Separable
from eoqdeap.exact.state import Dual
from eoqdeap.model.cost import COST

FIRST_MARGIN = 1e-7  # as a share of the cost
OPTIONS_PER_STATE = 8


def pack_nearby(part: Separable, menus: list[Floats], dual: Dual, width: int) -> None:
    """Offer the best plan that the knapsack finds in these menus."""
    ceiling = part.search.ceiling
    plan, _ = pack_knapsack(part, menus, dual.best.prices, part.limits > 0, ceiling, width)
    if plan is not None:
        part.offer(plan)


def close_gap(part: Separable, dual: Dual, proven: float, width: int, *, persist: bool) -> float:
    """Raise the bound `proven` on this part, for as long as `width` states are enough.

    A plan costs the bound, plus its options' excess over their floors, plus the priced slack of
    the limits. So a plan within some margin of the bound has only options within that margin.
    With `persist`, a knapsack that overflows goes on, for what part of the margin it can prove.
    """
    search, relaxed = part.search, dual.best
    # A limit without a price is left out, which keeps the bound valid, until a plan breaks it.
    watched = relaxed.prices > 0
    unsure = max(0.0, float(relaxed.unsure.sum()))
    while proven < search.target and not search.out_of_time and part.is_worth_listing(dual, proven):
        growth = 4 if watched.sum() <= 2 else 2  # under more limits, states multiply much faster
        margin = max(
            growth * (proven + unsure - relaxed.bound),
            min(FIRST_MARGIN * search.scale, search.ceiling - relaxed.bound),
            1e-13 * search.scale,
        )
        if margin > 1e6 * search.scale and search.best is None:
            margin = math.inf  # still no plan: list everything, to prove that there is none
        ceiling = min(relaxed.bound + margin, search.target + 2 * unsure)
        most = OPTIONS_PER_STATE * width
        menus = full_menus(part, relaxed, watched, ceiling - relaxed.bound, most)
        if menus is None:
            break
        worthwhile = proven + unsure if persist else math.nextafter(ceiling, -math.inf)
        plan, complete_to = pack_knapsack(
            part, menus, relaxed.prices, watched, ceiling, width, worthwhile
        )
        reached, broken = complete_to, np.zeros_like(watched)
        if plan is not None:
            part.offer(plan)
            reached = min(reached, float(plan[:, COST].sum()))
            broken = (use_of(plan, len(watched)) > part.limits) & ~watched
        stuck = reached - unsure <= proven or complete_to < ceiling
        proven, watched = max(proven, reached - unsure), watched | broken
        if stuck and not broken.any():
            break
    return proven

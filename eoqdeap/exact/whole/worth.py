"""The last digits of the best plan, and what one more unit of each limit is worth there."""

import math

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.exact.dual import best_prices
from eoqdeap.exact.state import Search
from eoqdeap.exact.whole.decomposition import Decomposition
from eoqdeap.exact.whole.descent import Descent
from eoqdeap.exact.whole.part import WholePart

POLISHING_STEPS = 60
LEAST_SECONDS, MOST_SECONDS = 0.5, 10.0  # for the limits' worth, even if the search is out of time


def polish(whole: Decomposition, search: Search, prices: Floats) -> dict[str, float]:
    """Improve the search's plan, and return the worth of each limit.

    Where a real decision bears on a limit, that is its Lagrange multiplier. Otherwise the saving
    comes in steps, and it is their slope, with the shared decisions as they are. It is NaN if
    time runs out first.
    """
    assert search.best is not None
    worths = dict.fromkeys(whole.model.limits, 0.0)
    if whole.has_real_decisions:
        descent = Descent(
            whole, *_parts(whole, search.best), np.append(prices, np.zeros(len(worths)))
        )
        plan = descent.run(POLISHING_STEPS)
        # A plan right on its limits is worth a trifle more than one within their tolerance.
        trifle = (search.best_cost - search.target) / 200
        if plan is not None and (cost := whole.judge.cost(plan)) <= search.best_cost + trifle:
            search.best, search.best_cost = plan, cost
        names = [*whole.common_limits, *whole.own_limits * whole.size]
        for name, price in zip(names, descent.prices[~descent.is_tie][1:].tolist(), strict=True):
            worths[name] += price
    program, decisions = whole.program, whole.judge.machine.decisions.values()
    real = {node for node, its in enumerate(decisions) if whole.is_real[its.place].any()}
    stepped = [its.name for its in program.limits if not real & program.behind(its.used, its.limit)]
    return worths | _slopes(whole, search, search.best, stepped) if stepped else worths


def _parts(whole: Decomposition, plan: Floats) -> tuple[Floats, Floats]:
    """The products' own decisions, and the outer numbers."""
    own = plan[: whole.own * whole.size].reshape(whole.own, whole.size).T
    outer = np.append(plan[own.size :], np.zeros(len(whole.sums)))
    for _ in range(2):  # a product's formulas may have values only at the true sums
        outer[whole.shared :] = np.nan_to_num(whole.sums_of(own, outer), nan=1.0)
    return own, outer


def _slopes(
    whole: Decomposition, proof: Search, plan: Floats, names: list[str]
) -> dict[str, float]:
    """The prices of limits on all; and for others, what one unit saves at those prices."""
    search = Search(proof.gap, min(max(LEAST_SECONDS, proof.seconds_left), MOST_SECONDS))

    def tangent(extra: dict[str, float]) -> WholePart | None:
        loosened = Decomposition(whole.model, extra, may_unroll=False)
        part = WholePart.tangent(loosened, search, _parts(loosened, plan)[1])
        search.scale, search.best, search.best_cost = proof.scale, None, math.inf
        return part

    if (part := tangent({})) is None or (dual := best_prices(part)) is None:
        return dict.fromkeys(names, math.nan)
    prices = dual.best.prices
    slopes = dict(zip(part.limit_names, prices.tolist(), strict=False))
    for name in (name for name in names if name not in slopes and not search.out_of_time):
        if (looser := tangent({name: 1.0})) and (there := looser.relax(prices)):
            saving = dual.bound - there.bound
            slopes[name] = saving if saving > 10 * search.tolerance else 0.0
    return {name: math.nan if search.cut_short else slopes.get(name, math.nan) for name in names}

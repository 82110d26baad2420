"""The last digits of the best plan, and what one more unit of each limit is worth there."""

import math

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.exact.dual import best_prices
from eoqdeap.exact.state import Dual, Search
from eoqdeap.exact.whole.decomposition import Decomposition
from eoqdeap.exact.whole.descent import Descent
from eoqdeap.exact.whole.part import WholePart, explored
from eoqdeap.whole.program import Limit

POLISHING_STEPS = 60
STEP, WIDE_STEP = 0.02, 0.1  # of a limit: by how much it is loosened, where it has no price
LEAST_SECONDS, MOST_SECONDS = 0.5, 10.0  # for the limits' worth, even if the search is out of time


def polish(whole: Decomposition, search: Search, prices: Floats) -> dict[str, float]:
    """Improve the search's plan, and return each limit's Lagrange multiplier there.

    That is its worth, where a real decision bears on it.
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
    return worths


def stepped_worths(whole: Decomposition, search: Search) -> dict[str, float]:
    """Of the other limits: the slope of a saving that comes in steps. NaN if time runs out."""
    assert search.best is not None
    decisions = whole.judge.machine.decisions.values()
    real = {node for node, its in enumerate(decisions) if whole.is_real[its.place].any()}
    stepped = [
        its for its in whole.program.limits if not real & whole.program.behind(its.used, its.limit)
    ]
    return _slopes(whole, search, search.best, stepped) if stepped else {}


def _parts(whole: Decomposition, plan: Floats) -> tuple[Floats, Floats]:
    """The products' own decisions, and the outer numbers."""
    own = plan[: whole.own * whole.size].reshape(whole.own, whole.size).T
    outer = np.append(plan[own.size :], np.zeros(len(whole.sums)))
    for _ in range(2):  # a product's formulas may have values only at the true sums
        outer[whole.shared :] = np.nan_to_num(whole.sums_of(own, outer), nan=1.0)
    return own, outer


def _slopes(
    whole: Decomposition, proof: Search, plan: Floats, limits: list[Limit]
) -> dict[str, float]:
    """A limit's price, or else what it saves to loosen the limit a little, for each unit."""
    model, program, amounts = whole.model, whole.program, whole.judge.amounts(plan)
    search = Search(proof.gap, min(max(LEAST_SECONDS, proof.seconds_left), MOST_SECONDS))
    shared = set(range(len(model.layout.each), len(program.inputs)))

    def tangent(extra: dict[str, float]) -> WholePart | None:
        loosened = Decomposition(model, extra, may_unroll=False)
        part = WholePart.tangent(loosened, search, _parts(loosened, plan)[1])
        search.scale, search.best, search.best_cost = proof.scale, None, math.inf
        return part

    def slope(limit: Limit, dual: Dual, price: float | None) -> float:
        # A shared decision that is held as it is may hide all that the limit is worth.
        is_hidden = not price and not shared.isdisjoint(program.behind(limit.used, limit.limit))
        if price is not None and not is_hidden:
            return price
        step = (WIDE_STEP if is_hidden else STEP) * amounts[limit.name] or 1.0
        step = math.ceil(step) if limit.used in whole.whole_numbers else step
        saving = math.nan
        if is_hidden and not search.out_of_time:
            search.best, search.best_cost = plan, proof.best_cost
            bound = explored(Decomposition(model, {limit.name: step}), search).bound
            saving = proof.best_cost - search.best_cost if search.is_closed_by(bound) else math.nan
        elif not search.out_of_time and (looser := tangent({limit.name: step})):
            there = looser.relax(dual.best.prices)
            saving = dual.bound - there.bound if there else math.nan
        return 0.0 if saving <= proof.best_cost - proof.target else saving / step

    if (part := tangent({})) is None or (dual := best_prices(part)) is None:
        return {limit.name: math.nan for limit in limits}
    prices = dict(zip(part.limit_names, dual.best.prices.tolist(), strict=False))
    slopes = {limit.name: slope(limit, dual, prices.get(limit.name)) for limit in limits}
    return dict.fromkeys(slopes, math.nan) if search.cut_short else slopes

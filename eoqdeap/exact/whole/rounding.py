"""True plans near a mix."""

import math

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.exact.closing import pack_nearby
from eoqdeap.exact.menus import tidy
from eoqdeap.exact.pool import values
from eoqdeap.exact.state import Dual
from eoqdeap.exact.whole.descent import Descent
from eoqdeap.exact.whole.relaxation import Relaxation
from eoqdeap.model.cost import COST

DESCENT_STEPS = 12
FLEXIBLE_PRODUCTS = 24


def descend(part: Relaxation, shares: Floats, plans: Floats, prices: Floats) -> None:
    """By the real decisions. Each product starts from its average, if that is no worse."""
    whole, search, options = part.whole, part.search, plans[0]
    if len(shares) > 1 and part.has_real_options:
        averages = np.tensordot(shares, plans, 1)[:, None].copy()
        part.scanner.confine(part.rows, averages)
        is_better = values(averages[:, 0], prices) <= values(options, prices) + search.tolerance
        options = np.where(is_better[:, None], averages[:, 0], options)
    own, outer = part.decisions_in(options), part.outer_of(shares, plans)
    part.try_plan(whole.plan_of(own, outer))
    if whole.has_real_decisions:
        descent = Descent(whole, own, outer, prices)
        plan = descent.run(DESCENT_STEPS, search.best_cost, least_gain=10 * search.tolerance)
        if plan is not None:
            part.try_plan(plan)


def pack_pool(part: Relaxation, dual: Dual, width: int) -> None:
    """By the knapsack, among the pool's options for the least sure products."""
    prices, menus = dual.best.prices, list(dual.options[0, :, None])
    excess = values(dual.pool, prices) - values(dual.best.options, prices)[:, None]
    runners_up = np.where(excess > part.search.tolerance, excess, math.inf).min(axis=1)
    runners_up[(dual.options != dual.options[0]).any(axis=(0, 2))] = 0
    for index in np.argsort(runners_up, kind="stable")[:FLEXIBLE_PRODUCTS]:
        options = dual.pool[index]
        menus[index] = tidy(options[options[:, COST] < math.inf], prices, part.limits > 0)
    pack_nearby(part, menus, dual, width)

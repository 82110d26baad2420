"""The prices of the limits that give the highest lower bound.

This is column generation: a linear programme mixes the options seen so far to meet the limits,
and its prices bring up the next options. A box around the prices keeps them from swinging.
"""

import math

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.exact.pool import values
from eoqdeap.exact.separable import Separable
from eoqdeap.exact.simplex import Terms, cheapest_mix
from eoqdeap.exact.state import ROUNDING, Dual, Relaxed
from eoqdeap.remarks import activity

MOST_ROUNDS = 200
ROUGH = 0.01  # below the root, a bound may fall short by this share of the gap that is left


def best_prices(part: Separable, near: Dual | None = None) -> Dual | None:
    """Climb to the best prices, from those of a wider part if given. None if no plan fits."""
    search, limits = part.search, part.limits
    centre, reach = np.zeros(len(limits)), search.scale / 50 / part.sizes
    if near is not None:
        centre[: len(near.best.prices)] = near.best.prices
        reach = np.where(centre > 0, centre, reach / 10) / (4 * part.size)
    elif (guess := search.first_prices) is not None and len(guess) == len(limits):
        centre, reach = guess, np.where(guess > 0, guess / 20, reach / 10)
    pool = part.first_pool(near)
    asked = max(part.roughness(near.bound if near else -math.inf) / 3, search.tolerance)
    best = latest = part.relax(centre, tolerance=asked, pool=pool)
    if best is None or latest is None:
        return None
    prices = centre
    for rounds_left in range(MOST_ROUNDS, -1, -1):
        low, high = np.maximum(centre - reach, 0), centre + reach
        mix = cheapest_mix(pool, Terms(limits, part.sizes, low, high), prices)
        prices, overdrawn = mix.prices, (mix.slack < 0) & (mix.prices == high)
        roughness = part.roughness(mix.value)
        precision = max(3 * (search.tolerance + ROUNDING * float(prices @ limits)), roughness)
        if near is not None and search.best is not None:
            precision = max(precision, ROUGH * (search.target - mix.value))
        hopeless = near is not None and best.bound >= search.target
        if hopeless or search.out_of_time or not rounds_left:
            break
        fits = near is None and search.best is not None
        if overdrawn.any() and not fits and _cannot_fit(part, prices):
            return None
        held_back = (overdrawn | ((mix.slack > 0) & (prices == low) & (low > 0))) & (reach < 1e100)
        shortfall = mix.value - max(best.bound, _bound_but_for_hard_scans(part, latest, asked))
        if not held_back.any() and shortfall <= precision:
            break
        if near is None:
            activity.now = f"Proving: pricing the limits, round {MOST_ROUNDS - rounds_left + 1}"
        reach = np.where(held_back, 8 * reach, reach)
        asked = search.tolerance
        if roughness:  # while the prices are far off, a scan need not be precise either
            asked = max(precision, min(shortfall / 5, 1e-3 * search.scale)) / 3
        latest = part.relax(prices, tolerance=asked, pool=pool)
        if latest is None:
            return None
        best = latest if latest.bound > best.bound or best.bound == -math.inf else best
    return Dual(best.bound, best, mix.value, *mix.plans(pool), pool)


def _bound_but_for_hard_scans(part: Separable, latest: Relaxed, asked: float) -> float:
    """Other prices do not mend a scan that was cut short."""
    if latest.unsure.sum() <= 2 * asked:
        return -math.inf
    return float(values(latest.options, latest.prices).sum() - latest.prices @ part.limits)


def _cannot_fit(part: Separable, prices: Floats) -> bool:
    """Whether even the leanest options use more, at these prices, than the limits are worth."""
    lean = part.relax(prices, cost_weight=0.0, tolerance=1e-6 * float(prices @ part.limits))
    return lean is None or lean.bound > 0

"""Warnings about a product's demand keys, each with the test for it."""

import math
from collections.abc import Callable

from eoqdeap.model.demand import law_of
from eoqdeap.model.demand.fuzzy import is_fuzzy
from eoqdeap.model.demand.gamma import Gamma
from eoqdeap.model.demand.normal import DEVIATIONS, Normal, covered_spread
from eoqdeap.model.demand.steady import Steady
from eoqdeap.model.edges import DAYS_PER_YEAR, order_within, tolerance
from eoqdeap.model.product import Product

FEWEST_FOR_NORMAL = 10  # units in a lead time
LUMPIEST_FOR_NORMAL = 0.5  # the deviation, as a share of the mean


def _has_target(product: Product) -> bool:
    return bool(product.service_level or product.fill_rate)


def _is_certain(product: Product) -> bool:
    return law_of(product) is Steady and not is_fuzzy(product)


def _is_slow_or_lumpy(product: Product) -> bool:
    if law_of(product) is not Normal:
        return False
    mean = product.kind.covered_demand
    return mean < FEWEST_FOR_NORMAL or covered_spread(product) > LUMPIEST_FOR_NORMAL * mean


def _overshoots(product: Product) -> bool:
    """The formulas of stock that is watched all the time take units to sell one by one."""
    is_lumpy = (product.demand_sd or 0) ** 2 > product.demand
    return law_of(product) is Gamma and is_lumpy and not product.review_days


def _outlasts_shelf_life(product: Product) -> bool:
    if product.shelf_life_days is None:
        return False
    sold = product.shelf_life_days / DAYS_PER_YEAR * product.demand
    return product.smallest_order > order_within(sold, product.good_fraction)


def _outsells_a_line(product: Product) -> bool:
    if (most := product.largest_line) is None:
        return False
    sold = product.demand * (product.review_days or 0) / DAYS_PER_YEAR
    return sold - tolerance(sold) > product.good_fraction * most


DOUBTS: dict[str, Callable[[Product], bool]] = {
    "demand varies, but is planned as steady, with no safety stock; give a target, as with "
    "--service-level 95%, or a backorder cost": lambda product: (
        bool(covered_spread(product)) and not product.is_random
    ),
    "a service target has no effect without --lead-time-days": lambda product: (
        _has_target(product) and product.lead_time_days is None and product.is_steady
    ),
    "a service target has no effect, since nothing varies; give --demand-sd, --lead-time-sd-days "
    "or --demand-distribution poisson": lambda product: (
        _has_target(product)
        and bool(product.lead_time_days or product.review_days)
        and _is_certain(product)
    ),
    "a service target has no effect on demand that decays or is fuzzy": lambda product: (
        _has_target(product) and not (_is_certain(product) or product.is_random)
    ),
    'demand_distribution "gamma" has no effect without demand_sd': lambda product: (
        product.demand_distribution == "gamma" and not any(map(vars(product).get, DEVIATIONS))
    ),
    "a service target is below 50%": lambda product: any(
        0 < (target or 0) < 0.5 for target in (product.service_level, product.fill_rate)
    ),
    "normal demand is a rough fit for slow or lumpy sellers, whose service may be below the "
    'figure shown; put "gamma" in a column demand_distribution, or "poisson" where sales come '
    "one at a time": (_is_slow_or_lumpy),
    "service will be below the figure shown, since a sale of many units can take the stock far "
    "below the reorder point; to allow for that, say how often you order, "
    "as in --review-days 7": _overshoots,
    "no stock serves 100% of random demand, so it is held for 99.9999999999%": lambda product: (
        product.is_random and 1 in (product.service_level, product.fill_rate)
    ),
    "only one of demand_low and demand_high is given, so the other is demand": lambda product: (
        (product.demand_low is None) != (product.demand_high is None)
    ),
    "on_hand without lead_time_days: deliveries are taken to be immediate": lambda product: (
        product.on_hand is not None and product.lead_time_days is None
    ),
    "on_order without on_hand has no effect": lambda product: (
        bool(product.on_order) and product.on_hand is None
    ),
    "disposal_cost without decay_rate has no effect": lambda product: (
        bool(product.disposal_cost) and product.decay_rate is None
    ),
    "decay_rate is 200% a year or more (5% is 0.05)": lambda product: (
        (product.decay_rate or 0) >= 2
    ),
    "even the smallest order outlasts shelf_life_days": _outlasts_shelf_life,
}

# The plan limits each lot, but a line holds as many lots as have sold since the last order day.
INTERVAL_DOUBTS: dict[str, Callable[[Product], bool]] = {
    "stock must last from one order day to the next, which is longer than shelf_life_days": (
        lambda product: (product.review_days or 0) > (product.shelf_life_days or math.inf)
    ),
    "more is sold between order days than max_order allows, so stock will run out": (
        _outsells_a_line
    ),
}

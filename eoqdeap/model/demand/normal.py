"""Random demand under the (r, Q) policy, with its exact cost (Zipkin, 2000, chapter 6)."""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import ClassVar

from eoqdeap import limits
from eoqdeap.model.demand.steady import Steady
from eoqdeap.model.demand.targets import (
    MISSED_BY,
    NORMAL,
    deepest_filling,
    deepest_serving,
    shortage_chance,
    units_short,
)
from eoqdeap.model.edges import DAYS_PER_YEAR
from eoqdeap.model.keys import ProductKeys

DEVIATIONS = ("demand_sd", "lead_time_sd_days")


def over_an_order(loss: str, span: str, power: int) -> str:
    """A law's `loss` at the reorder point, less that at one order above it, as a formula."""
    ends = (loss.format(at=at, span=span, power=power) for at in ("point", "top"))
    return f"({' - '.join(ends)})"


def continuous_review(loss: str) -> dict[str, str]:
    """The cycle of stock that is watched all the time, for a law with this `loss`."""
    return {
        **Steady.cycle,
        "point": "base_point - backorder",
        "top": "point + good",
        "short": f"max({over_an_order(loss, 'lead', 1)}, 0)",
        "waiting": f"max({over_an_order(loss, 'lead', 2)}, 0) / good",
        "stock": "max(peak - good / 2 + waiting, 0)",
    }


class Normal(Steady):
    law: ClassVar = NORMAL
    # Of the demand in a span of time, whose figures are attributes, as in `lead_demand`.
    loss: ClassVar = "normal_loss({at} - {span}_demand, {span}_spread, {power})"
    far_tail: ClassVar = 8  # deviations, past which more stock serves nobody
    # Counted from the mean, the two points keep their digits however large that is.
    cycle: ClassVar[Mapping[str, str]] = continuous_review(
        "normal_loss({at}, {span}_spread, {power})"
    ) | {"point": "cushion - backorder", "top": "peak"}
    surplus: ClassVar[Mapping[str, str]] = {}
    is_random: ClassVar = True
    packed: ClassVar[tuple[str, ...]] = (
        "law", "lead_demand", "lead_spread", "covered_demand", "covered_spread", "review_demand",
        "base_point", "cushion", "min_backorder", "serving_backorder", "fill_rate",
    )  # fmt: skip
    review_demand = 0.0

    def __init__(self, product: ProductKeys) -> None:
        super().__init__(product)
        self.lead_spread = spread_over(product, self.lead_years)
        self.covered_spread = covered_spread(product)
        self.cushion = self.base_point - self.lead_demand
        self.min_backorder = -math.ceil(self.far_tail * self.covered_spread + 8)
        self.fill_rate = product.fill_rate or 0.0

    @staticmethod
    def describes(product: ProductKeys) -> bool:
        """Without a target or a price for being short, nothing would call for safety stock."""
        cares = product.service_level or product.fill_rate or product.prices_backorders
        return bool(cares and covered_spread(product))

    @staticmethod
    def faults(product: ProductKeys) -> Iterator[str]:
        if not (spread := covered_spread(product)):
            return
        key = next((key for key in DEVIATIONS if getattr(product, key)), "demand_distribution")
        neutral = {"decay_rate": 0, "demand_low": product.demand, "demand_high": product.demand}
        for other, nothing in neutral.items():
            if getattr(product, other) not in (None, nothing):
                yield f"random demand ({key}) does not combine with {other}; leave one out"
        if Steady(product).covered_demand + 8 * spread > limits.ORDER:
            days = "lead_time_days, review_days" if product.review_days else "lead_time_days"
            yield f"{days} and {key} allow a reorder point past {limits.ORDER:,} units"

    @cached_property
    def serving_backorder(self) -> int:
        return deepest_serving(self, self.product.service_level or 0.0)

    def max_backorder(self, order: int) -> int:
        most = min(super().max_backorder(order), self.serving_backorder)
        if not (self.fill_rate and order):
            return most
        return deepest_filling(self, self.product.good_fraction * order, most)

    def allows(self, order: int, backorder: int) -> bool:
        """With a huge deviation, rounding leaves the fill rate's edge ragged. All of it counts."""
        if not self.min_backorder <= backorder <= super().max_backorder(order):
            return False
        good = self.product.good_fraction * order
        size = self.covered_spread + good
        rounding = 1e-14 * size * (1 + size / (self.review_demand or math.inf))
        most_short = (1 - self.fill_rate + MISSED_BY) * good + rounding
        fills = not (self.fill_rate and order) or units_short(self, good, backorder) <= most_short
        return (fills and backorder <= self.serving_backorder) or super().allows(order, backorder)

    def service_level(self, backorder: int) -> float:
        return 1 - shortage_chance(self, backorder)


def covered_spread(product: ProductKeys) -> float:
    """The deviation of the demand in a lead time and a review period."""
    days = (product.lead_time_days or 0) + (product.review_days or 0)
    return spread_over(product, days / DAYS_PER_YEAR)


def spread_over(product: ProductKeys, years: float, *, with_delays: bool = True) -> float:
    """The deviation of the demand in so many years, and in a delivery's delay."""
    if not product.demand:
        return 0.0
    if product.demand_distribution == "poisson":
        return math.sqrt(product.demand * years)
    delay = product.demand * (product.lead_time_sd_days or 0) / DAYS_PER_YEAR
    return math.hypot(math.sqrt(years) * (product.demand_sd or 0), delay * with_delays)

"""Stock that is looked at only every `review_days`: the (R, r, nQ) policy, for each law.

docs/demand.md has the formulas. The mean backlog between two deliveries is by Simpson's rule.
"""

from collections.abc import Iterator, Mapping
from typing import ClassVar

from eoqdeap.model.demand.decay import Decaying
from eoqdeap.model.demand.fuzzy import is_fuzzy
from eoqdeap.model.demand.gamma import Gamma, shape_and_scale
from eoqdeap.model.demand.normal import Normal, over_an_order, spread_over
from eoqdeap.model.demand.poisson import Poisson
from eoqdeap.model.demand.steady import Steady
from eoqdeap.model.keys import ProductKeys

# From a review: to its order's delivery, to half a period and to a whole period after that.
SPANS = ("lead", "midway", "covered")


def periodic_review(loss: str, owed: str) -> dict[str, str]:
    """The cycle, for a law with this `loss`, and this mean backlog at the end of a span."""
    in_a_period = (loss.format(at=at, span="review", power=1) for at in ("0", "good"))
    return {
        **Steady.cycle,
        "point": "base_point - backorder",
        "top": "point + good",
        **{f"{span}_owed": owed.format(span=span) for span in SPANS},
        "short": "min(max((covered_owed - lead_owed) / review_demand, 0), 1) * good",
        "waiting": "max(lead_owed + 4 * midway_owed + covered_owed, 0) / 6",
        "stock": "max(good / 2 - backorder + (base_point - midway_demand) + waiting, 0)",
        "sold": " - ".join(in_a_period),  # between two reviews, up to one order's units
        "lines": "min(sold / review_demand, 1)",
    }


class Periodic(Steady):
    """Steady demand, as a normal law without any spread."""

    cycle: ClassVar[Mapping[str, str]] = periodic_review(
        Normal.loss, "normal_owed(point - {span}_demand, good, {span}_spread)"
    )
    surplus: ClassVar[Mapping[str, str]] = {}
    packed: ClassVar[tuple[str, ...]] = ("cushion",)
    lead_spread = midway_spread = covered_spread = review_spread = 0.0

    def __init__(self, product: ProductKeys) -> None:
        super().__init__(product)
        self.review_demand = product.demand * self.review_years
        self.midway_demand = self.lead_demand + self.review_demand / 2
        self.cushion = self.base_point - self.lead_demand

    @staticmethod
    def faults(product: ProductKeys) -> Iterator[str]:
        if product.review_days and Decaying.describes(product):
            yield "review_days does not combine with decay_rate; leave one out"
        if product.review_days and is_fuzzy(product):
            yield "review_days does not combine with demand_low and demand_high; leave one out"


class PeriodicNormal(Periodic, Normal):
    packed: ClassVar[tuple[str, ...]] = Normal.packed

    def __init__(self, product: ProductKeys) -> None:
        super().__init__(product)
        self.midway_spread = spread_over(product, self.lead_years + self.review_years / 2)
        self.review_spread = spread_over(product, self.review_years, with_delays=False)


class PeriodicPoisson(PeriodicNormal, Poisson):
    cycle: ClassVar[Mapping[str, str]] = periodic_review(
        Poisson.loss, over_an_order(Poisson.loss, "{span}", 2) + " / good"
    ) | {"stock": "max(good / 2 - backorder + (base_point - midway_demand + 0.5) + waiting, 0)"}


class PeriodicGamma(PeriodicNormal, Gamma):
    cycle: ClassVar[Mapping[str, str]] = {
        **periodic_review(
            Gamma.loss,
            "{span}_scale * gamma_owed(point / {span}_scale, good / {span}_scale, {span}_shape)",
        ),
        **shape_and_scale(*SPANS, "review"),
        # If only the lead time varies, a period's demand is certain, and no gamma.
        "lines": "min(where(review_spread, sold, good) / review_demand, 1)",
    }


PERIODIC: dict[type[Steady], type[Steady]] = {
    Steady: Periodic,
    Normal: PeriodicNormal,
    Poisson: PeriodicPoisson,
    Gamma: PeriodicGamma,
}

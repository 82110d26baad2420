"""Random demand that comes one unit at a time, as for slow sellers."""

from collections.abc import Iterator, Mapping
from typing import ClassVar

from eoqdeap import limits
from eoqdeap.model.demand.normal import DEVIATIONS, Normal, continuous_review
from eoqdeap.model.demand.steady import Steady
from eoqdeap.model.demand.targets import POISSON
from eoqdeap.model.keys import ProductKeys


class Poisson(Normal):
    law: ClassVar = POISSON
    loss: ClassVar = "poisson_loss({at}, {span}_demand, {power})"
    cycle: ClassVar[Mapping[str, str]] = continuous_review(loss) | {
        "stock": "max(peak - (good - 1) / 2 + waiting, 0)"
    }

    @staticmethod
    def describes(product: ProductKeys) -> bool:
        return product.demand_distribution == "poisson" and Normal.describes(product)

    @staticmethod
    def faults(product: ProductKeys) -> Iterator[str]:
        if product.demand_distribution != "poisson":
            return
        for key in DEVIATIONS:
            if getattr(product, key):
                yield f'demand_distribution "poisson" takes no {key}; leave one out'
        if product.good_fraction < 1:
            yield 'demand_distribution "poisson" takes no good_fraction below 1; leave one out'
        if Steady(product).covered_demand > limits.POISSON_MEAN:
            yield (
                f'demand_distribution "poisson" is for at most {limits.POISSON_MEAN:,} units in a '
                'lead time and a review period; at this volume, use "normal", with the square '
                "root of demand as demand_sd"
            )

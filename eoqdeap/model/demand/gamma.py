"""Random demand that is never below 0 and has a long tail, as for lumpy sales."""

from collections.abc import Iterator, Mapping
from typing import ClassVar

from eoqdeap.model.demand.normal import Normal, continuous_review
from eoqdeap.model.demand.targets import GAMMA
from eoqdeap.model.keys import ProductKeys


def shape_and_scale(*spans: str) -> dict[str, str]:
    """Of the demand in these spans of time. In no time at all, the shape is 0."""
    formulas: dict[str, str] = {}
    for span in spans:
        scale = f"where({span}_spread, {span}_spread ** 2 / {span}_demand, 1)"
        formulas |= {f"{span}_scale": scale, f"{span}_shape": f"{span}_demand / {span}_scale"}
    return formulas


class Gamma(Normal):
    law: ClassVar = GAMMA
    loss: ClassVar = (
        "{span}_scale ** {power} * gamma_loss({at} / {span}_scale, {span}_shape, {power})"
    )
    far_tail: ClassVar = 40
    cycle: ClassVar[Mapping[str, str]] = continuous_review(loss) | shape_and_scale("lead")

    @staticmethod
    def describes(product: ProductKeys) -> bool:
        return product.demand_distribution == "gamma" and Normal.describes(product)

    @staticmethod
    def faults(product: ProductKeys) -> Iterator[str]:
        is_gamma = product.demand_distribution == "gamma"
        if is_gamma and product.lead_time_sd_days and not product.lead_time_days:
            yield 'demand_distribution "gamma" with lead_time_sd_days needs lead_time_days above 0'

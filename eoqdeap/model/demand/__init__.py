"""The kinds of demand. Each says what one order cycle looks like; see docs/demand.md."""

from collections.abc import Iterator

from eoqdeap.model.demand import fuzzy
from eoqdeap.model.demand.decay import Decaying
from eoqdeap.model.demand.gamma import Gamma
from eoqdeap.model.demand.normal import Normal
from eoqdeap.model.demand.periodic import PERIODIC, Periodic
from eoqdeap.model.demand.poisson import Poisson
from eoqdeap.model.demand.steady import Steady
from eoqdeap.model.keys import ProductKeys

KINDS = (Poisson, Gamma, Normal, Decaying)  # the first that describes a product is its kind


def law_of(product: ProductKeys) -> type[Steady]:
    """Its kind, if its stock were watched all the time."""
    for kind in KINDS:
        if kind.describes(product):
            return kind
    return Steady


def kind_of(product: ProductKeys) -> type[Steady]:
    law = law_of(product)
    return PERIODIC[law] if product.review_days and product.demand else law


def demand_faults(product: ProductKeys) -> Iterator[str]:
    for faults in (fuzzy.faults, *(kind.faults for kind in (*KINDS, Periodic))):
        yield from faults(product)
    own = law_of(product)
    for other in (k for k in KINDS if not issubclass(own, k) and k.describes(product)):
        yield f"{own.__name__} and {other.__name__} demand do not combine"
    if product.review_days and own not in PERIODIC:
        yield f"review_days does not combine with {own.__name__} demand"

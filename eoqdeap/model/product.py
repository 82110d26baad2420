"""One product: its keys checked together, and the columns that they allow."""

import math
from itertools import pairwise
from typing import Any, Self

from pydantic import field_validator, model_validator

from eoqdeap.core.schema import Rate
from eoqdeap.model.demand import demand_faults, fuzzy, kind_of
from eoqdeap.model.demand.normal import DEVIATIONS
from eoqdeap.model.demand.steady import Steady
from eoqdeap.model.keys import ProductKeys, Tier
from eoqdeap.model.suppliers import supplier_in_tiers
from eoqdeap.text import figure, quote


def price_as_tier(keys: Any) -> Any:
    """A product's keys, with its own `price` as the tier that holds below any break."""
    if not (isinstance(keys, dict) and "price" in keys):
        return keys
    others = {key: value for key, value in keys.items() if key not in ("price", "grace_days")}
    first = {key: value for key, value in keys.items() if key not in others}
    later = others.get("tiers", ())
    return others | {"tiers": [first, *later]} if isinstance(later, list | tuple) else others


class Product(ProductKeys):
    """One product. docs/model.md explains each key."""

    @model_validator(mode="before")
    @classmethod
    def _take_price_and_supplier(cls, keys: object) -> object:
        keys = supplier_in_tiers(price_as_tier(keys))
        if isinstance(keys, dict) and "supplier" in keys:
            raise ValueError(f"its supplier is {quote(keys['supplier'])}, but a tier names another")
        return keys

    @field_validator("tiers")
    @classmethod
    def _sort_tiers(cls, tiers: tuple[Tier, ...]) -> tuple[Tier, ...]:
        tiers = tuple(sorted(tiers, key=lambda tier: tier.min_qty))
        for lower, upper in pairwise(tiers):
            if lower.min_qty == upper.min_qty and lower != upper:
                raise ValueError(f"the break at {figure(lower.min_qty)} has two sets of terms")
        if tiers[0].grace_days is None and any(tier.grace_days is not None for tier in tiers):
            raise ValueError("a later tier has grace_days, so the first tier needs them too")
        return tuple({tier.min_qty: tier for tier in tiers}.values())

    @model_validator(mode="after")
    def _check_some_order_is_allowed(self) -> Self:
        if self.demand and self.max_order is not None and self.smallest_order > self.max_order:
            raise ValueError(
                f"no order is allowed: min_order, order_multiple and the first break ask for "
                f"at least {self.smallest_order:,}, but max_order is {self.max_order:,}"
            )
        return self

    @model_validator(mode="after")
    def _check_demand(self) -> Self:
        if not self.model_fields_set.isdisjoint(DEMAND_KEYS):
            for fault in demand_faults(self):
                raise ValueError(fault)
        return self

    @property
    def kind(self) -> Steady:
        """Its demand, of whichever kind."""
        return (Steady if self.model_fields_set.isdisjoint(DEMAND_KEYS) else kind_of(self))(self)

    @property
    def is_steady(self) -> bool:
        if self.model_fields_set.isdisjoint(DEMAND_KEYS):
            return True
        return kind_of(self) is Steady and not fuzzy.is_fuzzy(self)

    @property
    def is_random(self) -> bool:
        return not self.model_fields_set.isdisjoint(DEMAND_KEYS) and kind_of(self).is_random

    @property
    def smallest_order(self) -> int:
        least = max(1, self.min_order, math.ceil(self.tiers[0].min_qty))
        return -(-least // self.order_multiple) * self.order_multiple

    @property
    def largest_line(self) -> int | None:
        """On a purchase order: the whole packs within `max_order`, if it has one."""
        most = self.max_order
        return None if most is None else most - most % self.order_multiple

    @property
    def allows_backorders(self) -> bool:
        return self.prices_backorders or self.is_random

    @property
    def can_be_late(self) -> bool:
        return self.late_fee_per_year is not None and self.tiers[0].grace_days is not None

    def min_backorder(self, order: int = 0) -> int:
        """0, or with random demand below 0: the most safety stock. No order changes it."""
        return self.kind.min_backorder

    def max_backorder(self, order: int) -> int:
        """The deepest backorder that is allowed with this order, and meets the service targets."""
        return self.kind.max_backorder(order)


KEY_NAMES = list(Product.model_fields)
# Without any of these, demand is steady and there is nothing to say about when to order.
DEMAND_KEYS = frozenset(KEY_NAMES[KEY_NAMES.index("decay_rate") : KEY_NAMES.index("data")])
# These bear on the cost only where demand is random, or stock has a review period.
_RANDOM_KEYS = (
    *DEVIATIONS, "demand_distribution", "lead_time_days", "service_level", "fill_rate",
)  # fmt: skip
# Continuous yearly rates: 30% is 0.3, but 400% may well be meant.
RATE_KEYS = frozenset(key for key in KEY_NAMES if ProductKeys.__annotations__[key] == Rate | None)


def prices_of(product: Product) -> str:
    return ", ".join(f"{figure(t.price)} from {figure(t.min_qty)}" for t in product.tiers)


def idle_keys(product: Product, *, has_terms: bool) -> dict[str, Any]:
    """Those that do not bear on its cost. With `has_terms`, its supplier's name does."""
    idle: dict[str, Any] = dict.fromkeys(
        ("description", "supplier_item", "on_hand", "on_order"), True
    )
    changes = product.can_be_late and any(map(_changes_supplier, pairwise(product.tiers)))
    if not (has_terms or changes):
        idle["tiers"] = {"__all__": {"supplier"}}
    return (
        idle
        if product.is_random or product.review_days
        else idle | dict.fromkeys(_RANDOM_KEYS, True)
    )


def _changes_supplier(tiers: tuple[Tier, Tier]) -> bool:
    return tiers[1].supplier not in (None, tiers[0].supplier)

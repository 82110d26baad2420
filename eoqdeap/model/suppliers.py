"""A supplier's terms, and what they come to at each interval between its orders."""

import math
from collections.abc import Iterable, Mapping
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from eoqdeap import limits
from eoqdeap.core.schema import Frozen, Name, NonNegative, Positive, Schema, plain
from eoqdeap.model.edges import DAYS_PER_YEAR
from eoqdeap.model.keys import ProductKeys, Tier

NO_SUPPLIER = "(no supplier)"  # stands for whoever supplies the products that name none


def _as_list(days: Any) -> Any:
    days = plain(days)
    return () if days in (None, 0) else (days,) if isinstance(days, int | float) else days


def reaches(value: float, amount: float) -> bool:
    """As in decimal arithmetic."""
    return value >= amount * (1 - 1e-12)


class Supplier(Schema):
    """What a supplier asks of each purchase order. docs/suppliers.md explains each key."""

    order_cost: NonNegative = 0
    review_days: Annotated[
        tuple[Annotated[Positive, Field(le=limits.REVIEW_DAYS)], ...],
        Field(max_length=limits.INTERVALS),
        BeforeValidator(_as_list),
        AfterValidator(lambda days: tuple(sorted(set(days)))),
    ] = ()
    min_order_value: NonNegative = 0
    freight: NonNegative = 0
    free_freight_from: NonNegative | None = None
    lead_time_days: NonNegative | None = None

    def freight_on(self, value: float) -> float:
        is_free = self.free_freight_from is not None and reaches(value, self.free_freight_from)
        return 0.0 if is_free else self.freight

    def intervals(self, products: Iterable[ProductKeys]) -> tuple[float, ...]:
        """Those at which the mean order reaches the minimum; or else the longest."""
        daily = mean_order(products, 1)
        allowed = (days for days in self.review_days if reaches(daily * days, self.min_order_value))
        return tuple(allowed) or self.review_days[-1:]


Suppliers = Annotated[dict[Name, Supplier], AfterValidator(Frozen)]


def mean_order(products: Iterable[ProductKeys], days: float) -> float:
    """The value of so many days of their demand, at their lowest prices."""
    yearly = math.fsum(its.demand * min(tier.price for tier in its.tiers) for its in products)
    return yearly * days / DAYS_PER_YEAR


def interval_name(supplier: str) -> str:
    """The name of the decision."""
    return f"review_days[{supplier}]"


def supplier_in_tiers(keys: Any) -> Any:
    """A product's keys, with its `supplier` on each tier."""
    if not (isinstance(keys, dict) and "supplier" in keys):
        return keys
    others = dict(keys)
    supplier, tiers = others.pop("supplier"), keys.get("tiers")
    if supplier is None or not isinstance(tiers, list | tuple):
        return others
    tiers = [
        tier.model_dump(exclude_none=True) if isinstance(tier, Tier) else tier for tier in tiers
    ]
    if any(isinstance(t, dict) and t.get("supplier") not in (None, supplier) for t in tiers):
        return keys  # which is refused
    return others | {
        "tiers": [t | {"supplier": supplier} if isinstance(t, dict) else t for t in tiers]
    }


def suppliers_in(keys: Mapping[str, Any]) -> list[Any]:
    """What a product and each of its tiers give as the supplier, before any check."""
    tiers = keys.get("tiers")
    return [keys.get("supplier")] + [
        tier.get("supplier") if isinstance(tier, dict) else getattr(tier, "supplier", None)
        for tier in (tiers if isinstance(tiers, list | tuple) else ())
    ]


def supplier_named(keys: Mapping[str, Any]) -> str | None:
    """`ProductKeys.supplier`, of keys that are not checked yet."""
    names = {name for name in suppliers_in(keys) if isinstance(name, str)}
    return names.pop() if len(names) == 1 else None


def with_terms_inherited(product: Any, suppliers: Mapping[str, Any]) -> Any:
    """A product's keys, with the lead time and the order cost that it leaves to its supplier."""
    keys = vars(product) if isinstance(product, ProductKeys) else product
    terms = suppliers.get(supplier_named(keys) or "") if isinstance(keys, dict) else None
    terms = terms.model_dump(exclude_unset=True) if isinstance(terms, Supplier) else terms
    if not isinstance(terms, dict):
        return product
    inherited = {key: terms.get(key) for key in ("lead_time_days", "order_cost")}
    # Without order days, each order is a purchase order of its own.
    if terms.get("review_days") and inherited["order_cost"] is not None:
        inherited["order_cost"] = 0
    lacking = {
        key: its for key, its in inherited.items() if its is not None and keys.get(key) is None
    }
    if isinstance(product, ProductKeys) and lacking:
        keys = product.model_dump(exclude_unset=True)
    return keys | lacking if lacking else product

"""A product's keys. The kinds of demand read these, and `Product` then checks them together."""

from typing import Annotated, Literal

from pydantic import Field

from eoqdeap import limits
from eoqdeap.core.schema import (
    Count,
    Data,
    Fraction,
    Frozen,
    Name,
    NonNegative,
    Number,
    Positive,
    Rate,
    Schema,
    Share,
    Whole,
)


class Tier(Schema):
    """One line of a price list."""

    min_qty: NonNegative = 0
    price: NonNegative
    grace_days: NonNegative | None = None
    supplier: Name | None = None


class ProductKeys(Schema):
    name: Name
    description: Name | None = None
    supplier_item: Name | None = None
    demand: NonNegative
    order_cost: NonNegative
    space: NonNegative = 0
    good_fraction: Fraction = 1
    discount: Literal["all-units", "incremental"] = "all-units"
    holding_cost: NonNegative = 0
    holding_rate: NonNegative | None = None
    backorder_cost: NonNegative | None = None
    backorder_cost_per_year: NonNegative | None = None
    late_fee_per_year: NonNegative | None = None
    min_order: Whole = 1
    max_order: Whole | None = None
    order_multiple: Count = 1
    decay_rate: Rate | None = None
    disposal_cost: NonNegative | None = None
    shelf_life_days: Positive | None = None
    demand_low: NonNegative | None = None
    demand_high: NonNegative | None = None
    demand_sd: NonNegative | None = None
    demand_distribution: Literal["normal", "poisson", "gamma"] | None = None
    lead_time_days: NonNegative | None = None
    lead_time_sd_days: NonNegative | None = None
    review_days: Annotated[NonNegative, Field(le=limits.REVIEW_DAYS)] | None = None
    service_level: Share | None = None
    fill_rate: Share | None = None
    on_hand: Number | None = None
    on_order: NonNegative | None = None
    data: Data = Frozen()
    tiers: Annotated[tuple[Tier, ...], Field(min_length=1, max_length=limits.TIERS)]

    @property
    def prices_backorders(self) -> bool:
        return self.backorder_cost is not None or self.backorder_cost_per_year is not None

    @property
    def supplier(self) -> str | None:
        """The one whom its tiers name, unless they name several."""
        named = {tier.supplier for tier in self.tiers} - {None}
        return named.pop() if len(named) == 1 else None

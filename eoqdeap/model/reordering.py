"""When to order: a column in the planner's terms, and back."""

import bisect
import math
from typing import Any

from eoqdeap import limits
from eoqdeap.model.edges import DAYS_PER_YEAR, tolerance
from eoqdeap.model.lines import Line
from eoqdeap.model.product import Product

EXCESS_DAYS = 90  # of demand, above the most that the plan would hold


def has_reorder_point(product: Product) -> bool:
    known = product.lead_time_days is not None or product.on_hand is not None
    return bool(product.demand) and bool(known or product.review_days or product.is_random)


def timing(product: Product, order: int, backorder: int) -> dict[str, Any]:
    """Those fields of a line that say when to order, as far as they apply."""
    if not has_reorder_point(product):
        return {}
    kind = product.kind
    point = kind.reorder_point(order, backorder)
    fields: dict[str, Any] = {"reorder_point": point}
    if kind.is_random or backorder < 0:
        fields["safety_stock"] = kind.safety_stock(backorder)
    if (position := position_of(product)) is not None:
        years = kind.years_lasted(position) - kind.years_lasted(point)
        fields["order_now"] = units_due(product, order, position - point)
        fields["order_in_days"] = 0.0 if fields["order_now"] else DAYS_PER_YEAR * years
    return fields


def units_due(product: Product, order: int, spare: float) -> int:
    """The fewest whole orders that lift a position, `spare` above its reorder point, past it."""
    lacking = tolerance(abs(spare)) - spare
    return max(math.floor(lacking / (product.good_fraction * order)) + 1, 0) * order


def position_of(product: Product) -> float | None:
    """What is on hand and free, with what is on order."""
    return None if product.on_hand is None else product.on_hand + (product.on_order or 0)


def stock_flags(product: Product, line: Line) -> list[str]:
    position = position_of(product)
    if position is None or position <= 0:
        return []
    if not product.demand:
        return ["dead stock"]
    surplus = position - (line.reorder_point or 0) - line.order
    return ["excess"] * (surplus > max(line.order, product.demand * EXCESS_DAYS / DAYS_PER_YEAR))


def backorder_for(product: Product, order: int, reorder_point: int) -> int:
    """The deepest backorder whose reorder point is at least this one."""
    kind = product.kind
    backorder = kind.reorder_point(order, 0) - reorder_point
    if not order or kind.reorder_point(order, backorder) == reorder_point:
        return backorder
    # What spoils in the lead time changes with the backorder.
    backorders = range(-limits.ORDER, limits.ORDER)
    after = bisect.bisect(backorders, -reorder_point, key=lambda b: -kind.reorder_point(order, b))
    return backorders[max(after - 1, 0)]

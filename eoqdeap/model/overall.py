"""A fill rate over all units. It is written as a limit, so that no solver needs to know of it."""

from collections.abc import Mapping
from typing import Any

from eoqdeap.core.schema import Frozen, plain
from eoqdeap.model.demand.normal import covered_spread
from eoqdeap.model.product import Product
from eoqdeap.text import quote

KEY, LIMIT = "overall_fill_rate", "units_short"
FORMULA = f"sum(short / cycle) <= (1 - {KEY}) * sum(demand)"


def as_limit(keys: dict[str, Any]) -> dict[str, Any]:
    """A problem's keys, with this one as a limit and its datum. None takes those away."""
    others, share = {key: its for key, its in keys.items() if key != KEY}, plain(keys[KEY])
    data, limits = others.get("data", {}), others.get("limits", {})
    if not (isinstance(data, Mapping) and isinstance(limits, Mapping)):
        return others  # which is refused
    if share is None:
        return others | {"data": _without(data, KEY), "limits": _without(limits, LIMIT)}
    if not (isinstance(share, float) and 0 < share < 1):
        raise ValueError(f"{KEY}: expected a share above 0 and below 1, got {quote(share)}")
    if limits.get(LIMIT, FORMULA) != FORMULA:
        raise ValueError(f"limits: {LIMIT!r} is the limit of {KEY}; give yours another name")
    return others | {"data": {**data, KEY: share}, "limits": {**limits, LIMIT: FORMULA}}


def planned_as_random(product: Product, at_interval: Product) -> Product:
    """Demand is random only with a target or a cost of being short. Here the limit is the cost."""
    if at_interval.is_random or not covered_spread(at_interval):
        return product
    return product.model_copy(update={"backorder_cost": 0.0})


def without_own_share(product: Product) -> Product:
    """A CSV file has the share in each row, where it would win over the problem's."""
    if KEY not in product.data:
        return product
    return product.model_copy(update={"data": Frozen(_without(product.data, KEY))})


def _without(table: Mapping[str, Any], name: str) -> dict[str, Any]:
    return {key: value for key, value in table.items() if key != name}

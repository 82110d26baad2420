"""The backorders that meet a service target. `kind` is one of random demand, or its record."""

from typing import Any

from eoqdeap import limits
from eoqdeap.core.formulas.special import gamma_loss, normal_loss, poisson_loss
from eoqdeap.core.jit import also_in_kernels

MISSED_BY = 1e-12  # a target still counts as met
NORMAL, POISSON, GAMMA = range(3)  # the laws


@also_in_kernels
def _loss(kind: Any, mean: float, spread: float, backorder: float, power: float) -> float:
    """Of a demand with this mean and deviation, at the reorder point of this backorder."""
    if kind.law == POISSON:
        return poisson_loss(kind.base_point - backorder, mean, power)
    if kind.law == GAMMA and spread:
        scale = spread * spread / mean
        loss = gamma_loss((kind.base_point - backorder) / scale, mean / scale, power)
        return loss if power == 0 else scale * loss if power == 1 else scale * scale * loss
    return normal_loss(kind.base_point - mean - backorder, spread, power)


def shortage_chance(kind: Any, backorder: int) -> float:
    return _loss(kind, kind.covered_demand, kind.covered_spread, backorder, 0)


def deepest_serving(kind: Any, service_level: float) -> int:
    """The deepest backorder at which an order comes before any shortage, often enough."""
    if service_level <= MISSED_BY:
        return limits.ORDER
    meets, misses = kind.min_backorder, -kind.min_backorder
    while misses - meets > 1:
        middle = (meets + misses) // 2
        if shortage_chance(kind, middle) <= 1 - service_level + MISSED_BY:
            meets = middle
        else:
            misses = middle
    return int(meets)


@also_in_kernels
def _over_an_order(
    kind: Any, mean: float, spread: float, good: float, backorder: int, power: float
) -> float:
    at_point = _loss(kind, mean, spread, 1.0 * backorder, power)
    return at_point - _loss(kind, mean, spread, backorder - good, power)


@also_in_kernels
def units_short(kind: Any, good: float, backorder: int) -> float:
    """In a cycle. With a review period, that is by how much the backlog grows between reviews."""
    power = 2.0 if kind.review_demand else 1.0
    short = _over_an_order(kind, kind.covered_demand, kind.covered_spread, good, backorder, power)
    if kind.review_demand:
        short -= _over_an_order(kind, kind.lead_demand, kind.lead_spread, good, backorder, power)
        short /= kind.review_demand
    return short


@also_in_kernels
def deepest_filling(kind: Any, good: float, most: int) -> int:
    """The deepest backorder up to `most` that meets the fill rate. It is usually near `most`."""
    allowed = (1 - kind.fill_rate + MISSED_BY) * good
    meets, misses, stride = kind.min_backorder, most + 1, 1
    while misses - meets > 1:
        tried = max(misses - stride, (meets + misses) // 2)
        if units_short(kind, good, tried) <= allowed:
            meets = tried
        else:
            misses, stride = tried, min(4 * stride, misses - meets)
    return int(meets)

"""The cost of one product, written once for every solver and operator.

The model is that of Pasandideh, Niaki and Maleki Vishkaei (2014); see docs/model.md.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eoqdeap.model.edges import overstock
from eoqdeap.model.jit import kernel
from eoqdeap.model.records import Record


class Costs(NamedTuple):
    """The parts of a cost. Printouts, JSON and workbooks list whatever stands here."""

    ordering: float
    holding: float
    shortage: float
    delay: float
    purchase: float


@kernel
def cycle_costs(
    product: Record, good: float, backorder: float, invoice: float, years_late: float
) -> Costs:
    """What one order cycle costs at today's prices."""
    stock = max(good - backorder, 0.0)
    holding_cost = product.holding_cost + product.holding_rate * invoice / good
    half_period = 0.5 / product.demand
    waiting_cost = product.backorder_cost_per_year * backorder * half_period
    return Costs(
        ordering=product.order_cost,
        holding=holding_cost * stock * stock * half_period,
        shortage=(product.backorder_cost + waiting_cost) * backorder,
        delay=product.late_fee_per_year * years_late,
        purchase=invoice,
    )


@kernel
def curvature(product: Record, unit_price: float) -> float:
    """A ceiling on the second derivative of `cycle_costs` as stock and backorder grow.

    The exact solver's bound rests on it: a new term that is not linear must be added here.
    """
    holding_cost = product.holding_cost + product.holding_rate * unit_price
    return float(max(holding_cost, product.backorder_cost_per_year) / product.demand)


@kernel
def cycle_total(
    product: Record, good: float, backorder: float, invoice: float, years_late: float
) -> float:
    total = 0.0
    for part in cycle_costs(product, good, backorder, invoice, years_late):
        total += part
    return total


@kernel
def cycles(product: Record, good: float) -> float:
    """The number of cycles in the horizon, each weighted by the inflation up to its start."""
    rise = product.inflation * good / product.demand
    if abs(rise) < 0.125:
        # The series of rise / expm1(rise): exact to the last digit here, faster, and fine at 0.
        square = rise * rise
        tail = 1 / 12 + square * (-1 / 720 + square * (1 / 30240 - square * (1 / 1209600)))
        share = 1 - rise / 2 + square * tail
    else:
        share = rise / math.expm1(rise)
    return float(product.inflated_horizon * product.demand / good * share)


@kernel
def _tier(starts: NDArray[np.int64], order: int) -> int:
    # Searches hover around breaks and grace limits, where a branch is a coin toss for the
    # processor. So the usual few tiers are counted, and lateness below is a factor.
    tier = int(order >= starts[1]) + int(order >= starts[2]) + int(order >= starts[3])
    while order >= starts[tier + 1]:
        tier += 1
    return tier


@kernel
def price_tier(product: Record, order: int) -> int:
    return _tier(product.price_from, order)


@kernel
def grace_stock(product: Record, order: int) -> float:
    """The most stock that sells out within this order's grace period."""
    return float(product.grace_stock[_tier(product.grace_from, order)])


@kernel
def invoice_for(product: Record, order: int, late: bool) -> float:
    good = product.good_fraction * order
    tier = price_tier(product, order)
    invoice = product.surcharge[tier] + product.price[tier] * good
    return float(max(invoice, late * product.price[0] * good))


@kernel
def payment(product: Record, order: int, backorder: int) -> tuple[float, float]:
    """The invoice for one order, and the years by which it is paid late."""
    good = product.good_fraction * order
    in_time = grace_stock(product, order)
    late = backorder < overstock(good, in_time)
    years_late = late * max(good - backorder - in_time, 0.0) / product.demand
    return invoice_for(product, order, late), years_late


@kernel
def column_cost(product: Record, order: int, backorder: int) -> tuple[float, float, float]:
    """The cost of an allowed (order, backorder) column, its space and its invoice."""
    if product.demand == 0:
        return 0.0, 0.0, 0.0
    good = product.good_fraction * order
    invoice, years_late = payment(product, order, backorder)
    cost = cycles(product, good) * cycle_total(product, good, float(backorder), invoice, years_late)
    return cost, product.space * max(good - backorder, 0.0), invoice

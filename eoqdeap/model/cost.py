"""The cost of one product, written once for every solver and operator.

The model is that of Pasandideh, Niaki and Maleki Vishkaei (2014); see docs/model.md.
"""

import math
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from eoqdeap.limits import FORMULA_VALUE
from eoqdeap.model.edges import overstock, tolerance
from eoqdeap.model.formulas.machine import FORGIVEN, Registers, new_registers, run
from eoqdeap.model.jit import kernel, large_kernel, light_kernel, public_kernel
from eoqdeap.model.records import Floats, Record

# An option is a row that holds a column's cost, its use of each limit, and the column itself.
COST, USES, ORDER, BACKORDER = 0, slice(1, -2), -2, -1
OTHER_FIELDS = 3  # than uses
Figures: TypeAlias = tuple[float, float, float]  # a column's cost, space and invoice


class Costs(NamedTuple):
    """The built-in parts of a cost."""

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
    waiting_cost = product.backorder_cost_per_year * backorder * product.half_period
    return Costs(
        ordering=product.order_cost,
        holding=holding_cost * stock * stock * product.half_period,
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
def unit_price(product: Record, order: int, late: bool) -> float:
    """The invoice for each good unit. A list price comes out to the last digit."""
    tier = price_tier(product, order)
    price = product.price[tier] + product.surcharge[tier] / (product.good_fraction * order)
    return float(max(price, late * product.price[0]))


@kernel
def payment(product: Record, order: int, backorder: int) -> tuple[float, float]:
    """The invoice for one order, and the years by which it is paid late."""
    good = product.good_fraction * order
    in_time = grace_stock(product, order)
    late = backorder < overstock(good, in_time)
    years_late = late * max(good - backorder - in_time, 0.0) / product.demand
    return invoice_for(product, order, late), years_late


@large_kernel
def run_formulas(
    product: Record, order: int, backorder: int, invoice: float, late: float, registers: Registers
) -> float:
    """A cycle's whole cost, which is NaN if any formula gives a value that it must not."""
    good = product.good_fraction * order
    total, waiting = 0.0, float(backorder)
    for index, part in enumerate(cycle_costs(product, good, waiting, invoice, late)):
        total += part * product.keeps[index]
    if good < backorder <= good + tolerance(good):
        good = waiting  # so that good - backorder is not below 0 by rounding
    registers[0], registers[1], registers[2] = order, waiting, good  # as GIVEN lists them
    registers[3], registers[4] = max(good - waiting, 0.0), invoice
    registers[5], registers[6] = unit_price(product, order, late > 0), late
    run(product, registers)
    for index in range(product.limits + product.own_costs):
        value, is_use = registers[product.outputs[index]], index < product.limits
        if not (-FORGIVEN if is_use else -FORMULA_VALUE) <= value <= FORMULA_VALUE:
            return math.nan
        total += 0.0 if is_use else value
    return total


@kernel
def plain_cost(product: Record, order: int, backorder: int) -> Figures:
    """`column_cost` for a product without formulas."""
    if product.demand == 0:
        return 0.0, 0.0, 0.0
    good = product.good_fraction * order
    invoice, years_late = payment(product, order, backorder)
    total = cycle_total(product, good, float(backorder), invoice, years_late)
    return cycles(product, good) * total, product.space * max(good - backorder, 0.0), invoice


@large_kernel
def _own_cost(product: Record, order: int, backorder: int, registers: Registers) -> Figures:
    good = product.good_fraction * order
    invoice, years_late = payment(product, order, backorder)
    total = run_formulas(product, order, backorder, invoice, years_late, registers)
    return cycles(product, good) * total, product.space * max(good - backorder, 0.0), invoice


@public_kernel
def column_cost(product: Record, order: int, backorder: int) -> Figures:
    """The cost of an allowed (order, backorder) column, its space and its invoice."""
    if product.has_formulas and product.demand:
        return _own_cost(product, order, backorder, new_registers())
    return plain_cost(product, order, backorder)


@light_kernel
def measure(product: Record, order: int, backorder: int, options: Floats, row: int) -> None:
    """Write an allowed column, with its cost and its use of each limit, to a row of options."""
    if not product.has_formulas:
        write_plain(product, order, backorder, plain_cost(product, order, backorder), options, row)
        return
    registers = new_registers()
    cost = _own_cost(product, order, backorder, registers)[0] if product.demand else 0.0
    options[row, COST], options[row, ORDER], options[row, BACKORDER] = cost, order, backorder
    for limit in range(product.limits):
        options[row, 1 + limit] = registers[product.outputs[limit]] if product.demand else 0.0


@light_kernel
def write_plain(
    product: Record,
    order: int,
    backorder: int,
    figures: Figures,
    options: Floats,
    row: int,
) -> None:
    """Write what `column_cost` gives as an option, for a product without formulas."""
    cost, space, invoice = figures
    # Without a loop or a branch: where there are fewer limits, the column overwrites these.
    options[row, 1], options[row, 2] = space if product.limits_space else invoice, invoice
    options[row, COST], options[row, ORDER], options[row, BACKORDER] = cost, order, backorder


@light_kernel
def copy_option(source: Floats, row: int, target: Floats, place: int) -> None:
    for field in range(source.shape[1]):
        target[place, field] = source[row, field]


@kernel
def by_space_and_invoice(product: Record, amounts: Floats, absent: float) -> tuple[float, float]:
    """Without formulas, the limits are on these two. `amounts` has a number for each limit."""
    spends = product.limits > product.limits_space
    return amounts[0] if product.limits_space else absent, amounts[-1] if spends else absent

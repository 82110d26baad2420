"""Limits rounded down to what a plan can really use.

If every product takes 7.37 units of space, a warehouse of 60,000 holds 59,999.17 at most. No
price can see that, and without it a great many plans would tie just above the bound.
"""

import math
from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.core.formulas import grammar as g
from eoqdeap.core.tolerance import allowance
from eoqdeap.model.demand.steady import Steady
from eoqdeap.model.limit_forms import Limit
from eoqdeap.model.names import CYCLE, KEYS, KNOWN
from eoqdeap.model.problem import Problem
from eoqdeap.model.product import Product

WHOLE = (g.CEIL, g.FLOOR, g.BELOW, g.AT_MOST, g.EQUAL, g.UNEQUAL)


class Grain(NamedTuple):
    """A value is a whole multiple of `unit`, or if it is `fixed`, that very number."""

    unit: Fraction
    fixed: bool = False


def reachable_limits(problem: Problem) -> Floats:
    """The most that a plan can use of each limit."""
    return np.array([_round_down(limit, problem) for limit in problem.all_limits], float)


def _round_down(limit: Limit, problem: Problem) -> float:
    most, unit = allowance(limit.amount), Fraction(0)
    for product in (product for product in problem.products if product.demand):
        grain = _grain(limit.use, product, problem)
        if grain is None or 0 < (unit := _shared([unit, grain.unit])) < 1e-8 * max(limit.amount, 1):
            return most
    # A formula may take a small difference of large numbers, and round by more than a limit's own.
    noise = float(unit) * 1e-7 * (limit.name in problem.limits)
    return (
        min(most, allowance(float(Fraction(most + noise) // unit * unit)) + noise) if unit else most
    )


def _grain(formula: g.Formula, product: Product, problem: Problem) -> Grain | None:
    stack: list[Grain | None] = []
    for operation, _, number, name in formula.steps:
        if operation == g.NUMBER:
            stack.append(Grain(_decimal(number), True))
        elif operation == g.NAME:
            stack.append(_of_name(name, product, problem))
        else:
            arguments = [stack.pop() for _ in range(g.arity(operation))][::-1]
            stack.append(_of_operation(operation, arguments[operation == g.WHERE :]))
    return stack[0]


def _of_operation(operation: int, arguments: list[Grain | None]) -> Grain | None:
    known = [grain for grain in arguments if grain is not None]
    if operation in WHOLE:
        return Grain(Fraction(1))
    if operation == g.MULTIPLY and Grain(Fraction(0), True) in known:
        return Grain(Fraction(0), True)
    if len(known) < len(arguments) or any(
        abs(u.numerator) * u.denominator > 1e60 for u, _ in known
    ):
        return None
    first, last = known[0], known[-1]
    if operation in (g.MULTIPLY, g.SQUARE):
        return Grain(first.unit * last.unit, first.fixed and last.fixed)
    if operation == g.DIVIDE and last.fixed and last.unit:
        return Grain(first.unit / last.unit, first.fixed)
    if operation in (g.ADD, g.SUBTRACT, g.MIN, g.MAX, g.WHERE, g.NEGATE, g.ABS):
        return Grain(_shared(grain.unit for grain in known))
    return None


def _of_name(name: str, product: Product, problem: Problem) -> Grain | None:
    if not product.is_steady and name in (*CYCLE, "demand"):
        return None
    if name in CYCLE:
        return None if name == "late" else _grain(g.parse(Steady.cycle[name]), product, problem)
    if name == "holding_rate":
        return Grain(_decimal(problem.holding_rate_of(product)), True)
    if name in KEYS or name not in KNOWN:
        number = getattr(product, name) if name in KEYS else (problem.data | product.data)[name]
        return Grain(_decimal(number or 0.0), True)
    good = _decimal(product.good_fraction) * product.order_multiple
    backorder = Fraction(product.allows_backorders)
    if name == "invoice":
        steps = [_decimal(tier.price) * good for tier in product.tiers]
        for lower, upper in pairwise(product.tiers) if product.discount == "incremental" else ():
            steps.append((_decimal(lower.price) - _decimal(upper.price)) * _decimal(upper.min_qty))
        return Grain(_shared(steps))
    if name == "peak":
        return None if product.kind.cushion else Grain(_shared([good, backorder]))
    units = {"order": Fraction(product.order_multiple), "good": good, "backorder": backorder}
    return Grain(units[name]) if name in units else None


def _shared(units: Iterable[Fraction]) -> Fraction:
    """The largest number of which all these are whole multiples."""
    unit = Fraction(0)
    for step in units:
        shared = math.gcd(unit.numerator * step.denominator, step.numerator * unit.denominator)
        unit = Fraction(shared, unit.denominator * step.denominator)
    return unit


def _decimal(number: float) -> Fraction:
    return Fraction(repr(number))

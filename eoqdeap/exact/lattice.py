"""Limits rounded down to what a plan can really use.

If every product takes 7.37 units of space, a warehouse of 60,000 holds 59,999.17 at most. No
price can see that, and without it a great many plans would tie just above the bound.
"""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import pairwise

import numpy as np

from eoqdeap.model.edges import allowance
from eoqdeap.model.problem import Problem, Product
from eoqdeap.model.records import Floats


def reachable_limits(problem: Problem) -> Floats:
    """The most space and spending that a plan can use: infinite where there is no limit."""
    ordered = [product for product in problem.products if product.demand]
    return np.array(
        [
            _round_down(problem.capacity, (size for p in ordered for size in _space_steps(p))),
            _round_down(problem.budget, (size for p in ordered for size in _spend_steps(p))),
        ]
    )


def _round_down(limit: float | None, steps: Iterable[Fraction]) -> float:
    most = allowance(limit)
    if limit is None:
        return most
    unit = Fraction(0)
    for step in steps:
        shared = math.gcd(unit.numerator * step.denominator, step.numerator * unit.denominator)
        unit = Fraction(shared, unit.denominator * step.denominator)
        if 0 < unit < 1e-9 * limit:
            return most
    return min(most, allowance(float(Fraction(most) // unit * unit))) if unit else most


def _space_steps(product: Product) -> Iterator[Fraction]:
    yield _decimal(product.space) * _good_per_pack(product)
    if product.allows_backorders:
        yield _decimal(product.space)


def _spend_steps(product: Product) -> Iterator[Fraction]:
    for tier in product.tiers:
        yield _decimal(tier.price) * _good_per_pack(product)
    if product.discount == "incremental":
        for lower, upper in pairwise(product.tiers):
            yield (_decimal(lower.price) - _decimal(upper.price)) * _decimal(upper.min_qty)


def _good_per_pack(product: Product) -> Fraction:
    return _decimal(product.good_fraction) * product.order_multiple


def _decimal(number: float) -> Fraction:
    return Fraction(repr(number))

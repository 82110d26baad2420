"""Affine arithmetic: what a value can come to, over a box of columns.

Intervals alone forget that `good / good` is 1, and so close in only as fast as a box shrinks. A
form also keeps the plane that a value follows, and its error shrinks with the square of the box.
"""

import math
from typing import NamedTuple

from eoqdeap.core.jit import kernel, large_kernel
from eoqdeap.limits import FORMULA_VALUE

ROUNDING = 1e-15  # what one step may lose, as a share of the numbers that go into it


class Form(NamedTuple):
    """A value lies from `low` to `high`, and also within the two errors of a plane.

    The plane is middle + by_order * u + by_backorder * v, as u and v cross the box from -1 to 1.
    The errors are kept apart only to tell which way to split the box.
    """

    low: float
    high: float
    middle: float
    by_order: float
    by_backorder: float
    order_error: float
    backorder_error: float
    doubt: float  # above 0 if the value may be undefined or too large somewhere


@kernel
def constant(number: float) -> Form:
    if number != number:
        return Form(-math.inf, math.inf, 0.0, 0.0, 0.0, math.inf, math.inf, 1.0)
    return Form(number, number, number, 0.0, 0.0, 0.0, 0.0, 1.0 * (abs(number) > FORMULA_VALUE))


@kernel
def error(a: Form) -> float:
    return a.order_error + a.backorder_error


@kernel
def _reach(a: Form) -> float:
    return abs(a.by_order) + abs(a.by_backorder) + error(a)


@kernel
def size_of(a: Form) -> float:
    return abs(a.middle) + _reach(a)


@kernel
def _share(of_order: float, of_backorder: float) -> float:
    share = of_order / (of_order + of_backorder)
    return share if share == share else 1.0 if of_order > of_backorder else 0.5


@kernel
def blame_of(a: Form, b: Form) -> float:
    """The share of these values' movement that is due to the order."""
    return _share(
        abs(a.by_order) + a.order_error + abs(b.by_order) + b.order_error,
        abs(a.by_backorder) + a.backorder_error + abs(b.by_backorder) + b.backorder_error,
    )


@kernel
def flat(low: float, high: float, blame: float, doubt: float) -> Form:
    """Only the interval is known."""
    if not low <= high:
        low, high, doubt = -math.inf, math.inf, 1.0
    middle, half = (low + high) / 2, (high - low) / 2
    if not half < math.inf:
        errors = math.inf if blame >= 0.5 else 0.0, math.inf if blame <= 0.5 else 0.0
        return Form(low, high, 0.0, 0.0, 0.0, errors[0], errors[1], 1.0)
    half += ROUNDING * abs(middle) if half else 0.0
    doubt += max(-low, high) > FORMULA_VALUE
    return Form(low, high, middle, 0.0, 0.0, blame * half, (1 - blame) * half, doubt)


@large_kernel
def tightened(made: Form, size: float, a: Form, b: Form) -> Form:
    """Allow for rounding, and let interval and plane improve each other. It was made of a and b."""
    slack = ROUNDING * size
    if not (error(made) + slack < (made.high - made.low) / 2 and size_of(made) < math.inf):
        known = 0 < error(made) < math.inf
        blame = made.order_error / error(made) if known else blame_of(a, b)
        return flat(made.low, made.high, blame, made.doubt)
    reach = _reach(made) + 2 * slack
    low, high = max(made.low, made.middle - reach), min(made.high, made.middle + reach)
    errors = made.order_error + slack / 2, made.backorder_error + slack / 2
    doubt = made.doubt + (max(-low, high) > FORMULA_VALUE)
    return Form(
        low, high, made.middle, made.by_order, made.by_backorder, errors[0], errors[1], doubt
    )


@kernel
def within(a: Form, low: float, high: float) -> Form:
    """The same plane, with an interval that is known in another way."""
    return Form(low, high, a[2], a[3], a[4], a[5], a[6], a[7])


@kernel
def widened(a: Form, amount: float) -> Form:
    return Form(a[0], a[1], a[2], a[3], a[4], a[5] + amount / 2, a[6] + amount / 2, a[7])


@kernel
def negated(a: Form) -> Form:
    return Form(-a.high, -a.low, -a.middle, -a.by_order, -a.by_backorder, a[5], a[6], a[7])


@kernel
def add(a: Form, b: Form) -> Form:
    made = Form(
        a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3],
        a[4] + b[4], a[5] + b[5], a[6] + b[6], a[7] + b[7],
    )  # fmt: skip
    return tightened(made, size_of(a) + size_of(b), a, b)


@kernel
def subtract(a: Form, b: Form) -> Form:
    return add(a, negated(b))


@kernel
def span(w: float, x: float, y: float, z: float) -> tuple[float, float]:
    if w != w or x != x or y != y or z != z:
        return math.nan, math.nan
    return min(w, x, y, z), max(w, x, y, z)


@kernel
def _times(a: float, b: float) -> float:
    """At the end of an interval, 0 times infinity is 0."""
    return a * b if a and b else 0.0


@kernel
def multiply(a: Form, b: Form) -> Form:
    low, high = span(
        _times(a.low, b.low), _times(a.low, b.high), _times(a.high, b.low), _times(a.high, b.high)
    )
    return product_within(a, b, low, high)


@large_kernel
def product_within(a: Form, b: Form, low: float, high: float) -> Form:
    # u * u lies from 0 to 1, so half of such a term goes to the middle.
    orders, backorders = a.by_order * b.by_order / 2, a.by_backorder * b.by_backorder / 2
    crossed = abs(a.by_order * b.by_backorder + a.by_backorder * b.by_order) / 2
    most_a, most_b = size_of(a) - error(a), size_of(b)
    made = Form(
        low,
        high,
        a.middle * b.middle + orders + backorders,
        a.middle * b.by_order + b.middle * a.by_order,
        a.middle * b.by_backorder + b.middle * a.by_backorder,
        abs(orders) + crossed + most_a * b.order_error + most_b * a.order_error,
        abs(backorders) + crossed + most_a * b.backorder_error + most_b * a.backorder_error,
        a.doubt + b.doubt,
    )
    return tightened(made, size_of(a) * most_b, a, b)


@large_kernel
def bent(a: Form, at_low: float, halfway: float, at_high: float) -> Form:
    """A monotone function that is convex or concave, from its values at three points of a.

    It strays from its chord on one side only, and at most twice as far as it does halfway.
    """
    low, high = span(at_low, halfway, halfway, at_high)
    # The library's functions are monotone only to the last digit or so.
    low, high = low - ROUNDING * abs(low), high + ROUNDING * abs(high)
    return along_chord(a, at_low, halfway, at_high, low, high)


@kernel
def along_chord(
    a: Form, at_low: float, halfway: float, at_high: float, low: float, high: float
) -> Form:
    slope, sag = (at_high - at_low) / (a.high - a.low), halfway - (at_low + at_high) / 2
    blame = blame_of(a, a)
    made = Form(
        low,
        high,
        halfway + slope * (a.middle - (a.low + a.high) / 2),
        slope * a.by_order,
        slope * a.by_backorder,
        abs(slope) * a.order_error + abs(sag) * blame,
        abs(slope) * a.backorder_error + abs(sag) * (1 - blame),
        a.doubt,
    )
    return tightened(made, 2 * (abs(at_low) + abs(at_high) + abs(slope) * size_of(a)), a, a)


@large_kernel
def larger(a: Form, b: Form) -> Form:
    lead, doubt = subtract(a, b), a.doubt + b.doubt
    low, high = max(a.low, b.low), max(a.high, b.high)
    if lead.low >= 0 or lead.high <= 0:
        made = a if lead.low >= 0 else b
        return Form(low, made.high, made[2], made[3], made[4], made[5], made[6], doubt)
    halfway = max((lead.low + lead.high) / 2, 0.0)
    made = add(b, along_chord(lead, 0.0, halfway, lead.high, 0.0, lead.high))
    return tightened(within(made, low, high), size_of(a) + size_of(b), a, b)


@kernel
def smaller(a: Form, b: Form) -> Form:
    return negated(larger(negated(a), negated(b)))

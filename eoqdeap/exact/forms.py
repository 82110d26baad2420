"""Affine arithmetic: what each step of a program can come to, over a box of columns.

Intervals alone forget that `good / good` is 1, and so close in only as fast as a box shrinks. A
form also keeps the plane that a value follows, and its error shrinks with the square of the box.
"""

import math
from typing import NamedTuple

from eoqdeap.limits import FORMULA_VALUE
from eoqdeap.model.edges import FORGIVEN
from eoqdeap.model.formulas import grammar as g
from eoqdeap.model.formulas.machine import apply, special
from eoqdeap.model.jit import kernel, large_kernel

ROUNDING = 1e-15  # what one step may lose, as a share of the numbers that go into it
SPECIAL_ROUNDING = 1e-13  # of a series or a tail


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
def _size(a: Form) -> float:
    return abs(a.middle) + _reach(a)


@kernel
def _share(of_order: float, of_backorder: float) -> float:
    share = of_order / (of_order + of_backorder)
    return share if share == share else 1.0 if of_order > of_backorder else 0.5


@kernel
def _blame(a: Form, b: Form) -> float:
    """The share of these values' movement that is due to the order."""
    return _share(
        abs(a.by_order) + a.order_error + abs(b.by_order) + b.order_error,
        abs(a.by_backorder) + a.backorder_error + abs(b.by_backorder) + b.backorder_error,
    )


@kernel
def _flat(low: float, high: float, blame: float, doubt: float) -> Form:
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
def _tightened(made: Form, size: float, a: Form, b: Form) -> Form:
    """Allow for rounding, and let interval and plane improve each other. It was made of a and b."""
    slack = ROUNDING * size
    if not (error(made) + slack < (made.high - made.low) / 2 and _size(made) < math.inf):
        known = 0 < error(made) < math.inf
        blame = made.order_error / error(made) if known else _blame(a, b)
        return _flat(made.low, made.high, blame, made.doubt)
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
def _negated(a: Form) -> Form:
    return Form(-a.high, -a.low, -a.middle, -a.by_order, -a.by_backorder, a[5], a[6], a[7])


@kernel
def add(a: Form, b: Form) -> Form:
    made = Form(
        a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3],
        a[4] + b[4], a[5] + b[5], a[6] + b[6], a[7] + b[7],
    )  # fmt: skip
    return _tightened(made, _size(a) + _size(b), a, b)


@kernel
def subtract(a: Form, b: Form) -> Form:
    return add(a, _negated(b))


@kernel
def _span(w: float, x: float, y: float, z: float) -> tuple[float, float]:
    if w != w or x != x or y != y or z != z:
        return math.nan, math.nan
    return min(w, x, y, z), max(w, x, y, z)


@kernel
def multiply(a: Form, b: Form) -> Form:
    low, high = _span(a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high)
    return _product(a, b, low, high)


@large_kernel
def _product(a: Form, b: Form, low: float, high: float) -> Form:
    # u * u lies from 0 to 1, so half of such a term goes to the middle.
    orders, backorders = a.by_order * b.by_order / 2, a.by_backorder * b.by_backorder / 2
    crossed = abs(a.by_order * b.by_backorder + a.by_backorder * b.by_order) / 2
    most_a, most_b = _size(a) - error(a), _size(b)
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
    return _tightened(made, _size(a) * most_b, a, b)


@large_kernel
def bent(a: Form, at_low: float, halfway: float, at_high: float) -> Form:
    """A monotone function that is convex or concave, from its values at three points of a.

    It strays from its chord on one side only, and at most twice as far as it does halfway.
    """
    low, high = _span(at_low, halfway, halfway, at_high)
    # The library's functions are monotone only to the last digit or so.
    low, high = low - ROUNDING * abs(low), high + ROUNDING * abs(high)
    return _along_chord(a, at_low, halfway, at_high, low, high)


@kernel
def _along_chord(
    a: Form, at_low: float, halfway: float, at_high: float, low: float, high: float
) -> Form:
    slope, sag = (at_high - at_low) / (a.high - a.low), halfway - (at_low + at_high) / 2
    blame = _blame(a, a)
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
    return _tightened(made, 2 * (abs(at_low) + abs(at_high) + abs(slope) * _size(a)), a, a)


@large_kernel
def _function(operation: int, a: Form, b: float) -> Form:
    """A function of a that bends one way over a's interval, with its least there or at 0."""
    at_low, at_high = apply(operation, a.low, b, b), apply(operation, a.high, b, b)
    halfway = apply(operation, (a.low + a.high) / 2, b, b)
    if operation == g.EXP or (operation in (g.LOG, g.POWER) and not a.low < 0 < a.high):
        return bent(a, at_low, halfway, at_high)
    low, high = _span(at_low, halfway, at_high, 0.0 if a.low < 0 < a.high else halfway)
    high *= 1 + ROUNDING * (operation == g.POWER)
    return _along_chord(a, at_low, halfway, at_high, low, high)


@kernel
def _not_below_zero(a: Form) -> Form:
    """The argument of a root or a logarithm, wherever that is defined."""
    if a.low >= 0:
        return a
    return Form(0.0, max(a.high, 0.0), a[2], a[3], a[4], a[5], a[6], 1.0)


@kernel
def _anything(a: Form, b: Form) -> Form:
    return _flat(-math.inf, math.inf, _blame(a, b), 1.0)


@kernel
def divide(a: Form, b: Form) -> Form:
    if b.low <= 0 <= b.high:
        return _anything(b, b)
    low, high = _span(a.low / b.low, a.low / b.high, a.high / b.low, a.high / b.high)
    return _product(a, bent(b, 1 / b.low, 2 / (b.low + b.high), 1 / b.high), low, high)


@kernel
def _power(a: Form, b: Form) -> Form:
    if b.low < b.high:
        if a.low > 0:
            made = _function(g.EXP, multiply(b, _function(g.LOG, a, 0.0)), 0.0)
            low, high = _span(a.low**b.low, a.low**b.high, a.high**b.low, a.high**b.high)
            return within(widened(made, 1e-13 * high), low * (1 - ROUNDING), high * (1 + ROUNDING))
        return _anything(a, b)
    if b.low == 0:
        return _flat(1.0, 1.0, 0.5, a.doubt + b.doubt)
    if b.doubt or (b.low < 0 and a.low <= 0 <= a.high) or a.low == -math.inf:
        return _anything(a, b)
    if b.low % 1:
        a = _not_below_zero(a)
    if a.low < 0 < a.high and b.low % 2:  # an odd power bends both ways
        low, high = a.low**b.low * (1 + ROUNDING), a.high**b.low * (1 + ROUNDING)
        return _flat(low, high, _blame(a, a), a.doubt)
    return _function(g.POWER, a, b.low)


@kernel
def _either(a: Form, b: Form, low: float, high: float, blame: float, doubt: float) -> Form:
    """A value that is a in some places and b in the others."""
    apart = (abs(a[2] - b[2]) + abs(a[3] - b[3]) + abs(a[4] - b[4])) / 2
    made = Form(
        low, high, (a[2] + b[2]) / 2, (a[3] + b[3]) / 2, (a[4] + b[4]) / 2,
        max(a[5], b[5]) + apart * blame, max(a[6], b[6]) + apart * (1 - blame), doubt,
    )  # fmt: skip
    if not (made.order_error + made.backorder_error < (high - low) / 2):
        return _flat(low, high, blame if apart >= error(a) + error(b) else _blame(a, b), doubt)
    return _tightened(made, _size(a) + _size(b), a, b)


@large_kernel
def larger(a: Form, b: Form) -> Form:
    lead, doubt = subtract(a, b), a.doubt + b.doubt
    low, high = max(a.low, b.low), max(a.high, b.high)
    if lead.low >= 0 or lead.high <= 0:
        made = a if lead.low >= 0 else b
        return Form(low, made.high, made[2], made[3], made[4], made[5], made[6], doubt)
    halfway = max((lead.low + lead.high) / 2, 0.0)
    made = add(b, _along_chord(lead, 0.0, halfway, lead.high, 0.0, lead.high))
    return _tightened(within(made, low, high), _size(a) + _size(b), a, b)


@kernel
def smaller(a: Form, b: Form) -> Form:
    return _negated(larger(_negated(a), _negated(b)))


@kernel
def _special(operation: int, a: Form, b: float, c: float) -> Form:
    """These are monotone and bend one way, wherever our formulas use them."""
    if operation < g.WHERE:
        a = within(a, max(a.low, 0.0), a.high)
    at_low, at_high = special(operation, a.low, b, c), special(operation, a.high, b, c)
    made = bent(a, at_low, special(operation, (a.low + a.high) / 2, b, c), at_high)
    made = within(made, made.low * (1 - SPECIAL_ROUNDING), made.high * (1 + SPECIAL_ROUNDING))
    return widened(made, SPECIAL_ROUNDING * made.high + 1e-30 * b * b)


@kernel
def _rounded(operation: int, a: Form) -> Form:
    low, high = apply(operation, a.low, 0.0, 0.0), apply(operation, a.high, 0.0, 0.0)
    blame, shift = _blame(a, a), (0.5 - FORGIVEN) * (1 if operation == g.CEIL else -1)
    errors = a.order_error + 0.5 * blame, a.backorder_error + 0.5 * (1 - blame)
    made = Form(low, high, a.middle + shift, a[3], a[4], errors[0], errors[1], a.doubt)
    return _tightened(made, _size(a) + 1, a, a)


@kernel
def _compared(operation: int, a: Form, b: Form) -> Form:
    lead = subtract(a, b)
    never, always = lead.low >= 0, lead.high < 0
    if operation == g.AT_MOST:
        never, always = lead.low > 0, lead.high <= 0
    elif operation != g.BELOW:
        never, always = lead.low > 0 or lead.high < 0, lead.low == 0 == lead.high
        never, always = (always, never) if operation == g.UNEQUAL else (never, always)
    return _flat(1.0 * always, 1.0 - never, _blame(lead, lead), a.doubt + b.doubt)


@kernel
def _chosen(test: Form, yes: Form, no: Form) -> Form:
    if test.low > 0 or test.high < 0 or test.low == 0 == test.high:
        a = no if test.low == 0 else yes
        return Form(a[0], a[1], a[2], a[3], a[4], a[5], a[6], a.doubt + test.doubt)
    low, high = min(yes.low, no.low), max(yes.high, no.high)
    doubt = test.doubt + yes.doubt + no.doubt
    if not high - low < math.inf:
        return _flat(low, high, _blame(test, test), doubt)
    return _either(yes, no, low, high, _blame(test, test), doubt)


@large_kernel
def enclose(operation: int, a: Form, b: Form, c: Form) -> Form:
    """Holds what `apply` gives for any values that the arguments hold, unless that is NaN."""
    if operation == g.MULTIPLY:
        return multiply(a, b)
    if operation in (g.ADD, g.SUBTRACT):
        return add(a, b if operation == g.ADD else _negated(b))
    if operation == g.DIVIDE:
        return divide(a, b)
    if operation == g.SQUARE:
        low, high = _span(a.low**2, a.high**2, a.low**2, 0.0 if a.low < 0 < a.high else a.low**2)
        return _product(a, a, low, high)
    if operation == g.NEGATE:
        return _negated(a)
    if operation == g.MAX:
        return larger(a, b)
    if operation == g.MIN:
        return smaller(a, b)
    if operation == g.WHERE:
        return _chosen(a, b, c)
    if operation >= g.LOG1P:
        return _special(operation, a, b.low, c.low)
    if operation in (g.CEIL, g.FLOOR):
        return _rounded(operation, a)
    if operation == g.POWER:
        return _power(a, b)
    if operation in (g.SQRT, g.LOG):
        return _function(operation, _not_below_zero(a), 0.0)
    if operation in (g.ABS, g.EXP):
        return _function(operation, a, 0.0)
    return _compared(operation, a, b)

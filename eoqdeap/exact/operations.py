"""Each operation of a program, on affine forms."""

import math

from eoqdeap.core.formulas import grammar as g
from eoqdeap.core.formulas.machine import apply, second_loss, special
from eoqdeap.core.jit import kernel, large_kernel
from eoqdeap.core.tolerance import FORGIVEN
from eoqdeap.exact.forms import (
    ROUNDING,
    Form,
    add,
    along_chord,
    bent,
    blame_of,
    constant,
    error,
    flat,
    larger,
    multiply,
    negated,
    product_within,
    size_of,
    smaller,
    span,
    subtract,
    tightened,
    widened,
    within,
)
from eoqdeap.limits import FORMULA_VALUE

SPECIAL_ROUNDING = 1e-13  # of a series or a tail


@kernel
def _with_number(operation: int, a: Form, number: float) -> Form:
    """A sum, difference, product or quotient of sound values. Most steps are as simple as this."""
    if operation == g.MULTIPLY:
        factor, shift, ends = number, 0.0, (a.low * number, a.high * number)
    elif operation == g.DIVIDE:
        factor, shift, ends = 1 / number, 0.0, (a.low / number, a.high / number)
    else:
        shift = number if operation == g.ADD else -number
        factor, ends = 1.0, (a.low + shift, a.high + shift)
    low, high = min(ends), max(ends)
    if low == high:
        return constant(low)
    slack = ROUNDING * (abs(factor) * size_of(a) + abs(shift))
    return Form(
        low, high, a.middle * factor + shift, a.by_order * factor, a.by_backorder * factor,
        a.order_error * abs(factor) + slack, a.backorder_error * abs(factor) + slack,
        1.0 * (max(-low, high) > FORMULA_VALUE),
    )  # fmt: skip


@large_kernel
def _function(operation: int, a: Form, b: float) -> Form:
    """A function of a that bends one way over a's interval, with its least there or at 0."""
    at_low, at_high = apply(operation, a.low, b, b), apply(operation, a.high, b, b)
    halfway = apply(operation, (a.low + a.high) / 2, b, b)
    if operation == g.EXP or (operation in (g.LOG, g.POWER) and not a.low < 0 < a.high):
        return bent(a, at_low, halfway, at_high)
    low, high = span(at_low, halfway, at_high, 0.0 if a.low < 0 < a.high else halfway)
    high *= 1 + ROUNDING * (operation == g.POWER)
    return along_chord(a, at_low, halfway, at_high, low, high)


@kernel
def _not_below_zero(a: Form) -> Form:
    """The argument of a root or a logarithm, wherever that is defined."""
    if a.low >= 0:
        return a
    return Form(0.0, max(a.high, 0.0), a[2], a[3], a[4], a[5], a[6], 1.0)


@kernel
def _anything(a: Form, b: Form) -> Form:
    return flat(-math.inf, math.inf, blame_of(a, b), 1.0)


@kernel
def _divide(a: Form, b: Form) -> Form:
    if b.low == 0 < b.high:
        low = a.low / b.high if a.low >= 0 else -math.inf
        return flat(low, a.high / b.high if a.high <= 0 else math.inf, blame_of(b, b), 1.0)
    if b.low <= 0 <= b.high:
        return _anything(b, b)
    low, high = span(a.low / b.low, a.low / b.high, a.high / b.low, a.high / b.high)
    return product_within(a, bent(b, 1 / b.low, 2 / (b.low + b.high), 1 / b.high), low, high)


@kernel
def _power(a: Form, b: Form) -> Form:
    if b.low < b.high:
        if a.low > 0:
            made = _function(g.EXP, multiply(b, _function(g.LOG, a, 0.0)), 0.0)
            low, high = span(a.low**b.low, a.low**b.high, a.high**b.low, a.high**b.high)
            return within(widened(made, 1e-13 * high), low * (1 - ROUNDING), high * (1 + ROUNDING))
        return _anything(a, b)
    if b.low == 0:
        return flat(1.0, 1.0, 0.5, a.doubt + b.doubt)
    if b.doubt or a.low == -math.inf:
        return _anything(a, b)
    if b.low % 1:
        a = _not_below_zero(a)
    if b.low < 0 and a.low < 0 <= a.high:
        return _anything(a, b)
    if a.low < 0 < a.high and b.low % 2:  # an odd power bends both ways
        low, high = a.low**b.low * (1 + ROUNDING), a.high**b.low * (1 + ROUNDING)
        return flat(low, high, blame_of(a, a), a.doubt)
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
        return flat(low, high, blame if apart >= error(a) + error(b) else blame_of(a, b), doubt)
    return tightened(made, size_of(a) + size_of(b), a, b)


@kernel
def _least_rounding(operation: int, point: float, law: float) -> float:
    """Of a loss, however small it is. Near 0, a gamma tail is 1 less a series."""
    is_gamma = operation in (g.GAMMA_LOSS, g.GAMMA_OWED)
    return 1e-14 if is_gamma and 0 < law < 1 and point < law + 2 else 1e-30 * law * law


@kernel
def _special(operation: int, a: Form, b: float, c: float) -> Form:
    """These are monotone, and bend one way but for a normal tail around its middle."""
    if operation < g.WHERE:
        a = within(a, max(a.low, 0.0), a.high)
    at_low, at_high = special(operation, a.low, b, c), special(operation, a.high, b, c)
    made = bent(a, at_low, special(operation, (a.low + a.high) / 2, b, c), at_high)
    if operation == g.NORMAL_LOSS and c == 0 and a.low < 0 < a.high:
        made = flat(at_high, at_low, blame_of(a, a), a.doubt)
    made = within(made, made.low * (1 - SPECIAL_ROUNDING), made.high * (1 + SPECIAL_ROUNDING))
    return widened(made, SPECIAL_ROUNDING * made.high + _least_rounding(operation, a.low, b))


@large_kernel
def _owed(operation: int, point: Form, width: Form, law: float) -> Form:
    """It falls with both arguments, and is convex in both together.

    So it lies below the plane through its highest corners, and at most twice as far below that as
    it does in the middle. As a difference of losses, it would be lost where the width is small.
    """
    if not width.low > 0:
        return _anything(point, width)
    low, high, narrow, wide = point.low, point.high, width.low, width.high
    at_low, at_high = second_loss(operation, low, law), second_loss(operation, high, law)
    most = (at_low - second_loss(operation, low + narrow, law)) / narrow
    low_wide = (at_low - second_loss(operation, low + wide, law)) / wide
    high_narrow = (at_high - second_loss(operation, high + narrow, law)) / narrow
    least = (at_high - second_loss(operation, high + wide, law)) / wide
    mid_point, mid_width = (low + high) / 2, (narrow + wide) / 2
    halfway = special(operation, mid_point, mid_width, law)
    sag = max(max(most + least, low_wide + high_narrow) / 2 - halfway, 0.0)
    along_point = (high_narrow + least - most - low_wide) / 2
    along_width = (low_wide + least - most - high_narrow) / 2
    by_point = along_point / (high - low) if low < high else 0.0
    by_width = along_width / (wide - narrow) if narrow < wide else 0.0
    # Rounding: of each loss, and of the point at which it is taken.
    slack = (SPECIAL_ROUNDING * at_low + _least_rounding(operation, low, law)) / narrow
    slack += 4 * ROUNDING * max(size_of(point), wide) * (abs(most) / narrow + 1)
    blame = blame_of(
        _with_number(g.MULTIPLY, point, by_point), _with_number(g.MULTIPLY, width, by_width)
    )
    made = Form(
        least - slack,
        most + slack,
        halfway + by_point * (point.middle - mid_point) + by_width * (width.middle - mid_width),
        by_point * point.by_order + by_width * width.by_order,
        by_point * point.by_backorder + by_width * width.by_backorder,
        abs(by_point) * point[5] + abs(by_width) * width[5] + (sag + 3 * slack) * blame,
        abs(by_point) * point[6] + abs(by_width) * width[6] + (sag + 3 * slack) * (1 - blame),
        point.doubt + width.doubt,
    )
    return tightened(made, 4 * abs(most), point, width)


@kernel
def _rounded(operation: int, a: Form) -> Form:
    low, high = apply(operation, a.low, 0.0, 0.0), apply(operation, a.high, 0.0, 0.0)
    blame, shift = blame_of(a, a), (0.5 - FORGIVEN) * (1 if operation == g.CEIL else -1)
    errors = a.order_error + 0.5 * blame, a.backorder_error + 0.5 * (1 - blame)
    made = Form(low, high, a.middle + shift, a[3], a[4], errors[0], errors[1], a.doubt)
    return tightened(made, size_of(a) + 1, a, a)


@kernel
def _compared(operation: int, a: Form, b: Form) -> Form:
    lead = subtract(a, b)
    never, always = lead.low >= 0, lead.high < 0
    if operation == g.AT_MOST:
        never, always = lead.low > 0, lead.high <= 0
    elif operation != g.BELOW:
        never, always = lead.low > 0 or lead.high < 0, lead.low == 0 == lead.high
        never, always = (always, never) if operation == g.UNEQUAL else (never, always)
    return flat(1.0 * always, 1.0 - never, blame_of(lead, lead), a.doubt + b.doubt)


@kernel
def _chosen(test: Form, yes: Form, no: Form) -> Form:
    if test.low > 0 or test.high < 0 or test.low == 0 == test.high:
        a = no if test.low == 0 else yes
        return Form(a[0], a[1], a[2], a[3], a[4], a[5], a[6], a.doubt + test.doubt)
    low, high = min(yes.low, no.low), max(yes.high, no.high)
    doubt = test.doubt + yes.doubt + no.doubt
    if not high - low < math.inf:
        return flat(low, high, blame_of(test, test), doubt)
    return _either(yes, no, low, high, blame_of(test, test), doubt)


@large_kernel
def enclose(operation: int, a: Form, b: Form, c: Form) -> Form:
    """Holds what `apply` gives for any values that the arguments hold, unless that is NaN."""
    if operation <= g.DIVIDE and not (a.doubt or b.doubt):
        if a.low == a.high and operation in (g.ADD, g.MULTIPLY):
            a, b = b, a
        if b.low == b.high and (operation != g.DIVIDE or abs(b.low) > 1e-100):
            return _with_number(operation, a, b.low)
    if operation == g.MULTIPLY:
        return multiply(a, b)
    if operation in (g.ADD, g.SUBTRACT):
        return add(a, b if operation == g.ADD else negated(b))
    if operation == g.DIVIDE:
        return _divide(a, b)
    if operation == g.SQUARE:
        low, high = span(a.low**2, a.high**2, a.low**2, 0.0 if a.low < 0 < a.high else a.low**2)
        return product_within(a, a, low, high)
    if operation == g.NEGATE:
        return negated(a)
    if operation == g.MAX:
        return larger(a, b)
    if operation == g.MIN:
        return smaller(a, b)
    if operation == g.WHERE:
        return _chosen(a, b, c)
    if operation >= g.NORMAL_OWED:
        return _owed(operation, a, b, c.low)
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

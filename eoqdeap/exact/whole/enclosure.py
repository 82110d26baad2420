"""A block's values over a box of decisions, as affine forms in any number of dimensions.

A step has at most two arguments that move. `operations.py` encloses it with each of them as one
of its two directions, and the result is then spread over the decisions as those arguments are.
"""

import math
from typing import Any

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.core.formulas import grammar as g
from eoqdeap.core.formulas.machine import apply
from eoqdeap.core.jit import large_light_kernel, light_kernel
from eoqdeap.core.tolerance import FORGIVEN
from eoqdeap.exact.forms import ROUNDING, Form, constant, flat
from eoqdeap.exact.operations import enclose
from eoqdeap.exact.whole.blocks import Block, load_numbers
from eoqdeap.limits import FORMULA_VALUE
from eoqdeap.whole.kernels import total

# A form is a row: these fields, a slope for each decision, and an error for each. The value lies
# within the errors of MIDDLE + slopes . u, as each u crosses the box from -1 to 1. RADIUS is the
# size of all slopes and errors together.
LOW, HIGH, MIDDLE, RADIUS, UNDEFINED, SLOPES = range(6)
# Where it may be undefined. If it is NEVER_FINITE, a later step such as `min` may still mend it.
NOWHERE, SOMEWHERE, NEVER_FINITE, EVERYWHERE = 0.0, 1.0, 2.0, 3.0
KEEP_INFINITE = (
    g.ADD,
    g.SUBTRACT,
    g.MULTIPLY,
    g.DIVIDE,
    g.NEGATE,
    g.SQUARE,
    g.ABS,
    g.SQRT,
    g.LOG,
    g.CEIL,
    g.FLOOR,
)
# Stands for an infinite error, and yet shows which decisions have a share in it.
ENDLESS, TOO_WIDE = 1e200, 1e150


@light_kernel
def load_forms(block: Block, index: int, forms: Floats) -> None:
    decisions = load_numbers(block, index)
    for register in range(decisions, decisions + block.numbers.shape[1]):
        _put_number(forms, register, block.registers[register], NOWHERE)


@large_light_kernel
def enclose_block(block: Block, low: Floats, high: Floats, pins: Floats, forms: Floats) -> bool:
    """Fill the forms of all registers. False if no point of the box is allowed.

    No plane fits across a step, so a box can be split by the side of one. A *pin* is a register
    that rounds or compares, and the value that it must have; or 0. What must then not be above 0
    is put in a form after the registers'. The last row of `pins` is set to a step that is still
    open, with the lower of its two values, if there are enough pins for all such steps.
    """
    size, free, last = len(low), 0, len(pins) - 1
    pins[last, 0] = 0
    for decision in range(size):
        _put_number(forms, decision, low[decision], NOWHERE)
        if low[decision] < high[decision]:
            half, middle = (
                (high[decision] - low[decision]) / 2,
                (high[decision] + low[decision]) / 2,
            )
            error = ROUNDING * (abs(middle) + half)
            forms[decision, HIGH], forms[decision, MIDDLE] = high[decision], middle
            forms[decision, SLOPES + decision], forms[decision, RADIUS] = half, half + error
            forms[decision, SLOPES + size + decision] = error
    for step in block.steps:
        if step.operation == g.SUM:
            _sum(block, forms, step)
        elif step.operation == g.WHERE:
            _choose(forms, step.target, step.a, step.b, step.c)
        elif not _is_linear(forms, step.operation, step.target, step.a, step.b):
            _operate(forms, step.operation, step.target, step.a, step.b, step.c)
        if last and step.operation in (g.BELOW, g.AT_MOST, g.CEIL, g.FLOOR):
            for pin in range(last):
                if pins[pin, 0] == step.target:
                    if not forms[step.target, LOW] <= pins[pin, 1] <= forms[step.target, HIGH]:
                        return False
                    if forms[step.target, RADIUS]:
                        _pin(forms, step, pins[pin, 1], np.uint32(len(block.registers) + pin))
                    else:
                        pins[pin, 0] = 0
            if forms[step.target, RADIUS]:
                # A point at which the step has no value would be on neither of its sides.
                has_two = forms[step.target, HIGH] - forms[step.target, LOW] == 1
                free -= 1 if has_two and not forms[step.target, UNDEFINED] else len(pins)
                if not pins[last, 0]:
                    pins[last, 0], pins[last, 1] = step.target, forms[step.target, LOW]
    for pin in range(last):
        if not pins[pin, 0]:
            _put_number(forms, len(block.registers) + pin, 0.0, NOWHERE)
            free += 1
    pins[last, 0] *= free >= 0
    for register in block.checks:
        too_large = max(forms[register, LOW], -forms[register, HIGH]) > FORMULA_VALUE
        if too_large or forms[register, UNDEFINED] >= NEVER_FINITE:
            return False
    return True


@large_light_kernel
def _sum(block: Block, forms: Floats, step: Any) -> None:
    """Its terms added one by one, with room for another way of rounding."""
    terms, target = slice(step.b, step.c + 1), forms[step.target]
    magnitude, moves = 0.0, False
    for register in range(terms.start, terms.stop):
        block.registers[register] = forms[register, LOW]
        magnitude += max(-forms[register, LOW], forms[register, HIGH])
        moves |= forms[register, RADIUS] > 0
    if not moves:
        _put_number(forms, step.target, total(block.registers[terms]), forms[step.a, UNDEFINED])
        return
    room, size = ROUNDING * len(block.registers[terms]) * magnitude, (len(target) - SLOPES) // 2
    for field in range(len(target)):
        target[field] = forms[step.a, field]
        if field >= SLOPES + size and target[RADIUS] < TOO_WIDE:
            target[field] += min(room, ENDLESS) / size
    if target[RADIUS] < TOO_WIDE:
        target[RADIUS] += min(room, ENDLESS)
    else:  # an end that is finite rounds as little as it would alone
        room = ROUNDING * len(block.registers[terms]) * min(abs(target[LOW]), abs(target[HIGH]))
    target[LOW], target[HIGH] = target[LOW] - room, target[HIGH] + room


@large_light_kernel
def _pin(forms: Floats, step: Any, value: float, cut: Any) -> None:
    is_upper, undefined = value > forms[step.target, LOW], forms[step.target, UNDEFINED]
    below, above = step.a, step.b
    if step.operation in (g.CEIL, g.FLOOR):
        lower = forms[step.target, LOW]
        edge = lower + FORGIVEN if step.operation == g.CEIL else lower + 1 - FORGIVEN
        above, room = step.target, 4 * ROUNDING * (abs(lower) + 1)
        _put_number(forms, above, edge - room if is_upper else edge + room, NOWHERE)
    if is_upper == (step.operation in (g.CEIL, g.FLOOR)):
        below, above = above, below
    _operate(forms, np.uint32(g.SUBTRACT), cut, below, above, below)
    _put_number(forms, step.target, value, undefined)


@light_kernel
def error_of(form: Floats) -> float:
    total = 0.0
    for field in range((len(form) + SLOPES) // 2, len(form)):
        total += form[field]
    return total


@light_kernel
def _put_number(forms: Floats, target: int, number: float, undefined: float) -> None:
    for field in range(RADIUS, forms.shape[1]):
        forms[target, field] = 0.0
    forms[target, LOW] = forms[target, HIGH] = forms[target, MIDDLE] = number
    lack = NEVER_FINITE if number == number else EVERYWHERE
    forms[target, UNDEFINED] = undefined if abs(number) < math.inf else max(undefined, lack)


@light_kernel
def _along(forms: Floats, register: int, share: float) -> Form:
    """A form as one direction: the first if `share` is 1, or the second if it is 0."""
    low, high, radius = forms[register, LOW], forms[register, HIGH], forms[register, RADIUS]
    if not radius:
        return constant(low)
    if radius >= TOO_WIDE:
        return flat(low, high, share, 0.0)
    middle = forms[register, MIDDLE]
    return Form(low, high, middle, radius * share, radius * (1 - share), 0.0, 0.0, 0.0)


@light_kernel
def _is_linear(forms: Floats, operation: int, target: int, a: int, b: int) -> bool:
    """Do the step if it adds sound values, or scales one. Most steps are as simple as this."""
    if operation > g.DIVIDE or forms[a, UNDEFINED] or forms[b, UNDEFINED]:
        return False
    if operation == g.MULTIPLY and not forms[a, RADIUS]:
        a, b = b, a
    if operation == g.ADD:
        of_a, of_b = 1.0, 1.0
        low, high = forms[a, LOW] + forms[b, LOW], forms[a, HIGH] + forms[b, HIGH]
    elif operation == g.SUBTRACT:
        of_a, of_b = 1.0, -1.0
        low, high = forms[a, LOW] - forms[b, HIGH], forms[a, HIGH] - forms[b, LOW]
    elif operation == g.MULTIPLY and not forms[b, RADIUS]:
        of_a, of_b = forms[b, LOW], 0.0
        low, high = forms[a, LOW] * of_a, forms[a, HIGH] * of_a
    elif not forms[b, RADIUS]:
        of_a, of_b = 1 / forms[b, LOW], 0.0
        low, high = forms[a, LOW] / forms[b, LOW], forms[a, HIGH] / forms[b, LOW]
    else:
        return False
    low, high = (high, low) if of_a < 0 else (low, high)
    magnitude = abs(of_a) * (abs(forms[a, MIDDLE]) + forms[a, RADIUS])
    magnitude += abs(of_b) * (abs(forms[b, MIDDLE]) + forms[b, RADIUS])
    if not (low < high and 1e-100 < magnitude < FORMULA_VALUE and forms[a, RADIUS] < TOO_WIDE):
        return False
    size, radius = (forms.shape[1] - SLOPES) // 2, 0.0
    for field in range(SLOPES, SLOPES + size):
        slope = of_a * forms[a, field] + of_b * forms[b, field]
        error = abs(of_a) * forms[a, field + size] + abs(of_b) * forms[b, field + size]
        error += ROUNDING * magnitude * (error > 0)
        forms[target, field], forms[target, field + size] = slope, error
        radius += abs(slope) + error
    middle = of_a * forms[a, MIDDLE] + of_b * forms[b, MIDDLE]
    reach = radius + ROUNDING * (size * radius + magnitude)
    forms[target, LOW], forms[target, HIGH] = max(low, middle - reach), min(high, middle + reach)
    forms[target, MIDDLE], forms[target, RADIUS] = middle, max(radius, 5e-324)
    forms[target, UNDEFINED] = NOWHERE
    return True


@large_light_kernel
def _operate(forms: Floats, operation: Any, target: int, a: int, b: int, c: int) -> None:
    undefined = max(forms[a, UNDEFINED], forms[b, UNDEFINED])
    if undefined == NEVER_FINITE:
        stays = forms[a, UNDEFINED] == NEVER_FINITE or operation != g.DIVIDE
        undefined = NEVER_FINITE if stays and operation in KEEP_INFINITE else SOMEWHERE
    by_zero = operation == g.DIVIDE and forms[b, LOW] == 0 == forms[b, HIGH]
    if by_zero or (operation == g.LOG and forms[a, HIGH] <= 0):
        undefined = max(undefined, NEVER_FINITE)
    needs_sign = operation in (g.SQRT, g.LOG) or (
        operation == g.POWER and not forms[b, RADIUS] and 0 < forms[b, LOW] % 1 < 1
    )
    if undefined == EVERYWHERE or (needs_sign and -math.inf < forms[a, LOW] <= forms[a, HIGH] < 0):
        _put_number(forms, target, math.nan, EVERYWHERE)
    elif not (forms[a, RADIUS] or forms[b, RADIUS]):
        number = apply(operation, forms[a, LOW], forms[b, LOW], forms[c, LOW])
        _put_number(forms, target, number, undefined)
    else:
        made = enclose(
            operation, _along(forms, a, 1.0), _along(forms, b, 0.0), _along(forms, c, 0.0)
        )
        _spread(forms, target, made, a, b, max(undefined, SOMEWHERE * (made.doubt > 0)))


@light_kernel
def _spread(forms: Floats, target: int, made: Form, a: int, b: int, undefined: float) -> None:
    if made.low == made.high:
        _put_number(forms, target, made.low, undefined)
        return
    size = (forms.shape[1] - SLOPES) // 2
    per_a = 1 / forms[a, RADIUS] if forms[a, RADIUS] > 1e-300 else 0.0
    per_b = 1 / forms[b, RADIUS] if forms[b, RADIUS] > 1e-300 else 0.0
    # A slope on an argument that is too wide, or too narrow, to divide by is all error.
    by_a = made.by_order * (per_a > 0 and forms[a, RADIUS] < TOO_WIDE)
    by_b = made.by_backorder * (per_b > 0 and forms[b, RADIUS] < TOO_WIDE)
    of_a = made.order_error + abs(made.by_order - by_a) + ROUNDING * size * abs(by_a)
    of_b = made.backorder_error + abs(made.by_backorder - by_b) + ROUNDING * size * abs(by_b)
    if not (per_a and per_b):
        of_a = of_b = of_a + of_b
    of_a, of_b, radius = min(ENDLESS, of_a), min(ENDLESS, of_b), 0.0
    even = 0.0 if per_a or per_b else of_a / size
    for field in range(SLOPES, SLOPES + size):
        slope_a, error_a = forms[a, field] * per_a, forms[a, field + size] * per_a
        slope_b, error_b = forms[b, field] * per_b, forms[b, field + size] * per_b
        slope = by_a * slope_a + by_b * slope_b
        error = abs(by_a) * error_a + of_a * (abs(slope_a) + error_a)
        error += abs(by_b) * error_b + of_b * (abs(slope_b) + error_b) + even
        forms[target, field], forms[target, field + size] = slope, error
        radius += abs(slope) + error
    reach = (
        radius + ROUNDING * (size * radius + abs(made.middle)) if radius < TOO_WIDE else math.inf
    )
    forms[target, LOW] = max(made.low, made.middle - reach)
    forms[target, HIGH] = min(made.high, made.middle + reach)
    forms[target, MIDDLE], forms[target, RADIUS] = made.middle, max(radius, 5e-324)
    forms[target, UNDEFINED] = undefined


@light_kernel
def _choose(forms: Floats, target: int, test: int, yes: int, no: int) -> None:
    low, high = forms[test, LOW], forms[test, HIGH]
    may_fail, may_hold = low <= 0 <= high and yes != no, not low == 0 == high or yes == no
    undefined = max(forms[yes, UNDEFINED] * may_hold, forms[no, UNDEFINED] * may_fail)
    undefined = min(max(undefined, forms[test, UNDEFINED]), SOMEWHERE)
    may_hold &= forms[yes, UNDEFINED] < EVERYWHERE
    may_fail &= forms[no, UNDEFINED] < EVERYWHERE
    if forms[test, UNDEFINED] == EVERYWHERE or not (may_hold or may_fail):
        _put_number(forms, target, math.nan, EVERYWHERE)
    elif may_hold and may_fail:
        low, high = min(forms[yes, LOW], forms[no, LOW]), max(forms[yes, HIGH], forms[no, HIGH])
        wider = yes if forms[yes, RADIUS] > forms[no, RADIUS] else no
        # A branch without a bound is mended only by deciding the test.
        own = forms[wider, RADIUS] / (high - low) if forms[wider, RADIUS] < TOO_WIDE else 0.0
        made = flat(low, high, 1 - min(0.5, own), 0.0)
        _spread(forms, target, made, test, wider, undefined)
    else:
        for field in range(forms.shape[1]):
            forms[target, field] = forms[yes if may_hold else no, field]
        forms[target, UNDEFINED] = max(forms[target, UNDEFINED], undefined)

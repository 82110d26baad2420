"""Each product's decisions as a tree of boxes, with its terms and limits enclosed over each.

An enclosure does not depend on the prices. So the tree is kept from one scan to the next, and a
scan at new prices has to grow only its last few levels.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.core.jit import also_in_kernels, large_light_kernel, light_kernel
from eoqdeap.core.tolerance import slack
from eoqdeap.exact.forms import ROUNDING
from eoqdeap.exact.whole.blocks import Block, Indices
from eoqdeap.exact.whole.cut_box import CutBox, lowest_point
from eoqdeap.exact.whole.enclosure import (
    ENDLESS,
    HIGH,
    LOW,
    MIDDLE,
    NEVER_FINITE,
    RADIUS,
    SLOPES,
    TOO_WIDE,
    UNDEFINED,
    enclose_block,
    error_of,
)
from eoqdeap.limits import FORMULA_VALUE
from eoqdeap.whole.space import REAL, Space, place_of, value_at

LEAF, EMPTY = 0, -1  # in place of a cell's halves
SLACK = UNDEFINED  # in a limit's stored form: by how much it may be passed
MOST_BYTES = 400 * 2**20  # taken from the system only as it is used
PINS = 2
FINEST_SHARE = 1e-13  # a real decision is split no finer


class Cells(NamedTuple):
    boxes: Floats  # cells x (low, high) x decisions
    pins: Floats  # for each cell; see `enclose_block`
    forms: Floats  # cells x (the outputs, then a limit for each pin) x fields
    halves: Indices  # the first of a cell's two
    used: Indices  # the cells in use, with the spare cell 0; and how often all were given up
    scratch: Floats  # a form for each register


def cells_for(block: Block, decisions: int, pins: int, *, is_tree: bool = True) -> Cells:
    outputs, fields = len(block.outputs) + pins, SLOPES + 2 * decisions
    most = max(MOST_BYTES * is_tree // (8 * (outputs * fields + 2 * (decisions + pins) + 5)), 4)
    return Cells(
        np.empty((most, 2, decisions)), np.zeros((most, pins + 1, 2)),
        np.empty((most, outputs, fields)), np.empty(most, np.int64), np.array([1, 0]),
        np.zeros((len(block.registers) + pins, fields)),
    )  # fmt: skip


@large_light_kernel
def enclose_cell(block: Block, cells: Cells, cell: int) -> None:
    """Its box and its pins are in place, and so are the product's numbers."""
    scratch, forms = cells.scratch, cells.forms[cell]
    allowed = enclose_block(
        block, cells.boxes[cell, 0], cells.boxes[cell, 1], cells.pins[cell], scratch
    )
    for pin in range(len(forms) - len(block.outputs)):
        for field in range(forms.shape[1]):
            forms[len(block.outputs) + pin, field] = scratch[len(block.registers) + pin, field]
        forms[len(block.outputs) + pin, SLACK] = 0.0
    for place, output in enumerate(block.outputs):
        form = forms[place]
        for field in range(len(form)):
            form[field] = scratch[output.register, field]
        if place >= block.terms:
            form[SLACK] = slack(
                min(max(-scratch[output.amount, LOW], scratch[output.amount, HIGH]), FORMULA_VALUE)
            )
            allowed &= not form[LOW] > form[SLACK]
        elif output.optional and (form[UNDEFINED] or max(-form[LOW], form[HIGH]) > FORMULA_VALUE):
            _or_zero(form)
    cells.halves[cell] = LEAF if allowed else EMPTY


@light_kernel
def _or_zero(form: Floats) -> None:
    """A term counts as 0 where it has no value."""
    some, size = form[UNDEFINED] < NEVER_FINITE and form[RADIUS] > 0, (len(form) - SLOPES) // 2
    if form[UNDEFINED] >= NEVER_FINITE or max(form[LOW], -form[HIGH]) > FORMULA_VALUE:
        form[LOW] = form[HIGH] = 0.0
    form[LOW], form[HIGH] = min(form[LOW], 0.0), max(form[HIGH], 0.0)
    for field in range(SLOPES, SLOPES + size):
        share = (abs(form[field]) + form[field + size]) / form[RADIUS] if some else 1 / size
        form[field], form[field + size] = 0.0, ENDLESS * share * (form[LOW] < form[HIGH])
    form[MIDDLE], form[RADIUS] = 0.0, ENDLESS * (form[LOW] < form[HIGH])


@large_light_kernel
def lay_planes(
    cells: Cells, cell: int, weights: Floats, tilt: Floats, box: CutBox
) -> tuple[int, float]:
    """Put a plane below the value in the first row, and a cut for each undecided limit after it.

    The value is the weighted terms, plus the tilt: a slope for each decision, and a constant.
    Returns the number of rows, and the value's least by intervals.
    """
    forms, planes, size = cells.forms[cell], box.planes, cells.boxes.shape[2]
    middle = least = tilt[size]
    magnitude = abs(middle)
    for decision in range(size):
        low, high = cells.boxes[cell, 0, decision], cells.boxes[cell, 1, decision]
        planes[0, decision] = tilt[decision] * (high - low) / 2
        middle += tilt[decision] * (high + low) / 2
        least += min(tilt[decision] * low, tilt[decision] * high)
        magnitude += abs(tilt[decision]) * max(-low, high)
    for term, weight in enumerate(weights):
        if weight:
            form = forms[term]
            end = weight * (form[LOW] if weight > 0 else form[HIGH])
            least += end
            if form[RADIUS] < TOO_WIDE:
                end = weight * form[MIDDLE] - abs(weight) * error_of(form)
                for decision in range(size):
                    planes[0, decision] += weight * form[SLOPES + decision]
            middle, magnitude = middle + end, magnitude + abs(end)
    planes[0, size], rows = middle - ROUNDING * magnitude, 1
    for form in forms[len(weights) :]:
        if cuts(form):
            for decision in range(size):
                planes[rows, decision] = form[SLOPES + decision] / form[RADIUS]
            planes[rows, size] = (form[MIDDLE] - error_of(form) - form[SLACK]) / form[RADIUS]
            rows += 1
    return rows, float(least - ROUNDING * abs(least))


@light_kernel
def cuts(limit: Floats) -> bool:
    return bool(limit[HIGH] > 0 and 1e-200 < limit[RADIUS] < TOO_WIDE)


@light_kernel
def bound_of(cells: Cells, cell: int, weights: Floats, tilt: Floats, box: CutBox) -> float:
    rows, least = lay_planes(cells, cell, weights, tilt, box)
    if rows > 1:
        plane = lowest_point(box, rows)
    else:
        plane = float(box.planes[0, -1])
        for slope in box.planes[0, :-1]:
            plane -= abs(slope) * (1 + ROUNDING)
    return plane if plane > least else least if least == least else -math.inf


@also_in_kernels
def middle_of(low: float, high: float) -> float:
    """Over orders of magnitude it is geometric, since most costs then have a term in 1 / x."""
    if 0 < 8 * low < high:
        return math.sqrt(low * high)
    if min(-low, high) > 1e-3 and not 1 / 64 < -low / high < 64:
        return math.copysign(math.sqrt(-low * high), low + high)
    if high - low > 1e16 > 1e-3 * min(abs(low), abs(high)) or -low == high > 1e16:
        return math.sinh((math.asinh(low) + math.asinh(high)) / 2)
    return low + (high - low) / 2


@also_in_kernels
def urgency(error: Any, share_left: Any) -> Any:
    """Two factors share their error evenly, and then the wider one should be split."""
    return error * np.maximum(share_left, 1e-3) ** 0.25


@light_kernel
def ends_around(
    space: Space, gene: int, low: float, high: float, cut: float
) -> tuple[float, float]:
    """Where the lower half of a range ends, and where the upper begins."""
    if space.genes[gene].kind == REAL:
        return cut, cut
    place = place_of(space, gene, cut)
    place -= value_at(space, gene, place) > cut
    place = min(max(place, place_of(space, gene, low)), place_of(space, gene, high) - 1)
    return value_at(space, gene, place), value_at(space, gene, place + 1)


@light_kernel
def can_split(space: Space, gene: int, low: float, high: float) -> bool:
    its = space.genes[gene]
    finest = FINEST_SHARE * max(-low, high, FINEST_SHARE * min(its.high - its.low, 1.0))
    return bool(high - low > finest * (its.kind == REAL))

"""The search of any product, by halving boxes of (order, backorder)."""

import math

from eoqdeap.core.arrays import Floats
from eoqdeap.core.jit import kernel, threaded_kernel
from eoqdeap.exact.built_in.enclosure import Box, enclose_box, form_at, form_registers
from eoqdeap.exact.built_in.pieces import LEAST_ORDER, MOST_ORDER, Piece, backorders_in, piece_from
from eoqdeap.exact.findings import (
    BEST,
    EVERY,
    FAULTY,
    SLICE,
    Findings,
    Progress,
    Query,
    consider,
    without_demand,
)
from eoqdeap.exact.forms import ROUNDING, Form, error, within
from eoqdeap.model.bounds import nearest_backorder
from eoqdeap.model.cost import measure
from eoqdeap.model.edges import tolerance
from eoqdeap.model.general import USED
from eoqdeap.model.records import Record, Records

# Visits after which the search turns to its oldest box. Where bounds are loose, as for tiny orders
# of a random demand, only a good column from elsewhere can end it.
DIVE = 500
FEW_COLUMNS = 20  # costing so few takes no longer than bounding them


@threaded_kernel
def scan_boxes(
    products: Records,
    programs: Records,
    regions: Floats,
    query: Query,
    cutoffs: Floats,
    start: int,
    listed: int,
    findings: Findings,
) -> Progress:
    """Search the products from `start` on, for a slice of visits.

    This repeats `scan_intervals`, since Numba cannot cache a kernel that is passed another.
    """
    visits = visited = 0
    while start < len(products) and visits <= SLICE:
        found = findings.options[listed:]
        findings.counts[start], findings.floors[start], visited = _search(
            products[start], programs[start], regions[start], query, cutoffs[start], found
        )
        listed, visits, start = listed + findings.counts[start], visits + visited, start + 1
        if listed >= len(findings.options) - 1:
            return -1, visits, False
    return start, visits, visited > query.most_visits


@kernel
def _search(
    product: Record, program: Record, region: Floats, query: Query, cutoff: float, found: Floats
) -> tuple[int, float, int]:
    """Returns the options found, a bound on the value of all others, and the visits made."""
    if product.demand == 0:
        return without_demand(query, found)
    forms, boxes = form_registers(program), []
    for late in range(product.cases, -1, -1):
        first = int(region[LEAST_ORDER])
        while first <= region[MOST_ORDER]:
            piece = piece_from(product, region, first, late)
            first = piece.last + product.step
            boxes.append((piece, Box(piece.first, piece.last, product.min_backorder, 2**62)))
    if query.keep == EVERY and _is_idle(product, program, boxes, query, forms):
        return 0, math.inf, len(boxes)

    count, visits, floor, dive_ends = 0, 0, math.inf, DIVE
    while len(boxes) and count < len(found):
        if query.keep == BEST and visits > dive_ends:
            boxes.append(boxes.pop(0))
            dive_ends = visits + max(DIVE, visits // 16)
        piece, box = boxes.pop()
        box = _trimmed(product, piece, box)
        if box.first > box.last or box.least > box.most:
            continue
        columns = _columns(product, box)
        if columns > FEW_COLUMNS:
            value = _value(product, program, piece, box, query, forms)
            bound, order, backorder = lowest(product, piece, box, value)
            visits += 1
            if query.keep == BEST and bound < cutoff - query.tolerance:
                least, most = backorders_in(product, piece, order)
                backorder = _filling(product, order, min(max(backorder, least), most))
                if least <= backorder:
                    measure(product, order, backorder, found, count)
                    count, cutoff = consider(query, cutoff, found, count)
            if bound >= cutoff - query.tolerance or (
                visits > query.most_visits and cutoff < math.inf
            ):
                floor = min(floor, bound)
                continue
            if not (query.keep == EVERY and value.high < cutoff):
                box = _below(product, box, value, cutoff)
                if 3 * _columns(product, box) < columns or _columns(product, box) <= FEW_COLUMNS:
                    boxes.append((piece, box))
                else:
                    near, far = _halves(product, box, value, order, backorder)
                    boxes.append((piece, far))
                    boxes.append((piece, near))
                continue
        for order in range(box.first, box.last + 1, product.step):
            least, most = backorders_in(product, piece, order)
            most = _filling(product, order, min(most, box.most))
            for backorder in range(max(least, box.least), most + 1):
                measure(product, order, backorder, found, count)
                count, cutoff = consider(query, cutoff, found, count)
                visits += 1
                if count == len(found):
                    return count, -math.inf, visits
    return count, min(floor, cutoff), visits


@kernel
def _is_idle(
    product: Record, program: Record, boxes: list[tuple[Piece, Box]], query: Query, forms: Floats
) -> bool:
    """Whether the product uses none of the watched limits, so that one option will do."""
    for piece, box in boxes:
        box = _trimmed(product, piece, box)
        if box.first <= box.last and box.least <= box.most:
            enclose_box(product, program, piece, box, forms)
            for limit in range(product.limits):
                use = form_at(forms, USED + limit)
                if query.watched[limit] and not use.low == 0 == use.high:
                    return False
    return True


@kernel
def _trimmed(product: Record, piece: Piece, box: Box) -> Box:
    """Without the corners that lie outside the piece."""
    least = max(box.least, backorders_in(product, piece, box.first)[0])
    most = _filling(product, box.last, min(box.most, backorders_in(product, piece, box.last)[1]))
    pack = product.good_fraction * product.step
    first = math.floor(min((least + max(piece.least_stock, 0.0)) / pack, 1e15) * (1 - 1e-12))
    last = math.ceil(min((most + piece.most_stock + 1e-8) / pack * (1 + 1e-12), 1e15))
    first = min(first, box.last // product.step + 1) * product.step
    return Box(
        max(box.first, first), min(box.last // product.step, last) * product.step, least, most
    )


@kernel
def _filling(product: Record, order: int, most: int) -> int:
    """The deepest backorder up to `most` that meets the fill rate. It grows with the order."""
    return min(most, nearest_backorder(product, order, most)) if product.fill_rate else most


@kernel
def _value(
    product: Record, program: Record, piece: Piece, box: Box, query: Query, forms: Floats
) -> Form:
    cost = enclose_box(product, program, piece, box, forms)
    low = high = middle = by_order = by_backorder = order_error = backorder_error = doubt = 0.0
    for limit in range(-1, product.limits):
        form = cost if limit < 0 else form_at(forms, USED + limit)
        weight = query.cost_weight if limit < 0 else query.prices[limit]
        doubt += form.doubt
        if query.keep == FAULTY and form.doubt and error(form) == math.inf:
            return within(form, -math.inf, math.inf)  # its errors say which side to halve
        if weight:
            low, high = low + weight * form.low, high + weight * form.high
            middle += weight * form.middle
            by_order += weight * form.by_order
            by_backorder += weight * form.by_backorder
            order_error += weight * (form.order_error + ROUNDING * abs(form.middle))
            backorder_error += weight * form.backorder_error
    if query.keep == FAULTY and doubt:
        return Form(-math.inf, math.inf, 0.0, 0.0, 0.0, math.inf, math.inf, doubt)
    return Form(low, high, middle, by_order, by_backorder, order_error, backorder_error, doubt)


@kernel
def lowest(product: Record, piece: Piece, box: Box, value: Form) -> tuple[float, int, int]:
    """A bound on a value over the box's part of the piece, and a column near its plane's least."""
    low, high = product.good_fraction * box.first, product.good_fraction * box.last
    per_good = 2 * value.by_order / (high - low) if low < high else 0.0
    per_backorder = 2 * value.by_backorder / max(box.most - box.least, 1)
    good = low if per_good >= 0 else high
    backorder = float(box.least if per_backorder >= 0 else box.most)
    forgiven = 2 * tolerance(high - product.min_backorder)
    least_stock, most_stock = max(piece.least_stock, 0.0) - forgiven, piece.most_stock + forgiven
    stock = min(max(good - backorder, least_stock), most_stock)
    if stock != good - backorder:  # that corner is cut off, so the least is at an end of the cut
        rising = per_good + per_backorder >= 0
        good = max(low, box.least + stock) if rising else min(high, box.most + stock)
        backorder = good - stock
    plane = value.middle + per_good * (good - (low + high) / 2)
    plane += per_backorder * (backorder - (box.least + box.most) / 2)
    plane -= error(value) + ROUNDING * (abs(per_good) + abs(per_backorder)) * (
        high - min(box.least, 0)
    )
    bound = value.low - ROUNDING * abs(value.low)
    bound = plane if plane > bound else bound if bound == bound else -math.inf
    order = round(good / product.good_fraction / product.step) * product.step
    return bound, min(max(order, box.first), box.last), round(backorder)


@kernel
def _columns(product: Record, box: Box) -> float:
    return float(((box.last - box.first) / product.step + 1) * (box.most - box.least + 1))


@kernel
def _below(product: Record, box: Box, value: Form, cutoff: float) -> Box:
    """Without the sides on which the value's plane shows it to be above the cutoff."""
    slopes = abs(value.by_order) + abs(value.by_backorder)
    room = cutoff - (value.middle - slopes - error(value)) + 8 * ROUNDING * (abs(cutoff) + slopes)
    first, last, least, most = box
    if 0 <= room < 2 * abs(value.by_order):
        packs = (last - first) // product.step * (room / (2 * abs(value.by_order)))
        kept = int(packs * (1 + 1e-12)) * product.step
        first, last = (first, first + kept) if value.by_order > 0 else (last - kept, last)
    if 0 <= room < 2 * abs(value.by_backorder):
        kept = int((most - least) * (room / (2 * abs(value.by_backorder))) * (1 + 1e-12))
        least, most = (least, least + kept) if value.by_backorder > 0 else (most - kept, most)
    return Box(
        max(first, box.first), min(last, box.last), max(least, box.least), min(most, box.most)
    )


@kernel
def _halves(product: Record, box: Box, value: Form, order: int, backorder: int) -> tuple[Box, Box]:
    """The half with this column, and the other. The cut goes where it takes most doubt away."""
    of_order = value.order_error + 0.25 * abs(value.by_order)
    of_backorder = value.backorder_error + 0.25 * abs(value.by_backorder)
    by_order = of_order > of_backorder
    if not (by_order or of_order < of_backorder):
        by_order = (box.last - box.first) // product.step > box.most - box.least
    if box.first < box.last and (by_order or box.least == box.most):
        cut = (box.first + box.last) // (2 * product.step) * product.step
        lower = Box(box.first, cut, box.least, box.most)
        upper = Box(cut + product.step, box.last, box.least, box.most)
        return (lower, upper) if order <= cut else (upper, lower)
    cut = (box.least + box.most) // 2
    lower = Box(box.first, box.last, box.least, cut)
    upper = Box(box.first, box.last, cut + 1, box.most)
    return (lower, upper) if backorder <= cut else (upper, lower)

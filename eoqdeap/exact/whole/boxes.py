"""The search of one product of a whole model: best first, through its tree of cells."""

import math
from typing import NamedTuple

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.core.jit import large_light_kernel, light_kernel
from eoqdeap.exact.findings import BEST, SLICE, Findings, Progress, Query, consider
from eoqdeap.exact.whole.blocks import (
    STEPPING,
    Block,
    Indices,
    keeps_limits,
    load_numbers,
    output_of,
    run_block,
)
from eoqdeap.exact.whole.cells import (
    EMPTY,
    LEAF,
    PINS,
    SLACK,
    Cells,
    bound_of,
    can_split,
    cells_for,
    cuts,
    enclose_cell,
    ends_around,
    lay_planes,
    middle_of,
    urgency,
)
from eoqdeap.exact.whole.cut_box import CutBox, cut_box, lowest_point
from eoqdeap.exact.whole.enclosure import HIGH, RADIUS, SLOPES, error_of, load_forms
from eoqdeap.whole.space import REAL, Space, nearest, place_of, value_at

FEW_POINTS = 16  # costing so few takes no longer than bounding them
LEAST_VISITS = 2_000  # for a first option, even when time is up


class Rows(NamedTuple):
    """How an option's cost and uses follow from a product's terms and decisions."""

    weights: Floats  # rows x terms
    tilts: Floats  # products x rows x (a slope for each decision, and a constant)


class Scope(NamedTuple):
    """What is searched."""

    regions: Floats  # products x (low, high) x decisions
    roots: Indices  # each region's cell, or 0 while it has none
    genes: Indices  # products x decisions, in the space
    own: int  # the first decisions are the product's own, and the others are copies


class Work(NamedTuple):
    cells: Cells
    box: CutBox
    keys: Floats  # a binary heap of bounds, from place 1 on
    heap: Indices  # their cells
    weights: Floats
    tilt: Floats
    scores: Floats


def work_for(block: Block, decisions: int, *, has_real: bool) -> Work:
    has_steps = np.isin(block.steps["operation"], STEPPING).any()
    cells = cells_for(block, decisions, PINS if has_real and has_steps else 0)
    return Work(
        cells, cut_box(decisions, cells.forms.shape[1] - block.terms),
        np.empty(len(cells.halves)), np.empty_like(cells.halves),
        np.zeros(block.terms), np.zeros(decisions + 1), np.zeros(decisions),
    )  # fmt: skip


@light_kernel
def scan_cells(
    block: Block,
    space: Space,
    work: Work,
    rows: Rows,
    scope: Scope,
    query: Query,
    cutoffs: Floats,
    start: int,
    listed: int,
    findings: Findings,
) -> Progress:
    """Search the products from `start` on, for a slice of visits, or until cells grow scarce."""
    visits = visited = 0
    while start < len(cutoffs) and visits <= SLICE and not (visits and is_crowded(work.cells)):
        _weigh(rows, start, query.cost_weight, query.prices, work)
        found = findings.options[listed:]
        findings.counts[start], findings.floors[start], visited = _search(
            block, space, work, rows, scope, start, query, cutoffs[start], found
        )
        listed, visits, start = listed + findings.counts[start], visits + visited, start + 1
        if listed >= len(findings.options) - 1:
            return -1, visits, False
    return start, visits, visited > max(query.most_visits, LEAST_VISITS)


@light_kernel
def is_crowded(cells: Cells) -> bool:
    return bool(cells.used[0] > 0.75 * len(cells.halves))


@light_kernel
def _weigh(rows: Rows, index: int, cost_weight: float, prices: Floats, work: Work) -> None:
    for term in range(len(work.weights)):
        work.weights[term] = cost_weight * rows.weights[0, term]
        for row, price in enumerate(prices):
            work.weights[term] += price * rows.weights[1 + row, term]
    for field in range(len(work.tilt)):
        work.tilt[field] = cost_weight * rows.tilts[index, 0, field]
        for row, price in enumerate(prices):
            work.tilt[field] += price * rows.tilts[index, 1 + row, field]


@large_light_kernel
def _search(
    block: Block,
    space: Space,
    work: Work,
    rows: Rows,
    scope: Scope,
    index: int,
    query: Query,
    cutoff: float,
    found: Floats,
) -> tuple[int, float, int]:
    """Returns the options found, a bound on the value of all others, and the visits made."""
    cells, genes, region = work.cells, scope.genes[index], scope.regions[index]
    if _points(space, genes, region) <= FEW_POINTS:
        load_numbers(block, index)
        count, cutoff, visits = _list(
            block, space, genes, region, rows, index, query, cutoff, found, 0
        )
        return count, cutoff, visits
    load_forms(block, index, cells.scratch)
    if not scope.roots[index]:
        scope.roots[index] = _new_cell(cells, region, 0)
        enclose_cell(block, cells, scope.roots[index])
    effort = 1 + len(block.steps) * len(genes) // 100  # so that visits take about equally long
    count, visits, floor, waiting, unsettled = 0, 0, math.inf, 0, 0
    first, last, bound = scope.roots[index], scope.roots[index], -math.inf
    while count < len(found):
        for cell in range(first, last + 1):
            if cells.halves[cell] != EMPTY:
                own = max(bound, bound_of(cells, cell, work.weights, work.tilt, work.box))
                if own < cutoff - query.tolerance:
                    waiting = _push(work, waiting, own, cell)
                else:
                    floor = min(floor, own)
        if not waiting:
            break
        bound, cell, first, last = work.keys[1], work.heap[1], 1, 0
        waiting, box = _pop(work, waiting), cells.boxes[cell]
        visits += effort * (cells.halves[cell] == LEAF)  # the others cost next to nothing
        spent = visits > max(query.most_visits, LEAST_VISITS) or cells.used[0] + 2 > len(work.heap)
        if spent or bound >= cutoff - query.tolerance:
            floor, unsettled = min(floor, bound), cell
            break
        if cells.halves[cell] == LEAF and _points(space, genes, box) <= FEW_POINTS:
            count, cutoff, points = _list(
                block, space, genes, box, rows, index, query, cutoff, found, count
            )
            visits += points
            continue
        if cells.halves[cell] == LEAF:
            splittable, value, forgiven = len(genes), math.inf, 0.0
            if query.keep == BEST:
                forgiven = _probe(block, space, genes, work, cell)
                if _measure(block, rows, index, found[count]):
                    value = _value(query, found[count])
                    count, cutoff = consider(query, cutoff, found, count)
            elif _points(space, genes[: scope.own], box) == 1:
                _corner(work, cell, rows, index, found[count])
                count += 1
                continue
            else:
                splittable = scope.own
            decision = -1
            # Once there is no bound, only the search for good options is left.
            hopeless = floor == bound == -math.inf and visits > LEAST_VISITS // 2
            if bound < cutoff - query.tolerance - forgiven and not hopeless:
                decision = _widest(work, cell, region, splittable, value - bound)
                if not can_split(space, genes[decision], box[0, decision], box[1, decision]):
                    decision = _loosest(work, space, genes[:splittable], cell, query.tolerance)
            if decision < 0:
                floor, unsettled = min(floor, bound), cell
                continue
            _halve(block, space, cells, cell, decision, genes[decision])
        first, last = cells.halves[cell], cells.halves[cell] + 1
    if query.keep == BEST and cutoff == math.inf and unsettled:
        # No option was found, and none is ruled out. Plans are checked, so a stand-in is harmless.
        _corner(work, unsettled, rows, index, found[0])
        count = 1
    return count, min(floor, cutoff), visits


@large_light_kernel
def _halve(block: Block, space: Space, cells: Cells, cell: int, decision: int, gene: int) -> None:
    """By the two sides of a step if a real decision crosses one, and else by that decision."""
    box, pins = cells.boxes[cell], cells.pins[cell]
    low, high, slot = box[0, decision], box[1, decision], 0
    ends = ends_around(space, gene, low, high, middle_of(low, high))
    while slot < len(pins) - 1 and pins[slot, 0]:
        slot += 1
    cells.halves[cell] = cells.used[0]
    for side in range(2):
        half = _new_cell(cells, box, cell)
        if pins[-1, 0] and space.genes[gene].kind == REAL:
            cells.pins[half, slot, 0], cells.pins[half, slot, 1] = pins[-1, 0], pins[-1, 1] + side
        else:
            cells.boxes[half, 1 - side, decision] = ends[side]
        enclose_cell(block, cells, half)


@light_kernel
def _new_cell(cells: Cells, box: Floats, parent: int) -> int:
    cell: int = cells.used[0]
    for side in range(2):
        for decision in range(box.shape[1]):
            cells.boxes[cell, side, decision] = box[side, decision]
        for pin in range(cells.pins.shape[1]):
            cells.pins[cell, pin, side] = cells.pins[parent, pin, side]
    cells.used[0] = cell + 1
    return cell


@light_kernel
def _push(work: Work, size: int, key: float, cell: int) -> int:
    place = size + 1
    while place > 1 and work.keys[place // 2] >= key:
        work.keys[place], work.heap[place] = work.keys[place // 2], work.heap[place // 2]
        place //= 2
    work.keys[place], work.heap[place] = key, cell
    return size + 1


@light_kernel
def _pop(work: Work, size: int) -> int:
    place = 1
    while 2 * place < size:
        child = 2 * place + (work.keys[2 * place + 1] < work.keys[2 * place])
        if work.keys[size] <= work.keys[child]:
            break
        work.keys[place], work.heap[place] = work.keys[child], work.heap[child]
        place = child
    work.keys[place], work.heap[place] = work.keys[size], work.heap[size]
    return size - 1


@large_light_kernel
def _points(space: Space, genes: Indices, box: Floats) -> float:
    points = 1.0
    for decision, gene in enumerate(genes):
        low, high = box[0, decision], box[1, decision]
        if low < high:
            if space.genes[gene].kind == REAL:
                return math.inf
            points *= place_of(space, gene, high) - place_of(space, gene, low) + 1
    return points


@large_light_kernel
def _list(
    block: Block,
    space: Space,
    genes: Indices,
    box: Floats,
    rows: Rows,
    index: int,
    query: Query,
    cutoff: float,
    found: Floats,
    count: int,
) -> tuple[int, float, int]:
    """Consider each point of a box. Returns the count, the cutoff and the visits."""
    point, visits, moving = block.registers, 0, 0
    for decision in range(len(genes)):
        point[decision] = box[0, decision]
    while count < len(found) and (moving < len(genes) or not visits):
        if _measure(block, rows, index, found[count]):
            count, cutoff = consider(query, cutoff, found, count)
        visits, moving = visits + 1, 0
        while moving < len(genes) and point[moving] >= box[1, moving]:
            point[moving], moving = box[0, moving], moving + 1
        if moving < len(genes):
            gene = genes[moving]
            point[moving] = value_at(space, gene, place_of(space, gene, point[moving]) + 1)
    return count, cutoff, visits


@large_light_kernel
def _measure(block: Block, rows: Rows, index: int, option: Floats) -> bool:
    """Make an option of the decisions in the block's registers, if they are allowed."""
    if not (run_block(block) and keeps_limits(block)):
        return False
    count, size = len(rows.weights), rows.tilts.shape[2] - 1
    for row in range(count):
        option[row] = rows.tilts[index, row, size]
        for decision in range(size):
            option[row] += rows.tilts[index, row, decision] * block.registers[decision]
        for term in range(block.terms):
            option[row] += rows.weights[row, term] * output_of(block, term)
    for field in range(len(option) - count):
        option[count + field] = block.registers[field] if field < size else 0.0
    return True


@light_kernel
def measure_pool(block: Block, space: Space, rows: Rows, scope: Scope, pool: Floats) -> None:
    """Move each option to the nearest allowed point of its region, and cost it there."""
    for index in range(len(scope.regions)):
        size, region = load_numbers(block, index), scope.regions[index]
        for option in pool[index]:
            for decision in range(size):
                value = min(
                    max(option[len(rows.weights) + decision], region[0, decision]),
                    region[1, decision],
                )
                block.registers[decision] = nearest(space, scope.genes[index, decision], value)
            if not (option[0] < math.inf and _measure(block, rows, index, option)):
                option[0] = math.inf


@light_kernel
def _value(query: Query, option: Floats) -> float:
    value: float = query.cost_weight * option[0]
    for row, price in enumerate(query.prices):
        value += price * option[1 + row]
    return value


@large_light_kernel
def _probe(block: Block, space: Space, genes: Indices, work: Work, cell: int) -> float:
    """Put the lowest point that surely keeps the limits, if any does, in the block's registers.

    Returns what a bound may fall short of it by for rounding, and for the limits' tolerance.
    """
    cells, box, forgiven = work.cells, work.box, 0.0
    for margin in (1.0, 0.5):
        lay_planes(cells, cell, work.weights, work.tilt, box)
        rows = 1
        for limit in cells.forms[cell, block.terms :]:
            if cuts(limit):
                box.planes[rows, -1] += (
                    margin * (2 * error_of(limit) + limit[SLACK]) / limit[RADIUS]
                )
                rows += 1
        if lowest_point(box, rows) < math.inf:
            break
    rows = 1
    for limit in cells.forms[cell, block.terms :]:
        if cuts(limit):
            forgiven += 1.5 * box.prices[rows] * limit[SLACK] / limit[RADIUS]
            rows += 1
    for decision, gene in enumerate(genes):
        low, high = cells.boxes[cell, 0, decision], cells.boxes[cell, 1, decision]
        value = (
            low + (high - low) * (box.point[decision] + 1) / 2 if box.point[decision] < 1 else high
        )
        block.registers[decision] = nearest(space, gene, min(max(value, low), high))
    noise = 1e-13 * abs(box.planes[0, -1])
    return forgiven + noise if noise < math.inf else 0.0


@large_light_kernel
def _corner(work: Work, cell: int, rows: Rows, index: int, option: Floats) -> None:
    """An option that costs and uses no more than any point of the cell."""
    cells, count = work.cells, len(rows.weights)
    for row in range(count):
        least = bound_of(cells, cell, rows.weights[row], rows.tilts[index, row], work.box)
        option[row] = min(max(least, -1e60), 1e60)
    for field in range(len(option) - count):
        option[count + field] = cells.boxes[cell, 0, field] if field < len(work.scores) else 0.0


@large_light_kernel
def _widest(work: Work, cell: int, region: Floats, splittable: int, unexplained: float) -> int:
    """The decision whose halving takes most from the gap between a cell's bound and its probe."""
    forms, box, scores = work.cells.forms[cell], work.cells.boxes[cell], work.scores
    size, terms, errors, moves, row = len(scores), len(work.weights), 0.0, 0.0, 0
    for decision in range(size):
        scores[decision] = 0.0
    for output, form in enumerate(forms):
        weight = abs(work.weights[output]) if output < terms else 0.0
        if output >= terms and cuts(form):
            row += 1
            weight = work.box.prices[row] / form[RADIUS] if unexplained < math.inf else 0.0
        for decision in range(size):
            scores[decision] += weight * form[SLOPES + size + decision]
        errors, moves = errors + weight * error_of(form), moves + weight * form[RADIUS]
    # Otherwise a limit, a hole in a formula or the steps of a decision stand in the way.
    explained = unexplained <= 6 * errors < math.inf or errors > 1e100
    chosen, highest = 0, -1.0
    for decision in range(splittable):
        if box[0, decision] < box[1, decision]:
            width = box[1, decision] - box[0, decision]
            left = width / (region[1, decision] - region[0, decision])
            score = urgency(scores[decision], left)
            if not explained:
                score = left
                for output, form in enumerate(forms):
                    move = abs(form[SLOPES + decision]) + form[SLOPES + size + decision]
                    if output < terms and moves:
                        score += abs(work.weights[output]) * move / moves
                    elif output >= terms and move and form[HIGH] > form[SLACK]:
                        score += move / form[RADIUS]
            if score > highest:
                chosen, highest = decision, score
    return chosen


@large_light_kernel
def _loosest(work: Work, space: Space, genes: Indices, cell: int, tolerance: float) -> int:
    """In a cell that is as thin as can be around a pole: another decision worth halving, or -1."""
    box, chosen, highest = work.cells.boxes[cell], -1, tolerance / 4 / len(genes)
    for decision, gene in enumerate(genes):
        score = work.scores[decision]
        if not score < 1e100:
            return -1
        if score > highest and can_split(space, gene, box[0, decision], box[1, decision]):
            chosen, highest = decision, score
    return chosen

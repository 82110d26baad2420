"""Where to cut the range of an outer number, or the region of a product."""

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.exact.state import Dual
from eoqdeap.exact.torn import by_count, priced_spreads
from eoqdeap.exact.whole.blocks import Block, last_before_step
from eoqdeap.exact.whole.cells import can_split, ends_around, middle_of
from eoqdeap.exact.whole.decomposition import Decomposition
from eoqdeap.exact.whole.errors import Errors
from eoqdeap.exact.whole.relaxation import Relaxation


def outer_halves(
    whole: Decomposition, outer: Floats, number: int, errors: Errors, *, at_steps: bool
) -> list[Floats]:
    """Right at a step if there is one, since no plane fits across it. Otherwise in the middle."""
    gene, (low, high), point = whole.outer_genes[number], outer[:, number], errors.outer.copy()
    point[number] = middle = middle_of(low, high)
    edge = _edge(whole.centre, 0, point, number, low, high) if at_steps else None
    if at_steps and edge is None and (jumper := errors.jumper) and number in whole.copied:
        decision = whole.own + whole.copied.tolist().index(number)
        edge = _edge(
            whole.products, jumper[0], whole.points_of(jumper[1], point), decision, low, high
        )
    cut = middle if edge is None else edge
    ends = ends_around(whole.space, gene, low, high, cut)
    if whole.is_real[gene] and edge is not None:
        ends = edge, np.nextafter(edge, np.inf)
    elif number >= whole.shared and not whole.is_real[gene] and abs(cut) < 1e15:
        ends = np.floor(cut), np.floor(cut) + 1
    return list(_halves(outer, number, ends))


def _edge(
    block: Block, index: int, point: Floats, decision: int, low: float, high: float
) -> float | None:
    """The last value below some step."""
    if (edge := last_before_step(block, index, point, decision, high)) < high:
        return edge
    edge = last_before_step(block, index, point, decision, low)
    return float(np.nextafter(edge, -np.inf)) if edge > low else None


def torn_halves(part: Relaxation, dual: Dual) -> list[Floats]:
    """Between the options of the product that the mix tears most; none if it tears none."""
    whole, regions = part.whole, part.scanner.regions
    points = part.decisions_in(dual.options)[..., : whole.own]
    sizes_of = np.maximum(
        abs(points).max(axis=0), 1e-6 * np.ptp(whole.regions, axis=1)[:, : whole.own]
    )
    apart = np.ptp(points, axis=0) / np.maximum(sizes_of, 1e-300)
    is_real = whole.is_real[whole.genes[:, : whole.own]]
    apart = np.where(is_real, apart * (apart > 1e-9), apart + 0.2 * (apart > 0))
    if not apart.any():
        return []
    spreads = priced_spreads(dual, part.sizes)[0][:-1]
    index = int(np.where(apart.any(axis=1), spreads * apart.max(axis=1), -1).argmax())
    # Where a whole decision switches a product off, its real ones may be anything.
    decision = int((apart[index] + 9 * (apart[index] > 0) * ~is_real[index]).argmax())
    chosen = points[:, index, decision]
    least, spread = chosen.min(), np.ptp(chosen)
    cut = float(np.clip(dual.shares @ chosen, least + 0.25 * spread, least + 0.75 * spread))
    first, last = regions[index, :, decision]
    ends = ends_around(whole.space, whole.genes[index, decision], first, last, cut)
    numbers, genes = whole.products.numbers, whole.space.genes[whole.genes]
    twins = (numbers == numbers[index]).all(axis=1) & (regions == regions[index]).all(axis=(1, 2))
    twins &= (genes == genes[index]).all(axis=1)
    low, high = _halves(regions[index], decision, ends)
    return by_count(regions, twins, low, high, dual.shares @ (points[:, :, decision] <= ends[0]))


def any_halves(whole: Decomposition, regions: Floats, urgency: Floats) -> list[Floats]:
    """Of the most urgent product that can be split, in its widest decision."""
    left = np.ptp(regions, axis=1) / np.maximum(np.ptp(whole.regions, axis=1), 1e-300)
    left = left[:, : whole.own]
    for index in np.lexsort((-left.sum(axis=1), -urgency)):
        for decision in np.argsort(-left[index]).tolist():
            gene, (low, high) = whole.genes[index, decision], regions[index, :, decision]
            if can_split(whole.space, gene, low, high):
                ends = ends_around(whole.space, gene, low, high, middle_of(low, high))
                halves = [regions.copy(), regions.copy()]
                halves[0][index], halves[1][index] = _halves(regions[index], decision, ends)
                return halves
    return []


def _halves(box: Floats, decision: int, ends: tuple[float, float]) -> tuple[Floats, Floats]:
    low, high = box.copy(), box.copy()
    low[1, decision], high[0, decision] = ends
    return low, high

"""Sweeps in which each block of genes improves on its own, whatever the shape of the cost."""

import math

from eoqdeap.core.arrays import Genes
from eoqdeap.core.chance import Stream, below, uniform
from eoqdeap.core.jit import large_light_kernel, light_kernel
from eoqdeap.whole.kernels import excess
from eoqdeap.whole.search.costing import NO_VALUE
from eoqdeap.whole.search.ledger import (
    MARGIN,
    Ledger,
    copy_genes,
    discard,
    genes_of,
    judge,
    judge_again,
    keep,
    shared_block,
)
from eoqdeap.whole.space import (
    REAL,
    allowed_place,
    nearest,
    place_of,
    random_value,
    size_of,
    stepped,
    value_at,
)

BEFORE_SWEEP, BEFORE_BLOCK, BEFORE_TRIAL = range(3)  # the ledger's spare rows
GROWTH, SHRINKING = 3.0, 5.0  # of a stride that gains, and of one that does not
MOST_STRIDES = 30  # in one line search
FINEST_STRIDE = 1e-11  # as a share of a real value
NOTHING = -1


@large_light_kernel
def sweep(
    ledger: Ledger,
    stiffness: float,
    floor: float,
    adapts: bool,
    jump_rate: float,
    held: int,
    stream: Stream,
) -> float:
    """Let the prices adapt, and improve all genes but the `held` one. Returns the merit gained."""
    whole = shared_block(ledger)
    if judge(ledger, whole) < NO_VALUE:
        _set_prices(ledger, stiffness, floor, adapts)
    if ledger.state[0].halted:
        return 0.0
    merit = start = judge_again(ledger)
    keep(ledger, whole)
    copy_genes(ledger.genes, ledger.spare[BEFORE_SWEEP])
    first = below(stream, whole + 1)
    for turn in range(whole + 1):
        block = (first + turn) % (whole + 1)
        if genes_of(ledger, block)[2]:
            merit = _improve(ledger, block, held, merit, jump_rate, stream)
    before, moved = ledger.spare[BEFORE_SWEEP], 0
    for gene, value in enumerate(ledger.genes):
        before[gene] = before[gene] if ledger.space.genes[gene].kind == REAL else value
        moved += before[gene] != value
    if moved > 1:  # products and shared decisions may be following each other along a valley
        merit = _go_on(ledger, whole, range(0, len(before), 1), before, merit)
    return start - merit


@light_kernel
def _set_prices(ledger: Ledger, stiffness: float, floor: float, adapts: bool) -> None:
    """The method of multipliers. A price then rises by the share `stiffness` for each of excess."""
    code = ledger.code
    for limit in range(len(code.limits)):
        width = code.registers.shape[1] if code.limits[limit].each else 1
        for index in range(width):
            price = ledger.prices[limit, index]
            if adapts:
                before = ledger.stiffness[limit, index]
                rise = before * (excess(code, limit, index)[0] + MARGIN)
                price += min(max(rise, -price / 2), 2 * price + 10 * floor / width)
                ledger.prices[limit, index] = price = min(price, 1e55)
            ledger.stiffness[limit, index] = stiffness * max(price, floor / width)


@light_kernel
def _improve(
    ledger: Ledger, block: int, held: int, merit: float, jump_rate: float, stream: Stream
) -> float:
    _put_aside(ledger, block, BEFORE_BLOCK)
    least = _search_lines(ledger, block, held, merit, stream)
    first, spacing, count = genes_of(ledger, block)
    members = range(first, first + count * spacing, spacing)
    holds = first <= held < first + count * spacing and (held - first) % spacing == 0
    if not holds and _choose_way(ledger, members, stream):
        least = _go_on(ledger, block, members, ledger.spare[BEFORE_BLOCK], least)
    if uniform(stream) < jump_rate and not holds:
        least = _leap(ledger, block, least, stream)
    if least == merit:
        discard(ledger, block)
    elif ledger.code.facts[0].is_separable:
        least = judge(ledger, block)
        keep(ledger, block)
    return least


@large_light_kernel
def _search_lines(ledger: Ledger, block: int, held: int, merit: float, stream: Stream) -> float:
    first, spacing, count = genes_of(ledger, block)
    offset = below(stream, count)
    for turn in range(count):
        gene = first + (offset + turn) % count * spacing
        if gene != held:
            merit = _search_line(ledger, block, gene, merit, stream)
    return merit


@light_kernel
def _search_line(ledger: Ledger, block: int, gene: int, merit: float, stream: Stream) -> float:
    """Stride on while that gains, and then try the vertex of a parabola through the last three."""
    space, value = ledger.space, ledger.genes[gene]
    is_real = space.genes[gene].kind == REAL
    start = here = behind = ahead = place_of(space, gene, value)
    least_stride = FINEST_STRIDE * size_of(space, gene, value) if is_real else 1.0
    stride = max(ledger.strides[gene], least_stride)
    move, at_behind, at_ahead = stride if uniform(stream) < 0.5 else -stride, math.inf, math.inf
    for attempt in range(MOST_STRIDES):
        ahead = allowed_place(space, gene, here + move)
        ledger.genes[gene] = value_at(space, gene, ahead)
        at_ahead = judge(ledger, block) if ahead != here else math.inf
        if at_ahead < merit:
            behind, at_behind, here, merit, move = here, merit, ahead, at_ahead, move * GROWTH
        elif attempt:
            break
        else:
            behind, at_behind, move = ahead, at_ahead, -move
    back, forth = (here - behind) * (at_ahead - merit), (ahead - here) * (at_behind - merit)
    if 0 < abs(back + forth) < NO_VALUE:
        vertex = here + ((ahead - here) * forth - (here - behind) * back) / (2 * (back + forth))
        vertex = allowed_place(space, gene, vertex)
        ledger.genes[gene] = value_at(space, gene, vertex)
        there = math.inf if vertex in (behind, here, ahead) else judge(ledger, block)
        if there < merit:
            here, merit = vertex, there
    ledger.genes[gene] = value if here == start else value_at(space, gene, here)
    ledger.strides[gene] = max(abs(here - start) / 2, stride / SHRINKING)
    return merit


@light_kernel
def _choose_way(ledger: Ledger, members: range, stream: Stream) -> bool:
    """For several real genes at once: the way that they have just moved, or else any."""
    space, genes, before = ledger.space, ledger.genes, ledger.spare[BEFORE_BLOCK]
    reals = moved = 0
    for gene in members:
        reals += space.genes[gene].kind == REAL
        moved += space.genes[gene].kind == REAL and genes[gene] != before[gene]
    for gene in members:
        if space.genes[gene].kind != REAL:
            before[gene] = genes[gene]
        elif moved < 2 <= reals:
            before[gene] = genes[gene] + SHRINKING * ledger.strides[gene] * (
                2 * uniform(stream) - 1
            )
    return reals > 1


@large_light_kernel
def _go_on(ledger: Ledger, block: int, members: range, before: Genes, merit: float) -> float:
    """Hooke and Jeeves's pattern move: double the way from `before`, for as long as that gains."""
    genes, last = ledger.genes, ledger.spare[BEFORE_TRIAL]
    for _ in range(MOST_STRIDES):
        for gene in members:
            last[gene] = genes[gene]
            genes[gene] = nearest(ledger.space, gene, 2 * genes[gene] - before[gene])
        reached = judge(ledger, block)
        if not reached < merit:
            for gene in members:
                genes[gene] = last[gene]
            break
        merit = reached
    return merit


@large_light_kernel
def jump(ledger: Ledger, block: int, stream: Stream) -> int:
    """Move one gene of a block far enough to reach another local optimum, and return it."""
    space, genes = ledger.space, ledger.genes
    first, spacing, count = genes_of(ledger, block)
    gene, other = first + below(stream, count) * spacing, first + below(stream, count) * spacing
    if _choices(ledger, other) < _choices(ledger, gene):
        gene = other  # a line search serves the others better
    its, value, toss = space.genes[gene], genes[gene], uniform(stream)
    if toss > 0.88:  # where a fixed charge ends, or a capacity
        at_low = value == its.high or (value != its.low and toss > 0.93)
        genes[gene] = nearest(space, gene, its.low if at_low else its.high)
    elif toss < 0.15:
        genes[gene] = random_value(space, gene, stream)
    elif toss < 0.3 and its.low > 0:
        genes[gene] = nearest(space, gene, its.low * (its.high / its.low) ** uniform(stream))
    elif its.kind == REAL:
        factor = 2 ** (2 * uniform(stream) - 1)
        genes[gene] = nearest(space, gene, value + size_of(space, gene, value) * (factor - 1))
    else:
        genes[gene] = stepped(space, gene, value, 0.7 * (toss < 0.62), stream)
    return gene


@light_kernel
def _choices(ledger: Ledger, gene: int) -> float:
    its = ledger.space.genes[gene]
    return math.inf if its.kind == REAL or not its.last else float(its.last)


@large_light_kernel
def _leap(ledger: Ledger, block: int, merit: float, stream: Stream) -> float:
    """Jump, let the block settle around that, and stay if it is better."""
    first, spacing, count = genes_of(ledger, block)
    members, strides = range(first, first + count * spacing, spacing), ledger.spare[BEFORE_TRIAL]
    _put_aside(ledger, block, BEFORE_BLOCK)
    jumped = jump(ledger, block, stream)
    for gene in members:
        strides[gene] = ledger.strides[gene]
        ledger.strides[gene] = 0.08 * size_of(ledger.space, gene, ledger.genes[gene])
    reached = judge(ledger, block)
    for _ in range(2 * (count > 1)):
        reached = _search_lines(ledger, block, jumped, reached, stream)
    if not reached < merit and _choices(ledger, jumped) > 30:
        reached = _search_lines(ledger, block, NOTHING, reached, stream)
    if reached < merit:
        return reached
    for gene in members:
        ledger.genes[gene], ledger.strides[gene] = ledger.spare[BEFORE_BLOCK, gene], strides[gene]
    return merit


@light_kernel
def _put_aside(ledger: Ledger, block: int, row: int) -> None:
    first, spacing, count = genes_of(ledger, block)
    for gene in range(first, first + count * spacing, spacing):
        ledger.spare[row, gene] = ledger.genes[gene]


@light_kernel
def reset_strides(ledger: Ledger, share: float) -> None:
    for gene, value in enumerate(ledger.genes):
        ledger.strides[gene] = share * size_of(ledger.space, gene, value)

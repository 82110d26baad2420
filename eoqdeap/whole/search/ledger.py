"""The plan that a local search holds, with each product's terms, so that a move costs only one.

A *block* is the genes that are costed together: those of the product with that number, or, after
the last product, the shared ones.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from eoqdeap.core.arrays import Floats, Genes
from eoqdeap.core.jit import large_light_kernel, light_kernel
from eoqdeap.whole.kernels import (
    Code,
    excess,
    has_no_value,
    load_shared,
    minimised,
    run_column,
    run_plan,
    run_steps,
    total,
)
from eoqdeap.whole.search.costing import NO_VALUE, load_at
from eoqdeap.whole.space import Space

# What a search minimises: the augmented Lagrangian, the same without the cost, Deb's feasibility
# rules, or the cost under the ratio penalty.
PRICED, LEAN, STRICT, RATIO = range(4)
STATE = np.dtype(
    [
        ("rule", "i8"),
        ("left", "f8"),  # costings that the stop allows
        ("spent", "i8"),
        ("halted", "?"),  # since too few were left, or the function failed
        ("fits", "?"),  # whether the plan that was last judged is feasible
        ("cost", "f8"),  # its cost
        ("baseline", "f8"),
        ("to_beat", "f8"),  # a feasible plan below this cost is copied to `best`
        ("watches_moves", "?"),  # or else only plans that are costed whole
    ],
    align=True,
)
# After a row for each sum's terms, these hold what a product's own limits and values add.
PENALTY, OVERDRAWN, LACKS = range(-3, 0)
TOTAL = -1  # the column after the products'
MARGIN = 3e-8  # of its scale: how far inside a limit the prices aim
ABOVE_ANY_COST = 1e60


class Ledger(NamedTuple):
    code: Code
    space: Space
    state: NDArray[Any]  # one record
    genes: Genes
    best: Genes
    kept: Floats  # the terms of the plan that is held
    tried: Floats  # and those of the last trial, as far as it changed them
    prices: Floats  # of each limit for each product, in cost for each share of its scale
    stiffness: Floats  # how fast each price rises with the excess
    strides: Floats  # of each gene's line search, in places
    spare: Floats  # rows in which searches keep genes aside


def open_ledger(code: Code, space: Space) -> Ledger:
    sums = int(code.facts["rest_from"][0] - code.facts["sums_from"][0])
    genes, best, strides = np.zeros((3, len(space.genes)))
    kept, tried = np.zeros((2, sums + 3, code.registers.shape[1] + 1))
    prices, stiffness = np.zeros(code.scales.shape), np.ones(code.scales.shape)
    state, spare = np.zeros(1, STATE), np.zeros((3, len(genes)))
    return Ledger(code, space, state, genes, best, kept, tried, prices, stiffness, strides, spare)


@light_kernel
def shared_block(ledger: Ledger) -> int:
    return int(ledger.code.facts[0].size)


@light_kernel
def genes_of(ledger: Ledger, block: int) -> tuple[int, int, int]:
    """The first gene of a block, the distance between its genes, and their number."""
    facts = ledger.code.facts[0]
    if block < facts.size:
        return block, facts.size, facts.rows
    return facts.rows * facts.size, 1, facts.shared


@light_kernel
def copy_genes(source: Genes, target: Genes) -> None:
    for gene in range(len(source)):  # slice assignment takes Numba seconds to compile
        target[gene] = source[gene]


@light_kernel
def _is_alone(ledger: Ledger, block: int) -> bool:
    facts = ledger.code.facts[0]
    return bool(facts.is_separable and block < facts.size)


@large_light_kernel
def judge(ledger: Ledger, block: int) -> float:
    """The merit of the genes, which differ from the plan that is held only in this block.

    It is infinite once the search has halted.
    """
    code, state, alone = ledger.code, ledger.state[0], _is_alone(ledger, block)
    effort = 1 if alone else code.registers.shape[1]
    state.halted |= state.left < effort
    if not state.halted:
        if alone:
            _run_product(ledger, block)
        else:
            run_plan(code, ledger.genes)
            state.halted |= code.facts[0].failed
    if state.halted:
        state.fits = False
        return math.inf
    state.left -= effort
    state.spent += effort
    merit = _merit(ledger, block) if alone else judge_again(ledger)
    if state.fits and state.cost < state.to_beat and (state.watches_moves or not alone):
        state.to_beat = state.cost
        copy_genes(ledger.genes, ledger.best)
    return merit


@large_light_kernel
def judge_again(ledger: Ledger) -> float:
    """The merit of the plan that was last costed whole, under the prices as they are now."""
    width, tried = ledger.code.registers.shape[1], ledger.tried
    for index in range(width):
        _tally(ledger, index)
    for row in range(len(tried)):
        tried[row, TOTAL] = total(tried[row, :width])
    return _merit(ledger, shared_block(ledger))


@light_kernel
def keep(ledger: Ledger, block: int) -> None:
    """Hold the plan that was last judged."""
    kept, tried, alone = ledger.kept, ledger.tried, _is_alone(ledger, block)
    for row in range(len(kept)):
        for index in range(block if alone else 0, block + 1 if alone else kept.shape[1]):
            kept[row, index] = tried[row, index]
        kept[row, TOTAL] = tried[row, TOTAL]


@light_kernel
def discard(ledger: Ledger, block: int) -> None:
    """Forget the trials in a block, whose genes are back as they were."""
    code = ledger.code
    if block == shared_block(ledger) and code.facts[0].is_separable:
        load_shared(code, ledger.genes)
        run_steps(code.steps, code.registers, 0, code.facts[0].own_from)


@light_kernel
def _run_product(ledger: Ledger, index: int) -> None:
    code, kept, tried = ledger.code, ledger.kept, ledger.tried
    facts, registers = code.facts[0], code.registers
    for row in range(facts.rows):
        registers[row, index] = ledger.genes[row * facts.size + index]
    run_column(code.steps, registers, facts.own_from, facts.sums_from, index)
    _tally(ledger, index)
    for row in range(len(kept)):
        summed = kept[row, TOTAL] + (tried[row, index] - kept[row, index])
        if not abs(kept[row, index]) <= 1e3 * abs(summed):  # all the digits would be rounding
            summed = (
                total(kept[row, :index]) + total(kept[row, index + 1 : TOTAL]) + tried[row, index]
            )
        tried[row, TOTAL] = summed
    for row in range(facts.rest_from - facts.sums_from):
        registers[code.steps[facts.sums_from + row].target, 0] = tried[row, TOTAL]
    run_column(code.steps, registers, facts.rest_from, len(code.steps), 0)


@light_kernel
def _tally(ledger: Ledger, index: int) -> None:
    code, tried = ledger.code, ledger.tried
    facts, penalty, overdrawn, lacks = code.facts[0], 0.0, 0.0, 0.0
    for row in range(facts.rest_from - facts.sums_from):
        tried[row, index] = code.registers[code.steps[facts.sums_from + row].a, index]
    for check in code.checks:
        lacks += check.each and has_no_value(code.registers[check.node, index])
    for limit in range(0 if lacks else len(code.limits)):
        if code.limits[limit].each:
            over, broken = excess(code, limit, index)
            penalty += _priced(ledger, limit, index, over)
            overdrawn += broken * over
    tried[PENALTY, index], tried[OVERDRAWN, index], tried[LACKS, index] = penalty, overdrawn, lacks


@light_kernel
def _priced(ledger: Ledger, limit: int, index: int, over: float) -> float:
    """A limit's term of the augmented Lagrangian."""
    price, stiffness = ledger.prices[limit, index], ledger.stiffness[limit, index]
    over = min(max(over + MARGIN, -price / stiffness), 1e30)
    return float(over * (price + stiffness * over / 2))


@light_kernel
def _merit(ledger: Ledger, block: int) -> float:
    code, state, tried = ledger.code, ledger.state[0], ledger.tried
    facts, lacks = code.facts[0], tried[LACKS, TOTAL]
    for check in code.checks:
        lacks += not check.each and has_no_value(code.registers[check.node, 0])
    state.cost, state.fits = facts.aim[0] * minimised(code, 0), False
    for objective in range(1, facts.objectives):
        state.cost += facts.aim[objective] * minimised(code, objective)
    if lacks:
        for row in range(facts.rest_from - facts.sums_from):  # so that mending one is a gain
            for index in range(facts.size):
                terms = tried if index == block or not _is_alone(ledger, block) else ledger.kept
                lacks += has_no_value(terms[row, index])
        return float(NO_VALUE * lacks)
    penalty, overdrawn = tried[PENALTY, TOTAL], tried[OVERDRAWN, TOTAL]
    overload = load_at(overdrawn) if overdrawn > 0 else 1.0
    for limit in range(len(code.limits)):
        if not code.limits[limit].each:
            over, broken = excess(code, limit, 0)
            penalty += _priced(ledger, limit, 0, over)
            if broken:
                overdrawn, overload = overdrawn + over, overload * load_at(over)
    state.fits = overdrawn <= 0
    if state.rule == RATIO:
        return float(state.cost + abs(state.cost - state.baseline) * (overload - 1))
    if state.rule == STRICT:
        return float(state.cost if state.fits else ABOVE_ANY_COST * (1e-9 + min(overdrawn, 1e60)))
    return float(penalty + state.cost * (state.rule == PRICED))

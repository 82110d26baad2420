"""A plan's cost and loads."""

import math

import numpy as np

from eoqdeap.core.arrays import Floats, Genes, Plans
from eoqdeap.core.jit import light_kernel
from eoqdeap.whole.kernels import Code, excess, has_no_value, minimised, run_plan
from eoqdeap.whole.space import Space, repair

# The cost of a plan at which a formula has no value: worse than any penalty, and yet a number.
NO_VALUE = 1e150
STEEPEST = 1e3  # past this, a load grows only with the logarithm of the excess
JUST_OVER = 1 + 1e-15


def blank_figures(code: Code, *plans: int) -> Floats:
    return np.empty((*plans, code.facts["objectives"].item() + len(code.limits)))


@light_kernel
def load_at(over: float) -> float:
    """Of a broken limit."""
    return (
        max(1 + over, JUST_OVER)
        if over < STEEPEST
        else 1 + STEEPEST * (1 + math.log(over / STEEPEST))
    )


@light_kernel
def count_lacks(code: Code) -> int:
    """How many values of the last run are not finite; 0 if none of those that count is."""
    lacks, facts, registers = 0, code.facts[0], code.registers
    for check in code.checks:
        for index in range(registers.shape[1] if check.each else 1):
            lacks += has_no_value(registers[check.node, index])
    for place in range(facts.sums_from, facts.rest_from if lacks else 0):
        for term in registers[code.steps[place].a]:  # so that mending one product is a gain
            lacks += has_no_value(term)
    return lacks


@light_kernel
def cost_plan(code: Code, genes: Genes, figures: Floats) -> bool:
    """Write the objectives and the loads, and return whether the plan is feasible.

    A limit for each product has the load of the tightest, or else of all excesses together.
    """
    run_plan(code, genes)
    first, lacks, fits = code.facts[0].objectives, count_lacks(code), True
    for objective in range(first):
        figures[objective] = NO_VALUE * lacks if lacks else minimised(code, objective)
    for limit in range(0 if lacks else len(code.limits)):
        tightest, overdrawn = -math.inf, 0.0
        for index in range(code.registers.shape[1] if code.limits[limit].each else 1):
            over, broken = excess(code, limit, index)
            tightest, overdrawn = max(tightest, over), overdrawn + broken * over
        figures[first + limit] = load_at(overdrawn) if overdrawn else min(1 + tightest, 1.0)
        fits &= not overdrawn
    for limit in range(len(code.limits) if lacks else 0):
        figures[first + limit] = 2.0
    return fits and not lacks


@light_kernel
def cost_until_better(
    code: Code, space: Space, plans: Plans, figures: Floats, first: int, last: int, best: float
) -> tuple[int, bool, int]:
    moved = 0
    for place in range(first, last):
        moved += repair(space, plans[place])
        if cost_plan(code, plans[place], figures[place]) and figures[place, 0] < best:
            return place + 1, True, moved
    return last, False, moved

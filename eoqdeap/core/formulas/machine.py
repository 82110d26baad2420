"""The value of each operation. Formulas are interpreted, so a new one needs no compiling."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eoqdeap.core.formulas import grammar as g
from eoqdeap.core.formulas.graph import Graph
from eoqdeap.core.formulas.special import gamma_loss, log_gap, normal_loss, poisson_loss
from eoqdeap.core.jit import kernel, large_kernel
from eoqdeap.core.tolerance import FORGIVEN


def evaluate(graph: Graph, columns: Mapping[str, Any], size: int) -> dict[int, NDArray[np.float64]]:
    """The values of all nodes that follow from these names, each of which has `size` values."""
    values: dict[int, NDArray[np.float64]] = {}
    for place, (operation, arguments, number, name) in enumerate(graph.nodes):
        if operation == g.NUMBER or name in columns:
            values[place] = np.full(size, columns.get(name, number), float)
        elif arguments and all(argument in values for argument in arguments):
            first, second, third = (values[argument] for argument in (arguments * 3)[:3])
            if operation == g.SUM:
                values[place] = np.full(size, sum(first.tolist()))
            else:
                values[place] = apply_to_each(operation, first, second, third, first.copy())
    return values


@large_kernel
def second_loss(owed: int, point: float, law: float) -> float:
    """The loss of power 2 behind an operation for what is owed."""
    return normal_loss(point, law, 2.0) if owed == g.NORMAL_OWED else gamma_loss(point, law, 2.0)


@large_kernel
def special(operation: int, a: float, b: float, c: float) -> float:
    if operation == g.NORMAL_LOSS:
        return normal_loss(a, b, c)
    if operation == g.POISSON_LOSS:
        return poisson_loss(a, b, c)
    if operation == g.GAMMA_LOSS:
        return gamma_loss(a, b, c)
    if operation >= g.NORMAL_OWED:
        return (second_loss(operation, a, c) - second_loss(operation, a + b, c)) / b
    return log_gap(a) if operation == g.LOG_GAP else math.log1p(a)


@kernel
def apply(operation: int, a: float, b: float, c: float) -> float:
    """Floating point's own rules, but that nothing is made of an undefined value."""
    if operation == g.MULTIPLY:
        return a * b
    if operation == g.ADD:
        return a + b
    if operation == g.DIVIDE:
        return a / (b + 0.0)  # never by -0.0, so that a bound knows the sign of the infinity
    if operation == g.SUBTRACT:
        return a - b
    if operation == g.SQUARE:
        return a * a
    if operation == g.NEGATE:
        return -a
    if operation == g.CEIL:
        return float(np.ceil(a - FORGIVEN)) + 0.0  # not -0.0
    if operation == g.FLOOR:
        return float(np.floor(a + FORGIVEN))
    if operation == g.ABS:
        return abs(a)
    if operation == g.SQRT:
        return math.sqrt(a)
    if operation == g.EXP:
        return math.exp(a)
    if operation == g.LOG:
        return math.log(a)
    if operation == g.WHERE:
        return a if a != a else b if a else c
    if operation >= g.LOG1P:
        return special(operation, a, b, c)
    if a != a or b != b:
        return math.nan
    if operation == g.MAX:
        return max(a, b)
    if operation == g.MIN:
        return min(a, b)
    if operation == g.POWER:
        return math.pow(a + 0.0, b)
    if operation == g.BELOW:
        return 1.0 if a < b else 0.0
    if operation == g.AT_MOST:
        return 1.0 if a <= b else 0.0
    return 1.0 if (a == b) == (operation == g.EQUAL) else 0.0


@kernel
def apply_to_each(
    operation: int,
    a: NDArray[np.float64],
    b: NDArray[np.float64],
    c: NDArray[np.float64],
    results: NDArray[np.float64],
) -> NDArray[np.float64]:
    for index in range(len(results)):
        results[index] = apply(operation, a[index], b[index], c[index])
    return results

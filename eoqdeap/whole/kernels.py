"""The kernels that run a whole model's program.

Each node has a row of registers, with a column for each product. A node that is one number uses
the first column, and fills the row only if products' formulas read it.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from eoqdeap.core.arrays import Floats, Genes
from eoqdeap.core.compiling.hooks import numba_hooks
from eoqdeap.core.formulas import grammar as g
from eoqdeap.core.formulas.machine import apply
from eoqdeap.core.jit import large_light_kernel, light_kernel
from eoqdeap.core.tolerance import slack
from eoqdeap.limits import FORMULA_VALUE, OBJECTIVES

SINGLE, SPREAD, EACH = range(3)  # a node is one number, one that fills its row, or one per product
STEP = np.dtype([(name, "u4") for name in ("operation", "target", "a", "b", "c", "width")])
CHECK = np.dtype([("node", "u4"), ("each", "?")], align=True)  # a value that must be finite
LIMIT = np.dtype([("lesser", "u4"), ("greater", "u4"), ("each", "?")], align=True)
FACTS = np.dtype(
    [
        # The steps come in stages, each of which starts where the one before it ends: what follows
        # from shared decisions alone, each product's own, the sums, and what follows from those.
        *((name, "i8") for name in ("own_from", "sums_from", "rest_from")),
        *((name, "i8") for name in ("size", "rows", "shared", "objectives")),
        ("nodes", "i8", OBJECTIVES),  # of the objectives
        ("signs", "f8", OBJECTIVES),
        ("aim", "f8", OBJECTIVES),  # their weights in a local search
        ("callback", "i8"),  # the address of the model's function, or 0
        ("failed", "?"),  # whether that has raised
        ("is_separable", "?"),  # whether a product can be costed again on its own
    ],
    align=True,
)
STAIR_REGISTERS = 3  # for each step in a function of sums; see `search/stairs.py`
# A search keeps to half of the tolerance, so that its plan still holds after a trip through a file.
SEARCH_SHARE = 0.5


class Code(NamedTuple):
    facts: NDArray[Any]  # one record
    steps: NDArray[Any]
    checks: NDArray[Any]
    limits: NDArray[Any]
    scales: Floats  # of each limit for each product: an excess is counted as a share of this
    registers: Floats


def call(address: int) -> None:
    """Call a C function that takes and returns nothing."""
    raise NotImplementedError("for compiled code only")


@numba_hooks.append
def _by_address(numba: Any) -> None:
    from llvmlite import ir

    numba.extending.type_callable(call)(lambda _: lambda address: numba.types.none)

    @numba.extending.lower_builtin(call, numba.types.int64)  # type: ignore[untyped-decorator]
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(ir.VoidType(), []).as_pointer()
        builder.call(builder.inttoptr(arguments[0], kind), [])
        return context.get_dummy_value()


@light_kernel
def run_steps(steps: NDArray[Any], registers: Floats, first: int, last: int) -> None:
    """For all products at once. The commonest operations have loops that take several at a time."""
    for place in range(first, last):
        step = steps[place]
        a, b, c, made = (
            registers[step.a],
            registers[step.b],
            registers[step.c],
            registers[step.target],
        )
        width = len(made) if step.width == EACH else 1
        if step.operation == g.MULTIPLY:
            for index in range(width):
                made[index] = a[index] * b[index]
        elif step.operation == g.ADD:
            for index in range(width):
                made[index] = a[index] + b[index]
        elif step.operation == g.DIVIDE:
            for index in range(width):
                made[index] = a[index] / (b[index] + 0.0)
        elif step.operation == g.SUBTRACT:
            for index in range(width):
                made[index] = a[index] - b[index]
        elif step.operation == g.SUM:
            made[0] = total(a)
        else:
            for index in range(width):
                made[index] = apply(step.operation, a[index], b[index], c[index])
        if step.width == SPREAD:
            for index in range(len(made)):
                made[index] = made[0]


@light_kernel
def run_column(steps: NDArray[Any], registers: Floats, first: int, last: int, index: int) -> None:
    """For one product; or, with the index 0, for single numbers that no product reads."""
    column = np.uint64(index)
    for place in range(np.uint64(first), np.uint64(last)):
        step = steps[place]
        a, b, c = registers[step.a, column], registers[step.b, column], registers[step.c, column]
        registers[step.target, column] = apply(step.operation, a, b, c)


@light_kernel
def total(terms: Floats) -> float:
    """With compensation for rounding, which would pass the tolerance in a long sum."""
    rounded = lost = 0.0
    for term in terms:
        raised = rounded + term
        taken = raised - rounded
        rounded, lost = raised, lost + ((rounded - (raised - taken)) + (term - taken))
    return rounded + lost


@light_kernel
def load_shared(code: Code, genes: Genes) -> None:
    facts = code.facts[0]
    for place in range(facts.shared):
        for index in range(code.registers.shape[1]):
            code.registers[facts.rows + place, index] = genes[facts.rows * facts.size + place]


@large_light_kernel
def run_plan(code: Code, genes: Genes) -> None:
    """Fill every register."""
    facts, registers = code.facts[0], code.registers
    if len(genes) != facts.rows * facts.size + facts.shared:
        raise ValueError("an individual needs a value of each decision for each product")
    for row in range(facts.rows):
        for index in range(facts.size):
            registers[row, index] = genes[row * facts.size + index]
    load_shared(code, genes)
    if facts.callback and not facts.failed:
        facts.failed = True  # until the callback says otherwise
        call(facts.callback)
    run_steps(code.steps, registers, 0, len(code.steps))


@light_kernel
def minimised(code: Code, objective: int) -> float:
    facts = code.facts[0]
    return float(facts.signs[objective] * code.registers[facts.nodes[objective], 0])


@light_kernel
def has_no_value(number: float) -> bool:
    return not abs(number) <= FORMULA_VALUE


@light_kernel
def excess(code: Code, limit: int, index: int) -> tuple[float, bool]:
    """By what share of its scale a limit is overdrawn, and whether that breaks it."""
    sides = code.limits[limit]
    lesser, greater = code.registers[sides.lesser, index], code.registers[sides.greater, index]
    over = lesser - greater
    return over / code.scales[limit, index], over > SEARCH_SHARE * slack(greater)

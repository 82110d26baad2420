"""One kernel that runs any program, so that a new formula needs no compiling."""

import math
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from eoqdeap import limits
from eoqdeap.model.edges import FORGIVEN
from eoqdeap.model.formulas import grammar as g
from eoqdeap.model.formulas.names import GIVEN
from eoqdeap.model.formulas.program import MOST_NUMBERS, MOST_STEPS, REGISTERS, Program
from eoqdeap.model.formulas.special import log_gap, normal_loss, poisson_loss
from eoqdeap.model.jit import kernel, large_kernel, lessons

Registers: TypeAlias = Any  # a pointer to floats
INPUTS = len(GIVEN)

# A program lies within its product's record, so that the record is all that a kernel needs.
PROGRAM_FIELDS = [
    ("steps", "u2"),
    ("constants", "u2"),
    ("outputs", "u1", limits.LIMITS + limits.COSTS + 3),
    ("code", "u1", (MOST_STEPS, 5)),
    ("numbers", "f8", MOST_NUMBERS),
]


def new_registers() -> Registers:
    """Good until the calling kernel returns. An array would take longer than a formula."""
    raise NotImplementedError("for compiled code only")


@lessons.append
def _on_stack(numba: Any) -> None:
    number = numba.types.float64
    numba.extending.type_callable(new_registers)(lambda _: lambda: numba.types.CPointer(number))

    @numba.extending.lower_builtin(new_registers)  # type: ignore[untyped-decorator]
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        size = REGISTERS + limits.LIMITS
        return numba.core.cgutils.alloca_once(builder, context.get_value_type(number), size=size)


def evaluate(
    program: Program, columns: Mapping[str, Any], size: int
) -> dict[int, NDArray[np.float64]]:
    """The values of all nodes that follow from these names, each of which has `size` values."""
    values: dict[int, NDArray[np.float64]] = {}
    for place, (operation, arguments, number, name) in enumerate(program.nodes):
        if operation == g.NUMBER or name in columns:
            values[place] = np.full(size, columns.get(name, number), float)
        elif arguments and all(argument in values for argument in arguments):
            first, second, third = (values[argument] for argument in (arguments * 3)[:3])
            values[place] = apply_to_each(operation, first, second, third, first.copy())
    return values


def store(
    program: Program, records: NDArray[np.void], places: list[int], columns: Mapping[str, Any]
) -> None:
    """Write a program into some records. `columns` has the value of each name, for each of them."""
    values, rows = evaluate(program, columns, len(places)), np.array(places)
    records["steps"][rows], records["constants"][rows] = len(program.code), len(program.numbers)
    records["outputs"][rows, : len(program.outputs)] = program.outputs
    records["code"][rows, : len(program.code)] = np.reshape(program.code, (-1, 5))
    for slot, place in enumerate(program.numbers):
        records["numbers"][rows, slot] = values[place]


@large_kernel
def special(operation: int, a: float, b: float, c: float) -> float:
    if operation == g.NORMAL_LOSS:
        return normal_loss(a, b, c)
    if operation == g.POISSON_LOSS:
        return poisson_loss(a, b, c)
    return log_gap(a) if operation == g.LOG_GAP else math.log1p(a)


@kernel
def apply(operation: int, a: float, b: float, c: float) -> float:
    """Floating point's own rules, but that nothing is made of an undefined value."""
    if operation == g.MULTIPLY:
        return a * b
    if operation == g.ADD:
        return a + b
    if operation == g.DIVIDE:
        return a / b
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
        return math.pow(a, b)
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


@kernel
def run(program: Any, registers: Registers) -> None:
    """Fill the registers, whose first hold the GIVEN names."""
    for slot in range(program.constants):
        registers[INPUTS + slot] = program.numbers[slot]
    code = program.code
    for step in range(program.steps):
        a, b, c = registers[code[step, 2]], registers[code[step, 3]], registers[code[step, 4]]
        registers[code[step, 1]] = apply(code[step, 0], a, b, c)

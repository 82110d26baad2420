"""One kernel that runs any program, so that a new formula needs no compiling."""

import math
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias, cast

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from eoqdeap import limits
from eoqdeap.model.formulas import grammar as g
from eoqdeap.model.formulas.names import GIVEN
from eoqdeap.model.formulas.program import MOST_NUMBERS, MOST_STEPS, REGISTERS, Program
from eoqdeap.model.jit import kernel

Registers: TypeAlias = Any  # a pointer to floats
INPUTS = len(GIVEN)
FORGIVEN = 1e-9  # by `ceil` and `floor`, and below a use of 0

# A program lies within its product's record, so that the record is all that a kernel needs.
PROGRAM_FIELDS = [
    ("steps", "u2"),
    ("constants", "u2"),
    ("outputs", "u1", limits.LIMITS + limits.COSTS),
    ("code", "u1", (MOST_STEPS, 5)),
    ("numbers", "f8", MOST_NUMBERS),
]


def _on_stack(typing_context: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once(builder, context.get_value_type(types.float64), size=REGISTERS)

    return types.CPointer(types.float64)(), emit


# Good until the calling kernel returns. An array would take longer to make than a formula to run.
new_registers = cast(Callable[[], Registers], intrinsic(_on_stack))


def store(program: Program, records: NDArray[np.void], columns: Mapping[str, Any]) -> None:
    """Write a program into records. `columns` has the value of each name, for each of them."""
    values: dict[int, NDArray[np.float64]] = {}

    for place, (operation, arguments, number, name) in enumerate(program.nodes):
        if operation == g.NUMBER or name in columns:
            values[place] = np.full(len(records), columns.get(name, number), float)
        elif arguments and all(argument in values for argument in arguments):
            first, second, third = (values[argument] for argument in (arguments * 3)[:3])
            values[place] = apply_to_each(operation, first, second, third, first.copy())
    records["steps"], records["constants"] = len(program.code), len(program.numbers)
    records["outputs"][:, : len(program.outputs)] = program.outputs
    records["code"][:, : len(program.code)] = np.reshape(program.code, (-1, 5))
    for slot, place in enumerate(program.numbers):
        records["numbers"][:, slot] = values[place]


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

"""A program within its product's record, and the one kernel that runs any such program."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from eoqdeap import limits
from eoqdeap.core.compiling.hooks import numba_hooks
from eoqdeap.core.formulas.machine import apply, evaluate
from eoqdeap.core.jit import kernel
from eoqdeap.errors import InputError
from eoqdeap.model.names import GIVEN
from eoqdeap.model.program import MOST_NUMBERS, MOST_STEPS, REGISTERS, Program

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


@numba_hooks.append
def _on_stack(numba: Any) -> None:
    number = numba.types.float64
    numba.extending.type_callable(new_registers)(lambda _: lambda: numba.types.CPointer(number))

    @numba.extending.lower_builtin(new_registers)  # type: ignore[untyped-decorator]
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        size = REGISTERS + limits.LIMITS
        return numba.core.cgutils.alloca_once(builder, context.get_value_type(number), size=size)


def store(
    program: Program, records: NDArray[np.void], places: list[int], columns: Mapping[str, Any]
) -> None:
    """Write a program into some records. `columns` has the value of each name, for each of them."""
    if program.registers > REGISTERS:
        raise InputError("the formulas together hold too many values at once; simplify them")
    values, rows = evaluate(program, columns, len(places)), np.array(places)
    records["steps"][rows], records["constants"][rows] = len(program.code), len(program.numbers)
    records["outputs"][rows, : len(program.outputs)] = program.outputs
    records["code"][rows, : len(program.code)] = np.reshape(program.code, (-1, 5))
    for slot, place in enumerate(program.numbers):
        records["numbers"][rows, slot] = values[place]


@kernel
def run(program: Any, registers: Registers) -> None:
    """Fill the registers, whose first hold the GIVEN names."""
    for slot in range(program.constants):
        registers[INPUTS + slot] = program.numbers[slot]
    code = program.code
    for step in range(program.steps):
        a, b, c = registers[code[step, 2]], registers[code[step, 3]], registers[code[step, 4]]
        registers[code[step, 1]] = apply(code[step, 0], a, b, c)

"""A block is a straight program on a few decisions: one product's, or those that all share."""

import math
from collections.abc import Iterable, Sequence
from functools import partial, reduce
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from eoqdeap.core.arrays import Floats
from eoqdeap.core.formulas import grammar as g
from eoqdeap.core.formulas.machine import apply
from eoqdeap.core.jit import large_light_kernel, light_kernel
from eoqdeap.core.tolerance import slack
from eoqdeap.whole.kernels import has_no_value, total
from eoqdeap.whole.program import Program

Indices: TypeAlias = NDArray[np.int64]
Place: TypeAlias = tuple[int, int]  # a node, and in an unrolled block its product; else 0

STEP = np.dtype([(name, "u4") for name in ("operation", "target", "a", "b", "c")])
STEPPING = (g.CEIL, g.FLOOR, g.BELOW, g.AT_MOST, g.EQUAL, g.UNEQUAL)
# An output is a term of a sum, or the excess over a limit. Its other register is that limit's
# amount. An optional term may lack a value, since its sum stands in a branch of a `where`.
OUTPUT = np.dtype([("register", "u4"), ("amount", "u4"), ("optional", "?")], align=True)


class Block(NamedTuple):
    """Its registers hold the decisions, then a row of the `numbers`, then the steps' results."""

    steps: NDArray[Any]
    numbers: Floats  # a row for each product
    outputs: NDArray[Any]
    terms: int  # the first outputs; the others are limits
    checks: Indices  # the registers that must have a value
    registers: Floats


class Outputs(NamedTuple):
    terms: Sequence[int]
    limits: Sequence[tuple[int, int]] = ()  # the excess, and the amount
    checks: Iterable[int] = ()
    optional: Iterable[int] = ()


def block_of(
    program: Program,
    inputs: Sequence[Place],
    outputs: Outputs,
    rows: int,
    *,
    unrolled: bool = False,
) -> Block:
    """If it is `unrolled`, it has each product's steps in turn, and their sums."""
    copies = program.width if unrolled else 1

    def places(node: int) -> list[Place]:
        return [(node, index) for index in range(copies if node in program.per_product else 1)]

    def of(node: int, index: int) -> int:
        return registers[node, index * (node in program.per_product and copies > 1)]

    def step(operation: int, *arguments: int) -> int:
        squares = operation == g.MULTIPLY and arguments[0] == arguments[1]
        steps.append((g.SQUARE if squares else operation, first + len(steps), *(arguments * 3)[:3]))
        return first + len(steps) - 1

    def summed(terms: list[int]) -> int:
        """Added one by one, for an enclosure; and side by side, to be added as a plan's are."""
        if len(terms) <= 2:
            return step(g.ADD, *terms) if terms[1:] else terms[0]
        row = [step(g.WHERE, term, term, term) for term in terms]  # copies
        return step(g.SUM, reduce(partial(step, g.ADD), terms), row[0], row[-1])

    wanted = [*outputs.terms, *(node for pair in outputs.limits for node in pair), *outputs.checks]
    needed = sorted(
        program.behind(*wanted, stop=lambda n: (n, 0) in inputs or n not in program.varying)
    )
    fixed = [place for node in needed if node not in program.varying for place in places(node)]
    registers = {place: register for register, place in enumerate([*inputs, *fixed])}
    first, steps = len(registers), list[tuple[int, ...]]()
    for node, index in [its for n in needed for its in places(n) if its not in registers]:
        operation, arguments = program.nodes[node][:2]
        if operation == g.SUM:
            made = summed([of(arguments[0], other) for other in range(copies)])
        else:
            made = step(operation, *(of(argument, index) for argument in arguments))
        registers[node, index] = made

    optional = set(outputs.optional)
    listed = [(of(node, 0), 0, node in optional) for node in outputs.terms]
    listed += [
        (of(*its), of(amount, its[1]), False)
        for excess, amount in outputs.limits
        for its in places(excess)
    ]
    numbers = np.empty((rows, len(fixed)))
    for slot, (node, index) in enumerate(fixed):
        numbers[:, slot] = program.constants[node][index : index + rows]
    checks = {of(*place) for node in outputs.checks for place in places(node)}
    checks |= {register for register, _, is_optional in listed if not is_optional}
    return Block(
        np.array(steps, STEP), numbers, np.array(listed, OUTPUT), len(outputs.terms),
        np.array(sorted(checks), np.int64), np.zeros(first + len(steps)),
    )  # fmt: skip


@light_kernel
def load_numbers(block: Block, index: int) -> int:
    """Make it this product's. Returns how many decisions it has."""
    decisions: int = len(block.registers) - len(block.steps) - block.numbers.shape[1]
    for slot in range(block.numbers.shape[1]):
        block.registers[decisions + slot] = block.numbers[index, slot]
    return decisions


@large_light_kernel
def run_block(block: Block) -> bool:
    """On the decisions in its first registers. Returns whether its formulas have values."""
    registers = block.registers
    for step in block.steps:
        if step.operation == g.SUM:
            registers[step.target] = total(registers[step.b : step.c + 1])
        else:
            a, b, c = registers[step.a], registers[step.b], registers[step.c]
            registers[step.target] = apply(step.operation, a, b, c)
    for register in block.checks:  # noqa: SIM110 - Numba has no generator expressions
        if has_no_value(registers[register]):
            return False
    return True


@light_kernel
def output_of(block: Block, output: int) -> float:
    value: float = block.registers[block.outputs[output].register]
    return 0.0 if has_no_value(value) else value


@light_kernel
def keeps_limits(block: Block) -> bool:
    for output in range(block.terms, len(block.outputs)):
        if output_of(block, output) > slack(block.registers[block.outputs[output].amount]):
            return False
    return True


def outputs_at(block: Block, points: Floats) -> Floats:
    """For points in an array of any shape, whose last axes are the products and the decisions.

    They are NaN where a formula has no value.
    """
    rows = np.ascontiguousarray(points).reshape(math.prod(points.shape[:-1]), points.shape[-1])
    outputs = np.empty((len(rows), len(block.outputs)))
    _run_each(block, rows, outputs)
    return outputs.reshape(*points.shape[:-1], len(block.outputs))


@light_kernel
def _run_each(block: Block, points: Floats, outputs: Floats) -> None:
    for row in range(len(points)):
        for decision in range(load_numbers(block, row % len(block.numbers))):
            block.registers[decision] = points[row, decision]
        has_values = run_block(block)
        for output in range(outputs.shape[1]):
            outputs[row, output] = output_of(block, output) if has_values else math.nan


@light_kernel
def last_before_step(block: Block, index: int, point: Floats, decision: int, far: float) -> float:
    """How far one decision can go towards `far`, before a value jumps or a limit tips.

    Of several such places, this finds any one.
    """
    for other in range(load_numbers(block, index)):
        block.registers[other] = point[other]
    near, here = point[decision], _stair(block)
    block.registers[decision] = far
    if _stair(block) == here:
        return far
    while True:
        middle = near + (far - near) / 2
        if not min(near, far) < middle < max(near, far):
            return float(near)
        block.registers[decision] = middle
        near, far = (middle, far) if _stair(block) == here else (near, middle)


@large_light_kernel
def _stair(block: Block) -> float:
    """A number that differs wherever a rounding or a comparison does, but for a rare chance."""
    mark = 0.37 * run_block(block) + 0.59 * keeps_limits(block)
    for step in block.steps:
        if step.operation in STEPPING and not has_no_value(block.registers[step.target]):
            mark += block.registers[step.target] * math.sqrt(2.0 + step.target)
    return mark

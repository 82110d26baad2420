"""The built-in model's limits and objectives as they are written, and as solvers know them.

For a limit, that is: the products' uses add up to at most an amount, which is not negative.
"""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from eoqdeap import limits
from eoqdeap.core.formulas import grammar as g
from eoqdeap.core.formulas.machine import apply
from eoqdeap.core.objectives import Objective

Steps = tuple[g.Step, ...]
# A formula's value for each product with a demand, if no column changes it.
Fixed = Callable[[Steps], list[float] | None]

NEEDS_DECISIONS = (
    "without [decisions] of its own, a model may only add sums and multiply them by numbers"
)


class Limit(NamedTuple):
    """As written, each product's use is `sign` times its `use`, less its part of the `shift`."""

    name: str
    use: g.Formula
    amount: float
    sign: int = 1  # -1 for a limit from below
    shift: float = 0.0  # added to both sides, to keep the amount from being negative
    for_each: bool = False  # then a product's use is its excess, and the amount is 0

    @property
    def sense(self) -> str:
        return "<=" if self.sign > 0 else ">="

    @property
    def written_amount(self) -> float:
        return self.as_written(self.amount)

    def as_written(self, use: float, share: float = 1.0) -> float:
        """The use of all products, or of one that has this share of the shift."""
        return self.sign * (use - share * self.shift) + 0.0


class Measure(NamedTuple):
    """An objective beside the cost. What is minimised is the products' uses, plus `constant`."""

    name: str
    use: g.Formula
    constant: float
    sign: int


class _Linear(NamedTuple):
    """The sum of a term over the products, plus a number."""

    term: Steps
    number: float


def limit_of(name: str, text: str, definitions: Mapping[str, g.Formula], fixed: Fixed) -> Limit:
    sides = g.parse_sides(text)
    left, right = (g.expanded(side, definitions).steps for side in (sides.left, sides.right))
    sign = 1 if sides.sense == "<=" else -1
    if not _has_sum(left + right):
        over = _of(g.SUBTRACT, *(left, right)[::sign])
        forgiven = _of(g.MULTIPLY, _of(g.ABS, right), _number(1e-12))
        excess = _of(g.MAX, _of(g.SUBTRACT, over, forgiven), _number(0.0))
        return Limit(name, g.Formula(text, excess), 0.0, for_each=True)
    used, most = _linear(text, left, fixed, as_number=False), _linear(text, right, fixed)
    if most.term and not _linear(text, left, fixed).term:
        used, most, sign = most, _linear(text, left, fixed), -sign
    term, number = _added(g.SUBTRACT, used, most)
    if not abs(number) <= limits.LARGEST_NUMBER:
        expected = f"expected a finite amount, within {limits.LARGEST_NUMBER:g}"
        raise g.FormulaError.at(text, sides.place, expected)
    term, amount = term or _number(0.0), 0.0 - sign * number
    term, shift = term if sign > 0 else _of(g.NEGATE, term), max(-2 * amount, 0.0)
    if shift:
        if not (ones := fixed(_number(1.0))):
            raise g.FormulaError.at(
                text, sides.place, "no product has a demand, so this cannot hold"
            )
        term = _of(g.ADD, term, _number(shift / len(ones)))
    return Limit(name, g.Formula(text, term), abs(amount), sign, shift)


def measure_of(objective: Objective, definitions: Mapping[str, g.Formula], fixed: Fixed) -> Measure:
    name, text, sign = objective
    steps = g.expanded(g.parse(text, sums=True), definitions).steps
    if not _has_sum(steps):
        raise g.FormulaError.at(text, 0, "expected a total over the products, as in sum(stock)")
    term, number = _linear(text, steps, fixed, as_number=False)
    if not abs(number) <= limits.LARGEST_NUMBER / 100:
        raise g.FormulaError.at(text, 0, f"expected a value within {limits.LARGEST_NUMBER / 100:g}")
    term = term or _number(0.0)
    return Measure(
        name, g.Formula(text, term if sign > 0 else _of(g.NEGATE, term)), sign * number, sign
    )


def with_amount(limit: Limit, amount: float) -> str:
    """Its text, with another amount as written. For each product, that is their total excess."""
    text = limit.use.text
    _, sense, right, at = g.parse_sides(text)
    sides = text[:at].strip(), text[at + 2 :].strip()
    if limit.for_each:
        more, less = sides if sense == "<=" else sides[::-1]
        return f"sum(max(({more}) - ({less}), 0)) <= {amount!r}"
    if [step.operation for step in right.steps] == [g.NUMBER] and right.steps[
        0
    ].number == limit.written_amount:
        return f"{text[:at]}{sense} {float(amount)!r}".removesuffix(".0")
    change = (amount - limit.written_amount) * (1 if sense == limit.sense else -1)
    return f"{sides[0]} {sense} {sides[1]} {'+' if change >= 0 else '-'} {abs(change)!r}"


def _linear(text: str, steps: Steps, fixed: Fixed, *, as_number: bool = True) -> _Linear:
    """With `as_number`, a sum that no column changes is worked out."""
    last, arguments = steps[-1], g.arguments_of(steps)
    if last.operation == g.NUMBER:
        return _Linear((), last.number)
    if last.operation == g.SUM:
        values = fixed(arguments[0]) if as_number else None
        return _Linear(arguments[0], 0.0) if values is None else _Linear((), sum(values))
    if not _has_sum(steps) and any(step.name or step.operation == g.INVOICE for step in steps):
        if len(alike := set(fixed(steps) or ())) != 1:
            message = "this differs by product, so beside a sum it must stand inside one too"
            raise g.FormulaError.at(text, min(steps[0].place, len(text) - 1), message)
        return _Linear((), alike.pop())
    parts = [_linear(text, argument, fixed) for argument in arguments]
    if not any(part.term for part in parts):
        try:
            numbers = [part.number for part in parts] * 3
            return _Linear((), apply.py_func(last.operation, *numbers[:3]))  # type: ignore[attr-defined]
        except (ArithmeticError, ValueError):
            return _Linear((), math.nan)
    if last.operation in (g.ADD, g.SUBTRACT):
        return _added(last.operation, *parts)
    if last.operation == g.NEGATE:
        return _added(g.SUBTRACT, _Linear((), 0.0), parts[0])
    if last.operation == g.MULTIPLY and not parts[0].term:
        parts.reverse()
    (term, number), factor = parts[0], parts[-1]
    if last.operation not in (g.MULTIPLY, g.DIVIDE) or factor.term:
        raise g.FormulaError.at(text, last.place, NEEDS_DECISIONS)
    scale = factor.number if last.operation == g.MULTIPLY else 1 / (factor.number or math.nan)
    return _Linear(_of(last.operation, term, _number(factor.number)), number * scale)


def _added(operation: int, left: _Linear, right: _Linear) -> _Linear:
    number = left.number + (right.number if operation == g.ADD else -right.number)
    if left.term and right.term:
        return _Linear(_of(operation, left.term, right.term), number)
    if right.term and operation == g.SUBTRACT:
        return _Linear(_of(g.NEGATE, right.term), number)
    return _Linear(left.term or right.term, number)


def _has_sum(steps: Steps) -> bool:
    return any(step.operation == g.SUM for step in steps)


def _of(operation: int, *arguments: Steps) -> Steps:
    return (*(step for argument in arguments for step in argument), g.Step(operation, 0))


def _number(value: float) -> Steps:
    return (g.Step(g.NUMBER, 0, value),)

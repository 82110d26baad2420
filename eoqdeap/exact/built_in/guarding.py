"""A `where`, rewritten so that each branch knows what its test has ruled out.

A bound must hold over a whole box, on which both branches run. So `where(b > 0, 5 / b, 0)` has
none where b may be 0, but `where(b > 0, 5 / max(b, 1), 0)` has, and has the same value everywhere.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from eoqdeap.core.formulas import grammar as g
from eoqdeap.model.names import GIVEN

TINIEST = 5e-324  # the first number above 0
UNDEFINED_SOMEWHERE = (g.DIVIDE, g.POWER, g.SQRT, g.LOG)
KEEP_WHOLE = (g.ADD, g.SUBTRACT, g.MULTIPLY, g.MIN, g.MAX, g.NEGATE, g.SQUARE, g.ABS)


@dataclass(frozen=True)
class Expression:
    operation: int
    arguments: tuple["Expression", ...] = ()
    number: float = 0.0
    name: str = ""

    def steps(self) -> Iterator[g.Step]:
        for argument in self.arguments:
            yield from argument.steps()
        yield g.Step(self.operation, 0, self.number, self.name)

    @property
    def varies(self) -> bool:
        return any(step.name in GIVEN for step in self.steps())


def _of(operation: int, *arguments: Expression) -> Expression:
    return Expression(operation, arguments)


def _number(number: float) -> Expression:
    return Expression(g.NUMBER, number=number)


ZERO = _number(0)
Clamp = tuple[Expression, int, Expression]  # a value is as good as its MAX, or MIN, with an end


@dataclass(frozen=True)
class Guarding:
    cycle: Mapping[str, g.Formula]
    whole: Collection[str]  # the names whose values are whole numbers
    unsigned: Collection[str]  # and those that are never below 0

    def __call__(self, formula: g.Formula) -> g.Formula:
        if all(step.operation != g.WHERE for step in formula.steps):
            return formula
        return formula._replace(steps=tuple(self._guarded(self._expanded(formula), []).steps()))

    def _expanded(self, formula: g.Formula) -> Expression:
        stack: list[Expression] = []
        for operation, _, number, name in formula.steps:
            arguments = tuple(reversed([stack.pop() for _ in range(g.arity(operation))]))
            made = Expression(operation, arguments, number, name)
            stack.append(self._expanded(self.cycle[name]) if name in self.cycle else made)
        return stack[0]

    def _guarded(self, value: Expression, clamps: list[Clamp], at_risk: bool = False) -> Expression:
        """Only what goes into a step that may be undefined is `at_risk`, and needs its clamps."""
        known = [clamps] * len(value.arguments)
        if value.operation == g.WHERE:
            test = value.arguments[0]
            known[1:] = [*clamps, *self._if_true(test)], [*clamps, *self._if_false(test)]
        risks = [at_risk or value.operation in UNDEFINED_SOMEWHERE] * len(known)
        if value.operation == g.DIVIDE:
            risks[0] = at_risk
        arguments = tuple(map(self._guarded, value.arguments, known, risks))
        made = Expression(value.operation, arguments, value.number, value.name)
        for clamped, operation, end in dict.fromkeys(clamps) if at_risk else ():
            made = _of(operation, made, end) if clamped == value else made
        return made

    def _if_true(self, test: Expression) -> Iterator[Clamp]:
        """What follows from a value's not being 0."""
        operation, arguments = test.operation, test.arguments
        if operation in (g.BELOW, g.AT_MOST):
            yield from self._if_ordered(*arguments, strict=operation == g.BELOW)
        elif operation == g.UNEQUAL and ZERO in arguments:
            yield from self._if_true(arguments[arguments[0] == ZERO])
        elif operation in (g.MULTIPLY, g.SQUARE, g.ABS, g.SQRT, g.DIVIDE):
            for factor in arguments[:1] if operation == g.DIVIDE else arguments:
                yield from self._if_true(factor)
        elif test.name in self.unsigned:
            yield test, g.MAX, _number(1 if test.name in self.whole else TINIEST)

    def _if_false(self, test: Expression) -> Iterator[Clamp]:
        operation, arguments = test.operation, test.arguments
        if operation in (g.BELOW, g.AT_MOST):
            yield from self._if_ordered(*reversed(arguments), strict=operation == g.AT_MOST)
        elif operation == g.EQUAL:
            yield from self._if_true(_of(g.UNEQUAL, *arguments))
        elif operation == g.MAX and all(g.BELOW <= a.operation <= g.UNEQUAL for a in arguments):
            for either in arguments:
                yield from self._if_false(either)

    def _if_ordered(self, *pair: Expression, strict: bool) -> Iterator[Clamp]:
        low, high = pair
        if high.varies and not low.varies:
            yield high, g.MAX, self._end(high, low, g.FLOOR) if strict else low
        elif low.varies and not high.varies:
            yield low, g.MIN, self._end(low, high, g.CEIL) if strict else high
        least = (1 if all(map(self._is_whole, pair)) else TINIEST) * strict
        yield _of(g.SUBTRACT, high, low), g.MAX, _number(least)
        yield _of(g.SUBTRACT, low, high), g.MIN, _number(-least)
        if strict and low == ZERO:
            yield from self._if_true(high)

    def _end(self, value: Expression, edge: Expression, rounding: int) -> Expression:
        """The nearest that a value can come to an edge: from above with FLOOR, else from below."""
        if not self._is_whole(value):
            return _number(TINIEST) if edge == ZERO and rounding == g.FLOOR else edge
        whole = _of(rounding, edge)  # which forgives, and so may be past the edge already
        if rounding == g.FLOOR:
            return _of(g.ADD, whole, _of(g.AT_MOST, whole, edge))
        return _of(g.SUBTRACT, whole, _of(g.AT_MOST, edge, whole))

    def _is_whole(self, value: Expression) -> bool:
        if value.operation in KEEP_WHOLE:
            return all(map(self._is_whole, value.arguments))
        is_number = value.operation == g.NUMBER and value.number % 1 == 0
        return is_number or value.name in self.whole or value.operation in (g.CEIL, g.FLOOR)

"""A whole model, stated for the global solver SCIP."""

import math
import operator
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyscipopt as scip

from eoqdeap import WholeModel
from eoqdeap.core.formulas import grammar as g
from eoqdeap.core.formulas.tiers import surcharges
from eoqdeap.core.gaps import relative_gap
from eoqdeap.whole.machine import Machine

OPERATIONS: dict[int, Callable[..., Any]] = {
    g.ADD: operator.add, g.SUBTRACT: operator.sub, g.MULTIPLY: operator.mul,
    g.DIVIDE: operator.truediv, g.POWER: operator.pow, g.NEGATE: operator.neg,
    g.SQUARE: lambda a: a**2, g.SQRT: scip.sqrt,
}  # fmt: skip


class Solved(NamedTuple):
    seconds: float  # of the search, without stating the model
    cost: float
    bound: float

    @property
    def gap(self) -> float:
        return relative_gap(self.cost, self.bound) if self.cost < math.inf else math.inf


@contextmanager
def _quiet() -> Iterator[None]:
    """SCIP's linear solver prints warnings that no setting turns off."""
    kept = {stream: os.dup(stream) for stream in (1, 2)}
    with Path(os.devnull).open("w") as nowhere:
        try:
            for stream in kept:
                os.dup2(nowhere.fileno(), stream)
            yield
        finally:
            for stream, copy in kept.items():
                os.dup2(copy, stream)
                os.close(copy)


def _solved(solver: Any, gap: float, seconds: float) -> Solved:
    solver.hideOutput()
    solver.setParams({"limits/gap": gap, "limits/time": seconds})
    with _quiet(), suppress(Exception):  # its linear solver may fail; what it had by then stands
        solver.optimize()
    cost = solver.getPrimalbound() if solver.getNSols() else math.inf
    return Solved(min(solver.getSolvingTime(), seconds), cost, solver.getDualbound())


class AsFormulas:
    """The formulas as they stand, but that a variable bounds each product's term of a sum.

    It bounds the term on the side that matters, so that SCIP sees what is convex. That takes every
    sum to count positively. Squares stay as they are, which lets SCIP find a cone.
    `ceil` is an integer variable, and `invoice` has a binary and a quantity for each tier.
    """

    def __init__(self, model: WholeModel) -> None:
        self.model, self.solver = model, scip.Model()
        self._known: dict[tuple[object, int], Any] = {}
        for name, its in Machine(model).decisions.items():
            kind = "C" if model.decisions[name].real else "I"
            for index in range(len(model.products)):
                if index == 0 or not its.shared:
                    variable = self.solver.addVar(vtype=kind, lb=its.low[index], ub=its.high[index])
                self._known[name, index] = variable
        for text in model.limits.values():
            sides = g.parse_sides(text)
            summed = any(step.operation == g.SUM for step in sides.left.steps)
            self._sign = 1 if sides.sense == "<=" else -1
            for index in range(1 if summed else len(model.products)):
                left, right = (self._value(side.steps, index) for side in (sides.left, sides.right))
                self.solver.addCons(left <= right if sides.sense == "<=" else left >= right)
        objective, cost = model.objective, self.solver.addVar(lb=None)
        self._sign = objective.sign
        value = self._value(g.parse(objective.text, sums=True).steps, 0)
        self.solver.addCons(objective.sign * value <= cost)
        self.solver.setObjective(cost)

    def solve(self, gap: float, seconds: float) -> Solved:
        return _solved(self.solver, gap, seconds)

    def _value(self, steps: tuple[g.Step, ...], index: int) -> Any:
        *before, (operation, _, number, name) = steps
        if operation == g.NUMBER:
            return number
        if operation == g.NAME:
            return self._named(name, index)
        if operation == g.SUM:
            terms = [self._value(tuple(before), i) for i in range(len(self.model.products))]
            return scip.quicksum(map(self._variable_for, terms))
        arguments = [self._value(part, index) for part in g.arguments_of(steps)]
        if operation == g.CEIL:
            count = self.solver.addVar(vtype="I")
            self.solver.addCons(count >= arguments[0])  # enough, where it is a cost
            return count
        if operation == g.INVOICE:
            key = tuple(step[::2] + step[3:] for step in before), index
            if key not in self._known:
                self._known[key] = self._invoice(arguments[0], index)
            return self._known[key]
        return OPERATIONS[operation](*arguments)

    def _named(self, name: str, index: int) -> Any:
        if (name, index) not in self._known:
            text = self.model.define.get(name)
            steps = g.parse(text, sums=True).steps if text else ()
            value = self._value(steps, index) if steps else self.model.datum(name)[index]
            self._known[name, index] = value
        return self._known[name, index]

    def _variable_for(self, term: Any) -> Any:
        degree = term.degree() if isinstance(term, scip.Expr) else math.inf
        if isinstance(term, float) or degree <= 1 or (degree == 2 and len(term.terms) == 1):
            return term
        variable = self.solver.addVar(lb=None)
        self.solver.addCons(self._sign * (variable - term) >= 0)
        return variable

    def _invoice(self, quantity: Any, index: int) -> Any:
        product, solver = self.model.products[index], self.solver
        most = 4 * product.data["D"]  # twelve cycles of 120 days
        ends = [*(tier.min_qty for tier in product.tiers[1:]), most]
        chosen = [solver.addVar(vtype="B") for _ in ends]
        amounts = [solver.addVar(ub=end) for end in ends]
        paid = []
        for tier, end, surcharge, is_chosen, amount in zip(
            product.tiers, ends, surcharges(product), chosen, amounts, strict=True
        ):
            solver.addCons(amount >= tier.min_qty * is_chosen)
            solver.addCons(amount <= end * is_chosen)
            paid.append(surcharge * is_chosen + tier.price * amount)
        solver.addCons(scip.quicksum(chosen) == 1)
        solver.addCons(scip.quicksum(amounts) == quantity)
        invoice = solver.addVar()
        solver.addCons(invoice == scip.quicksum(paid))
        return invoice


def solve_listed(model: WholeModel, gap: float, seconds: float) -> Solved:
    """Joint replenishment as a linear programme, with a binary for each product, `days` and `k`."""
    machine, solver, size = Machine(model), scip.Model(), len(model.products)
    program, (k, days) = machine.program, machine.decisions.values()
    [cost], [use] = map(program.terms_under, (program.objective, program.limits[0].used))
    machine.start(np.ones(size + 1))
    registers, cycles, costs, uses = machine.code.registers, [], list[Any](), list[Any]()
    for day in range(int(days.low[0]), int(days.high[0]) + 1):
        cycles.append(solver.addVar(vtype="B", obj=model.data["S"] * 365 / day))
        options = []
        for multiple in range(int(k.low[0]), int(k.high[0]) + 1):
            machine.run(np.append(np.full(size, float(multiple)), day))
            options.append([solver.addVar(vtype="B") for _ in range(size)])
            costs += map(operator.mul, registers[cost].tolist(), options[-1])
            uses += map(operator.mul, registers[use].tolist(), options[-1])
        for own in zip(*options, strict=True):
            solver.addCons(scip.quicksum(own) == cycles[-1])
    solver.addCons(scip.quicksum(cycles) == 1)
    solver.addCons(scip.quicksum(uses) <= registers[program.limits[0].limit, 0])
    solver.setObjective(scip.quicksum(costs), clear=False)
    return _solved(solver, gap, seconds)

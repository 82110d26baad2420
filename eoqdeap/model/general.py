"""The cost of any product: its program gives the cycle, at each demand that it may have."""

import math

from eoqdeap.core.jit import kernel, large_kernel
from eoqdeap.limits import FORMULA_VALUE
from eoqdeap.model.edges import overstock, tolerance
from eoqdeap.model.payment import invoice_for, late_above, stock_in_time, unit_price
from eoqdeap.model.plain import Figures, cycle_costs, inflated_years
from eoqdeap.model.program import REGISTERS
from eoqdeap.model.records import Record
from eoqdeap.model.registers import Registers, run

USED = REGISTERS  # past a program's own registers lies the use of each limit


@kernel
def givens(product: Record, order: int, backorder: int, case: int) -> tuple[float, ...]:
    """The GIVEN names of a column, at one of the possible demands."""
    good = product.good_fraction * order
    late = backorder < overstock(good, late_above(product, order, case))
    peak = max(good - backorder + product.cushion, 0.0)
    in_time = stock_in_time(product, order, case) if late else 0.0
    overdue = max(min(peak, good) - in_time, 0.0) if late else 0.0
    if good < backorder <= good + tolerance(good):
        good = float(backorder)  # so that good - backorder is not below 0 by rounding
    invoice, price = invoice_for(product, order, late), unit_price(product, order, late)
    column = float(order), float(backorder), good, peak, invoice, price
    return (*column, in_time, overdue, product.demands[case])


@large_kernel
def general_cost(product: Record, order: int, backorder: int, registers: Registers) -> Figures:
    """The cost is NaN if any formula gives a value that it must not. Uses are left from USED on."""
    cost, space, most_spent = product.overhead, 0.0, 0.0
    outputs, uses = product.outputs, product.limits + product.measures
    formulas = uses + product.own_costs
    for limit in range(uses):
        registers[USED + limit] = 0.0
    for case in range(product.cases):
        given = givens(product, order, backorder, case)
        for register, number in enumerate(given):
            registers[register] = number
        run(product, registers)
        _, waiting, good, peak, invoice, _, _, overdue, demand = given
        years, total = registers[outputs[formulas]], registers[outputs[formulas + 1]]
        parts = cycle_costs(product, good, waiting, invoice, overdue / demand)
        for index, part in enumerate(parts):
            total += part * product.keeps[index]
        for index in range(formulas):
            value, is_use = registers[outputs[index]], index < uses
            if not abs(value) <= FORMULA_VALUE:
                total = math.nan
            if not is_use:
                total += value
            elif case == 0 or value > registers[USED + index]:
                registers[USED + index] = value
        cost += product.weights[case] * inflated_years(product, years) / years * total
        space, most_spent = product.space * peak, max(most_spent, invoice)
    cost *= product.aim[0]
    for measure in range(product.measures):
        cost += product.aim[1 + measure] * registers[USED + product.limits + measure]
    return cost, space, most_spent

"""A product's cost and uses over a box of columns, as affine forms."""

from typing import NamedTuple

import numpy as np

from eoqdeap.exact.forms import Form, add, bent, constant, enclose, error, multiply, widened, within
from eoqdeap.exact.pieces import Piece
from eoqdeap.model.cost import Costs, cycles, grace_stock, invoice_for, unit_price
from eoqdeap.model.edges import tolerance
from eoqdeap.model.formulas.grammar import ADD, Formula, Step, parse
from eoqdeap.model.formulas.machine import INPUTS, PROGRAM_FIELDS, store
from eoqdeap.model.formulas.names import GIVEN, PARTS
from eoqdeap.model.formulas.program import REGISTERS, Program
from eoqdeap.model.jit import kernel, large_kernel
from eoqdeap.model.problem import Problem
from eoqdeap.model.records import Floats, Record, Records, named_numbers

GOOD, PRICE = GIVEN.index("good"), GIVEN.index("price")
PURCHASE = Costs._fields.index("purchase")
FORM_FIELDS = len(Form._fields)
PROGRAM = np.dtype(PROGRAM_FIELDS, align=True)


class Box(NamedTuple):
    """The columns of a piece within these orders and backorders."""

    first: int
    last: int
    least: int
    most: int


def bounding_programs(problem: Problem, products: Records) -> Records:
    """For each product, a program that gives its uses and then a cycle's cost but for purchases."""
    programs = np.zeros(len(products) if problem.has_formulas else 0, PROGRAM)
    if problem.has_formulas:
        first, *others = map(parse, (PARTS | {"purchase": "0"} | problem.costs).values())
        added = (step for part in others for step in (*part.steps, Step(ADD, 0)))
        total = Formula("", (*first.steps, *added))
        program = Program([*(limit.use for limit in problem.all_limits), total])
        store(program, programs, named_numbers(problem, products))
    return programs


@kernel
def form_registers(program: Record) -> Floats:
    forms = np.empty((REGISTERS, FORM_FIELDS))
    for slot in range(program.constants):
        _put(forms, INPUTS + slot, constant(program.numbers[slot]))
    return forms


@kernel
def form_at(forms: Floats, r: int) -> Form:
    return Form(
        forms[r, 0], forms[r, 1], forms[r, 2], forms[r, 3],
        forms[r, 4], forms[r, 5], forms[r, 6], forms[r, 7],
    )  # fmt: skip


@kernel
def _put(forms: Floats, register: int, form: Form) -> None:
    for field, number in enumerate(form):
        forms[register, field] = number


@large_kernel
def enclose_box(product: Record, program: Record, piece: Piece, box: Box, forms: Floats) -> Form:
    """The cost over a box. The uses are left in the program's first outputs."""
    _enclose_given(product, piece, box, forms)
    code = program.code
    for step in range(program.steps):
        a, b = form_at(forms, code[step, 2]), form_at(forms, code[step, 3])
        _put(forms, code[step, 1], enclose(code[step, 0], a, b, form_at(forms, code[step, 4])))
    good = form_at(forms, GOOD)
    halfway = (good.low + good.high) / 2
    most, some, fewest = (
        cycles(product, good.low),
        cycles(product, halfway),
        cycles(product, good.high),
    )
    cost = multiply(bent(good, most, some, fewest), form_at(forms, program.outputs[product.limits]))
    if product.keeps[PURCHASE]:
        # The largest part by far. In cycles x invoice, two steep slopes would have to cancel.
        units = bent(good, most * good.low, some * halfway, fewest * good.high)
        cost = add(cost, multiply(units, form_at(forms, PRICE)))
    return cost


@kernel
def _line(at_first: float, at_last: float) -> Form:
    """What grows evenly with the order."""
    middle, half = (at_first + at_last) / 2, (at_last - at_first) / 2
    return Form(at_first, at_last, middle, half, 0.0, 1e-15 * at_last * (half > 0), 0.0, 0.0)


@kernel
def _enclose_given(product: Record, piece: Piece, box: Box, forms: Floats) -> None:
    """Intervals are as tight as floating point allows, so that a test on an edge is decided."""
    good = _line(product.good_fraction * box.first, product.good_fraction * box.last)
    forgiven = 2 * tolerance(good.high)
    backorder = Form(
        box.least * 1.0, box.most * 1.0, (box.least + box.most) / 2,
        0.0, (box.most - box.least) / 2, 0.0, 0.0, 0.0,
    )  # fmt: skip
    halfway = (good.low + good.high) / 2
    peak = Form(
        max(good.low - box.most, piece.least_stock - forgiven, 0.0),
        max(min(good.high - box.least, piece.most_stock + forgiven), 0.0),
        halfway - backorder.middle, good.by_order, -backorder.by_backorder, forgiven, forgiven, 0.0,
    )  # fmt: skip
    late = constant(0.0)
    if piece.late:
        overdue = add(peak, constant(-grace_stock(product, box.first)))
        late = multiply(widened(overdue, forgiven), constant(1 / product.demand))
        late = within(
            late, max(late.low * (1 - 1e-15), 1e-10 / product.demand), late.high * (1 + 1e-15)
        )
    invoices = (
        invoice_for(product, box.first, piece.late),
        invoice_for(product, box.last, piece.late),
    )
    prices = unit_price(product, box.first, piece.late), unit_price(product, box.last, piece.late)
    # A late invoice has a corner, and the piece may end just past it.
    corner = piece.late * forgiven * max(product.price[0], prices[0], prices[1])
    invoice = widened(
        _line(invoices[0], invoices[1]), corner + 1e-15 * product.price[0] * good.high
    )
    price = constant(prices[0])
    if prices[0] != prices[1]:
        price = bent(good, prices[0], (invoices[0] + invoices[1]) / 2 / halfway, prices[1])
        price = widened(price, 3 * error(invoice) / good.low)
    if product.good_fraction < 1:  # a backorder within the tolerance raises `good` to itself
        good = within(widened(good, forgiven), good.low, max(good.high, box.most * 1.0))
    order = _line(box.first * 1.0, box.last * 1.0)
    for register, form in enumerate((order, backorder, good, peak, invoice, price, late)):
        _put(forms, register, form)

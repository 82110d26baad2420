"""A product's cost and uses over a box of columns, as affine forms."""

from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from eoqdeap import limits
from eoqdeap.core.arrays import Floats
from eoqdeap.core.formulas.grammar import Formula, parse
from eoqdeap.core.jit import kernel, large_kernel
from eoqdeap.exact.built_in.guarding import Guarding
from eoqdeap.exact.built_in.pieces import Piece
from eoqdeap.exact.forms import (
    Form,
    add,
    bent,
    constant,
    error,
    larger,
    multiply,
    smaller,
    widened,
    within,
)
from eoqdeap.exact.operations import enclose
from eoqdeap.model.edges import tolerance
from eoqdeap.model.general import USED
from eoqdeap.model.groups import Group, groups, total
from eoqdeap.model.payment import invoice_for, price_tier, stock_in_time, unit_price
from eoqdeap.model.plain import inflated_years
from eoqdeap.model.problem import Problem
from eoqdeap.model.program import Program, inner
from eoqdeap.model.records import Record, Records
from eoqdeap.model.registers import INPUTS, PROGRAM_FIELDS, store

FORM_FIELDS = len(Form._fields)
PROGRAM = np.dtype(PROGRAM_FIELDS, align=True)


class Box(NamedTuple):
    """The columns of a piece within these orders and backorders."""

    first: int
    last: int
    least: int
    most: int


def bounding_programs(problem: Problem) -> Records:
    """For each product: its uses, its cycle, and its costs for a cycle and for a year.

    Purchases are by far the largest cost. In cycles x invoice, two steep slopes would have to
    cancel, where for a year they hardly move.
    """
    programs = np.zeros(len(problem.products), PROGRAM)
    whole = [p.good_fraction == 1 and not (p.is_random or p.review_days) for p in problem.products]
    for is_whole in set(whole):
        for group in groups(problem, (i for i, its in enumerate(whole) if its == is_whole)):
            program = _bounding_program(group, whole_stock=is_whole)
            store(program, programs, group.places, group.numbers(program))
    return programs


def _bounding_program(group: Group, *, whole_stock: bool) -> Program:
    guarded = Guarding(
        group.kind.formulas(fuzzy=group.fuzzy),
        whole=("order", "backorder", *("good", "peak") * whole_stock),
        unsigned=("peak", *["backorder"] * (not group.kind.is_random)),
    )
    each = [inner(term.text) for term in group.terms if not term.yearly]
    yearly = total(inner(term.text) for term in group.terms if term.yearly)

    def program(uses: Iterable[Formula], costs: Iterable[Formula]) -> Program:
        return group.program([*uses, parse("cycle"), total([*each, *costs]), yearly])

    with suppress(RecursionError):  # of a very long formula
        tighter = program(map(guarded, group.uses), map(guarded, group.own_costs))
        if not tighter.too_large:
            return tighter
    return program(group.uses, group.own_costs)


@kernel
def form_registers(program: Record) -> Floats:
    forms = np.empty((USED + limits.LIMITS, FORM_FIELDS))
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
    """The cost over a box. The uses are left from USED on."""
    cost, code, outputs = constant(product.overhead), program.code, program.outputs
    for case in range(product.cases):
        _enclose_given(product, piece, box, case, forms)
        for step in range(program.steps):
            a, b = form_at(forms, code[step, 2]), form_at(forms, code[step, 3])
            _put(forms, code[step, 1], enclose(code[step, 0], a, b, form_at(forms, code[step, 4])))
        for limit in range(product.limits):
            use = form_at(forms, outputs[limit])
            _put(forms, USED + limit, larger(form_at(forms, USED + limit), use) if case else use)
        cycle = form_at(forms, outputs[product.limits])
        cycle = within(cycle, max(cycle.low, 1e-30), cycle.high)
        low, halfway, high = cycle.low, (cycle.low + cycle.high) / 2, cycle.high
        weight = product.weights[case]
        at_low, at_high = inflated_years(product, low), inflated_years(product, high)
        years = weight * at_low, weight * inflated_years(product, halfway), weight * at_high
        cycles = bent(cycle, years[0] / low, years[1] / halfway, years[2] / high)
        made = add(
            multiply(cycles, form_at(forms, outputs[product.limits + 1])),
            multiply(bent(cycle, *years), form_at(forms, outputs[product.limits + 2])),
        )
        cost = add(cost, made) if case or product.overhead else made
    return cost


@kernel
def _line(at_first: float, at_last: float) -> Form:
    """What grows evenly with the order."""
    middle, half = (at_first + at_last) / 2, (at_last - at_first) / 2
    return Form(at_first, at_last, middle, half, 0.0, 1e-15 * at_last * (half > 0), 0.0, 0.0)


@kernel
def _enclose_given(product: Record, piece: Piece, box: Box, case: int, forms: Floats) -> None:
    """Intervals are as tight as floating point allows, so that a test on an edge is decided."""
    good = _line(product.good_fraction * box.first, product.good_fraction * box.last)
    forgiven = 2 * tolerance(good.high - product.min_backorder)
    backorder = Form(
        box.least * 1.0, box.most * 1.0, (box.least + box.most) / 2,
        0.0, (box.most - box.least) / 2, 0.0, 0.0, 0.0,
    )  # fmt: skip
    halfway = (good.low + good.high) / 2
    peak = Form(
        max(max(good.low - box.most, piece.least_stock - forgiven) + product.cushion, 0.0),
        max(min(good.high - box.least, piece.most_stock + forgiven) + product.cushion, 0.0),
        halfway - backorder.middle + product.cushion,
        good.by_order, -backorder.by_backorder, forgiven, forgiven, 0.0,
    )  # fmt: skip
    late, in_time, overdue = case < piece.late, 0.0, constant(0.0)
    if late:
        in_time = stock_in_time(product, box.first, case)
        sold = peak if box.least >= product.cushion else smaller(peak, good)
        sold = good if box.most <= product.cushion else sold
        overdue = widened(add(sold, constant(-in_time)), forgiven)
        overdue = within(overdue, max(overdue.low, 1e-10), overdue.high)
    invoices = (
        invoice_for(product, box.first, late),
        invoice_for(product, box.last, late),
    )
    prices = unit_price(product, box.first, late), unit_price(product, box.last, late)
    # A late invoice has a corner, and the piece may end just past it.
    list_price = product.list_price[price_tier(product, box.first)]
    corner = late * forgiven * max(list_price, prices[0], prices[1])
    rounding = 1e-15 * max(product.price[0], list_price) * good.high
    invoice = widened(_line(invoices[0], invoices[1]), corner + rounding)
    price = constant(prices[0])
    if prices[0] != prices[1]:
        price = bent(good, prices[0], (invoices[0] + invoices[1]) / 2 / halfway, prices[1])
        price = widened(price, 3 * error(invoice) / good.low)
    if product.good_fraction < 1:  # a backorder within the tolerance raises `good` to itself
        good = within(widened(good, forgiven), good.low, max(good.high, box.most * 1.0))
    order = _line(box.first * 1.0, box.last * 1.0)
    payment = invoice, price, constant(in_time), overdue, constant(product.demands[case])
    for register, form in enumerate((order, backorder, good, peak, *payment)):
        _put(forms, register, form)

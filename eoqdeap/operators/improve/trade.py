"""Exchanges of the limits between two products: the last step to the optimum."""

from typing import Annotated

import numpy as np
from pydantic import Field

from eoqdeap.model.backorder import BEST_BACKORDER_EFFORT, best_backorder
from eoqdeap.model.cost import COST
from eoqdeap.model.edges import order_within
from eoqdeap.model.jit import kernel
from eoqdeap.model.records import Genes, Record, Records
from eoqdeap.model.schema import Count
from eoqdeap.operators.chance import Stream, below, stream_of, stride, uniform
from eoqdeap.operators.evaluator import SLICE, Evaluator
from eoqdeap.operators.improve.pairing import pair_up
from eoqdeap.operators.individual import Individual
from eoqdeap.operators.ledger import TOTAL, open_ledger
from eoqdeap.operators.moves import nearest_order, stepped_order

REACH = 0.05
SPACE = 1  # the field of the one limit


def trade(
    individual: Individual,
    *,
    rng: np.random.Generator,
    evaluator: Evaluator,
    moves: Annotated[Count, Field(le=1000)] = 10,
) -> tuple[Individual]:
    """One product moves, and another takes up or gives way; `moves` tries for each product."""
    products, genes, limits = evaluator.products, individual.genes, evaluator.allowances
    size, effort = len(products), 2 * BEST_BACKORDER_EFFORT
    evaluator.charge(size)
    if evaluator.has_formulas or len(limits) != 1 or not products[0]["limits_space"]:
        pair_up(evaluator, genes, moves, stream_of(rng))
        return (individual,)
    most = max(SLICE // effort, 10 * size)
    for left in range(moves * size, 0, -most):
        evaluator.charge(effort * min(left, most))
        _trade_space(products, genes, limits[0], min(left, most), stream_of(rng))
    return (individual,)


@kernel
def _trade_space(products: Records, genes: Genes, limit: float, tries: int, stream: Stream) -> None:
    """Where space is all that binds, the column that fills what a move leaves is known directly.

    Keeps each exchange that overloads the limit less, or as little and costs less.
    """
    ledger = open_ledger(products, genes)
    cost, space = ledger[TOTAL, COST], ledger[TOTAL, SPACE]
    for _ in range(tries):
        mover, taker = below(stream, len(products)), below(stream, len(products))
        product, order, room = products[mover], genes[0, mover], ledger[mover, SPACE]
        if uniform(stream) < 0.5 or not product.allows_backorders:
            order = stepped_order(product, order, REACH, stream)
        if uniform(stream) < 0.8:
            room += product.space * stride(stream, REACH * order)
        move = best_backorder(product, order, 0.0, 0.0, room + product.space / 2)
        rest_cost, rest_space = cost - ledger[taker, COST], space - ledger[taker, SPACE]
        if taker != mover:
            rest_cost += move[1] - ledger[mover, COST]
            rest_space += move[2] - ledger[mover, SPACE]

        product, room = products[taker], limit - rest_space
        taken = _taker_order(product, order if taker == mover else genes[0, taker], room, stream)
        answer = best_backorder(product, taken, 0.0, 0.0, room)
        new_cost, new_space = rest_cost + answer[1], rest_space + answer[2]
        if (max(new_space, limit), new_cost) < (max(space, limit), cost):
            cost, space = new_cost, new_space
            for index, quantity, column in ((mover, order, move), (taker, taken, answer)):
                genes[0, index], genes[1, index] = quantity, column[0]
                ledger[index, COST], ledger[index, SPACE] = column[1], column[2]


@kernel
def _taker_order(product: Record, order: int, room: float, stream: Stream) -> int:
    """The same order, a step from it, or the one that uses up the room that is left."""
    most = product.largest
    if product.space and not product.allows_backorders:
        most = min(most, order_within(max(room, 0.0) / product.space, product.good_fraction))
    choice = below(stream, 3)
    if choice == 1:
        order = stepped_order(product, order, REACH, stream)
    if order > most or (choice == 2 and most < product.largest):
        order = nearest_order(product, most - most % product.step)
    return order

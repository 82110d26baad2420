"""Exchanges of the limits between two products: the last step to the optimum."""

from typing import Annotated

import numpy as np
from pydantic import Field

from eoqdeap.model.backorder import BEST_BACKORDER_EFFORT, best_backorder
from eoqdeap.model.cost import COST, copy_option
from eoqdeap.model.edges import order_within
from eoqdeap.model.jit import kernel
from eoqdeap.model.records import Floats, Genes, Record, Records
from eoqdeap.model.schema import Count
from eoqdeap.operators.chance import Stream, below, stream_of, stride, uniform
from eoqdeap.operators.evaluator import SLICE, Evaluator
from eoqdeap.operators.improve.pairing import pair_up
from eoqdeap.operators.individual import Individual
from eoqdeap.operators.ledger import BEST, KEPT, TOTAL, TRIED, book, open_ledger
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
    for _ in range(tries):
        before = _standing(ledger, limit)
        mover, taker = below(stream, len(products)), below(stream, len(products))
        copy_option(ledger, mover, ledger, BEST)
        copy_option(ledger, taker, ledger, KEPT)

        product, order, room = products[mover], genes[0, mover], ledger[mover, SPACE]
        if uniform(stream) < 0.5 or not product.allows_backorders:
            order = stepped_order(product, order, REACH, stream)
        if uniform(stream) < 0.8:
            room += product.space * stride(stream, REACH * order)
        _fit(product, order, room + product.space / 2, ledger)
        book(ledger, genes, mover, ledger, TRIED)

        product, room = products[taker], limit - ledger[TOTAL, SPACE] + ledger[taker, SPACE]
        _fit(product, _taker_order(product, genes[0, taker], room, stream), room, ledger)
        book(ledger, genes, taker, ledger, TRIED)

        if _standing(ledger, limit) >= before:
            book(ledger, genes, taker, ledger, KEPT)
            book(ledger, genes, mover, ledger, BEST)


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


@kernel
def _fit(product: Record, order: int, room: float, ledger: Floats) -> None:
    backorder, cost, space, _ = best_backorder(product, order, 0.0, 0.0, room)
    for field, amount in enumerate((cost, space, float(order), float(backorder))):
        ledger[TRIED, field] = amount


@kernel
def _standing(ledger: Floats, limit: float) -> tuple[float, float]:
    return max(ledger[TOTAL, SPACE] / limit, 1.0), ledger[TOTAL, COST]

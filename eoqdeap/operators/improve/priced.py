"""Descent under prices on the limits, which lets every product move on its own."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from eoqdeap.model.backorder import BEST_BACKORDER_EFFORT, best_backorder, max_backorder
from eoqdeap.model.cost import BACKORDER, COST, ORDER, copy_option, measure, plain_prices
from eoqdeap.model.jit import kernel
from eoqdeap.model.records import Floats, Genes, Record, Records
from eoqdeap.model.schema import Count, Probability
from eoqdeap.operators.chance import Stream, stream_of, uniform
from eoqdeap.operators.descent import LIMIT, PRICE, STIFFNESS, settle
from eoqdeap.operators.evaluator import SLICE, Evaluator
from eoqdeap.operators.individual import Individual
from eoqdeap.operators.ledger import BEST, KEPT, TOTAL, book, open_ledger
from eoqdeap.operators.moves import break_order, nearest_column, random_column, stepped_order

GAIN = 1.0  # the relative change of a price for each share by which its limit is missed
MOST_CHANGE = 0.3
LEAST_PRICE = 1e-3  # as a share of cost / limit: the scale on which a price leaves zero
NEAR_COSTINGS, FAR_COSTINGS = 24, 72  # for a search from a product's column, and after a jump
STIFF = 8.0  # in balancing, a price rises by this share for each share that is overdrawn


class PricedDescent:
    """Each product descends on its own, under prices on the limits that adapt until they fit."""

    inherited = ("prices",)

    def __init__(
        self,
        *,
        rng: np.random.Generator,
        evaluator: Evaluator,
        sweeps: Annotated[Count, Field(le=1000)] = 8,
        jump_rate: Probability = 0.2,
    ) -> None:
        self.rng, self.evaluator, self.sweeps, self.jump_rate = rng, evaluator, sweeps, jump_rate
        self.prices = np.zeros(len(evaluator.limits))  # carried from one individual to the next

    def __call__(self, individual: Individual) -> tuple[Individual]:
        evaluator, stream = self.evaluator, stream_of(self.rng)
        products, genes, limits = evaluator.products, individual.genes, evaluator.allowances
        most = max(SLICE // (2 * BEST_BACKORDER_EFFORT * len(products)), 8)
        evaluator.charge(len(products))
        for left in range(self.sweeps, 0, -most):
            sweeps = min(left, most)
            evaluator.charge(
                _descend(products, genes, limits, self.prices, sweeps, self.jump_rate, stream)
            )
        if len(limits) > 1 or (evaluator.has_formulas and len(limits)):
            evaluator.charge(_balance(products, genes, limits, self.prices, min(self.sweeps, most)))
        return (individual,)


@kernel
def _descend(
    products: Records,
    genes: Genes,
    limits: Floats,
    prices: Floats,
    sweeps: int,
    jump_rate: float,
    stream: Stream,
) -> int:
    """Returns the columns costed."""
    ledger, terms, costed = open_ledger(products, genes), np.zeros((3, len(limits))), 0
    for _ in range(sweeps):
        for limit, price in enumerate(prices):
            terms[PRICE, limit] = price
        for index, product in enumerate(products):
            jump = uniform(stream) < jump_rate
            if product.has_formulas:
                costed += _search(product, ledger, index, terms, jump, stream)
            else:
                costed += _solve(product, ledger, index, prices, jump, stream)
            book(ledger, genes, index, ledger, BEST)
        for limit, most in enumerate(limits):
            missed = ledger[TOTAL, 1 + limit] / most - 1
            change = min(max(GAIN * missed, -MOST_CHANGE), MOST_CHANGE)
            scale = _scale(ledger, prices[limit], most)
            prices[limit] = min(max(prices[limit] + change * scale, 0.0), 1e100)
    return costed


@kernel
def _scale(ledger: Floats, price: float, limit: float) -> float:
    return float(price + LEAST_PRICE * max(abs(ledger[TOTAL, COST]), 1e-9) / limit)


@kernel
def _solve(
    product: Record, ledger: Floats, index: int, prices: Floats, jump: bool, stream: Stream
) -> int:
    """The better of a product's order and another, where the best backorder is known."""
    order = int(ledger[index, ORDER])
    other = break_order(product, stream) if jump else stepped_order(product, order, 0.5, stream)
    space_price, spend_price = plain_prices(product, prices)
    least, best = math.inf, (order, 0)
    for candidate in (order, other):
        entry = best_backorder(product, candidate, space_price, spend_price, math.inf)
        value = entry[1] + space_price * entry[2] + spend_price * entry[3]
        if value < least:
            least, best = value, (candidate, entry[0])
    measure(product, best[0], best[1], ledger, BEST)
    return 2 * BEST_BACKORDER_EFFORT


@kernel
def _search(
    product: Record, ledger: Floats, index: int, terms: Floats, jump: bool, stream: Stream
) -> int:
    """The better of the local optima near a product's column and, after a jump, near another."""
    copy_option(ledger, index, ledger, KEPT)
    least, costed = settle(product, ledger, index, terms, 2, NEAR_COSTINGS)
    copy_option(ledger, KEPT, ledger, BEST)
    if jump:
        order, backorder = random_column(product, stream)
        if uniform(stream) < 0.8:
            now = int(ledger[index, ORDER])
            near = uniform(stream) < 0.5
            share = ledger[index, BACKORDER] / max(max_backorder(product, now), 1)
            share = share if uniform(stream) < 0.6 else uniform(stream) ** 2
            order = (
                round(now * 3 ** (2 * uniform(stream) - 1))
                if near
                else break_order(product, stream)
            )
            order, backorder = nearest_column(
                product, order, round(share * product.good_fraction * order)
            )
        measure(product, order, backorder, ledger, KEPT)
        value, more = settle(product, ledger, index, terms, 1 + order // 16, FAR_COSTINGS)
        costed += 1 + more
        if value < least:
            copy_option(ledger, KEPT, ledger, BEST)
    return costed


@kernel
def _balance(products: Records, genes: Genes, limits: Floats, prices: Floats, sweeps: int) -> int:
    """Bring the plan to its limits without jumps, by the method of multipliers.

    The shared prices hover where some product jumps. This plan needs prices of its own.
    """
    ledger, terms, costed = open_ledger(products, genes), np.empty((3, len(limits))), len(products)
    for limit, most in enumerate(limits):
        terms[LIMIT, limit], terms[PRICE, limit] = most, prices[limit]
        terms[STIFFNESS, limit] = STIFF * _scale(ledger, prices[limit], most) / most
    for _ in range(sweeps):
        for index, product in enumerate(products):
            copy_option(ledger, index, ledger, KEPT)
            costed += settle(product, ledger, index, terms, 1, NEAR_COSTINGS)[1]
            book(ledger, genes, index, ledger, KEPT)
        for limit, most in enumerate(limits):
            rise = terms[STIFFNESS, limit] * (ledger[TOTAL, 1 + limit] - most)
            terms[PRICE, limit] = max(terms[PRICE, limit] + rise, 0.0)
    return costed

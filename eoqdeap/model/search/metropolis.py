"""A walk among plans by the Metropolis rule, one product's column at a time."""

import math

import numpy as np

from eoqdeap.core.arrays import Floats, Genes, Plans
from eoqdeap.core.chance import Drawing, Stream, accepts, below, uniform
from eoqdeap.core.gaps import loaded
from eoqdeap.core.jit import kernel, light_kernel
from eoqdeap.core.model import Account
from eoqdeap.model.bounds import nearest_column, nearest_plain_column
from eoqdeap.model.cost import BACKORDER, COST, ORDER, OTHER_FIELDS, measure, write_plain
from eoqdeap.model.plain import plain_cost
from eoqdeap.model.records import Record, Records
from eoqdeap.model.search.costing import cost_nearest
from eoqdeap.model.search.ledger import SPARE_ROWS, TOTAL, check_shape, fill_ledger, overload


class Metropolis(Drawing):
    """The built-in model's `Walker`."""

    def __init__(
        self,
        products: Records,
        limits: Floats,
        baseline: float,
        rng: np.random.Generator,
        account: Account,
    ) -> None:
        super().__init__(rng)
        self._products, self._limits, self._baseline = products, limits, baseline
        self._account, self._size = account, len(products)
        self.current, self._record = np.empty((2, 2, self._size), np.int64)
        self._tables = np.empty((3, self._size + SPARE_ROWS, len(limits) + OTHER_FIELDS))
        self.best_score = math.inf

    def walk(
        self, plans: Plans, temperatures: Floats, moves: int, reach: float, *, anew: bool
    ) -> int:
        account, wanted, opening = self._account, len(temperatures) * moves, anew * self._size
        left = account.columns_left - opening
        allowed = wanted if wanted <= left else max(int(left), 0)
        to_beat = account.best_cost - self._baseline
        walked, cost, self.best_score = _walk_each(
            self._products, plans, self.current, math.inf if anew else self.best_score,
            self._limits, temperatures, moves, allowed, reach,
            self.stream, to_beat, self._record, self._tables,
        )  # fmt: skip
        account.charge(walked * (opening + allowed))
        if cost < to_beat and cost + self._baseline < account.best_cost:
            account.record(self._record, cost + self._baseline)
        if allowed < wanted:
            account.charge(wanted - allowed)
        return walked

    def typical_rise(self, genes: Genes) -> float:
        """Of a fifth more of one product."""
        self._account.charge(2 * self._size)
        changes = [
            cost_nearest(self._products, index, round(1.2 * order), backorder)[0]
            - cost_nearest(self._products, index, order, backorder)[0]
            for index, (order, backorder) in enumerate(genes.T.tolist())
        ]
        return float(np.mean(np.abs(changes)))


@light_kernel
def _walk_each(
    products: Records,
    plans: Plans,
    current: Genes,
    best_score: float,
    limits: Floats,
    temperatures: Floats,
    moves: int,
    allowed: int,
    reach: float,
    stream: Stream,
    record_cost: float,
    record: Genes,
    tables: Floats,
) -> tuple[int, float, float]:
    walked, cost, score = 0, record_cost, best_score
    while walked < len(plans) and cost == record_cost:
        cost, score = _walk(
            products, plans[walked], current, best_score, limits, temperatures, moves, allowed,
            reach, stream, record_cost, record, tables,
        )  # fmt: skip
        walked += 1
    return walked, cost, score


@light_kernel
def _walk(
    products: Records,
    genes: Genes,
    current: Genes,
    best_score: float,
    limits: Floats,
    temperatures: Floats,
    moves: int,
    allowed: int,
    reach: float,
    stream: Stream,
    record_cost: float,
    record: Genes,
    tables: Floats,
) -> tuple[float, float]:
    """Make up to `allowed` moves from `current`, or from `genes` if there is no `best_score` yet.

    The best plan visited is left in `genes`, and a feasible one below `record_cost` in `record`.
    Returns the new `record_cost` and `best_score`. Both count from the baseline.
    """
    check_shape(products, genes)
    if best_score == math.inf:
        _copy(genes, current)
    ledger, proposals, tosses = tables[0], tables[1], tables[2, :, 0]
    fill_ledger(products, current, ledger)
    size, cost = len(products), ledger[TOTAL, COST]
    totals = ledger[TOTAL]
    score = loaded(cost, overload(ledger, limits))
    best_score = min(best_score, score)
    first = below(stream, size)
    for temperature in temperatures:
        left = min(moves, allowed)
        allowed -= left
        while left > 0:
            # Products take turns, so a round's moves are independent, and the processor can
            # overlap their costing, which it cannot do across a coin toss.
            last = min(size, first + left)
            _propose(products, current, first, last, reach, stream, proposals, tosses)
            for index in _indices(first, last):
                new_cost = cost + (proposals[index, COST] - ledger[index, COST])
                load = 1.0
                for field in _indices(1, 1 + len(limits)):
                    use = totals[field] + (proposals[index, field] - ledger[index, field])
                    load *= max(use / limits[field - np.uint64(1)], 1.0)
                if not accepts(loaded(new_cost, load) - score, temperature, tosses[index]):
                    continue
                ledger[index, COST] = proposals[index, COST]
                for field in _indices(1, 1 + len(limits)):
                    totals[field] += proposals[index, field] - ledger[index, field]
                    ledger[index, field] = proposals[index, field]
                current[0, index] = proposals[index, ORDER]
                current[1, index] = proposals[index, BACKORDER]
                cost, score = new_cost, loaded(new_cost, load)
                if score < best_score:
                    best_score = score
                    _copy(current, genes)
                # The margin keeps rounding in the running total from passing for progress.
                if score + 1e-13 * abs(score) < record_cost and load == 1:
                    record_cost = score
                    _copy(current, record)
            first, left = last % size, left - (last - first)
    return record_cost, best_score


@light_kernel
def _propose(
    products: Records,
    genes: Genes,
    first: int,
    last: int,
    reach: float,
    stream: Stream,
    proposals: Floats,
    tosses: Floats,
) -> None:
    """Step the order and the backorder of these products, and cost the results."""
    for index in _indices(first, last):  # drawn first, since a call slows the loop that holds it
        proposals[index, ORDER], tosses[index] = uniform(stream), uniform(stream)
    if products[0].is_plain:
        for index in _indices(first, last):
            product = products[index]
            column = _step(
                product, genes[0, index], genes[1, index], reach, proposals[index, ORDER]
            )
            order, backorder = nearest_plain_column(product, *column)
            figures = plain_cost(product, order, backorder)
            write_plain(product, order, backorder, figures, proposals, index)
        return
    for index in _indices(first, last):
        product = products[index]
        column = _step(product, genes[0, index], genes[1, index], reach, proposals[index, ORDER])
        order, backorder = nearest_column(product, *column)
        measure(product, order, backorder, proposals, index)


@kernel
def _step(
    product: Record, order: int, backorder: int, reach: float, toss: float
) -> tuple[int, int]:
    units = 1 + int(reach * order)
    packs = units if product.step == 1 else 1 + units // product.step
    draw = toss * (2 * packs + 1)  # its fraction steps the backorder
    return (
        order + product.step * (int(draw) - packs),
        backorder + int((draw - int(draw)) * (2 * units + 1)) - units,
    )


@kernel
def _indices(first: int, last: int) -> range:
    """Unsigned, which spares every array access its check for a negative index."""
    return range(np.uint64(first), np.uint64(last))


@light_kernel
def _copy(source: Genes, target: Genes) -> None:
    for index in _indices(0, source.shape[1]):  # slice assignment takes Numba seconds to compile
        target[0, index], target[1, index] = source[0, index], source[1, index]

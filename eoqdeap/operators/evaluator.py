"""Costs plans for operators, counts and limits the effort, and remembers the best plan."""

import math
from functools import cached_property

import numpy as np

from eoqdeap.model.backorder import BEST_BACKORDER_EFFORT, best_backorder
from eoqdeap.model.bounds import nearest_column, nearest_order, nearest_plain_column
from eoqdeap.model.cost import (
    COST,
    OTHER_FIELDS,
    USES,
    column_cost,
    measure,
    write_plain,
)
from eoqdeap.model.edges import allowance
from eoqdeap.model.jit import clock, kernel, light_kernel
from eoqdeap.model.meter import meter
from eoqdeap.model.plain import plain_cost
from eoqdeap.model.plan import Plan
from eoqdeap.model.problem import Problem
from eoqdeap.model.records import Floats, Genes, Records, pack
from eoqdeap.operators.descent import listed_backorder
from eoqdeap.operators.individual import Individual
from eoqdeap.operators.lean import lean_plan
from eoqdeap.operators.ledger import check_shape

TracePoint = tuple[float, float, float]  # evaluations, seconds, best cost
SLICE = 2**16  # costings that compiled code makes between two looks at the clock: milliseconds
OPTION, TOTALS, AMOUNTS, LOADS = range(4)  # the rows of the table in which a plan is costed


class EffortSpent(BaseException):
    """Ends a run from wherever it stands. A plug-in's `except Exception` does not catch it."""


class Evaluator:
    """One run's access to the cost function. Costing every product once is one evaluation."""

    def __init__(self, problem: Problem) -> None:
        self.products: Records = pack(problem)
        self.limits = {limit.name: limit.amount for limit in problem.all_limits}
        self.allowances: Floats = np.array(list(map(allowance, self.limits.values())), float)
        self.is_plain = bool(self.products[0]["is_plain"])
        self.columns_costed = 0.0
        self.clamped = 0
        self.best: Genes | None = None
        self.best_cost = math.inf
        self.trace: list[TracePoint] = []
        self.began = clock()
        self._size = len(problem.products)
        self._count = len(self.limits)
        self._table = np.zeros((4, self._count + OTHER_FIELDS))
        self._table[AMOUNTS, : self._count] = list(self.limits.values())
        self._problem = problem if problem.has_formulas else None  # to explain a bad value
        self._most_columns = math.inf
        self._deadline: float | None = None
        self._good_enough = -math.inf

    def limit(self, evaluations: float | None, seconds: float | None, cost: float) -> None:
        """End the run at this effort, or at a feasible plan of this cost."""
        self._most_columns = math.inf if evaluations is None else evaluations * self._size
        self._deadline = None if seconds is None else self.began + seconds
        self._good_enough = cost

    @property
    def columns_left(self) -> float:
        """How many one-product costings the stop still allows."""
        return self._most_columns - self.columns_costed

    @property
    def evaluations(self) -> float:
        return self.columns_costed / self._size

    @cached_property
    def lean(self) -> Genes:
        """A plan that uses little of the limits: what a repair moves towards."""
        return lean_plan(self.products, self.allowances)

    def plan(self, individual: Individual) -> tuple[float, tuple[float, ...]]:
        """The cost of a whole plan, and used / limit for each limit that the problem sets."""
        self.charge(self._size)
        # Two loads come back as numbers, which is faster. More need a table that no thread shares.
        count = self._count
        table = self._table if count <= 2 else self._table.copy()
        cost, fits, moved, loads = _clamp_and_cost(self.products, individual.genes, table)
        self.clamped += moved
        if fits and cost < self.best_cost:
            self.record(individual.genes, cost)
        elif cost != cost and self._problem:
            Plan.price(self._problem, individual)  # which names the formula that has no value
        return cost, loads[:count] if count <= 2 else tuple(table[LOADS, :count].tolist())

    def column(self, index: int, order: float, backorder: float) -> tuple[float, float, float]:
        """The cost, space and invoice of one product, at the nearest allowed column."""
        self.charge(1)
        index = range(self._size)[index]
        return _cost_nearest(self.products, index, round(order), round(backorder))

    def uses(self, index: int, order: float, backorder: float) -> tuple[float, tuple[float, ...]]:
        """The cost of one product at the nearest allowed column, and its use of each limit."""
        self.charge(1)
        index, option = range(self._size)[index], np.empty((1, len(self.limits) + OTHER_FIELDS))
        _measure_nearest(self.products, index, round(order), round(backorder), option)
        fields = option[0].tolist()
        return fields[COST], tuple(fields[USES])

    def best_backorder(self, index: int, order: float, space_price: float = 0.0) -> int:
        """The cheapest backorder for this order, if each unit of space costs `space_price`."""
        self.charge(BEST_BACKORDER_EFFORT)
        index = range(self._size)[index]
        backorder, costed = _backorder_nearest(
            self.products, index, round(order), float(space_price)
        )
        if costed > BEST_BACKORDER_EFFORT:
            self.charge(costed - BEST_BACKORDER_EFFORT)
        return backorder

    def charge(self, columns: int) -> None:
        """Count one-product costings. Work that passes the stop is cut off there."""
        self.columns_costed += columns
        if self.columns_costed > self._most_columns:
            self.columns_costed = self._most_columns
            raise EffortSpent
        if self._deadline is not None and clock() >= self._deadline:
            raise EffortSpent
        if (payer := meter.payer) is not self and payer is not None:
            payer.charge(columns)  # an evaluator of a plug-in's own is not free either

    def clamp(self, individual: Individual) -> None:
        """Move each column that is out of bounds to the nearest allowed one."""
        self.clamped += _clamp(self.products, individual.genes)

    def record(self, genes: Genes, cost: float) -> None:
        """Keep a feasible plan that beats `best_cost`."""
        now = clock()
        if self._deadline is not None and now >= self._deadline:
            raise EffortSpent
        self.best, self.best_cost = genes.copy(), cost
        self.trace.append((self.evaluations, now - self.began, cost))
        if cost <= self._good_enough:
            self._most_columns = self.columns_costed
            raise EffortSpent

    def settle_for_lean(self) -> None:
        """Give a run that ended before its first plan the one that every run starts out with."""
        cost, fits, *_ = _clamp_and_cost(self.products, self.lean, self._table)
        if fits:
            self.best, self.best_cost = self.lean, cost
            self.trace.append((self.evaluations, clock() - self.began, cost))

    def knows(self, individual: Individual) -> bool:
        """Whether the individual's `cost` is that of its present columns."""
        cost, *_ = _clamp_and_cost(self.products, individual.genes, self._table)
        return cost == individual.cost


@light_kernel
def _clamp(products: Records, genes: Genes) -> int:
    check_shape(products, genes)
    moved = 0
    if products[0].is_plain:
        for index, product in enumerate(products):
            moved += _put(genes, index, nearest_plain_column(product, *_column(genes, index)))
    else:
        for index, product in enumerate(products):
            moved += _put(genes, index, nearest_column(product, *_column(genes, index)))
    return moved


@light_kernel
def _column(genes: Genes, index: int) -> tuple[int, int]:
    return genes[0, index], genes[1, index]


@light_kernel
def _put(genes: Genes, index: int, column: tuple[int, int]) -> bool:
    """Returns whether that changed anything."""
    moved = column != _column(genes, index)
    genes[0, index], genes[1, index] = column
    return moved


@light_kernel
def _clamp_and_cost(
    products: Records, genes: Genes, table: Floats
) -> tuple[float, bool, int, tuple[float, float]]:
    """The cost, whether the plan fits, the columns moved, and the first two of the loads."""
    moved, fits, limits = _clamp(products, genes), True, products[0].limits
    if not products[0].is_plain:
        for field in range(1 + limits):
            table[TOTALS, field] = 0.0
        for index, product in enumerate(products):
            measure(product, genes[0, index], genes[1, index], table, OPTION)
            for field in range(1 + limits):
                table[TOTALS, field] += table[OPTION, field]
    else:  # a loop without calls, which is much faster
        sums = 0.0, 0.0, 0.0
        for index, product in enumerate(products):
            cost, space, invoice = plain_cost(product, genes[0, index], genes[1, index])
            sums = sums[0] + cost, sums[1] + space, sums[2] + invoice
        write_plain(products[0], 0, 0, sums, table, TOTALS)
    for place in range(limits):
        used, limit = table[TOTALS, 1 + place], table[AMOUNTS, place]
        most = allowance(limit)
        load = used / (limit if limit else most)
        # Within the tolerance of a limit, a load must not read as above 1.
        table[LOADS, place] = min(load, 1.0) if used <= most else load
        fits &= used <= most
    return table[TOTALS, COST], fits, moved, (table[LOADS, 0], table[LOADS, 1])


@kernel
def _cost_nearest(
    products: Records, index: int, order: int, backorder: int
) -> tuple[float, float, float]:
    order, backorder = nearest_column(products[index], order, backorder)
    return column_cost(products[index], order, backorder)


@kernel
def _measure_nearest(
    products: Records, index: int, order: int, backorder: int, option: Floats
) -> None:
    order, backorder = nearest_column(products[index], order, backorder)
    measure(products[index], order, backorder, option, 0)


@kernel
def _backorder_nearest(
    products: Records, index: int, order: int, space_price: float
) -> tuple[int, int]:
    product = products[index]
    order = nearest_order(product, order)
    if not product.is_plain:
        return listed_backorder(product, order, space_price)
    return best_backorder(product, order, space_price, 0.0, math.inf)[0], BEST_BACKORDER_EFFORT

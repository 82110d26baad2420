"""The built-in model behind the interface that algorithms know."""

from functools import cached_property
from typing import Any

import numpy as np

from eoqdeap.core.arrays import Floats, Genes, Plans
from eoqdeap.core.chance import Stream
from eoqdeap.core.decisions import Decision, as_genes
from eoqdeap.core.model import Account, Model, Walker
from eoqdeap.core.tolerance import allowance
from eoqdeap.model.cost import OTHER_FIELDS
from eoqdeap.model.plan import Plan
from eoqdeap.model.problem import Problem
from eoqdeap.model.records import Records, pack
from eoqdeap.model.search.baseline import set_baselines
from eoqdeap.model.search.costing import (
    AMOUNTS,
    LOADS,
    clamp_and_cost,
    clamp_columns,
    cost_until_better,
)
from eoqdeap.model.search.lean import lean_plan
from eoqdeap.model.search.metropolis import Metropolis
from eoqdeap.model.search.pairing import trade_in_pairs
from eoqdeap.model.search.priced import descend
from eoqdeap.model.search.repair import pull
from eoqdeap.model.search.trade import trade_directly
from eoqdeap.model.search.variation import (
    draw_columns,
    jump_to_breaks,
    redraw_columns,
    scatter_around_eoq,
    step_columns,
)
from eoqdeap.model.search.vectors import bounds_of, rounded

AMPLE = 2.0**200  # past any sum of formulas; a share of it loses no digit


class BuiltInModel(Model):
    """Its genes are two rows of whole numbers: the orders above the backorders."""

    dtype = np.int64

    def __init__(self, problem: Problem) -> None:
        settled = problem.at_intervals()
        self.products, self.size = pack(settled), len(problem.products)
        self.layout, self.shape = problem.layout, (2, self.size)
        self.limits = amounts = {limit.name: limit.amount for limit in problem.all_limits}
        self._constants = np.array([its.constant for its in problem.measures])
        self.baselines = [set_baselines(settled, self.products), *self._constants.tolist()]
        self._aimed = self.products  # the records for local searches
        self._allowances: Floats = np.array(list(map(allowance, amounts.values())), float)
        self._is_plain = bool(self.products[0]["is_plain"])
        self._count = len(amounts)
        self._table = np.zeros((4, self._count + OTHER_FIELDS))
        self._table[AMOUNTS, : self._count] = list(amounts.values())
        self._problem = problem if problem.has_formulas else None  # to explain a bad value

    @cached_property
    def decisions(self) -> dict[str, Decision]:
        steps = np.array([self.products["step"], np.ones(self.size)])
        low, high = (
            self.bounds[:, : 2 * self.size].reshape(2, 2, -1) + np.array([steps, -steps]) / 2
        )
        return {
            name: Decision(name, low[row], high[row], steps[row], False, self.layout.place(name))
            for row, name in enumerate(self.layout.each)
        }

    @cached_property
    def bounds(self) -> Floats:
        return bounds_of(self.products)

    @property
    def resolution(self) -> float:
        return 1.0

    def rounded(self, vectors: Floats) -> Plans:
        return rounded(self.products, vectors)

    def repair(self, genes: Genes) -> int:
        return clamp_columns(self.products, genes)

    def evaluate(self, genes: Genes) -> tuple[float, bool, int, tuple[float, ...]]:
        # Two loads come back as numbers, which is faster. More need a table that no thread shares.
        if (count := self._count) <= 2:
            cost, fits, moved, loads = clamp_and_cost(self.products, genes, self._table)
            return cost, fits, moved, loads[:count]
        cost, fits, moved, _ = clamp_and_cost(self.products, genes, table := self._table.copy())
        return cost, fits, moved, tuple(table[LOADS, :count].tolist())

    def evaluate_until_better(
        self, plans: Plans, figures: Floats, first: int, last: int, best: float
    ) -> tuple[int, bool, int]:
        if not len(self._constants):
            return cost_until_better(self.products, plans, figures, first, last, self._table, best)
        records, table = self._measures_as_limits
        found = cost_until_better(records, plans, figures, first, last, table, best)
        loads, shares = np.hsplit(figures[first : found[0], 1:], [self._count])
        figures[first : found[0], 1:] = np.hstack([shares * AMPLE + self._constants, loads])
        return found

    @cached_property
    def _measures_as_limits(self) -> tuple[Records, Floats]:
        """Records and a table, in which each further objective is a limit that always holds."""
        records, count = self.products.copy(), self._count + len(self._constants)
        records["limits"], records["measures"] = count, 0
        table = np.zeros((4, count + OTHER_FIELDS))
        table[AMOUNTS, :count] = [*self.limits.values(), *[AMPLE] * len(self._constants)]
        return records, table

    def _every_copy(self) -> list[Records]:
        """Of the records."""
        measuring = [self._measures_as_limits[0]] if len(self._constants) else []
        return [self.products, *[self._aimed] * (self._aimed is not self.products), *measuring]

    def explain(self, genes: Genes) -> None:
        if self._problem:
            Plan.price(self._problem, self.columns(genes))  # which names the formula

    def columns(self, genes: Genes) -> Any:
        return list(zip(*genes.tolist(), strict=True))

    def genes(self, columns: Any) -> Genes:
        try:
            return as_genes(columns, self.layout.each, whole=True)
        except TypeError:
            raise TypeError("an (order, backorder) pair for each product") from None

    @cached_property
    def _lean(self) -> Genes:
        return lean_plan(self.products, self._allowances)

    def fallback(self) -> Genes:
        return self._lean

    def draw(self, stream: Stream) -> Genes:
        genes = np.empty((2, self.size), np.int64)
        draw_columns(self.products, genes, stream)
        return genes

    def draw_near_eoq(self, spread: float, stream: Stream) -> Genes:
        genes = np.empty((2, self.size), np.int64)
        scatter_around_eoq(self.products, genes, spread, stream)
        return genes

    def jump_to_breaks(self, plans: Plans, rate: float, stream: Stream) -> None:
        jump_to_breaks(self.products, plans, rate, stream)

    def redraw(self, plans: Plans, rate: float, stream: Stream) -> None:
        redraw_columns(self.products, plans, rate, stream)

    def step(self, plans: Plans, rate: float, reach: float, stream: Stream) -> None:
        step_columns(self.products, plans, rate, reach, stream)

    def make_fit(self, genes: Genes, strength: float, stream: Stream, account: Account) -> None:
        account.charge(pull(self.products, genes, self._lean, self._allowances, strength, stream))

    def walker(self, rng: np.random.Generator, account: Account) -> Walker:
        return Metropolis(self.products, self._allowances, self.baseline, rng, account)

    def aim(self, weights: Floats) -> None:
        if self._aimed is self.products:
            self._aimed = self.products.copy()
        self._aimed["aim"][:, : len(weights)] = weights

    def new_prices(self) -> Floats:
        return np.zeros(self._count)

    def descend(
        self,
        genes: Genes,
        prices: Floats,
        rng: np.random.Generator,
        account: Account,
        *,
        sweeps: int,
        jump_rate: float,
        thorough: bool,
    ) -> None:
        descend(
            self._aimed, self._allowances, genes, prices, rng, account, sweeps, jump_rate,
            balances=bool(self.limits) and (thorough or not self._is_plain),
        )  # fmt: skip

    def trade(
        self, genes: Genes, stream: Stream, account: Account, *, moves: int, thorough: bool
    ) -> None:
        account.charge(self.size)
        trade = trade_directly if self._is_plain and not thorough else trade_in_pairs
        trade(self._aimed, self._allowances, genes, moves, stream, account)

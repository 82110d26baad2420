"""The built-in model, with the suppliers' intervals as further decisions."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np

from eoqdeap.core.arrays import Floats, Genes, Plans
from eoqdeap.core.chance import Stream, stream_of
from eoqdeap.core.decisions import Decision
from eoqdeap.core.model import NAN_IN_VECTOR, Account, Walker
from eoqdeap.errors import InputError
from eoqdeap.model.choices import Choices
from eoqdeap.model.columns import as_columns, from_columns
from eoqdeap.model.cost import COST, USES
from eoqdeap.model.problem import Problem
from eoqdeap.model.records import pack
from eoqdeap.model.search.adapter import BuiltInModel
from eoqdeap.model.search.intervals import (
    change_intervals,
    clamp_orders_and_ranks,
    pairs_of,
    switch_records,
)
from eoqdeap.model.search.lean import lean_plan
from eoqdeap.model.search.ledger import open_ledger
from eoqdeap.model.search.priced import descend
from eoqdeap.model.search.supplier_walk import SupplierWalk
from eoqdeap.model.search.vectors import bounds_of

TRIAL_SHARE = 0.5  # of the descents, which also try other intervals
TRIAL_SWEEPS = 2
_one_at_a_time = threading.RLock()  # the records are those of one plan's intervals


class SupplierModel(BuiltInModel):
    """Its genes are a vector: the orders, the backorders, and the rank of each supplier's interval.

    Each move switches the records to a plan's intervals, and leaves the rest to `BuiltInModel`.
    A local search first repairs its plan, whose backorders may be those of other intervals.
    """

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.shape: Any = (self.layout.length,)
        self._stated, self._choices = problem, Choices(problem)
        self._versions = np.array([pack(version) for version in problem.at_each_interval()])
        self._arrays = self._versions, self._choices.group_of, self._choices.counts[:-1]
        self._ranks = slice(2 * self.size, None)

    @contextmanager
    def at(self, genes: Genes) -> Iterator[Genes]:
        """The plan's two rows, while the records are those of its intervals."""
        if genes.shape != self.shape:
            raise ValueError("an individual needs a column for each product, and the intervals")
        with _one_at_a_time:
            for records in self._every_copy():
                switch_records(records, *self._arrays, genes)
            yield pairs_of(genes, self.size)

    def change_intervals(self, genes: Genes, rate: float, stream: Stream, *, near: bool) -> None:
        """Each with this probability: to any other, or to a `near` one."""
        change_intervals(*self._arrays, genes, rate, near, stream)

    @cached_property
    def decisions(self) -> dict[str, Decision]:
        low, high, place = self.bounds[0] + 0.5, self.bounds[1] - 0.5, self.layout.place
        return super().decisions | {
            name: Decision(name, low[place(name)], high[place(name)], np.ones(1), True, place(name))
            for name in self.layout.shared
        }

    @cached_property
    def bounds(self) -> Floats:
        each, counts = np.array(list(map(bounds_of, self._versions))), self._choices.counts[:-1]
        widest = [each[:, 0].min(axis=0), each[:, 1].max(axis=0)]
        return np.hstack([widest, np.array([0 * counts, counts]) - 0.5])

    def rounded(self, vectors: Floats) -> Plans:
        if np.isnan(ranks := vectors[:, self._ranks]).any():
            raise ValueError(NAN_IN_VECTOR)
        pairs = super().rounded(vectors).reshape(len(vectors), 2 * self.size)
        return np.hstack(
            [pairs, np.floor(ranks.clip(-1, len(self._versions)) + 0.5).astype(np.int64)]
        )

    def _clamp(self, genes: Genes) -> int:
        """A backorder is not counted: what it may be changes with the interval."""
        return clamp_orders_and_ranks(self.products, self._arrays[-1], genes)

    def repair(self, genes: Genes) -> int:
        with self.at(genes) as pairs:
            moved = self._clamp(genes)
            super().repair(pairs)
        return moved

    def evaluate(self, genes: Genes) -> tuple[float, bool, int, tuple[float, ...]]:
        with self.at(genes) as pairs:
            moved = self._clamp(genes)
            cost, fits, _, loads = super().evaluate(pairs)
        return cost, fits, moved, loads

    def evaluate_until_better(
        self, plans: Plans, figures: Floats, first: int, last: int, best: float
    ) -> tuple[int, bool, int]:
        moved = 0
        for place in range(first, last):
            with self.at(plans[place]) as pairs:
                moved += self._clamp(plans[place])
                found = super().evaluate_until_better(pairs[None], figures[place:], 0, 1, best)
            if found[1]:
                return place + 1, True, moved
        return last, False, moved

    def columns(self, genes: Genes) -> Any:
        pairs = super().columns(pairs_of(genes, self.size))
        return as_columns(self._stated, pairs, self._choices.intervals(genes[self._ranks]))

    def genes(self, columns: Any) -> Genes:
        """Pairs alone get the shortest intervals."""
        if not isinstance(columns, Mapping):
            return self._at_shortest(super().genes(columns))
        try:
            pairs, intervals = from_columns(self._stated, columns)
            return np.append(super().genes(pairs), self._choices.ranks(intervals)[:-1])
        except (InputError, ValueError):
            raise TypeError("each decision's values by name, with allowed intervals") from None

    def _at_shortest(self, pairs: Genes) -> Genes:
        return np.append(pairs, np.zeros(len(self.layout.shared), np.int64))

    @cached_property
    def _lean(self) -> Genes:
        return lean_plan(self._versions[0], self._allowances)

    def fallback(self) -> Genes:
        return self._at_shortest(self._lean)

    def _at_random_intervals(self, stream: Stream) -> Genes:
        genes = np.zeros(self.shape, np.int64)
        self.change_intervals(genes, 1.0, stream, near=False)
        return genes

    def draw(self, stream: Stream) -> Genes:
        with self.at(genes := self._at_random_intervals(stream)) as pairs:
            pairs[:] = super().draw(stream)
        return genes

    def draw_near_eoq(self, spread: float, stream: Stream) -> Genes:
        with self.at(genes := self._at_random_intervals(stream)) as pairs:
            pairs[:] = super().draw_near_eoq(spread, stream)
        return genes

    def jump_to_breaks(self, plans: Plans, rate: float, stream: Stream) -> None:
        for genes in plans:
            with self.at(genes) as pairs:
                super().jump_to_breaks(pairs[None], rate, stream)

    def redraw(self, plans: Plans, rate: float, stream: Stream) -> None:
        for genes in plans:
            self.change_intervals(genes, rate, stream, near=False)
            with self.at(genes) as pairs:
                super().redraw(pairs[None], rate, stream)

    def step(self, plans: Plans, rate: float, reach: float, stream: Stream) -> None:
        for genes in plans:
            self.change_intervals(genes, rate, stream, near=True)
            with self.at(genes) as pairs:
                super().step(pairs[None], rate, reach, stream)

    def make_fit(self, genes: Genes, strength: float, stream: Stream, account: Account) -> None:
        """If no orders fit, intervals get shorter, since those need less stock."""
        ranks = genes[self._ranks]
        while True:
            self.repair(genes)
            with self.at(genes) as pairs:
                super().make_fit(pairs, strength, stream, account)
                if not (self.limits and ranks.any()):
                    return
                account.charge(self.size)
                if super().evaluate(pairs)[1]:
                    return
            ranks -= ranks > 0

    def walker(self, rng: np.random.Generator, account: Account) -> Walker:
        return SupplierWalk(self, self._allowances, rng, account)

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
        self.repair(genes)
        if rng.random() < TRIAL_SHARE:
            self._try_intervals(genes, prices, rng, account, jump_rate)
        with self.at(genes) as pairs:
            super().descend(
                pairs, prices, rng, account, sweeps=sweeps, jump_rate=jump_rate, thorough=thorough
            )

    def _try_intervals(
        self, genes: Genes, prices: Floats, rng: np.random.Generator, account: Account, rate: float
    ) -> None:
        """Each supplier takes a near interval, if its products do better there at these prices."""
        trial, values = genes.copy(), []
        self.change_intervals(trial, 1.0, stream_of(rng), near=True)
        self.repair(trial)
        for plan in (genes, trial):
            with self.at(plan) as pairs:
                descend(
                    self._aimed, self._allowances, pairs, prices.copy(), rng, account,
                    TRIAL_SWEEPS, rate, balances=False,
                )  # fmt: skip
                account.charge(self.size)
                options = open_ledger(self._aimed, pairs)[: self.size]
            values.append(self._choices.totals(options[:, COST] + options[:, USES] @ prices))
        is_better = values[1] < values[0]
        of_products = is_better[self._choices.group_of]
        taken = np.concatenate([of_products, of_products, is_better[:-1]])
        genes[taken] = trial[taken]

    def trade(
        self, genes: Genes, stream: Stream, account: Account, *, moves: int, thorough: bool
    ) -> None:
        self.repair(genes)
        with self.at(genes) as pairs:
            super().trade(pairs, stream, account, moves=moves, thorough=thorough)

"""The Metropolis walk of a plan that chooses intervals: of its products, and then of those."""

import math
from contextlib import AbstractContextManager
from typing import Protocol

import numpy as np

from eoqdeap.core.arrays import Floats, Genes, Plans
from eoqdeap.core.chance import Stream
from eoqdeap.core.gaps import loaded
from eoqdeap.core.model import Account
from eoqdeap.model.records import Records
from eoqdeap.model.search.intervals import pairs_of
from eoqdeap.model.search.metropolis import Metropolis

SWEEPS_PER_TRY = 10  # of the products, for each try of another interval


class Supplied(Protocol):
    products: Records
    shape: tuple[int, ...]

    @property
    def baseline(self) -> float: ...
    def at(self, genes: Genes) -> AbstractContextManager[Genes]: ...
    def repair(self, genes: Genes) -> int: ...
    def evaluate(self, genes: Genes) -> tuple[float, bool, int, tuple[float, ...]]: ...
    def change_intervals(
        self, genes: Genes, rate: float, stream: Stream, *, near: bool
    ) -> None: ...


class SupplierWalk:
    """A `Walker`. To the products' walk, it is the account, which adds the intervals to a plan."""

    def __init__(
        self, model: Supplied, limits: Floats, rng: np.random.Generator, account: Account
    ) -> None:
        self._model, self._rng, self._account = model, rng, account
        self._walk = Metropolis(model.products, limits, model.baseline, rng, self)
        self._size, self._ranks = len(model.products), np.zeros(0, np.int64)

    @property
    def current(self) -> Genes:
        return np.append(self._walk.current, self._ranks)

    def walk(
        self, plans: Plans, temperatures: Floats, moves: int, reach: float, *, anew: bool
    ) -> int:
        genes, walk = plans[0], self._walk
        if anew:
            self._model.repair(genes)
            self._ranks = genes[2 * self._size :].copy()
        to_beat = math.inf if anew else walk.best_score
        with self._model.at(self.current):
            try:
                walk.walk(pairs_of(genes, self._size)[None], temperatures, moves, reach, anew=anew)
            finally:
                if walk.best_score < to_beat:
                    genes[2 * self._size :] = self._ranks
        if tries := math.ceil(len(temperatures) * moves / SWEEPS_PER_TRY / self._size):
            self._try_intervals(genes, temperatures[-1], tries)
        return 1

    def _try_intervals(self, best: Genes, temperature: float, tries: int) -> None:
        walk, score = self._walk, self._score(self.current)
        for _ in range(tries):
            trial = self.current
            self._model.change_intervals(trial, 1 / len(self._ranks), walk.stream, near=True)
            if (trial == self.current).all():
                continue
            reached = self._score(trial)
            if reached - score < temperature * self._rng.exponential():
                walk.current[:], self._ranks = pairs_of(trial, self._size), trial[2 * self._size :]
                score = reached
                if score < walk.best_score:
                    walk.best_score, best[:] = score, trial

    def _score(self, genes: Genes) -> float:
        self.charge(self._size)
        cost, fits, _, loads = self._model.evaluate(genes)
        if (fits and cost < self.best_cost) or cost != cost:
            self._account.record(genes, cost)
        return loaded(cost - self._model.baseline, math.prod(max(load, 1.0) for load in loads))

    def typical_rise(self, genes: Genes) -> float:
        with self._model.at(genes) as pairs:
            return self._walk.typical_rise(pairs)

    @property
    def best_cost(self) -> float:
        return self._account.best_cost

    @property
    def columns_left(self) -> float:
        return self._account.columns_left

    def charge(self, columns: int) -> None:
        self._account.charge(columns)

    def record(self, genes: Genes, cost: float) -> None:
        self._account.record(np.append(genes, self._ranks), cost)

"""Local search for several objectives, on a weighted sum of them that changes each time."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from eoqdeap.core.arrays import Floats, Genes, Plans
from eoqdeap.core.chance import stream_of
from eoqdeap.core.pareto import Scale
from eoqdeap.core.schema import Count, Fraction, Probability
from eoqdeap.operators.evaluator import Evaluator
from eoqdeap.operators.marks import needs_several_objectives, on_arrays

AT_AN_END = 0.1  # of the descents
FROM_ARCHIVE = 0.7  # of the descents, which start at the best plan so far for their weights
SLIGHT = 1e-3  # the least share of any objective
REMEMBERED = 50  # descents, with their weights and prices


@needs_several_objectives
@on_arrays
class WeightedDescent:
    """`priced-descent` and `trade` under random weights, for a `share` of the run's effort."""

    best_cost = -math.inf  # as an account it keeps no plan, since a weighted sum is no cost

    def __init__(
        self,
        *,
        rng: np.random.Generator,
        evaluator: Evaluator,
        share: Fraction = 0.4,
        sweeps: Annotated[Count, Field(le=1000)] = 4,
        jump_rate: Probability = 0.2,
        moves: Annotated[Count, Field(le=1000)] = 5,
    ) -> None:
        self.rng, self.evaluator = rng, evaluator
        self.share, self.sweeps, self.jump_rate, self.moves = share, sweeps, jump_rate, moves
        self._spent = 0
        self._past: list[tuple[Floats, Floats]] = []

    def __call__(self, plans: Plans) -> None:
        for genes in plans:
            if self._spent > self.share * self.evaluator.columns_costed:
                return
            try:
                self._improve(genes)
            finally:
                self.evaluator.model.aim(np.eye(self.evaluator.model.layout.objectives)[0])

    def _improve(self, genes: Genes) -> None:
        model, rng, shares = self.evaluator.model, self.rng, self._shares()
        plans, points = self.evaluator.front
        weights = shares
        if len(points):
            ranges = Scale.of(points).ranges
            weights = shares * ranges[0] / ranges
            if rng.random() < FROM_ARCHIVE:
                genes[:] = plans[(points @ weights).argmin()]
        nearest = min(self._past, key=lambda its: abs(its[0] - shares).sum(), default=None)
        prices = nearest[1].copy() if nearest else model.new_prices()
        model.aim(weights)
        model.repair(genes)
        model.descend(
            genes, prices, rng, self, sweeps=self.sweeps, jump_rate=self.jump_rate, thorough=False
        )
        model.trade(genes, stream_of(rng), self, moves=self.moves, thorough=False)
        self._past = [(shares, prices), *self._past[: REMEMBERED - 1]]

    def _shares(self) -> Floats:
        """The ends come first, since they give the objectives their ranges."""
        count, rng = self.evaluator.model.layout.objectives, self.rng
        shares = rng.dirichlet(np.ones(count))
        if len(self._past) < count or rng.random() < AT_AN_END:
            end = len(self._past) if len(self._past) < count else rng.integers(count)
            shares = np.eye(count)[end]
        return shares + SLIGHT

    @property
    def columns_left(self) -> float:
        return self.evaluator.columns_left

    def charge(self, columns: int) -> None:
        self._spent += columns
        self.evaluator.charge(columns)

    def record(self, genes: Genes, cost: float) -> None:
        pass

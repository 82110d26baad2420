"""Descent under prices on the limits, which lets every product move on its own."""

from typing import Annotated

import numpy as np
from pydantic import Field

from eoqdeap.core.schema import Count, Probability
from eoqdeap.operators.evaluator import Evaluator
from eoqdeap.operators.individual import Individual
from eoqdeap.operators.marks import needs_one_objective


@needs_one_objective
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
        thorough: bool = False,
    ) -> None:
        self.rng, self.evaluator = rng, evaluator
        self.sweeps, self.jump_rate, self.thorough = sweeps, jump_rate, thorough
        self.prices = evaluator.model.new_prices()  # carried from one individual to the next

    def __call__(self, individual: Individual) -> tuple[Individual]:
        self.evaluator.model.descend(
            individual.genes, self.prices, self.rng, self.evaluator,
            sweeps=self.sweeps, jump_rate=self.jump_rate, thorough=self.thorough,
        )  # fmt: skip
        return (individual,)

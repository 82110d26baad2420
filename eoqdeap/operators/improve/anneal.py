"""The article's local improvement."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from eoqdeap import limits
from eoqdeap.core.arrays import Floats, Plans
from eoqdeap.core.model import SLICE
from eoqdeap.core.schema import Count, Finite, Fraction, NonNegative, Positive
from eoqdeap.operators.evaluator import Evaluator
from eoqdeap.operators.marks import needs_one_objective, on_arrays

COLDEST = 0.01  # geometric cooling never reaches 0


@needs_one_objective
@on_arrays
class Anneal:
    """Simulated annealing under the ratio penalty. `moves` per temperature defaults to n."""

    def __init__(
        self,
        *,
        rng: np.random.Generator,
        evaluator: Evaluator,
        start_temperature: Positive = 8.0,
        end_temperature: NonNegative = 2.5,
        cooling: Annotated[Finite, Field(gt=0, lt=1)] = 0.9,
        moves: Count | None = None,
        reach: Fraction = 0.05,
    ) -> None:
        if end_temperature > start_temperature:
            raise ValueError("end_temperature is above start_temperature")
        end = min(max(end_temperature, COLDEST), start_temperature)
        steps = 1 + math.floor(math.log(end / start_temperature, cooling) + 1e-9)
        size = evaluator.model.size
        self.moves = moves or size
        if steps * self.moves > limits.MOVES:
            raise ValueError(f"the schedule is past the limit of {limits.MOVES:,} moves")
        self.temperatures = start_temperature * cooling ** np.arange(steps, dtype=float)
        self.effort = size + steps * self.moves  # the columns that each plan takes
        self._walker, self._reach = evaluator.model.walker(rng, evaluator), reach
        self._first, *self._rest = _sliced(self.temperatures, self.moves, size)

    def __call__(self, plans: Plans) -> None:
        """The stop must allow for the `effort` of all plans but the first."""
        walk, (temperatures, moves) = self._walker.walk, self._first
        while (done := walk(plans, temperatures, moves, self._reach, anew=True)) < len(plans):
            plans = plans[done:]
        for temperatures, moves in self._rest:  # of a plan that is too much effort to have company
            walk(plans, temperatures, moves, self._reach, anew=False)


def _sliced(temperatures: Floats, moves: int, size: int) -> list[tuple[Floats, int]]:
    """A schedule in parts: their temperatures, and their moves at each."""
    most = max(SLICE, 20 * size)
    together = max(most // moves, 1)
    return [
        (part, min(left, most))
        for part in np.split(temperatures, range(together, len(temperatures), together))
        for left in range(moves, 0, -most)
    ]

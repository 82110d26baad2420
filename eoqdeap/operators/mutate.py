"""Operators for the `mutate` slot: (plans), in place.

With `most`, a rate is lowered so that on average no more products than that change.
"""

import numpy as np

from eoqdeap.core.arrays import Plans
from eoqdeap.core.chance import Drawing, stream_of
from eoqdeap.core.schema import Fraction, Positive, Probability
from eoqdeap.operators.columns import built_in_model
from eoqdeap.operators.evaluator import Evaluator
from eoqdeap.operators.marks import needs_built_in, on_arrays


@on_arrays
class Neighbour(Drawing):
    """The article's mutation: each product's decisions are drawn anew with probability `rate`."""

    def __init__(
        self,
        *,
        rng: np.random.Generator,
        evaluator: Evaluator,
        rate: Probability = 0.05,
        most: Positive | None = None,
    ) -> None:
        super().__init__(rng)
        self.model, self.rate = evaluator.model, _capped(rate, most, evaluator)

    def __call__(self, plans: Plans) -> None:
        self.model.redraw(plans, self.rate, self.stream)


@on_arrays
def local_step(
    plans: Plans,
    *,
    rng: np.random.Generator,
    evaluator: Evaluator,
    rate: Probability = 0.1,
    reach: Fraction = 0.2,
    most: Positive | None = None,
) -> None:
    """With probability `rate`, decisions move by up to the share `reach`, mostly by much less."""
    evaluator.model.step(plans, _capped(rate, most, evaluator), reach, stream_of(rng))


def _capped(rate: float, most: float | None, evaluator: Evaluator) -> float:
    if most is None:
        return rate
    layout = evaluator.model.layout
    return min(rate, most / (layout.size * bool(layout.each) + len(layout.shared)))


@needs_built_in
@on_arrays
def jump_to_break(
    plans: Plans,
    *,
    rng: np.random.Generator,
    evaluator: Evaluator,
    rate: Probability = 0.1,
) -> None:
    """With probability `rate`, an order jumps to a break; the share of it that waits stays."""
    built_in_model(evaluator).jump_to_breaks(plans, rate, stream_of(rng))

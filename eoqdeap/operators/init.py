"""Operators for the `init` slot: () -> a plan."""

from typing import Annotated

import numpy as np
from pydantic import Field

from eoqdeap.core.arrays import Genes
from eoqdeap.core.chance import stream_of
from eoqdeap.core.schema import NonNegative
from eoqdeap.operators.columns import built_in_model
from eoqdeap.operators.evaluator import Evaluator
from eoqdeap.operators.individual import Individual
from eoqdeap.operators.marks import needs_built_in


def random_start(*, rng: np.random.Generator, evaluator: Evaluator) -> Individual:
    """Random values, then moved at random towards a lean plan until the limits hold."""
    return _fitted(evaluator.model.draw(stream_of(rng)), rng, evaluator, strength=1.0)


@needs_built_in
def eoq_start(
    *,
    rng: np.random.Generator,
    evaluator: Evaluator,
    spread: Annotated[NonNegative, Field(le=1000)] = 1.0,
) -> Individual:
    """Near the classic EOQ, times or divided by up to 1 + spread, then shrunk until it fits."""
    genes = built_in_model(evaluator).draw_near_eoq(float(spread), stream_of(rng))
    return _fitted(genes, rng, evaluator, strength=0.1)


def _fitted(
    genes: Genes, rng: np.random.Generator, evaluator: Evaluator, strength: float
) -> Individual:
    evaluator.model.make_fit(genes, strength, stream_of(rng), evaluator)
    return Individual.of(genes, evaluator.model.layout)

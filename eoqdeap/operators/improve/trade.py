"""Exchanges of the limits between two products: the last step to the optimum."""

from typing import Annotated

import numpy as np
from pydantic import Field

from eoqdeap.core.chance import stream_of
from eoqdeap.core.schema import Count
from eoqdeap.operators.evaluator import Evaluator
from eoqdeap.operators.individual import Individual
from eoqdeap.operators.marks import needs_one_objective


@needs_one_objective
def trade(
    individual: Individual,
    *,
    rng: np.random.Generator,
    evaluator: Evaluator,
    moves: Annotated[Count, Field(le=1000)] = 10,
    thorough: bool = False,
) -> tuple[Individual]:
    """One product moves, and another takes up or gives way; `moves` tries for each product."""
    evaluator.model.trade(
        individual.genes, stream_of(rng), evaluator, moves=moves, thorough=thorough
    )
    return (individual,)

"""Kirkpatrick, Gelatt and Vecchi (1983), Optimization by simulated annealing."""

import math
from collections.abc import Iterator
from typing import Annotated

import numpy as np
from deap import base
from pydantic import Field

from eoqdeap.core.arrays import Floats
from eoqdeap.core.model import SLICE
from eoqdeap.core.schema import Count, Finite, Fraction
from eoqdeap.operators.evaluator import Evaluator
from eoqdeap.operators.loops.common import needs
from eoqdeap.operators.marks import needs_one_objective

REACHES = (1.0, 0.2, 0.04, 0.008)  # steps, as shares of a decision: from across breaks to a unit


@needs_one_objective
@needs("init")
def simulated_annealing(
    *,
    toolbox: base.Toolbox,
    evaluator: Evaluator,
    rng: np.random.Generator,
    acceptance: Annotated[Finite, Field(gt=0, lt=1)] = 0.8,
    end_share: Fraction = 1e-4,
    sweeps: Count = 150,
) -> Iterator[Floats]:
    """One walk, which cools geometrically over the whole stop; a move re-costs one product.

    At first a typical rise has the chance `acceptance`, and the temperature ends at `end_share` of
    that. A generation is `sweeps` moves of every product.
    """
    start = toolbox.individual()
    toolbox.evaluate(start)
    walker, best = evaluator.model.walker(rng, evaluator), start.genes[None]
    hottest = max(walker.typical_rise(start.genes), 1e-9) / -math.log(acceptance)
    walker.walk(best, np.empty(0), 0, 1.0, anew=True)
    each = math.ceil(sweeps * evaluator.model.size / len(REACHES))
    while True:
        yield walker.current.ravel().astype(float)
        for reach in REACHES:
            for left in range(each, 0, -SLICE):
                temperature = np.array([hottest * end_share**evaluator.progress])
                walker.walk(best, temperature, min(left, SLICE), reach, anew=False)

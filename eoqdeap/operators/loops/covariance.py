"""Hansen and Ostermeier (2001), Completely derandomized self-adaptation in evolution strategies.

The restarts are from Auger and Hansen (2005), A restart CMA evolution strategy with increasing
population size.
"""

from collections.abc import Iterator

import numpy as np
from deap import base, cma

from eoqdeap import limits
from eoqdeap.core.arrays import Floats
from eoqdeap.core.schema import Fraction, PopulationSize
from eoqdeap.operators.evaluator import Evaluator
from eoqdeap.operators.loops.common import founders, needs
from eoqdeap.operators.marks import needs_one_objective

WORST_CONDITION = 1e14  # of the covariance matrix, as in the paper on restarts
FINEST_STEP = 0.05  # of the model's resolution: all samples are then as good as the same plan


class _Sample(list[float]):
    fitness: float  # DEAP takes the highest for the best


@needs_one_objective
@needs("init", "penalty", most_genes=limits.CMA_GENES)
def cma_es(
    *,
    toolbox: base.Toolbox,
    evaluator: Evaluator,
    population: PopulationSize = 100,
    sigma: Fraction = 0.3,
) -> Iterator[Floats]:
    """DEAP's CMA-ES, from steps of `sigma` of each range; it restarts with twice the population."""
    low, high = evaluator.bounds
    span = high - low
    while True:
        [start], _ = founders(toolbox, 1)
        strategy = cma.Strategy((start - low) / span, sigma, lambda_=population)
        while True:
            shares = np.array(strategy.generate(np.asarray))
            vectors = low + span * shares
            strategy.update(_judged(shares, evaluator.score(vectors), strategy.sigma))
            yield vectors
            steps = np.sqrt(strategy.C.diagonal()) * span / evaluator.model.resolution
            widest_step = strategy.sigma * steps.max()
            if not (strategy.cond < WORST_CONDITION and widest_step > FINEST_STEP):
                break
        population = min(
            2 * population, limits.POPULATION_GENES // (2 * len(span)), limits.POPULATION
        )


def _judged(shares: Floats, scores: Floats, sigma: float) -> list[_Sample]:
    """Outside the bounds the score is flat, so the distance to them must lead back."""
    ranks = np.searchsorted(np.sort(scores), scores) / len(scores)
    outside = (((shares - shares.clip(0, 1)) / sigma) ** 2).sum(axis=1)
    samples = list(map(_Sample, shares.tolist()))
    for sample, demerit in zip(samples, (ranks + outside).tolist(), strict=True):
        sample.fitness = -demerit
    return samples

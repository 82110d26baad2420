"""Storn and Price (1997), Differential evolution: a simple and efficient heuristic."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
from deap import base
from pydantic import Field

from eoqdeap.core.arrays import Floats
from eoqdeap.core.chance import Stream, below, stream_of, uniform
from eoqdeap.core.jit import light_kernel
from eoqdeap.core.schema import Finite, PopulationSize, Probability
from eoqdeap.operators.evaluator import Evaluator
from eoqdeap.operators.loops.common import founders, keep_better, needs
from eoqdeap.operators.marks import needs_one_objective


@needs_one_objective
@needs("init", "penalty")
def differential_evolution(
    *,
    toolbox: base.Toolbox,
    evaluator: Evaluator,
    rng: np.random.Generator,
    population: Annotated[PopulationSize, Field(ge=4)] = 50,
    weight: Annotated[Finite, Field(gt=0, le=2)] = 0.5,
    crossover_rate: Probability = 0.9,
) -> Iterator[Floats]:
    """DE/rand/1/bin, with `weight` for the paper's F and `crossover_rate` for its CR."""
    vectors, scores = founders(toolbox, population)
    trials, bounds, stream = np.empty_like(vectors), np.array(evaluator.bounds), stream_of(rng)
    while True:
        yield vectors
        _make_trials(vectors, trials, bounds, weight, crossover_rate, stream)
        keep_better(vectors, scores, trials, evaluator.score(trials))


@light_kernel
def _make_trials(
    vectors: Floats, trials: Floats, bounds: Floats, weight: float, rate: float, stream: Stream
) -> None:
    count, length = vectors.shape
    for target in range(count):
        a = b = c = target
        while a == target:
            a = below(stream, count)
        while b in (target, a):
            b = below(stream, count)
        while c in (target, a, b):
            c = below(stream, count)
        certain = below(stream, length)
        for place in range(length):
            own = vectors[target, place]
            mutant = vectors[a, place] + weight * (vectors[b, place] - vectors[c, place])
            # Past a bound, it goes halfway there instead.
            inside = min(max(mutant, bounds[0, place]), bounds[1, place])
            mutant = mutant if mutant == inside else (own + inside) / 2
            trials[target, place] = mutant if (uniform(stream) < rate) | (place == certain) else own

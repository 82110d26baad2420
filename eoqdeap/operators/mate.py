"""Operators for the `mate` slot: (a, b) -> (a, b), in place."""

import numpy as np

from eoqdeap.model.jit import kernel
from eoqdeap.model.records import Genes
from eoqdeap.operators.chance import Stream, stream_of, uniform
from eoqdeap.operators.individual import Individual


def column_mask(
    a: Individual, b: Individual, *, rng: np.random.Generator
) -> tuple[Individual, Individual]:
    """The article's crossover: a random bit for each product, and columns with a 0 are swapped."""
    _swap_masked(a.genes, b.genes, stream_of(rng))
    return a, b


@kernel
def _swap_masked(a: Genes, b: Genes, stream: Stream) -> None:
    for index in range(min(a.shape[1], b.shape[1])):
        if uniform(stream) < 0.5:
            a[0, index], b[0, index] = b[0, index], a[0, index]
            a[1, index], b[1, index] = b[1, index], a[1, index]

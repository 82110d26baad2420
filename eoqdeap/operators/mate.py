"""Operators for the `mate` slot: (a, b) -> (a, b), in place."""

from eoqdeap.model.jit import light_kernel
from eoqdeap.model.records import Genes
from eoqdeap.operators.chance import Drawing, Stream, uniform
from eoqdeap.operators.individual import Individual


class ColumnMask(Drawing):
    """The article's crossover: a random bit for each product, and columns with a 0 are swapped."""

    def __call__(self, a: Individual, b: Individual) -> tuple[Individual, Individual]:
        _swap_masked(a.genes, b.genes, self.stream)
        return a, b


@light_kernel
def _swap_masked(a: Genes, b: Genes, stream: Stream) -> None:
    for index in range(min(a.shape[1], b.shape[1])):
        swap = uniform(stream) < 0.5
        for row in range(2):
            shift = swap * (b[row, index] - a[row, index])  # a branch here is mispredicted
            a[row, index] += shift
            b[row, index] -= shift

"""What the rivals share. Each starts from plans of the `init` slot, as `ga` does."""

from collections.abc import Callable

import numpy as np
from deap import base

from eoqdeap import limits
from eoqdeap.core.arrays import Floats
from eoqdeap.core.jit import light_kernel
from eoqdeap.operators.individual import as_scores
from eoqdeap.operators.marks import Code


def needs(*slots: str, most_genes: int = limits.GENES) -> Callable[[Code], Code]:
    """Says which slots a loop takes from its toolbox, so that setting another draws a warning."""

    def mark(loop: Code) -> Code:
        vars(loop).update(uses_slots=slots, most_genes=most_genes)
        return loop

    return mark


def founders(toolbox: base.Toolbox, count: int) -> tuple[Floats, Floats]:
    """New vectors, and their scores: with several objectives, a row for each."""
    vectors, scores = [], []
    for _ in range(count):
        individual = toolbox.individual()
        scores.append(toolbox.evaluate(individual))
        vectors.append(individual.genes.ravel())
    return np.array(vectors, float), as_scores(scores)


@light_kernel
def keep_better(kept: Floats, kept_scores: Floats, new: Floats, new_scores: Floats) -> None:
    """Row by row. A tie goes to the new one, which lets a search cross a plateau."""
    for row in range(len(kept)):
        if new_scores[row] <= kept_scores[row]:
            kept_scores[row] = new_scores[row]
            for place in range(kept.shape[1]):
                kept[row, place] = new[row, place]

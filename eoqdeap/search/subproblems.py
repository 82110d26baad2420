"""Zhang and Li (2007), MOEA/D: a multiobjective evolutionary algorithm based on decomposition."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import Field

from eoqdeap.core.pareto import Scale
from eoqdeap.core.schema import Count
from eoqdeap.operators.fronts.ranking import directions, distances_among, tchebycheff_holders
from eoqdeap.operators.loops.common import needs
from eoqdeap.operators.marks import needs_several_objectives
from eoqdeap.search.population import Population
from eoqdeap.search.stages import Stages
from eoqdeap.search.toolbox import Parts

LEAST_WEIGHT = 1e-3


@needs_several_objectives
@needs("init", "mate", "mutate", "improve", "penalty", "population", "crossover_rate")
def by_subproblems(
    *, parts: Parts, neighbours: Annotated[Count, Field(ge=2)] = 20, replacements: Count = 2
) -> Iterator[Population]:
    """Each plan minimises its own weighted Tchebycheff distance, and breeds with its `neighbours`.

    A generation's children are bred together. Each takes the place of up to `replacements` plans.
    """
    stages, rng, evaluator = Stages(parts), parts.rng, parts.evaluator
    weights = directions(len(evaluator.objectives), parts.breeding.population)
    size, near = (
        len(weights),
        distances_among(weights).argsort(axis=1, kind="stable")[:, :neighbours],
    )
    population = stages.founders(size)
    while True:
        yield population
        shuffled = np.ascontiguousarray(rng.permuted(near, axis=1))
        pairs = population.at(shuffled[:, :2].ravel(), cloned=True)
        stages.mate(pairs, 2 * np.flatnonzero(rng.random(size) < parts.breeding.crossover_rate))
        stages.mutate_and_score(children := pairs.at(2 * np.arange(size)))
        both, known = population + children, evaluator.front.points
        scaled = Scale.of(known if len(known) else both.scores)(both.scores)
        turns = rng.permutation(size)
        held = tchebycheff_holders(
            scaled, np.maximum(weights, LEAST_WEIGHT), shuffled, turns, replacements
        )
        population = both.at(held)

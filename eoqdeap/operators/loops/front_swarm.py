"""Coello Coello, Pulido and Lechuga (2004), Handling multiple objectives with particle swarms."""

from collections.abc import Iterator

import numpy as np
from deap import base

from eoqdeap.core.arrays import Floats, Places
from eoqdeap.core.pareto import Scale
from eoqdeap.core.schema import Count, Fraction, PopulationSize
from eoqdeap.operators.evaluator import Evaluator
from eoqdeap.operators.loops.common import founders, needs
from eoqdeap.operators.marks import needs_several_objectives


@needs_several_objectives
@needs("init", "penalty")
def front_swarm(
    *,
    toolbox: base.Toolbox,
    evaluator: Evaluator,
    rng: np.random.Generator,
    population: PopulationSize = 100,
    inertia: Fraction = 0.4,
    divisions: Count = 30,
    mutation: Fraction = 0.5,
) -> Iterator[Floats]:
    """A swarm led by the run's archive, and most often by plans from its emptiest parts.

    Each objective's range is cut into `divisions`. A higher `mutation` fades more slowly.
    """
    positions, best_scores = founders(toolbox, population)
    bests, velocities, (low, high) = positions.copy(), np.zeros_like(positions), evaluator.bounds
    while True:
        yield positions
        plans, points = evaluator.front
        leaders = bests[best_scores.sum(axis=1).argmin()]  # while no plan is feasible
        if len(points):
            leaders = plans.reshape(len(plans), -1)[_leaders(points, population, divisions, rng)]
        own, social = rng.random((2, *positions.shape))
        velocities = (
            inertia * velocities + own * (bests - positions) + social * (leaders - positions)
        )
        flown = positions + velocities
        positions = flown.clip(low, high)
        velocities[positions != flown] *= -1

        strength = (1 - evaluator.progress) ** (5 / mutation)
        particles = np.flatnonzero(rng.random(population) < strength)
        places = rng.integers(len(low), size=len(particles))
        here, reach = positions[particles, places], strength * (high - low)[places]
        ends = np.maximum(here - reach, low[places]), np.minimum(here + reach, high[places])
        positions[particles, places] = rng.uniform(*ends)

        scores = evaluator.score(positions)
        gains, loses = (scores < best_scores).any(axis=1), (scores > best_scores).any(axis=1)
        kept = np.where(gains == loses, rng.random(population) < 0.5, gains)
        bests[kept], best_scores[kept] = positions[kept], scores[kept]


def _leaders(points: Floats, count: int, divisions: int, rng: np.random.Generator) -> Places:
    """A cell of the grid by roulette, at 1 / its plans, and then any plan in it."""
    cells = (Scale.of(points)(points) * divisions).astype(int).clip(max=divisions - 1)
    _, homes, sizes = np.unique(cells, axis=0, return_inverse=True, return_counts=True)
    chances = 1.0 / sizes[homes.ravel()] ** 2
    return rng.choice(len(points), count, p=chances / chances.sum())

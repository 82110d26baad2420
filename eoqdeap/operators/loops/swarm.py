"""Bratton and Kennedy (2007), Defining a standard for particle swarm optimization."""

from collections.abc import Iterator

import numpy as np
from deap import base

from eoqdeap.core.arrays import Floats
from eoqdeap.core.chance import Stream, stream_of, uniform
from eoqdeap.core.jit import light_kernel
from eoqdeap.core.schema import Count, Fraction, PopulationSize, Positive
from eoqdeap.operators.evaluator import Evaluator
from eoqdeap.operators.loops.common import founders, keep_better, needs
from eoqdeap.operators.marks import needs_one_objective


@needs_one_objective
@needs("init", "penalty")
def particle_swarm(
    *,
    toolbox: base.Toolbox,
    evaluator: Evaluator,
    rng: np.random.Generator,
    population: PopulationSize = 50,
    constriction: Fraction = 0.72984,
    attraction: Positive = 2.05,
    neighbours: Count = 1,
) -> Iterator[Floats]:
    """A constricted swarm in a ring, where each particle sees `neighbours` on either side."""
    positions, best_scores = founders(toolbox, population)
    bests, bounds = positions.copy(), np.array(evaluator.bounds)
    velocities = (rng.uniform(bounds[0], bounds[1], positions.shape) - positions) / 2
    reach, stream = min(neighbours, population // 2), stream_of(rng)
    while True:
        yield positions
        _fly(
            positions,
            velocities,
            bests,
            best_scores,
            bounds,
            reach,
            constriction,
            attraction,
            stream,
        )
        keep_better(bests, best_scores, positions, evaluator.score(positions))


@light_kernel
def _fly(
    positions: Floats,
    velocities: Floats,
    bests: Floats,
    best_scores: Floats,
    bounds: Floats,
    reach: int,
    constriction: float,
    attraction: float,
    stream: Stream,
) -> None:
    for particle in range(len(positions)):
        leader = particle
        for offset in range(-reach, reach + 1):
            other = (particle + offset) % len(positions)
            leader = other if best_scores[other] < best_scores[leader] else leader
        for place in range(positions.shape[1]):
            here = positions[particle, place]
            pull = uniform(stream) * (bests[particle, place] - here)
            pull += uniform(stream) * (bests[leader, place] - here)
            velocity = constriction * (velocities[particle, place] + attraction * pull)
            # A particle stops at a wall, since the best value often lies on one.
            there = min(max(here + velocity, bounds[0, place]), bounds[1, place])
            positions[particle, place] = there
            velocities[particle, place] = velocity * (there == here + velocity)

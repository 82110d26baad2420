"""Operators for the `select` slot: (scores, k) -> the places of the k that are chosen."""

from typing import Annotated

import numpy as np
from pydantic import Field

from eoqdeap.core.arrays import Floats, Places
from eoqdeap.core.jit import light_kernel
from eoqdeap.core.schema import Count, Finite
from eoqdeap.operators.evaluator import Evaluator
from eoqdeap.operators.fronts.ranking import standing, strength_fitness
from eoqdeap.operators.marks import by_standing, needs_several_objectives, on_arrays


@on_arrays
def roulette(
    scores: Floats, k: int, *, rng: np.random.Generator, evaluator: Evaluator | None = None
) -> Places:
    """The article's roulette wheel: chances in proportion to 1 / penalised cost."""
    if scores.ndim > 1:
        scores = standing(scores)
    elif evaluator and evaluator.baseline:
        scores = scores - evaluator.baseline
    best = scores.item(scores.argmin())
    if -np.inf < best < 0:  # the same chances for the same gaps to the best
        scores, best = scores - 2 * best, -best
    # A score of zero, like a wheel of infinite ones, leaves all chances to the best.
    weights = best / scores if 0 < best < np.inf else (scores == best).astype(float)
    return _spin(weights, k, rng)


@on_arrays
def rank(
    scores: Floats,
    k: int,
    *,
    rng: np.random.Generator,
    pressure: Annotated[Finite, Field(ge=1, le=2)] = 1.8,
) -> Places:
    """Linear ranking: the best has `pressure` times the average chance."""
    weights = np.empty(len(scores))
    weights[standing(scores).argsort()] = np.linspace(pressure, 2 - pressure, len(weights))
    return _spin(weights, k, rng)


@by_standing
@on_arrays
def tournament(
    scores: Floats,
    k: int,
    *,
    rng: np.random.Generator,
    size: Annotated[Count, Field(le=1000)] = 3,
) -> Places:
    """The best of `size` individuals drawn at random, k times over."""
    entrants = rng.integers(len(scores), size=(k, size))
    winners: Places = entrants[np.arange(k), standing(scores)[entrants].argmin(axis=1)]
    return winners


@needs_several_objectives
@on_arrays
def strength_tournament(scores: Floats, k: int, *, rng: np.random.Generator) -> Places:
    """SPEA2's: the fitter of two, by the strength of the plans that beat it, and its crowding."""
    return tournament(strength_fitness(scores)[0], k, rng=rng, size=2)


def _spin(weights: Floats, k: int, rng: np.random.Generator) -> Places:
    places = np.zeros(k, np.intp)
    _stop_wheel(weights, rng.random(k), places)
    return places


@light_kernel
def _stop_wheel(wheel: Floats, tosses: Floats, places: Places) -> None:
    """Sums the weights in `wheel` up, and finds where each toss falls."""
    for place in range(1, len(wheel)):
        wheel[place] += wheel[place - 1]
    count = len(wheel)
    while count > 1:  # bisections side by side and without a branch, which is several times faster
        half, count = count // 2, count - count // 2
        for spin, toss in enumerate(tosses):
            places[spin] += half * (wheel[places[spin] + half - 1] <= toss * wheel[-1])

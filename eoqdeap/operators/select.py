"""Operators for the `select` slot: (scores, k) -> the places of the k that are chosen."""

from typing import Annotated

import numpy as np
from pydantic import Field

from eoqdeap.model.records import Floats
from eoqdeap.model.schema import Count, Finite
from eoqdeap.operators.arrays import Places, on_arrays


@on_arrays
def roulette(scores: Floats, k: int, *, rng: np.random.Generator) -> Places:
    """The article's roulette wheel: chances in proportion to 1 / penalised cost."""
    best = scores.min()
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
    weights[scores.argsort()] = np.linspace(pressure, 2 - pressure, len(weights))
    return _spin(weights, k, rng)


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
    winners: Places = entrants[np.arange(k), scores[entrants].argmin(axis=1)]
    return winners


def _spin(weights: Floats, k: int, rng: np.random.Generator) -> Places:
    wheel = weights.cumsum()
    stops: Floats = rng.random(k) * wheel[-1]
    return wheel[:-1].searchsorted(stops, side="right")

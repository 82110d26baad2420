"""Operators for the `select` slot: (individuals, k) -> individuals."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from eoqdeap.model.records import Floats
from eoqdeap.model.schema import Count, Finite
from eoqdeap.operators.individual import Individual


def roulette(
    individuals: Sequence[Individual], k: int, *, rng: np.random.Generator
) -> list[Individual]:
    """The article's roulette wheel: chances in proportion to 1 / penalised cost."""
    scores = _scores(individuals)
    best = scores.min()
    if -np.inf < best < 0:  # the same chances for the same gaps to the best
        scores, best = scores - 2 * best, -best
    # A score of zero, like a wheel of infinite ones, leaves all chances to the best.
    weights = best / scores if 0 < best < np.inf else (scores == best).astype(float)
    return _spin(individuals, weights, k, rng)


def rank(
    individuals: Sequence[Individual],
    k: int,
    *,
    rng: np.random.Generator,
    pressure: Annotated[Finite, Field(ge=1, le=2)] = 1.8,
) -> list[Individual]:
    """Linear ranking: the best has `pressure` times the average chance."""
    weights = np.empty(len(individuals))
    weights[_scores(individuals).argsort()] = np.linspace(pressure, 2 - pressure, len(weights))
    return _spin(individuals, weights, k, rng)


def tournament(
    individuals: Sequence[Individual],
    k: int,
    *,
    rng: np.random.Generator,
    size: Annotated[Count, Field(le=1000)] = 3,
) -> list[Individual]:
    """The best of `size` individuals drawn at random, k times over."""
    entrants = rng.integers(len(individuals), size=(k, size))
    winners = entrants[np.arange(k), _scores(individuals)[entrants].argmin(axis=1)]
    return [individuals[index] for index in winners.tolist()]


def _scores(individuals: Sequence[Individual]) -> Floats:
    return -np.array([individual.fitness.wvalues[0] for individual in individuals])


def _spin(
    individuals: Sequence[Individual], weights: Floats, k: int, rng: np.random.Generator
) -> list[Individual]:
    wheel = weights.cumsum()
    stops = wheel[:-1].searchsorted(rng.random(k) * wheel[-1], side="right")
    return [individuals[index] for index in stops.tolist()]

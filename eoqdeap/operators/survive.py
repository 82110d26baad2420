"""Operators for the `survive` slot: (scores, k) -> the places of the k that stay."""

from contextlib import suppress
from functools import cache

import numpy as np

from eoqdeap.core.arrays import Floats, Places
from eoqdeap.operators.fronts.ranking import directions, ranked, standing, strength_fitness
from eoqdeap.operators.fronts.thinning import least_crowded
from eoqdeap.operators.marks import by_standing, needs_several_objectives, on_arrays
from eoqdeap.operators.penalty import ABOVE_ANY_COST

_directions = cache(directions)


@by_standing
@on_arrays
def crowding(scores: Floats, k: int) -> Places:
    """NSGA-II's: front by front, and of the last front those with the most room around them."""
    return standing(scores).argsort(kind="stable")[:k]


@needs_several_objectives
@on_arrays
def reference_directions(scores: Floats, k: int, *, rng: np.random.Generator) -> Places:
    """NSGA-III's: front by front, and of the last front those in the emptiest directions."""
    fronts = ranked(scores).fronts
    order = fronts.argsort(kind="stable")
    rows = order[fronts[order] <= fronts[order[:k]].max(initial=0)]
    if len(rows) <= k or scores[rows].max() >= ABOVE_ANY_COST:
        return order[:k]
    lines = _directions(scores.shape[1], k)
    points = _normalised(scores[rows])
    along = points @ (lines / np.linalg.norm(lines, axis=1, keepdims=True)).T
    niches, offsets = along.argmax(axis=1), (points**2).sum(axis=1) - along.max(axis=1) ** 2
    sure = int((fronts[rows] < fronts[rows[-1]]).sum())
    counts = np.bincount(niches[:sure], minlength=len(lines))
    niches, offsets = niches[sure:], offsets[sure:]
    # An empty direction takes its nearest plan first. All further choices are random.
    nearest = np.full(len(lines), np.inf)
    np.minimum.at(nearest, niches, offsets)
    is_first = (counts[niches] == 0) & (offsets == nearest[niches])
    queue = np.lexsort((rng.random(len(niches)), ~is_first, niches))
    lined_up = niches[queue]
    turns = counts[lined_up] + np.arange(len(queue)) - lined_up.searchsorted(lined_up)
    chosen = queue[(turns + rng.random(len(lines))[lined_up]).argsort()[: k - sure]]
    return np.concatenate([rows[:sure], rows[sure:][chosen]])


def _normalised(points: Floats) -> Floats:
    """So that the plane through the extreme points meets each axis at 1, if there is one."""
    points = points - points.min(axis=0)
    points = points / np.maximum(points.max(axis=0), 1e-300)
    axes = np.maximum(np.eye(points.shape[1]), 1e-6)
    extremes = points[(points / axes[:, None]).max(axis=2).argmin(axis=1)]
    with suppress(np.linalg.LinAlgError):
        if ((slopes := np.linalg.solve(extremes, np.ones(len(axes)))) > 0).all():
            return points * slopes.clip(1, 1e6)  # type: ignore[no-any-return]
    return np.asarray(points)


@needs_several_objectives
@on_arrays
def strength(scores: Floats, k: int) -> Places:
    """SPEA2's: the plans that none beats, thinned out where they crowd; or else the fittest."""
    fitness, distances = strength_fitness(scores)
    if len(rows := np.flatnonzero(fitness < 1)) <= k:
        return fitness.argsort(kind="stable")[:k]
    return rows[least_crowded(scores[rows], distances[np.ix_(rows, rows)], k)]

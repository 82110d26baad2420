"""Operators for the `penalty` slot: (cost, loads) -> score."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

import numpy as np
from pydantic import Field

from eoqdeap.core.arrays import Floats
from eoqdeap.core.gaps import loaded
from eoqdeap.core.jit import also_in_kernels, light_kernel
from eoqdeap.core.schema import Number, Positive, Probability
from eoqdeap.limits import OBJECTIVES
from eoqdeap.operators.individual import Individual

ABOVE_ANY_COST = 1e100  # the limits on input keep every cost below this
_NO_BASELINES = np.zeros(OBJECTIVES)


@also_in_kernels
def ratio(cost: float, loads: Sequence[float]) -> float:
    """The article's penalty, corrected: the cost times each load that is above 1."""
    overload = 1.0
    for load in loads:
        if load > 1:
            overload *= load
    return cost * overload if cost >= 0 else loaded(cost, overload)


@also_in_kernels
def deb(cost: float, loads: Sequence[float]) -> float:
    """Deb's feasibility rules: feasible plans rank by cost, and ahead of the rest, by excess."""
    excess = _excess(loads)
    return ABOVE_ANY_COST * (1 + excess) if excess else cost


class Adaptive:
    """cost x (1 + weight x excess); the weight seeks a `target` share of feasible plans."""

    inherited = ("weight",)

    def __init__(
        self,
        weight: Positive = 0.1,
        target: Probability = 0.5,
        factor: Annotated[Number, Field(ge=1)] = 1.2,
    ) -> None:
        self.weight, self.target, self.factor = weight, target, factor

    def __call__(self, cost: float, loads: Sequence[float]) -> float:
        return loaded(cost, 1 + self.weight * _excess(loads))

    def update(self, population: Sequence[Individual]) -> None:
        feasible = sum(not _excess(individual.loads) for individual in population)
        change = self.factor if feasible < self.target * len(population) else 1 / self.factor
        self.weight = min(max(self.weight * change, 1e-9), 1e9)


@dataclass(frozen=True)
class _FromBaseline:
    penalty: Callable[..., float]
    baseline: float
    further: tuple[float, ...] = ()  # the baselines of the other objectives

    @cached_property
    def baselines(self) -> Floats:
        return np.array([self.baseline, *self.further], float)

    def __call__(self, cost: float, loads: Sequence[float]) -> float:
        size = cost - self.baseline
        return cost + (self.penalty(size, loads) - size)  # so a plan that fits scores its very cost


def from_baseline(
    penalty: Callable[..., float], baseline: float, *further: float
) -> Callable[..., float]:
    """The penalty, going by a cost's height above the baseline rather than above 0."""
    return _FromBaseline(penalty, baseline, further) if baseline or further else penalty


def penalise(penalty: Callable[..., float], figures: Floats, objectives: int = 1) -> Floats:
    """Any penalty's score for each row of a cost and its loads.

    With several objectives each is taken for a cost, and so each plan gets a row of scores.
    """
    baselines = _NO_BASELINES
    if isinstance(penalty, _FromBaseline):
        baselines, penalty = penalty.baselines, penalty.penalty
    scores = figures[:, :objectives].copy()
    if penalty is ratio or penalty is deb:
        _penalise(figures, penalty is ratio, baselines, scores)
    elif figures.shape[1] > objectives:
        each = [from_baseline(penalty, baseline) for baseline in baselines[:objectives].tolist()]
        for row, its in zip(scores, figures.tolist(), strict=True):
            loads = tuple(its[objectives:])
            row[:] = [one(value, loads) for one, value in zip(each, its, strict=False)]
    return scores if objectives > 1 else scores.ravel()


@light_kernel
def _penalise(figures: Floats, by_ratio: bool, baselines: Floats, scores: Floats) -> None:
    for place in range(len(figures)):
        loads = figures[place][scores.shape[1] :]
        for objective in range(scores.shape[1]):
            size = figures[place, objective] - baselines[objective]
            score = ratio(size, loads) if by_ratio else deb(size, loads)
            if baselines[objective]:
                score = figures[place, objective] + (score - size)
            scores[place, objective] = score


@also_in_kernels
def _excess(loads: Sequence[float]) -> float:
    excess = 0.0
    for load in loads:
        if load > 1:
            excess += load - 1
    return excess

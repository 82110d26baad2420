"""Operators for the `penalty` slot: (cost, loads) -> score."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import Field

from eoqdeap.model.jit import also_in_kernels
from eoqdeap.model.schema import Number, Positive, Probability
from eoqdeap.operators.individual import Individual

ABOVE_ANY_COST = 1e100  # the limits on input keep every cost below this


@also_in_kernels
def loaded(cost: float, load: float) -> float:
    """A cost made worse by the share `load` - 1 of its size, also if it is below 0."""
    return cost * (load if cost >= 0 else 2 - load)


def ratio(cost: float, loads: Sequence[float]) -> float:
    """The article's penalty, corrected: the cost times each load that is above 1."""
    overload = 1.0
    for load in loads:
        if load > 1:
            overload *= load
    return cost * overload if cost >= 0 else loaded(cost, overload)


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


def _excess(loads: Sequence[float]) -> float:
    return sum(load - 1 for load in loads if load > 1)

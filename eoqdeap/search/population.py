"""A generation on one array."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eoqdeap.core.arrays import Floats, Places, Plans
from eoqdeap.core.decisions import Layout
from eoqdeap.operators.individual import (
    Individual,
    clone,
    layout_of,
    objectives_of,
    set_objectives,
    set_scores,
)


class Population:
    """Has no individuals until a plug-in or a callback asks for them.

    From then on they stand in for the arrays, down the generations, since they may carry more.
    """

    def __init__(self, layout: Layout, plans: Plans, figures: Floats, scores: Floats) -> None:
        """`figures` has a row for each plan: its objectives and its loads."""
        self._layout = layout
        self._arrays: tuple[NDArray[Any], ...] = plans, figures, scores
        self._members: list[Individual] | None = None

    @classmethod
    def of(cls, individuals: list[Individual]) -> "Population":
        population = cls.__new__(cls)
        population._members = individuals
        return population

    @classmethod
    def packed(cls, individuals: list[Individual]) -> "Population":
        """Of scored individuals that carry nothing else."""
        return cls(
            layout_of(individuals[0]),
            np.array([one.genes for one in individuals]),
            np.array([objectives_of(one) + one.loads for one in individuals]),
            scores_of(individuals),
        )

    def __add__(self, other: "Population") -> "Population":
        if self._members is None and other._members is None:
            pairs = zip(self._arrays, other._arrays, strict=True)
            return Population(self._layout, *map(np.concatenate, pairs))
        return Population.of(self.individuals + other.individuals)

    @property
    def has_individuals(self) -> bool:
        return self._members is not None

    @property
    def individuals(self) -> list[Individual]:
        if self._members is None:
            plans, figures, scores = self._arrays
            self._members = [Individual.of(genes.copy(), self._layout) for genes in plans]
            self.set_scores(slice(None), figures, scores)
        return self._members

    @property
    def scores(self) -> Floats:
        return self._arrays[2] if self._members is None else scores_of(self._members)

    def at(self, places: Places, *, cloned: bool = False) -> "Population":
        if self._members is None:
            return Population(self._layout, *[array.take(places, axis=0) for array in self._arrays])
        chosen = [self._members[place] for place in places.tolist()]
        return Population.of(list(map(clone, chosen)) if cloned else chosen)

    @contextmanager
    def plans(self) -> Iterator[Plans]:
        """All the genes, to be changed in place."""
        if self._members is None:
            yield self._arrays[0]
            return
        yield (plans := np.array([member.genes for member in self._members]))
        # No views: an individual that someone keeps would keep its whole generation alive.
        for member, genes in zip(self._members, plans, strict=True):
            member.genes = genes.copy()

    def set_scores(self, part: slice, figures: Floats, scores: Floats) -> None:
        if self._members is None:
            self._arrays[1][part], self._arrays[2][part] = figures, scores
            return
        set_figures(members := self._members[part], figures)
        for member, score in zip(members, as_rows(scores), strict=True):
            set_scores(member, score)


def set_figures(individuals: list[Individual], figures: Floats) -> None:
    count = layout_of(individuals[0]).objectives if individuals else 1
    costs, columns = figures[:, 0].tolist(), figures.T[count:].tolist()
    all_loads = zip(*columns, strict=True) if columns else [()] * len(costs)
    for individual, cost, loads in zip(individuals, costs, all_loads, strict=True):
        individual.cost, individual.loads = cost, loads
    for individual, row in zip(individuals, figures if count > 1 else (), strict=False):
        set_objectives(individual, row[:count].tolist())


def as_rows(scores: Floats) -> Iterable[tuple[float, ...]]:
    """Each plan's scores, as DEAP takes a fitness."""
    return zip(*np.atleast_2d(scores.T).tolist(), strict=True)


def scores_of(individuals: list[Individual]) -> Floats:
    if individuals and layout_of(individuals[0]).objectives > 1:
        return -np.array([individual.fitness.wvalues for individual in individuals])
    return -np.array([individual.fitness.wvalues[0] for individual in individuals])

"""Adapts array operators to DEAP's one-individual calls."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from eoqdeap.operators.individual import Individual
from eoqdeap.search.population import scores_of

_FIRST = np.zeros(1, np.intp)


@dataclass
class PerIndividual:
    """Has a method for each slot, with DEAP's signature."""

    function: Callable[..., Any]

    def select(self, individuals: list[Individual], k: int, **parameters: Any) -> list[Individual]:
        places = self.function(scores_of(individuals), k, **parameters)
        return [individuals[place] for place in places.tolist()]

    def mate(self, a: Individual, b: Individual, **parameters: Any) -> tuple[Individual, ...]:
        self.function(a.genes[None], b.genes[None], _FIRST, **parameters)
        return a, b

    def mutate(self, individual: Individual, **parameters: Any) -> tuple[Individual]:
        self.function(individual.genes[None], **parameters)
        return (individual,)

    improve, survive = mutate, select

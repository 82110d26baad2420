"""What stands between a plug-in and the loop: it checks returns, and clamps columns."""

import math
import numbers
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from eoqdeap.core.decisions import as_gene
from eoqdeap.errors import OperatorError
from eoqdeap.operators.evaluator import Evaluator
from eoqdeap.operators.individual import Individual, layout_of, set_layout
from eoqdeap.search.slots import SLOTS
from eoqdeap.text import count, quote


@dataclass
class Guard:
    """Has a method for each slot, which calls the plug-in."""

    function: Callable[..., Any]
    slot: str
    label: str
    evaluator: Evaluator

    def init(self) -> Individual:
        columns, model = self.function(), self.evaluator.model
        try:
            is_complete = isinstance(columns, Individual) and columns.genes.ndim == len(model.shape)
            genes = columns.genes.copy() if is_complete else model.genes(columns)
        except TypeError as expected:
            raise self._wrong(f"returned {quote(columns)}", str(expected)) from None
        return self._sound(Individual.of(genes, model.layout))

    def select(self, individuals: list[Individual], k: int) -> list[Individual]:
        returned = self.function(list(individuals), k)
        chosen = list(returned) if isinstance(returned, Iterable) else []
        if len(chosen) != k or not all(isinstance(one, Individual) for one in chosen):
            found = count(len(chosen), type(chosen[0]).__name__) if chosen else quote(returned)
            raise self._wrong(f"returned {found}", f"k = {k} of the individuals")
        return chosen

    def mate(self, a: Individual, b: Individual) -> tuple[Individual, ...]:
        match returned := self.function(a, b):
            case [Individual() as first, Individual() as second]:
                if np.shares_memory(self._sound(first).genes, self._sound(second).genes):
                    found = "returned children that share their genes"
                    raise self._wrong(found, "two separate ones")
                return first, second
        raise self._wrong(f"returned {quote(returned)}", SLOTS[self.slot].returns)

    def mutate(self, individual: Individual) -> tuple[Individual, ...]:
        match returned := self.function(individual):
            case [mutant] if isinstance(mutant, Individual):
                return (self._sound(mutant),)
        raise self._wrong(f"returned {quote(returned)}", SLOTS[self.slot].returns)

    improve, survive = mutate, select

    def penalty(self, cost: float, loads: tuple[float, ...]) -> float:
        score = self.function(cost, loads)
        if not isinstance(score, numbers.Real) or math.isnan(score):
            raise self._wrong(f"returned {quote(score)}", "one number")
        return float(score)

    def _sound(self, individual: Individual) -> Individual:
        genes, model = np.asarray(individual.genes), self.evaluator.model
        if genes.shape != model.shape:
            parts = "a column for each product" + ", and the shared decisions" * bool(
                model.layout.shared
            )
            raise self._wrong(f"left genes of shape {genes.shape}", f"{model.shape}: {parts}")
        whole = model.dtype is np.int64
        if (
            genes.dtype != model.dtype
            or not genes.flags.carray
            or not (whole or (genes == genes).all())
        ):
            try:
                values = [as_gene(number, whole=whole) for number in genes.ravel().tolist()]
            except TypeError:
                raise self._wrong(
                    "left genes that are not numbers", "whole " * whole + "numbers"
                ) from None
            genes = np.array(values, model.dtype).reshape(model.shape)
        if layout_of(individual).objectives != model.layout.objectives:
            set_layout(individual, model.layout)  # `Individual(columns)` made it
        individual.genes = genes
        self.evaluator.clamp(individual)
        return individual

    def _wrong(self, found: str, expected: str) -> OperatorError:
        return OperatorError(f"{self.slot}: {self.label} {found}; expected {expected}")

"""Our operators in loops that are not ours, which may pickle them or stop and resume.

DEAP's checkpoint holds a population and the state of `random`, and a parallel `map` sends copies of
an operator. Neither keeps our generator. So each individual carries a key of its own, from which
the generator starts whenever an operator works on it.
"""

import copy
import os
from collections.abc import Sequence
from typing import Any

import cloudpickle

from eoqdeap.operators.individual import Individual, Memory
from eoqdeap.search.restarting import restarter
from eoqdeap.search.toolbox import Parts


class IndividualSeeding:
    """Has the toolbox's functions as plain methods, which is what `toolbox.decorate` expects."""

    def __init__(self, parts: Parts, seed: int) -> None:
        self._parts, self._salt, self._process = parts, seed, os.getpid()
        self._restart = restarter(parts.rng.bit_generator)
        self._inherited = [
            (instance, name)
            for instance in parts.instances
            for name in getattr(instance, "inherited", ())
        ]

    def individual(self) -> Individual:
        """A new individual."""
        if self._process != os.getpid():  # forked, with the same generator as its siblings
            self._process = os.getpid()
            self._restart(0, hash((self._draw(), 1)), hash((self._process, 2)))
        individual = self._parts.individual()
        individual._key, individual._memory = self._draw(), self._memory()
        return individual

    def select(self, individuals: Sequence[Individual], k: int, **parameters: Any) -> Any:
        """Choose k of the individuals."""
        if len(individuals):
            self._enter(individuals[0])
        return self._parts.select(individuals, k, **parameters)

    def survive(self, individuals: Sequence[Individual], k: int, **parameters: Any) -> Any:
        """Keep k of the individuals."""
        assert self._parts.survive
        if len(individuals):
            self._enter(individuals[0])
        return self._parts.survive(individuals, k, **parameters)

    def mate(self, a: Individual, b: Individual, **parameters: Any) -> Any:
        """Cross two individuals, in place."""
        self._enter(a)
        mate = self._parts.mate
        children = mate(a, b, **parameters) if parameters else mate(a, b)  # which is faster
        if self._inherited or not (children[0]._key and children[1]._key):
            self._leave(children)
        return children

    def mutate(self, individual: Individual, **parameters: Any) -> Any:
        """Mutate and then improve an individual, in place."""
        self._enter(individual)
        mutate = self._parts.mutate
        mutants = mutate(individual, **parameters) if parameters else mutate(individual)
        if self._inherited or not mutants[0]._key:
            self._leave(mutants)
        return mutants

    def update(self, population: Sequence[Individual]) -> None:
        """Let the operators adapt; call it after each generation."""
        if not self._parts.updates:
            return
        for individual in population:
            # From another process only the fitness comes back, and `cost` is still the parent's.
            if self._parts.evaluator.appraise(individual)[0] != individual.cost:
                self._parts.evaluator.rate(individual)
        self._parts.update(population)
        memory = self._memory()
        for individual in population:
            individual._memory = memory

    def _enter(self, individual: Individual) -> None:
        """Start the generator and the operators from the individual, whose key moves on."""
        individual._key = key = hash((individual._key or self._draw(), self._salt, 0))
        self._restart(0, key, key)
        for instance, name in self._inherited:
            kept = individual._memory.get((type(instance).__name__, name), getattr(instance, name))
            setattr(instance, name, copy.copy(kept))

    def _leave(self, results: Sequence[Individual]) -> None:
        for result in results:
            result._key, result._memory = result._key or self._draw(), self._memory()

    def _memory(self) -> Memory:
        return {
            (type(instance).__name__, name): copy.copy(getattr(instance, name))
            for instance, name in self._inherited
        }

    def _draw(self) -> int:
        return int(self._parts.rng.bit_generator.random_raw())

    def __getstate__(self) -> tuple[bytes, int]:
        # Plug-ins from files need cloudpickle; and no two copies may draw the same numbers.
        return cloudpickle.dumps(vars(self) | {"_restart": None}), self._draw()

    def __setstate__(self, state: tuple[bytes, int]) -> None:
        vars(self).update(cloudpickle.loads(state[0]), _salt=state[1], _process=os.getpid())
        self._restart = restarter(self._parts.rng.bit_generator)
        self._restart(0, hash((self._salt, 1)), hash((self._salt, 2)))

"""The one generational loop, which every metaheuristic runs."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from operator import attrgetter
from typing import Any

from deap import base

from eoqdeap.operators.individual import Fitness, Individual
from eoqdeap.search.algorithm import Breeding


@dataclass
class Census:
    """The individuals that a loop has scored so far."""

    founders: int = 0
    children: int = 0


def generations(
    toolbox: base.Toolbox, breeding: Breeding, census: Census
) -> Iterator[list[Individual]]:
    """Yield the first population and then each generation, until the evaluator ends the run."""
    population = []
    for _ in range(breeding.population):
        individual = toolbox.individual()
        individual.fitness.values = toolbox.evaluate(individual)
        population.append(individual)
        census.founders += 1
    yield population

    # `register` wraps each function in a partial, which would cost a tenth of a run.
    clone, mate, mutate, evaluate = (
        _unwrapped(getattr(toolbox, name)) for name in ("clone", "mate", "mutate", "evaluate")
    )
    while True:
        ranked = sorted(population, key=attrgetter("fitness.wvalues"), reverse=True)
        elite = ranked[: breeding.elite]
        parents = toolbox.select(population, breeding.population - len(elite))
        offspring = [clone(parent) for parent in parents]

        mating = toolbox.rng.random(len(offspring) // 2) < breeding.crossover_rate
        for i in (2 * mating.nonzero()[0]).tolist():
            offspring[i], offspring[i + 1] = mate(offspring[i], offspring[i + 1])

        population = elite
        for child in offspring:
            (child,) = mutate(child)
            if type(child.fitness) is Fitness:  # what its setter does, without the call
                child.fitness.wvalues = (-evaluate(child)[0],)
            else:
                child.fitness.values = evaluate(child)
            population.append(child)
            census.children += 1
        toolbox.update(population)
        yield population


def _unwrapped(function: partial[Any]) -> Callable[..., Any]:
    return function if function.args or function.keywords else function.func

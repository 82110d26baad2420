"""The one generational loop, which every metaheuristic runs."""

from collections.abc import Callable, Iterator
from operator import attrgetter

from deap import base

from eoqdeap.operators.individual import Individual
from eoqdeap.search.algorithm import Breeding


def generations(
    toolbox: base.Toolbox, breeding: Breeding, spent: Callable[[], bool]
) -> Iterator[list[Individual]]:
    """Yield the first population and then each generation, until the effort is `spent`."""
    population = []
    for _ in range(breeding.population):
        individual = toolbox.individual()
        individual.fitness.values = toolbox.evaluate(individual)
        population.append(individual)
        if spent():
            return
    yield population

    while True:
        elite = sorted(population, key=attrgetter("fitness.wvalues"), reverse=True)[
            : breeding.elite
        ]
        parents = toolbox.select(population, breeding.population - len(elite))
        offspring = list(map(toolbox.clone, parents))

        mating = toolbox.rng.random(len(offspring) // 2) < breeding.crossover_rate
        for first in (2 * mating.nonzero()[0]).tolist():
            offspring[first : first + 2] = toolbox.mate(offspring[first], offspring[first + 1])

        population = elite
        for child in offspring:
            (child,) = toolbox.mutate(child)
            child.fitness.values = toolbox.evaluate(child)
            population.append(child)
            if spent():
                return
        toolbox.update(population)
        yield population

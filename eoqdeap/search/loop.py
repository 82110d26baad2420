"""The default of the `loop` slot."""

from collections.abc import Iterator

from eoqdeap.search.population import Population
from eoqdeap.search.stages import Stages
from eoqdeap.search.toolbox import Parts


def generational(*, parts: Parts) -> Iterator[Population]:
    """The article's loop: keep an elite, and breed the rest of each generation."""
    stages, breeding = Stages(parts), parts.breeding
    elites, others = breeding.elite, breeding.population - breeding.elite
    population = stages.founders(breeding.population)
    while True:
        yield population
        elite = population.scores.argsort(kind="stable")[:elites]
        children = stages.select(population, others)
        mating = parts.rng.random(others // 2) < breeding.crossover_rate
        stages.mate(children, 2 * mating.nonzero()[0])
        stages.mutate_and_score(children)
        population = population.at(elite) + children

"""The default of the `loop` slot."""

from collections.abc import Iterator

from eoqdeap.operators.fronts.ranking import standing
from eoqdeap.search.population import Population
from eoqdeap.search.stages import Stages
from eoqdeap.search.toolbox import Parts


def generational(*, parts: Parts) -> Iterator[Population]:
    """The article's loop: keep an elite, and breed the rest of each generation.

    With an operator to `survive`, it breeds a whole generation, and chooses among both.
    """
    stages, breeding = Stages(parts), parts.breeding
    elites = 0 if parts.survive else breeding.elite
    others = breeding.population - elites
    population = stages.founders(breeding.population)
    while True:
        yield population
        elite = None if parts.survive else standing(population.scores).argsort(kind="stable")
        children = stages.select(population, others)
        mating = parts.rng.random(others // 2) < breeding.crossover_rate
        stages.mate(children, 2 * mating.nonzero()[0])
        stages.mutate_and_score(children)
        if elite is None:
            population = stages.survivors(population + children, breeding.population)
        else:
            population = population.at(elite[:elites]) + children

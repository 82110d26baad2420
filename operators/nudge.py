"""An example mutation, in plain Python."""

from numpy.random import Generator

from eoqdeap import Individual, Problem


def nudge(
    individual: Individual, *, problem: Problem, rng: Generator, rate: float = 0.1, packs: int = 10
) -> tuple[Individual]:
    """With probability `rate`, move an order by up to `packs` packs, up or down."""
    for index, (order, backorder) in enumerate(individual):
        if rng.random() < rate:
            allowed = problem.orders(index)
            order += allowed.step * int(rng.integers(-packs, packs + 1))
            order = min(max(order, allowed[0]), allowed[-1])
            individual[index] = order, min(backorder, problem.products[index].max_backorder(order))
    return (individual,)

"""An example local search, which calls the compiled one-product cost."""

from numpy.random import Generator

from eoqdeap import Evaluator, Individual, Problem


def hill_climb(
    individual: Individual,
    *,
    problem: Problem,
    rng: Generator,
    evaluator: Evaluator,
    tries: int = 5,
    space_price: float = 4.0,
) -> tuple[Individual]:
    """Try random orders for random products; keep those that are cheaper, counting their space."""

    def value(index: int, column: tuple[int, int]) -> float:
        cost, space, _ = evaluator.column(index, *column)
        return cost + space_price * space

    for index in rng.integers(len(individual), size=tries).tolist():
        allowed = problem.orders(index)
        order = allowed[rng.integers(len(allowed))]
        column = order, evaluator.best_backorder(index, order, space_price)
        if value(index, column) < value(index, individual[index]):
            individual[index] = column
    return (individual,)

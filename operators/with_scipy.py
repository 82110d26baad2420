"""SciPy's optimisers as loops. They yield nothing, so stop them by evaluations or seconds."""

from numpy.random import Generator
from scipy import optimize

from eoqdeap import Evaluator


def differential_evolution(*, evaluator: Evaluator, rng: Generator, popsize: int = 15) -> None:
    """SciPy's differential evolution, with `popsize` members for each variable."""
    while True:  # it starts again if it ends before the effort does
        optimize.differential_evolution(
            lambda columns: evaluator.score(columns.T), optimize.Bounds(*evaluator.bounds),
            popsize=popsize, tol=0, polish=False, vectorized=True, updating="deferred", rng=rng,
        )  # fmt: skip


def dual_annealing(*, evaluator: Evaluator, rng: Generator) -> None:
    """SciPy's dual annealing, without its local search: whole numbers have no gradient."""
    bounds = optimize.Bounds(*evaluator.bounds)
    while True:
        optimize.dual_annealing(evaluator.score, bounds, no_local_search=True, rng=rng)

"""pymoo's algorithms as loops; any other differs in one line. Needs `pip install pymoo`."""

from collections.abc import Iterator
from typing import Any

from numpy.random import Generator
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination

from eoqdeap import Evaluator


def genetic_algorithm(
    *, evaluator: Evaluator, rng: Generator, population: int = 100
) -> Iterator[Any]:
    """pymoo's GA, with its default operators."""
    yield from _populations(GA(pop_size=population), evaluator, rng)


def nsga2(*, evaluator: Evaluator, rng: Generator, population: int = 100) -> Iterator[Any]:
    """pymoo's NSGA-II, for several objectives."""
    yield from _populations(NSGA2(pop_size=population), evaluator, rng)


def _populations(algorithm: Any, evaluator: Evaluator, rng: Generator) -> Iterator[Any]:
    class Vectors(Problem):  # type: ignore[misc]
        def _evaluate(self, x: Any, out: dict[str, Any], **options: Any) -> None:
            out["F"] = evaluator.score(x)

    low, high = evaluator.bounds
    task = Vectors(n_var=len(low), n_obj=len(evaluator.objectives), xl=low, xu=high)
    algorithm.setup(task, termination=NoTermination(), seed=int(rng.integers(2**31)))
    while algorithm.has_next():
        algorithm.next()
        yield algorithm.pop.get("X")

"""DEAP's own operators and loops in our slots: which of them fit, and what they need."""

import math
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import cycle, islice
from typing import Any

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.errors import InputError, OperatorError, was_interrupt
from eoqdeap.failures import summarise
from eoqdeap.operators.evaluator import Evaluator
from eoqdeap.operators.fronts.ranking import ranked
from eoqdeap.operators.individual import Individual
from eoqdeap.search.population import scores_of
from eoqdeap.whole.columns import is_whole

NEED_TWO_PRODUCTS = {"cxOnePoint", "cxTwoPoint"}
SWAP_COLUMNS = {"cxUniform", *NEED_TWO_PRODUCTS}
NUMERIC = {
    "cxBlend", "cxSimulatedBinary", "cxSimulatedBinaryBounded",
    "mutGaussian", "mutPolynomialBounded", "mutUniformInt",
}  # fmt: skip
NEED_DIRECTIONS, NEEDS_CROWDING = {"selNSGA3", "selNSGA3WithMemory"}, "selTournamentDCD"
REFUSED = {
    **dict.fromkeys(
        ("selRoulette", "selStochasticUniversalSampling"),
        "favours the worst plans when minimising; use 'roulette'",
    ),
    "eaGenerateUpdate": "needs a strategy; use the preset cma-es, or write a loop of your own",
}
GRID = 2**40
VARIATIONS = ("deap.tools.mutation", "deap.tools.crossover")


def check_deap_part(name: str, module: str) -> None:
    if name in REFUSED:
        raise InputError(f"DEAP's {name} {REFUSED[name]}")
    if module in VARIATIONS and name not in SWAP_COLUMNS | NUMERIC:
        fitting = sorted(other for other in SWAP_COLUMNS | NUMERIC if other[:2] == name[:2])
        raise InputError(
            f"DEAP's {name} does not fit a plan, whose genes are amounts with bounds; "
            f"use one of {', '.join(fitting)}"
        )


def needs_grid(name: str, parameters: Mapping[str, Any], evaluator: Evaluator) -> bool:
    """Whether it draws whole numbers for a model whose values are not just those."""
    if name != "mutUniformInt" or parameters.keys() & {"low", "up"}:
        return False
    return not all(is_whole(its) and not its.values for its in evaluator.decisions.values())


def vector_bounds(name: str, evaluator: Evaluator, *, on_grid: bool) -> dict[str, Any]:
    """A numeric operator's `low` and `up`."""
    low, high = evaluator.bounds
    if name == "mutUniformInt":  # a half rounds up
        low, high = np.ceil(low).astype(int), np.ceil(high).astype(int) - 1
    return {"low": 0, "up": GRID} if on_grid else {"low": low.tolist(), "up": high.tolist()}


@dataclass
class OnGrid:
    """Lets an operator that draws whole numbers draw the points of a fine grid over each range."""

    function: Callable[..., Any]
    evaluator: Evaluator

    def __call__(self, vector: list[float]) -> tuple[Floats]:
        (drawn,), (low, high) = np.array(self.function([-1] * len(vector))), self.evaluator.bounds
        return (np.where(drawn < 0, vector, low + drawn / GRID * (high - low)),)


@dataclass
class OnVectors:
    """Shows a numeric operator the vectors of its individuals, and takes the nearest plans."""

    function: Callable[..., Any]
    evaluator: Evaluator

    def __call__(self, *individuals: Individual) -> tuple[Individual, ...]:
        vectors = self.function(*(one.genes.ravel().tolist() for one in individuals))
        for individual, vector in zip(individuals, vectors, strict=True):
            individual.genes = self.evaluator.nearest(vector).genes
        return individuals


def with_crowding(
    function: Callable[..., Any], individuals: list[Individual], k: int
) -> list[Individual]:
    """`selTournamentDCD` reads crowding distances, and takes its entrants in fours."""
    for one, distance in zip(individuals, ranked(scores_of(individuals)).distances, strict=True):
        one.fitness.crowding_dist = float(distance)
    wanted = 4 * math.ceil(max(k, len(individuals)) / 4)
    return list(function(list(islice(cycle(individuals), wanted)), wanted))[:k]


def calling_deap(function: Callable[..., Any], slot: str, label: str, *arguments: Any) -> Any:
    """DEAP's own code raises only where it was not made for our individuals or parameters."""
    try:
        return function(*arguments)
    except Exception as error:
        # A loop calls back, and what an operator raises there is no fault of DEAP's.
        _, *frames = (frame for frame, _ in traceback.walk_tb(error.__traceback__))
        modules = (str(frame.f_globals.get("__name__")) for frame in frames)
        called_back = slot == "loop" and any(name.startswith("eoqdeap") for name in modules)
        if was_interrupt(error) or called_back:
            raise
        raise OperatorError(f"{slot}: DEAP's {label} does not fit: {summarise(error)}") from None

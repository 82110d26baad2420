"""One question about a model with several objectives, as a problem with a single one."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.core.objectives import Objective
from eoqdeap.core.schema import Frozen
from eoqdeap.model.problem import Problem
from eoqdeap.whole.model import WholeModel

NO_CEILING = 1e14  # in the built-in model, where an objective is a limit, and so needs an amount


class Aim(NamedTuple):
    """Minimise a weighted sum of the objectives, with each at most its ceiling.

    All objectives count as they are minimised.
    """

    weights: Floats
    ceilings: Floats
    start: Any = None  # the columns of a plan that keeps the ceilings
    size: float = 0.0  # the gap is a share of at least this
    prices: Floats | None = None  # of a like question, to start from

    @classmethod
    def at(cls, objective: int, among: int) -> "Aim":
        return cls(np.eye(among)[objective], np.full(among, math.inf))


class Weighing(NamedTuple):
    """The aim's sum in a built-in problem: weights on the cost and on the first limits' uses."""

    of_cost: float
    of_uses: Floats
    constant: float


def aimed_model(model: WholeModel, aim: Aim) -> WholeModel:
    """The objectives become its last definitions, and so must all still have values."""
    names = [f"_objective_{place}" for place in range(len(aim.weights))]
    signed = [f"{its.sign} * {name}" for its, name in zip(model.objectives, names, strict=True)]
    terms = (f"{w!r} * {its}" for w, its in zip(aim.weights.tolist(), signed, strict=True) if w)
    ceilings = {
        names[place]: f"{scale!r} * {signed[place]} <= {scale * ceiling!r}"
        for place, ceiling, scale in _ceilings(aim)
        if ceiling < math.inf
    }
    texts = {name: its.text for name, its in zip(names, model.objectives, strict=True)}
    sections = {
        "define": model.define | texts,
        "minimize": {"aim": " + ".join(terms)},
        "maximize": {},
        "limits": model.limits | ceilings,
    }
    return model.model_copy(update={key: Frozen(its) for key, its in sections.items()})


def aimed_problem(problem: Problem, aim: Aim) -> tuple[Problem, Weighing]:
    """Each further objective that matters becomes a limit. The cost takes no ceiling."""
    objectives, measures = problem.objectives, problem.measures
    kept = [its for its in _ceilings(aim) if its[0] and (aim.weights[its[0]] or its[1] < math.inf)]
    ceilings = {f"_{place}": _as_limit(objectives[place], *its) for place, *its in kept}
    sections = {"minimize": {}, "maximize": {}, "limits": problem.limits | ceilings}
    aimed = problem.model_copy(update={key: Frozen(its) for key, its in sections.items()})
    limits = aimed.all_limits
    of_uses, constant = np.zeros(len(limits)), 0.0
    for column, (place, _, scale) in enumerate(kept, len(limits) - len(kept)):
        of_uses[column] = aim.weights[place] / scale
        constant += aim.weights[place] * (
            measures[place - 1].constant - limits[column].shift / scale
        )
    return aimed, Weighing(aim.weights.item(0), of_uses, float(constant))


def _as_limit(objective: Objective, ceiling: float, scale: float) -> str:
    return (
        f"{objective.sign * scale!r} * ({objective.text}) <= {min(scale * ceiling, NO_CEILING)!r}"
    )


def _ceilings(aim: Aim) -> Iterator[tuple[int, float, float]]:
    """With a factor for both sides: any limit may be passed by 1e-9, however small it is."""
    for place, ceiling in enumerate(aim.ceilings.tolist()):
        yield place, ceiling, 1 / min(max(abs(ceiling), 1e-12), 1.0) if ceiling else 1.0

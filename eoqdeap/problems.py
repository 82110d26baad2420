"""The kinds of problem, and the one place that tells them apart for a search."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.errors import InputError
from eoqdeap.model.plan import Plan
from eoqdeap.model.problem import Problem
from eoqdeap.whole.model import WholeModel
from eoqdeap.whole.plan import WholePlan

if TYPE_CHECKING:
    from eoqdeap.core.model import Model

AnyProblem: TypeAlias = Problem | WholeModel
AnyPlan: TypeAlias = Plan | WholePlan


def is_built_in(problem: AnyProblem) -> bool:
    return isinstance(problem, Problem)


def function_of(problem: AnyProblem) -> Callable[..., Any] | None:
    return None if isinstance(problem, Problem) else problem.function


def can_be_proven(problem: AnyProblem) -> bool:
    """Nothing is known of a function but the values that it has returned."""
    return function_of(problem) is None


def price(problem: AnyProblem, columns: Any) -> AnyPlan:
    return Plan.price(problem, columns) if isinstance(problem, Problem) else problem.price(columns)


def has_front(problem: AnyProblem) -> bool:
    return len(problem.objectives) > 1


def check_room_for_ends(points: int, problem: AnyProblem) -> None:
    if points < (count := len(problem.objectives)):
        raise InputError(f"points: expected at least {count}, one for the best in each objective")


def minimised(plan: AnyPlan) -> Floats:
    """Its objectives, with the signs of those that are maximised turned."""
    return np.array([its.sign * plan.objectives[its.name] for its in plan.problem.objectives])


def model_of(problem: AnyProblem) -> "Model":
    # These import Numba, for which a planner's small proof does not wait.
    if isinstance(problem, Problem):
        from eoqdeap.model.search.adapter import BuiltInModel
        from eoqdeap.model.search.suppliers import SupplierModel

        return (SupplierModel if problem.choices else BuiltInModel)(problem)
    from eoqdeap.whole.search.adapter import WrittenModel

    return WrittenModel(problem)


def lack_of_value(problem: AnyProblem) -> str:
    """A plan that is not allowed since a formula has no value there, if a quick look finds one.

    The built-in model refuses such formulas, and a function is not called for this.
    """
    if isinstance(problem, Problem) or problem.function:
        return ""
    from eoqdeap.whole.survey import survey

    return survey(problem)

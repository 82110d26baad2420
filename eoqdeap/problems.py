"""The kinds of problem, and the one place that tells them apart for a search."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias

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


def model_of(problem: AnyProblem) -> "Model":
    # These import Numba, for which a planner's small proof does not wait.
    if isinstance(problem, Problem):
        from eoqdeap.model.search.adapter import BuiltInModel

        return BuiltInModel(problem)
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

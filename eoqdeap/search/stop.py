"""When a run ends."""

import math
from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from eoqdeap.core.gaps import cost_at_gap
from eoqdeap.core.schema import Finite, Positive, Schema, Whole
from eoqdeap.errors import InputError
from eoqdeap.exact.solver import DEFAULT_SECONDS, Proof, prove
from eoqdeap.problems import AnyProblem, can_be_proven, has_front

if TYPE_CHECKING:
    from eoqdeap.exact.fronts.solver import FrontProof
    from eoqdeap.operators.evaluator import Evaluator

DEFAULT_GENERATIONS = 200


class Stop(Schema):
    """The first of these that is reached ends a run. With no limit on effort, 200 generations."""

    generations: Whole | None = None
    evaluations: Positive | None = None
    seconds: Positive | None = None
    gap: Annotated[Finite, Field(ge=0, lt=1)] | None = None

    @property
    def limits_effort(self) -> bool:
        return (self.generations, self.evaluations, self.seconds) != (None, None, None)

    def settled(self) -> "Stop":
        default = {} if self.limits_effort else {"generations": DEFAULT_GENERATIONS}
        return self.model_copy(update=default)

    def check_has_bound(self, problem: AnyProblem, problem_name: str) -> None:
        if self.gap is not None and has_front(problem):
            raise InputError(
                f"a run can stop by gap only with one objective, and {problem_name} has several; "
                "stop by evaluations, seconds or generations"
            )
        if self.gap is not None and not can_be_proven(problem):
            raise InputError(
                f"a stop by gap needs a proven bound, and {problem_name} has none, since it has "
                "a Python function; stop by evaluations, seconds or generations"
            )

    def impose(self, evaluator: "Evaluator", lower_bound: float) -> None:
        """All effort passes through the evaluator, so it keeps every stop but `generations`."""
        good_enough = -math.inf if self.gap is None else cost_at_gap(self.gap, lower_bound)
        evaluator.limit(self.evaluations, self.seconds, good_enough)


def prove_until(problem: AnyProblem, stop: Stop) -> Proof:
    return prove(problem, stop.gap, stop.seconds or DEFAULT_SECONDS)


def prove_front_until(problem: AnyProblem, stop: Stop, points: int) -> "FrontProof":
    from eoqdeap.exact.fronts.solver import prove_front  # a planner need not wait for moocore

    return prove_front(problem, points, stop.gap, stop.seconds or DEFAULT_SECONDS)

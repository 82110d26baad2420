"""What the tuning methods share."""

from collections.abc import Mapping
from typing import Any, Protocol

from eoqdeap.errors import EoqdeapError, InfeasibleError
from eoqdeap.search.algorithm import Algorithm
from eoqdeap.study.results import Run
from eoqdeap.text import quote


class Vary(Protocol):
    def __call__(self, name: str, changes: Mapping[str, Any]) -> Algorithm:
        """The algorithm that is being tuned, with these keys changed."""


def lack_of_cost(run: Run) -> EoqdeapError:
    error = InfeasibleError if run.status == "infeasible" else EoqdeapError
    where = f"{run.algorithm} on {quote(run.problem)}, run {run.run}"
    return error(f"tuning needs a cost from every run, but {where}: {run.error or 'no bound'}")

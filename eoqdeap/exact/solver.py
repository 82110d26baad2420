"""A feasible plan with a proven lower bound, or the reason why no plan exists."""

import math
from dataclasses import dataclass
from typing import Any, NoReturn, Protocol

from eoqdeap.core.arrays import Floats
from eoqdeap.core.jit import clock
from eoqdeap.core.meter import bill
from eoqdeap.errors import UndecidedError
from eoqdeap.exact.built_in.part import BuiltInPart
from eoqdeap.exact.built_in.prover import BuiltInProver
from eoqdeap.exact.state import Search
from eoqdeap.exact.tree import Explored
from eoqdeap.model.problem import Problem
from eoqdeap.problems import AnyProblem
from eoqdeap.remarks import activity

DEFAULT_GAP = 1e-7
REAL_GAP = 1e-6  # the default where a decision is real
DEFAULT_SECONDS = 60.0
CHECK_SECONDS = 10.0
HARD_PRODUCT = "the search of a single product's own decisions was not finished"


@dataclass(frozen=True)
class Proof:
    """The best plan found, and a cost that no plan can beat."""

    columns: Any
    cost: float
    lower_bound: float
    values: dict[str, float]  # what one more unit of each limit saves, at the margin
    evaluations: float
    seconds: float
    held_open: str = ""  # what kept the gap from closing, if anything did


class Prover(Protocol):
    least_cost: float

    def explore(self) -> Explored: ...

    def result(self, prices: Floats) -> tuple[Any, dict[str, float]]:
        """The best plan's columns, and each limit's worth."""

    def refuse(self) -> NoReturn:
        """Raise the reason why there is no plan."""


def default_gap(problem: AnyProblem) -> float:
    is_real = not isinstance(problem, Problem) and any(d.real for d in problem.decisions.values())
    return REAL_GAP if is_real else DEFAULT_GAP


def prove(problem: AnyProblem, gap: float | None = None, seconds: float = DEFAULT_SECONDS) -> Proof:
    """Search until the relative gap is at most `gap`, or for `seconds`."""
    began, activity.now = clock(), "Proving"
    search = Search(default_gap(problem) if gap is None else gap, seconds)
    prover = _prover(problem, search)
    found = prover.explore()
    # Each scan leaves time for others, and may cut a hard product short. Those get what is left.
    while search.cut_short and not (search.is_closed_by(found.bound) or search.out_of_time):
        search.hard, search.cut_short = search.cut_short, 0
        found = max(found, prover.explore(), key=lambda explored: explored.bound)
    bill(search.visits)
    if search.best is None:
        if found.bound == math.inf:
            prover.refuse()
        took = f"in {seconds:g} s" if search.out_of_time else "by the whole search"
        raise UndecidedError(
            f"no plan within all limits was found {took}, nor a proof that none exists"
        )
    bound = min(found.bound, search.best_cost - 1e-14 * abs(search.best_cost))
    columns, values = prover.result(found.prices)
    return Proof(
        columns=columns,
        cost=search.best_cost,
        lower_bound=max(min(bound, search.best_cost), prover.least_cost),
        values=values,
        evaluations=search.visits / max(len(problem.products), 1),
        seconds=clock() - began,
        held_open="" if search.is_closed_by(bound) else found.held_open or HARD_PRODUCT,
    )


def _prover(problem: AnyProblem, search: Search) -> Prover:
    if isinstance(problem, Problem):
        return BuiltInProver(problem, search)
    from eoqdeap.exact.whole.prover import WholeProver  # a planner need not wait for this import

    return WholeProver(problem, search)


def check_formulas(problem: Problem) -> None:
    """Refuse a problem if a formula has no value at some allowed column."""
    if problem.has_formulas:
        BuiltInPart(problem, Search(DEFAULT_GAP, CHECK_SECONDS)).look_for_faults()

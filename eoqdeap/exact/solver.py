"""A feasible plan with a proven lower bound, or the reason why no plan exists."""

import math
from dataclasses import dataclass, field
from typing import Any, NoReturn, Protocol

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.core.jit import clock
from eoqdeap.core.meter import bill
from eoqdeap.errors import UndecidedError
from eoqdeap.exact.aim import Aim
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
    # For the next proof of a front: the limits' prices, and the objectives as they are minimised.
    prices: Floats | None = field(default=None, repr=False, compare=False)
    objectives: Floats | None = field(default=None, repr=False, compare=False)


class Prover(Protocol):
    least_cost: float
    constant: float  # that the search leaves out of every cost

    def explore(self) -> Explored: ...

    def result(self, prices: Floats) -> tuple[Any, dict[str, float]]:
        """The best plan's columns, and each limit's worth. With an aim, no worth."""

    def objectives(self, columns: Any) -> Floats:
        """Of the best plan, if there is an aim."""

    def refuse(self) -> NoReturn:
        """Raise the reason why there is no plan."""


def default_gap(problem: AnyProblem) -> float:
    is_real = not isinstance(problem, Problem) and any(d.real for d in problem.decisions.values())
    return REAL_GAP if is_real else DEFAULT_GAP


def prove(
    problem: AnyProblem,
    gap: float | None = None,
    seconds: float = DEFAULT_SECONDS,
    aim: Aim | None = None,
) -> Proof:
    """Search until the relative gap is at most `gap`, or for `seconds`.

    With several objectives, the cost is the `aim`'s sum, or else the first of them.
    """
    began, activity.now = clock(), "Proving"
    search = Search(default_gap(problem) if gap is None else gap, seconds)
    if aim is not None:
        search.least_size, search.first_prices = max(aim.size, search.least_size), aim.prices
    elif (count := len(problem.objectives)) > 1:
        aim = Aim.at(0, count)
    prover = _prover(problem, search, aim)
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
        cost=search.best_cost + prover.constant,
        lower_bound=max(min(bound, search.best_cost), prover.least_cost) + prover.constant,
        values=values,
        evaluations=search.visits / max(len(problem.products), 1),
        seconds=clock() - began,
        held_open="" if search.is_closed_by(bound) else found.held_open or HARD_PRODUCT,
        prices=found.prices,
        objectives=prover.objectives(columns) if aim else None,
    )


def _prover(problem: AnyProblem, search: Search, aim: Aim | None) -> Prover:
    if isinstance(problem, Problem):
        return BuiltInProver(problem, search, aim)
    from eoqdeap.exact.whole.prover import WholeProver  # a planner need not wait for this import

    return WholeProver(problem, search, aim)


def check_formulas(problem: Problem) -> None:
    """Refuse a problem if a formula has no value at some allowed column."""
    if problem.has_formulas:
        count = len(problem.objectives)
        every = Aim(np.ones(count), np.full(count, math.inf)) if count > 1 else None
        BuiltInProver(problem, Search(DEFAULT_GAP, CHECK_SECONDS), every).root.look_for_faults()

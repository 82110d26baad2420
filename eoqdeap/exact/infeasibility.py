"""Why no plan exists: which limit is too small, and by how much."""

import math

import numpy as np

from eoqdeap.errors import InfeasibleError
from eoqdeap.exact.state import Search, use_of
from eoqdeap.exact.tree import explore
from eoqdeap.model.jit import clock
from eoqdeap.model.problem import Problem
from eoqdeap.model.records import Floats
from eoqdeap.text import figure

AMPLE = 1e15
EXPLAINING_SECONDS = 1.5


def check_each_limit(search: Search) -> None:
    """Find the leanest plan for each limit: either it is a first answer, or nothing fits."""
    shortfalls = []
    for index, (name, _, amount) in enumerate(search.problem.all_limits):
        if search.out_of_time and search.best is not None:
            return
        for precision in (1e-3, 1e-13):
            prices = np.eye(len(search.limits))[index]
            lean = search.relax_root(prices, 0.0, precision * search.sizes[index])
            if lean.use[index] <= search.limits[index]:
                break
        else:
            if lean.bound > 0:
                needed = float(lean.floors.sum())
                shortfalls.append(
                    f"{name} {figure(amount)} is too small by {needed - amount:,.10g}: "
                    f"the leanest plan needs {figure(needed)}"
                )
    if shortfalls:
        raise InfeasibleError("no feasible plan: " + "; ".join(shortfalls))


def explain_clash(problem: Problem, deadline: float) -> str:
    """Each limit can be met, but not all. Finds which clash, and how far the last must give."""
    for limit in problem.all_limits:
        fewer = problem.with_limit(limit.name, None)
        if (
            len(fewer.all_limits) > 1
            and _some_plan(fewer, min(deadline, clock() + EXPLAINING_SECONDS))[1]
        ):
            problem = fewer
    *others, (name, _, amount) = problem.all_limits
    kept = " and ".join(limit.name for limit in others)
    clash = f"no feasible plan: {kept} and {name} can each be met, but not together"
    # Near the edge, a proof that nothing fits is the hardest there is, and not worth a long wait.
    deadline = min(deadline, clock() + EXPLAINING_SECONDS)
    too_small, enough, middle, settled = amount, math.inf, AMPLE, False
    while clock() < deadline and middle < math.inf and not settled:
        plan, hopeless = _some_plan(problem.with_limit(name, middle), deadline)
        enough = enough if plan is None else float(use_of(plan)[len(others)])
        too_small = middle if hopeless else too_small
        middle, settled = (too_small + enough) / 2, enough - too_small <= 1e-7 * too_small + 4e-9
    if enough == math.inf:
        return clash
    shortfall = f"{'' if settled else 'at most '}{enough - amount:,.6g}"
    return f"{clash}. With {kept} unchanged, {name} {figure(amount)} is too small by {shortfall}"


def _some_plan(problem: Problem, deadline: float) -> tuple[Floats | None, bool]:
    """Any feasible plan that is found, and whether there is proven to be none."""
    if clock() > deadline:
        return None, False
    search = Search(problem, math.inf, deadline - clock())
    search.relax_root(np.eye(len(search.limits))[0], 0.0, 1e-13 * search.sizes[0])
    bound = explore(search)[0] if search.best is None else 0.0
    return search.best, search.best is None and bound == math.inf

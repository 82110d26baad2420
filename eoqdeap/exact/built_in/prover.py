"""The proof of the built-in model, from its first look to its plan or its refusal."""

import math
from typing import Any, NoReturn

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.core.jit import clock
from eoqdeap.core.meter import paid_by
from eoqdeap.errors import InfeasibleError, InputError
from eoqdeap.exact.aim import NO_CEILING, Aim, aimed_problem
from eoqdeap.exact.built_in.part import REVIEW_DAYS
from eoqdeap.exact.built_in.suppliers import root_of
from eoqdeap.exact.infeasibility import Amounts, Trials, explain
from eoqdeap.exact.pool import use_of
from eoqdeap.exact.state import Search
from eoqdeap.exact.tree import Explored, explore
from eoqdeap.model.columns import as_columns, from_columns
from eoqdeap.model.cost import BACKORDER, ORDER
from eoqdeap.model.plan import Plan
from eoqdeap.model.problem import Problem
from eoqdeap.problems import minimised
from eoqdeap.text import quote


class BuiltInProver(Trials):
    def __init__(self, stated: Problem, search: Search, aim: Aim | None = None) -> None:
        problem, weighing = aimed_problem(stated, aim) if aim else (stated, None)
        self.problem, self.search, self._aim, self._stated = problem, search, aim, stated
        self.constant = weighing.constant if weighing else 0.0
        limits = problem.all_limits
        self.amounts = {limit.name: limit.amount - limit.shift for limit in limits}
        self.signs = {limit.name: limit.sign for limit in limits}
        self.unfixed = {limit.name for limit in limits if limit.for_each}
        self.least_cost = -math.inf if problem.costs or aim else 0.0
        self.root = root_of(problem, search, weighing, stated)

    def explore(self) -> Explored:
        root, free = self.root, np.zeros(len(self.amounts))
        if self.search.hard:
            return explore(root) if self.amounts else Explored(root.relaxed(free).bound, free)
        unpriced = root.begin()
        if self.search.best is not None:
            return Explored(unpriced.bound, free)
        if self._aim and self._aim.start is not None:
            root.offer_columns(*from_columns(self.problem, self._aim.start))
        if self.search.best is None:
            self._check_each_limit()
        return explore(root)

    def result(self, prices: Floats) -> tuple[Any, dict[str, float]]:
        best, supplied = self.search.best, self.problem.supplied
        assert best is not None
        pairs = [(int(row[ORDER]), int(row[BACKORDER])) for row in best]
        intervals = {name: best.item(places[0], REVIEW_DAYS) for name, places in supplied.items()}
        columns = as_columns(self.problem, pairs, intervals)
        worths = zip(self.amounts, (prices / self.problem.horizon).tolist(), strict=True)
        return columns, {} if self._aim else dict(worths)

    def objectives(self, columns: Any) -> Floats:
        with paid_by(None):
            values = minimised(Plan.price(self._stated, columns))
        for objective, value in list(zip(self._stated.objectives, values, strict=True))[1:]:
            if abs(value) > NO_CEILING / 10:
                raise InputError(
                    f"{objective.section}: {quote(objective.name)}: its value is past the limit of "
                    f"{NO_CEILING / 10:g}; state it in a larger unit"
                )
        return values

    def refuse(self) -> NoReturn:
        raise InfeasibleError(explain(self, self.search.deadline, {}))

    def _check_each_limit(self) -> None:
        """Find the leanest plan for each limit: either it is a first answer, or nothing fits."""
        root, needed = self.root, dict[str, float]()
        for index, limit in enumerate(self.problem.all_limits):
            if self.search.out_of_time and self.search.best is not None:
                return
            for precision in (1e-3, 1e-13):
                prices = np.eye(len(root.limits))[index]
                lean = root.relaxed(prices, 0.0, precision * root.sizes[index])
                if lean.use[index] <= root.limits[index]:
                    break
            else:
                if lean.bound > 0:
                    needed[limit.name] = float(lean.use[index]) - limit.shift
        if needed:
            raise InfeasibleError(explain(self, self.search.deadline, needed))

    def some_plan(self, changed: Amounts, deadline: float) -> tuple[Amounts | None, bool]:
        if clock() > deadline:
            return None, False
        problem, search = self.problem, Search(math.inf, deadline - clock())
        for name, amount in changed.items():
            problem = problem.with_limit(
                name, self.signs[name] * amount if amount < math.inf else None
            )
        root = root_of(problem, search)
        root.begin()
        root.relaxed(np.eye(len(root.limits))[0], 0.0, 1e-13 * root.sizes[0])
        bound = explore(root).bound if search.best is None else 0.0
        if search.best is None:
            return None, bound == math.inf
        uses = zip(problem.all_limits, use_of(search.best, len(root.limits)).tolist(), strict=True)
        return {limit.name: use - limit.shift for limit, use in uses}, False

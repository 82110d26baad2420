"""The proof of a whole model, from its root to its plan or its refusal."""

import math
from typing import Any, NoReturn

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.core.jit import clock
from eoqdeap.errors import FormulaValueError, InfeasibleError
from eoqdeap.exact.aim import Aim, aimed_model
from eoqdeap.exact.infeasibility import AMPLE, Amounts, Trials, explain, soon
from eoqdeap.exact.state import Search
from eoqdeap.exact.tree import Explored
from eoqdeap.exact.whole.decomposition import Decomposition
from eoqdeap.exact.whole.part import explored
from eoqdeap.exact.whole.worth import polish, stepped_worths
from eoqdeap.whole.columns import as_columns, from_columns
from eoqdeap.whole.model import WholeModel
from eoqdeap.whole.plan import lacks_of_value


class WholeProver(Trials):
    least_cost, constant = -math.inf, 0.0

    def __init__(self, model: WholeModel, search: Search, aim: Aim | None = None) -> None:
        self.model = aimed_model(model, aim) if aim else model
        self.search, self.whole, self._aim = search, Decomposition(self.model), aim
        self._signs = [objective.sign for objective in model.objectives]
        if aim and aim.start is not None:
            plan = from_columns(self.whole.judge.machine.decisions, model.layout, aim.start)
            search.keep(plan, self.whole.judge.cost(plan))
        program = self.whole.program
        self.unfixed = {name for name, amount in program.amounts.items() if amount is None}
        self.signs = {limit.name: 1 if limit.sense == "<=" else -1 for limit in program.limits}
        self._for_each = {limit.name for limit in program.limits if program.holds_for_each(limit)}
        self.amounts = {
            name: self.signs[name] * (its or 0) for name, its in program.amounts.items()
        }

    def explore(self) -> Explored:
        return explored(self.whole, self.search)

    def result(self, prices: Floats) -> tuple[dict[str, Any], dict[str, float]]:
        multipliers = polish(self.whole, self.search, prices)
        values = {} if self._aim else multipliers | stepped_worths(self.whole, self.search)
        assert self.search.best is not None
        return as_columns(self.whole.judge.machine.decisions, self.search.best), values

    def objectives(self, columns: dict[str, Any]) -> Floats:
        assert self.search.best is not None
        (machine := self.whole.judge.machine).run(self.search.best)
        nodes = list(machine.program.values.values())[-len(self._signs) :]
        return machine.code.registers[nodes, 0] * self._signs

    def refuse(self) -> NoReturn:
        deadline, needed = max(self.search.deadline, soon(math.inf)), dict[str, float]()
        lifted = dict.fromkeys(self.amounts, AMPLE)
        uses, hopeless = self.some_plan(lifted, deadline) if lifted else (None, True)
        if hopeless:
            machine = self.whole.judge.machine
            machine.run(plan := np.concatenate([its.low for its in machine.decisions.values()]))
            example = next(lacks_of_value(machine, plan), "each limit is passed by more than 1e15")
            raise FormulaValueError(
                f"there is no plan at which every formula has a value; {example}"
            )
        for name, amount in self.amounts.items():
            alone = len(lifted) == 1 or self.some_plan(lifted | {name: amount}, soon(deadline))[1]
            if uses and alone:
                leanest, settled = self.least_use(lifted, uses, name, amount, soon(deadline))
                needed[name], self.unsettled = (
                    leanest[name],
                    [*self.unsettled, *[name] * (not settled)],
                )
        raise InfeasibleError(explain(self, deadline, needed))

    def some_plan(self, changed: Amounts, deadline: float) -> tuple[Amounts | None, bool]:
        uses, bound = self._trial(changed, Search(math.inf, deadline - clock()))
        return uses, uses is None and bound == math.inf

    def least_use(
        self, enough: Amounts, uses: Amounts, name: str, least: float, deadline: float
    ) -> tuple[Amounts, bool]:
        if name in self._for_each:  # the greatest of the products' uses is no sum
            return super().least_use(enough, uses, name, self.amounts[name], deadline)
        search = Search(1e-7, deadline - clock())
        leanest, bound = self._trial({**enough, name: AMPLE}, search, excess_of=name)
        if leanest is None or leanest[name] > uses[name]:
            leanest = uses
        excess = leanest[name] - self.amounts[name]
        return leanest, excess - bound <= 1e-6 * (abs(excess) + abs(leanest[name])) + 4e-9

    def _trial(
        self, changed: Amounts, search: Search, excess_of: str = ""
    ) -> tuple[Amounts | None, float]:
        """The uses of the best plan found, and a bound on what it minimises."""
        if search.out_of_time:
            return None, -math.inf
        extra = {
            name: its - self.amounts[name] if its < AMPLE else math.inf
            for name, its in changed.items()
        }
        whole = Decomposition(self.model, extra, excess_of)
        bound = explored(whole, search).bound
        if search.best is None:
            return None, bound
        excesses = whole.judge.excesses(search.best)
        return {name: self.amounts[name] + excess for name, excess in excesses.items()}, bound

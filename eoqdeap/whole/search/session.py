"""Kernels at work on a ledger, on a run's account."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

from eoqdeap.core.model import Account
from eoqdeap.whole.kernels import Code
from eoqdeap.whole.machine import Machine
from eoqdeap.whole.search.costing import blank_figures, cost_plan
from eoqdeap.whole.search.ledger import open_ledger
from eoqdeap.whole.space import Space

Value = TypeVar("Value")


class OffTheBooks:
    """An account without a stop, which keeps nothing."""

    best_cost, columns_left = -math.inf, math.inf

    def charge(self, columns: int) -> None:
        pass

    def record(self, genes: object, cost: float) -> None:
        pass


class Session:
    def __init__(self, machine: Machine, code: Code, space: Space, baseline: float) -> None:
        self.machine, self.ledger = machine, open_ledger(code, space)
        self.baseline = baseline
        self._account: Account = OffTheBooks()

    @property
    def state(self) -> Any:
        return self.ledger.state[0]

    def run(
        self, account: Account, rule: int, kernel: Callable[..., Value], *arguments: Any
    ) -> Value:
        """Call a kernel with the ledger. Charge what it spends, and record what it finds."""
        state, self._account = self.state, account
        state["rule"], state["baseline"], state["halted"] = rule, self.baseline, False
        state["left"], state["to_beat"] = account.columns_left, account.best_cost
        self.machine.before_call = self._settle  # a function may be slow, and the stop comes first
        try:
            value = self.machine.through(kernel, self.ledger, *arguments)
        finally:
            self.machine.before_call = None
        self._settle()
        if state["halted"]:
            account.charge(self.machine.program.width)  # more than is left, which ends the run
        return value

    def _settle(self) -> None:
        state, account, best = self.state, self._account, self.ledger.best
        spent, state["spent"] = int(state["spent"]), 0
        account.charge(spent)
        if not (cost := float(state["to_beat"])) < account.best_cost:
            return
        if self.machine.code.facts[0]["is_separable"]:  # running totals and stairs are not exact
            figures = blank_figures(self.machine.code)
            cost = figures.item(0) if cost_plan(self.machine.code, best, figures) else math.inf
        if cost < account.best_cost:
            account.record(best, cost)

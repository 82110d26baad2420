"""The last word on a plan has the model as it is written, and no rearrangement of it."""

import math
from collections.abc import Mapping

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.core.tolerance import slack
from eoqdeap.whole.keys import ModelKeys
from eoqdeap.whole.machine import Machine


class Judge:
    """Each limit is loosened by its `extra`. With `excess_of`, that limit's excess is the cost."""

    def __init__(self, model: ModelKeys, extra: Mapping[str, float], excess_of: str = "") -> None:
        self._excess_of = excess_of
        self.machine = machine = Machine(model)
        machine.start(np.concatenate([its.low for its in machine.decisions.values()]))
        self.extra = {name: extra.get(name, 0.0) for name in model.limits}

    def cost(self, plan: Floats) -> float:
        """Infinite if the plan is not allowed."""
        program, registers = self.machine.program, self.machine.code.registers
        self.machine.run(plan)
        if not self.machine.has_values:
            return math.inf
        for name, (excess, amount) in (sides := self._sides()).items():
            if (excess - self.extra[name] > slack(amount)).any():
                return math.inf
        if self._excess_of:
            return float(sides[self._excess_of][0][0])
        return float(self.machine.model.objective.sign * registers[program.objective, 0])

    def excesses(self, plan: Floats) -> dict[str, float]:
        """By how much it passes each limit as that is written; for each product, the most."""
        self.machine.run(plan)
        return {name: float(excess.max()) for name, (excess, _) in self._sides().items()}

    def amounts(self, plan: Floats) -> dict[str, float]:
        """The size of each limit's own side; for each product, the mean."""
        self.machine.run(plan)
        return {name: float(abs(amount).mean()) for name, (_, amount) in self._sides().items()}

    def _sides(self) -> dict[str, tuple[Floats, Floats]]:
        """Each limit's excess and amount in the last plan: one number, or one for each product."""
        program, registers, sides = self.machine.program, self.machine.code.registers, {}
        for limit in program.limits:
            width = None if program.holds_for_each(limit) else 1
            used, amount = registers[limit.used, :width], registers[limit.limit, :width]
            sides[limit.name] = used - amount if limit.sense == "<=" else amount - used, amount
        return sides

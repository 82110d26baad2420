"""How the objective changes with one decision, while the rest of a plan stays as it is."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eoqdeap.core.arrays import Floats
from eoqdeap.core.decisions import Decision
from eoqdeap.whole.columns import from_columns
from eoqdeap.whole.machine import Machine
from eoqdeap.whole.plan import WholePlan
from eoqdeap.whole.search.costing import NO_VALUE, blank_figures, cost_plan

POINTS, POINTS_OF_FUNCTION = 160, 15
LEAST_STEPS = 6  # that are shown beyond the plan's value


class Profile(NamedTuple):
    values: Floats
    objectives: Floats  # NaN where there is none
    allowed: NDArray[np.bool_]
    chosen: float


class Profiler:
    def __init__(self, plan: WholePlan) -> None:
        self._machine = machine = Machine(plan.problem)
        self._genes = from_columns(machine.decisions, plan.problem.layout, plan.decisions)
        machine.start(self._genes)

    def __call__(self, name: str, index: int) -> Profile:
        """Of one product's decision, or with the index 0 of a shared one."""
        machine, decision, genes = self._machine, self._machine.decisions[name], self._genes.copy()
        chosen = genes.item(gene := decision.place.start + index)
        values = _around(
            decision, index, chosen, POINTS_OF_FUNCTION if machine.function else POINTS
        )
        figures, allowed = blank_figures(machine.code, len(values)), []
        for genes[gene], its in zip(values, figures, strict=True):
            allowed.append(machine.through(cost_plan, machine.code, genes, its))
        costs = np.where(figures[:, 0] < NO_VALUE, figures[:, 0], np.nan)
        return Profile(values, machine.model.objective.sign * costs, np.array(allowed), chosen)


def _around(decision: Decision, index: int, chosen: float, points: int) -> Floats:
    low, high, step = decision.low[index], decision.high[index], decision.step[index]
    if decision.values:
        listed = np.array(decision.values)
        return np.unique([*listed[abs(listed - chosen).argsort()[:points]], chosen])
    reach = max(abs(chosen) or (high - low) / 10, LEAST_STEPS * step)
    values = np.linspace(max(low, chosen - 0.6 * reach), min(high, chosen + reach), points).clip(
        low, high
    )
    return np.unique([*(low + step * np.round((values - low) / step) if step else values), chosen])

"""Close a plan onto its limits, and improve it, by Newton steps in its real decisions.

This is sequential quadratic programming with a diagonal curvature. It only proposes plans, so no
proof rests on it.
"""

import math

import numpy as np
from numpy.typing import NDArray

from eoqdeap.core.arrays import Floats
from eoqdeap.core.jit import light_kernel
from eoqdeap.exact.whole.blocks import Indices, last_before_step
from eoqdeap.exact.whole.decomposition import Decomposition
from eoqdeap.exact.whole.local import Local, local_model

CORRECTIONS = 6  # steps back onto the limits, after each step downhill
TRIAL_STEPS = 2  # without a feasible plan
SWEEPS = 300


class Descent:
    """Its state and its `prices` are those of the variables and rows in `local.py`."""

    def __init__(self, whole: Decomposition, own: Floats, outer: Floats, prices: Floats) -> None:
        self.whole, self._owned = whole, whole.size * whole.own
        self._start = np.append(own[:, : whole.own], outer)
        genes = np.append(whole.genes[:, : whole.own], whole.outer_genes)
        ends = [whole.space.genes[end][genes] for end in ("low", "high")]
        self._ends = np.where(whole.is_real[genes], ends, self._start)
        for number in range(whole.shared, len(outer)):  # a sum stays between two steps
            for end, inward in zip(self._ends[:, self._owned :], (1, -1), strict=True):
                edge = last_before_step(whole.centre, 0, outer, number, end[number])
                end[number] = edge + (edge != end[number]) * inward * 1e-11 * abs(edge)
        common = len(whole.common_limits)
        self.prices = np.zeros(whole.products.terms + whole.size * len(whole.own_limits))
        self.prices[0], self.prices[1 : 1 + common] = 1, prices[:common]
        self.is_tie = np.zeros(len(self.prices), bool)
        self.is_tie[1 + common : whole.products.terms] = True

    def run(self, steps: int, to_beat: float = math.inf, least_gain: float = 0.0) -> Floats | None:
        """The best feasible plan on the way. Leaves the limits' `prices` there."""
        state, cost, damping = self._start, math.inf, 1.0
        local = self._around(state)
        for step in range(steps):
            if local is None or (step >= TRIAL_STEPS and cost == math.inf):
                break
            prices = self.prices.copy()
            reached, its_cost = self._corrected(self._step(state, local, prices, damping), prices)
            if its_cost == math.inf or its_cost > cost + least_gain + 1e-14 * abs(cost):
                damping *= 8
                continue
            gain, self.prices, damping = cost - its_cost, prices, max(damping / 2, 1.0)
            state, cost = (reached, its_cost) if gain > 0 else (state, cost)
            is_far = cost - to_beat > min(10 * gain, 1e-3 * abs(to_beat))
            if is_far or gain < least_gain + 1e-15 * abs(cost):
                break
            local = self._around(state)
        if cost == math.inf:
            state, cost = self._corrected(self._start, self.prices)
        return self._plan(state) if cost < math.inf else None

    def _own(self, state: Floats) -> Floats:
        return state[: self._owned].reshape(self.whole.size, self.whole.own)

    def _plan(self, state: Floats) -> Floats:
        return self.whole.plan_of(self._own(state), state[self._owned :])

    def _around(self, state: Floats) -> Local | None:
        """Also sets the state's sums to their true values."""
        whole = self.whole
        if whole.sums:
            sums = whole.sums_of(self._own(state), state[self._owned :])
            if np.isnan(sums).any():
                return None
            state[-len(sums) :] = sums
        return local_model(whole, state, self._ends, self.prices != 0)

    def _corrected(self, state: Floats, prices: Floats) -> tuple[Floats, float]:
        """Back onto the limits by the shortest way; and the cost there."""
        cost = self.whole.judge.cost(self._plan(state))
        for _ in range(CORRECTIONS):
            if cost < math.inf or (local := self._around(state)) is None:
                break
            state, before = self._step(state, local, prices, 0.0), state
            if (state == before).all():
                break
            cost = self.whole.judge.cost(self._plan(state))
        return state, cost

    def _step(self, state: Floats, local: Local, prices: Floats, damping: float) -> Floats:
        """Downhill, which also updates the prices; or without damping, only onto the limits."""

        def by_variable(entries: Floats) -> Floats:
            return np.bincount(local.columns, entries, len(state)).astype(float)

        weights = prices[local.rows]
        # Where nothing bends, the size of the slopes holds a step back.
        pull = 0.02 * by_variable(abs(weights * local.slopes))
        pull += 1e-9 * (abs(local.values[0]) + 1e-9) / len(state) / local.scales
        stiffness = (abs(by_variable(weights * local.bends)) + pull / local.scales) * (damping or 1)
        # A sum that yields far more than its terms do would slow the programme's solution.
        first, count = self._owned + self.whole.shared, len(prices)
        yields = local.slopes**2 / stiffness[local.columns] * (local.columns < first)
        of_terms = np.bincount(local.rows, yields, count)[self.is_tie]
        stiffness[first:] += 0.3 / np.where(of_terms > 0, of_terms, np.inf)
        prices = prices if damping else np.zeros(len(prices))
        moves = -by_variable(prices[local.rows] * local.slopes) / stiffness
        starts = local.rows.searchsorted(np.arange(len(prices) + 1))
        _solve(local, starts, self.is_tie, stiffness, prices, moves)
        moved = state + np.nan_to_num(moves).clip(local.least, local.most)
        return moved.clip(*self._ends)  # type: ignore[no-any-return]


@light_kernel
def _solve(
    local: Local,
    starts: Indices,
    is_tie: NDArray[np.bool_],
    stiffness: Floats,
    prices: Floats,
    moves: Floats,
) -> None:
    """The quadratic programme, by raising its dual one price at a time (Hildreth, 1957).

    `moves` are those that the prices ask for, before they are held to their ranges.
    """
    for _ in range(SWEEPS):
        changed = False
        for row in range(1, len(prices)):
            excess, size, free, every = local.values[row], 0.0, 0.0, 0.0
            for entry in range(starts[row], starts[row + 1]):
                column, slope = local.columns[entry], local.slopes[entry]
                move = min(max(moves[column], local.least[column]), local.most[column])
                excess, size = excess + slope * move, size + abs(slope) * local.scales[column]
                every += slope * slope / stiffness[column]
                free += slope * slope / stiffness[column] * (move == moves[column])
            if every > 0 and abs(excess) > 1e-16 * size:
                change = excess / max(free, 0.6 * every)
                change = change if is_tie[row] else max(change, -prices[row])
                for entry in range(starts[row], starts[row + 1]):
                    moves[local.columns[entry]] -= (
                        change * local.slopes[entry] / stiffness[local.columns[entry]]
                    )
                prices[row], changed = prices[row] + change, changed or change != 0
        if not changed:
            return

"""The prices of space and spending that give the highest lower bound.

This is column generation: a linear programme mixes the plans seen so far to meet the limits,
and its dual prices give the next plan. It has three rows, so a few lines of simplex do what a
call to a general solver would take longer to set up.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eoqdeap.exact.state import ROUNDING, Relaxed, Search
from eoqdeap.model.records import Floats

MOST_ROUNDS = 200
MOST_PIVOTS = 100


@dataclass(frozen=True)
class Dual:
    """The best bound on some regions, and the plans whose mix attains it."""

    bound: float
    best: Relaxed
    shares: Floats  # of the plans in the mix, the greatest first
    options: Floats  # plans x products x fields


def best_prices(search: Search, regions: Floats, near: Floats | None = None) -> Dual | None:
    """Climb to the best prices, from `near` if that is known. None if no plan fits the regions."""
    start, reach = np.zeros(2), search.scale / 50 / search.limits
    if near is not None:
        start, reach = near, np.where(near > 0, near, reach / 10) / (4 * len(regions))
    latest = best = search.relax(regions, start)
    if latest is None or best is None:
        return None
    master = _Master(search, start, reach, latest)
    while True:
        prices, ceiling, overdrawn = master.solve()
        settled = ceiling - best.bound <= 3 * (search.tolerance + ROUNDING * search.worth(prices))
        hopeless = near is not None and best.bound >= search.target
        if hopeless or search.out_of_time or len(master.plans) > MOST_ROUNDS:
            break
        if overdrawn and _cannot_fit(search, regions, prices):
            return None
        if not master.widen() and settled:
            break
        latest = search.relax(regions, prices)
        assert latest is not None, "prices cannot empty a region"
        master.add(latest)
        best = max(best, latest, key=lambda plan: plan.bound)
    shares, plans = zip(*(master.mix() or [(1.0, best)]), strict=True)
    return Dual(best.bound, best, np.array(shares), np.array([plan.options for plan in plans]))


def _cannot_fit(search: Search, regions: Floats, prices: Floats) -> bool:
    """Whether even the leanest columns use more, at these prices, than the limits are worth."""
    lean = search.relax(regions, prices, cost_weight=0.0, tolerance=1e-6 * search.worth(prices))
    return lean is None or lean.bound > 0


class _Master:
    """Minimise the cost of a mix of plans, with each limit traded at the ends of a price range.

    Columns 0 and 1 sell spare space and budget at the low prices; 2 and 3 buy more at the high
    prices; the rest are plans. Rows are scaled by the limits.
    """

    def __init__(self, search: Search, start: Floats, reach: Floats, first: Relaxed) -> None:
        self.limited = search.limited
        self.units = np.where(search.limited, search.limits, 1.0)
        self.centre, self.reach = start, reach * search.limited
        self.base_cost, self.noise = first.cost, search.tolerance / 10
        self.plans: list[Relaxed] = []
        self.columns = np.zeros((MOST_ROUNDS + 6, 3))
        self.columns[:4, :2] = [[1, 0], [0, 1], [-1, 0], [0, -1]]
        self.costs = np.zeros(len(self.columns))
        self.add(first)
        over = self.columns[4, :2] > 0
        self.basis = [2 * int(over[0]), 1 + 2 * int(over[1]), 4]
        self.shares: NDArray[np.floating[Any]] = np.zeros(3)

    def add(self, plan: Relaxed) -> None:
        place = 4 + len(self.plans)
        self.columns[place, :2] = (plan.use / self.units - 1) * self.limited
        self.columns[place, 2] = 1
        self.costs[place] = plan.cost - self.base_cost
        self.plans.append(plan)

    def solve(self) -> tuple[Floats, float, bool]:
        """The dual prices, the mix's cost, and whether the mix overdraws a limit."""
        self.costs[:2] = -np.maximum(self.centre - self.reach, 0) * self.units
        self.costs[2:4] = (self.centre + self.reach) * self.units
        used = 4 + len(self.plans)
        columns, costs = self.columns[:used], self.costs[:used]
        for _ in range(MOST_PIVOTS):
            inverse = np.linalg.inv(columns[self.basis].T)
            self.shares, duals = inverse[:, 2], costs[self.basis] @ inverse
            reduced = costs - columns @ duals
            reduced[self.basis] = 0
            entering = int(reduced.argmin())
            direction = inverse @ columns[entering]
            blocking = direction > 1e-11 * np.abs(direction).max()
            if reduced[entering] >= -self.noise or not blocking.any():
                break
            steps = np.full(3, math.inf)
            steps[blocking] = np.maximum(self.shares[blocking], 0) / direction[blocking]
            self.basis[int(steps.argmin())] = entering
        prices = np.maximum(-duals[:2], 0) / self.units * self.limited
        return prices, float(duals[2]) + self.base_cost, any(c in (2, 3) for c in self._trades())

    def widen(self) -> bool:
        """Widen the price ranges that hold the solution back, and say whether there were any."""
        tight = [column % 2 for column in self._trades() if self.costs[column]]
        tight = [limit for limit in tight if self.reach[limit] < 1e100]
        self.reach[tight] *= 8
        return bool(tight)

    def mix(self) -> list[tuple[float, Relaxed]]:
        parts = [
            (float(share), self.plans[column - 4])
            for column, share in zip(self.basis, self.shares, strict=True)
            if column >= 4 and share > 0
        ]
        return sorted(parts, key=lambda part: -part[0])

    def _trades(self) -> list[int]:
        pairs = zip(self.basis, self.shares, strict=True)
        return [column for column, share in pairs if column < 4 and share > 0]

"""What the stages of a proof share: the clock, the best plan so far, and what prices have shown."""

import math
from dataclasses import dataclass

from eoqdeap.core.arrays import Floats
from eoqdeap.core.jit import clock
from eoqdeap.exact.pool import values

FINEST_GAP = 1e-12  # floating point proves no more
ROUNDING = 2e-15  # what floating point may add to a sum, as a share of it


@dataclass(frozen=True)
class Relaxed:
    """Each product's best option when the limits are replaced by prices."""

    prices: Floats  # one for each limit
    options: Floats  # one for each product
    floors: Floats  # no option of the product has a lower value
    bound: float  # no plan within the limits costs less
    use: Floats

    @property
    def unsure(self) -> Floats:
        """By how much each product's best option may still be beaten."""
        return values(self.options, self.prices) - self.floors


@dataclass(frozen=True)
class Dual:
    """The best bound that prices give, and the plans whose mix attains it."""

    bound: float
    best: Relaxed
    value: float  # of the mix; no prices give a higher bound
    shares: Floats  # of the plans in the mix, the greatest first
    options: Floats  # plans x products x fields
    pool: Floats


class Search:
    """One proof in progress."""

    def __init__(self, gap: float, seconds: float) -> None:
        self.deadline = clock() + seconds
        self.gap = max(gap, FINEST_GAP)
        self.scale = 0.0  # about the size of the optimum, which sets the tolerances
        self.least_size = 1e-300  # near a cost of 0, the gap is a share of this
        self.best: Floats | None = None  # in the form that the model keeps its plans
        self.best_cost = math.inf
        self.first_prices: Floats | None = None  # a guess at the best ones
        self.visits = 0
        self.cut_short = 0  # searches of one product that settled for a weaker bound
        self.hard = 0  # if set, so many such searches share all the time that is left

    @property
    def out_of_time(self) -> bool:
        return clock() > self.deadline

    @property
    def seconds_left(self) -> float:
        return self.deadline - clock()

    @property
    def ceiling(self) -> float:
        """The cost to beat: that of the best plan, or a high guess while there is none."""
        return self.best_cost if self.best is not None else 1e6 * self.scale

    @property
    def target(self) -> float:
        """A bound this high proves the best plan. It leaves a little of the gap for rounding."""
        if self.best is None:
            return math.inf
        return self.best_cost - 0.99 * self.gap * max(abs(self.best_cost), self.least_size)

    @property
    def tolerance(self) -> float:
        """An amount of money too small to matter to the gap."""
        size = min(self.scale, max(abs(self.best_cost), 1e-4 * self.scale))
        return min(self.gap, 1e-7) * size / 100

    def is_closed_by(self, bound: float) -> bool:
        return bound >= self.target - self.tolerance

    def keep(self, plan: Floats, cost: float) -> None:
        """A feasible plan, if it is the best yet."""
        if cost < self.best_cost:
            self.best, self.best_cost = plan, cost

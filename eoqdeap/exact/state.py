"""What the stages of a proof share: the limits, the best plan so far, and the effort."""

import math
from dataclasses import dataclass

import numpy as np

from eoqdeap.exact.lattice import reachable_limits
from eoqdeap.exact.pieces import Prices
from eoqdeap.exact.scan import BEST, COST, OPTION_FIELDS, SPACE, SPEND, scan
from eoqdeap.model.jit import clock
from eoqdeap.model.problem import Problem
from eoqdeap.model.records import Floats, pack

USES = slice(SPACE, SPEND + 1)  # the fields of an option that count against the limits
FINEST_GAP = 1e-12  # floating point proves no more
ROUNDING = 2e-15  # what floating point may add to a sum, as a share of it


@dataclass(frozen=True)
class Relaxed:
    """Each product's best option when the limits are replaced by prices."""

    prices: Floats  # of space and of spending
    options: Floats  # one for each product
    floors: Floats  # no column of the product has a lower value
    bound: float  # no plan within the limits costs less
    cost: float
    use: Floats


class Search:
    """One proof in progress."""

    def __init__(self, problem: Problem, gap: float, seconds: float) -> None:
        self.deadline = clock() + seconds
        self.gap = max(gap, FINEST_GAP)
        self.products = pack(problem)
        self.limits = reachable_limits(problem)
        self.limited = np.isfinite(self.limits)
        self.best: Floats | None = None
        self.best_cost = math.inf
        self.visits = 0
        self.scale = 0.0  # a lower bound on the optimum, which sets the tolerances
        self.unpriced = self.relax_root(np.zeros(2))
        self.scale = max(self.unpriced.bound, 1e-9)

    @property
    def root(self) -> Floats:
        """The regions that allow every column."""
        regions = np.tile([0, 0, -1, math.inf], (len(self.products), 1))
        regions[:, 0], regions[:, 1] = self.products["smallest"], self.products["largest"]
        return regions

    @property
    def out_of_time(self) -> bool:
        return clock() > self.deadline

    @property
    def ceiling(self) -> float:
        """The cost to beat: that of the best plan, or a high guess while there is none."""
        return self.best_cost if self.best is not None else 1e6 * self.scale

    @property
    def target(self) -> float:
        """A bound this high proves the best plan. It leaves a little of the gap for rounding."""
        return self.best_cost * (1 - 0.99 * min(self.gap, 1))

    @property
    def tolerance(self) -> float:
        """An amount of money too small to matter to the gap."""
        return min(self.gap, 1e-7) * self.scale / 100

    def offer(self, options: Floats) -> None:
        """Keep a plan if it is the best yet."""
        cost = float(options[:, COST].sum())
        if cost < self.best_cost and self.fits(options):
            self.best, self.best_cost = options, cost

    def fits(self, options: Floats) -> bool:
        return bool((_totals(options)[USES] <= self.limits).all())

    def relax(
        self, regions: Floats, prices: Floats, cost_weight: float = 1.0, tolerance: float = 0.0
    ) -> Relaxed | None:
        """Solve the products one by one at these prices. None if a region is empty."""
        size = len(self.products)
        found = np.empty((size + 1, OPTION_FIELDS))
        ends, floors, visits = scan(
            self.products,
            regions,
            Prices(cost_weight, *prices.tolist()),
            np.full(size, math.inf),
            (tolerance or self.tolerance) / size,
            BEST,
            found,
        )
        self.visits += visits
        if ends[-1] < size:
            return None
        options = found[:size]
        self.offer(options)
        credit = self.worth(prices)
        bound = float(floors.sum()) * (1 - ROUNDING) - credit * (1 + ROUNDING)
        totals = _totals(options)
        return Relaxed(prices, options, floors, bound, float(totals[COST]), totals[USES])

    def relax_root(
        self, prices: Floats, cost_weight: float = 1.0, tolerance: float = 0.0
    ) -> Relaxed:
        relaxed = self.relax(self.root, prices, cost_weight, tolerance)
        assert relaxed is not None, "a valid problem allows an order for every product"
        return relaxed

    def worth(self, prices: Floats) -> float:
        """What the limits are worth at these prices."""
        return float(prices[self.limited] @ self.limits[self.limited])


def values(options: Floats, prices: Floats) -> Floats:
    return options[:, COST] + options[:, USES] @ prices


def _totals(options: Floats) -> Floats:
    # NumPy sums pairwise only along contiguous rows, and 100,000 products need that accuracy.
    totals: Floats = np.ascontiguousarray(options.T).sum(axis=1)
    return totals

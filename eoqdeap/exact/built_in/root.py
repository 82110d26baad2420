"""What the proof of the built-in model needs of the part that it starts from."""

from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.exact.separable import Separable
from eoqdeap.exact.state import Relaxed
from eoqdeap.model.columns import Column, Intervals
from eoqdeap.model.cost import COST
from eoqdeap.model.problem import Problem


class Root(Separable):
    problem: Problem

    @abstractmethod
    def look_for_faults(self) -> None:
        """Raise the error of a formula that fails at some column."""

    @abstractmethod
    def offer_columns(self, columns: Sequence[Column], intervals: Intervals) -> None: ...

    def begin(self) -> Relaxed:
        """Find the best plan without limits, which gives the search its scales."""
        if self.problem.has_formulas:
            self.look_for_faults()
            self.search.cut_short = 0  # that scan gives no bound
        unpriced = self.relaxed(np.zeros(len(self.limits)))
        costs = unpriced.options[:, COST]
        self.search.scale = max(abs(float(costs.sum())), 1e-4 * float(abs(costs).sum()), 1e-9)
        self.search.scale = max(self.search.scale, self.search.least_size)
        uses = abs(unpriced.options[:, 1 : 1 + len(self.limits)]).sum(axis=0)
        self.sizes = np.where(self.limits > 1e-8, self.limits, np.maximum(uses, 1e-8))
        return unpriced

    def relaxed(self, prices: Floats, cost_weight: float = 1.0, tolerance: float = 0.0) -> Relaxed:
        relaxed = self.relax(prices, cost_weight, tolerance)
        assert relaxed is not None, "a valid problem allows an order for every product"
        return relaxed

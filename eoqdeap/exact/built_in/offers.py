"""What each supplier's products come to at each of its intervals, searched only as far as needed.

A *value* is a weighted sum of the cost and the uses. Tables have a row for each group of products
(`model/choices.py`), and a column for each rank.
"""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from eoqdeap.core.arrays import Floats, Places
from eoqdeap.exact.built_in.part import BuiltInPart
from eoqdeap.exact.findings import Query
from eoqdeap.exact.pool import empty_pool
from eoqdeap.exact.state import ROUNDING
from eoqdeap.model.choices import Choices
from eoqdeap.model.cost import COST

REMEMBERED = 24  # queries, whose floors bound those of the next


class Offers:
    """`parts` has the whole problem at each rank. All nodes of a proof share what is found here."""

    def __init__(self, choices: Choices, parts: Sequence[BuiltInPart]) -> None:
        self.choices, self.parts = choices, parts
        size, limits = parts[0].size, len(parts[0].limits)
        self._products = np.arange(size)
        self._members = np.maximum(choices.totals(np.ones(size)), 1)[:, None]
        self._pools = np.array([empty_pool(size, limits, part.fields) for part in parts])
        self._review_days = np.array([part.products["review_days"] for part in parts])
        shape = len(choices.counts), len(parts)
        self._past: deque[tuple[Floats, Floats]] = deque(maxlen=REMEMBERED)  # weights and floors
        self._least = np.full((*shape, 1 + limits), -math.inf)  # floors of the cost, and each use

    def survey(
        self, query: Query, allowed: NDArray[np.bool_], margin: float = 0.0
    ) -> tuple[Floats, Floats]:
        """Each interval's least value that is known, and its floor. Both are infinite if barred.

        A floor is within the query's tolerance, for each product, of the interval's own value; or
        else `margin` above the value of the group's best interval.
        """
        weights = np.append(query.cost_weight, query.prices)
        floors, is_open = self._floors(weights), allowed.copy()
        tolerances = 1.01 * query.tolerance * self._members
        # First the leaders. The others need only be shown to be worse, which takes less precision.
        for stage in ("leaders", "roughly", "precisely"):
            values = np.where(allowed, self._totals(self._values(weights).min(axis=2)), math.inf)
            best = values.min(axis=1, keepdims=True)
            is_open &= floors < np.minimum(values, best + margin) - tolerances
            wanted, spare = is_open.copy(), np.zeros(floors.shape)
            if stage == "leaders":
                wanted &= (values == best) | (floors == -math.inf)
            if stage == "roughly":
                spare[wanted] = np.maximum(values - best - margin, 0)[wanted] / 2
            floors = np.maximum(floors, self._scan(query, weights, wanted, spare / self._members))
            is_open &= ~wanted | (spare > 0)
        self._remember(weights, floors)
        values = self._totals(self._values(weights).min(axis=2))
        return np.where(allowed, values, math.inf), np.where(allowed, floors, math.inf)

    def offer_best(self, query: Query, ranks: Places) -> Floats:
        """Hand the best known plan at these ranks to the search, and return its options."""
        which = ranks[self.choices.group_of]
        values = self._values(np.append(query.cost_weight, query.prices))[which, self._products]
        options: Floats = self._pools[which, self._products, values.argmin(axis=1)]
        self.parts[0].offer(options, self._review_days[which, self._products])
        return options

    def pool_at(self, ranks: Places) -> Floats:
        pool: Floats = self._pools[ranks[self.choices.group_of], self._products]
        return pool

    def _values(self, weights: Floats) -> Floats:
        """Ranks x products x slots."""
        costs = self._pools[..., COST]
        weighted = np.where(costs < math.inf, costs, 0) * weights[0]
        values = weighted + self._pools[..., 1 : len(weights)] @ weights[1:]
        return np.where(costs < math.inf, values, math.inf)

    def _totals(self, by_rank: Floats) -> Floats:
        return np.transpose([self.choices.totals(amounts) for amounts in by_rank])

    def _scan(
        self, query: Query, weights: Floats, wanted: NDArray[np.bool_], spare: Floats
    ) -> Floats:
        """The floors of the `wanted` intervals. Each product may miss its best by its `spare`."""
        floors, group_of = np.zeros(self._pools.shape[:2]), self.choices.group_of
        known = self._values(weights) if wanted.any() else floors
        for rank, part in enumerate(self.parts):
            if len(among := np.flatnonzero(wanted[group_of, rank])):
                cutoffs = known[rank, among].min(axis=1) - spare[group_of[among], rank]
                findings = part.scan(query, cutoffs, len(among), among)
                assert findings is not None, "there is room for an option of each product"
                better = among[findings.counts > 0]
                self._pools[rank, better, known[rank, better].argmax(axis=1)] = findings.options
                floors[rank, among] = findings.floors
        rounding = ROUNDING * np.sqrt(self._members) * self._totals(abs(floors))
        return np.where(wanted, self._totals(floors) - rounding, -math.inf)

    def _floors(self, weights: Floats) -> Floats:
        """From earlier queries: the least of a sum is at least the sum of its terms' leasts."""
        floors = self._by_parts(weights)
        for past, known in self._past:
            share = (weights[past > 0] / past[past > 0]).min(initial=1e100)
            if 0 < share < 1e100:
                rest = np.where(weights > share * past * (1 + 1e-15), weights - share * past, 0)
                bound = share * known + self._by_parts(rest)
                floors = np.maximum(floors, bound - ROUNDING * abs(bound).clip(max=1e300))
        return floors

    def _by_parts(self, weights: Floats) -> Floats:
        floors: Floats = self._least[..., weights > 0] @ weights[weights > 0]
        return floors

    def _remember(self, weights: Floats, floors: Floats) -> None:
        if len(weighed := np.flatnonzero(weights)) == 1:
            self._least[..., weighed[0]] = floors / weights[weighed[0]]
        else:
            self._past.append((weights, floors))

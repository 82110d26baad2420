"""All that prices, the knapsack and the tree know of a model."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.exact.findings import BEST, Findings, Query
from eoqdeap.exact.pool import empty_pool, pool_values, use_of
from eoqdeap.exact.state import ROUNDING, Dual, Relaxed, Search
from eoqdeap.text import some


class Split(NamedTuple):
    """Parts that together hold a best plan of the whole, but not its mix."""

    parts: Sequence["Separable"]
    jumps: bool = True  # whether they part distant options, and not just neighbours


class Separable(ABC):
    """A problem, or a part of it: one option for each product, under limits on the summed uses.

    An option is a row with a cost, a use of each limit, and then the decisions.
    """

    search: Search
    size: int  # the products
    fields: int  # of an option
    limits: Floats
    sizes: Floats  # a typical amount of each limit
    limit_names: Sequence[str]  # of its first limits; a split may add others
    easy_limits = 1  # under more that bind, a wider knapsack reaches little further

    @abstractmethod
    def scan(self, query: Query, cutoffs: Floats, most: int) -> Findings | None:
        """The options whose values are below their product's cutoff. None if over `most`."""

    @abstractmethod
    def confine(self, pool: Floats) -> None:
        """Leave only this part's options in the pool of a wider part."""

    @abstractmethod
    def offer(self, options: Floats) -> None:
        """Hand a plan to the search, if it is feasible."""

    @abstractmethod
    def round_mix(self, dual: Dual, width: int) -> None:
        """Look for a good plan near the mix, without proving anything."""

    @abstractmethod
    def split(self, dual: Dual, bound: float) -> Split | None:
        """None if nothing can raise the bound."""

    def first_pool(self, near: Dual | None) -> Floats:
        """The options to begin with: those of a wider part, as far as they fit."""
        if near is None or len(near.best.prices) != len(self.limits):
            return empty_pool(self.size, len(self.limits), self.fields)
        self.confine(pool := near.pool.copy())
        return pool

    def roughness(self, value: float) -> float:
        """By how much the bound may well fall short of a mix of this value, to save time."""
        return 0.0

    def hindrance(self, dual: Dual, bound: float) -> str:
        """What holds the bound down, as a clause; or nothing, if a product's own search does."""
        relaxed = dual.best
        unsure = relaxed.unsure.sum()
        binding = [
            name for name, price in zip(self.limit_names, relaxed.prices, strict=False) if price
        ]
        if not binding or unsure > (self.search.target - bound) / 2:
            return ""
        return (
            f"there are too many nearly equal ways to share out {some(binding)} among the products"
        )

    def is_worth_listing(self, dual: Dual, bound: float) -> bool:
        """Whether the knapsack can raise the bound."""
        return True

    def splits_by_total(self, dual: Dual) -> Iterator[Iterable["Separable"]]:
        """Further ways to split, each of which adds a limit."""
        yield from ()

    def relax(
        self,
        prices: Floats,
        cost_weight: float = 1.0,
        tolerance: float = 0.0,
        pool: Floats | None = None,
    ) -> Relaxed | None:
        """Solve the products one by one at these prices. None if one has no option.

        The search starts from the best options of the pool, and adds those that are better.
        """
        size, known = self.size, None if pool is None else pool_values(pool, prices)
        cutoffs = np.full(size, math.inf) if known is None else known.min(axis=1)
        each = (tolerance or self.search.tolerance) / size
        findings = self.scan(Query(BEST, cost_weight, prices, 0 * prices, each), cutoffs, size)
        assert findings is not None, "there is room for an option of each product"
        options, counts, floors = findings
        if (cutoffs[counts == 0] == math.inf).any():
            return None
        if pool is not None and known is not None:
            improved = np.flatnonzero(counts)
            pool[improved, known[improved].argmax(axis=1)] = options
            options = pool[np.arange(size), known.argmin(axis=1)]
            options[improved] = findings.options
        self.offer(options)
        credit = float(prices @ self.limits)
        bound = float(floors.sum()) - credit - ROUNDING * (float(abs(floors).sum()) + credit)
        return Relaxed(prices, options, floors, bound, use_of(options, len(prices)))

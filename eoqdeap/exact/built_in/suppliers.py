"""The built-in model while suppliers' intervals are open; see docs/exact-method.md.

Here all products of a supplier count as one, whose option is their summed cost and uses at one
interval. Splitting narrows the intervals, and the last split leaves a `BuiltInPart`.
"""

import copy
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from eoqdeap.core.arrays import Floats, Places
from eoqdeap.exact.aim import Weighing
from eoqdeap.exact.built_in.offers import Offers
from eoqdeap.exact.built_in.part import BuiltInPart
from eoqdeap.exact.built_in.root import Root
from eoqdeap.exact.findings import BEST, Findings, Query
from eoqdeap.exact.separable import Split
from eoqdeap.exact.simplex import Terms, cheapest_mix
from eoqdeap.exact.state import Dual, Search
from eoqdeap.exact.torn import priced_spreads
from eoqdeap.model.choices import Choices
from eoqdeap.model.columns import Column, Intervals
from eoqdeap.model.cost import COST
from eoqdeap.model.problem import Problem

RANK = -1  # in an option
ROUGH = 0.05  # the share of the open gap by which a bound may fall short
WIDEST_GAP = 2e-5  # that counts for that


def root_of(
    problem: Problem,
    search: Search,
    weighing: Weighing | None = None,
    stated: Problem | None = None,
) -> Root:
    versions = problem.at_each_interval()
    named = stated.at_each_interval() if stated and stated is not problem else versions
    parts = [
        BuiltInPart(its, search, weighing, own) for its, own in zip(versions, named, strict=True)
    ]
    return SupplierPart(problem, parts) if parts[1:] else parts[0]


class SupplierPart(Root):
    def __init__(self, problem: Problem, parts: Sequence[BuiltInPart]) -> None:
        """`parts` has the problem at each rank."""
        self.problem, self.search, self._choices = problem, parts[0].search, Choices(problem)
        self.limits, self.sizes = parts[0].limits, parts[0].sizes
        self.limit_names, self._offers = parts[0].limit_names, Offers(self._choices, parts)
        self.size, self.fields = len(self._choices.counts), len(self.limits) + 2
        self._allowed = np.arange(len(parts)) < self._choices.counts[:, None]

    def look_for_faults(self) -> None:
        for part in self._offers.parts:
            part.look_for_faults()

    def offer_columns(self, columns: Sequence[Column], intervals: Intervals) -> None:
        self._settled(self._choices.ranks(intervals)).offer_columns(columns, intervals)

    def scan(self, query: Query, cutoffs: Floats, most: int) -> Findings:
        query = query._replace(tolerance=query.tolerance * self.size / len(self.problem.products))
        values, floors = self._offers.survey(query, self._allowed)
        ranks = values.argmin(axis=1)
        plan = self._offers.offer_best(query, ranks)
        totals = [self._choices.totals(field) for field in plan.T[: self.fields - 1]]
        is_better = values.min(axis=1) < cutoffs
        options = np.transpose([*totals, ranks])[is_better]
        return Findings(
            options, is_better.astype(np.int64), np.minimum(floors.min(axis=1), cutoffs)
        )

    def confine(self, pool: Floats) -> None:
        is_allowed = np.take_along_axis(self._allowed, pool[:, :, RANK].astype(int), axis=1)
        pool[~is_allowed, COST] = math.inf

    def offer(self, options: Floats) -> None:
        """Sums are no plan: `scan` has offered the products' own options."""

    def is_worth_listing(self, dual: Dual, bound: float) -> bool:
        return False

    def roughness(self, value: float) -> float:
        search = self.search
        return ROUGH * min(max(search.best_cost - value, 0.0), WIDEST_GAP * search.scale)

    def hindrance(self, dual: Dual, bound: float) -> str:
        return "there are too many nearly equal choices of the suppliers' intervals"

    def round_mix(self, dual: Dual, width: int) -> None:
        """At the intervals of each plan in the mix, from the options that are known."""
        prices = dual.best.prices
        for ranks in np.unique(dual.options[:, :, RANK].astype(int), axis=0):
            pool, dearest = (
                self._offers.pool_at(ranks),
                10 * (prices + self.search.scale / self.sizes),
            )
            mix = cheapest_mix(pool, Terms(self.limits, self.sizes, 0 * prices, dearest), prices)
            if mix.value < self.search.target and not self.search.out_of_time:
                near = Dual(dual.bound, dual.best, mix.value, *mix.plans(pool), pool)
                self._settled(ranks).round_mix(near, width)

    def split(self, dual: Dual, bound: float) -> Split:
        reduced_costs = self._reduced_costs(dual)
        allowed = self._allowed & (dual.bound + reduced_costs < self.search.best_cost)
        if not allowed.any(axis=1).all():
            return Split([])
        is_open = allowed.sum(axis=1) > 1
        if not is_open.any():
            return Split([self._settled(allowed.argmax(axis=1))])
        ranks, reduced_costs = dual.options[:, :, RANK], np.where(allowed, reduced_costs, math.inf)
        is_torn = is_open & (ranks != ranks[0]).any(axis=0)
        # The supplier whom the mix tears most; or else the one whose second interval is nearest.
        urgency = np.where(is_open, -np.sort(reduced_costs, axis=1)[:, 1], -math.inf)
        if is_torn.any():
            urgency = np.where(is_torn, priced_spreads(dual, self.sizes)[0], -math.inf)
        group = int(urgency.argmax())
        is_best = np.arange(allowed.shape[1]) == reduced_costs[group].argmin()
        return Split([self._within(allowed, group, its) for its in (is_best, ~is_best)])

    def _reduced_costs(self, dual: Dual) -> Floats:
        """By how much each interval raises the bound, at least."""
        search, prices = self.search, dual.best.prices
        margin = 0.0 if search.best is None else max(search.best_cost - dual.bound, 0.0)
        each = max(self.roughness(dual.bound) / 3, search.tolerance) / len(self.problem.products)
        query = Query(BEST, 1.0, prices, 0 * prices, each)
        floors = self._offers.survey(query, self._allowed, 2 * margin)[1]
        if dual.bound == -math.inf:
            return np.zeros(floors.shape)
        reduced_costs: Floats = floors - dual.best.floors[:, None]
        return reduced_costs

    def _within(
        self, allowed: NDArray[np.bool_], group: int, kept: NDArray[np.bool_]
    ) -> "SupplierPart":
        part = copy.copy(self)
        part._allowed = allowed.copy()
        part._allowed[group] &= kept
        return part

    def _settled(self, ranks: Places) -> BuiltInPart:
        offers, choices = self._offers, self._choices
        part = BuiltInPart.mixed(
            offers.parts, ranks[choices.group_of], choices.intervals(ranks), offers.pool_at(ranks)
        )
        part.sizes = self.sizes
        return part

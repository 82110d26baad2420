"""The built-in model, within a region for each product."""

import copy
import math
from collections.abc import Iterable, Iterator, Sequence
from functools import partial

import numpy as np

from eoqdeap.core.arrays import Floats, Places
from eoqdeap.core.jit import kernel
from eoqdeap.exact.aim import Weighing
from eoqdeap.exact.built_in.boxes import scan_boxes
from eoqdeap.exact.built_in.branching import split
from eoqdeap.exact.built_in.enclosure import bounding_programs
from eoqdeap.exact.built_in.intervals import scan_intervals
from eoqdeap.exact.built_in.lattice import reachable_limits
from eoqdeap.exact.built_in.nearby import nearby_menus, settle_columns
from eoqdeap.exact.built_in.pieces import LEAST_ORDER, LEAST_STOCK, MOST_ORDER, MOST_STOCK
from eoqdeap.exact.built_in.root import Root
from eoqdeap.exact.built_in.totals import fractional_totals
from eoqdeap.exact.closing import pack_nearby
from eoqdeap.exact.findings import FAULTY, Findings, Query
from eoqdeap.exact.pool import use_of
from eoqdeap.exact.scan import Kernel, scan
from eoqdeap.exact.separable import Separable, Split
from eoqdeap.exact.state import Dual, Search
from eoqdeap.model.columns import Column, Intervals
from eoqdeap.model.cost import BACKORDER, COST, ORDER, OTHER_FIELDS
from eoqdeap.model.edges import overstock
from eoqdeap.model.pricing import Choice, Pricer
from eoqdeap.model.problem import Problem
from eoqdeap.model.records import Records, packed, records_from

# The fewest products that are worth a thread of their own, in a plain problem and in any other.
PLAIN_PER_THREAD, PER_THREAD = 1000, 100
REVIEW_DAYS = ORDER - 1  # in a row of the search's best plan, which is otherwise an option


class BuiltInPart(Root):
    """Its plans are rows of options. With a `weighing`, their cost is that sum.

    A formula that fails is named as the `stated` problem has it. Both must be `at_intervals`.
    """

    _known: Floats | None = None  # a pool, from before the intervals were settled

    def __init__(
        self,
        problem: Problem,
        search: Search,
        weighing: Weighing | None = None,
        stated: Problem | None = None,
    ) -> None:
        self.search, self.size = search, len(problem.products)
        self._weighing, self._stated = weighing, stated or problem
        self.limit_names = [limit.name for limit in problem.all_limits]
        self._lay_out(problem)
        self.regions = np.tile([0, 0, -1, math.inf], (self.size, 1))  # allows every column
        self.regions[:, LEAST_ORDER] = self.products["smallest"]
        self.regions[:, MOST_ORDER] = self.products["largest"]

    def _lay_out(self, problem: Problem) -> None:
        self.problem, self.products = problem, packed(problem)
        self._programs = None if self.products[0]["is_plain"] else bounding_programs(problem)
        self.easy_limits = 2 if self._programs is None else 1
        self.limits = reachable_limits(problem)
        self.fields = len(self.limits) + OTHER_FIELDS
        self.sizes = np.where(self.limits > 1e-8, self.limits, 1.0)  # a limit of 0 does not tell

    @staticmethod
    def mixed(
        parts: Sequence["BuiltInPart"], which: Places, intervals: Intervals, known: Floats
    ) -> "BuiltInPart":
        """At these intervals, which for each product are those of the part that `which` names."""
        mixed = copy.copy(parts[0])
        mixed.problem = mixed.problem.at_intervals(intervals)
        mixed._stated, mixed._known = mixed._stated.at_intervals(intervals), known
        mixed.products = records_from([part.products for part in parts], which)
        mixed._programs = records_from([part._programs for part in parts], which)
        return mixed

    def first_pool(self, near: Dual | None) -> Floats:
        known, self._known = self._known, None
        return super().first_pool(near) if known is None else known

    def look_for_faults(self) -> None:
        free = np.zeros(len(self.limits))
        self.scan(Query(FAULTY, 0.0, free, free, 0.0), np.zeros(self.size), self.size)

    def scan(
        self, query: Query, cutoffs: Floats, most: int, among: Places | None = None
    ) -> Findings | None:
        """Of all products, or of those at the places `among`."""
        if weighing := self._weighing:
            prices = query.prices.copy()
            prices[: len(weighing.of_uses)] += query.cost_weight * weighing.of_uses
            query = query._replace(cost_weight=query.cost_weight * weighing.of_cost, prices=prices)
        per_thread = PLAIN_PER_THREAD if self._programs is None else PER_THREAD
        kernels, room = partial(self._kernel, among), (most, self.fields)
        findings = scan(self.search, kernels, query, cutoffs, room, per_thread=per_thread)
        if findings and self.problem.has_formulas:
            for row in np.flatnonzero(np.isnan(findings.options[:, COST])):
                index = int(findings.counts.cumsum().searchsorted(row, side="right"))
                index = index if among is None else int(among[index])
                order, backorder = findings.options[row, [ORDER, BACKORDER]]
                Pricer(self._stated).lines([Choice(index, int(order), int(backorder))])
        if findings:
            self._weigh(findings.options)
        return findings

    def _weigh(self, options: Floats) -> None:
        """Turn their own cost into the aim's."""
        if weighing := self._weighing:
            options[:, COST] *= weighing.of_cost
            options[:, COST] += options[:, 1 : 1 + len(weighing.of_uses)] @ weighing.of_uses

    def _settle(self, index: int, options: Floats) -> None:
        settle_columns(self.products[index], options)
        self._weigh(options)

    def offer_columns(self, columns: Sequence[Column], intervals: Intervals) -> None:
        options = np.empty((self.size, self.fields))
        options[:, [ORDER, BACKORDER]] = columns
        for index in range(self.size):
            self._settle(index, options[index : index + 1])
        self.offer(options)

    def _kernel(self, among: Places | None, stretch: slice) -> Kernel:
        some = stretch if among is None else among[stretch]
        if self._programs is None:
            return partial(scan_intervals, self.products[some], self.regions[some])
        return partial(scan_boxes, self.products[some], self._programs[some], self.regions[some])

    def confine(self, pool: Floats) -> None:
        _confine(pool, self.products, self.regions)

    def offer(self, options: Floats, review_days: Floats | None = None) -> None:
        cost, own = float(options[:, COST].sum()), len(self.limit_names)
        if cost < self.search.best_cost and (use_of(options, own) <= self.limits[:own]).all():
            days = self.products["review_days"] if review_days is None else review_days
            self.search.keep(np.insert(options, ORDER, days, axis=1), cost)

    def round_mix(self, dual: Dual, width: int) -> None:
        menus = nearby_menus(self.products, dual, self.limits > 0, self._settle)
        pack_nearby(self, menus, dual, width)

    def split(self, dual: Dual, bound: float) -> Split | None:
        halves, jumps = split(self.problem, self.products, self.regions, self.sizes, dual)
        parts = [copy.copy(self) for _ in halves]
        for part, regions in zip(parts, halves, strict=True):
            part.regions = regions
        return Split(parts, jumps) if parts else None

    def splits_by_total(self, dual: Dual) -> Iterator[Iterable[Separable]]:
        for total in fractional_totals(self.problem, self.products, self.regions, dual):
            yield map(self._narrowed, total.sides(self.problem, self.products))

    def _narrowed(self, problem: Problem) -> "BuiltInPart":
        """The part in which the problem has further limits."""
        part, own = copy.copy(self), len(self.limit_names)
        part._lay_out(problem)
        part.sizes[:own] = self.sizes[:own]
        return part


@kernel
def _confine(pool: Floats, products: Records, regions: Floats) -> None:
    """Empty the slots whose columns lie outside the regions."""
    for index in range(len(pool)):
        region = regions[index]
        for slot in range(pool.shape[1]):
            order, backorder = pool[index, slot, ORDER], pool[index, slot, BACKORDER]
            good = products[index].good_fraction * order
            least, beyond = (
                overstock(good, region[MOST_STOCK]),
                overstock(good, region[LEAST_STOCK]),
            )
            if not (
                region[LEAST_ORDER] <= order <= region[MOST_ORDER] and least <= backorder < beyond
            ):
                pool[index, slot, COST] = math.inf

"""A whole model made separable, for a box of its outer numbers and the products' regions."""

import copy
import math
from collections.abc import Iterable
from typing import Self

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.exact.findings import Findings, Query
from eoqdeap.exact.pool import use_of
from eoqdeap.exact.separable import Separable
from eoqdeap.exact.state import Search
from eoqdeap.exact.whole.blocks import outputs_at
from eoqdeap.exact.whole.boxes import Rows
from eoqdeap.exact.whole.cells import can_split, middle_of
from eoqdeap.exact.whole.centre import Centre
from eoqdeap.exact.whole.decomposition import Decomposition
from eoqdeap.exact.whole.linearisation import Planes, linearised, planes_over
from eoqdeap.exact.whole.scanner import Scanner
from eoqdeap.model.cost import COST
from eoqdeap.whole.space import nearest


class Relaxation(Separable):
    """The last product is the centre. The search keeps its plans as vectors."""

    planes: Planes
    _widths: Floats  # of the outer numbers at the root

    def __init__(self, whole: Decomposition, search: Search) -> None:
        self.whole, self.search, self.size = whole, search, whole.size + 1
        self.scanner, self.outer = Scanner(whole, whole.regions), whole.outer
        self.limit_names = whole.common_limits
        self.has_real_options = bool(whole.is_real[whole.genes[:, : whole.own]].any())
        low, high = whole.regions.swapaxes(0, 1)
        low = np.where(low == 0, np.minimum(high, 1), low)  # a range from 0 may be very generous
        middles = np.vectorize(middle_of, otypes=[float])(low, high)
        terms = abs(np.nan_to_num(outputs_at(whole.products, middles))).sum(axis=0)
        terms = np.where((terms > 1e-8) & (terms < 1e30), terms, 1.0)[: whole.products.terms]
        self._typical = np.concatenate([terms[1:], terms[len(terms) - len(whole.sums) :]])
        self._rates: Floats | None = None
        search.least_size = max(min(1.0, 1e-6 * terms[COST]), search.least_size)
        search.scale = float(terms[COST])
        if search.best is not None:
            search.scale = max(abs(search.best_cost), search.least_size)

    @classmethod
    def root(cls, whole: Decomposition, search: Search) -> Self | None:
        """None if no plan is allowed."""
        part = cls(whole, search)
        if not (part._tighten() and part._lay_planes()):
            return None
        for end in (0, 1):  # often feasible, and so an answer however soon time runs out
            part.try_plan(whole.plan_of(whole.regions[:, end], whole.outer[end]))
        usual = np.append(
            np.full(whole.shared, np.inf),
            10 * part._typical[len(part._typical) - len(whole.sums) :],
        )
        part._widths = np.ptp(part.outer, axis=0).clip(1e-300, usual)
        return part

    @classmethod
    def tangent(cls, whole: Decomposition, search: Search, outer: Floats) -> Self | None:
        """With the shared decisions fixed, and each function of sums replaced by its tangent."""
        part, is_sum = cls(whole, search), np.arange(len(outer)) >= whole.shared
        if (
            planes := planes_over(whole, outer + np.outer([-1e-6, 1e-6], abs(outer) * is_sum))
        ) is None:
            return None
        part.scanner = Scanner(whole, whole.points_of(whole.regions, outer))
        part.planes, part.outer = planes, np.where(is_sum, whole.outer, outer)
        part._linearise()
        return part

    def within(self, regions: Floats) -> Self:
        part = copy.copy(self)
        part.scanner = Scanner(self.whole, regions, self.scanner)
        part._forget()
        return part

    def narrowed(self, regions: Iterable[Floats]) -> list[Self]:
        """For each of these narrower regions that allows a plan."""
        parts = map(self.within, regions)
        return [p for p in parts if not self.whole.sums or (p._tighten() and p._lay_planes())]

    def over(self, outer: Floats, prices: Floats, tolerance: float) -> Self | None:
        """For a smaller box, with rates that suit these prices. None if it allows no plan."""
        whole, part = self.whole, self.within(self.scanner.regions)
        part._set_outer(outer)
        part._rates = None
        moves_sums = (outer != self.outer)[:, : whole.shared].any()
        if (moves_sums and not part._tighten()) or not part._lay_planes():
            return None
        if np.ptp(part.outer, axis=0)[whole.copied].any():
            part._rates = part._rates_at(self.rows.weights, prices, tolerance)
            part._linearise()
        return part

    def without_rates(self) -> Self | None:
        """None unless it has rates on a sum."""
        if self._rates is None or not (self.whole.copied >= self.whole.shared).any():
            return None
        part = self.within(self.scanner.regions)
        part._rates = None
        part._linearise()
        return part

    def _set_outer(self, outer: Floats) -> None:
        regions = self.scanner.regions.copy()
        regions[:, :, self.whole.own :] = outer[:, self.whole.copied]
        self.outer, self.scanner = outer, Scanner(self.whole, regions, self.scanner)

    def _tighten(self) -> bool:
        """Narrow each sum's range to what the regions can reach. False if nothing is left."""
        whole, outer = self.whole, self.outer.copy()
        for place, number in enumerate(range(whole.shared, outer.shape[1]), -len(whole.sums)):
            low, high = self.scanner.range_of(self.search, place, 1e-3 * self._typical[place])
            if not whole.is_real[whole.outer_genes[number]]:
                low, high = np.ceil(low), np.floor(high)
            outer[:, number] = max(outer[0, number], low), min(outer[1, number], high)
        if (outer[0] > outer[1]).any():
            return False
        self._set_outer(outer)
        return True

    def _lay_planes(self) -> bool:
        if (planes := planes_over(self.whole, self.outer)) is not None:
            self.planes = planes
            self._linearise()
        return planes is not None

    def _linearise(self) -> None:
        whole = self.whole
        made = linearised(whole, self.outer, self.planes, self._rates, self._typical)
        self.rows, self.limits, self.sizes = made.rows, made.limits, made.limits
        self.fields = len(made.centre) + max(whole.genes.shape[1], whole.shared)
        self._centre = Centre(
            made.centre, self.outer[:, : whole.shared], self.fields, made.is_bounded
        )
        self._forget()

    def _forget(self) -> None:
        # The cheapest plan seen that would beat the best, if only the relaxation were the model.
        self.flattered: Floats | None = None

    def _rates_at(self, weights: Floats, prices: Floats, tolerance: float) -> Floats:
        """The slope of each product's least value across the box, shared out among the rows.

        The `weights` of the terms are those with which the prices were found. A use gets its own
        slope, at fixed decisions, so that the rates still suit other prices.
        """
        whole, terms, search = self.whole, self.whole.products.terms, self.search
        rows = Rows(weights, np.zeros_like(self.rows.tilts))
        rates = np.zeros((whole.size, 1 + len(prices), len(whole.copied)))
        for place, number in enumerate(whole.copied):
            if not 0 < (width := self.outer[1, number] - self.outer[0, number]) < 1e30:
                continue
            ends = np.tile(self._allowed(self.planes.middle), (2, 1))
            ends[:, number] = self.outer[:, number]
            found = [self.scanner.best_at(search, rows, end, prices, tolerance) for end in ends]
            least, points = map(np.array, zip(*found, strict=True))
            moved = np.array([whole.points_of(points, end) for end in ends])
            values = outputs_at(whole.products, moved)[..., :terms] @ weights.T
            one, other = (values[1] - values[0]) / width
            slopes = np.nan_to_num(np.where((abs(one) < abs(other)) | np.isnan(other), one, other))
            of_cost = (least[1] - least[0]) / width - slopes[:, 1:] @ prices
            slopes[:, COST] = np.where(np.isnan(of_cost), slopes[:, COST], of_cost)
            is_sound = abs(slopes) * width < 1e6 * np.append(search.scale, self.sizes)
            rates[:, :, place] = slopes * is_sound
        return rates

    def shares_left(self) -> Floats:
        """Of each outer number's first range, or of a sum's usual size; 0 if it cannot be split."""
        ranges = zip(self.whole.outer_genes.tolist(), *self.outer.tolist(), strict=True)
        can = [can_split(self.whole.space, *its) for its in ranges]
        return np.ptp(self.outer, axis=0) / self._widths * can  # type: ignore[no-any-return]

    def decisions_in(self, options: Floats) -> Floats:
        """The products', with their copies."""
        return options[..., :-1, 1 + len(self.limits) :][..., : self.whole.genes.shape[1]]

    def outer_of(self, shares: Floats, plans: Floats) -> Floats:
        """The allowed outer numbers that are nearest to those of a mix."""
        whole, outer = self.whole, self.planes.middle.copy()
        outer[: whole.shared] = shares @ self._centre.decisions_in(plans[:, -1])
        if whole.sums:
            sums = shares @ whole.sums_of(self.decisions_in(plans), self._allowed(outer))
            outer[whole.shared :] = np.where(np.isnan(sums), outer[whole.shared :], sums)
        return self._allowed(outer)

    def _allowed(self, outer: Floats) -> Floats:
        whole, within = self.whole, outer.clip(*self.outer)
        for number, gene in enumerate(whole.outer_genes.tolist()):
            within[number] = nearest(whole.space, gene, within[number])
            if number >= whole.shared and not whole.is_real[gene]:
                within[number] = np.round(within[number])
        return within  # type: ignore[no-any-return]

    def scan(self, query: Query, cutoffs: Floats, most: int) -> Findings | None:
        room = most, self.fields
        if (own := self.scanner.scan(self.search, self.rows, query, cutoffs[:-1], room)) is None:
            return None
        return Findings.joined([own, self._centre.scan(query, cutoffs[-1])])

    def confine(self, pool: Floats) -> None:
        self.scanner.confine(self.rows, pool)
        pool[-1] = np.where(pool[-1, :, :1] < math.inf, self._centre.nearest(pool[-1]), pool[-1])

    def offer(self, options: Floats) -> None:
        search, cost = self.search, float(options[:, COST].sum())
        if cost < search.best_cost and (use_of(options, len(self.limits)) <= self.limits).all():
            outer = self.outer_of(np.ones(1), options[None])
            self.try_plan(self.whole.plan_of(self.decisions_in(options), outer))
            known = search.target if self.flattered is None else self.flattered[:, COST].sum()
            if cost < min(known, search.target):
                self.flattered = options

    def try_plan(self, plan: Floats) -> None:
        search, cost = self.search, self.whole.judge.cost(plan)
        if cost < search.best_cost:
            search.keep(plan, cost)
            search.scale = max(abs(cost), search.least_size)

"""What holds the bound of a whole model's relaxation down, and how to split it there."""

import math

import numpy as np

from eoqdeap.core.arrays import Floats
from eoqdeap.exact.separable import Split
from eoqdeap.exact.state import Dual, Search
from eoqdeap.exact.torn import priced_spreads
from eoqdeap.exact.tree import Explored, explore
from eoqdeap.exact.whole.cells import urgency
from eoqdeap.exact.whole.cuts import any_halves, outer_halves, torn_halves
from eoqdeap.exact.whole.decomposition import Decomposition
from eoqdeap.exact.whole.errors import WEIGHTY, Errors, errors_of
from eoqdeap.exact.whole.relaxation import Relaxation
from eoqdeap.exact.whole.rounding import descend, pack_pool
from eoqdeap.model.cost import COST
from eoqdeap.text import quote, significant

ROUGH = 0.1  # of the gap: what a bound may fall short by, where precision takes time
FIRST_GAP = 1e-2  # of the cost: what stands for the gap until there is a plan
MOST_REFINEMENTS = 3  # of the same part's prices


class WholePart(Relaxation):
    _lost_a_sliver = False  # at the last cut; steps that move could repeat that for ever

    def _forget(self) -> None:
        super()._forget()
        self._errors: Errors | None = None
        self._refinements = 0
        self._expected_bound = -math.inf
        self._expected_error = math.inf  # of its outer numbers

    def roughness(self, value: float) -> float:
        search, gap = self.search, abs(self._gap(value))
        if self.has_real_options:
            return ROUGH * min(
                max(gap, min(search.gap, FIRST_GAP) * search.scale / 2), search.scale
            )
        if not self._refinements and np.ptp(self.outer, axis=0)[self.whole.copied].any():
            return ROUGH * min(gap, self._expected_error, search.scale)
        return 0.0

    def _gap(self, bound: float) -> float:
        search = self.search
        return min(search.target - bound, search.scale * (FIRST_GAP if search.best is None else 1))

    def _tolerance(self, bound: float) -> float:
        return max(self.search.tolerance, self.roughness(bound) / 5)

    @property
    def _blocker(self) -> Floats | None:
        """A plan which shows that no choice among the options can close the gap."""
        plan = None if self.has_real_options else self.flattered
        return plan if plan is not None and plan[:, COST].sum() < self.search.target else None

    def _steps_left(self) -> Floats:
        """As `shares_left`, for only the shared decisions that are not real."""
        whole = self.whole
        return np.where(whole.is_real[whole.outer_genes], 0, self.shares_left())[: whole.shared]

    def _errors_in(self, dual: Dual) -> Errors:
        if self._errors is None:
            tolerance = self._tolerance(dual.bound)
            self._errors = errors_of(self, dual.best, dual.shares, dual.options, tolerance)
        return self._errors

    def is_worth_listing(self, dual: Dual, bound: float) -> bool:
        if self.has_real_options or self._blocker is not None or self._steps_left().any():
            return False
        error = self._errors_in(dual).amounts.sum()
        return bool(bound > -math.inf and error < WEIGHTY * self._gap(bound))

    def round_mix(self, dual: Dual, width: int) -> None:
        descend(self, dual.shares, dual.options, dual.best.prices)
        if self.is_worth_listing(dual, dual.bound):
            pack_pool(self, dual, width)

    def split(self, dual: Dual, bound: float) -> Split | None:
        """By the outer numbers, the precision or a torn product: whichever holds the gap."""
        search, errors, gap = self.search, self._errors_in(dual), self._gap(bound)
        # Poor rates on a sum lead to prices that suggest the same rates again.
        if dual.value < self._expected_bound - gap and (plain := self.without_rates()):
            return Split([plain])
        if (blocker := self._blocker) is not None:
            descend(self, np.ones(1), blocker[None], dual.best.prices)
            errors = errors_of(self, dual.best, np.ones(1), blocker[None], self._tolerance(bound))
        if errors.amounts.sum() >= WEIGHTY * gap:
            return self._split_outer(
                urgency(errors.amounts, self.shares_left()), errors, dual, bound
            )
        if self._steps_left().any():
            return self._split_outer(self._steps_left(), errors, dual, bound)
        is_rough = dual.value - dual.bound > max(WEIGHTY * gap, 10 * search.tolerance)
        if is_rough and search.best is not None and self._refinements < MOST_REFINEMENTS:
            again = self.within(self.scanner.regions)
            again._refinements = self._refinements + 1
            return Split([again])
        lists, left = self.is_worth_listing(dual, bound), self.shares_left()
        is_torn = priced_spreads(dual, self.sizes)[0][:-1].sum() * WEIGHTY >= errors.amounts.sum()
        if blocker is None and is_torn and (halves := torn_halves(self, dual)):
            return Split(self.narrowed(halves), jumps=not lists)
        if lists and not (left.any() or is_rough):
            return None  # the knapsack has only to list more
        if (left > 1e-9).any() and (errors.amounts.any() or left[self.whole.copied].any()):
            matters = errors.amounts.sum() > search.tolerance
            return self._split_outer(
                urgency(errors.amounts, left) if matters else left, errors, dual, bound
            )
        return self._split_anyhow(errors, dual, bound)

    def _split_outer(self, scores: Floats, errors: Errors, dual: Dual, bound: float) -> Split:
        number, tolerance = int(scores.argmax()), self._tolerance(bound)
        boxes = outer_halves(
            self.whole, self.outer, number, errors, at_steps=not self._lost_a_sliver
        )
        parts = list(filter(None, (self.over(box, dual.best.prices, tolerance) for box in boxes)))
        for part in parts:
            part._expected_bound = max(dual.bound, self._expected_bound)
            part._expected_error = float(errors.amounts.sum()) / 4
            part._lost_a_sliver = np.ptp(part.outer[:, number]) > 0.99 * np.ptp(
                self.outer[:, number]
            )
        return Split(parts)

    def _split_anyhow(self, errors: Errors, dual: Dual, bound: float) -> Split | None:
        """For a product that is hard to search, or a plan that the model itself rules out."""
        whole, regions, unsure = self.whole, self.scanner.regions, dual.best.unsure[:-1]
        if unsure.max() == math.inf:
            return None
        if halves := any_halves(whole, regions, unsure):
            return Split(self.narrowed(halves))
        if (left := self.shares_left()[: whole.shared]).any():
            return self._split_outer(left, errors, dual, bound)
        least, most = (whole.plan_of(regions[:, end], self.outer[end]) for end in (0, 1))
        self.try_plan(least)
        return Split([]) if (least == most).all() else None

    def hindrance(self, dual: Dual, bound: float) -> str:
        whole, amounts, unsure = self.whole, self._errors_in(dual).amounts, dual.best.unsure[:-1]
        is_outer = amounts.sum() >= WEIGHTY * self._gap(bound) or self._steps_left().any()
        if is_outer and amounts.any() and unsure.max() < math.inf:
            number, what = int(amounts.argmax()), "a sum inside a function"
            if number < whole.shared:
                what = f"the shared decision {whole.model.layout.shared[number]}"
            low, high = map(significant, self.outer[:, number])
            return f"values from {low} to {high} of {what} are not yet ruled out"
        whose = "the decisions"
        if not whole.is_unrolled:
            whose += f" of product {quote(whole.model.products[unsure.argmax()].name)}"
        if bound == -math.inf:
            return (
                f"a formula has no bound over {whose}, as when it divides by a value that can be 0"
            )
        if unsure.sum() > self._gap(bound) / 2:
            return f"the search of {whose} was not finished"
        return super().hindrance(dual, bound) or "too many plans are nearly as good as the best"


def explored(whole: Decomposition, search: Search) -> Explored:
    root = WholePart.root(whole, search)
    return explore(root) if root else Explored(math.inf, np.zeros(0))

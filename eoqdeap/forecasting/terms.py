"""The products' terms as arrays, counted in the periods of their history."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eoqdeap.core.arrays import Floats, Places
from eoqdeap.forecasting.sums import ratio
from eoqdeap.model.edges import DAYS_PER_YEAR
from eoqdeap.model.problem import Problem

USUAL_FILL_RATE = 0.95  # to test the spread by, where the target is of another kind
TESTABLE = 0.8, 0.99  # fill rates; above them, a history has too few shortages to count


class Terms(NamedTuple):
    covered: Floats  # the lead time and the review period
    leads: Places  # these two are whole, and short enough for the history to judge
    reviews: Places
    has_target: NDArray[np.bool_]
    fill_rates: Floats
    order_costs: Floats
    holding_costs: Floats  # of a unit for a period
    smallest: Floats
    packs: Floats
    longest_cycles: Floats

    @classmethod
    def in_periods(cls, problem: Problem, period_days: float, longest: int) -> "Terms":
        """Where the plan chooses among a supplier's intervals, the middle one counts."""
        middle = {name: its[(len(its) - 1) // 2] for name, its in problem.choices.items()}
        rows = [
            (
                its.lead_time_days or 0, its.review_days or 0,
                bool(its.fill_rate or its.service_level or its.prices_backorders),
                its.fill_rate or problem.overall_fill_rate or USUAL_FILL_RATE, its.order_cost,
                its.holding_cost + problem.holding_rate_of(its) * its.tiers[0].price,
                its.smallest_order, its.order_multiple,
            )
            for its in problem.at_intervals(middle).products
        ]  # fmt: skip
        lead, review, has_target, fill_rates, order_costs, holding, *sizes = np.array(rows, float).T
        per_year, covered = DAYS_PER_YEAR / period_days, (lead + review) / period_days
        reviews = np.clip(np.rint(review / period_days), 1, longest).astype(np.intp)
        leads = np.clip(np.rint(covered) - reviews, 0, longest - reviews).astype(np.intp)
        has_target = (has_target > 0) | bool(problem.overall_fill_rate)
        smallest, packs = sizes
        return cls(
            covered, leads, reviews, has_target & (covered > 0), np.clip(fill_rates, *TESTABLE),
            order_costs, holding / per_year, smallest, packs,
            np.full(len(rows), problem.max_cycle * per_year),
        )  # fmt: skip

    @property
    def horizons(self) -> Places:
        return self.leads + self.reviews

    def of(self, products: Places) -> "Terms":
        return Terms._make(values[products] for values in self)

    def lots(self, rates: Floats) -> Floats:
        """The textbook's order quantities, at so many units a period."""
        economic = np.sqrt(ratio(2 * self.order_costs * rates, self.holding_costs, np.inf))
        packs = np.rint(np.minimum(economic, rates * self.longest_cycles) / self.packs)
        return np.maximum(packs * self.packs, self.smallest)

"""One product's line on today's purchase order, while more may still be added to it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from eoqdeap import limits
from eoqdeap.core.formulas.tiers import surcharges
from eoqdeap.model.edges import DAYS_PER_YEAR, order_within, orders_earning, tolerance
from eoqdeap.model.lines import Line
from eoqdeap.model.problem import Problem
from eoqdeap.model.product import Product
from eoqdeap.model.reordering import units_due

COARSENESS = 20  # a step of bringing forward covers a day, or one part in so many of the days ahead


@dataclass(frozen=True)
class Item:
    problem: Problem
    product: Product
    line: Line  # of the plan
    position: float
    needed: int  # today, whatever the supplier's maximum
    due: int  # within that
    early: int = 0  # the units that are brought forward
    extra_holding: float = 0.0  # what holding those costs, until they would have been ordered

    @classmethod
    def of(cls, problem: Problem, product: Product, line: Line, position: float) -> "Item":
        needed, pack = 0, product.order_multiple
        if line.reorder_point is not None:
            needed = units_due(product, line.order, position - line.reorder_point)
        elif (owed := -position) > 0:
            packs = math.ceil((owed - tolerance(owed)) / product.good_fraction / pack)
            needed = max(packs * pack, product.smallest_order)
        most = limits.ORDER if product.largest_line is None else product.largest_line
        return cls(problem, product, line, position, needed, min(needed, most))

    @property
    def supplier(self) -> str | None:
        return self.line.supplier or self.product.supplier

    @property
    def quantity(self) -> int:
        return self.due + self.early

    @property
    def spare(self) -> float:
        """The position above the reorder point, before today's order."""
        return self.position - (self.line.reorder_point or 0)

    @property
    def runs_out_first(self) -> bool:
        """Whether it is past its reorder point, and runs out a day or more before the delivery."""
        product = self.product
        if not (self.due and product.demand and product.lead_time_days) or self.spare >= 0:
            return False
        days = DAYS_PER_YEAR * product.kind.years_lasted(max(self.position, 0))
        return round(days, 9) + 1 <= product.lead_time_days

    @cached_property
    def unit_price(self) -> float:
        """At the break that the whole quantity earns, if the invoice is paid in time."""
        product, quantity = self.product, max(self.quantity, 1)
        inclusive = self.problem.breaks == "inclusive"
        price, supplier = product.tiers[0].price, product.supplier
        for tier, surcharge in zip(product.tiers, surcharges(product), strict=True):
            supplier = tier.supplier or supplier
            least = orders_earning(tier.min_qty, product.good_fraction, inclusive=inclusive)
            if least <= quantity and supplier == self.supplier:
                price = tier.price + surcharge / (product.good_fraction * quantity)
        return price

    @property
    def value(self) -> float:
        return self.quantity * self.unit_price

    def days_until_due(self, bought: int) -> float:
        """After buying so many units today: until the position is down to the reorder point."""
        product, point = self.product, self.line.reorder_point
        if point is None:
            return math.inf
        lasted = product.kind.years_lasted
        years = lasted(self.position + product.good_fraction * bought) - lasted(point)
        return round(DAYS_PER_YEAR * max(years, 0), 9)

    def with_next_order(self) -> "Item | None":
        """With its next order brought forward; None if it may not have one, or is free."""
        product, order = self.product, self.line.order
        if (
            not (order and self.unit_price)
            or (days := self.days_until_due(self.quantity)) == math.inf
        ):
            return None
        daily = product.demand / DAYS_PER_YEAR
        # Stock that decays adds ever fewer days, so the step also grows with the quantity.
        wanted = max(
            daily * max(days / COARSENESS, 1) / product.good_fraction, self.early / COARSENESS
        )
        units = order * min(max(int(wanted // order), 1), (self._most - self.quantity) // order)
        if units <= 0:
            return None
        if product.review_days:  # it would have waited for an order day
            days = math.ceil(days / product.review_days) * product.review_days
        rate = product.holding_cost + self.problem.holding_rate_of(product) * self.unit_price
        rate += (product.decay_rate or 0) * (self.unit_price + (product.disposal_cost or 0))
        holding = rate * product.good_fraction * units * days / DAYS_PER_YEAR
        return replace(self, early=self.early + units, extra_holding=self.extra_holding + holding)

    @property
    def _most(self) -> int:
        """By the supplier's maximum; and no more than is sold within the shelf life."""
        product = self.product
        most = limits.ORDER if product.max_order is None else product.max_order
        if product.shelf_life_days is None:
            return most
        sold = product.demand * product.shelf_life_days / DAYS_PER_YEAR
        return min(most, order_within(max(sold - max(self.spare, 0), 0), product.good_fraction))

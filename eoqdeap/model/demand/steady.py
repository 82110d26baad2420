"""Steady demand, as in the article; and what every other kind may change."""

import math
from collections.abc import Iterator, Mapping
from typing import ClassVar

from eoqdeap.core.formulas.grammar import Formula
from eoqdeap.core.tolerance import FORGIVEN
from eoqdeap.model.edges import DAYS_PER_YEAR, whole_units
from eoqdeap.model.keys import ProductKeys
from eoqdeap.model.program import described


class Steady:
    """One product's demand."""

    # Formulas in the GIVEN names, each other, and the attributes of this class or the product.
    cycle: ClassVar[Mapping[str, str]] = {
        "cycle": "good / demand",
        "stock": "peak ** 2 / (2 * good)",
        "waiting": "backorder ** 2 / (2 * good)",
        "short": "backorder",
        "lost": "0",
        "late": "overdue / demand",
        "bought": "demand",  # units a year
        "lines": "1",  # on purchase orders, in a cycle
    }
    # What differs below `min_backorder`. No search goes there, but a planner's own policy may.
    surplus: ClassVar[Mapping[str, str]] = {
        "stock": "peak - good / 2",
        "waiting": "0",
        "short": "0",
    }
    is_random: ClassVar = False
    # Attributes that kernels need, which go to the fields of the same names in its record.
    packed: ClassVar[tuple[str, ...]] = ()
    min_backorder = 0
    cushion = 0.0  # peak = good - backorder + cushion

    def __init_subclass__(cls) -> None:
        if lacking := Steady.cycle.keys() - cls.cycle.keys():
            raise TypeError(f"{cls.__name__}.cycle lacks {', '.join(sorted(lacking))}")

    def __init__(self, product: ProductKeys) -> None:
        self.product = product
        self.lead_years = (product.lead_time_days or 0) / DAYS_PER_YEAR
        self.review_years = (product.review_days or 0) / DAYS_PER_YEAR
        self.lead_demand = product.demand * self.lead_years
        # What a reorder point must cover: the time until the next review's order has come.
        self.covered_demand = product.demand * (self.lead_years + self.review_years)

    @property
    def base_point(self) -> int:
        """The reorder point without any backorder."""
        return math.ceil(self.covered_demand - FORGIVEN)

    @classmethod
    def formulas(cls, *, fuzzy: bool, surplus: bool = False) -> dict[str, Formula]:
        possible = {"demand": "possible_demand"} if fuzzy else {}
        return described({**cls.cycle, **(cls.surplus if surplus else {}), **possible})

    @staticmethod
    def describes(product: ProductKeys) -> bool:
        return True

    @staticmethod
    def faults(product: ProductKeys) -> Iterator[str]:
        """What is wrong with this kind's keys, whichever kind the product is."""
        yield from ()

    def max_backorder(self, order: int) -> int:
        allowed = self.product.prices_backorders or self.is_random
        return whole_units(self.product.good_fraction * order) if allowed else 0

    def allows(self, order: int, backorder: int) -> bool:
        return self.min_backorder <= backorder <= self.max_backorder(order)

    def stock_lasting(self, years: float) -> float:
        return self.product.demand * years

    def years_lasted(self, stock: float) -> float:
        """The inverse of `stock_lasting`. Below 0, it is the time since the stock ran out."""
        return stock / self.product.demand

    def reorder_point(self, order: int, backorder: int) -> int:
        return self.base_point - backorder

    def safety_stock(self, backorder: int) -> float:
        unplanned = self.base_point - self.covered_demand if self.cushion else 0.0
        return max(unplanned - backorder, 0.0)

    def service_level(self, backorder: int) -> float | None:
        return None

"""Stock of which a share spoils, continuously (Ghare and Schrader, 1963)."""

import math
from collections.abc import Mapping
from typing import ClassVar

from eoqdeap.core.tolerance import FORGIVEN
from eoqdeap.model.demand.steady import Steady
from eoqdeap.model.keys import ProductKeys

NEGLIGIBLE = 1e-20  # a rate that changes no digit of a cost


class Decaying(Steady):
    cycle: ClassVar[Mapping[str, str]] = {
        "pace": "decay_rate / demand",
        "cycle": "log1p(pace * peak) / decay_rate + backorder / demand",
        "lost": "log_gap(pace * peak) / pace",
        "stock": "lost / decay_rate / cycle",
        "waiting": "backorder ** 2 / (2 * demand) / cycle",
        "short": "backorder",
        "late": "log1p(decay_rate * overdue / (demand + decay_rate * in_time)) / decay_rate",
        "bought": "demand + decay_rate * stock",
        "lines": "1",
    }
    surplus: ClassVar[Mapping[str, str]] = {
        "pace": "decay_rate / (demand - decay_rate * backorder)",
        "cycle": "log1p(pace * good) / decay_rate",
        "lost": "log_gap(pace * good) / pace - decay_rate * backorder * cycle",
        "waiting": "0",
        "short": "0",
    }

    def __init__(self, product: ProductKeys) -> None:
        super().__init__(product)
        self.rate = product.decay_rate or 0.0

    @staticmethod
    def describes(product: ProductKeys) -> bool:
        return bool(product.demand) and (product.decay_rate or 0) > NEGLIGIBLE

    def stock_lasting(self, years: float) -> float:
        growth = self.rate * years
        return self.product.demand * math.expm1(growth) / self.rate if growth < 500 else math.inf

    def years_lasted(self, stock: float) -> float:
        steady = stock / self.product.demand
        return math.log1p(self.rate * steady) / self.rate if stock > 0 else steady

    def reorder_point(self, order: int, backorder: int) -> int:
        """A lead time is some whole cycles, each of which takes an order, and the end of one."""
        good = self.product.good_fraction * order
        at_delivery = self.years_lasted(-backorder)
        cycles, rest = divmod(self.lead_years, self.years_lasted(good - backorder) - at_delivery)
        left = at_delivery + rest
        stock = self.stock_lasting(left) if left > 0 else self.product.demand * left
        return math.ceil(cycles * good + stock - FORGIVEN)

"""Live through recorded sales again, buying as a policy says."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eoqdeap.buying.items import Item
from eoqdeap.buying.orders import PurchaseOrder, purchase_order
from eoqdeap.core.arrays import Floats, Places
from eoqdeap.forecasting.sales import MOST_YEARS
from eoqdeap.forecasting.sums import ratio
from eoqdeap.forecasting.warehouse import Warehouse
from eoqdeap.model.edges import DAYS_PER_YEAR
from eoqdeap.model.lines import Line
from eoqdeap.model.names import SUPPLIER_ORDERS
from eoqdeap.model.problem import Problem
from eoqdeap.model.suppliers import Supplier

LONGEST = MOST_YEARS * DAYS_PER_YEAR  # days; what takes longer comes in no replay
COSTS = ("ordering", "holding", "shortage", "purchase")


@dataclass(frozen=True)
class Outcome:
    """Each array has an entry for each product. Rates and costs are for a year."""

    demand: Floats  # units, in the days that count
    short: Floats
    promised_short: Floats  # of those, by the plans that were in force
    unstocked: Floats  # units of products that had never sold, which do not count
    stock_value: Floats  # its mean
    orders: Floats  # lines on purchase orders
    costs: dict[str, Floats]
    purchase_orders: float
    supplier_costs: float  # of those, with their freight

    def of(self, products: int | slice) -> dict[str, Any]:
        """The figures of one product, or the totals of several."""

        def total(amounts: Floats) -> float:
            return float(amounts[products].sum())

        units, costs = total(self.demand), {name: total(its) for name, its in self.costs.items()}
        return {
            "fill_rate_promised": 1 - total(self.promised_short) / units if units else None,
            "fill_rate": 1 - total(self.short) / units if units else None,
            "units": units,
            "units_short": total(self.short),
            "stock_value": total(self.stock_value),
            "orders": total(self.orders),
            "cost": sum(costs.values()),
            "costs": costs,
        }

    def overall(self) -> dict[str, Any]:
        figures = self.of(slice(None))
        figures["costs"][SUPPLIER_ORDERS] = self.supplier_costs
        figures["cost"] += self.supplier_costs
        return figures | {"purchase_orders": self.purchase_orders}


class Shop:
    """One policy's stock and accounts. A step is a day, or as near to it as divides a period."""

    def __init__(self, problem: Problem, step_days: float, settling: Places) -> None:
        """A product counts once it has been stocked for its `settling` steps."""
        products = problem.products
        self._step_days, self._settling, self._unsettled = step_days, settling, settling.copy()
        self._warehouse = Warehouse(in_steps([its.lead_time_days for its in products], step_days))
        self._places = {its.name: place for place, its in enumerate(products)}
        self._until_review = np.zeros(len(products), np.intp)
        self._sums: dict[str, Floats] = defaultdict(lambda: np.zeros(len(products)))
        self._steps = self._purchase_orders = 0
        self._supplier_costs, self._first_counted = 0.0, int(settling.min())

    def follow(self, problem: Problem, lines: Sequence[Line], sells: NDArray[np.bool_]) -> None:
        """From now on, buy by these lines, and stock each product that `sells`.

        The problem must be `at_intervals`.
        """
        self._problem, self._lines, products = problem, lines, problem.products
        orders = np.array([line.order for line in lines], float)
        self._points = np.array([line.reorder_point or 0 for line in lines], float)
        self._is_bought = orders > 0
        days = [its.review_days for its in products]
        self._reviews = np.maximum(in_steps(days, self._step_days), 1)
        self._prices = np.array([line.unit_price for line in lines])
        short = [line.short_per_year for line in lines]
        self._promised = ratio(short, [its.demand for its in products], 1.0)
        self._baskets = defaultdict(list)
        for place, (product, line) in enumerate(zip(products, lines, strict=True)):
            self._baskets[line.supplier or product.supplier].append(place)
        for name in problem.supplied:  # a product that begins to sell joins its supplier's days
            basket = self._baskets[name]
            self._reviews[basket] = self._reviews[basket].max()
            self._until_review[basket] = self._until_review[basket].max()
        good = orders * [its.good_fraction for its in products]
        self._warehouse.take_in(sells, self._points, good)

    def step(self, demand: Floats) -> None:
        """Order what is due, receive what has come, and sell."""
        warehouse, sums = self._warehouse, self._sums
        counts = warehouse.is_stocked & (self._unsettled <= 0)
        orders = self._orders()
        arriving = np.zeros(len(demand))
        for line in (line for order in orders for line in order.lines):
            place = self._places[line.product]
            arriving[place] = line.quantity * self._problem.products[place].good_fraction
            for name, amount in (("lines", 1), ("bought", line.quantity), ("paid", line.value)):
                sums[name][place] += amount * counts[place]
        warehouse.order(arriving)
        short, held, waiting = warehouse.sell(demand)
        for name, amounts in (
            ("demand", demand), ("short", short), ("promised", demand * self._promised),
            ("held", held), ("waiting", waiting), ("price", self._prices),
            ("priced", self._prices > 0),
        ):  # fmt: skip
            sums[name] += counts * amounts
        sums["unstocked"] += demand * ~warehouse.is_stocked
        if self._steps >= self._first_counted:
            self._count(orders)
        self._unsettled -= warehouse.is_stocked
        self._steps += 1

    def _orders(self) -> list[PurchaseOrder]:
        problem, positions = self._problem, self._warehouse.position
        is_reviewed = self._until_review <= 0
        self._until_review = np.where(is_reviewed, self._reviews, self._until_review) - 1
        is_reviewed &= self._warehouse.is_stocked
        # `Item` has the exact rule; this only spares it the products that are clearly not due.
        may_be_due = is_reviewed & (positions < np.where(self._is_bought, self._points + 1, 0))
        orders = []
        for supplier, basket in self._baskets.items():
            if not may_be_due[basket].any():
                continue
            terms = problem.suppliers.get(supplier or "", Supplier())
            tops_up = terms.min_order_value or terms.free_freight_from
            items = [
                Item.of(problem, problem.products[at], self._lines[at], float(positions[at]))
                for at in np.compress((is_reviewed if tops_up else may_be_due)[basket], basket)
            ]
            if any(item.due for item in items):
                orders.append(purchase_order(supplier, terms, items, date.today()))
        return orders

    def _count(self, orders: Sequence[PurchaseOrder]) -> None:
        for order in orders:
            terms = self._problem.suppliers.get(order.supplier or "", Supplier())
            self._supplier_costs += order.freight + terms.order_cost * bool(terms.review_days)
        self._purchase_orders += len(orders)

    def outcome(self) -> Outcome:
        """Purchases are the units sold, so that the stock at the end is nobody's loss."""
        problem, sums, products = self._problem, self._sums, self._problem.products

        def keys(name: str) -> Floats:
            return np.array(problem.datum(name, products), float)

        per_year = DAYS_PER_YEAR / self._step_days
        steps = self._steps - self._settling
        yearly = ratio(per_year, steps)
        good = sums["bought"] * [its.good_fraction for its in products]
        prices = np.where(good > 0, ratio(sums["paid"], good), ratio(sums["price"], sums["priced"]))
        stock, waiting = (ratio(sums[name], steps) for name in ("held", "waiting"))
        costs = (
            keys("order_cost") * sums["lines"] * yearly,
            (keys("holding_cost") + keys("holding_rate") * prices) * stock,
            keys("backorder_cost") * sums["short"] * yearly
            + keys("backorder_cost_per_year") * waiting,
            prices * sums["demand"] * yearly,
        )
        overall = per_year / (self._steps - self._first_counted)
        return Outcome(
            sums["demand"], sums["short"], sums["promised"], sums["unstocked"], stock * prices,
            sums["lines"] * yearly, dict(zip(COSTS, costs, strict=True)),
            self._purchase_orders * overall, self._supplier_costs * overall,
        )  # fmt: skip


def in_steps(days: Sequence[float | None], step_days: float) -> Places:
    return np.array([round(min(its or 0, LONGEST) / step_days) for its in days], np.intp)

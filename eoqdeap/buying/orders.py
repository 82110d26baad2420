"""Today's purchase orders: what is due, topped up to each supplier's terms."""

import heapq
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from eoqdeap.buying.items import Item
from eoqdeap.model.plan import Plan
from eoqdeap.model.problem import Problem
from eoqdeap.model.reordering import position_of
from eoqdeap.model.suppliers import Supplier, reaches
from eoqdeap.text import count, quote, some

MINIMUM, FREE_FREIGHT = "to reach the minimum", "for free freight"
LONGEST_WAIT = 36_500  # days, past which a delivery has no date


@dataclass(frozen=True)
class OrderLine:
    product: str
    description: str | None
    supplier_item: str | None
    quantity: int
    packs: int
    pack_size: int
    unit_price: float
    value: float
    due: date | None  # None without a lead time
    reason: str


@dataclass(frozen=True)
class PurchaseOrder:
    supplier: str | None
    lines: tuple[OrderLine, ...]
    freight: float
    notes: tuple[str, ...] = ()  # for the buyer

    @property
    def value(self) -> float:
        """Of the goods."""
        return math.fsum(line.value for line in self.lines)

    @property
    def total(self) -> float:
        return self.value + self.freight


def knows_stock(problem: object) -> bool:
    return isinstance(problem, Problem) and any(p.on_hand is not None for p in problem.products)


def purchase_orders(plan: Plan, today: date) -> list[PurchaseOrder]:
    """One for each supplier that has something due. Today is taken to be an order day of each."""
    problem, baskets = plan.settled, defaultdict(list)
    for product, line in zip(problem.products, plan.lines, strict=True):
        if (position := position_of(product)) is not None:
            item = Item.of(problem, product, line, position)
            baskets[item.supplier].append(item)
    return [
        purchase_order(supplier, problem.suppliers.get(supplier or "", Supplier()), items, today)
        for supplier, items in sorted(baskets.items(), key=lambda its: its[0] or "")
        if any(item.due for item in items)
    ]


def purchase_order(
    supplier: str | None, terms: Supplier, basket: list[Item], today: date
) -> PurchaseOrder:
    notes = []
    if (least := _topped_up(basket, terms.min_order_value)) is None:
        least = basket
        short = terms.min_order_value - _value(basket)
        notes.append(
            f"It is {short:,.2f} short of the minimum of {terms.min_order_value:,.2f}, and too "
            "few later orders can be brought forward to reach it."
        )
    items = least
    if terms.freight_on(_value(least)) and (free_from := terms.free_freight_from) is not None:
        free = _topped_up(least, free_from)
        extra = _holding(free) - _holding(least) if free else math.inf
        if free and extra < terms.freight:
            items = free
            notes.append(
                f"Free freight saves {terms.freight:,.2f}, for {extra:,.2f} more in holding costs."
            )
        else:
            why = f"; buying that early would cost {extra:,.2f} in holding" if free else ""
            notes.append(
                f"It is {free_from - _value(least):,.2f} short of the value that earns free "
                f"freight{why}."
            )
    if lasting := [quote(item.product.name) for item in items if _outlasts_a_cycle(item)]:
        notes.append(f"More of {some(lasting)} is brought forward than sells within max_cycle.")
    if short_of := [quote(item.product.name) for item in items if item.runs_out_first]:
        notes.append(f"Stock is likely to run out before this order arrives: {some(short_of)}.")
    lines = (
        _line(item, its, today) for item, its in zip(items, least, strict=True) if item.quantity
    )
    return PurchaseOrder(supplier, tuple(lines), terms.freight_on(_value(items)), tuple(notes))


def _value(items: Sequence[Item]) -> float:
    return math.fsum(item.value for item in items)


def _holding(items: Sequence[Item]) -> float:
    return math.fsum(item.extra_holding for item in items)


def _topped_up(items: Sequence[Item], amount: float) -> list[Item] | None:
    """With what is due soonest brought forward, up to this value. None if that cannot be done."""
    basket, value = list(items), _value(items)
    if reaches(value, amount):
        return basket
    queue = sorted((item.days_until_due(item.quantity), place) for place, item in enumerate(basket))
    while queue and not reaches(value, amount):
        _, place = heapq.heappop(queue)
        if more := basket[place].with_next_order():
            value, basket[place] = value + more.value - basket[place].value, more
            heapq.heappush(queue, (more.days_until_due(more.quantity), place))
    return basket if reaches(value, amount) else None


def _outlasts_a_cycle(item: Item) -> bool:
    """Whether, without its last order, it has more to spare than sells within `max_cycle`."""
    product = item.product
    spare = item.spare + product.good_fraction * (item.quantity - item.line.order)
    return bool(item.early) and spare > product.demand * item.problem.max_cycle


def _line(item: Item, at_minimum: Item, today: date) -> OrderLine:
    product, wait = item.product, item.product.lead_time_days
    has_date = wait is not None and wait <= LONGEST_WAIT
    return OrderLine(
        product=product.name,
        description=product.description,
        supplier_item=product.supplier_item,
        quantity=item.quantity,
        packs=math.ceil(item.quantity / product.order_multiple),
        pack_size=product.order_multiple,
        unit_price=item.unit_price,
        value=item.value,
        due=today + timedelta(math.ceil(wait or 0)) if has_date else None,
        reason=_reason(item, at_minimum),
    )


def _reason(item: Item, at_minimum: Item) -> str:
    reasons = ["due" if item.line.reorder_point is not None else "owed"] * bool(item.due)
    if item.due < item.needed:
        reasons.append(f"held to max_order, so {item.needed - item.due:,} more are needed")
    if item.early:
        purposes = [MINIMUM] * bool(at_minimum.early) + [FREE_FREIGHT] * (
            item.early > at_minimum.early
        )
        days = count(math.ceil(item.days_until_due(0)), "day")
        what = f"{item.early:,} more brought forward" if item.due else f"brought forward {days}"
        reasons.append(f"{what} {' and '.join(purposes)}")
    return "; ".join(reasons)

"""Today's purchase orders, and the suppliers' order days, as a buyer reads them."""

import math
from collections.abc import Sequence

from eoqdeap.buying.orders import PurchaseOrder
from eoqdeap.core.tolerance import allowance
from eoqdeap.model.plan import Plan
from eoqdeap.model.suppliers import NO_SUPPLIER
from eoqdeap.report.formats import money, period_of, price
from eoqdeap.report.tables.table import TextTable
from eoqdeap.text import count, figure, quote, some_products


def of_today(plan: Plan, orders: Sequence[PurchaseOrder]) -> list[str]:
    """Today's total, in sentences."""
    total, freight = (
        math.fsum(getattr(its, key) for its in orders) for key in ("total", "freight")
    )
    sentences = ["Nothing is due today."]
    if orders:
        made = count(len(orders), "purchase order")
        lines = count(sum(len(order.lines) for order in orders), "line")
        shipped = f", of which {money(freight)} is freight" * bool(freight)
        sentences = [f"Buy today: {lines} on {made}, for {money(total)}{shipped}."]
    if orders and (budget := plan.problem.budget) is not None:
        state = (
            f"{money(total - budget)} over"
            if total > allowance(budget)
            else f"{total / budget:.1%} of"
        )
        sentences.append(f"That is {state} the budget of {figure(budget)}.")
    products = plan.problem.products
    if unknown := [quote(its.name) for its in products if its.demand and its.on_hand is None]:
        sentences.append(
            "The stock is not known, so nothing is bought, of "
            + some_products(unknown, len(products))
            + "."
        )
    return sentences


def order_table(order: PurchaseOrder, *, described: bool) -> TextTable:
    """With `described`, it is too wide for a terminal."""
    rows = [
        {
            "Product": line.product,
            "Description": line.description if described else None,
            "Why": line.reason,
            "Quantity": f"{line.quantity:,}",
            "Price": price(line.unit_price),
            "Value": money(line.value),
            "Arrives": str(line.due) if described and line.due else None,
        }
        for line in order.lines
    ]
    headings = [heading for heading in rows[0] if any(row[heading] for row in rows)]
    freight = f", and {money(order.freight)} freight" * bool(order.freight)
    return TextTable(
        "purchase-order",
        f"{order.supplier or NO_SUPPLIER}: {money(order.value)}{freight}",
        headings,
        [[row[heading] or "-" for heading in headings] for row in rows],
        note=" ".join(order.notes),
        labels=headings.index("Quantity"),
    )


def suppliers_table(plan: Plan) -> TextTable:
    allowed = plan.problem.intervals
    rows = [
        [
            name,
            figure(days),
            ", ".join(map(figure, allowed[name])),
            money(plan.supplier_costs[name]),
        ]
        for name, days in sorted(plan.intervals.items())
    ]
    cost = f"Orders and freight {period_of(plan.problem.horizon)}"
    return TextTable(
        "suppliers", "How often to order", ["Supplier", "Every (days)", "Chosen from", cost], rows
    )

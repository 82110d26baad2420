"""A slow reading of docs/model.md in exact fractions. It shares no code with the package."""

import math
from fractions import Fraction


def exact(number):
    return Fraction(repr(number or 0))


def allowed_orders(problem, product):
    if product.demand == 0:
        return [0]
    least = max(1, product.min_order, product.tiers[0].min_qty)
    order = product.order_multiple * math.ceil(exact(least) / product.order_multiple)
    orders = [order]
    while True:
        order += product.order_multiple
        too_long = exact(product.good_fraction) * order > exact(problem.max_cycle) * exact(
            product.demand
        )
        if too_long or (product.max_order is not None and order > product.max_order):
            return orders
        orders.append(order)


def allowed_backorders(product, order):
    if product.backorder_cost is None and product.backorder_cost_per_year is None:
        return range(1)
    return range(math.floor(exact(product.good_fraction) * order) + 1)


def tiers_reached(problem, product, quantity):
    def reached(tier):
        edge = exact(tier.min_qty)
        return quantity >= edge if problem.breaks == "inclusive" else quantity > edge

    return [product.tiers[0], *filter(reached, product.tiers[1:])]


def list_invoice(problem, product, good):
    if product.discount == "all-units":
        return good * exact(tiers_reached(problem, product, good)[-1].price)
    edges = [0, *(exact(tier.min_qty) for tier in product.tiers[1:]), math.inf]
    return sum(
        exact(tier.price) * max(0, min(good, end) - start)
        for tier, start, end in zip(product.tiers, edges, edges[1:], strict=False)
    )


def price_column(problem, product, order, backorder):
    """The cost parts by name, the space and the invoice."""
    if product.demand == 0:
        return {}, 0, 0
    demand = exact(product.demand)
    good = exact(product.good_fraction) * order
    stock = good - backorder
    if problem.inflation:
        growth = Fraction(math.expm1(problem.inflation * problem.horizon))
        cycles = growth / Fraction(math.expm1(problem.inflation * float(good / demand)))
    else:
        cycles = exact(problem.horizon) * demand / good

    late = 0
    days = [
        t.grace_days for t in tiers_reached(problem, product, order) if t.grace_days is not None
    ]
    if days and product.late_fee_per_year is not None:
        late = max(0, stock / demand - exact(days[-1]) / 365)
    invoice = list_invoice(problem, product, good)
    if late:
        invoice = max(invoice, good * exact(product.tiers[0].price))
    rate = problem.holding_rate if product.holding_rate is None else product.holding_rate
    holding = exact(product.holding_cost) + exact(rate) * invoice / good
    parts = {
        "ordering": exact(product.order_cost),
        "holding": holding * stock**2 / (2 * demand),
        "shortage": exact(product.backorder_cost) * backorder
        + exact(product.backorder_cost_per_year) * backorder**2 / (2 * demand),
        "delay": exact(product.late_fee_per_year) * late,
        "purchase": invoice,
    }
    return (
        {name: cycles * part for name, part in parts.items()},
        exact(product.space) * stock,
        invoice,
    )

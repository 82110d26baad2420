"""The rules that one line of a plan breaks, in the planner's words."""

from collections.abc import Iterator

from eoqdeap.model.edges import DAYS_PER_YEAR, whole_units
from eoqdeap.model.lines import Line
from eoqdeap.model.problem import Problem
from eoqdeap.model.product import Product
from eoqdeap.text import percent


class Finding(str):
    """A rule that the best plan keeps, but that a policy in use may well break."""

    __slots__ = ()


def broken_rules(problem: Problem, index: int, line: Line) -> Iterator[str]:
    product, allowed, order = problem.products[index], problem.orders(index), line.order
    if product.demand == 0:
        if order or line.backorder:
            yield Finding("it has no demand, so its order and backorder must be 0")
        return
    if order < allowed[0]:
        yield f"order {order:,} is below the minimum order of {allowed[0]:,}"
    if order % product.order_multiple:
        yield f"order {order:,} is not a multiple of its order_multiple, {product.order_multiple:,}"
    if product.max_order is not None and order > product.max_order:
        yield f"order {order:,} is above its max_order of {product.max_order:,}"
    elif order >= allowed.stop:
        perishes = (product.shelf_life_days or float("inf")) < DAYS_PER_YEAR * problem.max_cycle
        key = "shelf_life_days" if perishes else "max_cycle"
        yield Finding(f"order {order:,} covers more than {key}, which allows {allowed[-1]:,}")
    if line.backorder or line.service_level is not None:
        yield from _broken_by_backorder(product, line)


def _broken_by_backorder(product: Product, line: Line) -> Iterator[str]:
    kind, backorder = product.kind, line.backorder
    if kind.allows(line.order, backorder):
        return
    least, most = kind.min_backorder, kind.max_backorder(line.order)
    good = whole_units(product.good_fraction * line.order)
    if line.reorder_point is None:
        if product.allows_backorders:
            yield f"backorder {backorder:,} is more than the {good:,} good units of an order"
        else:
            yield f"backorder {backorder:,} is not allowed, since it has no backorder cost"
        return
    edge = kind.reorder_point(line.order, least if backorder < least else most)
    side = "above" if backorder < least else "below"
    if backorder < least:
        steady = "its demand is planned as steady; safety stock needs a deviation and a target"
        reason = "more safety stock would not improve the service" if least else steady
    elif not product.allows_backorders:
        reason = "it has no backorder cost, so no demand may wait"
    elif most == good:
        reason = "more units would be backordered than one order brings"
    else:
        reason = " and ".join(
            f"its {key} is {percent(reached)}, for a target of {percent(target)}"
            for key in ("service_level", "fill_rate")
            if (reached := getattr(line, key)) < (target := getattr(product, key) or 0)
        )
    yield Finding(f"reorder point {line.reorder_point:,} is {side} {edge:,}: {reason}")

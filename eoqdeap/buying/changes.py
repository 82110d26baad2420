"""A new plan beside the last one. A change that would save next to nothing is not made."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from eoqdeap.core.tolerance import allowance
from eoqdeap.model.columns import as_columns
from eoqdeap.model.lines import Line
from eoqdeap.model.plan import Plan
from eoqdeap.model.pricing import Choice, Pricer
from eoqdeap.model.reordering import backorder_for
from eoqdeap.model.rules import broken_rules

NEXT_TO_NOTHING = 0.01  # of what a product costs beside its purchases


class Change(NamedTuple):
    """Of one product. A figure is None where the plan has none."""

    product: str
    previous_order: int | None
    order: int
    previous_reorder_point: int | None
    reorder_point: int | None
    previous_backorder: int | None
    backorder: int


def changes(previous: Plan, plan: Plan) -> list[Change]:
    found, new = [], set(previous.stand_ins)
    for place, (before, line) in enumerate(zip(previous.lines, plan.lines, strict=True)):
        old, now = (None,) * 3 if place in new else _stated(before), _stated(line)
        if old != now:
            found.append(Change(line.product, old[0], now[0], old[1], now[1], old[2], now[2]))
    return found


def _stated(line: Line) -> tuple[int, int | None, int]:
    """A reorder point stands for the backorder."""
    return line.order, line.reorder_point, line.backorder * (line.reorder_point is None)


def near_previous(best: Plan, previous: Plan, worths: Mapping[str, float], within: float) -> Plan:
    """With the previous lines, or their quantities, that cost at most this share more.

    Every rule and limit still holds. `worths` has the yearly worth of a unit of each limit.
    """
    problem, lines = best.settled, list(best.lines)
    limits = problem.all_limits
    prices = np.array([problem.horizon * worths.get(limit.name, 0.0) for limit in limits])
    choices = list(dict.fromkeys(_choices(best, previous)))
    kept: dict[int, tuple[bool, float, Line]] = {}
    for choice, line in zip(choices, Pricer(problem).lines(choices), strict=True):
        own = lines[place := choice.place]
        # What it takes of a limit is lost to the other products, and what it frees is theirs.
        extra = line.cost - own.cost + prices @ np.subtract(line.uses, own.uses)
        is_near = max(extra, line.cost - own.cost) <= within * abs(own.cost - own.costs.purchase)
        if is_near and not any(broken_rules(problem, place, line)):
            option = _stated(line) != _stated(previous.lines[place]), float(extra), line
            kept[place] = min(kept.get(place, option), option, key=lambda its: its[:2])
    room = np.array(
        [
            allowance(limit.amount) - math.fsum(line.uses[number] for line in lines)
            for number, limit in enumerate(limits)
        ]
    )
    taken = {place: np.subtract(its[2].uses, lines[place].uses) for place, its in kept.items()}
    for place in sorted(kept, key=lambda place: float(prices @ taken[place])):  # freeing first
        if (taken[place] <= np.maximum(room * (1 - 1e-9), 0)).all():
            room, lines[place] = room - taken[place], kept[place][2]
    pairs = [(line.order, line.backorder) for line in lines]
    plan = Plan.price(best.problem, as_columns(best.problem, pairs, best.intervals))
    return plan if plan.feasible else best


def _choices(best: Plan, previous: Plan) -> Iterator[Choice]:
    """Each previous quantity: with its reorder point, with today's, and with the lowest."""
    new = set(previous.stand_ins)
    rows = zip(best.settled.products, previous.lines, best.lines, strict=True)
    for place, (product, before, line) in enumerate(rows):
        if place in new or not (line.order and before.order) or _stated(before) == _stated(line):
            continue
        order, point = before.order, before.reorder_point
        same = before.backorder if point is None else backorder_for(product, order, point)
        deepest = product.max_backorder(order)
        for backorder in (same, min(line.backorder, deepest), deepest):
            if product.min_backorder() <= backorder <= deepest:
                yield Choice(place, order, backorder)

"""What a plan's stock would be worth at other fill rates."""

from collections.abc import Sequence

import numpy as np

from eoqdeap.model.columns import as_columns
from eoqdeap.model.plan import Plan
from eoqdeap.model.problem import Problem
from eoqdeap.model.service import DEMAND_FIELDS, points_for_fill_rate
from eoqdeap.model.variants import TARGETS

FILL_RATES = (0.8, 0.88, 0.93, 0.96, 0.98, 0.99, 0.996)
MARGIN = 1e-9


def service_curve(plan: Plan, targets: Sequence[float] = FILL_RATES) -> list[Plan]:
    """The same order quantities, at the reorder points for each target. Limits are not kept."""
    products, lines = plan.settled.products, plan.lines
    random = [place for place, its in enumerate(products) if its.is_random and lines[place].order]
    kinds = [products[place].kind for place in random]
    demand = {name: [getattr(kind, name) for kind in kinds] for name in DEMAND_FIELDS}
    good = np.array([products[place].good_fraction * lines[place].order for place in random])
    plans, pairs = [], [(line.order, line.backorder) for line in lines]
    for target in targets if random else ():
        points = points_for_fill_rate(good, target, **demand)
        for place, kind, point in zip(random, kinds, points.tolist(), strict=True):
            pairs[place] = lines[place].order, kind.base_point - int(point)
        plans.append(Plan.price(plan.problem, as_columns(plan.problem, pairs, plan.intervals)))
    return plans


def at_service_of(plan: Plan) -> Problem:
    """Its problem, with the fill rate that the plan reaches as the only target."""
    problem, targets = plan.problem, dict.fromkeys(TARGETS)
    if problem.overall_fill_rate:
        products = [product.model_copy(update=targets) for product in problem.products]
        return problem.replace(products=products, overall_fill_rate=_reachable(plan.fill_rate))
    random = {place for place, line in enumerate(plan.lines) if line.fill_rate is not None}
    short = sum(plan.lines[place].short_per_year for place in random)
    targets["fill_rate"] = _reachable(1 - short / sum(problem.products[at].demand for at in random))
    return problem.replace(
        products=[
            product.model_copy(update=targets) if place in random else product
            for place, product in enumerate(problem.products)
        ]
    )


def _reachable(fill_rate: float) -> float:
    return min(max(fill_rate, MARGIN), 1 - MARGIN)

"""The formulas against a warehouse that is played through, and that knows none of them."""

import math
import random
from collections import deque
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest

from eoqdeap import Plan
from eoqdeap.model.advice import warn_about_problem
from tests.problems import simple


def play(sell, order, point, lead_steps, steps, surviving=1.0):
    """Order whenever the position is at the reorder point. `sell` gives one step's demand."""
    net, coming, seen = point + order, deque(), None
    for step in range(-steps // 20, steps):
        if step == 0 or seen is None:  # the start is forgotten
            seen = SimpleNamespace(stock=0, owed=0, asked=0, short=0, spoiled=0, whole=0, orders=0)
        while coming and coming[0] <= step:
            coming.popleft()
            seen.whole, seen.orders, net = seen.whole + (net >= 0), seen.orders + 1, net + order
        before, asked = net, sell()
        spoiled = max(net, 0) * (1 - surviving)
        net -= asked + spoiled
        seen.asked, seen.spoiled = seen.asked + asked, seen.spoiled + spoiled
        seen.short += max(-net, 0) - max(-before, 0)
        seen.stock += (max(before, 0) + max(net, 0)) / 2 / steps
        seen.owed += (max(-before, 0) + max(-net, 0)) / 2 / steps
        while net + order * len(coming) <= point:
            coming.append(step + 1 + lead_steps)
    return seen


def figures(column, **keys):
    """With these costs, holding is the average stock and shortage the average backlog."""
    problem = simple(holding_cost=1, backorder_cost_per_year=1, **keys)
    return Plan.price(problem, [column]).lines[0]


@pytest.mark.slow
@pytest.mark.parametrize("backorder", [-350, 300])
def test_normal_demand(backorder):
    line = figures((3000, backorder), demand=120_000, lead_time_days=36.5, demand_sd=1400)
    rng, in_year, scale = random.Random(1), 10_000, 1400**2 / 120_000

    def sell():
        """Never below 0, with the same mean and deviation as the normal."""
        return rng.gammavariate(120_000 / in_year / scale, scale)

    seen = play(sell, 3000, line.reorder_point, in_year // 10, 150 * in_year)
    assert seen.stock == pytest.approx(line.costs.holding, rel=0.015)
    assert seen.owed == pytest.approx(line.costs.shortage, rel=0.15)
    assert 1 - seen.short / seen.asked == pytest.approx(line.fill_rate, abs=0.006)
    assert seen.whole / seen.orders == pytest.approx(line.service_level, abs=0.03)


@pytest.mark.slow
@pytest.mark.parametrize("backorder", [-2, 1])
def test_poisson_demand(backorder):
    line = figures((6, backorder), demand=33, lead_time_days=36.5, demand_distribution="poisson")
    rng, in_year = random.Random(2), 500

    def sell():
        units, clock = 0, rng.expovariate(33 / in_year)
        while clock < 1:
            units, clock = units + 1, clock + rng.expovariate(33 / in_year)
        return units

    seen = play(sell, 6, line.reorder_point, in_year // 10, 2000 * in_year)
    assert seen.stock == pytest.approx(line.costs.holding, rel=0.02)
    assert seen.owed == pytest.approx(line.costs.shortage, rel=0.12)
    assert 1 - seen.short / seen.asked == pytest.approx(line.fill_rate, abs=0.008)
    assert seen.whole / seen.orders == pytest.approx(line.service_level, abs=0.015)


@pytest.mark.parametrize(("lead_days", "backorder"), [(36.5, 0), (36.5, 400), (146, 400)])
def test_decay(lead_days, backorder):
    """The longest lead time spans more than a cycle."""
    line = figures((3000, backorder), demand=12_000, decay_rate=1.5, lead_time_days=lead_days)
    in_year, years = 10_000, 40
    lead_steps, surviving = round(lead_days / 365 * in_year), math.exp(-1.5 / in_year)
    seen = play(lambda: 1.2, 3000, line.reorder_point, lead_steps, years * in_year, surviving)
    assert seen.stock == pytest.approx(line.costs.holding, rel=0.005)
    assert seen.owed == pytest.approx(line.costs.shortage, rel=0.02, abs=0.01)
    assert seen.spoiled / years == pytest.approx(line.spoils_per_year, rel=0.005)
    assert 365 * years / seen.orders == pytest.approx(line.days_between_orders, rel=0.01)


def play_reviews(draw, order, point, lead_steps, review_steps, steps):
    """As `play`, but looking only every so many steps, and with all demands drawn at once."""
    sold = np.cumsum(np.append(0, draw(steps)))
    # After a review, all that was ever ordered is the fewest orders that lift the position above.
    ordered = order * (np.floor(sold[::review_steps] / order) + 1)
    arrived = np.repeat(ordered, review_steps)[: steps - lead_steps]
    before, after = (point + arrived - sold[lead_steps + end : steps + end] for end in (0, 1))
    short = np.maximum(-after, 0) - np.maximum(-before, 0)
    return SimpleNamespace(
        stock=(np.maximum(before, 0) + np.maximum(after, 0)).mean() / 2,
        fill_rate=1 - short.sum() / (before - after).sum(),
        lines=np.count_nonzero(np.diff(ordered)) / steps,
    )


@pytest.mark.parametrize("review_days", [1, 7, 28])
@pytest.mark.parametrize(("order", "backorder"), [(1, -3), (12, 0), (40, 4)])
@pytest.mark.parametrize("law", ["gamma", "poisson", "normal", "steady"])
def test_order_days_and_lumpy_demand(law, order, backorder, review_days):
    rng, in_day, demand = np.random.default_rng(1), 4, 365.3
    deviation, step = {"gamma": 40, "normal": 8}.get(law, 0), 1 / 365 / in_day
    keys = {"demand_distribution": "poisson"} if law == "poisson" else {"demand_sd": deviation}
    keys |= {"demand_distribution": "gamma"} if law == "gamma" else {}
    keys |= {"demand": demand, "lead_time_days": 14, "review_days": review_days, "order_cost": 1}
    line = figures((order, backorder), **keys)

    def draw(steps):
        if deviation:  # "normal" too, which here is all but symmetric, and never below 0
            return rng.gamma(demand**2 * step / deviation**2, deviation**2 / demand, steps)
        return (
            rng.poisson(demand * step, steps) if law == "poisson" else np.full(steps, demand * step)
        )

    review_steps = review_days * in_day
    seen = play_reviews(draw, order, line.reorder_point, 14 * in_day, review_steps, 2_000_000)
    assert seen.stock == pytest.approx(line.costs.holding, rel=0.015)
    if line.fill_rate is not None:
        assert seen.fill_rate == pytest.approx(line.fill_rate, abs=0.006)
    assert seen.lines / step == pytest.approx(line.costs.ordering, rel=0.01)
    assert 1 / in_day / seen.lines == pytest.approx(line.days_between_orders, rel=0.01)


def test_lumpy_sales_that_are_watched_all_the_time_are_served_less_well_than_shown(caplog):
    keys = {"demand": 365, "demand_sd": 40, "demand_distribution": "gamma", "lead_time_days": 14}
    line, rng = figures((40, 4), **keys), np.random.default_rng(1)
    draw = partial(rng.gamma, 365 / 8 / 40**2, 40**2 / 365)
    seen = play_reviews(draw, 40, line.reorder_point, 14 * 8, 1, 4_000_000)
    assert seen.stock == pytest.approx(line.costs.holding, rel=0.01)
    assert 0.02 < line.fill_rate - seen.fill_rate < 0.06
    warn_about_problem(simple(fill_rate=0.9, **keys), "p")
    assert "can take the stock far below the reorder point" in caplog.text

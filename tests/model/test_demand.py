import contextlib
import math
import random
import re

import pytest
from hypothesis import given

from eoqdeap import Evaluator, Individual, InputError, Plan, generate, load_problem, solve
from eoqdeap.files.saving import problem_as_toml
from eoqdeap.model import demand
from eoqdeap.model.advice import warn_about_problem
from eoqdeap.model.generator import KINDS
from eoqdeap.model.product import DEMAND_KEYS
from eoqdeap.model.reordering import backorder_for
from tests.demand import REVIEWABLE, cycles_of, lead_demand, priced, with_kinds
from tests.formulas import random_columns
from tests.lengths import examples
from tests.problems import odd_problem, seeds, simple

RANDOM = {"lead_time_days": 14, "demand_sd": 60, "service_level": 0.95}


def line_of(column, **keys):
    return Plan.price(simple(**keys), [column]).lines[0]


@examples(200)
@given(seeds)
def test_costs_and_uses_agree_with_the_reference(seed):
    problem = with_kinds(odd_problem(seed, size=60), seed).replace(capacity=9, budget=99)
    columns, evaluator = random_columns(problem, seed), Evaluator(problem)
    for index, line in enumerate(Plan.price(problem, columns).lines):
        if problem.products[index].demand:
            parts, *uses = priced(problem, problem.products[index], *columns[index])
            found = dict.fromkeys(parts, 0) | line.costs._asdict()
            assert found == pytest.approx(parts, rel=1e-7, abs=1e-6)
            assert line.uses == pytest.approx(tuple(uses), rel=1e-9, abs=1e-7)
        cost, used = evaluator.uses(index, *columns[index])
        assert (cost, *used) == pytest.approx((line.cost, *line.uses), rel=1e-9, abs=1e-7)


@given(seeds)
def test_the_deepest_backorder_is_the_last_that_meets_the_targets(seed):
    laws = [f"{review}{law}" for review in ("", "periodic ") for law in REVIEWABLE[:3]]
    problem = with_kinds(odd_problem(seed, 1, 200), seed, laws)
    [product], order = problem.products, random.Random(seed).choice(problem.orders(0))
    if not (lead := lead_demand(product)):
        assert product.min_backorder() == 0
        return

    def allowed(backorder):
        [(_, cycle)] = cycles_of(product, order, backorder)
        met = (
            cycle[k] >= (getattr(product, k) or 0) - 1e-11 for k in ("service_level", "fill_rate")
        )
        return all(met) and backorder <= product.good_fraction * order + 1e-9

    most = product.max_backorder(order)
    assert product.min_backorder() == -math.ceil(
        (40 if lead.dist.name == "gamma" else 8) * lead.std() + 8
    )
    assert (allowed(most), allowed(most + 1)) == (True, False)
    for wild, nearest in ((10**7, most), (-(10**7), product.min_backorder())):
        Evaluator(problem).clamp(individual := Individual([(order, wild)]))
        assert list(individual) == [(order, nearest)]
    plans = (
        Plan.price(problem.replace(capacity=None, budget=None), [(order, most + n)]) for n in (0, 1)
    )
    assert [plan.feasible for plan in plans] == [True, False]


@pytest.mark.parametrize(
    ("keys", "order", "point", "cost"),
    [
        # Snyder and Shen, Fundamentals of Supply Chain Theory, 2nd edition, examples 5.6 and 5.8
        (
            {"demand": 1300, "demand_sd": 150, "lead_time_days": 365 / 12, "order_cost": 8}
            | {"holding_cost": 0.225, "backorder_cost_per_year": 7.5},
            (328, 329), 127, 78.0712,
        ),
        (
            {"demand": 1.5, "demand_distribution": "poisson", "lead_time_days": 730}
            | {"order_cost": 100, "holding_cost": 20, "backorder_cost_per_year": 150},
            (5,), 3, 107.9236,
        ),
    ],
)  # fmt: skip
def test_textbook_policies(keys, order, point, cost):
    [line] = solve(simple({"max_cycle": 9}, tiers=[{"price": 0}], **keys)).plan.lines
    assert line.order in order
    assert (line.reorder_point, line.cost) == (point, pytest.approx(cost, abs=1e-4))


@pytest.mark.parametrize("rate", [1e-6, 1e-10, 1e-15, 2e-20, 1e-300])
def test_decay_tends_to_steady_demand(rate):
    keys = {"backorder_cost_per_year": 9, "lead_time_days": 73.1}
    steady, decaying = (line_of((300, 40), decay_rate=r, **keys) for r in (None, rate))
    assert decaying.cost == pytest.approx(steady.cost, rel=rate + 1e-13)
    assert decaying.reorder_point == steady.reorder_point == 201
    steady, decaying = (solve(simple(decay_rate=r, **keys)) for r in (None, rate))
    assert decaying.lower_bound == pytest.approx(steady.cost, rel=rate + 1e-7)


def test_shelf_life_caps_the_order():
    problem = simple(shelf_life_days=36.5)
    assert solve(problem).plan.columns == [(120, 0)]
    assert "more than shelf_life_days" in Plan.price(problem, [(121, 0)]).violations[0]


@pytest.mark.parametrize(
    ("on_hand", "on_order", "now", "days"),
    [(120, None, 100, 0), (121, 0, 0, 365 / 1200), (20, 220, 0, 36.5), (-80, 0, 300, 0)],
)
def test_what_to_order_now_or_when(on_hand, on_order, now, days):
    line = line_of((100, 0), lead_time_days=36.5, on_hand=on_hand, on_order=on_order)
    assert (line.reorder_point, line.order_now) == (120, now)
    assert line.order_in_days == pytest.approx(days)
    assert line.cost == line_of((100, 0)).cost


def test_what_is_on_order_spoils_too():
    keys = {"decay_rate": 12, "lead_time_days": 10}
    coming, here = (line_of((100, 0), on_hand=n, on_order=900 - n, **keys) for n in (10, 900))
    assert coming.order_in_days == here.order_in_days < 365 * 900 / 1200 / 4


@given(seeds)
def test_a_reorder_point_leads_back_to_its_backorder(seed):
    problem = with_kinds(odd_problem(seed, size=300), seed)
    for product, column in zip(problem.products, random_columns(problem, seed), strict=True):
        if product.demand:
            point = product.kind.reorder_point(*column)
            backorder = backorder_for(product, column[0], point)
            assert product.kind.reorder_point(column[0], backorder) == point
            assert product.decay_rate or backorder == column[1]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (RANDOM | {"decay_rate": 0.2}, r"\(demand_sd\) does not combine with decay_rate"),
        (RANDOM | {"demand_high": 1300}, r"\(demand_sd\) does not combine with demand_high"),
        (RANDOM | {"demand_distribution": "poisson"}, "takes no demand_sd"),
        ({"demand_distribution": "poisson", "good_fraction": 0.9}, "takes no good_fraction"),
        ({"demand_low": 1300}, "demand_low, 1,300, is above demand"),
        ({"demand_high": 900}, "demand_high, 900, is below demand"),
        ({"service_level": 95}, "service_level"),
        ({"lead_time_days": -1}, "lead_time_days"),
    ],
)
def test_refusals_name_the_product_and_the_keys(keys, message, write):
    path = write("p.toml", problem_as_toml(simple()))
    with pytest.raises(InputError, match=f"'Valve'.*{message}"):
        load_problem(path, **keys)


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        (RANDOM, ""),
        (RANDOM | {"service_level": None}, "planned as steady.*--service-level"),
        (RANDOM | {"demand": 40, "demand_sd": 6}, "slow or lumpy.*poisson"),
        (RANDOM | {"demand_sd": 400}, "slow or lumpy"),
        ({"service_level": 0.9}, "no effect without --lead-time-days"),
        ({"decay_rate": 5}, "5% is 0.05"),
    ],
)
def test_warnings(keys, warning, caplog):
    warn_about_problem(simple(**keys), "here")
    assert re.search(warning or "^$", caplog.text)


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_can_be_drawn_and_its_capacity_binds(kind):
    problem = generate(6, 3, kind)
    assert problem == generate(6, 3, kind) != generate(6, 4, kind)
    assert problem.is_plain == (kind == "steady")
    assert solve(problem).cost > solve(problem.replace(capacity=None)).cost


@pytest.mark.parametrize("kind", KINDS)
def test_the_longest_formulas_that_are_accepted_leave_room_for_each_kind(kind):
    problem = generate(5, 1, kind)

    def with_steps(steps):
        costs = {"c": "+".join(f"order*{m + 2}" for m in range(steps))}
        costs |= {f"d{n}": "abs(" * 40 + f"peak+{n}" + ")" * 40 for n in range(5)}
        return problem.replace(costs=costs | {"all": "stock + waiting + short + lost + late"})

    with pytest.raises(ValueError, match="past the limit"):
        with_steps(100)
    for steps in range(99, 0, -1):
        with contextlib.suppress(ValueError):
            longest = with_steps(steps)
            break
    assert solve(longest).gap <= 1e-7


def test_keys_that_change_no_cost_change_no_digest():
    idle = simple(lead_time_days=9, demand_sd=5, on_hand=3)
    assert simple().digest() == idle.digest() != simple(**RANDOM).digest()
    assert simple(**RANDOM).digest() != simple(**RANDOM | {"lead_time_days": 15}).digest()


@pytest.mark.parametrize("kind", [*demand.KINDS, demand.Steady])
def test_every_kind_is_drawn_and_agrees_with_itself(kind):
    problems = (with_kinds(odd_problem(seed, 1), seed) for seed in range(300))
    drawn = [p for p in problems if type(p.products[0].kind) is kind and p.products[0].demand]
    assert drawn, "tests/demand.py must draw it"
    for problem in drawn[:10]:
        [product], order = problem.products, problem.orders(0)[-1]
        assert product.kind.years_lasted(product.kind.stock_lasting(0.1)) == pytest.approx(0.1)
        days = 365 * product.kind.years_lasted(product.good_fraction * order)
        assert Plan.price(problem, [(order, 0)]).lines[0].days_between_orders == pytest.approx(days)
        assert kind is demand.Steady or problem.digest() != without_kind(problem).digest()


def without_kind(problem):
    [product], kept = problem.products, {"demand_low", "demand_high", "shelf_life_days"}
    return problem.replace(products=[product.model_dump(exclude=DEMAND_KEYS - kept)])


def test_a_kind_needs_its_whole_cycle_and_shares_no_product(monkeypatch):
    with pytest.raises(TypeError, match="lacks bought, late, lines, lost, short, stock, waiting"):
        type("Partial", (demand.Steady,), {"cycle": {"cycle": "1"}})
    monkeypatch.setattr(demand, "KINDS", (demand.Decaying, type("Greedy", (demand.Steady,), {})))
    with pytest.raises(ValueError, match="Decaying and Greedy demand do not combine"):
        simple(decay_rate=0.5)

import pytest

from eoqdeap import InputError, Plan, generate, solve
from eoqdeap.model.advice import warn_about_problem
from tests.problems import simple


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"min_order": 50, "max_order": 55, "order_multiple": 12}, "no order is allowed"),
        ({"tiers": [{"price": 2}, {"min_qty": 9, "price": 1, "grace_days": 5}]}, "first tier"),
        ({"tiers": [{"price": 2}, {"price": 1}]}, "two sets of terms"),
        ({"good_fraction": 0}, "greater than 0"),
        ({"good_fraction": 1.1}, "less than or equal to 1"),
        ({"demand": True}, "valid number"),
        ({"demand": 1e13}, "past the limit"),
    ],
)
def test_impossible_products_are_refused(keys, message):
    with pytest.raises(ValueError, match=message):
        simple(**keys)


def test_the_smallest_order_is_exempt_from_max_cycle():
    assert simple(demand=10, tiers=[{"min_qty": 500, "price": 1}]).orders(0) == range(500, 501)


def test_zero_demand_orders_nothing_whatever_the_minimum():
    solution = solve(simple(demand=0, min_order=100, max_order=50))
    assert (solution.plan.columns, solution.cost, solution.gap) == ([(0, 0)], 0, 0)


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        ({"tiers": [{"price": 1, "grace_days": 30}]}, "grace_days without late_fee_per_year"),
        ({"late_fee_per_year": 0}, "late_fee_per_year without grace_days"),
        ({"holding_cost": 0}, "no holding cost"),
        ({"backorder_cost": 0}, "backorders are free"),
        ({"tiers": [{"price": 1}, {"min_qty": 5, "price": 2}]}, "the price rises"),
        ({"settings": {"capacity": 5}}, "capacity has no effect"),
    ],
)
def test_doubtful_products_get_one_warning(keys, warning, caplog):
    warn_about_problem(simple(**keys), "file")
    [message] = caplog.messages
    assert warning in message


def test_only_max_cycle_is_blamed_for_holding_an_order_back(caplog):
    solve(simple(holding_cost=0.01, max_order=1000))
    assert not caplog.messages
    solve(simple(holding_cost=0.01))
    assert caplog.messages == [
        "a larger order might be cheaper, but max_cycle = 1 caps the years that it may last: "
        "'Valve'"
    ]


@pytest.mark.parametrize(
    ("column", "rule"),
    [
        ((0, 0), "below the minimum order of 20"),
        ((25, 0), "not a multiple"),
        ((1210, 0), "more than max_cycle"),
        ((20, 21), "more than the 20 good units"),
        ((600, 0), "capacity: the plan uses 1,200 of 1,100"),
    ],
)
def test_a_plan_names_the_rule_that_it_breaks(column, rule):
    problem = simple({"capacity": 1100}, space=2, order_multiple=10, min_order=15, backorder_cost=1)
    assert rule in Plan.price(problem, [column]).violations[0]
    assert Plan.price(problem, [(550, 0)]).feasible


def test_a_plan_must_match_its_problem():
    for columns in ([], [(1.5, 0)], [(-1, 0)]):
        with pytest.raises(InputError):
            Plan.price(simple(), columns)


@pytest.mark.parametrize("products", [1, 2, 15])
def test_generated_capacity_binds(products):
    for seed in range(5):
        problem = generate(products, seed)
        assert problem == generate(products, seed) != generate(products, seed + 1)
        assert solve(problem).cost > solve(problem.replace(capacity=None)).cost

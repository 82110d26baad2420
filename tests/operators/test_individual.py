import copy
import pickle

import numpy as np
import pytest

from eoqdeap import Evaluator, Individual, Plan, generate, solve
from tests.problems import simple


def test_it_is_a_sequence_of_columns_over_an_array():
    individual = Individual([(1, 2), (3, 4), (5, 6)])
    individual[0] = np.float32(7.6), np.int32(1)
    assert list(individual) == [(8, 1), (3, 4), (5, 6)]
    assert (individual[-1], individual[1:], len(individual)) == ((5, 6), [(3, 4), (5, 6)], 3)
    assert individual.genes.tolist() == [[8, 3, 5], [1, 4, 6]]


@pytest.mark.parametrize("value", [5, (1,), (1, 2, 3), "12", None, (1, float("nan"))])
def test_a_column_takes_nothing_but_a_pair(value):
    with pytest.raises(TypeError, match="a column is a pair"):
        Individual([(1, 2)])[0] = value


def test_swapping_slices_loses_no_genes():
    a, b = Individual([(1, 0), (2, 0)]), Individual([(3, 0), (4, 0)])
    a[1:], b[1:] = b[1:], a[1:]
    assert (list(a), list(b)) == ([(1, 0), (4, 0)], [(3, 0), (2, 0)])


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda one: pickle.loads(pickle.dumps(one))])
def test_a_copy_is_equal_and_apart(duplicate):
    original = Individual([(1, 2)])
    original.fitness.values = (3.0,)
    twin = duplicate(original)
    assert (twin, twin.fitness.values) == (original, (3.0,))
    twin[0] = 9, 9
    del twin.fitness.values
    assert (list(original), original.fitness.valid) == ([(1, 2)], True)


def test_the_evaluator_counts_a_column_as_a_share_of_an_evaluation():
    problem = generate(4)
    evaluator, columns = Evaluator(problem), [(100, 10)] * 4
    cost, loads = evaluator.plan(Individual(columns))
    plan = Plan.price(problem, columns)
    assert (cost, *loads) == pytest.approx((plan.cost, plan.space_used / problem.capacity))
    assert evaluator.column(2, 100, 10)[0] == pytest.approx(plan.lines[2].cost)
    assert evaluator.evaluations == 1.25
    with pytest.raises(IndexError):
        evaluator.column(4, 100, 10)
    with pytest.raises(ValueError, match="one column for each product"):
        evaluator.plan(Individual(columns[:3]))


@pytest.mark.parametrize(
    ("column", "nearest"),
    [((-5, -5), (12, 0)), ((17, 99), (12, 12)), ((19, 3), (24, 3)), ((1e30, 0), (1200, 0))],
)
def test_clamping_finds_the_nearest_column_and_counts(column, nearest):
    evaluator, individual = (
        Evaluator(simple(order_multiple=12, backorder_cost=1)),
        Individual([column]),
    )
    evaluator.clamp(individual)
    evaluator.clamp(individual)
    assert (individual[0], evaluator.clamped) == (nearest, 1)


def test_a_full_warehouse_is_not_overloaded_by_rounding():
    evaluator = Evaluator(simple({"capacity": 0.3}, space=0.1))
    assert evaluator.plan(Individual([(3, 0)]))[1] == (1.0,)


@pytest.mark.parametrize("name", ["objectives", "layout", "of"])
def test_a_plug_in_may_keep_notes_under_any_name_that_was_ever_free(name):
    def noting(individual, rng):
        setattr(individual, name, ["a note"])
        return (individual,)

    def plain(individual, rng):
        return (individual,)

    problem = generate(4)
    noted, untouched = (
        solve(problem, "ga", generations=3, parameters={"mutate": mutate})
        for mutate in (noting, plain)
    )
    assert noted.plan.cost == untouched.plan.cost
    individual = Individual([(5, 1)])
    assert not hasattr(individual, "objectives")
    noting(individual, None)
    assert getattr(individual.clone(), name) == ["a note"]
    assert list(individual) == [(5, 1)]

import pickle
import re

import pytest
from hypothesis import given, strategies

from eoqdeap import (
    Evaluator,
    Individual,
    InputError,
    Plan,
    generate,
    limits,
    load_problem,
    save_problem,
    solve,
)
from eoqdeap.core.formulas.grammar import FormulaError, parse, parse_sides
from eoqdeap.model.names import USES
from tests.formulas import in_python, own_problem, random_columns
from tests.lengths import examples, sometimes_refused
from tests.problems import odd_problem, seeds, simple

PARTS = {
    "ordering": "order_cost",
    "holding": "(holding_cost + holding_rate * price) * stock * cycle",
    "shortage": "backorder_cost * short + backorder_cost_per_year * waiting * cycle",
    "delay": "late_fee_per_year * late",
    "purchase": "invoice",
}


def value_of(formula):
    """With one cycle a year, a cost is its formula's value."""
    return Plan.price(simple({"costs": {"own": formula}}), [(1200, 0)]).costs.own


@examples(300)
@given(seeds)
def test_costs_and_uses_agree_with_python(seed):
    problem = own_problem(seed, products=3, size=60)
    columns, evaluator = random_columns(problem, seed + 1), Evaluator(problem)
    plan = Plan.price(problem, columns)
    for index, (product, line) in enumerate(zip(problem.products, plan.lines, strict=True)):
        parts, uses = in_python(problem, product, *columns[index])
        for name, cost in line.costs._asdict().items():
            assert cost == pytest.approx(parts.get(name, 0), rel=1e-9, abs=1e-7), name
        assert line.uses == pytest.approx(tuple(uses.values()), rel=1e-9, abs=1e-7)
        cost, used = evaluator.uses(index, *columns[index])
        assert (cost, *used) == pytest.approx((line.cost, *line.uses), rel=1e-9, abs=1e-7)
        figures = evaluator.column(index, *columns[index])
        assert figures == pytest.approx((line.cost, line.space, line.invoice), rel=1e-9, abs=1e-7)
    cost, loads = evaluator.plan(Individual(columns))
    assert cost == pytest.approx(plan.cost, rel=1e-9, abs=1e-7)
    for load, (used, limit) in zip(loads, plan.limits.values(), strict=True):
        assert load == pytest.approx(used / limit) if limit > 1e-6 else (load > 1) == (used > 1e-9)


@given(seeds)
def test_the_built_in_model_can_be_written_as_formulas(seed):
    problem = odd_problem(seed).replace(capacity=9, budget=99)
    uses = {f"my {name}": f"sum({use}) <= 1" for name, use in USES.items()}
    written = problem.replace(costs=PARTS, limits=uses, capacity=None, budget=None)
    ours, theirs = (Plan.price(one, random_columns(problem, seed)) for one in (problem, written))
    assert tuple(theirs.costs) == pytest.approx(tuple(ours.costs), rel=1e-9, abs=1e-9)
    used = [used for used, _ in theirs.limits.values()]
    assert used == pytest.approx([ours.space_used, ours.budget_used], rel=1e-9, abs=1e-9)


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("2 + 3 * 4 - 6 / 2 / 3", 13),
        ("-2 ** 2 + 2 ** -1 + 2 ** 3 ** 2", 508.5),
        ("1 + 1 > 1", 1),
        ("min(3, order, 2) + max(1_000, .5e1)", 1002),
        ("ceil(1.1 * 3 / 3.3) + floor(0.3 / 0.1)", 4),
        ("where(backorder, 1 / backorder, 7)", 7),
        ("late_fee_per_year + lost", 0),
    ],
)
def test_values(formula, value):
    assert value_of(formula) == pytest.approx(value)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("2 * ordr", "character 5, '2 * »ordr': unknown name 'ordr'; did you mean 'order'?"),
        ("2 ^ order", "write a power as **"),
        ("(order + 1", "character 11"),
        ("order.real", "'order».real'"),
        ("__import__('os')", "unknown function"),
        ("[order][0]", "character 1"),
        ("1 < order < 3", "do not chain"),
        ("sqrt(1, 2)", "sqrt takes 1 argument, got 2"),
        ("1e999", "finite"),
        ("(" * 60 + "1" + ")" * 60, "nested past the limit"),
        ("-" * 900 + "1", "nested past the limit"),
        ("1+" * limits.FORMULA_LENGTH + "1", "longer than the limit"),
        ("+".join(f"late*{n}" for n in range(150)), "past the limit of"),
    ],
    ids=lambda text: str(text)[:20],
)
def test_an_error_points_at_its_place(formula, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        value_of(formula)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"data": {"cycle": 1}}, "shadows"),
        ({"data": {"a b": 1}}, "expected a name"),
        ({"costs": {"cost": "1"}}, "another column"),
        ({"limits": {"capacity": "sum(order) <= 1"}}, "built-in limit"),
        ({"limits": {"a": "sqrt(sum(order)) <= 9"}}, "may only add sums"),
        ({"limits": {"a": "sum(order) / sum(peak) <= 9"}}, "may only add sums"),
        ({"limits": {"a": "order <= sum(order) / 2"}}, "must stand inside one"),
        ({"limits": {"a": "sum(order) <= sum(1) / 0"}}, "expected a finite amount"),
        ({"limits": {"a": "sum(order) <= 80%"}}, "only generated problems"),
        ({"limits": {f"a{n}": "sum(1) <= 1" for n in range(33)}}, "more than the 32"),
    ],
)
def test_bad_names_and_limits_are_refused(keys, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        simple(keys)


def test_a_products_data_wins_and_only_those_with_demand_need_any():
    valve = simple(data={"weight": 2}).products[0]
    others = [dict(valve) | {"name": "Pump", "data": {}}]
    others.append(others[0] | {"name": "Idle", "demand": 0})
    keys = {"products": [valve, *others], "costs": {"own": "weight"}}
    with pytest.raises(ValueError, match="no 'weight' in the data of product 'Pump',"):
        simple().replace(**keys)
    plan = Plan.price(simple().replace(**keys, data={"weight": 5}), [(1200, 0)] * 2 + [(0, 0)])
    assert [line.costs.own for line in plan.lines] == [2, 5, 0]
    assert pickle.loads(pickle.dumps(plan)).costs.own == 7


def test_a_value_that_a_formula_must_not_give_names_the_column():
    with pytest.raises(InputError, match=r"'own': product 'Valve', at order 1200 and backorder 0"):
        value_of("1 / backorder")
    with pytest.raises(InputError, match="limits: 'a': product 'Valve', at order 5"):
        Plan.price(simple({"limits": {"a": "sum(log(-order)) <= 1"}}), [(5, 0)])


TOKENS = [
    *"+-*/()<>=!,.%^_'\"[ \n\0é²٣",
    "**",
    "<=",
    "1",
    "2.5",
    "e",
    "order",
    "min",
    "where",
    "sum",
]
TEXTS = strategies.lists(strategies.sampled_from(TOKENS), max_size=14).map("".join)


@sometimes_refused(
    TEXTS | strategies.text(max_size=20), accepted=0.005, in_full=3000, refusal=FormulaError
)
def test_any_text_is_a_formula_or_a_clear_error(text):
    for read, whole in ((parse, text), (parse_sides, f"sum({text}) <= 1"), (parse_sides, text)):
        try:
            read(whole)
        except FormulaError as error:
            place = int(re.match(r"at character (\d+), ", str(error))[1])
            assert 1 <= place <= len(whole) + 1
    assert parse(text).steps == tuple(
        step._replace(place=step.place - 4)
        for step in parse_sides(f"sum({text}) <= 1").left.steps[:-1]
    )


def test_definitions_stand_for_their_formulas_and_show_in_the_plan(cli):
    problem = generate(3)
    written_out = problem.replace(
        costs={"freight": "90 * ceil(space * order / 400)"},
        limits={"trucks": "sum(ceil(space * order / 400) / cycle) <= 36"},
    )
    defined = problem.replace(
        define={"load": "space * order", "trucks": "ceil(load / 400)"},
        costs={"freight": "90 * trucks"},
        limits={"trucks": "sum(trucks / cycle) <= 36"},
    )
    for name in ("p.toml", "p.csv", "p.xlsx"):
        save_problem(defined, name)
        assert load_problem(name).define == defined.define
    found = cli("solve", "p.xlsx", "--json", "--out", "plan.csv")
    assert found["cost"] == found["objectives"]["cost"] == pytest.approx(solve(written_out).cost)
    for row, product in zip(found["plan"], problem.products, strict=True):
        assert row["values"]["load"] == pytest.approx(product.space * row["decisions"]["order"])
    priced = cli("cost", "p.toml", "plan.csv")
    assert "load" in priced.stdout and "not used" not in priced.stderr


@pytest.mark.parametrize(
    ("define", "message"),
    [
        ({"a": "b", "b": "order"}, "'b' is not yet defined"),
        ({"stock": "1"}, "have this name already"),
        ({"holding": "1"}, "another column"),
        ({"a": "sum(order)"}, "cannot hold a sum"),
        ({"a0": "order"} | {f"a{n + 1}": f"a{n} + a{n}" for n in range(60)}, "written out"),
    ],
)
def test_bad_definitions_are_refused(define, message):
    with pytest.raises(ValueError, match=message):
        generate(1).replace(define=define)


@pytest.mark.parametrize("breaks", ["inclusive", "exclusive"])
@pytest.mark.parametrize("discount", ["all-units", "incremental"])
def test_the_invoice_of_an_order_is_its_invoice(breaks, discount):
    tiers = [{"price": 9}, {"min_qty": 50, "price": 8}, {"min_qty": 400, "price": 7.5}]
    plain = simple({"breaks": breaks}, tiers=tiers, discount=discount)
    written = plain.replace(costs={"purchase": "invoice(good)"})
    for order in (1, 49, 50, 51, 400, 401):
        assert Plan.price(written, [(order, 0)]).cost == pytest.approx(
            Plan.price(plain, [(order, 0)]).cost
        )
    assert solve(written).cost == pytest.approx(solve(plain).cost)

import math
import pickle

import pandas
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eoqdeap import Evaluator, InputError, Plan, Problem, WholeModel, load_problem, save_problem
from tests.lengths import examples
from tests.models import EXAMPLES, every_plan, example, random_model, reference, small
from tests.problems import seeds

Q = {"from": 1, "to": 100}


@examples(60)
@given(seed=seeds)
def test_plans_cost_what_plain_python_says(seed):
    model = random_model(seed)
    cost, evaluator = reference(model), Evaluator(model)
    for decisions in list(every_plan(model))[seed % 23 :: 23]:
        plan, expected = model.price(decisions), cost(decisions)
        assert plan.feasible == (expected < math.inf), plan.violations
        searched, fits, *_ = evaluator.model.evaluate(evaluator.model.genes(decisions))
        assert fits == plan.feasible
        if fits:
            assert searched == plan.cost == pytest.approx(expected, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"minimize": {"cost": "sum(d / Q)"}}, "unknown name 'd'; did you mean 'D'"),
        ({"minimize": {"cost": "sum(Q) + D"}}, "'D' has a value for each product"),
        ({"define": {"x": "2 * Q"}, "minimize": {"c": "x"}}, "'x' has a value for each product"),
        ({"minimize": {"cost": "sum(Q / sum(Q))"}}, "inside another"),
        ({"define": {"x": "sum(Q)"}, "minimize": {"c": "sum(Q / x)"}}, "inside another sum"),
        ({"minimize": {"cost": "sum(invoice(Q))"}}, "product 'A', 'B' has none"),
        ({"minimize": {}}, "expected an entry"),
        ({"maximize": {"cost": "1"}}, "another objective has this name"),
        ({"data": {}}, "no 'h' for product 'B'"),
        ({"data": {"h": 1, "Q": 2}}, "also a name among the data"),
        ({"data": {"h": 1, "min": 2}}, "the name of a function"),
        ({"define": {"x": "y", "y": "Q"}}, "'y' is not yet defined"),
        ({"define": {"x": "x"}}, "'x' is not yet defined"),
        ({"decisions": {"Q": {"from": 9, "to": 3}}}, "the bounds cross: from is 9, but to is 3"),
        ({"decisions": {"Q": {"from": 300, "to": "D"}}}, "product 'A': the bounds cross"),
        ({"decisions": {"Q": {"from": 0.2, "to": 0.8}}}, "no whole number lies"),
        ({"decisions": {"Q": {"from": 1, "to": "1 / (D - 200)"}}}, "'A': to: expected a finite"),
        ({"decisions": {"Q": Q, "b": {"from": 0, "to": "Q"}}}, "write this as a limit"),
        ({"decisions": {"Q": {"from": 1, "to": "D", "shared": True}}}, "must stand inside sum"),
        ({"decisions": {"Q": {"from": 1}}}, "both `from` and `to`"),
        ({"decisions": {"Q": Q | {"step": 0}}}, "step: expected a number above 0"),
        ({"decisions": {"Q": Q | {"step": 2, "real": True}}}, "no `step`"),
        ({"decisions": {"Q": Q | {"values": [1]}}}, "`values` lists all"),
        ({"decisions": {"Q": Q} | {f"x{n}": Q for n in range(32)}}, "at most 32"),
        ({"limits": {"a": "sum(Q)"}}, "each side of <= or >="),
        ({"limits": {"a": "sum(Q) == 3"}}, "takes two limits"),
        ({"limits": {"a": "1 <= Q <= 3"}}, "write two limits"),
        ({"products": [{"name": "A", "D": 1}] * 2}, "used 2 times"),
        ({"products": [], "data": {"D": 1, "h": 1}}, "needs products"),
    ],
)
def test_a_bad_model_is_refused_with_its_cause(keys, message):
    with pytest.raises(ValueError, match=message):
        small(**keys)


def test_the_built_in_constructor_points_to_the_other():
    with pytest.raises(ValueError, match="WholeModel"):
        Problem(**small().as_keys())


def test_names_keep_their_case_and_the_built_in_ones_are_free():
    model = WholeModel(
        products=[{"price": 2, "lambda": 3, "order": 5, "Order": 7, "invoice": 11, "discount": 13}],
        decisions={"q": Q, "Q": Q},
        minimize={"cost": "sum(price * lambda * order * Order * invoice * discount * q + Q)"},
    )
    save_problem(model, "m.toml")
    assert Plan.price(load_problem("m.toml"), {"q": [2], "Q": [1]}).cost == 2 * 30030 + 1


def test_a_sum_of_data_may_stand_in_a_bound_and_within_a_sum():
    model = small(
        define={"all": "sum(D)"},
        decisions={"Q": {"from": 1, "to": "sum(D) / 10", "shared": True}},
        minimize={"cost": "sum(Q * D / all)"},
    )
    assert Evaluator(model).decisions["Q"].high == [95]
    assert model.price({"Q": 7}).cost == pytest.approx(7)


@pytest.mark.parametrize(
    ("domain", "value", "rule"),
    [
        (Q, 2.5, "a whole number from 1 to 100"),
        (Q, 101, "a whole number from 1 to 100"),
        (Q | {"step": 6}, 12, "from 1 to 97, in steps of 6"),
        (Q | {"real": True}, 0.999, "from 1 to 100"),
        ({"values": [8, 1, 3]}, 2, "one of 1, 3, 8"),
    ],
)
def test_any_value_is_priced_and_one_that_is_not_allowed_is_named(domain, value, rule):
    plan = small(decisions={"Q": domain}).price({"Q": [1, value]})
    assert plan.cost == pytest.approx(200.5 + 750 / value + 5 / 6 * value)
    assert plan.violations == [f"B: Q is {value}, but must be {rule}"]


def test_limits_forgive_rounding_in_both_directions():
    for limit in ("sum(0.1 * Q) <= 0.3", "0.3 >= sum(0.1 * Q)", "sum(-0.1 * Q) >= -0.3"):
        model = small(limits={"a": limit})
        assert model.price({"Q": [1, 2]}).feasible
        assert not model.price({"Q": [1, 2.000001]}).feasible
        assert abs(model.price({"Q": [1, 2]}).limits["a"][1]) == 0.3


def test_the_invoice_forgives_rounding_at_a_break():
    products = [{"tiers": [{"price": 2}, {"min_qty": 10, "price": 1}]}]
    model = small(products=products, minimize={"cost": "sum(invoice(Q))"})
    assert model.price([10 - 1e-10]).cost == pytest.approx(10)
    assert model.price([10 - 1e-8]).cost == pytest.approx(20)


@pytest.mark.parametrize(
    "plan", [{"q": [1, 2]}, {"Q": [1]}, {"Q": [1, "2"]}, {"Q": [1, math.nan]}, {}, [1], 5, "12"]
)
def test_a_plan_of_the_wrong_form_is_refused(plan):
    with pytest.raises(InputError, match="the plan: expected"):
        small().price(plan)


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_model_survives_a_file_and_a_pickle(name):
    save_problem(model := example(name), "m.toml")
    assert load_problem("m.toml").digest() == model.digest()
    assert pickle.loads(pickle.dumps(model)) == model == model.replace()


TABLED = """
    products = "goods.csv"
    data = { a = 2 }
    decisions.Q = { from = 1, to = 900 }
    minimize.cost = "sum(a * A * D / Q + invoice(Q))"
    """


def test_products_come_from_a_table_whose_headings_keep_their_case(write):
    write("m.toml", TABLED)
    write(
        "goods.csv",
        """
        Export of May
        SKU;Note;D (units a year);A;min_qty;price;discount
        007;x;1.200,5;30;0;4,5;Incremental
        007;;;;100;4
        Nut;;80;20;;1;
        Total;;1.280,5;;;;
        """,
    )
    first, second = load_problem("m.toml").products
    assert (first.name, first.data, first.discount) == (
        "007",
        {"A": 30, "D": 1200.5},
        "incremental",
    )
    assert [(tier.min_qty, tier.price) for tier in first.tiers] == [(0, 4.5), (100, 4)]
    assert (second.name, second.data) == ("Nut", {"A": 20, "D": 80})
    assert len(load_problem("m.toml", where={"SKU": "Nut"}).products) == 1


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("name,D,A,price\nx,1,,3\ny,1,2,3\n", "no 'A' for product 'x'"),
        ("name,D,A,price\nx,1,many,3\n", "cell C2: A: expected a number, got 'many'"),
        ("name,d,A,price\nx,1,2,3\n", "unknown name 'D'"),
        ("name,D,A,A,price\nx,1,2,2,3\n", "both mean A"),
        ("name,D,A,price,min_qty\nx,1,2,3,0\nx,5,2,2,9\n", "an earlier row of 'x' has 1"),
        ("name,D,A,price\n", "no rows"),
    ],
)
def test_a_bad_table_is_refused(write, table, message):
    write("goods.csv", table)
    with pytest.raises(InputError, match=message):
        load_problem(write("m.toml", TABLED))


def test_products_may_be_a_data_frame():
    frame = pandas.DataFrame({"product": [7, 8], "D": [200, 750], "h": [1, None], "note": "x"})
    assert small(products=frame).price([20, 30]).cost == pytest.approx(70)


def test_what_has_no_effect_is_warned_of(write, caplog):
    save_problem(small(data={"h": 1, "typo": 2}, decisions={"Q": Q, "idle": Q}), "m.toml")
    load_problem("m.toml")
    assert "no formula uses the data 'typo'" in caplog.text
    assert "depends on the decision 'idle'" in caplog.text


PIECES = [
    "Q", "T", "D", "h", "x", "sum(", "invoice(", "normal_cdf(", "normal_loss(", "ceil(", "log(",
    "where(", "(", ")", ",", "+", "-", "*", "/", "**", "<=", ">=", "<", "==", "0", "2", "1e300",
    "sum(Q)", "sum(D)", " ", "é", ".", "__import__", "'",
]  # fmt: skip
SOUND = ["Q", "sum(Q)", "T", "D / Q", "sum(invoice(Q))", "1 / (Q - 1)", "sum(D)", "3"]
texts = st.one_of(
    st.lists(st.sampled_from(PIECES), max_size=8).map("".join),
    st.lists(st.sampled_from(SOUND), min_size=1, max_size=3).map(" * ".join),
)


def test_any_text_is_refused_with_a_message_or_can_be_priced():
    outcomes = set()

    @examples(1500)
    @given(place=st.sampled_from(["to", "define", "minimize", "limits"]), a=texts, b=texts)
    def check(place, a, b):
        stated = {"to": "9", "define": "Q", "minimize": "sum(x)", "limits": "Q >= 1"}
        stated[place] = f"{a} <= {b}" if place == "limits" else a
        try:
            model = small(
                products=[{"D": 3, "tiers": [{"price": 1}]}] * 2,
                decisions={"Q": {"from": 1, "to": stated.pop("to")}, "T": Q | {"shared": True}},
                **{section: {"x": text} for section, text in stated.items()},
            )
        except ValueError as error:
            assert "decisions: 'Q'" in str(error) or "'x'" in str(error)
            outcomes.add((place, "refused"))
        else:
            plan = model.price({"Q": [1, 1], "T": 2})
            assert math.isfinite(plan.objective) or not plan.feasible
            outcomes.add((place, "priced"))

    check()
    assert len(outcomes) == 8


def test_values_that_are_labelled_by_product_go_by_their_labels():
    for labelled in (
        {"B": 30, "A": 20},
        pandas.Series({"B": 30, "A": 20}),
        pandas.Series([20, 30]),
    ):
        assert small().price({"Q": labelled}).cost == pytest.approx(70)
    with pytest.raises(InputError, match="expected a value for each of 'A', 'B', but got 'B', 'C'"):
        small().price({"Q": {"B": 30, "C": 20}})


def test_the_tightest_product_is_named_also_against_0():
    [use] = small(limits={"a": "Q - 1 >= 0"}).price([20, 3]).uses
    assert (use.product, use.used) == ("B", 2)


def test_a_limit_as_small_as_the_tolerance_is_warned_of(caplog):
    save_problem(small(limits={"risk": "sum(Q) * 1e-12 <= 1e-10"}), "m.toml")
    load_problem("m.toml")
    assert "'risk' is only 1e-10" in caplog.text


def test_a_table_tells_of_totals_and_of_a_heading_in_another_case(write, caplog):
    write("goods.csv", "i,D,A,price,H\n1,10,5,1,3\n2,20,5,1,3\nTotal,30,10,2,6\n```\n")
    model = load_problem(
        write("m.toml", TABLED.replace("a = 2", "h = 2").replace("a * A", "h * A"))
    )
    assert model.datum("D") == [10, 20]
    assert "'H' is not 'h'" in caplog.text and "'Total', is left out" in caplog.text

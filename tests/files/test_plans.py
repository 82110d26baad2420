import csv

import openpyxl
import pytest

from eoqdeap import InputError, cost, generate, load_problem, solve

NAMES = ["=1+1", "@home", "-5", "'=quoted", "007", "Total", 'a,"b"', "tab\there", "\x1b[31mred"]
AWKWARD = generate(len(NAMES))
AWKWARD = AWKWARD.replace(
    products=[
        dict(product) | {"name": name}
        for product, name in zip(AWKWARD.products, NAMES, strict=True)
    ]
)


@pytest.mark.parametrize("name", ["plan.csv", "plan.tsv", "plan.xlsx"])
def test_a_saved_plan_reads_back_without_a_warning(name, caplog):
    solution = solve(AWKWARD)
    solution.save(name)
    assert cost(AWKWARD, name).plan == solution.plan
    assert not caplog.messages


def test_names_stay_text_and_totals_add_up():
    solution = solve(AWKWARD)
    solution.save("plan.xlsx")
    sheet = openpyxl.load_workbook("plan.xlsx")["plan"]
    assert (sheet["A2"].value, sheet["A2"].data_type) == ("=1+1", "s")
    assert list(sheet.values)[-1][-1] == pytest.approx(solution.cost)
    solution.save("plan.csv")
    with open("plan.csv") as file:  # noqa: PTH123
        assert [row[0] for row in csv.reader(file)][1:4] == ["'=1+1", "'@home", "'-5"]


@pytest.mark.parametrize(
    "table",
    [
        "product,order,backorder\nP2,1500,\nP1,100,5",
        "My plan\nSKU;Order qty;Backorders\np1;100;5\nP2;1.500;0\n;1600;5",
        "product,P1,P2\norder,100,1500\nbackorder,5,0",
    ],
)
def test_forms_of_a_plan(table, write):
    assert cost(generate(2), write("plan.csv", table)).plan.columns == [(100, 5), (1500, 0)]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("P22,5", "no product 'P22'; did you mean 'P2'"),
        ("P1,5\nP2,5\nP1,6", "'P1' is in row 2 already"),
        ("P1,5\nP2,5.5", "cell B3: order: expected a whole number"),
    ],
)
def test_a_faulty_plan_is_refused(rows, message, write):
    with pytest.raises(InputError, match=message):
        cost(generate(2), write("plan.csv", "product,order\n" + rows))


def test_a_policy_under_an_erps_headings(write):
    table = write("t.csv", "SKU,Annual demand,Unit cost,Lead time days\na,3650,2,10")
    problem = load_problem(table, order_cost=50, holding_rate=0.25)
    plan = write("policy.csv", "Item No,Description,Reorder Qty,Reorder Point\na,x,500,100")
    assert cost(problem, plan).plan.columns == [(500, 0)]

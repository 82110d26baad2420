from pathlib import Path

from eoqdeap import cost, load_problem, solve
from tests.report.browser import needs_browser, opened

NAMES = ["<script>alert(1)</script>", "$x^$ & {{ 7*7 }}", "</table><b>", "x" * 150]
TABLE = "Item,Monthly usage,Unit cost,Volume m3,Lead time days,<i>Notes</i>\n" + "".join(
    f"{name},{100 * number},30,0.5,10,a\n" for number, name in enumerate(NAMES, 1)
)


@needs_browser
def test_the_page_has_the_plan_its_reading_and_its_limits_with_names_as_text(write, cli):
    path = write("private/<b>list.csv", TABLE)
    flags = "--order-cost", 50, "--holding-rate", "25%", "--capacity", 200
    plan = cli("solve", path, *flags, "--json", "--out", "plan.html", "--out", "plan.csv")
    assert cli("cost", path, "plan.csv", *flags, "--json")["cost"] == plan["cost"]
    with opened("plan.html") as page:
        assert f"{plan['cost']:,.2f} a year. Proven best" in page.inner_text("#verdict")
        rows = page.locator("table").first.locator("tbody tr").all()
        cells = [row.locator("td").all_inner_texts()[:2] for row in rows]
        assert cells == [[line["product"], f"{line['order']:,}"] for line in plan["plan"]]
        assert [name for name, _ in cells] == NAMES
        assert f"worth about {plan['space_value']:,.2f} a year" in page.inner_text("#limits")
        reading = page.inner_text("#reading")
        assert all(words in reading for words in ("<b>list.csv", "Monthly usage", "<i>Notes</i>"))
        assert "order_cost=50" in reading
        assert page.get_by_role("columnheader", name="Reorder point").count() == 1
        assert page.locator("img").count() == 1
    assert "private" not in Path("plan.html").read_text()


def test_a_page_from_python_tells_of_the_reading_and_of_broken_rules(write):
    problem = load_problem(write("list.csv", TABLE), order_cost=50, holding_rate=0.25, capacity=200)
    solve(problem).save("best.html")
    assert "Monthly usage" in Path("best.html").read_text()
    cost(problem, [(900, 0), (0, 0), (5, 0), (5, 0)]).save("mine.HTML")
    mine = Path("mine.HTML").read_text()
    assert "breaks the rules below" in mine and "too much" in mine


def test_a_sweep_has_no_page(write, cli):
    flags = "--order-cost", 50, "--sweep", "capacity=100:200:2", "--out", "sweep.html"
    assert ".xlsx" in cli("solve", write("list.csv", TABLE), *flags, status=2).stderr


def test_warnings_come_before_the_plan(write, cli):
    cli("solve", write("private/list.csv", TABLE), "--order-cost", 50, "--out", "plan.html")
    page = Path("plan.html").read_text()
    assert page.index("Warning: no holding cost") < page.index("Lot sizes")


@needs_browser
def test_the_page_begins_with_what_to_buy_today(write, cli):
    rows = "".join(f"{name},{name},1200,30,10,0\n" for name in NAMES)
    path = write("list.csv", "Item,Vendor,Annual demand,Unit cost,Lead time days,On hand\n" + rows)
    cli("solve", path, "--order-cost", 50, "--holding-rate", "25%", "--out", "plan.html")
    with opened("plan.html") as page:
        assert page.locator("h2").first.inner_text() == "What to buy today"
        assert "4 purchase orders, for 15,120.00" in page.inner_text("#today")
        titles = page.locator("#purchase-orders summary").all_inner_texts()
        assert titles == [f"{name}: 3,780.00" for name in sorted(NAMES)]

from datetime import date, timedelta

import pytest

from eoqdeap import InputError
from tests.files.summaries import figures

TODAY = date.today()


def sales(times, amounts=None, *, wide=False):
    amounts = amounts or [100] * len(times)
    if wide:
        return "SKU,Cost," + ",".join(times) + "\na,4," + ",".join(map(str, amounts))
    rows = (f'"{time}",a,{amount},4' for time, amount in zip(times, amounts, strict=True))
    return "\n".join(["Date,SKU,Qty,Cost", *rows])


def weeks(form, start, length):
    return [form.format(start + timedelta(7 * n)) for n in range(length)]


def months(first, last):
    """Counted from the one that is running."""
    places = (12 * TODAY.year + TODAY.month - 1 + n for n in range(first, last + 1))
    return [f"{place // 12}-{place % 12 + 1:02}" for place in places]


@pytest.mark.parametrize("wide", [False, True])
@pytest.mark.parametrize(
    ("start", "length"),
    [(date(2025, 1, 13), 3), (date(2024, 12, 9), 9), (date(2024, 2, 5), 8), (date(2023, 5, 1), 80)],
    ids=["a month", "new year", "a leap day", "over a year"],
)
@pytest.mark.parametrize(
    "form", ["{0.day}-{0:%b}", "{:%d %B}", "{:%a %b %d}", "{:%m/%d}", "{0.day}.{0.month}."]
)
def test_days_without_a_year(read, form, start, length, wide):
    for times in (weeks(form, start, length), weeks(form, start, length)[::-1]):
        assert figures(read(sales(times, wide=wide))) == [("a", 5200, 4)]


@pytest.mark.parametrize(
    "form",
    [
        "{:%a %b %d 08:30:00 UTC %Y}",
        "{:%a %b %d 08:30:00 %Y}",
        "{:%a %b %d %Y} 08:30:00 GMT+0100 (Central European Standard Time)",
        "{:%a, %d %b %Y} 23:30:00 -0500",
        "8:30 AM {:%d %b %Y}",
        "{:%G-W%V-%u}",
        "{:%GW%V%u}",
        "{:%Y-%j}",
        "{:%Y%m%d}T083000Z",
        "{:%Y%m%d}083000",
        "{:%Y-%m-%d}T08:30:00.000+02:00",
    ],
)
def test_full_dates_as_programs_write_them(read, form):
    assert figures(read(sales(weeks(form, date(2024, 12, 16), 6)))) == [("a", 5200, 4)]


@pytest.mark.parametrize(
    ("times", "demand", "doubted"),
    [
        ("24-Nov 24-Dec 25-Jan", 1200, False),
        ("11/24 12/24 01/25", 1200, False),
        ("Jan-24 Feb-24 Apr-24", 900, False),
        ("1-Jan 1-Feb 1-Mar", 1200, False),
        ("Jan-24 Jan-25 Jan-26", 300 * 12 / 25, True),
        ("Jan-20 Jan-21 Jan-22 Jan-23 Jan-24 Jan-25", 36500, True),
        ("3-Jan 4-Jan 7-Jan", 300 * 365 / 5, True),
        ("21-Jan 22-Jan 25-Jan", 300 * 365 / 5, True),
    ],
)
def test_a_short_year_is_told_from_a_day(read, warnings, times, demand, doubted):
    assert figures(read(sales(times.split()))) == [("a", demand, 4)]
    assert ("year" in warnings()) == doubted


def test_a_year_may_stand_beside_its_days(read):
    table = "Year,Date,SKU,Qty,Cost\n2023,5-Jan,a,365,4\n2024,4-Jan,a,365,4\n2023,6-Jan,a,0,4"
    assert figures(read(table)) == [("a", 730, 4)]


@pytest.mark.parametrize(
    "headings",
    [
        "Sales Last 3 Months,Sales Last 6 Months,Sales Last 12 Months",
        "Sold 90 days,Sold 180 days,Sold 365 days",
        "Usage 13 weeks,Usage 26 weeks,Usage 52 weeks",
        "usage_3m,usage_6m,usage_12m",
        "L3M Sales,L6M Sales,L12M Sales",
        "Verbrauch 3 Monate,Verbrauch 24 Monate,Verbrauch 12 Monate",
        "Usage 4 months,Usage 8 months,Usage 12 months",
        "Sold last 10 months,Sold last 11 months,Sold last 12 months",
    ],
)
def test_of_windows_that_overlap_the_year_counts(read, headings):
    assert figures(read(f"SKU,Cost,{headings}\na,4,310,650,1200")) == [("a", 1200, 4)]


@pytest.mark.parametrize("wide", [False, True])
@pytest.mark.parametrize("newest_first", [False, True])
@pytest.mark.parametrize(
    ("first", "amounts", "demand", "told"),
    [
        (-3, [100, 100, 100, 5], 1200, "still running, and is left out"),
        (-3, [100, 100, 100, 5, 0, 0], 1200, "still running, and is left out"),
        (-3, [100, 100, 100, 100], 1200, ""),
        (-3, [150, 50, 100, 60], 1080, "still running, and may make"),
        (-9, [100, 100, 100, 20], 960, "under half the sales of any other"),
        (1, [100, 100, 100, 60], 1080, ""),
    ],
    ids=["running", "and to come", "as good as whole", "unclear", "an old file", "a forecast"],
)
def test_an_unfinished_month(read, warnings, first, amounts, demand, told, newest_first, wide):
    order = -1 if newest_first else 1
    times = months(first, first + len(amounts) - 1)
    assert figures(read(sales(times[::order], amounts[::order], wide=wide))) == [("a", demand, 4)]
    assert told in warnings() if told else not warnings()


@pytest.mark.parametrize("form", ["{}", "{:%G-W%V}"])
def test_an_unfinished_week(read, form):
    times = weeks(form, TODAY - timedelta(21), 4)
    assert figures(read(sales(times, [100, 100, 100, 7]))) == [("a", 5200, 4)]


@pytest.mark.parametrize("sold", [1, 2, 5, 9])
def test_a_new_product_is_named(read, warnings, sold):
    [got] = read(sales(months(-12, -1), [0] * (12 - sold) + [100] * sold, wide=True)).products
    told = (
        "demand counts from their first sale"
        if sold > 1
        else "if a product is new, its demand is too low"
    )
    assert got.demand == (1200 if sold > 1 else 100) and f"{told}: 'a'" in warnings()


@pytest.mark.parametrize("wide", [False, True])
def test_so_is_one_that_sold_only_in_the_running_month(read, warnings, wide):
    times = months(-3, 0)
    table = sales(times, [100, 100, 100, 20], wide=wide)
    read(table + ("\nb,4,0,0,0,30" if wide else f"\n{times[-1]},b,30,4"))
    assert "if a product is new, its demand is too low: 'b'" in warnings()


@pytest.mark.parametrize(
    ("form", "numbers", "cells", "demand"),
    [
        ("Avg daily sales {} days", (7, 30, 90), "20,15,10", 3650),
        ("Usage {} yr", (1, 2, 3), "1200,2400,3500", 1200),
        ("Usage {} month", (1, 2, 3), "90,100,110", 1200),
        ("Sales {} months ago", (1, 2, 3), "50,100,150", 1200),
        ("{} weeks ago", (1, 2, 3), "50,100,150", 5200),
    ],
)
def test_windows_are_told_from_periods(read, form, numbers, cells, demand):
    headings = ",".join(map(form.format, numbers))
    assert figures(read(f"SKU,Cost,{headings}\na,4,{cells}")) == [("a", demand, 4)]


DATED = "SKU,Demand,Cost,Status,Since\n" + "\n".join(
    [
        "a,1200,9.5,Active,31/03/2025",
        'b,"1,500",10,Blocked,01/04/2025',
        "c,80,10.5,,15/01/2024",
        "d,9,200,Ended,",
    ]
)


@pytest.mark.parametrize(
    ("conditions", "kept"),
    [
        (["Status!=Blocked"], "acd"),
        (["Status != blocked", "Status<>Ended"], "ac"),
        (["Status!="], "abd"),
        (["Cost<10"], "a"),
        (["Cost<=10"], "ab"),
        (["Cost>10", "Cost < 100"], "c"),
        (["Demand>=1200"], "ab"),
        (["Since>=2025-04-01"], "b"),
        (["Since<=2025-03"], "ac"),
        (["Since>2024"], "ab"),
        (["Since<31/03/2025"], "c"),
    ],
)
def test_where_compares(cli, write, conditions, kept):
    flags = [part for condition in conditions for part in ("--where", condition)]
    flags += ["--switch-off", "discontinued"]
    plan = cli("solve", write("t.csv", DATED), "--order-cost", 5, *flags, "--json")["plan"]
    assert "".join(line["product"] for line in plan) == kept


def test_where_from_python_and_with_signs_in_the_table(read, cli):
    problem = read(DATED, where={"Status !=": ["Blocked", "Ended"], "Since >": date(2024, 6, 1)})
    assert [product.name for product in problem.products] == ["a"]
    read("SKU,Demand,Cost,Urgent!,Size>1\na,9,2,yes,<5\nb,9,2,no,>5")
    for condition in ("Urgent!=yes", "Size>1=<5"):
        [line] = cli("solve", "t.csv", "--order-cost", 5, "--where", condition, "--json")["plan"]
        assert line["product"] == "a"


@pytest.mark.parametrize(
    ("where", "refusal"),
    [
        ({"Status <": "B"}, "compares numbers, or dates"),
        ({"Cost >": "soon"}, "compares numbers, or dates"),
        ({"Cost >": 999}, "no row has > '999'"),
        ({"SKU !=": list("abcd")}, "every row has"),
    ],
)
def test_a_condition_that_cannot_be_met_is_refused(read, where, refusal):
    with pytest.raises(InputError, match=refusal):
        read(DATED, where=where)


def test_a_condition_on_dates_shortens_the_history(read):
    table = sales(months(-6, -1), [900, 900, 900, 100, 100, 100])
    assert figures(read(table, where={"Date >=": months(-3, -3)[0]})) == [("a", 1200, 4)]

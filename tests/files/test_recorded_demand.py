from datetime import date, timedelta

import pytest

from eoqdeap import InputError
from tests.files.summaries import figures


@pytest.mark.parametrize(
    ("headings", "per_year"),
    [
        ("Jan,Feb,Mar", 12),
        ("Nov-25,Dec-25,Jan-26", 12),
        ("Okt,Nov,Dez", 12),
        ("janv.,févr.,mars", 12),
        ("Vendas Set,Vendas Out,Vendas Nov", 12),
        ("Mei,Juni,Juli", 12),
        ("2025-01,2025-02,2025-03", 12),
        ("2025-01-31,2025-02-28,2025-03-31", 12),
        ("demand_m1,demand_m2,demand_m3", 12),
        ("Month 1,Month 2,Month 3", 12),
        ("Demand Month 1,Demand Month 2,Demand Month 3", 12),
        ("W1,W2,W3", 52),
        ("KW 01,KW 02,KW 03", 52),
        ("2025-W01,2025-W02,2025-W03", 52),
        ("2025-03-03,2025-03-10,2025-03-17", 52),
        ("Q1,Q2,Q3", 4),
        ("Q4 2024,Q1 2025,Q2 2025", 4),
        ("Usage 2023,Usage 2024,Usage 2025", 1),
        ("Day 1,Day 2,Day 3", 365),
    ],
)
def test_a_column_for_each_period(headings, per_year, read):
    problem = read(f"SKU,{headings},Price\na,10,20,60,4\nb,3,,3,2")
    assert figures(problem) == [("a", 30 * per_year, 4), ("b", 2 * per_year, 2)]


@pytest.mark.parametrize(
    ("heading", "cell", "demand"),
    [
        ("Annual demand", 500, 500),
        ("Annual demand", "", 360),
        ("Total", 90, 360),
        ("Demand", 90, 360),
        ("Total demand", 90, 360),
        ("Average", 30, 360),
        ("Apr", "", 360),
    ],
)
def test_a_stated_year_wins_and_a_sum_does_not(heading, cell, demand, read):
    problem = read(f"SKU,Price,Jan,Feb,Mar,{heading}\na,4,10,20,60,{cell}")
    assert figures(problem) == [("a", demand, 4)]


@pytest.mark.parametrize(
    ("heading", "times", "per_year"),
    [
        ("Date", "2025-03-01|2025-03-02|2025-03-04", 365),
        ("Date", "2025-03-01 09:15|2025-03-02T10:00:00|2025-03-04 23:59", 365),
        ("Datum", "1.3.2025|2.3.2025|4.3.2025", 365),
        ("Order date", "3/11/25|3/12/25|3/14/25", 365),
        ("Fecha", "01/03/2025|02/03/2025|04/03/2025|dmy", 365),
        ("Date", "45717|45718|45720", 365),
        ("Date", "2024-12-23|2024-12-30|2025-01-13", 52),
        ("Week", "1|2|4", 52),
        ("Week", "2024-W51|2024-W52|2025-W02", 52),
        ("Date", "2024-11-30|2024-12-31|2025-02-28", 12),
        ("Month", "2024-11|2024-12|2025-02", 12),
        ("Period", "202411|202412|202502", 12),
        ("Mois", "novembre|décembre|février", 12),
        ("Year,Month", "2024,11|2024,12|2025,2", 12),
        ("Tahun,Bulan", "2024,November|2024,Desember|2025,Februari", 12),
        ("Quarter", "2024 Q3|2024 Q4|2025 Q2", 4),
    ],
)
def test_a_history_spans_the_whole_file(heading, times, per_year, read):
    first, second, last, *order = times.split("|")
    rows = [f"{second},a,5,4", f"{first},a,10,3", f"{first},a,5,3", f"{last},b,8,2"]
    table = "\n".join([f"{heading},SKU,Qty,Cost", *rows])
    problem = read(table, date_order=next(iter(order), None))
    assert figures(problem) == [("a", 5 * per_year, 4), ("b", 2 * per_year, 2)]


def test_dates_that_read_both_ways_are_asked_about(read):
    with pytest.raises(InputError, match="--date-order"):
        read("Date,SKU,Qty,Cost\n01/03/2025,a,1,4\n02/03/2025,a,1,4\n04/03/2025,a,1,4")
    rows = (f"{month}/1/2025,a,7,4" for month in range(1, 13))
    assert figures(read("\n".join(["Date,SKU,Qty,Cost", *rows]))) == [("a", 84, 4)]


def test_a_filter_on_sites_keeps_the_span_and_one_on_time_does_not(read):
    days = [date(2024, 12, 27) + timedelta(n) for n in range(10)]
    rows = [f"{day},{day.year},North,a,3,4" for day in days] + [f"{days[-1]},2025,South,a,10,4"]
    table = "\n".join(["Date,Year,Store,SKU,Units sold,Cost", *rows])
    assert figures(read(table, where={"Store": "South"})) == [("a", 365, 4)]
    assert figures(read(table, where={"Year": 2025})) == [
        ("a (North)", 1095, 4),
        ("a (South)", 730, 4),
    ]


def test_a_date_does_not_make_a_list_a_history(read):
    table = "SKU,Units sold,Cost,Last order date\na,900,4,2025-01-05\nb,50,2,2025-03-20"
    assert figures(read(table)) == [("a", 900, 4), ("b", 50, 2)]


def test_numbered_periods_need_their_length(read):
    table = "Period,SKU,Demand,Cost\n1,a,4,4\n2,a,6,4"
    with pytest.raises(InputError, match="--demand-per"):
        read(table)
    assert figures(read(table, demand_per="week")) == [("a", 260, 4)]


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("Date,SKU,Qty,Cost\n2025-01-01,a,150,750\n2025-02-01,a,50,250", [("a", 1200, 5)]),
        ("Date,SKU,Qty,Cost\n2025-01-01,a,150,4\n2025-02-01,a,50,5", [("a", 1200, 5)]),
        ("Date,SKU,Qty,Price\n2025-01-01,a,-150,5\n2025-02-01,a,-50,5", [("a", 1200, 5)]),
        (
            "Date,SKU,Qty,Price\n2025-01-31,a,1,5\n2025-02-28,a,1,5\n2025-03-28,a,1,5\n"
            "2025-04-30,a,1,5",
            [("a", 12, 5)],
        ),
        (
            "Week,SKU,Qty,Price\n2025-01-06/2025-01-12,a,1,5\n2025-01-20/2025-01-26,a,2,5",
            [("a", 52, 5)],
        ),
        (
            "No.,Description,Date,Qty,Price\n18,Desk,2025-01-01,1,5\n19,Desk,2025-01-01,2,9\n"
            "18,Desk,2025-02-01,1,5",
            [("18", 12, 5), ("19", 12, 9)],
        ),
        ("ID,Item,Date,Qty,Price\n7,a,2025-01-01,1,5\n8,a,2025-02-01,1,5", [("a", 12, 5)]),
        ("Item,Usage,Price,Min qty,Year\na,50,5,,2026\na,,4,200,", [("a", 50, 5)]),
    ],
    ids=[
        "line totals", "unit costs", "issues", "last working days", "weeks as ranges",
        "one name for two codes", "a number for each row", "a year beside breaks",
    ],
)  # fmt: skip
def test_what_a_historys_cells_show(read, table, expected):
    assert figures(read(table)) == expected


def test_kinds_of_rows_are_pointed_out(read, warnings):
    table = "Date,SKU,Type,Qty,Price\n2025-01-01,a,Sale,1,5\n2025-02-01,a,Sample,99,5"
    read(table)
    assert "--where Type=Sale" in warnings()
    assert figures(read(table, where={"Type": "Sale"})) == [("a", 6, 5)]


@pytest.mark.parametrize("wide", [False, True])
def test_new_and_ended_products_are_named_and_slow_ones_are_not(read, warnings, wide):
    months = {"steady": range(18), "new": range(14, 18), "old": range(7), "slow": (12, 16)}
    names = [f"{2024 + month // 12}-{month % 12 + 1:02}" for month in range(18)]
    lines = [f"{item},{names[m]},5,2" for item, sold in months.items() for m in sold]
    head = "SKU,Month,Quantity,Unit cost"
    if wide:
        head = ",".join(["SKU", "Unit cost", *names])
        lines = [
            f"{k},2," + ",".join(str(5 * (m in v)) for m in range(18)) for k, v in months.items()
        ]
    read("\n".join([head, *lines]))
    assert "first sale: 'new' " in warnings() and "they go on: 'old' " in warnings() + " "


@pytest.mark.parametrize(("sales", "lumpy"), [("3,5,4,2", False), ("0,80,0,160", True)])
def test_a_history_that_belies_poisson_says_so(read, warnings, sales, lumpy):
    read(f"SKU,Unit cost,Jan,Feb,Mar,Apr\na,2,{sales}", demand_distribution="poisson")
    assert ("well below the figure shown" in warnings()) == lumpy

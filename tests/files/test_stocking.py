"""Lead times, deviations, service targets and stock, as tables have them."""

import math
from statistics import stdev

import pytest

from eoqdeap import InputError, load_problem, save_problem
from tests.demand import with_kinds
from tests.problems import odd_problem


@pytest.fixture
def valve(read):
    """The product of a table with these further columns."""

    def valve(headings, cells, demand="Annual demand", **options):
        return read(f"Item,{demand},Price,{headings}\nValve,1200,30,{cells}", **options).products[0]

    return valve


@pytest.mark.parametrize(
    ("heading", "cell", "key", "value"),
    [
        ("Lead time (days)", "9", "lead_time_days", 9),
        ("Lead time (weeks)", "2", "lead_time_days", 14),
        ("LT in months", "3", "lead_time_days", 91.25),
        ("Lead time (working days)", "10", "lead_time_days", 14),
        ("Lieferzeit (AT)", "5", "lead_time_days", 7),
        ("Lead time", "3 weeks", "lead_time_days", 21),
        ("lead_time_days", "3 wks", "lead_time_days", 21),
        ("Lead time", "3-5 business days", "lead_time_days", 7),
        ("Lead time SD (weeks)", "0.5", "lead_time_sd_days", 3.5),
        ("Std dev (days)", "3", "lead_time_sd_days", 3),
        ("Std dev (daily)", "3", "demand_sd", 3 * math.sqrt(365)),
        ("Lead time (days),SD of demand during lead time", "3.65,2", "demand_sd", 20),
        ("Shelf life (years)", "2", "shelf_life_days", 730),
        ("Shelf life (days)", "0", "shelf_life_days", None),
        ("Std dev of daily demand", "2", "demand_sd", 2 * math.sqrt(365)),
        ("Monthly SD", "20", "demand_sd", 20 * math.sqrt(12)),
        ("demand_sd", "20", "demand_sd", 20),
        ("Fill rate %", "98", "fill_rate", 0.98),
        ("Z", "0", "service_level", 0.5),
        ("Service level (z)", "0.8416212", "service_level", 0.8),
        *(("Service level", cell, "service_level", 0.95) for cell in ("95", "95%", "0.95")),
        ("On hand", "-12", "on_hand", -12),
        ("Stock (dozens)", "2", "on_hand", 24),
        ("In transit", "0", "on_order", 0),
        ("Decay rate (% per month)", "2", "decay_rate", 0.24),
    ],
)
def test_units(heading, cell, key, value, valve, warnings):
    assert getattr(valve(heading, cell), key) == pytest.approx(value)
    assert repr(heading) not in warnings()


@pytest.mark.parametrize(
    ("heading", "cell", "key", "value", "told"),
    [
        ("Lead time", "20", "lead_time_days", 20, "is taken to be in days"),
        ("Lead time (weeks),Lead time SD", "4,1", "lead_time_sd_days", 7, "to be in weeks"),
        ("Safety factor", "1.6448536", "service_level", 0.95, "read as z values"),
        ("Service level", "1.6448536", "service_level", 0.95, "read as z values"),
        ("Std dev", "2", "demand_sd", 2 * math.sqrt(52), "is taken to be per week"),
        ("demand_high", "1300", "demand_high", 1300 * 52, "is taken to be per week"),
    ],
)
def test_guesses_are_told(heading, cell, key, value, told, valve, warnings):
    assert getattr(valve(heading, cell, "Weekly demand"), key) == pytest.approx(value)
    assert told in warnings()


def test_each_cell_may_have_its_own_unit(read):
    table = "Item,Demand,Price,Lead time\na,9,4,2 weeks\nb,9,4,10 days\nc,9,4,\nd,9,4,6w"
    assert [p.lead_time_days for p in read(table).products] == [14, 10, None, 42]


def test_a_flag_is_for_the_stated_period(valve):
    product = valve("Note", "x", "Demand", demand_per="month", demand_sd=10)
    assert (product.demand, product.demand_sd) == (14_400, pytest.approx(10 * math.sqrt(12)))


MONTHS = "Item,Price,Lead time (days),Jan,Feb,Mar,Apr\nValve,30,20,90,,130,80"
HISTORY = """Date,Item,Sold,Price,On hand
2026-01-19,Valve,30,4,-5
2026-01-05,Valve,8,4,70
2026-01-05,Valve,12,4,58
2026-01-26,Bolt,1,4,9"""


def test_recorded_periods_give_the_deviation(read):
    [by_month], (by_week, _) = read(MONTHS).products, read(HISTORY).products
    assert by_month.demand_sd == pytest.approx(stdev([90, 0, 130, 80]) * math.sqrt(12))
    assert by_week.demand_sd == pytest.approx(stdev([20, 0, 30, 0]) * math.sqrt(52))
    assert by_week.on_hand == -5


def test_stock_is_that_of_the_last_row_also_if_the_newest_comes_first(read):
    table = """Date,Item,Sold,Price,Stock,On order
    2026-01-13 16:00,a,20,3,50,\n2026-01-13 09:00,a,10,3,70,\n2026-01-12 09:00,a,10,3,80,100"""
    [product] = read(table).products
    assert (product.on_hand, product.on_order) == (50, None)


def test_a_mean_and_a_deviation_under_one_heading(read):
    table = (
        "Item,Price,Daily demand,,Lead time (days),\n,,Mean,SD,Mean,SD\na,4,10,2,14,3\nb,4,9,2,7,1"
    )
    a = read(table).products[0]
    assert (a.demand, a.lead_time_days, a.lead_time_sd_days) == (3650, 14, 3)
    assert a.demand_sd == pytest.approx(2 * math.sqrt(365))


def test_what_is_stated_wins_over_that_deviation(read, warnings):
    assert read(MONTHS, demand_sd=7).products[0].demand_sd == 7
    assert "the demand_sd that you gave is taken to be for a year" in warnings()
    assert read(MONTHS, columns={"demand_sd": ""}).products[0].demand_sd is None
    for keys in ({"demand_distribution": "poisson"}, {"decay_rate": 0.2}):
        assert read(MONTHS, **keys).products[0].demand_sd is None
    assert "demand_sd is left out for 'Valve'" in warnings()


def test_a_clash_of_our_own_keys_is_refused(valve):
    with pytest.raises(InputError, match=r"'Valve'.*demand_sd.*decay_rate"):
        valve("lead_time_days,demand_sd,decay_rate", "9,30,0.2")


@pytest.mark.parametrize(
    ("heading", "cells", "told"),
    [
        ("Lead time (days)", ("9", "TBD"), "left out: cell D3"),
        ("lead_time_days", ("9", "-1"), "left out: cell D3"),
        ("Lead time (days)", ("9", "1e40"), "lead_time_days is left out for 'b'"),
        ("Service level", ("95", "150"), "left out: cell D3"),
        ("Service level", ("High", "Low"), ""),
        ("Safety factor", ("20%", "10%"), "got a percentage"),
        (
            "On hand",
            ("4", "-"),
            "no stock under 'On hand', so the plan cannot say when to order, for 'b'",
        ),
        ("Stock limit", ("4", "5"), ""),
        ("SL", ("1", "2"), "not used"),
        ("Stock", ("$40", "$50"), ""),
        ("Stock (days)", ("4", "5"), "not used"),
        ("Stock (k)", ("4", "5"), "in another unit"),
        ("Lead time (hours)", ("4", "5"), "not used"),
        ("SD per shift", ("4", "5"), "in another unit"),
        ("lead_tme_days", ("4", "5"), "not used"),
    ],
)
def test_a_table_that_has_a_plan_without_a_column_has_one_with_it(
    heading, cells, told, read, warnings
):
    table = f"Item,Annual demand,Price,{heading}\na,900,4,{cells[0]}\nb,900,4,{cells[1]}"
    assert read(table).products[1] == read("Item,Annual demand,Price\nb,900,4").products[0]
    assert told in warnings()


def test_a_column_that_is_asked_for_must_be_sound(valve):
    with pytest.raises(InputError, match="cell D2: lead_time_days: expected a number"):
        valve("Wait", "TBD", columns={"lead_time_days": "Wait"})


def test_rivals_and_rows_that_differ_are_told(read, warnings):
    table = "Item,Demand,Min qty,Price,On order,Open PO\na,900,1,4,7,1\na,900,50,3,5,1"
    assert read(table).products[0].on_order == 5
    assert "the lowest is taken where a product's rows differ: 'a'" in warnings()
    assert "for 'Open PO', give --column 'on_order=Open PO'" in warnings()


def test_the_stock_in_a_price_list_is_the_suppliers(read):
    assert read("Part,Price,Stock\na,4,25000", demand=900).products[0].on_hand is None


def test_a_target_above_the_table_is_every_products(read, warnings):
    table = "Service level,{}\n\nItem,Annual demand,Price\na,900,4\nb,900,4"
    assert [p.service_level for p in read(table.format("97%")).products] == [0.97, 0.97]
    assert "is taken to be every product's service_level" in warnings()
    assert read(table.format(970)).products[0].service_level is None


@pytest.mark.parametrize("ending", ["toml", "csv", "xlsx"])
def test_every_kind_is_read_back_as_it_was_saved(ending):
    problem = with_kinds(odd_problem(5, products=40), 5)
    stocked = [
        dict(p) | {"on_hand": n - 1.5, "on_order": n} for n, p in enumerate(problem.products)
    ]
    problem = problem.replace(products=stocked, holding_rate=0)
    save_problem(problem, f"p.{ending}")
    for ours, read in zip(problem.products, load_problem(f"p.{ending}").products, strict=True):
        assert dict(read) | {"tiers": 0, "data": 0} == pytest.approx(
            dict(ours) | {"tiers": 0, "data": 0}
        )

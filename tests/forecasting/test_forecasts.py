import numpy as np
import pytest
from pytest import approx

from eoqdeap import InputError, Product, load_problem, solve
from eoqdeap.model.service import DEMAND_FIELDS, points_for_fill_rate
from tests.forecasting.histories import MONTHLY, WEEKLY, forecast, lumpy, noisy, peak, table


@pytest.mark.parametrize("seed", range(3))
def test_december_buys_heaters_and_not_sprinklers(seed):
    means = 100 * np.array([peak(37, 11.5), peak(37, 5.5), np.ones(37)])
    found = forecast(noisy(means[:, :35], seed))
    assert [its.demand / 12 for its in found] == approx(means[:, 35:].mean(axis=1), rel=0.25)


def test_the_forecast_is_for_the_lead_time_and_the_review_period():
    means = 1000 * peak(48, 3)
    for months in (1, 3, 6):
        [product] = forecast(noisy(means[:36], spread=0.05), lead_time_days=(months - 1) * 365 / 12)
        assert product.demand / 12 == approx(means[36 : 36 + months].mean(), rel=0.15)


@pytest.mark.parametrize("slope", [8, -8])
def test_a_trend_goes_on(slope):
    [product] = forecast(noisy(400 + slope * np.arange(30), spread=0.03))
    assert product.demand / 12 == approx(400 + slope * 30.5, rel=0.1)


def test_a_new_product_takes_its_groups_season_or_else_that_of_all():
    means = 100 * np.array([*[peak(35, 11.5)] * 6, *[peak(35, 5.5)] * 4])
    sales = noisy(means[:, :33])
    sales[[0, -1], :28] = 0
    groups = {"Category": ["winter"] * 6 + ["summer"] * 4}
    grouped = forecast(sales, columns=groups)
    expected = means[[0, -1], 33:].mean(axis=1)
    assert [grouped[at].demand / 12 for at in (0, -1)] == approx(expected, rel=0.3)
    assert forecast(sales[:6])[0].demand / 12 == approx(expected[0], rel=0.3)


def test_classes_by_value_are_no_groups(caplog):
    caplog.set_level("INFO", "eoqdeap")
    forecast(np.ones((2, 9)), columns={"ABC class": ["A", "B"], "Family": ["x1", "x2"]})
    assert "season_group = 'Family'" in caplog.text


def test_stopped_sales_are_not_bought_but_a_pause_and_an_off_season_are():
    months = np.arange(31)
    sales = [50 * (months < 20), 5 * (months % 7 == 3), 50 * (months % 12 < 3), 50 * (months > 24)]
    solution = solve(load_problem(table(sales), forecast=True, **MONTHLY))
    rows = solution.to_json()["plan"]
    assert [row["flags"] for row in rows] == [["dying"], [], [], ["new"]]
    assert rows[0]["order"] == 0 and rows[1]["demand"] > 4 and rows[3]["demand"] == approx(600, 0.2)


def test_each_product_gets_its_law_and_a_spread_from_its_own_errors():
    rng = np.random.default_rng(1)
    even, uneven = (rng.normal(500, spread, 150).round() for spread in (20, 80))
    sales = [even, uneven, lumpy(1, 150)[0], *rng.poisson(0.2, (6, 150))]
    found = forecast(sales, "7D")
    laws = [its.demand_distribution for its in found]
    assert laws[:3] == ["normal", "normal", "gamma"] and laws[3:].count("poisson") >= 4
    assert [its.demand_sd / 52**0.5 for its in found[:2]] == approx([20, 80], rel=0.35)


def test_a_season_is_not_counted_as_chance():
    sales = noisy(200 * peak(48, 2), spread=0.05)
    [plain] = load_problem(table(sales), **MONTHLY).products
    [product] = forecast(sales)
    assert product.demand_sd / product.demand < plain.demand_sd / plain.demand / 3


@pytest.mark.parametrize(
    "keys",
    [
        {"demand_distribution": "poisson"}, {"demand_distribution": "normal"}, {"demand_sd": 7},
        {"good_fraction": 0.9}, {"lead_time_sd_days": 3}, {"lead_time_days": 900},
        {"lead_time_sd_days": 3, "lead_time_days": 0}, {"review_days": [7, 28, 70]},
        {"decay_rate": 0.2, "review_days": 0}, {"holding_rate": 0}, {"order_cost": 0},
        {"review_days": 0, "lead_time_days": 0}, {"fill_rate": None, "service_level": 0.9},
    ],
    ids=str,
)  # fmt: skip
def test_it_goes_with_the_other_keys(keys):
    sales = [*np.random.default_rng(2).poisson([[0.5], [40]], (2, 30)), np.zeros(30), np.ones(30)]
    problem = load_problem(table(sales), forecast=True, **MONTHLY | keys)
    assert solve(problem).is_proven
    assert [its.demand for its in problem.products[1:]] == approx([480, 0, 12], rel=0.15)
    for key in {"demand_distribution", "demand_sd"} & keys.keys():
        assert getattr(problem.products[1], key) == keys[key]


@pytest.mark.parametrize("period", ["D", "7D", "MS", "QS", "YS"])
@pytest.mark.parametrize("length", [4, 5, 13])
def test_short_histories_of_any_period(period, length):
    length *= 7 if period == "D" else 1
    source = table(np.full(length, 30), period)
    source.columns = [str(name).replace("202", "199").replace("203", "200") for name in source]
    source = source if period == "YS" else table(np.full(length, 30), period)
    [plain], [product] = (
        load_problem(source, forecast=f, **WEEKLY).products for f in (False, True)
    )
    assert product.demand == approx(plain.demand, rel=1e-3)


def test_without_the_flag_a_season_or_a_trend_gets_one_warning_and_noise_none(caplog):
    def warned(sales):
        caplog.clear()
        [product, *_] = load_problem(table(sales), **MONTHLY).products
        assert product.demand == approx(12 * np.atleast_2d(sales)[0].mean())
        return caplog.text.count("--forecast")

    assert warned(noisy(100 * np.array([peak(36, 0), peak(36, 6)]))) == 1
    assert warned(noisy(100 + 9 * np.arange(24))) == 1
    assert not any(warned(noisy(np.full(24, 100), seed, 0.4)) for seed in range(40))
    assert not warned(lumpy(50, 36) + 1)


def test_what_cannot_be_forecast_is_refused(write):
    write("list.csv", "SKU,Annual demand,Unit cost\na,100,2\n")
    write("a.toml", "products = [{ name = 'a', demand = 1, order_cost = 1, price = 1 }]")
    for source, words in (("list.csv", "has none"), ("a.toml", "table of sales")):
        with pytest.raises(InputError, match=words):
            load_problem(source, forecast=True, order_cost=5)
    with pytest.raises(InputError, match="at least 4 months of sales, but there are 3"):
        forecast([1, 2, 3])
    with pytest.raises(InputError, match="true or false"):
        load_problem("list.csv", forecast="no")


@pytest.mark.parametrize("law", ["normal", "gamma", "poisson"])
@pytest.mark.parametrize("review_days", [0, 14])
def test_the_reorder_points_that_set_the_factor_are_the_models(law, review_days):
    product = Product(
        name="a", demand=90, order_cost=1, price=1, lead_time_days=20, review_days=review_days,
        fill_rate=0.97, demand_distribution=law, demand_sd=None if law == "poisson" else 30,
    )  # fmt: skip
    kind, orders = product.kind, [1, 6, 200]
    demand = {name: getattr(kind, name) for name in DEMAND_FIELDS}
    points = points_for_fill_rate(np.array(orders, float), 0.97, **demand)
    assert points.tolist() == [kind.reorder_point(q, kind.max_backorder(q)) for q in orders]

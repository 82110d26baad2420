"""Forecast the demands of a problem that has been read, or say that they need it."""

from datetime import date
from typing import NamedTuple

from eoqdeap.errors import InputError
from eoqdeap.files.tables.account import Account
from eoqdeap.files.tables.dialect import NO_HISTORY
from eoqdeap.forecasting.forecast import FEWEST_PERIODS, Forecast, at_own_forecasts, forecast
from eoqdeap.forecasting.need import needs_forecast
from eoqdeap.forecasting.sales import SalesRecord, Timeline
from eoqdeap.model.problem import Problem
from eoqdeap.remarks import activity
from eoqdeap.text import count, percent, quote, some_products

STALE_DAYS = 14  # or a whole period, if that is longer
MOST_TESTED = 100  # products, to see whether a forecast is needed


class Demands(NamedTuple):
    record: SalesRecord
    unforecast: Problem  # with the sales' means
    forecast: Forecast | None


def settle_demands(
    problem: Problem, record: SalesRecord, account: Account, *, forecasts: bool
) -> tuple[Problem, Demands]:
    sold, found = record.sold, None
    unforecast = problem.model_copy()  # the reading must not keep its own problem alive
    if not forecasts:
        names = {product.name for product in problem.products}
        if sold and needs_forecast(sold.sales(sold.largest(names, MOST_TESTED))):
            account.doubt(
                "sales have a clear season or trend, which their mean does not follow, so service "
                "will be lower at some times and stock too high at others; --forecast follows them"
            )
    elif sold is None:
        problem = _without_sales(problem, record, account)
    elif (periods := sold.length // sold.width) < FEWEST_PERIODS:
        raise InputError(
            f"{account.source}: a forecast needs at least {FEWEST_PERIODS} {sold.planning_period}s "
            f"of sales, but there are {periods}; leave --forecast out"
        )
    else:
        activity.now = f"Forecasting {count(len(problem.products), 'product')}"
        found = forecast(problem, record)
        _tell(found, sold, record, account)
        problem = found.problem.model_copy()
    return problem, Demands(record, unforecast, found)


def _without_sales(problem: Problem, record: SalesRecord, account: Account) -> Problem:
    if not (record.own_forecast or record.own_demands):
        raise InputError(f"{account.source}: {NO_HISTORY}, but this has none")
    account.doubt(
        "your own forecast is used, but without any sales its errors cannot be measured; safety "
        "stock needs them, or --demand-sd"
    )
    return at_own_forecasts(problem, record)


def _tell(found: Forecast, sold: Timeline, record: SalesRecord, account: Account) -> None:
    (length, products), period = found.sales.units.shape, sold.planning_period
    start, safety = sold.day_of(sold.length), found.safety
    account.note(
        f"forecast: from {count(length, period)} of sales, for each product's lead time and review "
        f"period from {start or 'their end'} on; yearly figures assume that this demand lasts "
        "all year"
    )
    if safety.periods:
        account.note(
            f"forecast: safety stock covers its past errors times {safety.factor:.2f}; that "
            f"factor comes from a test on the last {count(safety.periods, period)}"
        )
    for names, what in (
        (found.own, "your own forecast is used"),
        (record.own_deviations, "your own demand_sd is used, and not the forecast's errors,"),
    ):
        if names:
            account.note(f"{what} for " + some_products(sorted(map(quote, names)), products))
    if record.own_forecast and not found.own:
        account.doubt("your own forecast is not used: it has nothing for the time after the sales")
    if start and (date.today() - start).days > max(STALE_DAYS, sold.period_days):
        account.doubt(
            f"the sales end before {start}, so the forecast is for then, and not for today; export "
            "fresh data before you order"
        )
    if length < found.sales.cycle:
        account.doubt("the sales span less than a year, so the forecast knows no season")
    elif length < 1.5 * found.sales.cycle:
        account.doubt("most of the year has been seen only once, so a season is a rough guess")
    if safety.reached is not None:
        account.doubt(
            f"even {safety.highest:g} times the forecast's errors would have served only "
            f"{percent(safety.reached)} of the recent sales, so the target may well be missed"
        )
    account.doubt_about(
        found.new, "new products' demand counts from their first sale: ", flag="new"
    )
    account.doubt_about(found.stopped, "sales have stopped, so none are forecast: ", flag="dying")
    account.doubt_about(
        found.far_sighted,
        "the lead time and the review period are longer than a third of the history, so the "
        "safety stock is a rough guess: ",
    )

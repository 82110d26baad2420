"""A problem whose demands are those of the time that an order placed now must cover."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eoqdeap.core.arrays import Floats, Places
from eoqdeap.forecasting.lifetimes import have_stopped, since_launch
from eoqdeap.forecasting.own import own_rates
from eoqdeap.forecasting.safety import Safety, calibrate
from eoqdeap.forecasting.sales import Sales, SalesRecord
from eoqdeap.forecasting.seasons import seasonal_indices
from eoqdeap.forecasting.smoothing import smooth
from eoqdeap.forecasting.spread import USUAL_POWER, laws, variances
from eoqdeap.forecasting.sums import ratio, running_totals
from eoqdeap.forecasting.terms import Terms
from eoqdeap.model.demand.fuzzy import is_fuzzy
from eoqdeap.model.demand.targets import GAMMA, NORMAL, POISSON
from eoqdeap.model.edges import DAYS_PER_YEAR
from eoqdeap.model.plan import Plan
from eoqdeap.model.problem import Problem
from eoqdeap.model.product import Product
from eoqdeap.remarks import Remarks
from eoqdeap.text import quote, some_products

log = Remarks(__name__)

FEWEST_PERIODS = 4
FIRST_JUDGED = 8  # periods of history, before which a forecast is little more than a guess
SEASON_TRIALS = 6  # origins after the first year, from which on only those are judged
FALLEN = 2 / 3  # of the present demand
LAW_NAMES = {NORMAL: "normal", POISSON: "poisson", GAMMA: "gamma"}


@dataclass(frozen=True)
class Forecast:
    """Arrays have an entry or a column for each product."""

    problem: Problem  # with the demands that were forecast
    sales: Sales
    ahead: Floats  # the units in each of the next periods
    covered: Floats  # the periods that each demand is for
    safety: Safety
    new: list[str]
    stopped: list[str]  # products that no longer sell
    own: list[str]  # those with the planner's own forecast
    far_sighted: list[str]  # those that must cover more time than the history can judge

    def warn_of_outlasting(self, plan: Plan) -> None:
        """Of lots that are sized for the present demand, though sales fall while they last."""
        products, lots = self.problem.products, np.array([line.order for line in plan.lines], float)
        rates = np.array([its.demand for its in products]) * self.sales.period_days / DAYS_PER_YEAR
        leads = np.array([its.lead_time_days or 0 for its in products]) / self.sales.period_days
        before, until = np.minimum([leads, leads + ratio(lots, rates)], len(self.ahead))
        sold = _units_in(self.ahead, until) - _units_in(self.ahead, before)
        is_large, own = lots > [its.smallest_order for its in products], set(self.own)
        places = np.flatnonzero(is_large & (sold < FALLEN * rates * (until - before)))
        if names := [quote(products[at].name) for at in places if products[at].name not in own]:
            log.warning(
                "the order quantity suits today's demand, but sales are forecast to be over a "
                "third lower while it lasts; consider buying less of %s",
                some_products(names, len(products)),
            )


def forecast(problem: Problem, record: SalesRecord) -> Forecast:
    names, (sales, is_new) = [its.name for its in problem.products], _sales_of(problem, record)
    length, longest = len(sales.units), max(len(sales.units) // 3, 1)
    terms = Terms.in_periods(problem, sales.period_days, longest)
    covered = _covered(sales, terms)
    ahead = max(int(np.ceil(covered.max())), terms.horizons.max(), sales.cycle // 2)
    seasons = seasonal_indices(sales, _numbered(map(record.groups.get, names)), ahead)
    seen_season = length >= sales.cycle + int(np.median(terms.horizons)) + SEASON_TRIALS
    rolling, coming = smooth(sales, seasons, terms.horizons, seen_season)
    stopped = have_stopped(sales, seasons[-1])
    coming[:, stopped] = 0
    own, shares = own_rates(problem, record, covered * sales.period_days)
    is_own, has_sold = shares > 0, sales.units.any(axis=0)
    rates = _units_in(coming, covered) / covered
    # Ours fills the gaps in the planner's forecast, unless the product has never sold.
    shares = np.where(has_sold, shares, is_own)
    rates = (1 - shares) * rates + shares * np.nan_to_num(own) * sales.period_days / DAYS_PER_YEAR
    rolling[-1] = rates * terms.horizons
    spreads = variances(sales, rolling, terms.horizons)
    first = sales.cycle if seen_season and seasons[1:] else min(FIRST_JUDGED, length // 2)
    safety = calibrate(sales.units, rolling, spreads, terms, first)
    # Errors over a longer time are neither independent nor all alike.
    beyond = np.maximum(covered / longest, 1) ** (USUAL_POWER - 1)
    variance = spreads[-1] / terms.horizons * beyond * safety.factor**2  # for each period
    per_year = DAYS_PER_YEAR / sales.period_days
    demands = zip(
        problem.products, rates * per_year, np.sqrt(variance * per_year),
        laws(rates * covered, variance * covered), has_sold | is_own, strict=True,
    )  # fmt: skip
    products = [  # a demand that was stated for a product without any sales stays
        _with_demand(product, demand, deviation, LAW_NAMES[law], record) if is_known else product
        for product, demand, deviation, law, is_known in demands
    ]
    stopped, is_far = stopped & ~is_own, terms.has_target & has_sold & (np.rint(covered) > longest)
    marks = is_new, stopped, is_own, is_far
    listed = ([names[place] for place in np.flatnonzero(its)] for its in marks)
    return Forecast(problem.replace(products=products), sales, coming, covered, safety, *listed)


def at_mean_demand(problem: Problem, record: SalesRecord) -> Problem:
    """As a history is planned without a forecast: by its mean and its sample deviation."""
    units, in_stock, period_days = _sales_of(problem, record)[0]
    per_year, counts = DAYS_PER_YEAR / period_days, in_stock > 0.5
    means = ratio(units.sum(axis=0), in_stock.sum(axis=0))
    squares = (counts * (ratio(units, in_stock) - means) ** 2).sum(axis=0)
    deviations = np.sqrt(ratio(squares, counts.sum(axis=0) - 1) * per_year)
    demands = zip(problem.products, means * per_year, deviations, strict=True)
    return problem.replace(products=[_with_demand(*its, None, record) for its in demands])


def at_own_forecasts(problem: Problem, record: SalesRecord) -> Problem:
    """Without any sales. How a forecast varies from period to period says nothing of its errors."""
    period_days = record.own_forecast.period_days if record.own_forecast else DAYS_PER_YEAR
    covered = Terms.in_periods(problem, period_days, 1).covered
    days = np.where(covered > 0, covered * period_days, DAYS_PER_YEAR)
    rates = own_rates(problem, record, days)[0]
    rates = np.where(np.isnan(rates), [product.demand for product in problem.products], rates)
    demands = zip(problem.products, rates, strict=True)
    return problem.replace(products=[_with_demand(*its, 0, None, record) for its in demands])


def _sales_of(problem: Problem, record: SalesRecord) -> tuple[Sales, NDArray[np.bool_]]:
    """With the products that are new."""
    assert record.sold is not None
    sales = record.sold.sales([product.name for product in problem.products])
    launched = since_launch(sales) if record.finds_launches else sales
    return launched, launched.in_stock.sum(axis=0) < sales.in_stock.sum(axis=0)


def _units_in(coming: Floats, periods: Floats) -> Floats:
    """Each product's units in its first periods, of which the last may count in part."""
    whole, products = np.minimum(periods.astype(np.intp), len(coming) - 1), np.arange(len(periods))
    return running_totals(coming)[whole, products] + (periods - whole) * coming[whole, products]


def _covered(sales: Sales, terms: Terms) -> Floats:
    """Without a lead time and order days, an order is for as long as it lasts."""
    means = ratio(sales.units.sum(axis=0), sales.in_stock.sum(axis=0))
    lasting = np.clip(ratio(terms.lots(means), means), 1, max(sales.cycle, 1))
    return np.minimum(np.where(terms.covered > 0, terms.covered, lasting), 2 * sales.cycle)


def _numbered(groups: Iterable[str | None]) -> Places:
    numbers: dict[str | None, int] = {}
    return np.array([numbers.setdefault(group, len(numbers)) for group in groups], np.intp)


def _with_demand(
    product: Product, demand: float, deviation: float, law: str | None, record: SalesRecord
) -> dict[str, Any]:
    """A product's keys. A law, a deviation or a fuzzy demand that the planner has stated stays."""
    keys = {key: getattr(product, key) for key in product.model_fields_set}
    if is_fuzzy(product):
        return keys
    keys["demand"] = float(f"{demand:.6g}") if demand > 1e-6 else 0.0
    is_stated = product.name in record.own_deviations or product.demand_distribution == "poisson"
    if is_stated or product.decay_rate:
        return keys
    keys["demand_sd"] = float(f"{deviation:.6g}")
    if law is None or product.demand_distribution:
        return keys
    if product.lead_time_sd_days or (law == "poisson" and product.good_fraction < 1):
        law = "gamma" if product.lead_time_days or not product.lead_time_sd_days else "normal"
    if law == "poisson":
        del keys["demand_sd"]
    return keys | {"demand_distribution": law}

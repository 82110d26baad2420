"""Try a way of planning on the user's own past sales."""

from typing import Any

import numpy as np

from eoqdeap.api.planning import ProblemLike, opened
from eoqdeap.api.policies import read_policy
from eoqdeap.api.replayed import Replay
from eoqdeap.api.solution import TableLike
from eoqdeap.buying.replay import Shop, in_steps
from eoqdeap.core.schema import plain
from eoqdeap.errors import InfeasibleError, InputError
from eoqdeap.exact.solver import prove
from eoqdeap.files.problems import keep_reading, reading_of
from eoqdeap.files.tables.dialect import Dialect
from eoqdeap.forecasting.forecast import FEWEST_PERIODS, at_mean_demand, forecast
from eoqdeap.forecasting.sales import MOST_YEARS, SalesRecord, Timeline
from eoqdeap.model.plan import Plan
from eoqdeap.model.problem import Problem
from eoqdeap.problems import has_front
from eoqdeap.remarks import WARNING, Remarks, activity, keeping
from eoqdeap.search.readiness import at_once
from eoqdeap.text import count, figure, quote, some_products

log = Remarks(__name__)

GAP = 1e-5  # of each period's proof; a closer one would only make the replay slower


def replay(
    problem: ProblemLike,
    policy: "TableLike | None" = None,
    *,
    periods: int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Replay:
    """Plan each of the last `periods` from the sales before it, buy by that plan, and sell.

    The plans are forecast if the problem was loaded so. `policy` is today's, as for `cost`.
    """
    problem, inputs = opened(problem)
    reading = reading_of(problem)
    if not (reading.demands and (sold := reading.demands.record.sold)) or has_front(problem):
        raise InputError(
            "a replay needs the built-in model with one objective, just as it was loaded from a "
            "table of sales by day, week, month or quarter"
        )
    record, unforecast, found = reading.demands
    periods = _checked_periods(sold, plain(periods))
    # With a stock, each product has a reorder point, even without a lead time.
    base = unforecast.replace(
        products=[its.model_copy(update={"on_hand": 0.0}) for its in unforecast.products]
    )
    keep_reading(base, reading)
    today = None if policy is None else read_policy(policy, base, Dialect(encoding, decimal))
    run = _Run(base, record, sold, today.plan if today else None, forecasts=found is not None)
    with keeping() as cautions:
        run.check(periods)
        run.play(periods)
        run.tell()
    said = [*reading.remarks, *(today.cautions if today else ()), *cautions]
    start = sold.length - periods * sold.width
    return Replay(
        run.names, sold.planning_period, sold.day_of(start), np.array(run.plans),
        {name: shop.outcome() for name, shop in run.shops.items()}, found is not None,
        [remark.removeprefix(WARNING) for remark in said if remark.startswith(WARNING)],
        [*inputs, *(today.files if today else ())],
    )  # fmt: skip


def _checked_periods(sold: Timeline, periods: Any) -> int:
    length = min(sold.length, MOST_YEARS * sold.per_year) // sold.width
    most = length - FEWEST_PERIODS
    if most < 1:
        raise InputError(
            f"a replay needs more than {count(FEWEST_PERIODS, sold.planning_period)} of sales, but "
            f"there are {length}"
        )
    if periods is None:
        return min(max(2 * length // 5, 1), most, sold.per_year // sold.width)
    if not (type(periods) is int and 1 <= periods <= most):
        raise InputError(f"periods: expected a whole number from 1 to {most}, got {quote(periods)}")
    return periods


class _Run:
    def __init__(
        self,
        problem: Problem,
        record: SalesRecord,
        sold: Timeline,
        today: Plan | None,
        *,
        forecasts: bool,
    ) -> None:
        self._problem, self._record, self._sold = problem, record, sold
        self._today, self._forecasts = today, forecasts
        self.names = [product.name for product in problem.products]
        self.plans: list[list[tuple[int, int]]] = []  # each period's orders and reorder points
        self._steps = round(sold.period_days)  # in each recorded period
        step_days = sold.period_days / self._steps
        longest = {name: terms.review_days[-1:] for name, terms in problem.suppliers.items()}
        self._waits = [
            (its.lead_time_days or 0)
            + max(longest.get(its.supplier or "") or [its.review_days or 0])
            for its in problem.products
        ]
        self._settling = in_steps(self._waits, step_days)
        whose = ("plan", "today") if today else ("plan",)
        self.shops = {name: Shop(problem, step_days, self._settling) for name in whose}

    def check(self, periods: int) -> None:
        """Stock starts full, so a product counts only once a first order could have come."""
        is_cut_off = self._settling >= periods * self._sold.width * self._steps
        span = count(periods, self._sold.planning_period)
        if is_cut_off.all():
            raise InputError(
                f"a replay of {span} is no longer than the lead time and the review period, "
                f"{figure(min(self._waits))} days; give more --periods, or a longer history"
            )
        self._warn(f"no order could come within {span}, so the replay leaves out", is_cut_off)

    def play(self, periods: int) -> None:
        sold = self._sold
        daily = sold.sales(self.names, width=1).units[-periods * sold.width :] / self._steps
        for period, demands in enumerate(np.split(daily, periods)):
            with activity.within(f"Replaying {sold.planning_period} {period + 1} of {periods}"):
                self._plan(self._record.until(sold.length - (periods - period) * sold.width))
            for demand in np.repeat(demands, self._steps, axis=0):
                for shop in self.shops.values():
                    shop.step(demand)

    def _plan(self, known: SalesRecord) -> None:
        """Nothing but `known` says anything of the demand."""
        problem = at_mean_demand(self._problem, known)
        sells = np.array([product.demand > 0 for product in problem.products])
        if self._forecasts:
            problem = forecast(problem, known).problem
        try:
            plan = at_once(problem, lambda: Plan.price(problem, prove(problem, GAP).columns))
        except InfeasibleError as error:
            period = f"{self._sold.planning_period} {len(self.plans) + 1}"
            raise InfeasibleError(f"in {period} of the replay: {error}") from None
        self.plans.append([(line.order, line.reorder_point or 0) for line in plan.lines])
        self.shops["plan"].follow(plan.settled, plan.lines, sells)
        if today := self._today:
            products, lines = list(today.settled.products), list(today.lines)
            for place in today.stand_ins:
                products[place], lines[place] = plan.settled.products[place], plan.lines[place]
            mixed = today.settled.model_copy(update={"products": tuple(products)})
            self.shops["today"].follow(mixed, lines, sells)

    def tell(self) -> None:
        """What the replay could not be true to."""
        sold, problem = self._sold, self._problem
        products = problem.at_intervals().products
        outcome = self.shops["plan"].outcome()
        sells = outcome.demand > 0
        if sold.period != "day":
            is_short = np.array(self._waits) < 0.9 * sold.period_days
            self._warn(
                f"each {sold.period}'s sales are spread evenly over its days, so the fill rate is "
                f"too high where an order comes within a {sold.period}:",
                is_short & sells,
            )
        for message, applies in (
            ("without a lead time, deliveries are immediate:", lambda p: p.lead_time_days is None),
            (
                "every delivery is on time, despite lead_time_sd_days:",
                lambda p: p.lead_time_sd_days,
            ),
            ("nothing spoils, despite decay_rate:", lambda p: p.decay_rate),
        ):
            self._warn(message, sells & [bool(applies(product)) for product in products])
        self._warn(
            f"{outcome.unstocked.sum():,.0f} units that were sold are left out of the fill rate, "
            "since their product had never sold before, and so had no plan:",
            outcome.unstocked > 0,
        )
        if problem.costs or problem.inflation or any(its.can_be_late for its in products):
            log.warning("a replay's costs leave out inflation, late fees and costs of your own")
        record = self._record
        if record.own_deviations or record.own_forecast or record.own_demands:
            log.warning(
                "your own forecast or demand_sd was not known in the past, so the replay does "
                "not use it"
            )

    def _warn(self, message: str, applies: Any) -> None:
        if names := [quote(self.names[place]) for place in np.flatnonzero(applies)]:
            log.warning("%s %s", message, some_products(names, len(self.names)))

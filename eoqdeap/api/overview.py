"""The part of a plan's page that is for a manager."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from eoqdeap.api.result import Result
from eoqdeap.buying.service import at_service_of, service_curve
from eoqdeap.errors import InfeasibleError, UndecidedError
from eoqdeap.exact.solver import prove
from eoqdeap.files.problems import reading_of
from eoqdeap.model.plan import Plan
from eoqdeap.problems import has_front
from eoqdeap.report.figures.drawing import render
from eoqdeap.report.figures.service import forecast_picture, service_picture
from eoqdeap.report.formats import fixed, period_of
from eoqdeap.report.tables.overview import overview_table, savings_table
from eoqdeap.report.tables.table import TextTable
from eoqdeap.search.readiness import at_once
from eoqdeap.text import percent

TODAY, PROPOSED, SAME_SERVICE = "Today", "Proposed", "Same service"
MAIN_PRODUCTS = 6
Pictures = Sequence[tuple[str, bytes]]  # each with its caption


@dataclass(frozen=True)
class Overview:
    comparison: str = ""  # of today with the proposed plan, if today's policy is known
    tables: Sequence[TextTable] = ()
    pictures: Mapping[str, Pictures] = field(default_factory=dict)  # under their headings
    # Which plan the rest of the page shows.
    detail: str = "The proposed plan in detail"
    by_which: str = ""


def overview_of(result: Result) -> Overview:
    """Empty for a lone plan of steady demand, whose own tables say it all."""
    if not isinstance(result.plan, Plan) or has_front(result.plan.problem):
        return Overview()
    plans = _plans(result)
    proposed, today = plans.get(PROPOSED, result.plan), plans.get(TODAY)
    sections = {
        "What service costs": _curve(proposed, plans),
        "Sales and forecasts of the main products": _forecasts(proposed),
    }
    pictures = {heading: its for heading, its in sections.items() if its}
    note = (
        "The fill rate is the share of all units that is served from stock. These figures are "
        "expected for the demand that the plan assumes."
    )
    if (demands := reading_of(proposed.problem).demands) and demands.forecast:
        note += (
            " That demand is the forecast for the next order, as if it lasted all year. So do "
            "not use a year's total as a budget."
        )
    if not today:
        return Overview("", [overview_table(plans, "In short", note)] * bool(pictures), pictures)
    if SAME_SERVICE in plans:
        note += f" {SAME_SERVICE}: the best plan whose target is today's fill rate."
    tables = overview_table(plans, "Today and proposed", note), savings_table(today, proposed)
    shown = [table for table in tables if table.rows]
    if result.previous:
        return Overview(_comparison(plans), shown, pictures)
    detail = "Today's policy in detail"
    return Overview(_comparison(plans), shown, pictures, detail, ", by today's policy")


def _plans(result: Result) -> dict[str, Plan]:
    plan, proof, problem = result.plan, result.proof, result.plan.problem
    if result.previous:
        today, proposed = result.previous, plan
    elif proof and not result.algorithm:
        today, proposed = plan, at_once(problem, lambda: Plan.price(problem, proof.columns))
    else:
        return {"This plan": plan}
    if today.cost == float("inf"):  # it never orders some product
        return {"This plan": plan}
    plans = {TODAY: today, PROPOSED: proposed}
    if any(line.fill_rate is not None for line in today.lines):
        alike = at_service_of(today)
        try:
            plans[SAME_SERVICE] = at_once(alike, lambda: Plan.price(alike, prove(alike).columns))
        except (InfeasibleError, UndecidedError):  # today's service needs more than a limit allows
            return plans
    return plans


def _comparison(plans: Mapping[str, Plan]) -> str:
    today, proposed = plans[TODAY], plans[PROPOSED]

    def costs(plan: Plan) -> str:
        less, period = today.cost - plan.cost, period_of(plan.problem.horizon)
        way = "less" if less > 0 else "more"
        return f"{fixed(abs(less), 0)} {period} {way} than" if round(less) else "the same as"

    text = (
        f"The proposed plan costs {costs(proposed)} today's. It holds stock worth "
        f"{fixed(proposed.stock_value, 0)}, against {fixed(today.stock_value, 0)}, and serves "
        f"{percent(proposed.fill_rate)} of demand from stock, against {percent(today.fill_rate)}."
    )
    if same := plans.get(SAME_SERVICE):
        text += f" At today's service, the best plan costs {costs(same)} today's."
    return text


def _curve(plan: Plan, marked: Mapping[str, Plan]) -> Pictures:
    if not (curve := service_curve(plan)):
        return []
    caption = (
        "The mean stock, if every product had the same target for its fill rate. The line keeps "
        "the plan's order quantities, and ignores any limit on space or money."
    )
    return [(caption, render(service_picture(curve, marked), "svg"))]


def _forecasts(plan: Plan) -> Pictures:
    demands = reading_of(plan.problem).demands
    if not (demands and (found := demands.forecast) and (sold := demands.record.sold)):
        return []
    products, period, start = plan.problem.products, sold.planning_period, sold.day_of(sold.length)
    values = found.sales.units[-found.sales.cycle :].sum(axis=0)
    values *= [product.tiers[0].price or 1 for product in products]
    return [
        (
            ": ".join(filter(None, (products[place].name, products[place].description))),
            render(forecast_picture(found, place, period, start), "svg"),
        )
        for place in (-values).argsort(kind="stable")[:MAIN_PRODUCTS]
        if values[place]
    ]

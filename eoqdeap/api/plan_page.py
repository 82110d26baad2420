"""A solution as one page, to send to someone."""

from eoqdeap.api.overview import overview_of
from eoqdeap.api.views.view import View
from eoqdeap.remarks import WARNING
from eoqdeap.report.documents.page import page
from eoqdeap.report.figures.drawing import render
from eoqdeap.text import in_full
from eoqdeap.version import __version__


def plan_page(view: View) -> str:
    view, result, plan = view.for_a_page(), view.result, view.result.plan
    reading = [remark for remark in result.reading if not remark.startswith(WARNING)]
    is_broken = view.faults() or not (plan.feasible or view.findings())
    but = ", but breaks the rules below" * bool(is_broken)
    overview = overview_of(result)
    given = "Today's policy beside the best plan" if overview.comparison else "A given plan, priced"
    return page(
        "plan.html",
        title=view.title if result.algorithm else given,
        today=result.today,
        overview=overview,
        changes=list(map(in_full, view.of_changes())),
        of_today=list(map(in_full, view.of_today())),
        orders=view.order_tables(described=True),
        verdict=f"{view.headline()}{but}. {view.standing()}",
        cautions=[
            *(WARNING + text for text in result.warnings),
            *view.faults(),
            *map(in_full, view.of_flags()),
        ],
        findings=view.findings(),
        tables=view.tables(),
        inputs=view.inputs(),
        limits=view.of_limits(),
        limits_heading=view.limits_heading,
        picture=render(view.picture(()), "svg"),
        picture_heading=view.picture_heading,
        caption=view.caption,
        reading=[*reading, f"The plan is for {plan.problem.in_brief}."],
        version=__version__,
    )

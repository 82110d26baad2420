"""A solution as one page, to send to someone."""

from eoqdeap.api.views.view import View
from eoqdeap.remarks import WARNING
from eoqdeap.report.documents.page import page
from eoqdeap.report.figures.drawing import render
from eoqdeap.text import in_full
from eoqdeap.version import __version__


def plan_page(view: View) -> str:
    result, plan = view.result, view.result.plan
    reading = [remark for remark in result.reading if not remark.startswith(WARNING)]
    is_broken = view.faults() or not (plan.feasible or view.findings())
    but = ", but is not feasible" * bool(is_broken)
    return page(
        "plan.html",
        title=view.title if result.algorithm else "A given plan, priced",
        today=result.today,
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
        reading=[*reading, f"The problem as solved: {plan.problem.in_brief}."],
        version=__version__,
    )

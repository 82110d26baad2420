"""Plans side by side, in the few figures that a manager asks for."""

from collections.abc import Mapping

from eoqdeap.model.lines import Line
from eoqdeap.model.plan import Plan
from eoqdeap.report.formats import fixed, money, period_of
from eoqdeap.report.tables.changes import before_and_after
from eoqdeap.report.tables.plan import cost_heading
from eoqdeap.report.tables.table import TextTable
from eoqdeap.text import percent

MOST_SAVINGS = 20


def overview_table(plans: Mapping[str, Plan], title: str, note: str) -> TextTable:
    costs = [plan.costs._asdict() for plan in plans.values()]
    period = period_of(next(iter(plans.values())).problem.horizon)
    rows = [
        ["Stock value", *(fixed(plan.stock_value, 0) for plan in plans.values())],
        ["Fill rate", *(percent(plan.fill_rate) for plan in plans.values())],
        *(
            [cost_heading(part), *(fixed(its[part], 0) for its in costs)]
            for part in costs[0]
            if any(its[part] for its in costs)
        ),
        [f"Total {period}", *(fixed(plan.cost, 0) for plan in plans.values())],
    ]
    bold = [(len(rows) - 1, column) for column in range(len(plans) + 1)]
    return TextTable("overview", title, ["", *plans], rows, note, bold=bold)


def savings_table(today: Plan, proposed: Plan) -> TextTable:
    pairs = zip(today.lines, proposed.lines, strict=True)
    saving = [(before, after) for before, after in pairs if before.cost - after.cost >= 0.005]
    saving.sort(key=lambda pair: pair[1].cost - pair[0].cost)
    saves = f"Saves {period_of(today.problem.horizon)}"
    rows = [
        {
            "Product": after.product,
            saves: money(before.cost - after.cost),
            "Lot size": before_and_after(before.order, after.order),
            "Reorder point": before_and_after(before.reorder_point, after.reorder_point),
            "Fill rate": " to ".join(dict.fromkeys(map(_fill_rate, (before, after)))),
        }
        for before, after in saving[:MOST_SAVINGS]
    ]
    details = (key for key in ("Reorder point", "Fill rate") if any(r[key] != "none" for r in rows))
    headings = ["Product", saves, "Lot size", *details]
    cells = [[row[key] for key in headings] for row in rows]
    note = "In each pair of figures, the first is today's and the second is the proposed plan's."
    return TextTable("savings", "The largest savings", headings, cells, note)


def _fill_rate(line: Line) -> str:
    return "none" if line.fill_rate is None else percent(line.fill_rate)

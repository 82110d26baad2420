"""A whole model's plan as tables."""

from eoqdeap.report.tables.table import TextTable
from eoqdeap.text import significant
from eoqdeap.whole.plan import WholePlan

MOST_COLUMNS = 5  # of figures in one table, so that it fits a terminal


def whole_plan_tables(plan: WholePlan) -> list[TextTable]:
    named = plan.decisions | plan.values
    own = [name for name, value in named.items() if isinstance(value, list)]
    tables = [
        TextTable(
            f"products-{first}",
            "For each product" + ", continued" * bool(first),
            ["Product", *names],
            [
                [product.name, *(significant(named[name][index]) for name in names)]
                for index, product in enumerate(plan.problem.products)
            ],
        )
        for first in range(0, len(own), MOST_COLUMNS)
        for names in [own[first : first + MOST_COLUMNS]]
    ]
    rows = [
        [name, "decision" if name in plan.decisions else "value", significant(value)]
        for name, value in plan.shared.items()
        if plan.objectives.get(name) != value or name in plan.decisions
    ]
    rows += [
        [its.name, f"to {its.section}", significant(plan.objectives[its.name])]
        for its in plan.problem.objectives
    ]
    return [*tables, TextTable("shared", "For the whole plan", ["", "", ""], rows, labels=2)]

"""A plan as the tables that a planner reads."""

import math
from collections.abc import Callable
from typing import Any

from eoqdeap.model.lines import Line
from eoqdeap.model.names import FLAGS, SUPPLIER_ORDERS
from eoqdeap.model.plan import Flags, Plan
from eoqdeap.report.formats import money, period_of, price, titled
from eoqdeap.report.tables.orders import suppliers_table
from eoqdeap.report.tables.table import TextTable
from eoqdeap.text import percent, significant


def _units(units: float) -> str:
    return f"{units:,.{0 if units >= 100 else 1}f}"


def _days(days: float) -> str:
    """Rounded down, so that nobody orders late."""
    return "-" if not days else f"{math.floor(days + 1e-9):,}" if days >= 1 else "<1"


# The second table: a line's figure, its heading and its spelling.
STOCKING: dict[str, tuple[str, Callable[[Any], str]]] = {
    "reorder_point": ("Reorder point", "{:,}".format),
    "safety_stock": ("Safety stock", _units),
    "service_level": ("Service level", percent),
    "fill_rate": ("Fill rate", percent),
    "spoils_per_year": ("Spoils a year", _units),
    "order_now": ("Order now", "{:,}".format),
    "order_in_days": ("Next in (days)", _days),
}


INPUT_HEADINGS = {
    "description": "Description", "flags": "Flags", "demand": "Demand a year",
    "lead_time_days": "Lead time, days", "review_days": "Reviewed every, days",
    "position": "Position",
}  # fmt: skip


def plan_tables(plan: Plan) -> list[TextTable]:
    totals = [
        *plan.costs._asdict().items(),
        (f"total {period_of(plan.problem.horizon)}", plan.cost),
    ]
    rows = [[cost_heading(name), money(cost)] for name, cost in totals]
    further = [[titled(name), significant(value)] for name, value in plan.objectives.items()][1:]
    tables = [
        suppliers_table(plan),
        _orders(plan),
        _stocking(plan),
        _values(plan),
        TextTable("costs", "Costs", ["", ""], rows),
        TextTable("objectives", "Further objectives", ["", ""], further),
    ]
    return [table for table in tables if table.rows]


def cost_heading(part: str) -> str:
    return titled(part.replace(SUPPLIER_ORDERS, "suppliers' orders"))


def _orders(plan: Plan) -> TextTable:
    headings = ["Product", "Supplier", "Lot size", "Backorder", "Days apart", "Price", "Paid"]
    # With random demand nothing is backordered on purpose, and the reorder point says it all.
    ordered = [line for line in plan.lines if line.order]
    all_random = ordered and all(line.service_level is not None for line in ordered)
    hidden = ["Supplier"] * (not plan.names_suppliers) + ["Backorder"] * bool(all_random)
    table = [[*headings, f"Cost {period_of(plan.problem.horizon)}"], *map(_row, plan.lines)]
    columns = (column for column in zip(*table, strict=True) if column[0] not in hidden)
    shown, *rows = map(list, zip(*columns, strict=True))
    return TextTable("orders", "Lot sizes", shown, rows, labels=1 + plan.names_suppliers)


def _row(line: Line) -> list[str]:
    details = ["-"] * 3
    if line.order and line.days_between_orders:
        paid = f"{math.ceil(line.days_late):,} d late" if line.days_late else "on time"
        details = [f"{line.days_between_orders:,.1f}", price(line.unit_price), paid]
    backorder = f"{max(line.backorder, 0):,}" if line.service_level is None else "-"
    names = [line.product, line.supplier or "-"]
    return [*names, f"{line.order:,}", backorder, *details, money(line.cost)]


def _stocking(plan: Plan) -> TextTable:
    keys, rows = plan.optional_figures, []
    for line in plan.lines if keys else ():
        figures = {key: getattr(line, key) for key in keys}
        if any(value is not None for value in figures.values()):
            cells = ("-" if v is None else STOCKING[key][1](v) for key, v in figures.items())
            rows.append([line.product, *cells])
    headings = ["Product", *(STOCKING[key][0] for key in keys)]
    return TextTable("stocking", "When to order, and what to keep", headings, rows)


def inputs_table(plan: Plan, flags: Flags) -> TextTable:
    inputs = plan.inputs(flags)
    keys = [key for key in INPUT_HEADINGS if any(its[key] not in (None, []) for its in inputs)]
    rows = [
        [line.product, *(_input(its[key]) for key in keys)]
        for line, its in zip(plan.lines, inputs, strict=True)
    ]
    raised = {flag for its in inputs for flag in its["flags"]}
    note = [f"{titled(flag)}: {meaning}." for flag, meaning in FLAGS.items() if flag in raised]
    note += ["The position is the free stock, with what is on order."] * ("position" in keys)
    headings = ["Product", *map(INPUT_HEADINGS.__getitem__, keys)]
    labels = 1 + len({"description", "flags"}.intersection(keys))
    return TextTable(
        "inputs", "What the plan rests on", headings, rows, labels=labels, note=" ".join(note)
    )


def _input(value: str | float | list[str] | None) -> str:
    if isinstance(value, int | float):
        return f"{value:,.1f}".removesuffix(".0")
    return ", ".join(value) if isinstance(value, list) else value or "-"


def _values(plan: Plan) -> TextTable:
    rows = [[line.product, *map(significant, line.values)] for line in plan.lines if line.values]
    return TextTable("values", "Your own values", ["Product", *plan.problem.define], rows)

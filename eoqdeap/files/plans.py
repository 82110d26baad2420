"""Plans from and to tables."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from eoqdeap import limits
from eoqdeap.files.cells.grid import Row
from eoqdeap.files.cells.sources import Source
from eoqdeap.files.headings.forms import Form, Key
from eoqdeap.files.plan_rows import EMPTY, product_rows
from eoqdeap.files.products.form import PRODUCTS
from eoqdeap.files.sheets import Sheet, write_sheets
from eoqdeap.files.tables.columns import plain_columns, require
from eoqdeap.files.tables.decimal_marks import Holds
from eoqdeap.files.tables.dialect import Dialect
from eoqdeap.files.tables.finding import open_table
from eoqdeap.files.tables.table import Column, Table, is_fault
from eoqdeap.model.checks import share_column, use_column
from eoqdeap.model.names import PARTS
from eoqdeap.model.plan import Plan
from eoqdeap.model.problem import Problem, Product
from eoqdeap.model.reordering import backorder_for, has_reorder_point
from eoqdeap.text import some

# The columns that we write beside the plan, each with the decimals that it is shown with.
DETAILS = {"days_between_orders": 1, "unit_price": 4, "days_late": 1, "space": 2, "invoice": 2}
DETAILS |= {"safety_stock": 1, "service_level": 4, "fill_rate": 4, "spoils_per_year": 1}
DETAILS |= {"order_now": 0, "order_in_days": 1} | dict.fromkeys([*PARTS, "cost"], 2)

PLAN = Form(
    name="plan",
    keys={
        "product": PRODUCTS.keys["product"],
        "order": Key(
            usual=(
                "order quantity", "order qty", "order size", "lot size", "reorder quantity",
                "reorder qty", "quantity", "qty", "Q",
            ),
            rules=("order|lot quantity|size",),
        ),
        "backorder": Key(usual=("backorders", "backorder quantity", "backorder qty", "b")),
        "reorder_point": Key(usual=("r",), rules=("reorder_point +quantity +stock",)),
    },
    essential=("product", "order"),
    ignored=(*DETAILS, "supplier"),
)  # fmt: skip


def read_plan(source: Source, problem: Problem, dialect: Dialect) -> list[tuple[int, int]]:
    """The (order, backorder) of each product, in the problem's order."""
    ignored = (*PLAN.ignored, *_own(problem), *problem.define)
    table, _ = open_table(source, replace(PLAN, ignored=ignored), dialect)
    found, unused = plain_columns(table)
    require(table, found, *PLAN.essential)
    names, orders = found.pop("product"), found["order"]
    table.marks.consult((column.index for column in found.values()), Holds.WHOLE)
    for column in found.values():
        if column.says.has("money count package small_money"):
            table.account.doubt(f"{column} is not converted: it must count single units")
    if unused:
        table.account.doubt(f"columns not used: {some(map(str, unused), limits.COLUMNS)}")
    columns = [(0, 0)] * len(problem.products)
    needed = [bool(product.demand) for product in problem.products]
    for index, row in product_rows(
        table, names, orders, [p.name for p in problem.products], needed
    ):
        if not needed[index] or table.peek(row, orders) is not None:
            columns[index] = _column(table, row, found, problem.products[index])
        elif table.number(row, orders) is None:
            table.fault(row, orders, EMPTY)
    table.tell()
    table.check()
    return columns


def _own(problem: Problem) -> list[str]:
    """The headings that the user's own model adds to a plan."""
    shares = (share_column(objective.name) for objective in problem.objectives[1:])
    return [*problem.costs, *map(use_column, problem.limits), *shares]


def _column(
    table: Table, row: Row, found: Mapping[str, Column], product: Product
) -> tuple[int, int]:
    timed, points = has_reorder_point(product), found.get("reorder_point")
    order = _units(table, row, found["order"]) or 0
    backorder = _units(table, row, found.get("backorder"), signed=timed)
    if not timed:
        if points and product.demand and table.peek(row, points) is not None:
            table.account.doubt(f"{points} is not used without a lead time; give --lead-time-days")
        return order, backorder or 0
    point = _units(table, row, points, signed=True)
    if point is None:
        if backorder is None and product.is_random:
            table.account.doubt("where no reorder_point is given, there is no safety stock")
        return order, backorder or 0
    if backorder and order and product.kind.reorder_point(order, backorder) == point:
        return order, backorder
    meant = backorder_for(product, order, point)
    if backorder not in (None, max(meant, 0)):
        table.account.doubt(f"where {points} and {found['backorder']} disagree, the first wins")
    return order, meant


def _units(table: Table, row: Row, column: Column | None, *, signed: bool = False) -> int | None:
    number = table.number(row, column)
    if column is None or number is None or is_fault(number):
        return None
    if column.key == "reorder_point" and abs(number) < limits.ORDER and not number.is_integer():
        table.account.doubt(f"fractions under {column} are rounded up")
        number = float(math.ceil(number))
    least = -limits.ORDER * signed
    if not (least <= number <= limits.ORDER and number.is_integer()):
        expected = f"a whole number from {least:,} to {limits.ORDER:,}"
        table.fault(row, column, f"expected {expected}, got {number:g}")
        return None
    return int(number)


def write_plan(
    plan: Plan, path: Path, summary: Mapping[str, object], uses: Sequence[Mapping[str, object]]
) -> None:
    """Write a row for each product and one of totals. A workbook also gets summary and limits."""
    lines = plan.records()
    headings = list(lines[0])
    totals: dict[str, object] = {
        "product": "Total",
        "space": plan.space_used,
        "invoice": plan.budget_used,
    }
    totals |= {use_column(name): used for name, (used, _) in plan.limits.items()}
    totals |= {share_column(name): value for name, value in plan.objectives.items()}
    lines.append(totals | plan.costs._asdict() | {"cost": plan.cost})
    rows = [[line.get(key) for key in headings] for line in lines]
    decimals = DETAILS | dict.fromkeys(_own(plan.problem), 2) | dict.fromkeys(PLAN.keys, 0)
    sheets = [
        Sheet("plan", headings, rows, decimals, True),
        Sheet("summary", ["figure", "value"], [list(entry) for entry in summary.items()]),
    ]
    if uses:
        listed = [list(use.values()) for use in uses]
        sheets.append(Sheet("limits", list(uses[0]), listed, {"used": 2, "value": 4}))
    write_sheets(sheets, path)

"""Plans from and to tables."""

import difflib
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from eoqdeap import limits
from eoqdeap.buying.changes import Change
from eoqdeap.errors import InputError
from eoqdeap.files.cells.grid import Row, cell_at
from eoqdeap.files.cells.sources import Source
from eoqdeap.files.headings.forms import Form, Key
from eoqdeap.files.plan_rows import product_rows, refuse_strangers
from eoqdeap.files.problems import reading_of
from eoqdeap.files.products.form import PRODUCTS
from eoqdeap.files.products.stock_cells import read_days
from eoqdeap.files.sheets import Sheet, warnings_sheets, write_sheets
from eoqdeap.files.tables.account import Account
from eoqdeap.files.tables.columns import plain_columns, require
from eoqdeap.files.tables.decimal_marks import Holds
from eoqdeap.files.tables.dialect import Dialect
from eoqdeap.files.tables.finding import open_table
from eoqdeap.files.tables.table import Column, Table, is_fault
from eoqdeap.model.checks import share_column, use_column
from eoqdeap.model.columns import Intervals
from eoqdeap.model.names import INPUTS, PARTS, SUPPLIER_ORDERS
from eoqdeap.model.plan import Flags, Plan
from eoqdeap.model.problem import Problem
from eoqdeap.model.product import Product
from eoqdeap.model.reordering import backorder_for, has_reorder_point
from eoqdeap.text import quote, some

# The columns that we write beside the plan, each with the decimals that it is shown with.
DETAILS = {"days_between_orders": 1, "unit_price": 4, "days_late": 1, "space": 2, "invoice": 2}
DETAILS |= {"safety_stock": 1, "service_level": 4, "fill_rate": 4, "spoils_per_year": 1}
DETAILS |= {"order_now": 0, "order_in_days": 1, "demand": 1} | dict.fromkeys(
    [*PARTS, SUPPLIER_ORDERS, "cost"], 2
)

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
        "review_days": Key(rules=("review timed|period +timed +period",)),
        "min": Key(rules=("minimum +quantity +stock +level +product",)),
        "max": Key(
            usual=("order up to", "order up to level"),
            rules=("maximum +quantity +stock +level +product",),
        ),
    },
    essential=("product", "order", "reorder_point", "min", "max"),
    ignored=(*DETAILS, "supplier", *(key for key in INPUTS[1:] if key != "review_days")),
)  # fmt: skip


def read_plan(
    source: Source, problem: Problem, dialect: Dialect, best_intervals: Callable[[], Intervals]
) -> tuple[list[tuple[int, int] | None], Intervals]:
    """The (order, backorder) of each product, or None where it has none; and the intervals."""
    ignored = (*PLAN.ignored, *_own(problem), *problem.define)
    table = open_table(source, replace(PLAN, ignored=ignored), dialect)
    found, unused = plain_columns(table)
    if "max" in found and "min" in found and "reorder_point" not in found:
        found["reorder_point"] = replace(found["min"], key="reorder_point")
    elif "min" in found:  # by itself, it may be the supplier's
        unused.append(found["min"])
    found.pop("min", None)
    is_min_max = "max" in found and "reorder_point" in found
    if is_min_max and "order" in found and found["order"].says.concepts == {"quantity"}:
        unused.append(found.pop("order"))  # it is likelier the stock
    require(table, found, "product", *["order"] * (not is_min_max))
    names, products = found.pop("product"), [product.name for product in problem.products]
    reviews = found.pop("review_days", None)
    table.marks.consult((column.index for column in found.values()), Holds.WHOLE)
    for column in found.values():
        if column.says.has("money count package small_money"):
            table.account.doubt(f"{column} is not converted: it must count single units")
    unused = [its for its in unused if its.heading != "description" and not its.says.moment]
    is_the_problems = isinstance(source, Path) and source in reading_of(problem).files
    if unused and not is_the_problems:
        table.account.doubt(f"columns not used: {some(map(str, unused), limits.COLUMNS)}")
    strangers: list[Row] = []
    rows = product_rows(table, names, found.get("order") or found["max"], products, strangers)
    if not rows:
        refuse_strangers(table, names, strangers, products)
    intervals = _intervals(table, rows, reviews, problem)
    if lacking := [name for name in problem.choices if name not in intervals]:
        table.check()
        intervals = {**best_intervals(), **intervals}
        table.account.doubt(
            "it has no column review_days to say how often you order from "
            + some(map(quote, lacking))
            + ", so the best plan's intervals are used for it too"
        )
    columns = [
        (_column(table, rows[index], found, product) if index in rows else None)
        or (None if product.demand else (0, 0))
        for index, product in enumerate(problem.at_intervals(intervals).products)
    ]
    if rows:
        extra = [table.text(row, names) for row in strangers]
        _tell_of_gaps(table.account, extra, products, columns)
    table.tell()
    table.check()
    return columns, intervals


def states_policy(source: Source, dialect: Dialect) -> bool:
    """Whether a table or an export has reorder points, with order quantities or maxima."""
    try:
        table = open_table(source, PLAN, dialect)
    except InputError:
        return False
    found = (columns := plain_columns(table)[0]).keys()
    has_points = "reorder_point" in found and not found.isdisjoint(("order", "max"))
    if "product" not in found or not (has_points or found >= {"min", "max"}):
        return False
    names = list(filter(None, table.texts(columns["product"])))
    return len(set(names)) == len(names)  # a history has a row for each sale


def _intervals(
    table: Table, rows: Mapping[int, Row], column: Column | None, problem: Problem
) -> dict[str, float]:
    """Of the suppliers with order days, as far as the rows of their products give one."""
    if column is None:
        return {}
    days = {
        place: read_days(table, row, column, cell_at(row, column.index), "")
        for place, row in rows.items()
    }
    given = {place: its for place, its in days.items() if its is not None and not is_fault(its)}
    intervals: dict[str, float] = {}
    for name, places in problem.supplied.items():
        for place in filter(given.__contains__, places):
            own = given.pop(place)
            if not 0 < own <= limits.REVIEW_DAYS:
                table.fault(
                    rows[place], column, f"expected days above 0, up to {limits.REVIEW_DAYS:,}"
                )
            elif (first := intervals.setdefault(name, own)) != own:
                table.fault(
                    rows[place], column, f"the other products from {quote(name)} have {first:g}"
                )
    others = ((problem.products[place], its) for place, its in given.items())
    table.account.doubt_about(
        [
            product.name
            for product, its in others
            if product.demand and its != (product.review_days or 0)
        ],
        f"{column} differs from the problem's, and the problem's is used, for ",
        "; --review-days changes that",
    )
    return intervals


def _tell_of_gaps(
    account: Account, extra: list[str], products: list[str], columns: Sequence[object]
) -> None:
    account.products = len(products)
    lacking = [name for name, column in zip(products, columns, strict=True) if column is None]
    if extra:
        near = difflib.get_close_matches(extra[0][:100], lacking, 1) if len(extra) == 1 else []
        hint = "".join(f"; did you mean {quote(name)}?" for name in near)
        account.doubt(
            "left out, since the problem has no product " + some(map(quote, extra)) + hint
        )
    account.doubt_about(
        lacking,
        "there is no order quantity for ",
        ", so the best plan's quantity is used, which adds nothing to the saving",
    )


def _own(problem: Problem) -> list[str]:
    """The headings that the user's own model adds to a plan."""
    shares = (share_column(objective.name) for objective in problem.objectives[1:])
    return [*problem.costs, *map(use_column, problem.limits), *shares]


def _column(
    table: Table, row: Row, found: Mapping[str, Column], product: Product
) -> tuple[int, int] | None:
    timed, points = has_reorder_point(product), found.get("reorder_point")
    order = _units(table, row, found.get("order")) or _up_to_max(table, row, found, product)
    if not order and product.demand:
        return None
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
    # A saved plan's two disagree as soon as the demand has changed, which is no cause for doubt.
    if backorder not in (None, max(meant, 0)) and not _had_other_demand(table, row, product):
        table.account.doubt(f"where {points} and {found['backorder']} disagree, the first wins")
    return order, meant


def _had_other_demand(table: Table, row: Row, product: Product) -> bool:
    saved = (table.peek(row, its) for its in table.columns() if its.heading == "demand")
    return any(its is not None and abs(its - product.demand) > 0.05 for its in saved)


def _up_to_max(table: Table, row: Row, found: Mapping[str, Column], product: Product) -> int:
    """From the reorder point up to the maximum, as far as the supplier's terms allow."""
    if not (
        found.keys() >= {"max", "reorder_point"} and (most := _units(table, row, found["max"]))
    ):
        return 0
    least = _units(table, row, found["reorder_point"], signed=True) or 0
    table.account.note(
        f"an order goes from {found['reorder_point']} up to {found['max']}, in whole packs"
    )
    order, pack = max(most - least, product.smallest_order), product.order_multiple
    return -(-order // pack) * pack * (most >= least)


def _units(table: Table, row: Row, column: Column | None, *, signed: bool = False) -> int | None:
    number = table.number(row, column)
    if column is None or number is None or is_fault(number):
        return None
    if (
        column.key in ("reorder_point", "max")
        and abs(number) < limits.ORDER
        and not number.is_integer()
    ):
        table.account.doubt(f"fractions under {column} are rounded up")
        number = float(math.ceil(number))
    least = -limits.ORDER * signed
    if not (least <= number <= limits.ORDER and number.is_integer()):
        expected = f"a whole number from {least:,} to {limits.ORDER:,}"
        table.fault(row, column, f"expected {expected}, got {number:g}")
        return None
    return int(number)


def write_plan(
    plan: Plan,
    path: Path,
    summary: Mapping[str, object],
    uses: Sequence[Mapping[str, object]],
    flags: Flags,
    warnings: Sequence[str],
    changes: Sequence[Change] | None,
) -> None:
    """Write a row for each product and one of totals. A workbook also gets the rest."""
    lines = plan.records(flags)
    headings = list(lines[0])
    if plan.intervals:  # a supplier's cost stands beside its first product, so that columns add up
        headings.insert(-1, SUPPLIER_ORDERS)
    for name, places in plan.settled.supplied.items():
        lines[places[0]][SUPPLIER_ORDERS] = plan.supplier_costs[name]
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
    del decimals["review_days"]
    sheets = [
        Sheet("plan", headings, rows, decimals, True),
        Sheet("summary", ["figure", "value"], [list(entry) for entry in summary.items()]),
    ]
    if plan.intervals:
        listed = [list(supplier.values()) for supplier in plan.suppliers]
        sheets.append(Sheet("suppliers", ["supplier", "review_days", "cost"], listed, {"cost": 2}))
    if uses:
        listed = [list(use.values()) for use in uses]
        sheets.append(Sheet("limits", list(uses[0]), listed, {"used": 2, "value": 4}))
    if changes is not None:
        sheets.append(Sheet("changes", Change._fields, changes))
    write_sheets(sheets + warnings_sheets(warnings), path)

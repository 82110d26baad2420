"""What is still open on the lines of orders, and when it is due."""

from collections import defaultdict
from datetime import date
from statistics import median
from typing import NamedTuple

from eoqdeap.files.facts.rows import Rows
from eoqdeap.files.products.converting import Values, consult_counts
from eoqdeap.files.products.extras import is_dated
from eoqdeap.files.products.form import LINE_KEYS
from eoqdeap.files.products.goods import Goods
from eoqdeap.files.products.stock_cells import read_stocking
from eoqdeap.files.tables.dates import readings_of
from eoqdeap.files.tables.table import Column, Table
from eoqdeap.files.values.dates import days_of
from eoqdeap.files.vocabulary.words import concepts_in
from eoqdeap.text import count

STALE = 90  # days, after which an order that nothing shows to be open has likelier come


class Delivery(NamedTuple):
    day: int
    units: float


def open_quantities(rows: Rows, goods: Goods) -> tuple[Column, Values]:
    """In each row, what is outstanding; or else what was ordered, less what was received."""
    table, roles = rows.table, rows.roles
    columns = {key: column for key in LINE_KEYS if (column := roles.detail(key))}
    consult_counts(table, columns.values())
    if not (column := columns.get("outstanding") or columns.get("ordered")):
        table.faults.append("no column for the quantity: name it with --column ordered=HEADING")
        table.check()
    assert column is not None

    def units(column: Column) -> Values:
        return goods.convert(column, read_stocking(table, column))

    amounts = units(column)
    if column.key == "ordered":
        blank = (name for name, amount in zip(rows.names, amounts, strict=True) if amount is None)
        table.account.doubt_about(blank, f"a line with nothing under {column} is not counted, for ")
        for other in filter(None, map(columns.get, ("received", "cancelled"))):
            table.account.note(f"what is still open is {column} less {other}")
            pairs = zip(amounts, units(other), strict=True)
            amounts = [ordered and ordered - (gone or 0) for ordered, gone in pairs]
        if "received" not in columns:
            pairs = zip(amounts, _are_open(rows), strict=True)
            amounts = [amount and amount * is_open for amount, is_open in pairs]
    return column, [amount and max(amount, 0.0) for amount in amounts]


def _are_open(rows: Rows) -> list[bool]:
    """Without a quantity received, the rest must tell open orders from a record of past ones."""
    table, due = rows.table, rows.roles.detail("due")
    for column in table.columns():
        said = concepts_in(column.heading)
        is_receipt = said & {"received", "actual"} and not said & {"due", "expected", "order"}
        if is_receipt and is_dated(table, column):
            table.account.note(f"a line with a date under {column} has been received")
            return [day is None for day in _days(table, column)]
    days = _days(table, due) if due else order_days(rows)
    known, today = list(filter(None, days)), date.today().toordinal()
    is_told = any(rows.status.void) or concepts_in(table.grid.sheet) & {
        "open",
        "on_order",
        "transit",
    }
    if is_told or (known and median(known) >= today - STALE):
        return [True] * len(days)
    if not known:
        table.account.doubt(
            "nothing says what has been received, so every line is taken to be open"
        )
        return [True] * len(days)
    are_open = [(day or 0) >= today for day in days]
    past = count(are_open.count(False), "line")
    table.account.doubt(
        f"nothing says what has been received, so {past} from the past count as received"
    )
    return are_open


def deliveries(rows: Rows, amounts: Values) -> dict[str, list[Delivery]]:
    """Each product's open orders that have a date."""
    due, found = rows.roles.detail("due"), defaultdict[str, dict[object, Delivery]](dict)
    if not due or rows.history:
        return {}
    orders = rows.parts("order_number") or rows.names
    for name, order, day, units in zip(
        rows.names, orders, _days(rows.table, due), amounts, strict=True
    ):
        if day and units and units > 0:
            found[name][order] = Delivery(day, units)
    return {name: sorted(its.values()) for name, its in found.items()}


def order_days(rows: Rows) -> list[int]:
    """The day on which each line was ordered or booked; 0 where that is not known."""
    table = rows.table
    dated = [
        column for column in table.columns() if column.says.has("date") and is_dated(table, column)
    ]
    dated.sort(key=lambda column: not column.says.has("order purchase"))
    return [day or 0 for day in _days(table, dated[0])] if dated else [0] * len(table.rows)


def _days(table: Table, column: Column) -> list[int | None]:
    texts = table.texts(column)
    reading, *others = readings_of(table, texts)
    if others:
        table.account.doubt(f"dates under {column} are read day first; --date-order settles it")
    days = {text: ends[0] for text, moment in reading.items() if (ends := days_of(moment))}
    return list(map(days.get, texts))

"""Among the columns that are still unused: lead times, targets, stock, status and the like."""

import re
from collections.abc import Collection
from dataclasses import replace

from eoqdeap.files.cells.grid import as_text
from eoqdeap.files.headings.durations import time_unit
from eoqdeap.files.headings.heading import heading
from eoqdeap.files.products.form import DETAILS, LINE_KEYS
from eoqdeap.files.products.history import holds_dates
from eoqdeap.files.products.rivals import has_no_digits
from eoqdeap.files.products.states import holds_marks, tells_status
from eoqdeap.files.tables.columns import Candidates, column_flag
from eoqdeap.files.tables.shapes import is_number, is_words
from eoqdeap.files.tables.table import Column, Table
from eoqdeap.files.values.dates import days_of
from eoqdeap.files.vocabulary.lexicon import fold
from eoqdeap.files.vocabulary.words import concepts_in, words_in
from eoqdeap.model.variants import TARGETS

_BIN = re.compile(r"(\w+/)*([A-Za-z]{1,2}\d*|\d+)([-./][A-Za-z]?\d+[A-Za-z]?)+")
_DATE = re.compile(r"^(\w{3}\w*,? )?\w{1,9}[-./ ]\w{1,9}[-./ ,]+\d{1,4}\b")
_OUT_OF_STOCK = ("stockout", "stockedout", "outofstock", "oos", "rupture")
_OF_A_DELIVERY = {"due", "expected", "other_cost", "forecast", "lead"}


def stocking_columns(
    table: Table, found: Candidates, used: Collection[int], *, own_demand: bool
) -> dict[str, Column]:
    columns = {}
    for match, column in [entry for entry in found["demand_sd"] if _is_a_time(entry[1])]:
        found["demand_sd"].remove((match, column))
        found["lead_time_sd_days"].append((match, replace(column, key="lead_time_sd_days")))
    for key, listed in found.items():
        fitting = [
            (match.rank, column)
            for match, column in listed
            if match.sure and column.index not in used and _fits(table, column, own_demand)
        ]
        if fitting and key not in table.dialect.columns:
            (rank, columns[key]), *others = fitting
            for other in (column for its_rank, column in others if its_rank == rank):
                flag = column_flag(key, other.heading)
                table.account.doubt(
                    f"{columns[key]} is taken to be {key}; for {other}, give {flag}"
                )
    return columns


def _fits(table: Table, column: Column, own_demand: bool) -> bool:
    says, sample = column.says, table.sample(column)
    if column.key in ("on_hand", "available") and not (own_demand or says.has("on_hand")):
        return False  # in a price list, the stock is the supplier's
    if column.key == "days_out" and holds_marks(table, column):
        return any(word.text in _OUT_OF_STOCK for word in says.words)
    if column.key == "days_out" and (says.period != (1, "day") or says.has("per")):
        return False
    if column.key in TARGETS and _is_numbering(table, column):
        return False
    admitted = table.form.keys[column.key].admits(says) or _is_a_time(column)
    return (
        bool(sample)
        and admitted
        and not (table.holds_money(column) or has_no_digits(table, column))
    )


def _is_numbering(table: Table, column: Column) -> bool:
    """A class or a serial number, and no target."""
    numbers = {number for [number] in table.pairs(column)}
    return 1 in numbers and bool(numbers & {2, 3})


def _is_a_time(column: Column) -> bool:
    """ "SD (days)" is a lead time's, where "Daily SD" and "SD per day" are the demand's."""
    says = column.says
    *_, last = ["", *re.findall(r"[^\W\d_]+", fold(column.heading))]
    plural = time_unit(last) and words_in(last)[0].text != last
    return bool(plural) and says.concepts <= {"sd", "std", "standard", "timed", "working_day"}


def detail_columns(table: Table, key: str, used: Collection[int]) -> list[Column]:
    """The likeliest; or for a status or a bin, all that fit."""
    free = [column for column in table.columns(key) if column.index not in used]
    if key == "status":
        return [column for column in free if tells_status(table, column)]
    if key == "due":
        due = (c for c in free if concepts_in(c.heading) & _OF_A_DELIVERY and is_dated(table, c))
        return sorted(due, key=lambda c: not concepts_in(c.heading) & {"due", "expected"})[:1]
    ranked = [
        (rank, column.index, column)
        for column in free
        if (rank := DETAILS.keys[key].rank(column.says)) is not None
        if _holds_detail(table, column)
    ]
    return [column for *_, column in sorted(ranked)][: None if key == "bin" else 1]


def _holds_detail(table: Table, column: Column) -> bool:
    sample = table.sample(column)
    if column.key in LINE_KEYS:
        is_count = 2 * sum(map(is_number, sample)) >= len(sample) and not table.holds_money(column)
        if column.key == "received" and not column.says.has("received sold"):
            return is_count and "receipt" in column.says.bare
        return is_count and (column.key != "ordered" or not _numbers_orders(column))
    if column.key.endswith("review_days") and "recent" in concepts_in(column.heading):
        return False  # the days since the last review
    if column.key == "order_number":
        return bool(sample) and (_numbers_orders(column) or column.says.has("number code"))
    return any(map(is_words, sample)) if column.key == "description" else bool(sample)


def _numbers_orders(column: Column) -> bool:
    """A bare "PO" or "Order", unlike "Ordered", holds the order's number."""
    words = column.says.words
    return len(words) == 1 and words[0].text in ("po", "order", "bestellung", "pedido", "commande")


def is_dated(table: Table, column: Column) -> bool:
    """By its cells. Unless the heading speaks of time, they must be whole dates, and no codes."""
    sample = table.sample(column, 20)
    if column.says.has("date due"):
        return holds_dates(table, column)
    texts = [as_text(cell) for cell in sample if not is_number(cell)]
    moments = (heading(text).moment for text in texts if _DATE.search(text))
    return 2 * sum(bool(one and days_of(one)) for one in moments) > len(sample)


def holds_bins(table: Table, column: Column) -> bool:
    """Places such as A-01 or 12.3.B4 are no sites."""
    places = set(map(as_text, table.sample(column)))
    return 2 * sum(bool(_BIN.fullmatch(place)) for place in places) > len(places)

"""Which prices hold today."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date

from eoqdeap.files.tables.account import spell_rows
from eoqdeap.files.tables.dates import Reading, readings_of, refuse_order
from eoqdeap.files.tables.shapes import BLANKS
from eoqdeap.files.tables.table import Column, Table
from eoqdeap.files.values.dates import days_of, ends_of, month_and_day
from eoqdeap.text import count, quote

Term = tuple[float, float]  # its first and last day


def rows_in_force(
    table: Table, columns: Mapping[str, Column], names: Sequence[str], offers: Sequence[object]
) -> list[bool]:
    """For each row, whether its price counts. Rows with equal `offers` replace one another."""
    ends = [columns.get("valid_from"), columns.get("valid_to")]
    if not any(ends):
        return [True] * len(names)
    texts = [["" if t.lower() in BLANKS else t for t in table.texts(column)] for column in ends]
    if not all(ends):  # one column may hold both
        pairs = [ends_of(text) for text in texts[ends[0] is None]]
        for place, pair in enumerate(pairs):
            if pair[1]:
                texts[0][place], texts[1][place] = pair
    readings = readings_of(table, texts[0] + texts[1])
    for column, its in zip(ends, texts, strict=True):
        for row, text in zip(table.rows, its, strict=True):
            if column and text and text not in readings[0] and any(map(str.isdigit, text)):
                table.fault(row, column, f"expected a date, got {quote(text)}")
    if yearless := next(
        (t for t in sorted(readings[0]) if t[0].isdigit() and month_and_day(t)), ""
    ):
        table.account.doubt(f"{quote(yearless)} is read as a month; a price's day needs its year")
    if ends[0] and not (any(texts[1]) or ends[1] or _is_surely_start(table, ends[0])):
        today = date.today().toordinal()
        ending = any(_day(readings[0], text, last=False) > today for text in texts[0])
        key = "valid_to" if ending else "valid_from"
        table.account.doubt(f"{ends[0]} is taken to be {key}; --column settles it")
        texts = texts[::-1] if ending else texts
    unnamed = [not text for text in table.texts(columns.get("product"))]
    terms = [_terms(reading, texts, unnamed) for reading in readings]
    kept, *other = (_in_force(names, offers, its) for its in terms)
    if other and other[0] != kept:
        example = min(text for text, moment in readings[0].items() if moment != readings[1][text])
        refuse_order(table, f"column {ends[1] or ends[0]}", quote(example))
    _tell(table, names, terms[0], kept)
    return kept


def _is_surely_start(table: Table, column: Column) -> bool:
    """A mere "Validity" may be either end."""
    return column.says.has("from start") or "valid_from" in table.dialect.columns


def _terms(reading: Reading, texts: list[list[str]], unnamed: list[bool]) -> list[Term]:
    terms: list[Term] = []
    for start, end, continues in zip(*texts, unnamed, strict=True):
        if continues and terms and not (start or end):
            terms.append(terms[-1])
        else:
            terms.append((_day(reading, start, last=False), _day(reading, end, last=True)))
    return terms


def _day(reading: Reading, text: str, *, last: bool) -> float:
    ends = days_of(reading[text]) if text in reading else None
    return ends[last] if ends else math.inf if last else -math.inf


def _in_force(names: Sequence[str], offers: Sequence[object], terms: list[Term]) -> list[bool]:
    today = date.today().toordinal()
    # Prices of today; or else those that start soonest; or else those that ended last.
    standing = [(max(today - end, 0), max(start - today, 0)) for start, end in terms]
    best: dict[str, tuple[float, float]] = {}
    for name, offer, its in zip(names, offers, standing, strict=True):
        if offer is not None:
            best[name] = min(best.get(name, its), its)
    kept = [its <= best.get(name, its) for name, its in zip(names, standing, strict=True)]
    rows = list(zip(names, offers, terms, kept, strict=True))
    newest: dict[object, float] = defaultdict(lambda: -math.inf)
    for name, offer, (start, _), counts in rows:
        if counts and offer is not None:
            newest[name, offer] = max(newest[name, offer], start)
    return [counts and start >= newest[name, offer] for name, offer, (start, _), counts in rows]


def _tell(table: Table, names: Sequence[str], terms: list[Term], kept: list[bool]) -> None:
    today = date.today().toordinal()
    left: dict[str, list[int]] = defaultdict(list)
    used: dict[str, dict[str, None]] = defaultdict(dict)
    for row, name, (start, end), counts in zip(table.rows, names, terms, kept, strict=True):
        state = "expired" if end < today else "future" if start > today else ""
        if not counts:
            left[state or "replaced"].append(row[0])
        elif state:
            used[state][name] = None
    for state, rows in left.items():
        table.account.note(f"left out: {count(len(rows), f'{state} price')}, " + spell_rows(rows))
    for state, products in used.items():
        table.account.doubt_about(list(products), f"{state} prices are used for lack of others: ")

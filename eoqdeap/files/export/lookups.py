"""Sheets that name no product, but which others refer to: orders' headers, and suppliers."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

from eoqdeap.files.cells.grid import cell_at
from eoqdeap.files.export.keys import BARE, Link, best_link, codes_of
from eoqdeap.files.export.survey import Survey
from eoqdeap.files.products.extras import detail_columns
from eoqdeap.files.tables.codes import name_finder
from eoqdeap.files.tables.filters import unwanted_rows
from eoqdeap.files.tables.shapes import is_words
from eoqdeap.files.tables.table import Column
from eoqdeap.text import count, quote, some

OF_ORDERS = {"order", "record", "sales", "purchase"}


def join_headers(lines: Survey, others: Sequence[Survey]) -> Survey | None:
    """Give each line the dates, status, supplier and site of its order. Returns that sheet."""
    if not lines.signs() & {"counts", "demand"}:
        return None
    free = (its for its in others if its.stated_role in ("", "headers") and its.dates)
    links = [link for sheet in free if (link := _order_link(lines, sheet))]

    def merit(link: Link) -> tuple[int, ...]:
        shared = link.parent.title & (lines.title | link.column.says.concepts)
        return link.column.says.has(OF_ORDERS), link.column.heading == link.key.heading, len(shared)

    if not links:
        return None
    _attach(lines, link := max(links, key=merit))
    return link.parent


def _order_link(lines: Survey, sheet: Survey) -> Link | None:
    ours, theirs = lines.signs(), sheet.signs()
    if ("sells" in ours and "buys" in theirs) or ("named_purchases" in ours and "sells" in theirs):
        return None  # their running numbers are alike by chance
    is_of_orders = bool(sheet.title & OF_ORDERS or sheet.stated_role)
    is_calendar = not (lines.dates or sheet.title & {"customer", "supplier", "site"})
    unique = filter(sheet.is_unique, codes_of(sheet, "order", "record", "date"))
    keys = [key for key in unique if is_of_orders or is_calendar or key.says.has(OF_ORDERS)]
    product = lines.product.index if lines.product else None
    columns = [c for c in codes_of(lines, "order", "record", "date") if c.index != product]
    named = [column for column in columns if is_of_orders and column.says.has(OF_ORDERS)]
    return best_link(lines, columns, sheet, keys, named, least=0.5)


def _attach(lines: Survey, link: Link) -> None:
    table, sheet, headers = lines.table, link.parent, link.parent.table
    wanted = [*sheet.dates, *sheet.columns("status"), *detail_columns(headers, "status", ())]
    for key in ("supplier", "site"):
        wanted += [] if lines.has(key) else sheet.columns(key)[:1]
    columns = list({column.index: column for column in wanted}.values())
    headers.forgive_long_rows([link.key, *columns])
    headers.check()
    find, codes = name_finder(headers.texts(link.key)), table.texts(link.column)
    places = {code: find(code) for code in set(codes)}
    orders = [None if (place := places[code]) is None else headers.rows[place] for code in codes]
    needs_them = not lines.dates
    names = [
        f"{c.heading} ({sheet.name})" if c.heading in table.headings else c.heading for c in columns
    ]
    table.attach(names, ([cell_at(its, c.index) for c in columns] if its else [] for its in orders))
    chosen = {key: text for key, text in headers.dialect.columns.items() if text in names}
    table.dialect = replace(table.dialect, columns=chosen | dict(table.dialect.columns))
    if strays := orders.count(None):
        table.account.doubt(
            f"{'left out' if needs_them else 'read without their order'}, since "
            f"{quote(sheet.name)} lacks their {link.column}: {count(strays, 'row')}, of "
            + some(sorted(quote(code) for code, place in places.items() if place is None))
        )
    barred = set().union(*unwanted_rows(headers, None).values())
    pairs = zip(table.rows, orders, strict=True)
    table.use([row for row, its in pairs if (its[0] not in barred if its else not needs_them)])
    lines.title |= sheet.title
    lines.said |= sheet.said & {"customer", "purchase"}
    lines.part.joined.append(link.column)
    lines.joins.append(f"{link}, which gives {', '.join(map(str, columns))}")
    sheet.part.role = "headers"


def join_suppliers(sheets: Sequence[Survey], others: Sequence[Survey]) -> Survey | None:
    """The sheet that lists the suppliers whom these name. Their codes then give way to names."""
    names: dict[str, str] = {}
    for sheet in sheets:
        sheet.part.supplier_names = names
        columns = sheet.columns("supplier")
        codes = [column for column in columns if column.says.has("code number")]
        if codes and not columns[0].says.has("code number preferred"):
            names |= _names_by_code(sheet, codes[0], columns[0])
    free = [its for its in others if not (its.part.role or "counts" in its.signs())]
    named = [its for its in others if its.stated_role == "suppliers"]
    named += [its for its in free if "supplier" in its.title]
    for parent in dict.fromkeys([*named, *free]):
        unique = filter(parent.is_unique, parent.columns("supplier") + codes_of(parent, "supplier"))
        keys = [key for key in unique if parent in named or key.says.has("supplier unknown")]
        found = {its: _supplier_link(its, parent, keys, sure=parent in named) for its in sheets}
        if links := {sheet: link for sheet, link in found.items() if link}:
            _use_suppliers(parent, links, names)
            return parent
    return None


def _supplier_link(sheet: Survey, parent: Survey, keys: list[Column], *, sure: bool) -> Link | None:
    named = sheet.columns("supplier", sure=False)
    unnamed = [c for c in codes_of(sheet, "supplier") if not c.says.concepts <= BARE] * sure
    return best_link(sheet, named + unnamed, parent, keys, named)


def _use_suppliers(parent: Survey, links: dict[Survey, Link], names: dict[str, str]) -> None:
    first = next(iter(links.values())).key
    label = _name_column(parent, first)
    parent.part.role, parent.part.supplier_names = "suppliers", names
    parent.part.settled["supplier"] = replace(first, key="supplier")
    parent.part.joined += [label, *(link.key for link in links.values())]
    parent.joins.append(f"they go by {label}")
    known = _names_by_code(parent, first, label)
    names |= known
    for sheet, link in links.items():
        sheet.part.settled["supplier"] = replace(link.column, key="supplier")
        sheet.joins.append(str(link))
        find, codes = name_finder(parent.table.texts(link.key)), parent.table.texts(first)
        places = {text: find(text) for text in set(sheet.table.texts(link.column)) - {""}}
        names |= {text: known.get(codes[at], text) for text, at in places.items() if at is not None}
        if strange := sorted(quote(text) for text, at in places.items() if at is None):
            sheet.table.account.doubt(f"{quote(parent.name)} lacks the supplier " + some(strange))


def _name_column(suppliers: Survey, key: Column) -> Column:
    """By its heading; or else the first column of words, if the key is a code."""
    worded = [
        column
        for column in codes_of(suppliers, "supplier")
        if not column.says.has("remark") and all(map(is_words, suppliers.table.sample(column)))
        if suppliers.table.sample(column, 1)
    ]
    is_code = all(any(map(str.isdigit, text)) for text in suppliers.values(key))
    named = (column for column in worded if column.says.has("name description"))
    others = (
        c
        for c in worded
        if is_code and c.index != key.index and c.says.concepts <= {"unknown", "supplier"}
    )
    return next(chain(named, others), key)


def _names_by_code(sheet: Survey, code: Column, name: Column) -> dict[str, str]:
    """Two of one name keep their codes beside it."""
    pairs = zip(sheet.table.texts(code), sheet.table.texts(name), strict=True)
    named = {its: label for its, label in pairs if its and label}
    uses = Counter(named.values())
    return {its: label if uses[label] == 1 else f"{label} ({its})" for its, label in named.items()}

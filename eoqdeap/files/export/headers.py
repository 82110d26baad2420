"""A sheet of orders' headers, whose dates and status hold for the lines of another."""

from collections.abc import Sequence
from dataclasses import replace

from eoqdeap.files.cells.grid import cell_at
from eoqdeap.files.export.keys import Link, best_link, codes_of
from eoqdeap.files.export.survey import Survey
from eoqdeap.files.products.extras import detail_columns
from eoqdeap.files.tables.codes import name_finder
from eoqdeap.files.tables.filters import unwanted_rows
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

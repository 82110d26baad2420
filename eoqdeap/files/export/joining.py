"""From a source's sheets to those that make up the problem, the main one first."""

import shlex

from eoqdeap.errors import InputError
from eoqdeap.files.cells.grid import as_text
from eoqdeap.files.cells.sources import Source, name_of
from eoqdeap.files.export.headers import join_headers
from eoqdeap.files.export.keys import Link
from eoqdeap.files.export.options import narrow_options, options_by_sheet
from eoqdeap.files.export.parts import settle_part, share_date_order
from eoqdeap.files.export.products import (
    link_products,
    main_sheet,
    name_by_code,
    named_columns,
    translator,
)
from eoqdeap.files.export.rivals import one_of_each
from eoqdeap.files.export.suppliers import join_suppliers
from eoqdeap.files.export.survey import Survey
from eoqdeap.files.facts.rows import Rows
from eoqdeap.files.products.form import PRODUCTS
from eoqdeap.files.products.part import Part
from eoqdeap.files.tables.account import Account
from eoqdeap.files.tables.dialect import Dialect
from eoqdeap.files.tables.finding import chosen_table, find_tables
from eoqdeap.files.tables.table import Table
from eoqdeap.text import quote, some

HOLDS = {
    "products": "products", "prices": "suppliers' prices and terms", "sales": "sales",
    "stock": "stock", "orders": "open purchase orders", "transit": "goods in transit",
    "reservations": "what is reserved for customers", "suppliers": "suppliers",
    "headers": "the headers of orders",
}  # fmt: skip
OUR_PLAN = {"product", "order", "backorder", "days_between_orders"}


class Export:
    """A single table is an export of one sheet, which has no role."""

    def __init__(self, source: Source, dialect: Dialect) -> None:
        name = name_of(source)
        found, grids = find_tables(source, PRODUCTS, dialect)
        options = options_by_sheet(name, grids, dialect)
        names = [grid.sheet for grid, _ in found]
        found = [its for its in found if options[its.grid.sheet].role != "skip"]
        if not found:
            raise InputError(f"{name}: every sheet is skipped")
        found = [its for its in found if not OUR_PLAN.issubset(its.grid.rows[0][1])] or found
        surveys, empty = [], [grid.sheet for grid in grids if grid.place and not grid.rows]
        for grid, header in (its for its in found if found[1:] and its.header.score > 0):
            role, own = options[grid.sheet]
            table = Table(name, grid, header.place, PRODUCTS, own)
            if table.rows:
                surveys.append(Survey(table, role))
            elif header.essentials:
                empty.append(grid.sheet)
        narrow_options(surveys, dialect)
        self._sheets, self._links = _joined(surveys)
        self.account = Account(name)
        self.parts = {its.table: its.part for its in self._sheets if its.part.role != "headers"}
        if not self.parts:
            table = chosen_table(name, found, PRODUCTS, options[found[0].grid.sheet].dialect)
            self.account, self.parts, surveys = table.account, {table: Part()}, []
        self.main = next(iter(self.parts))
        # Filters drop the main sheet's rows, and their codes must still be known.
        self._codes = {
            link.key: dict(
                zip((row[0] for row in self.main.rows), self.main.cells(link.key), strict=True)
            )
            for link in self._links.values()
        }
        used = {
            self.main.grid.sheet,
            *(s.name for s in surveys if s.is_appended or s in self._sheets),
        }
        self.others = [grid for grid in grids if grid.sheet not in used]
        self._describe(surveys, [sheet for sheet in names if sheet not in (*used, *empty)])
        if empty := [quote(sheet) for sheet in empty if options[sheet].role != "skip"]:
            self.account.doubt("no rows in " + some(empty) + "; has the export failed?")

    def keys_beside(self, table: Table) -> set[str]:
        """Those that the other sheets seem to give, so that this one need not be guessed at."""
        keys = set()
        for sheet in (s for s in self._sheets if s.table is not table and s.table in self.parts):
            keys |= (sheet.signs() & PRODUCTS.keys.keys()).difference(sheet.part.barred)
            keys |= {"demand"} if sheet.part.role == "sales" or sheet.has_months else set()
        return keys

    def name_products(self, main: Rows) -> None:
        """Once the main sheet's products are known, the other sheets' codes can stand for them."""
        for sheet, link in self._links.items():
            codes = self._codes[link.key].items()
            named = {as_text(code): main.listed[row] for row, code in codes if row in main.listed}
            # Without a list of products, each sheet may bring some of its own.
            is_open = (
                main.role != "products" and link.key.index == main.roles.columns["product"].index
            )
            sheet.part.product_named = translator(named, keeps_strangers=is_open)

    def _describe(self, surveys: list[Survey], skipped: list[str]) -> None:
        for sheet in self._sheets:
            joins = ": " * bool(sheet.joins) + "; ".join(sheet.joins)
            holds = "your own forecast" if sheet.table.is_forecast else HOLDS[sheet.part.role]
            self.account.note(f"{quote(sheet.name)} has {holds}{joins}")
        unread = {sheet.name: sheet.unread for sheet in surveys if sheet.unread}
        for name in (name for name in skipped if name in unread):
            flag = shlex.quote(f"{name}=ROLE")
            self.account.doubt(
                f"sheet {quote(name)} is not read, since {unread[name]}; --role {flag} says what "
                "it holds, or skips it"
            )
        if plain := [quote(name) for name in skipped if name not in unread]:
            self.account.note("skipped, since no use was found for them: " + some(plain, 20))


def _joined(surveys: list[Survey]) -> tuple[list[Survey], dict[Survey, Link]]:
    """The sheets with a role, and their links to the main one. None, if that stands alone."""
    listing = [its for its in surveys if its.stated_role not in ("suppliers", "headers")]
    if (main := main_sheet(listing)) is None:
        return [], {}
    links = link_products(main, [its for its in listing if its is not main])
    rest = [its for its in surveys if its is not main and its not in links]
    headers = {its: join_headers(its, rest) for its in (main, *links)}
    for sheet in headers:
        sheet.part.role = sheet.stated_role or _role_of(sheet)
    sheets = one_of_each([its for its in headers if its.part.role != "skip"])
    suppliers = join_suppliers(sheets, rest)
    lookups = list(dict.fromkeys(filter(None, [suppliers, *map(headers.get, sheets)])))
    for sheet in (its for its in rest if its not in lookups):
        if sheet.stated_role:
            raise InputError(
                f"{sheet.table.source}: its role is {sheet.stated_role}, but none of its columns "
                "has the codes of another sheet; name it, as with --column product=HEADING"
            )
        for column in named_columns(sheet)[:1]:
            sheet.unread = f"no code under {column} is in {quote(main.name)}"
    is_extended = main.part.role != "products" and any(its.is_appended for its in surveys)
    if not (sheets[1:] or lookups or is_extended):
        return [], {}
    name_by_code(main)
    share_date_order(sheets)
    for sheet in (*sheets, *filter(None, [suppliers])):
        settle_part(sheet, [its for its in sheets if its is not sheet])
        sheet.table.currencies = main.table.currencies
    return [*sheets, *lookups], {its: links[its] for its in sheets[1:]}


def _role_of(sheet: Survey) -> str:
    role = sheet.likely_role()
    if not sheet.table.rows:
        sheet.unread = "none of its lines has an order"
    if not sheet.part.is_main:
        if role == "skip" and sheet.signs() & {"counts", "@received"} == {"counts"}:
            sheet.unread = "it is not clear what its quantities are"
        return "skip" if sheet.is_result or not sheet.table.rows else role
    signs = sheet.signs()
    is_list = "repeats" not in signs and bool(signs & {"price", "@product"})
    return "products" if role in ("skip", "prices") or (role == "stock" and is_list) else role

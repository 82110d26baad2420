"""From a source's sheets to those that make up the problem, the main one first."""

import shlex
from collections.abc import Callable, Sequence
from dataclasses import replace

from eoqdeap.errors import InputError
from eoqdeap.files.cells.grid import Grid, as_text
from eoqdeap.files.cells.sources import Source, name_of
from eoqdeap.files.export.keys import BARE, ENTITIES, Link, best_link, codes_of
from eoqdeap.files.export.lookups import join_headers, join_suppliers
from eoqdeap.files.export.options import narrow_options, options_by_sheet
from eoqdeap.files.export.parts import settle_part
from eoqdeap.files.export.survey import SELLING, Survey
from eoqdeap.files.facts.rows import Rows
from eoqdeap.files.products.form import NAME_KEYS, PRODUCTS
from eoqdeap.files.products.part import Part
from eoqdeap.files.tables.account import Account
from eoqdeap.files.tables.codes import name_finder
from eoqdeap.files.tables.dialect import Dialect
from eoqdeap.files.tables.finding import chosen_table, find_tables
from eoqdeap.files.tables.table import Column, Table
from eoqdeap.text import quote, some

HOLDS = {
    "products": "products", "prices": "suppliers' prices and terms", "sales": "sales",
    "stock": "stock", "orders": "open purchase orders", "transit": "goods in transit",
    "reservations": "what is reserved for customers", "suppliers": "suppliers",
    "headers": "the headers of orders",
}  # fmt: skip
COPY_SAMPLE = 200  # rows


class Export:
    """A single table is an export of one sheet, which has no role."""

    def __init__(self, source: Source, dialect: Dialect) -> None:
        name = name_of(source)
        found, grids = find_tables(source, PRODUCTS, dialect)
        options = options_by_sheet(name, grids, dialect)
        self.account, self._links = Account(name), dict[Table, Link]()
        self._codes: dict[Column, dict[int, str]] = {}  # the main sheet's, by their rows' numbers
        self._unread: dict[str, str] = {}  # sheets that look as if they matter, and why not
        found = [its for its in found if options[its.grid.sheet].role != "skip"]
        if not found:
            raise InputError(f"{name}: every sheet is skipped")
        surveys = [
            Survey(table, options[grid.sheet].role)
            for grid, header in (found if found[1:] else ())
            if header.score > 0
            and (
                table := Table(name, grid, header.place, PRODUCTS, options[grid.sheet].dialect)
            ).rows
        ]
        narrow_options(surveys, dialect)
        self._sheets = self._joined(surveys)
        self.parts = {
            sheet.table: sheet.part for sheet in self._sheets if sheet.part.role != "headers"
        }
        if not self.parts:
            table = chosen_table(name, found, PRODUCTS, options[found[0].grid.sheet].dialect)
            self.account, self.parts, self._unread = table.account, {table: Part()}, {}
        self.main = next(iter(self.parts))
        used = {self.main.grid.sheet, *(sheet.name for sheet in self._sheets), *self._merged}
        self.others = [grid for grid in grids if grid.sheet not in used]
        self._describe([its.grid for its in found if its.grid.sheet not in used])

    def keys_beside(self, table: Table) -> set[str]:
        """Those that the other sheets seem to give."""
        others = [
            sheet
            for sheet in self._sheets
            if sheet.table is not table and sheet.table in self.parts
        ]
        keys = {
            key
            for its in others
            for key in ("price", "order_cost", "space", "holding_cost", "holding_rate", "capacity")
            if key not in its.part.barred and its.has(key)
        }
        if any(its.part.role == "sales" or its.has_months or its.has("demand") for its in others):
            keys.add("demand")
        return keys

    def name_products(self, main: Rows) -> None:
        """Once the main sheet's products are known, the other sheets' codes can stand for them."""
        for table, link in self._links.items():
            listed = self._codes[link.key].items()
            named = {code: main.listed[number] for number, code in listed if number in main.listed}
            is_open = (
                main.role != "products" and link.key.index == main.roles.columns["product"].index
            )
            self.parts[table].product_named = _translator(named, keeps_strangers=is_open)

    def _joined(self, surveys: list[Survey]) -> list[Survey]:
        self._merged: list[str] = []
        listing = [its for its in surveys if its.stated_role not in ("suppliers", "headers")]
        named = [its for its in listing if its.columns("product", sure=False) or _product_keys(its)]
        main = max((its for its in named if _may_be_main(its)), key=_merit_as_main, default=None)
        if main is None:
            return []
        links = {
            its: link
            for its in listing
            if its is not main and (link := self._product_link(its, main))
        }
        keys = (
            [link.key for link in links.values()]
            or main.columns("product", sure=False)
            or _product_keys(main)
        )
        main.product, main.part.is_main = max(keys, key=keys.count), True
        for sheet, link in links.items():
            sheet.product = link.column
            sheet.part.settled["product"] = replace(link.column, key="product")
            sheet.joins.append(str(link))
        rest = [its for its in surveys if its is not main and its not in links]
        headers = {its: join_headers(its, rest) for its in (main, *links)}
        for sheet in (its for its in headers if its.table.rows):
            sheet.part.role = sheet.stated_role or _role_of(sheet)
        sheets = self._one_of_each([its for its in headers if its.part.role])
        suppliers = join_suppliers(sheets, rest)
        lookups = list(dict.fromkeys(filter(None, [suppliers, *map(headers.get, sheets)])))
        for sheet in (its for its in rest if its.stated_role and its not in lookups):
            raise InputError(
                f"{sheet.table.source}: its role is {sheet.stated_role}, but none of its columns "
                "has the codes of another sheet; name it under `columns`"
            )
        if main not in sheets or not (
            sheets[1:] or lookups or (self._merged and main.part.role != "products")
        ):
            self._merged = []
            return []
        _name_by_code(main)
        for sheet in (*sheets, *filter(None, [suppliers])):
            settle_part(sheet, [its for its in sheets if its is not sheet])
            sheet.table.currencies = main.table.currencies
        self._links = {its.table: links[its] for its in sheets[1:]}
        numbers = [number for number, _ in main.table.rows]
        for key in {link.key for link in self._links.values()}:
            self._codes[key] = dict(zip(numbers, map(as_text, main.table.cells(key)), strict=True))
        return [*sheets, *lookups]

    def _product_link(self, sheet: Survey, main: Survey) -> Link | None:
        chosen = sheet.columns("product") if sheet.table.dialect.columns.get("product") else []
        is_theirs = bool(sheet.title & ENTITIES) and "product" not in sheet.title
        columns = chosen or codes_of(sheet, "product")
        named = chosen or [
            column
            for column in sheet.columns("product")
            if column.says.has("product")
            or (sheet.title == {"product"} and column.says.concepts <= BARE)
        ]
        if is_theirs and not chosen:  # its own running number may look like a product's
            columns = [
                c
                for c in columns
                if not (
                    c.says.concepts <= BARE
                    and all(map(str.isdigit, sheet.values(c)))
                    and sheet.is_unique(c)
                )
            ]
        keys = _product_keys(main)
        link = best_link(sheet, columns, main, keys, named)
        if sheet.table.headings == main.table.headings and keys:
            return link or Link(keys[0], main, keys[0])
        if named and not link:
            self._unread[sheet.name] = f"no code under {named[0]} is in {quote(main.name)}"
        return link

    def _one_of_each(self, sheets: list[Survey]) -> list[Survey]:
        """Sheets with the same role and headings are one table. Of other rivals, one is read."""
        kept: list[Survey] = []
        for sheet in sorted(sheets, key=lambda its: (not its.part.is_main, -_merit_in_role(its))):
            rivals = [its for its in kept if its.part.role == sheet.part.role]
            twin = next((its for its in rivals if its.table.headings == sheet.table.headings), None)
            if twin and not _repeats(sheet, twin):
                twin.table.append(sheet.table)
                twin.joins.append(f"the rows of {quote(sheet.name)} follow its own")
                self._merged.append(sheet.name)
            elif twin or (rivals and sheet.part.role not in ("products", "prices")):
                self._unread[sheet.name] = (
                    f"{quote(rivals[0].name)} has the {HOLDS[sheet.part.role]}"
                )
            elif (
                sheet.part.is_main
                or sheet.stated_role
                or sheet.part.role != "products"
                or _adds_keys(sheet, kept)
            ):
                kept.append(sheet)
            elif sheet.has("price", "demand"):
                self._unread[sheet.name] = "the other sheets have all that it has"
        return kept

    def _describe(self, skipped: list[Grid]) -> None:
        for sheet in self._sheets:
            joins = "; ".join(sheet.joins)
            self.account.note(
                f"{quote(sheet.name)} has {HOLDS[sheet.part.role]}" + f": {joins}" * bool(joins)
            )
        for name, reason in self._unread.items():
            flag = shlex.quote(f"{name}=ROLE")
            self.account.doubt(
                f"sheet {quote(name)} is not read, since {reason}; see --role {flag}"
            )
        if plain := [quote(grid.sheet) for grid in skipped if grid.sheet not in self._unread]:
            self.account.note("skipped, with no part in the problem: " + some(plain, 20))


def _product_keys(sheet: Survey) -> list[Column]:
    """The columns by which other sheets may name its products."""
    named = sheet.columns("product")
    others = [
        c
        for c in codes_of(sheet, "product")
        if sheet.is_unique(c) and not c.says.has("remark kind")
    ]
    return named + [column for column in others if column.index not in {c.index for c in named}]


def _may_be_main(sheet: Survey) -> bool:
    is_named = any(column.says.has("product") for column in sheet.columns("product"))
    return bool(
        is_named or sheet.stated_role or "product" in sheet.title or not sheet.title & ENTITIES
    )


def _merit_as_main(sheet: Survey) -> tuple[int, ...]:
    """Of equals, the one wins whose header best suits a whole problem, since it comes first."""
    keys = sheet.columns("product") or _product_keys(sheet)
    is_named = "product" in sheet.title or any(column.says.has("product") for column in keys)
    is_whole = (
        (sheet.has("demand") or sheet.has_months)
        and sheet.has("price", "holding_cost")
        and not sheet.dates
    )
    only_products = "product" in sheet.title and not sheet.title & {
        *ENTITIES - {"product"},
        *SELLING,
        "price",
        "cost",
        "stock",
        "purchase",
    }
    return (
        sheet.stated_role == "products", sheet.stated_role in ("", "products"),
        sheet.name.lower() == PRODUCTS.name, is_whole, is_named, only_products,
        any(map(sheet.is_unique, keys)), sheet.has_detail("description") or len(keys) > 1,
        sheet.has("price"), not sheet.dates, not sheet.is_result,
    )  # fmt: skip


def _role_of(sheet: Survey) -> str:
    role = sheet.likely_role()
    if not sheet.part.is_main:
        return "" if sheet.is_result else role
    assert sheet.product is not None
    is_list = sheet.is_unique(sheet.product) and (sheet.has("price") or "product" in sheet.title)
    return "products" if role in ("", "prices") or (role == "stock" and is_list) else role


def _merit_in_role(sheet: Survey) -> int:
    is_so_named = bool(sheet.title & {*SELLING, "open", "stock", "on_hand"})
    return (
        4 * bool(sheet.stated_role) + 2 * ("forecast" not in sheet.title | sheet.said) + is_so_named
    )


def _repeats(sheet: Survey, twin: Survey) -> bool:
    """Whether it is a copy, or for a list of products another version."""
    if sheet.part.role == "products" and twin.product:
        return bool(sheet.values(twin.product) & twin.values(twin.product))
    sample = {tuple(cells) for _, cells in sheet.table.rows[:COPY_SAMPLE]}
    return 2 * len(sample.intersection(tuple(cells) for _, cells in twin.table.rows)) > len(sample)


def _adds_keys(sheet: Survey, others: Sequence[Survey]) -> bool:
    def keys(its: Survey) -> set[str]:
        found = {column.key for column in its.columns(*PRODUCTS.keys)} - {
            *NAME_KEYS,
            "date",
            "quantity",
        }
        extras = {
            "cost": its.has_cost,
            "demand": its.has_months,
            "status": its.has_detail("status"),
        }
        return found | {key for key, has in extras.items() if has}

    return bool(keys(sheet).difference(*map(keys, others)))


def _name_by_code(main: Survey) -> None:
    """Products go by the code that joins the sheets, unless that is only a running number."""
    assert main.product is not None
    is_running = all(text.isdigit() and len(text) < 4 for text in main.values(main.product))
    is_whole = main.part.role == "products" and main.has("demand")
    if not main.has("product") or not (
        is_running or is_whole or main.product.says.has("name description")
    ):
        main.part.settled["product"] = replace(main.product, key="product")


def _translator(named: dict[str, str], *, keeps_strangers: bool) -> Callable[[str], str | None]:
    find, names = name_finder(list(named)), list(named.values())

    def translate(code: str) -> str | None:
        place = find(code)
        return names[place] if place is not None else code if keeps_strangers and code else None

    return translate

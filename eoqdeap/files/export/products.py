"""Which sheet names the products, and by which column each other sheet refers to them."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from eoqdeap.files.export.keys import BARE, ENTITIES, Link, are_running, best_link, codes_of
from eoqdeap.files.export.survey import Survey
from eoqdeap.files.products.form import PRODUCTS
from eoqdeap.files.tables.codes import name_finder
from eoqdeap.files.tables.table import Column


def main_sheet(sheets: Sequence[Survey]) -> Survey | None:
    """Of equals the first wins, whose header best suits a whole problem."""
    listing = (
        sheet
        for sheet in sheets
        if _product_keys(sheet) or sheet.columns("product", sure=False)
        if named_columns(sheet) or "product" in sheet.title or not sheet.title & ENTITIES
    )
    return max(listing, key=_merit, default=None)


def _merit(sheet: Survey) -> tuple[bool, ...]:
    keys, signs = sheet.columns("product") or _product_keys(sheet), sheet.signs()
    return (
        sheet.stated_role == "products", sheet.stated_role in ("", "products"),
        sheet.name.lower() == PRODUCTS.name, "whole" in signs,
        bool("@product" in signs or named_columns(sheet)), "only_products" in signs,
        any(map(sheet.is_unique, keys)), "description" in signs or len(keys) > 1,
        "price" in signs, "dated" not in signs, not sheet.is_result,
    )  # fmt: skip


def named_columns(sheet: Survey) -> list[Column]:
    """Those whose headings say that they name a product."""
    columns = sheet.columns("product")
    if sheet.table.dialect.columns.get("product") or sheet.title == {"product"}:
        return columns
    coded = [column for column in codes_of(sheet, "product") if column.says.has("code number")]
    return [column for column in (*columns, *coded) if column.says.has("product")]


def _product_keys(sheet: Survey) -> list[Column]:
    """The columns by which other sheets may name its products."""
    keys = {column.index: column for column in sheet.columns("product")}
    for column in codes_of(sheet, "product"):
        if sheet.is_unique(column) and not column.says.has("remark kind"):
            keys.setdefault(column.index, column)
    return list(keys.values())


def link_products(main: Survey, sheets: Sequence[Survey]) -> dict[Survey, Link]:
    keys, links = _product_keys(main), {}
    for sheet in sheets:
        named, columns = named_columns(sheet), codes_of(sheet, "product")
        if sheet.table.dialect.columns.get("product"):
            columns = named
        elif sheet.title & ENTITIES and "product" not in sheet.title:
            columns = [column for column in columns if not _is_own_number(sheet, column)]
        link = best_link(sheet, columns, main, keys, named)
        if not link and keys and sheet.table.headings == main.table.headings:
            link = Link(keys[0], main, keys[0])  # more of the same list
        if link:
            links[sheet], sheet.product = link, link.column
            sheet.part.settled["product"] = replace(link.column, key="product")
            sheet.joins.append(str(link))
    used = [link.key for link in links.values()] or keys or main.columns("product", sure=False)
    main.product, main.part.is_main = max(used, key=used.count), True
    return links


def _is_own_number(sheet: Survey, column: Column) -> bool:
    is_number = column.says.concepts <= BARE and all(map(str.isdigit, sheet.values(column)))
    return is_number and sheet.is_unique(column)


def name_by_code(main: Survey) -> None:
    """Products go by the code that joins the sheets, unless that is only a running number.

    A table that is a whole problem by itself keeps its names.
    """
    assert main.product is not None
    is_code = not (
        are_running(main.values(main.product)) or main.product.says.has("name description")
    )
    if not main.has("product") or (is_code and "whole" not in main.signs()):
        main.part.settled["product"] = replace(main.product, key="product")


def translator(named: dict[str, str], *, keeps_strangers: bool) -> Callable[[str], str | None]:
    """From another sheet's code to the product's name, given the names by their codes."""
    find, names = name_finder(list(named)), list(named.values())

    def translate(code: str) -> str | None:
        if (place := find(code)) is not None:
            return names[place]
        return code if keeps_strangers and code else None

    return translate

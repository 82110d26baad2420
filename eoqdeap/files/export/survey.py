"""A first look at a sheet, and the role that follows from it."""

from functools import cached_property

from eoqdeap.files.cells.grid import as_text
from eoqdeap.files.products.extras import detail_columns, is_dated
from eoqdeap.files.products.history import holds_dates
from eoqdeap.files.products.lookalikes import may_be_selling
from eoqdeap.files.products.part import Part
from eoqdeap.files.tables.columns import candidates, find_column
from eoqdeap.files.tables.shapes import is_blank
from eoqdeap.files.tables.table import Column, Table
from eoqdeap.files.vocabulary.words import concepts_in, words_in

SELLING = {"sales", "sold", "demand", "customer"}
MOST_COMPARED = 5_000  # of a column's cells, spread over all of its rows
_OUR_PLAN = {"product", "order", "backorder"}


class Survey:
    def __init__(self, table: Table, role: str = "") -> None:
        """`role` is the one that the user has stated."""
        self.table, self.name, self.stated_role = table, table.grid.sheet, role
        self.part = Part(role, is_main=False)
        self.title = _meaning(self.name)
        self.said = frozenset[str]().union(*map(_meaning, table.headings))
        self.product: Column | None = None  # by which it is joined
        self.joins: list[str] = []  # in words

    def columns(self, *keys: str, sure: bool = True) -> list[Column]:
        """Those that the user has chosen for these keys, or else that fit them."""
        table, chosen = self.table, self.table.dialect.columns
        named = [find_column(table, chosen[k], f"--column {k}", k) for k in keys if chosen.get(k)]
        found = candidates(table, [column.index for column in named])
        fitting = (entry for key in keys if key not in chosen for entry in found[key])
        return named + [column for match, column in fitting if match.sure or not sure]

    def has(self, *keys: str) -> bool:
        return bool(self.columns(*keys))

    def has_detail(self, *keys: str) -> bool:
        used = [self.product.index] if self.product else []
        chosen = self.table.dialect.columns
        return any(chosen.get(key) or detail_columns(self.table, key, used) for key in keys)

    def values(self, column: Column) -> set[str]:
        """Some of its distinct texts."""
        cells = self.table.cells(column)
        spread = set(cells[:: len(cells) // MOST_COMPARED + 1])
        return {as_text(cell) for cell in spread if not is_blank(cell)}

    def is_unique(self, column: Column) -> bool:
        cells = [cell for cell in self.table.cells(column) if cell != ""]
        return len(set(cells)) == len(cells) > len(self.table.rows) / 2

    @property
    def dates(self) -> list[Column]:
        """The likeliest to say when a row happened comes first."""
        table = self.table

        def merit(column: Column) -> tuple[bool, ...]:
            said = concepts_in(column.heading)
            has_gaps = any(map(is_blank, set(table.cells(column))))
            is_later = bool(said & {"due", "expected", "other_cost", "sold", "received"})
            return has_gaps, is_later, not said & {"order", "record"}, "date" not in said

        stating = (
            c for c in table.columns("date") if not c.says.has("valid") and c != self.product
        )
        plain = self.columns("date")
        return sorted(
            (c for c in stating if is_dated(table, c) or (c in plain and holds_dates(table, c))),
            key=merit,
        )

    @cached_property
    def has_months(self) -> bool:
        """Whether its demand may stand in a column for each period."""
        moments = (column.says.moment for column in self.table.columns())
        return sum(bool(moment and moment.period) for moment in moments) > 2

    @property
    def has_cost(self) -> bool:
        """A price that is no selling price."""
        return any(not may_be_selling(column) for column in self.columns("price"))

    @property
    def is_result(self) -> bool:
        """Of someone's own calculation, or of ours."""
        computes = any(word.text == "eoq" for c in self.table.columns() for word in c.says.words)
        return computes or "result" in self.title or set(self.table.headings) >= _OUR_PLAN

    def likely_role(self) -> str:
        """Of a sheet that names products. Empty, if it has none."""
        assert self.product is not None
        title, said, has = self.title, self.said, self.has
        repeats, dated = not self.is_unique(self.product), bool(self.dates)
        counts = bool(self.columns("quantity", sure=False)) or self.has_detail(
            "ordered", "outstanding"
        )
        sells = bool(title & SELLING or "customer" in said)
        buys = (
            bool(
                title & {"purchase", "supplier", "on_order"}
                or said & {"received", "purchase"}
                or has("supplier")
            )
            and not title & SELLING
        )
        buys &= "customer" not in said
        is_list = bool(title & {"price", "break"}) or has("min_qty", "min_order", "valid_from")
        if self.has_months:
            return "products"
        if (
            counts
            and not buys
            and (title & {"reserved", "owed", "backorder"} or (sells and "open" in title))
        ):
            return "reservations"
        if has("demand"):
            return "sales" if dated and (repeats or title & {"sales", "record"}) else "products"
        if has("on_hand", "available") and not title & {
            "purchase",
            "price",
            "supplier",
            "on_order",
        }:
            is_master = has("price") or self.has_detail("description")
            if repeats and (is_list or has("supplier")) and not self.has_detail("bin"):
                return "products"
            return (
                "stock" if repeats or title & {"stock", "on_hand"} or not is_master else "products"
            )
        if counts and "transit" in title:
            return "transit"
        of_orders = title & {"order", "on_order", "open"} or self.has_detail(
            "received", "due", "order_number"
        )
        if counts and not sells and title & {"open", "on_order"}:
            return "orders"
        if counts and buys and not is_list and (of_orders or dated) and "received" not in title:
            return "orders"
        is_stock = bool(title & {"stock", "on_hand"}) and not title & {"kind", "record"}
        if counts and dated and not (is_list or is_stock):
            return (
                ""
                if buys or (title & {"received", "other_cost"} and not title & SELLING)
                else "sales"
            )
        if (
            counts
            and not (is_list or sells)
            and (is_stock or has("site", "reserved") or self.has_detail("bin"))
        ):
            return "stock"
        if sells or "selling" in title:
            return "products" if counts and not repeats else ""
        return (
            "prices"
            if has("supplier")
            or (has("price", "break_price") and (is_list or repeats) and (repeats or self.has_cost))
            or "purchase" in title
            else "products"
        )


def _meaning(text: str) -> frozenset[str]:
    """Its concepts. "PO" and "SO" say whose orders they are."""
    words = {word.text for word in words_in(text)}
    implied = (
        {"purchase"}
        if words & {"po", "pos", "bestellung", "openpo"}
        else {"sales"}
        if "so" in words
        else set()
    )
    return concepts_in(text) | implied

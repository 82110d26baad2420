"""Whom and when each row of a table is about."""

from collections.abc import Sequence
from typing import TypeAlias

from eoqdeap import limits
from eoqdeap.files.facts.status import Status
from eoqdeap.files.products.form import CHOSEN_SUPPLIER
from eoqdeap.files.products.history import History
from eoqdeap.files.products.names import at_sites, leave_out_sections, product_names, varies
from eoqdeap.files.products.part import OPEN_QUANTITY
from eoqdeap.files.products.roles import Roles
from eoqdeap.files.tables.filters import inherited, unwanted_rows
from eoqdeap.files.tables.totals import totals_among
from eoqdeap.text import count, quote, shorten, some

# A product's name; that and a supplier's; or "" and a supplier's, for all that it sells.
Owner: TypeAlias = str | tuple[str, ...]
THE_PROBLEM: Owner = ()


def spell(owner: Owner) -> str:
    if isinstance(owner, str):
        return quote(owner)
    return " from ".join(quote(name) for name in owner if name) or "the problem"


class Rows:
    """Making it drops the table's sections, totals and what `where` bars."""

    def __init__(self, roles: Roles, sole: str) -> None:
        """`sole` names a lone, nameless product."""
        self.table, self.roles, self.role = roles.table, roles, roles.part.role
        table, columns = self.table, roles.columns
        self.history: History | None = None
        self.listed: dict[int, str] = {}  # the product in each row, by its number, filters aside
        products = self._select(sole)
        self.names = products  # with their sites, where those are planned apart
        site, column = columns.get("site"), columns.get("product")
        if site and not roles.part.pools_sites and (self.role or varies(table, site, column)):
            self.names = at_sites(table, products, column, site)
        self.products = dict(zip(self.names, products, strict=True))  # each name, without its site
        if len(self.products) > limits.PRODUCTS:
            table.faults.append(f"more products than the limit of {limits.PRODUCTS:,}")
            table.check()
        self.suppliers = [""] * len(products)
        if supplier := columns.get("supplier"):
            texts = (
                table.texts(supplier) if self.are_lines else inherited(table.rows, supplier, column)
            )
            named = {text: roles.part.supplier_names.get(text, text) for text in set(texts)}
            self.suppliers = [shorten(named[text], limits.NAME_LENGTH) for text in texts]
        self.offers_a_choice = supplier is not None and supplier.heading != CHOSEN_SUPPLIER
        self.status = Status(roles, self.names, self.suppliers, self.history)
        self.live = [not barred for barred in self.status.barred]  # whether its terms hold today

    @property
    def are_lines(self) -> bool:
        """Whether each row is an event or a part of the stock, and not a statement of terms."""
        return bool(self.history) or self.role in ("stock", *OPEN_QUANTITY)

    def parts(self, detail: str) -> Sequence[object] | None:
        """What tells a product's bins or orders apart, if anything does."""
        if self.role in OPEN_QUANTITY or (self.role == "stock" and detail == "bin"):
            return range(len(self.names))
        roles = self.roles
        columns = roles.details.get(detail, []) + roles.details.get("due", []) * (detail != "bin")
        if roles.part.pools_sites and "site" in roles.columns:
            columns = [*columns, roles.columns["site"]]
        return list(zip(*map(self.table.cells, columns), strict=True)) if columns else None

    def _select(self, sole: str) -> list[str]:
        table, roles = self.table, self.roles
        names = roles.columns.get("supplier" if self.role == "suppliers" else "product")
        leave_out_sections(table, names)
        table.leave_out(self._totals(names.index if names else 0))
        barred = unwanted_rows(table, names, may_bar_all=self.role in OPEN_QUANTITY)
        if roles.times and table.rows:
            # One site's rows span the whole file's time, but one year's rows span that year.
            dates = roles.times + [column for _, column in roles.candidates["date"]]
            outside = (barred.get(column.index, ()) for column in dates)
            self.history = History(table, roles.times, set().union(*outside))
        texts = [""] * len(table.rows) if self.role == "suppliers" else self._products(sole)
        self.listed = dict(zip((row[0] for row in table.rows), texts, strict=True))
        table.leave_out(set().union(*barred.values()))
        if find := roles.part.product_named:
            known = {text: find(text) for text in {self.listed[row[0]] for row in table.rows}}
            self._leave_out_strangers([text for text, name in known.items() if name is None])
            return [known[self.listed[number]] or "" for number, _ in table.rows]
        if not table.rows and roles.part.is_main:
            table.faults.append("no rows are left to read")
            table.check()
        return [self.listed[number] for number, _ in table.rows]

    def _totals(self, names: int) -> set[int]:
        table, roles = self.table, self.roles
        amounts = [*roles.stocking.values(), *roles.details.get("ordered", ())] * bool(self.role)
        amounts = [
            roles.columns.get("demand"),
            *(roles.series.columns if roles.series else amounts),
        ]
        amount = next(filter(None, amounts), None)
        prices = [roles.columns.get("price"), *(rung.price for rung in roles.rungs)]
        if not roles.priced:
            prices = [roles.columns.get("holding_cost")]
        return totals_among(
            table.rows,
            names,
            lambda row: table.peek(row, amount),
            lambda row: any(table.peek(row, column) is not None for column in prices),
            table.account,
        )

    def _products(self, sole: str) -> list[str]:
        column = self.roles.columns.get("product")
        if column and not self.roles.part.is_main and self.are_lines:
            texts = self.table.texts(column)
            if len(named := list(filter(None, texts))) > len(set(named)):
                return texts  # not grouped by product, so a blank is freight or a remark
        return product_names(self.table, column, sole)

    def _leave_out_strangers(self, codes: list[str]) -> None:
        table, strange = self.table, set(codes)
        if rows := [number for number, _ in table.rows if self.listed[number] in strange]:
            table.account.doubt(
                f"left out, since no product has their code: {count(len(rows), 'row')}, of "
                + some(map(quote, sorted(codes)))
            )
            table.leave_out(rows)

"""What each column of a product table is for."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from eoqdeap.errors import InputError
from eoqdeap.files.cells.grid import as_text
from eoqdeap.files.products.extras import detail_columns, holds_bins, stocking_columns
from eoqdeap.files.products.forecasts import (
    columns_of,
    sales_and_forecast,
    season_group,
    settle_forecast,
)
from eoqdeap.files.products.form import (
    DATE_KEYS,
    DETAILS,
    HOLDING_KEYS,
    LINE_KEYS,
    NAME_KEYS,
    STOCKING_KEYS,
)
from eoqdeap.files.products.history import period_named, time_columns
from eoqdeap.files.products.ladders import NUMBERED_KEY, Rung, chosen_rungs, find_rungs
from eoqdeap.files.products.lookalikes import actual_stock, drop_stock_minimum, prefer_cost
from eoqdeap.files.products.names import name_column, varies
from eoqdeap.files.products.part import OPEN_QUANTITY, Part
from eoqdeap.files.products.preferred import preferred_column
from eoqdeap.files.products.rivals import is_line_total, merit, mostly, sift
from eoqdeap.files.products.series import Series
from eoqdeap.files.products.terms import set_aside_suppliers_cost, settle_terms
from eoqdeap.files.tables.columns import candidates, column_flag, find_column, refuse_rivals
from eoqdeap.files.tables.table import Column, Table
from eoqdeap.files.values.ranges import parse_range
from eoqdeap.text import quote, suggest

# These are settled by the shape of the rows, once the others are known.
LATER = ("product", "quantity", "break_price", "max_qty", "date")


class Roles:
    def __init__(
        self,
        table: Table,
        part: Part,
        given: Collection[str],
        own: Mapping[str, Column],
        data: Collection[str],
    ) -> None:
        """`given` are the keys that have a value without the table.

        `own` are the columns of the user's own model, whose formulas name `data`.
        """
        self.table, self._given, self.own, self._data = table, given, own, data
        self.part, self.columns = part, self._chosen()
        self.columns |= {key: column for key, column in part.settled.items() if self._open(key)}
        self.details = {key: [self.columns.pop(key)] for key in DETAILS.keys if key in self.columns}
        self.rungs = chosen_rungs(self.columns)
        self.columns = {k: c for k, c in self.columns.items() if not NUMBERED_KEY.fullmatch(k)}
        self.stocking = {key: self.columns.pop(key) for key in STOCKING_KEYS if key in self.columns}
        self.series: Series | None = None
        self.forecast: Series | Column | None = None  # the planner's own, beside the sales
        self.times: list[Column] = []  # of a history
        chosen = table.dialect.columns
        picked_one = "price" in self.columns and self.columns["price"].says.range
        if not (self.rungs or "min_qty" in (*chosen, *part.barred) or picked_one):
            self.rungs = find_rungs(table, self.used)
        if self._open("demand") and "date" not in self.columns:
            self.series, self.forecast = sales_and_forecast(table, self.used)
        self.candidates = candidates(table, self.used)
        for key in part.barred:
            self.candidates.pop(key, None)
        if part.role in OPEN_QUANTITY:
            self._find_details(*LINE_KEYS[::-1], "due")
        elif {"on_order", "in_transit"} & {*self.candidates, *self.stocking}:
            self._find_details("due", "order_number")
        optional = {key: self.candidates.pop(key, []) for key in STOCKING_KEYS}
        table.marks.consult(self._numeric())
        if self._open("preferred") and (preferred := preferred_column(table, self.candidates)):
            self.columns["preferred"] = preferred
        sift(table, self.candidates)
        set_aside_suppliers_cost(self.candidates)
        for key in [key for key in self.candidates if key not in LATER]:
            self._pick(key)
        if self._open("product") and (names := name_column(table, self.candidates, self.used)):
            self.columns["product"] = names
        prefer_cost(table, self.columns, self.candidates)
        self._settle_history()
        if table.dialect.forecast and "demand" not in chosen:
            beside = settle_forecast(self.columns, self.candidates, is_history=bool(self.times))
            self.forecast = self.forecast or beside
        if not self.times:
            if "demand" in self.columns or self.series:
                drop_stock_minimum(table, self.columns, self.candidates)
            self._settle_breaks()
        if part.is_main:
            self._guess()
        own_demand = bool("demand" in self.columns or self.series or part.role)
        self.stocking |= stocking_columns(table, optional, self.used, own_demand=own_demand)
        self._settle_stock()
        lacks_stock = own_demand and "on_hand" not in (*self.stocking, *chosen) and not self.times
        if lacks_stock and (stock := actual_stock(self.candidates, self.used)):
            self.stocking["on_hand"] = stock
        self._find_details("supplier_item", "description", "status", "review_days")
        self._find_details(*["bin"] * self.has_stock)
        settle_terms(table, part, self.columns, self.details, self.used, given)
        if table.dialect.forecast and self._open("season_group"):
            self.details |= season_group(table, self.used)
        self._doubt_data()

    @property
    def used(self) -> set[int]:
        columns = [
            *self.columns.values(),
            *self.stocking.values(),
            *self.times,
            *(column for columns in self.details.values() for column in columns),
            *(column for column in self.own.values() if column.heading not in self.table.form.keys),
            *(self.series.columns if self.series else []),
        ]
        columns += columns_of(self.forecast)
        columns += [*self.part.joined, *(c for rung in self.rungs for c in rung.columns)]
        return {column.index for column in columns}

    @property
    def priced(self) -> bool:
        return "price" in self.columns or any(rung.price for rung in self.rungs)

    @property
    def has_stock(self) -> bool:
        return "on_hand" in self.stocking or "available" in self.stocking

    def detail(self, key: str) -> Column | None:
        return next(iter(self.details.get(key, ())), None)

    @property
    def in_our_words(self) -> bool:
        """Whether every heading in use is the key itself, as in the tables that we save."""
        return all(column.heading == key for key, column in self.columns.items())

    def _chosen(self) -> dict[str, Column]:
        table, columns = self.table, {}
        for key, text in table.dialect.columns.items():
            known = [*table.form.keys, *DETAILS.keys]
            if key not in known and key in self._data:
                continue
            if key not in known and not NUMBERED_KEY.fullmatch(key):
                raise InputError(f"--column: {quote(key)}: unknown key; {suggest(key, known)}")
            if text:
                column = find_column(table, text, f"--column {key}", key)
                if key == "holding_cost" and (
                    column.says.has("percent") or table.in_percent(column)
                ):
                    column = replace(column, key="holding_rate")
                columns[column.key] = column
        return columns

    def _numeric(self) -> list[int]:
        listed = [column for entries in self.candidates.values() for _, column in entries]
        worded = {
            c.index for c in [*listed, *self.columns.values()] if c.key in NAME_KEYS + DATE_KEYS
        }
        return list((self.used | {column.index for column in listed}) - worded)

    def _open(self, key: str) -> bool:
        return key not in (*self.columns, *self.table.dialect.columns, *self.part.barred)

    def _find_details(self, *keys: str) -> None:
        for key in keys:
            if self._open(key) and (found := detail_columns(self.table, key, self.used)):
                self.details[key] = self.details.get(key, []) + found
                for entries in self.candidates.values():
                    entries[:] = [e for e in entries if e[1].index not in {c.index for c in found}]

    def _settle_stock(self) -> None:
        """What is reserved needs a stock to come off, and days out of stock need a history."""
        is_stocked = self.has_stock or self.part.role or "on_hand" in self._given
        for key, counts in (
            ("reserved", is_stocked),
            ("owed", is_stocked),
            ("days_out", self.times),
        ):
            if not counts and key not in self.table.dialect.columns:
                self.stocking.pop(key, None)
        site, demand = self.columns.get("site"), self.columns.get("demand")
        is_open = self.has_stock and not self.series and "site" not in self.table.dialect.columns
        has_own_demand = demand and varies(self.table, demand, self.columns.get("product"))
        if site and is_open and not has_own_demand and holds_bins(self.table, site):
            self.details["bin"] = [replace(self.columns.pop("site"), key="bin")]

    def _first(self, key: str, *, sure: bool = True) -> Column | None:
        used = self.used
        entries = sorted(self.candidates[key], key=merit)
        return next((c for m, c in entries if (m.sure or not sure) and c.index not in used), None)

    def _pick(self, key: str) -> None:
        entries = sorted((entry for entry in self.candidates[key] if entry[0].sure), key=merit)
        if not (entries and self._open(key)):
            return
        self.columns[key] = first = entries[0][1]
        for entry in entries[1:] if key not in (*NAME_KEYS, *DATE_KEYS) else ():
            tied = merit(entry) == merit(entries[0])
            if tied and self.table.cells(entry[1]) != self.table.cells(first):
                refuse_rivals(self.table, first, entry[1])

    def _take(self, key: str, column: Column | None, *, guess: bool = False) -> None:
        if column and self._open(key):
            self.columns = {k: c for k, c in self.columns.items() if c.index != column.index}
            self.columns[key] = replace(column, key=key)
            if guess:
                flag = column_flag(key)
                self.table.account.doubt(
                    f"{column} is taken to be {key}; if it is not, give {flag}"
                )

    def _varies(self, column: Column | None, *within: str) -> bool:
        """Whether a product has several values in the column, at one site."""
        owners = [self.columns.get(key) for key in ("product", "site", *within)]
        return column is not None and varies(self.table, column, *owners)

    def _settle_history(self) -> None:
        columns = self.columns
        listed = [c for match, c in self.candidates["date"] if match.sure and self._open("date")]
        times = [columns.pop("date")] if "date" in columns else time_columns(self.table, listed)
        if not times:
            return
        demand, quantity = columns.get("demand"), self._first("quantity")
        stated = not (demand or quantity) or (demand and period_named(demand) == "year")
        quotes = self._varies(columns.get("min_qty")) or (
            stated and any(self._varies(columns.get(key)) for key in ("supplier", "min_order"))
        )
        counted = period_named(times[-1]) and not (
            stated or (demand and demand.says.bare == "demand")
        )
        laddered = {"min_qty", "min_order"} & set(columns) and self._varies(columns.get("price"))
        recorded = any(map(self._varies, times)) or (counted and not laddered)
        if self.detail("order_number") and demand and not self._varies(demand):
            recorded = False  # these are the dates of its open orders
        is_told = self.part.role == "sales" or "date" in (
            *self.table.dialect.columns,
            *self.part.settled,
        )
        if is_told or (recorded and not (quotes or self.series)):
            self.times = times
            if quantity and not demand:
                self._take("demand", quantity)
            self._settle_line_totals()
            # What one sale was given, or who supplied it, is no offer.
            for key in ("discount_rate", "supplier", "preferred", "valid_from", "valid_to"):
                if key not in self.table.dialect.columns:
                    columns.pop(key, None)

    def _settle_line_totals(self) -> None:
        price, demand, names = map(self.columns.get, ("price", "demand", "product"))
        table, free = self.table, self._open("price_unit")
        if price and demand and free and is_line_total(table, price, demand, names):
            self.columns["price_unit"] = replace(demand, key="price_unit")
            table.account.doubt(f"{price} is taken to be the total for {demand}")

    def _settle_breaks(self) -> None:
        columns, table = self.columns, self.table
        region = self._first("site", sure=False)
        if self._varies(region):
            self._take("site", region)
        if not self.rungs and "min_qty" not in columns:
            self._take("min_qty", self._break_column())
        cheaper = self._first("break_price")
        upper = self._first("max_qty")
        if "min_qty" in columns or (self._varies(upper) and not self.rungs):
            self._take("max_qty", upper)
        laddered = self._varies(columns.get("min_qty") or columns.get("max_qty"), "supplier")
        quoted = laddered or self._varies(columns.get("supplier"))
        if quoted and "price" not in table.dialect.columns:
            # Beside prices that differ by break or supplier, one that does not is a book value.
            others = [c for m, c in sorted(self.candidates["price"], key=merit) if m.sure]
            moving = next(filter(self._varies, [*others, cheaper if laddered else None]), None)
            if moving:
                columns["price"] = replace(moving, key="price")
        if not (self.rungs or laddered):
            self._settle_one_break(columns.pop("break_price", None) or cheaper)
        self._drop_spent_discount()

    def _break_column(self) -> Column | None:
        """A column that holds breaks although its heading does not say so."""
        table, least = self.table, self.columns.get("min_order")
        if least and (least.heading == "min_order" or "min_order" in table.dialect.columns):
            least = None
        if least:
            usual = all(
                c.says.bare in table.form.spellings
                for key, c in self.columns.items()
                if key not in NAME_KEYS or key == "product"
            )
            if self._varies(least) or (usual and least.says.has("quantity")):
                return least
        quantity = self._first("quantity")
        if quantity and quantity.says.has("per"):  # what one unit holds
            quantity = None
        if quantity and any(
            (found := parse_range(as_text(cell))) and found.marked
            for cell in table.sample(quantity)
        ):
            return quantity
        if self._varies(quantity) and ("demand" in (*self.columns, *self._given) or self.series):
            return quantity
        named = self._first("break_price")  # "Price break" is as often the quantity
        if named and self.priced and "price" in named.says.words[0].concepts:
            return named
        guess = self._first("min_qty", sure=False)
        if guess and self._varies(guess):
            self._take("min_qty", guess, guess=True)
            return None
        return least if self._varies(self.columns.get("price"), "supplier") else None

    def _settle_one_break(self, cheaper: Column | None) -> None:
        """A price, and beside it a lower one or a discount from some quantity on."""
        columns = self.columns
        quantity = columns.get("min_qty")
        if quantity and "price" in columns:
            if cheaper:
                self.rungs = [Rung(columns.pop("min_qty"), replace(cheaper, key="price"))]
            elif "discount_rate" in columns and quantity.says.has("discount break from"):
                self.rungs = [Rung(columns.pop("min_qty"), None, columns.pop("discount_rate"))]
        elif cheaper and "price" not in self.table.dialect.columns:
            for_all = cheaper.says.has("discount") and not self._first("quantity")
            if for_all or "price" not in columns:
                columns["price"] = replace(cheaper, key="price")

    def _drop_spent_discount(self) -> None:
        """A discount that the price has had already."""
        price, table = self.columns.get("price"), self.table
        if (
            price
            and "discount_rate" in self.columns
            and "discount_rate" not in table.dialect.columns
        ):
            rate = self.columns["discount_rate"]
            spent = any(
                mostly(
                    table.pairs(price, gross, rate),
                    lambda net, full, off: any(
                        abs(full * (1 - off / scale) - net) <= 0.006 for scale in (1, 100)
                    ),
                )
                for _, gross in self.candidates["price"]
                if gross.index != price.index
            )
            if spent or price.says.has("net discount"):
                del self.columns["discount_rate"]
                table.account.note(f"{price} is taken to include {rate} already")

    def _doubt_data(self) -> None:
        """A column that a formula names is not read for what else its heading may mean."""
        for key, column in self.own.items():
            match = None if key == column.heading else self.table.form.match(column.heading)
            lacking = match and match.key not in (*self.columns, *self.stocking, *self._given)
            if match and lacking and match.sure:
                flag = column_flag(match.key, column.heading)
                self.table.account.doubt(
                    f"{column} is data, not {match.key}; for both, give {flag}"
                )

    def _guess(self) -> None:
        """A doubtful heading serves only where there would be no plan without it."""
        known = {*self.columns, *self._given}
        wanted = ["order_cost", "space"] if "capacity" in known else ["order_cost"]
        wanted += [] if self.series else ["demand"]
        wanted += [] if self.priced else ["price"]
        for key in wanted:
            if key not in known:
                self._take(key, self._first(key, sure=False), guess=True)
        if "order_cost" in self.columns and "demand" not in self._given and not self.series:
            quantity = self._first("quantity")
            if quantity and not quantity.says.has("size"):
                self._take("demand", quantity, guess=True)
        for key in HOLDING_KEYS[::-1]:
            if not {*self.columns, *self._given} & set(HOLDING_KEYS):
                self._take(key, self._first(key, sure=False), guess=True)

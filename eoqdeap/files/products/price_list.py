"""A product table as the keys of a problem."""

import math
import shlex
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

from eoqdeap import limits
from eoqdeap.files.products.converting import Values, consult_counts, read_column
from eoqdeap.files.products.demand import like_demand, read_demand
from eoqdeap.files.products.form import (
    CHOSEN_SUPPLIER,
    PROBLEM_KEYS,
    PRODUCT_KEYS,
    STOCKING_KEYS,
    TIER_KEYS,
)
from eoqdeap.files.products.goods import Goods
from eoqdeap.files.products.holding import count_once
from eoqdeap.files.products.ladders import Rung
from eoqdeap.files.products.offers import Offer, Offers, ladder_of
from eoqdeap.files.products.own import nested, read_datum
from eoqdeap.files.products.roles import Roles
from eoqdeap.files.products.rows import select_rows
from eoqdeap.files.products.stocking.gathering import Rows, gather
from eoqdeap.files.products.suppliers import from_minimum, lowest_prices
from eoqdeap.files.products.validity import rows_in_force
from eoqdeap.files.tables.filters import inherited
from eoqdeap.files.tables.table import Column, Table, is_fault
from eoqdeap.files.validation import Location
from eoqdeap.text import count, quote, shorten, some

SUPPLIER_TERMS = ("order_multiple", "max_order", "grace_days")


class PriceList:
    """Gathers a table's rows into products, and remembers where each value stood."""

    def __init__(self, table: Table, roles: Roles, given: Mapping[str, Any], sole: str) -> None:
        """`given` has the values from outside the table. `sole` names a lone, nameless product."""
        self.table, self._roles, self._given = table, roles, given
        self._names, self._history = select_rows(table, roles, sole)
        self._products: dict[str, dict[str, Any]] = {name: {"name": name} for name in self._names}
        if len(self._products) > limits.PRODUCTS:
            table.faults.append(f"more products than the limit of {limits.PRODUCTS:,}")
            table.check()
        columns = roles.columns
        self._suppliers = [""] * len(self._names)
        if supplier := columns.get("supplier"):
            texts = inherited(table.rows, supplier, columns.get("product"))
            self._suppliers = [shorten(text, limits.NAME_LENGTH) for text in texts]
        self._choosing = supplier is not None and supplier.heading != CHOSEN_SUPPLIER
        self._settings: dict[str, Any] = {}
        self._ladders: dict[str, list[Offer]] = {}
        self.unasked: list[str] = []  # keys that no heading or flag has named
        self._read()

    @property
    def keys(self) -> dict[str, Any]:
        """What a TOML file would hold."""
        products = self._products.values()
        return {
            **self._settings,
            "products": list(map(nested, products) if self._roles.own else products),
        }

    def place(self, location: Location) -> str:
        """Where in the table the value at a place in `keys` stood."""
        if len(location) < 2 or location[0] != "products":
            return ": ".join(map(str, location))
        name, place = self._first_rows[int(location[1])]
        key = str(location[-1]) if len(location) > 2 else ""
        column = None
        if len(location) > 3 and location[2] == "data":
            key = f"data.{location[3]}"
        if len(location) > 3 and location[2] == "tiers" and self._ladders[name]:
            offer = self._ladders[name][int(location[3])]
            rung, place = offer.rung, offer.place
            cells = dict(zip(TIER_KEYS, (rung.quantity, rung.price, rung.grace), strict=True))
            column = cells[key] if getattr(offer, key, None) is not None and key in cells else None
        elif name in self._places.get(key, {}):
            place, column = self._places[key][name], self._values[key][0]
        row = self.table.rows[place]
        where = self.table.cell_name(row, column.index) if column else f"row {row[0]}"
        return f"{where}: product {quote(name)}" + (f": {key}" if key else "")

    @cached_property
    def _first_rows(self) -> list[tuple[str, int]]:
        places = {name: place for place, name in reversed(list(enumerate(self._names)))}
        return [(name, places[name]) for name in self._products]

    def _read(self) -> None:
        table, roles, columns = self.table, self._roles, self._roles.columns
        every = [*columns.values(), *(c for rung in roles.rungs for c in rung.columns)]
        every += roles.series.columns[:1] if roles.series else []
        consult_counts(table, every)
        for row, text in zip(table.rows, table.texts(columns.get("currency")), strict=True):
            if text:
                table.note_currency(text.upper(), row, columns["currency"])
        goods = Goods(table, columns, every, self._names)
        price, discount, grace = map(columns.get, ("price", "discount_rate", "grace_days"))
        base = Rung(columns.get("min_qty") or columns.get("max_qty"), price, discount, grace)
        offers = Offers(table, base, roles.rungs, goods, self._names)
        in_rows = list(map(offers.in_row, range(len(self._names))))
        self._demand = read_demand(table, roles, goods, self._history)
        self._values = self._read_values(goods)
        count_once(table, roles, self._values, self._given, offers.list_prices, in_rows)
        self._places: dict[str, dict[str, int]] = {}
        terms = [
            (supplier, found[0].min_qty or 0) if found else None
            for supplier, found in zip(self._suppliers, in_rows, strict=True)
        ]
        self._live = rows_in_force(table, columns, self._names, terms)
        offered = self._offered(in_rows)
        self._rivalled = {name for name, ladders in offered.items() if len(ladders) > 1}
        for key, (column, values) in self._values.items():
            self._gather(key, column, values)
        self._price(offered)
        self._read_stocking(goods)

    def _read_stocking(self, goods: Goods) -> None:
        table, columns = self.table, self._roles.stocking
        rows = Rows(self._names, self._suppliers, self._live, self._history, self._demand)
        found = gather(table, columns, goods, rows, self._given)
        named = {*table.dialect.columns, *(column.heading for column in columns.values())}
        self.unasked = [key for key in STOCKING_KEYS if key in found.keys() - named]
        for key, values in found.items():
            for name, value in values.items():
                self._products[name][key] = value

    def _read_values(self, goods: Goods) -> dict[str, tuple[Column, Values]]:
        table, columns = self.table, self._roles.columns
        read = {}
        for key, column in columns.items():
            if key in (*PRODUCT_KEYS, *PROBLEM_KEYS) and key != "demand":
                values = like_demand(table, column, read_column(table, column), self._demand)
                read[key] = column, goods.convert(column, values)
        if self._demand:
            read["demand"] = self._demand.column, self._demand.amounts
        data = (column for key, column in self._roles.own.items() if key.startswith("data."))
        read |= {column.key: (column, read_datum(table, column)) for column in data}
        for key in {"min_order", "max_order", "order_multiple"} & set(read):
            column, values = read[key]
            if 0 in values and column.heading not in ("min_order", "max_order"):
                table.account.note(f"{key}: 0 under {column} means none")
                values = [value or None for value in values]
            if key == "min_order":
                values = [v if v is None or is_fault(v) else float(-(-v // 1)) for v in values]
            read[key] = column, values
        if "order_multiple" not in (*read, *table.dialect.columns) and (packs := goods.multiples()):
            table.account.note(f"order_multiple: orders are whole packs, by {packs[0]}")
            read["order_multiple"] = replace(packs[0], key="order_multiple"), packs[1]
        return read

    def _offered(self, in_rows: list[list[Offer]]) -> dict[str, dict[str, list[Offer]]]:
        """Each product's offers, by supplier."""
        places = [place for place, found in enumerate(in_rows) if found and self._live[place]]
        if self._history:
            priced = [found[0].price or None if found else None for found in in_rows]
            places = list(self._history.latest(self._names, priced).values())
        offered: dict[str, dict[str, list[Offer]]] = defaultdict(dict)
        for place in places:
            found, supplier = in_rows[place], self._suppliers[place]
            if supplier:
                found = [offer._replace(supplier=supplier) for offer in found]
            offered[self._names[place]].setdefault(supplier * self._choosing, []).extend(found)
        return offered

    def _gather(self, key: str, column: Column, values: Values) -> None:
        owners = ["the problem"] * len(values) if key in PROBLEM_KEYS else self._names
        if self._history:
            places = self._history.latest(owners, values)
        else:
            places = self._first_places(key, column, owners, values)
        found = {owner: values[place] for owner, place in places.items()}
        if self._history and key == "demand":
            found = dict(self._history.demand(owners, values, column))
        self._places[key] = places
        for owner, value in found.items():
            (self._settings if key in PROBLEM_KEYS else self._products[owner])[key] = value

    def _first_places(
        self, key: str, column: Column, owners: list[str], values: Values
    ) -> dict[str, int]:
        """The first row with each owner's value. Others must agree, unless they have expired."""
        given = [place for place, value in enumerate(values) if value is not None]
        every = {owners[place]: place for place in given}
        if len(every) == len(given) and key != "min_order":
            return every
        places: dict[str, int] = {}
        for place in (place for place in given if self._live[place]):
            owner = owners[place]
            if key == "min_order" and owner in self._rivalled:
                continue  # each supplier's is part of that supplier's ladder
            first = places.setdefault(owner, place)
            if values[first] != values[place] and not any(
                map(is_fault, (values[first], values[place]))
            ):
                self._refuse_difference(column, owner, values, first, place)
        return places if key == "min_order" else every | places

    def _refuse_difference(
        self, column: Column, owner: str, values: Values, first: int, place: int
    ) -> None:
        rows, who = self.table.rows, quote(owner) if owner in self._products else owner
        here, there = quote(values[place]), quote(values[first])
        fault = f"{who} has {here} here, but {there} in row {rows[first][0]}"
        if self._suppliers[first] != self._suppliers[place]:
            fault += (
                f"; suppliers may differ only in prices and minimums: {self._one_supplier(place)}"
            )
        self.table.fault(rows[place], column, fault)

    def _one_supplier(self, place: int) -> str:
        choice = f"{self._roles.columns['supplier'].heading}={self._suppliers[place]}"
        return f"choose one, as with --where {shlex.quote(choice)}"

    def _price(self, offered: dict[str, dict[str, list[Offer]]]) -> None:
        table, priced = self.table, self._roles.priced
        for name, product in self._products.items():
            ladders = {s: ladder_of(table, name, its) for s, its in offered.get(name, {}).items()}
            ladder = self._lowest(name, ladders) if len(ladders) > 1 else [*ladders.values(), []][0]
            self._ladders[name] = ladder
            product["tiers"] = list(map(_tier, ladder)) or [{}]
            if product.get("demand") == 0:  # nothing is bought, so no price is needed
                product.setdefault("order_cost", 0)
            if not priced or (product.get("demand") == 0 and not ladder):
                for tier in product["tiers"]:
                    tier["price"] = 0
        if self._rivalled:
            table.account.note(
                f"{count(len(self._rivalled), 'product')} with several suppliers: each quantity "
                f"gets the lowest price on offer ({some(map(quote, sorted(self._rivalled)))})"
            )
        if not priced:
            table.account.note("there is no price, so costs leave the purchases out")

    def _lowest(self, name: str, ladders: dict[str, list[Offer]]) -> list[Offer]:
        def stated(key: str, ladder: list[Offer]) -> float | None:
            values = self._values[key][1] if key in self._values else None
            found = (values[o.place] if values else getattr(o, key, None) for o in ladder)
            return max(filter(None, found), default=None)

        terms = {**self._settings, **self._given, **self._products[name]}
        first = next(iter(ladders.values()))[0]
        if terms.get("discount") == "incremental":
            self.table.faults.append(
                f"product {quote(name)}: incremental discounts of several suppliers make no one "
                f"ladder; {self._one_supplier(first.place)}"
            )
        for key in SUPPLIER_TERMS:
            if len({stated(key, ladder) for ladder in ladders.values()}) > 1:
                self.table.account.doubt(
                    f"suppliers differ in {key}, but are compared by price alone; to be exact, "
                    "choose one with --where"
                )
        if unpriced := [o for ladder in ladders.values() for o in ladder if not _is_sound(o)]:
            return unpriced[:1]  # to be reported with its cell
        ladders = {
            s: from_minimum(its, stated("min_order", its) or 0) for s, its in ladders.items()
        }
        return lowest_prices(ladders, exclusive=terms.get("breaks") == "exclusive")


def _is_sound(offer: Offer) -> bool:
    return offer.price is not None and 0 <= offer.price + (offer.min_qty or 0) < math.inf


def _tier(offer: Offer) -> dict[str, Any]:
    tier: dict[str, Any] = {} if offer.price is None else {"price": offer.price}
    if offer.min_qty:
        tier["min_qty"] = offer.min_qty
    if offer.grace_days is not None:
        tier["grace_days"] = offer.grace_days
    if offer.supplier:
        tier["supplier"] = offer.supplier
    return tier

"""The facts that one table states, in the problem's units."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from eoqdeap import limits
from eoqdeap.files.cells.grid import Cell, Unreadable, as_text
from eoqdeap.files.facts.holding import count_once
from eoqdeap.files.facts.open_orders import Delivery, deliveries, open_quantities, order_days
from eoqdeap.files.facts.rows import THE_PROBLEM, Owner, Rows
from eoqdeap.files.facts.rules import Facts, agreed, rule_of
from eoqdeap.files.facts.terms import read_terms
from eoqdeap.files.facts.validity import rows_in_force
from eoqdeap.files.headings.durations import time_unit
from eoqdeap.files.products.converting import Values, consult_counts, read_column
from eoqdeap.files.products.demand import Demand, like_demand, read_demand
from eoqdeap.files.products.form import PROBLEM_KEYS, PRODUCT_KEYS, STOCK_KEYS
from eoqdeap.files.products.goods import Counted, Goods
from eoqdeap.files.products.ladders import Rung
from eoqdeap.files.products.offers import Offer, Offers
from eoqdeap.files.products.own import read_datum
from eoqdeap.files.products.part import OPEN_QUANTITY
from eoqdeap.files.products.preferred import preferred_offers
from eoqdeap.files.products.stock_cells import forgiving, read_stocking
from eoqdeap.files.tables.shapes import is_blank
from eoqdeap.files.tables.table import Column, is_fault
from eoqdeap.forecasting.sales import Timeline
from eoqdeap.text import shorten


class Sheet:
    """`facts` has each key's values as they stand in the rows, and `stated` by their owners."""

    def __init__(self, rows: Rows, given: Mapping[str, Any], units: dict[str, Counted]) -> None:
        """`given` has the values from outside. `units` gathers how each product is counted."""
        self.rows, self.table, self.roles, self._given = rows, rows.table, rows.roles, given
        table, roles, columns = self.table, self.roles, self.roles.columns
        every = [*columns.values(), *(c for rung in roles.rungs for c in rung.columns)]
        every += roles.series.columns[:1] if roles.series else []
        consult_counts(table, every)
        for row, text in zip(table.rows, table.texts(columns.get("currency")), strict=True):
            if text:
                table.note_currency(text.upper(), row, columns["currency"])
        known = {name: units[its] for name, its in rows.products.items() if its in units}
        self.goods = Goods(table, columns, every, rows.names, history=rows.are_lines, known=known)
        units |= {rows.products[name]: its for name, its in self.goods.counted().items()} | units
        price, discount, grace = map(columns.get, ("price", "discount_rate", "grace_days"))
        base = Rung(columns.get("min_qty") or columns.get("max_qty"), price, discount, grace)
        offers = Offers(table, base, roles.rungs, self.goods, rows.names)
        self.list_prices = offers.list_prices
        in_rows = list(map(offers.in_row, range(len(rows.names))))
        self.demand = read_demand(table, roles, self.goods, rows.names, rows.history)
        values = self._read_values()
        count_once(table, roles, values, given, offers.list_prices, in_rows)
        self.offers = self._in_force(in_rows)
        self.preferred = preferred_offers(
            table, columns.get("preferred"), rows.names, rows.suppliers
        )
        self.suppliers = self._suppliers()
        self.owners = self._owners_of_terms()
        values |= self._read_stocking() | self._read_texts() | read_terms(rows)
        self.facts = {key: Facts(rows, *its) for key, its in values.items()}
        self.sold: Timeline | None = None  # in a history
        self.stated = self._reduced()
        self._first_rows: dict[str, dict[Owner, int]] = {}
        self.deliveries: dict[str, list[Delivery]] = {}
        if coming := self.facts.get("on_order") or self.facts.get("in_transit"):
            self.deliveries = deliveries(rows, coming.values)

    def owners_of(self, key: str) -> list[Owner]:
        whose, names = rule_of(key).whose, self.rows.names
        if whose == "supplier":
            return [("", supplier) for supplier in self.rows.suppliers]
        if whose == "offer" or self.rows.role == "suppliers":
            return self.owners
        return [THE_PROBLEM] * len(names) if whose == "problem" else list(names)

    @property
    def sellers(self) -> list[Owner]:
        """Each row's product, with its site if the sites' demands add up."""
        site = self.roles.columns.get("site") if self.roles.part.pools_sites else None
        pairs = zip(self.rows.names, self.table.texts(site), strict=True)
        return [(name, its) if its else name for name, its in pairs]

    def first_rows(self, key: str) -> dict[Owner, int]:
        """Where each owner's value of a key stood; or without a key, where each product begins."""
        if key not in self._first_rows:
            owners, rows = self.owners_of(key), range(len(self.rows.names))[::-1]
            values = self.facts[key].values if key else owners
            stated = self.stated.get(key, {})
            found = {owners[row]: row for row in rows if values[row] is not None}
            found |= {
                owners[row]: row
                for row in rows
                if key and values[row] == stated.get(owners[row], ())
            }
            self._first_rows[key] = found
        return self._first_rows[key]

    def _read_values(self) -> dict[str, tuple[Column, Values]]:
        table, goods, read = self.table, self.goods, {}
        for key, column in self.roles.columns.items():
            if key in (*PRODUCT_KEYS, *PROBLEM_KEYS) and key != "demand":
                values = like_demand(table, column, read_column(table, column), self.demand)
                read[key] = column, goods.convert(column, values)
        if self.demand:
            amounts = self.demand.amounts
            read["demand"] = (
                self.demand.column,
                self.rows.status.counted(amounts) if self.rows.history else amounts,
            )
        data = (column for key, column in self.roles.own.items() if key.startswith("data."))
        read |= {column.key: (column, read_datum(table, column)) for column in data}
        for key in filter(read.__contains__, ("min_order", "max_order", "order_multiple")):
            column, values = read[key]
            if 0 in values and column.heading not in ("min_order", "max_order"):
                table.account.note(f"{key}: 0 under {column} means none")
                values = [value or None for value in values]
            if key == "min_order":
                values = [v if v is None or is_fault(v) else float(-(-v // 1)) for v in values]
            read[key] = column, values
        is_open = "order_multiple" not in (*read, *table.dialect.columns, *self.roles.part.barred)
        if is_open and (packs := goods.multiples()):
            table.account.note(f"order_multiple: orders are whole packs, by {packs[0]}")
            read["order_multiple"] = replace(packs[0], key="order_multiple"), packs[1]
        return read

    def _read_stocking(self) -> dict[str, tuple[Column, Values]]:
        """Call it last, so that these columns change nothing in how the rest is read."""
        table, columns, read = self.table, self.roles.stocking, {}
        table.tell_marks()
        consult_counts(table, columns.values())
        for key, column in columns.items():
            lead = columns.get("lead_time_days") if key == "lead_time_sd_days" else None
            with forgiving(table, key):
                values = read_stocking(table, column, time_unit(lead.heading) if lead else "")
                values = like_demand(table, column, self.goods.convert(column, values), self.demand)
            values = [None if is_fault(value) else value for value in values]
            if key in ("reserved", "owed"):  # some systems show them below 0
                values = [value and abs(value) for value in values]
            is_voidable = key in STOCK_KEYS and not self.rows.history
            read[key] = column, self.rows.status.counted(values) if is_voidable else values
        if key := OPEN_QUANTITY.get(self.rows.role, ""):
            column, values = open_quantities(self.rows, self.goods)
            read[key] = replace(column, key=key), self.rows.status.counted(values)
        return read

    def _read_texts(self) -> dict[str, tuple[Column, Values]]:
        read: dict[str, tuple[Column, Values]] = {}
        for key in ("description", "class", "season_group", "supplier_item"):
            if column := self.roles.detail(key):
                texts = self.table.each(column, lambda _, cell: _as_label(cell))
                read[key] = column, texts
        return read

    def _in_force(self, in_rows: list[list[Offer]]) -> dict[str, dict[str, list[Offer]]]:
        """Each product's offers that hold today, by supplier."""
        rows, columns = self.rows, self.roles.columns
        if rows.are_lines:
            pairs = zip(in_rows, rows.status.void, strict=True)
            priced = [
                found[0].price or None if found and not void else None for found, void in pairs
            ]
            if rows.history:
                places = list(rows.history.latest(rows.names, priced).values())
            else:
                by_date = sorted(range(len(priced)), key=order_days(rows).__getitem__)
                places = list({rows.names[row]: row for row in by_date if priced[row]}.values())
        else:
            terms = [
                (supplier, found[0].min_qty or 0) if found and live else None
                for supplier, found, live in zip(rows.suppliers, in_rows, rows.live, strict=True)
            ]
            in_force = rows_in_force(self.table, columns, rows.names, terms)
            rows.live = [live and holds for live, holds in zip(rows.live, in_force, strict=True)]
            places = [row for row, found in enumerate(in_rows) if found and rows.live[row]]
        offered: dict[str, dict[str, list[Offer]]] = defaultdict(dict)
        for row in places:
            found, supplier = in_rows[row], rows.suppliers[row]
            if supplier:
                found = [offer._replace(supplier=supplier) for offer in found]
            offered[rows.names[row]].setdefault(supplier * rows.offers_a_choice, []).extend(found)
        return dict(offered)

    def _suppliers(self) -> dict[str, dict[str, bool]]:
        """Those who are listed for each product, and whether any of their rows holds today."""
        rows, listed = self.rows, defaultdict[str, dict[str, bool]](dict)
        if rows.offers_a_choice and not rows.are_lines:
            for name, supplier, live in zip(rows.names, rows.suppliers, rows.live, strict=True):
                if supplier or "" in self.offers.get(name, ()):
                    listed[name][supplier] = live or listed[name].get(supplier, False)
        return dict(listed)

    def _owners_of_terms(self) -> list[Owner]:
        """Terms are the product's own, unless they are one supplier's among several."""
        rows, fewest = self.rows, 1 if self.rows.role in ("prices", "suppliers") else 2
        return [
            (name, supplier)
            if supplier in (its := self.suppliers.get(name, ())) and len(its) >= fewest
            else name
            for name, supplier in zip(rows.names, rows.suppliers, strict=True)
        ]

    def _reduced(self) -> dict[str, Mapping[Owner, Any]]:
        table, rows, demand = self.table, self.rows, self.demand
        stated: dict[str, Mapping[Any, Any]] = {
            key: rule_of(key).reduce(facts, self.owners_of(key))
            for key, facts in self.facts.items()
            if key not in ("days_out", "demand")
        }
        deviations: Mapping[str, float] = {}
        if demand and rows.history and rows.names:
            amounts = self.facts["demand"].values
            stated["demand"], deviations, self.sold = rows.history.demand(
                rows.names, amounts, demand.column, self._days_out(amounts)
            )
        elif demand:
            stated["demand"], deviations = self._listed_demand(demand)
        if demand and "demand" in stated:
            stated["demand"] = self._without_returns(stated["demand"], demand.column)
        if (spread := self.roles.stocking.get("demand_sd")) and spread.says.has("lead"):
            table.account.note(f"demand_sd: {spread} is for a lead time, and is scaled to a year")
            stated["lead_demand_sd"] = stated.pop("demand_sd")
        if "demand_sd" in self._given:
            if demand and set(demand.periods) != {1} and not table.dialect.demand_per:
                table.account.doubt(
                    "the demand_sd that you gave is taken to be for a year, although the demand "
                    "here is for another period"
                )
        elif deviations and "demand_sd" not in (*self.facts, *table.dialect.columns):
            if not table.dialect.forecast:
                table.account.note("demand_sd: from the sample deviation of the recorded periods")
            stated["demand_sd"] = deviations
        return stated

    def _listed_demand(self, demand: Demand) -> tuple[dict[str, float], dict[str, float]]:
        """Each product's mean and deviation. Sites that are planned as one add up."""
        owners = self.sellers
        name_of = dict(zip(owners, self.rows.names, strict=True))
        means, deviations = dict[str, float](), dict[str, float]()
        for owner, mean in agreed(self.facts["demand"], owners).items():
            means[name_of[owner]] = means.get(name_of[owner], 0) + mean
        spreads = zip(owners, demand.deviations or (), strict=False)
        for owner, own in {
            o: its for o, its in spreads if its is not None and not is_fault(its)
        }.items():
            deviations[name_of[owner]] = math.hypot(deviations.get(name_of[owner], 0), own)
        return means, deviations

    def _days_out(self, amounts: Values) -> Values:
        history, stock = self.rows.history, self.facts.get("on_hand")
        if not self.table.dialect.applies("stockouts"):
            return []
        if "days_out" in self.facts:
            return self.facts["days_out"].values
        if history and stock and history.span.period == "day":
            return list(history.empty_days(self.rows.names, amounts, stock.values))
        return []

    def _without_returns(self, demands: Mapping[str, float], column: Column) -> dict[str, float]:
        """Where sales are recorded, returns may outweigh them."""
        recorded = self.rows.history or self.roles.series or "demand" not in column.says.bare
        returned = [name for name, demand in demands.items() if demand < 0]
        if not (recorded and any(demand > 0 for demand in demands.values())):
            return dict(demands)
        self.table.account.doubt_about(returned, "returns exceed sales, so the demand is 0: ")
        return {**demands, **dict.fromkeys(returned, 0.0)}


def _as_label(cell: Cell) -> str | None:
    is_empty = is_blank(cell) or isinstance(cell, Unreadable)
    return None if is_empty else shorten(as_text(cell), limits.NAME_LENGTH)

"""The facts of all sheets, joined into the products of a problem."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from eoqdeap.files.facts.open_orders import Delivery
from eoqdeap.files.facts.position import settle_position
from eoqdeap.files.facts.rows import THE_PROBLEM, Owner
from eoqdeap.files.facts.rules import rule_of
from eoqdeap.files.facts.sheet import Sheet
from eoqdeap.files.facts.sources import Sources
from eoqdeap.files.headings.durations import DAYS_IN
from eoqdeap.files.products.form import CAUTIOUS, STOCK_KEYS, SUPPLIER_TERMS, TIER_KEYS
from eoqdeap.files.products.offers import Offer
from eoqdeap.files.products.own import nested
from eoqdeap.files.tables.account import Account
from eoqdeap.files.tables.table import Column
from eoqdeap.files.validation import Location
from eoqdeap.text import quote, some

# Of two sheets that state a key for the same product, the one whose role comes first wins.
PRECEDENCE = (
    "prices", "orders", "transit", "stock", "products", "", "reservations", "suppliers", "sales",
)  # fmt: skip


class Catalogue:
    """The first sheet is the main one, which names the products."""

    def __init__(self, sheets: list[Sheet], account: Account, given: Mapping[str, Any]) -> None:
        self.sheets, self.account, self._given = sheets, account, given
        self.items = _listed_products(sheets)  # each with its name without the site
        self._stated: dict[Owner, dict[str, Any]] = defaultdict(dict)
        self._borrowed: dict[str, dict[str, Any]] = defaultdict(dict)
        for key in dict.fromkeys(key for sheet in sheets for key in sheet.stated):
            self._join(key)
        self.settings = self._stated.pop(THE_PROBLEM, {})
        self.suppliers = self._take_terms()
        self._leave_out_unbought()
        self._fill_in_demand()
        self._fill_in_stock()
        # These need neither a price nor an order cost.
        self.idle = {name for name in self.items if self.value(name, "demand") == 0}
        self.sources = Sources(sheets, self.items, self.idle, account)
        self._leave_out_unreadable()
        self.products = list(self.items)
        planned = {*self.items, *self.items.values()}
        for its in (account, *(sheet.table.account for sheet in sheets)):
            its.products, its.planned = len(self.products), planned
        named = {
            name
            for sheet in sheets
            for name in (
                *sheet.table.dialect.columns,
                *(c.heading for c in sheet.roles.stocking.values()),
                *(c.heading for c in sheet.roles.details.get("review_days", ())),
            )
        }
        # The keys that no heading or flag has named.
        self.unasked = [key for key in CAUTIOUS if key not in named and self._stating(key)]

    def keys_of(self, name: str, supplier: str | None = None) -> dict[str, Any]:
        """A product as a TOML file would hold it, with this supplier or the chosen one."""
        supplier = self.sources.chosen[name] if supplier is None else supplier
        keys = {
            "name": name,
            **self._borrowed.get(self.items[name], {}),
            **self._borrowed.get(name, {}),
        }
        for owner in self._owners(name, supplier):
            keys |= self._stated.get(owner, {})
        keys["tiers"] = self.sources.tiers(name, supplier)
        if name in self.idle:
            keys.setdefault("order_cost", 0)
        settle_position(keys, self._given.get("on_hand"))
        spread = keys.pop("lead_demand_sd", None)
        days = keys.get("lead_time_days", self._given.get("lead_time_days"))
        if spread is not None and isinstance(days, int | float) and days > 0:
            keys["demand_sd"] = spread * math.sqrt(DAYS_IN["year"] / days)
        keys.pop("class", None)
        keys.pop("season_group", None)
        return nested(keys) if any(sheet.roles.own for sheet in self.sheets) else keys

    def value(self, name: str, key: str) -> Any:
        """The product's own, whoever supplies it."""
        stated = self._stated
        return stated[name].get(key, stated[self.items[name]].get(key))

    def borrows_lead_time(self, name: str) -> bool:
        owners = self._owners(name, self.sources.chosen[name])
        is_stated = any("lead_time_days" in self._stated.get(owner, ()) for owner in owners)
        return not is_stated and "lead_time_days" in self._borrowed.get(name, ())

    @property
    def deliveries(self) -> dict[str, list[Delivery]]:
        found = defaultdict[str, list[Delivery]](list)
        for key in ("on_order", "in_transit"):
            for sheet in self._stating(key)[:1]:
                for name, its in sheet.deliveries.items():
                    found[name] = sorted({*found[name], *its} if found[name] else its)
        return found

    def flags(self, flagged: Mapping[str, Collection[str]]) -> dict[str, list[str]]:
        """Each product's, from the products under each flag. An item's hold at all its sites."""
        found = defaultdict(list)
        for flag, names in flagged.items():
            for name, item in self.items.items() if flag and names else ():
                if name in names or item in names:
                    found[name].append(flag)
        return dict(found)

    def place(self, location: Location) -> tuple[Sheet, str]:
        """Where the value at a place in the problem's keys stood."""
        sheet = self.sheets[0]
        if len(location) < 2 or location[0] != "products":
            return sheet, ": ".join(map(str, location))
        name, key = self.products[int(location[1])], str(location[-1]) if location[2:] else ""
        supplier = self.sources.chosen[name]
        key = f"data.{location[3]}" if location[3:] and location[2] == "data" else key
        first, column = sheet.first_rows(""), None
        row = first.get(name, first.get(self.items[name], 0))
        if (
            location[3:]
            and location[2] == "tiers"
            and (ladder := self.sources.ladder(name, supplier))
        ):
            sheet, offer = self.sources.sheet_of[name], ladder[int(location[3])]
            row, column = offer.place, _column_of(offer, key)
        else:
            for owner in self._owners(name, supplier):
                for its in self._stating(key)[::-1]:
                    if key in its.facts and owner in (rows := its.first_rows(key)):
                        sheet, row, column = its, rows[owner], its.facts[key].column
        cells = sheet.table.rows[row]
        where = sheet.table.cell_name(cells, column.index) if column else f"row {cells[0]}"
        return sheet, f"{where}: product {quote(name)}" + (f": {key}" if key else "")

    def _owners(self, name: str, supplier: str) -> list[Owner]:
        """Those whose values a product takes. A later one wins."""
        item = self.items[name]
        if item == name:
            return [("", supplier), name, (name, supplier)]
        return [("", supplier), item, name, (item, supplier), (name, supplier)]

    def _stating(self, key: str) -> list[Sheet]:
        """The sheets that state a key, the one that wins first."""
        return sorted(
            (sheet for sheet in self.sheets if key in sheet.stated),
            key=lambda sheet: (
                not sheet.table.dialect.columns.get(key),
                key == "description" and not sheet.roles.part.is_main,
                PRECEDENCE.index(sheet.rows.role),
            ),
        )

    def _join(self, key: str) -> None:
        """Later sheets fill the gaps of earlier ones. But a count of stock or orders has none."""
        offered = defaultdict(set)
        for sheet in self._stating(key)[: 1 if key in STOCK_KEYS else None]:
            for owner, value in sheet.stated[key].items():
                self._stated[owner].setdefault(key, value)
                if isinstance(owner, tuple) and owner[:1] > ("",):
                    offered[owner[0]].add(value)
        for other in self._stating(key)[1:] if key in STOCK_KEYS else ():
            used, theirs = (its.table.grid.sheet for its in (self._stating(key)[0], other))
            stated = other.stated[key].items()
            self.account.doubt_about(
                [str(name) for name, units in stated if units != self._stated[name].get(key, 0)],
                f"{key} is taken from {quote(used)}, but {quote(theirs)} has another for ",
            )
        if borrow := rule_of(key).borrow:
            for name, values in offered.items():
                if (value := borrow(values)) is not None:
                    self._borrowed[name][key] = value

    def _take_terms(self) -> dict[str, dict[str, Any]]:
        """Each supplier's, as a TOML file would hold them."""
        terms = {
            owner[1]: {name: keys.pop(key) for key, name in SUPPLIER_TERMS.items() if key in keys}
            for owner, keys in self._stated.items()
            if isinstance(owner, tuple) and not owner[0]
        }
        return {supplier: its for supplier, its in terms.items() if supplier and its}

    def _leave_out_unbought(self) -> None:
        states = {
            name: its for sheet in self.sheets for name, its in sheet.rows.status.unbought.items()
        }
        stopped = {
            n: state
            for n, item in self.items.items()
            if (state := states.get(n) or states.get(item))
        }
        for state in sorted(set(stopped.values())):
            names = some(quote(name) for name in stopped if stopped[name] == state)
            self.account.doubt(f"{state} products are left out, and not bought: " + names)
        self._drop(stopped, "every product is discontinued or blocked; see --switch-off")

    def _fill_in_demand(self) -> None:
        """Where the demand has a sheet of its own, a product that it lacks has none."""
        stating = self._stating("demand")
        is_own = stating in ([], self.sheets[:1]) and self.sheets[0].rows.role in ("", "products")
        if is_own or "demand" in self._given:
            return
        lacking = [name for name in self.items if self.value(name, "demand") is None]
        for name in lacking:
            self._stated[name]["demand"] = 0.0
        if lacking and any(sheet.rows.history for sheet in stating):
            self.account.note("no sales, and so no demand: " + some(map(quote, lacking)))
        else:
            self.account.doubt_about(lacking, "no row gives a demand, so it is 0 for ")

    def _fill_in_stock(self) -> None:
        stating = [(its, key) for key in ("on_hand", "available") for its in self._stating(key)[:1]]
        if not stating or "on_hand" in self._given:
            return
        lacking = [n for n in self.items if all(self.value(n, key) is None for _, key in stating)]
        sheet, key = stating[0]
        # Systems list only the bins that hold some.
        listed = () if sheet.rows.history else sheet.rows.products
        unlisted = [name for name in lacking if name not in listed and sheet.rows.role == "stock"]
        if unlisted:
            self.account.note(
                "no stock is listed, so it is taken to be 0: " + some(map(quote, unlisted))
            )
        for name in unlisted:
            self._stated[name]["on_hand"] = 0.0
        self.account.doubt_about(
            [name for name in lacking if "on_hand" not in self._stated[name]],
            f"no stock under {sheet.facts[key].column}, so the plan cannot say when to order, for ",
            "; --on-hand 0 fills it in",
        )

    def _leave_out_unreadable(self) -> None:
        """In a history or an export, a product that cannot be read does not stop the others."""
        main, sources = self.sheets[0], self.sources
        reasons = {
            name: why for sheet in self.sheets for name, why in sheet.goods.unconverted.items()
        }
        reasons = {
            n: why for n, item in self.items.items() if (why := reasons.get(n) or reasons.get(item))
        }
        reasons |= {
            name: f"product {quote(name)} has no active supplier" for name in sources.cut_off
        }
        unpriced = [name for name in sources.unpriced if name not in reasons]
        if (main.rows.history or main.rows.role) and len(unpriced) < len(self.items):
            reasons |= {name: f"product {quote(name)} has no price" for name in unpriced}
        if len(reasons) == len(self.items):
            main.table.faults += reasons.values()
            main.table.check()
        elif reasons:
            self.account.doubt("left out of the plan: " + some(reasons.values(), 3))
            self._drop(reasons)

    def _drop(self, names: Mapping[str, str], if_all: str = "") -> None:
        for name in names:
            del self.items[name]
        if not self.items:
            self.sheets[0].table.faults.append(if_all)
            self.sheets[0].table.check()


def _listed_products(sheets: Sequence[Sheet]) -> dict[str, str]:
    """The main sheet's, at the sites that any sheet has for them; or else those of all sheets."""
    main = sheets[0].rows
    if len(sheets) == 1:
        return dict(main.products)
    items, filtered = dict.fromkeys(main.products.values()), set(main.listed.values())
    sited = defaultdict[str, dict[str, None]](dict)
    for rows in (sheet.rows for sheet in sheets):
        for name, item in rows.products.items():
            if item and main.role not in ("", "products") and rows.role in ("sales", "products"):
                items |= {} if item in filtered else {item: None}
            if name != item and rows.role != "prices":
                sited[item][name] = None
    return {name: item for item in items for name in sited.get(item) or [item]}


def _column_of(offer: Offer, key: str) -> Column | None:
    rung = offer.rung
    columns = dict(zip(TIER_KEYS, (rung.quantity, rung.price, rung.grace), strict=True))
    return columns.get(key) if getattr(offer, key, None) is not None else None

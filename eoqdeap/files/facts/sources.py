"""Who can supply each product, and at which prices."""

from collections.abc import Collection, Mapping, Sequence
from itertools import product
from typing import Any

from eoqdeap.files.facts.rows import spell
from eoqdeap.files.facts.sheet import Sheet
from eoqdeap.files.products.lookalikes import may_be_selling
from eoqdeap.files.products.offers import Offer, ladder_of
from eoqdeap.files.tables.account import Account
from eoqdeap.text import quote, some

Offered = Mapping[str, list[Offer]]  # by supplier


class Sources:
    """`rivals` has the products with several suppliers, and `chosen` each product's one."""

    def __init__(
        self,
        sheets: Sequence[Sheet],
        items: Mapping[str, str],
        idle: Collection[str],
        account: Account,
    ) -> None:
        """`items` has each product's name without its site. The `idle` ones need no price."""
        self._sheets, self._items, self._idle = sheets, items, idle
        self._priced = sorted(
            (sheet for sheet in sheets if sheet.roles.priced or sheet.offers), key=_price_rank
        )
        self._lists = [sheet for sheet in self._priced if not sheet.rows.are_lines]
        self._has_prices = any(sheet.roles.priced for sheet in sheets)
        self._inactive = {offer: None for sheet in sheets for offer in sheet.rows.status.inactive}
        heeded = sheets[0].table.dialect.applies("preferred")
        self._marked = set().union(*(sheet.preferred for sheet in sheets)) if heeded else None
        self.sheet_of: dict[str, Sheet] = {}
        self.chosen: dict[str, str] = {}
        self.rivals: dict[str, list[str]] = {}
        self.preferred: list[str] = []
        self.cut_off: list[str] = []  # whose suppliers are all inactive
        self._ladders: dict[tuple[str, str], list[Offer]] = {}
        self._passed: list[tuple[str, str]] = []  # for lack of a price
        for name, item in items.items():
            self._find(name, item)
        self.unpriced = [name for name in self.chosen if self._lacks_price(name)]
        self._tell(account)

    def ladder(self, name: str, supplier: str) -> list[Offer]:
        return self._ladders.get((name, supplier), [])

    def tiers(self, name: str, supplier: str) -> list[dict[str, Any]]:
        ladder = self.ladder(name, supplier)
        tiers = [_tier(offer, supplier) for offer in ladder] or [{}]
        for tier in tiers if not self._has_prices or (name in self._idle and not ladder) else ():
            tier["price"] = 0
        if self._sheets[1:] and all(offer.grace_days is None for offer in ladder):
            tiers[0] |= self._payment_terms(name, supplier)
        return tiers

    def _payment_terms(self, name: str, supplier: str) -> dict[str, float]:
        """From a sheet that does not give its prices: the product's, or else its supplier's."""
        for owner, seller in product((name, self._items[name], ""), (supplier, "")):
            for sheet in self._lists:
                for offer in sheet.offers.get(owner, {}).get(seller, ())[:1]:
                    if offer.grace_days is not None and (owner or seller):
                        return {"grace_days": offer.grace_days}
        return {}

    def _lacks_price(self, name: str) -> bool:
        ladder = self.ladder(name, self.chosen[name])
        return self._has_prices and (ladder[0].price is None if ladder else name not in self._idle)

    def _find(self, name: str, item: str) -> None:
        listed: dict[str, bool] = {}
        for sheet in self._sheets[::-1]:
            listed = (sheet.suppliers.get(name) or sheet.suppliers.get(item, {})) | listed
        active = [s for s, live in listed.items() if live and ("", s) not in self._inactive]
        offered: Offered = {}
        for sheet in self._priced:
            offered = sheet.offers.get(name) or sheet.offers.get(item, {})
            if list(offered) == [""] and active:  # a price that names nobody is everyone's
                offered = dict.fromkeys(active, offered[""])
            is_past = sheet.rows.are_lines
            offered = {
                s: its
                for s, its in offered.items()
                if ("", s) not in self._inactive and (is_past or listed.get(s, True))
            }
            if offered:
                self.sheet_of[name] = sheet
                break
        if not active and any(map(self._inactive.__contains__, product(("", name, item), listed))):
            self.cut_off.append(name)
        for supplier, offers in offered.items():
            self._ladders[name, supplier] = ladder_of(self.sheet_of[name].table, name, offers)
        suppliers = list(offered) or active[:1] or [""]
        if len(listed) > 1 and offered:
            favoured = self._favoured(name, item, suppliers)
            self.rivals[name] = suppliers = favoured or suppliers
            self.preferred += [name] * (len(favoured) == 1)
            self._passed += [(name, supplier) for supplier in active if supplier not in offered]
        self.chosen[name] = suppliers[0]

    def _favoured(self, name: str, item: str, suppliers: list[str]) -> list[str]:
        """Those who are marked for it; or else the one whom the list of products names."""
        if self._marked is None:
            return []
        marked = [s for s in suppliers if {(name, s), (item, s)} & self._marked]
        main = self._sheets[0]
        usual = main.suppliers.get(name) or main.suppliers.get(item, {})
        is_named = main.rows.role == "products" and len(usual) == 1
        named = [s for s in suppliers if is_named and s in usual]
        return marked or named or [s for s in suppliers if ("", s) in self._marked]

    def _tell(self, account: Account) -> None:
        if not self._has_prices:
            account.note("there is no price, so costs leave the purchases out")
        if inactive := [offer for offer in self._inactive if offer[1]]:
            account.note("not chosen, as inactive or blocked: " + some(map(spell, inactive)))
        if self._passed:
            account.doubt("passed over for lack of a price: " + some(map(spell, self._passed)))
        for sheet in self._priced[1:]:
            names = [name for name, its in self.sheet_of.items() if its is sheet]
            column = sheet.roles.columns.get("price") or "the price"
            source = f"only {column} of {quote(sheet.table.grid.sheet)} gives a price for "
            if _sells(sheet):
                account.doubt_about(names, source, "; it may be what you sell for")
            elif names:
                account.note(source + some(map(quote, names)))


def _sells(sheet: Sheet) -> bool:
    price = sheet.roles.columns.get("price")
    is_quoted = sheet.rows.role in ("prices", "orders") or "price" in sheet.table.dialect.columns
    return price is not None and may_be_selling(price) and not is_quoted


def _price_rank(sheet: Sheet) -> tuple[bool, ...]:
    """A supplier's quote comes first, then a cost, then what was paid, and last any other price."""
    role = sheet.rows.role
    chosen = bool(sheet.table.dialect.columns.get("price"))
    return (
        not sheet.roles.priced,
        not chosen,
        role != "prices",
        _sells(sheet),
        role == "sales",
        role == "orders",
    )


def _tier(offer: Offer, supplier: str) -> dict[str, Any]:
    tier: dict[str, Any] = {} if offer.price is None else {"price": offer.price}
    if offer.min_qty:
        tier["min_qty"] = offer.min_qty
    if offer.grace_days is not None:
        tier["grace_days"] = offer.grace_days
    if offer.supplier or supplier:
        tier["supplier"] = offer.supplier or supplier
    return tier

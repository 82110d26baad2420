"""The stock that a plan can count on, and the orders that come too late for it."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any

from eoqdeap.files.facts.open_orders import Delivery
from eoqdeap.files.tables.account import Account
from eoqdeap.files.values.dates import PER_YEAR
from eoqdeap.model.product import Product
from eoqdeap.text import figure, quote

LONG_OVERDUE = 30  # days


def settle_position(keys: dict[str, Any], usual_stock: object) -> None:
    """Turn a product's kinds of stock into its on_hand and on_order."""
    available = keys.pop("available", None)
    reserved, owed = keys.pop("reserved", 0), keys.pop("owed", 0)
    if "in_transit" in keys:
        keys["on_order"] = keys.get("on_order", 0) + keys.pop("in_transit")
    stock, taken = keys.get("on_hand"), reserved + owed
    if stock is None and available is not None:
        stock, taken = available, owed
    elif stock is None and taken:
        stock = usual_stock
    if isinstance(stock, int | float):
        # A stock below 0 is what is owed already.
        free = stock - taken if stock >= 0 else min(stock, -taken)
        keys["on_hand"] = float(f"{free if available is None else min(free, available):.14g}")


def tell_of_deliveries(
    account: Account, products: Iterable[Product], deliveries: Mapping[str, Sequence[Delivery]]
) -> None:
    today, late, overdue = date.today().toordinal(), {}, {}
    for product in products:
        due, name = deliveries.get(product.name, ()), product.name
        if due and due[0].day < today - LONG_OVERDUE:
            overdue[name] = f"{quote(name)} (due on {date.fromordinal(due[0].day)})"
        if not (due and product.demand) or product.on_hand is None:
            continue
        # What has no date is taken to come in time.
        stock = product.on_hand + max((product.on_order or 0) - sum(one.units for one in due), 0)
        for day, units in due:
            last_day = today + max(stock, 0) * PER_YEAR["day"] // product.demand
            if last_day < day:
                late[name] = (
                    f"{quote(name)} (runs out on {date.fromordinal(int(last_day))}; "
                    f"{figure(units)} are due on {date.fromordinal(day)})"
                )
                break
            stock += units
    account.doubt_about(late, "an open order comes too late for ", flag="expedite", most=3)
    account.doubt_about(overdue, "an order that is long overdue still counts as coming, for ")

"""A replay's figures, for the plan and for today's policy."""

from collections.abc import Mapping, Sequence
from typing import Any

from eoqdeap.report.formats import MISSING, fixed
from eoqdeap.report.tables.plan import cost_heading
from eoqdeap.report.tables.table import TextTable
from eoqdeap.text import percent

NAMES = {"plan": "Our plan", "today": "Today's policy"}


def overall_table(overall: Mapping[str, Mapping[str, Any]]) -> TextTable:
    policies = overall.values()
    rows = [
        [heading, *(spell(its[key]) for its in policies)]
        for key, heading, spell in (
            ("fill_rate_promised", "Fill rate promised", _share),
            ("fill_rate", "Fill rate reached", _share),
            ("stock_value", "Stock value", _whole),
            ("orders", "Order lines a year", _whole),
            ("purchase_orders", "Purchase orders a year", _whole),
        )
    ]
    rows += (
        [cost_heading(part), *(_whole(its["costs"][part]) for its in policies)]
        for part in overall["plan"]["costs"]
        if any(its["costs"][part] for its in policies)
    )
    rows.append(["Total a year", *(_whole(its["cost"]) for its in policies)])
    note = "Costs are for a year. The stock value is a mean, and purchases are the units sold."
    return TextTable("replay", "All products", ["", *map(NAMES.__getitem__, overall)], rows, note)


def by_product_table(products: Sequence[Mapping[str, Any]]) -> TextTable:
    """Those that fell shortest of their promise come first."""

    def missed(product: Mapping[str, Any]) -> float:
        its = product["plan"]
        return float(its["units"] and its["units"] * (its["fill_rate_promised"] - its["fill_rate"]))

    has_today, rows = "today" in products[0], []
    for product in sorted(products, key=missed, reverse=True):
        its = product["plan"]
        row = [product["product"], _whole(its["units"])]
        row += [_share(its["fill_rate_promised"]), _share(its["fill_rate"])]
        if today := product.get("today"):
            row += [
                _share(today["fill_rate"]),
                *map(_whole, (its["stock_value"], today["stock_value"])),
            ]
        else:
            row += map(_whole, (its["stock_value"], its["orders"], its["cost"]))
        rows.append(row)
    others = ["Today's fill rate", "Stock value", "Today's stock value"]
    others = others if has_today else ["Stock value", "Orders a year", "Cost a year"]
    note = "The products that missed their promise by the most units come first."
    headings = ["Product", "Units sold", "Promised", "Reached", *others]
    return TextTable("replayed-products", "Product by product", headings, rows, note)


def _share(share: float | None) -> str:
    return MISSING if share is None else percent(share)


def _whole(number: float) -> str:
    return fixed(number, 0)

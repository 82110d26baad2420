"""Keys from outside a file: a problem's override it, and a product's or a supplier's fill gaps."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from eoqdeap.files.facts.classes import by_class
from eoqdeap.files.products.form import GIVABLE
from eoqdeap.files.products.own import merged
from eoqdeap.model.product import price_as_tier
from eoqdeap.model.suppliers import NO_SUPPLIER, supplier_named, suppliers_in

Keys = dict[str, Any]
OF_SUPPLIERS = ("review_days", "supplier_order_cost")  # among the defaults


def overlay(keys: Keys, defaults: Keys, given: Mapping[str, Any]) -> tuple[Keys, Keys]:
    whole = {key: value for key, value in given.items() if key in GIVABLE}
    return merged(keys, whole), defaults | {k: v for k, v in given.items() if k not in whole}


def fill(products: Any, defaults: Mapping[str, Any], targets: Mapping[str, Keys] = {}) -> None:
    """`targets` has those of each product's class, by the product's name."""
    unusual = (*by_class(defaults), *OF_SUPPLIERS)
    usual = {key: value for key, value in defaults.items() if key not in unusual}
    for place, stated in enumerate(products) if isinstance(products, list) else ():
        product = products[place] = price_as_tier(stated)
        if not isinstance(product, dict):
            continue
        for key, value in (usual | targets.get(str(product.get("name")), {})).items():
            if key != "grace_days":
                product.setdefault(key, value)
            elif isinstance(tiers := product.get("tiers"), list):
                sound = [tier for tier in tiers if isinstance(tier, dict)]
                if not any(key in tier for tier in sound):
                    for tier in sound:
                        tier[key] = value


def with_suppliers_filled(
    keys: Keys, defaults: Mapping[str, Any], stated: Mapping[str, Keys] = {}
) -> Keys:
    """A problem's keys, before `fill`. `stated` has a table's terms, which the keys' own override.

    The products get their supplier's lead time, so that it wins over a default.
    """
    products, own = keys.get("products"), keys.get("suppliers", {})
    days, cost = map(defaults.get, OF_SUPPLIERS)
    is_sound = isinstance(products, list) and isinstance(own, dict)
    if not (is_sound and (own or stated or days is not None or cost is not None)):
        return keys
    listed = list(days) if isinstance(days, list | tuple) else [days]
    supplied = defaultdict(list)
    for product in (its for its in products or () if isinstance(its, dict)):
        is_nameless = not (any(suppliers_in(product)) or product.get("review_days"))
        if is_nameless and (listed[1:] or cost is not None):
            product["supplier"] = NO_SUPPLIER
        supplied[supplier_named(product)].append(product)
    suppliers = dict(own)
    for name, members in supplied.items():
        if not isinstance(given := own.get(name, {}), dict):
            continue
        terms = ({} if cost is None else {"order_cost": cost}) | stated.get(name or "", {}) | given
        if days is not None and not any("review_days" in product for product in members):
            terms.setdefault("review_days", days)
        if name and terms:
            suppliers[name] = terms
        for product in members:
            if listed and days is not None and not (name and "review_days" in terms):
                product.setdefault("review_days", listed[0])
            if name and "lead_time_days" in terms:
                product.setdefault("lead_time_days", terms["lead_time_days"])
    return keys | {"suppliers": suppliers}

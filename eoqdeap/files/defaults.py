"""Keys from outside a file: a problem's override it, and a product's fill its gaps."""

from collections.abc import Mapping
from typing import Any

from eoqdeap.files.facts.classes import by_class
from eoqdeap.files.products.own import merged
from eoqdeap.model.problem import Problem, price_as_tier

Keys = dict[str, Any]


def overlay(keys: Keys, defaults: Keys, given: Mapping[str, Any]) -> tuple[Keys, Keys]:
    whole = {key: value for key, value in given.items() if key in Problem.model_fields}
    return merged(keys, whole), defaults | {k: v for k, v in given.items() if k not in whole}


def fill(products: Any, defaults: Mapping[str, Any], targets: Mapping[str, Keys] = {}) -> None:
    """`targets` has those of each product's class, by the product's name."""
    usual = {key: value for key, value in defaults.items() if key not in by_class(defaults)}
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

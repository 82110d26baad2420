"""A value that nobody asked for by name gives way, where it would make its product invalid."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from pydantic import ValidationError

from eoqdeap.model.problem import Problem
from eoqdeap.remarks import Remarks
from eoqdeap.text import quote, some_products

log = Remarks(__name__)

TOO_LUMPY = ". Their sales are far lumpier, so their service will be well below the figure shown"


def validated(keys: dict[str, Any], yielding: Sequence[str], source: str = "") -> Problem:
    """The first of the `yielding` keys that a product's fault names is taken from that product.

    That is told, if there is a `source` to name.
    """
    while True:
        try:
            return Problem.model_validate(keys)
        except ValidationError as error:
            dropped: dict[tuple[str, str], list[str]] = defaultdict(list)
            for fault in error.errors():
                if fault["loc"][:1] == ("products",) and fault["loc"][1:]:
                    product = keys["products"][fault["loc"][1]]
                    reason = fault["msg"].removeprefix("Value error, ").partition(";")[0]
                    named = {*fault["loc"], *re.findall(r"\w+", reason)} & product.keys()
                    if key := next((key for key in yielding if key in named), None):
                        reason += TOO_LUMPY * (key == "demand_sd" and _belies_poisson(product))
                        del product[key]
                        dropped[key, reason].append(quote(product["name"]))
            if not dropped:
                raise
        for (key, reason), names in dropped.items() if source else ():
            listed = some_products(names, len(keys["products"]))
            log.warning("%s: %s is left out for %s: %s", source, key, listed, reason)


def _belies_poisson(product: dict[str, Any]) -> bool:
    """Its variance would equal its mean."""
    is_poisson = product.get("demand_distribution") == "poisson"
    return is_poisson and bool(product["demand_sd"] ** 2 > 3 * product["demand"])

"""A whole model from a file's keys."""

import inspect
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from eoqdeap.core.formulas.grammar import words_in
from eoqdeap.errors import InputError
from eoqdeap.files.cells.sources import Source
from eoqdeap.files.products.own import merged
from eoqdeap.files.tables.dialect import Dialect
from eoqdeap.files.toml import read_toml
from eoqdeap.files.validation import validate
from eoqdeap.files.whole.products import read_products
from eoqdeap.text import quote, some
from eoqdeap.whole.advice import warn_about_model
from eoqdeap.whole.model import WholeModel

FORMULAS = ("decisions", "minimize", "maximize", "define", "limits")


def is_whole_model(keys: Mapping[str, Any]) -> bool:
    """One that lacks its decisions shows by an objective, and products without a price."""
    if "decisions" in keys or keys.keys().isdisjoint(("minimize", "maximize")):
        return "decisions" in keys
    products = keys.get("products")
    return isinstance(products, list) and not any(
        isinstance(product, dict) and {"demand", "order_cost", "tiers", "price"} & product.keys()
        for product in products
    )


def states_whole_model(path: Path) -> bool:
    return path.suffix.lower() == ".toml" and is_whole_model(read_toml(path))


def read_model(
    keys: dict[str, Any],
    given: Mapping[str, Any],
    table: "Source | None",
    dialect: Dialect,
    name: str,
) -> WholeModel:
    """`given` overrides the file, name by name. The products may be in a `table`."""
    if strange := [quote(key) for key in given if key not in WholeModel.model_fields]:
        raise InputError(
            f"{name}: {some(strange)} is for the built-in model, but this file states its own; "
            "--data, --limit, --minimize and --maximize change that"
        )
    keys = merged(keys, given)
    if table is not None:
        texts = list(_texts([keys.get(section) for section in FORMULAS]))
        named = [word for text in texts for word in words_in(text)]
        parameters = _parameters(keys.get("function"))
        named += [parameter.name for parameter in parameters]
        taken = [its for its in map(keys.get, ("decisions", "define")) if isinstance(its, Mapping)]
        data = [word for word in dict.fromkeys(named) if not any(word in its for its in taken)]
        keys["products"] = read_products(
            table, dialect, data,
            priced=any(re.search(r"\binvoice\s*\(", text) for text in texts),
            every=any(parameter.kind == parameter.VAR_KEYWORD for parameter in parameters),
        )  # fmt: skip
    model = validate(WholeModel, keys, name)
    warn_about_model(model, name)
    return model


def _texts(value: object) -> list[str]:
    """All the text in keys that are not yet known to be sound."""
    if isinstance(value, Mapping | list):
        items = value.values() if isinstance(value, Mapping) else value
        return [text for item in items for text in _texts(item)]
    return [value] if isinstance(value, str) else []


def _parameters(function: Any) -> list[inspect.Parameter]:
    try:
        return list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):
        return []

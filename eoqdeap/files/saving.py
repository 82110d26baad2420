"""Problems to TOML files and tables."""

import json
import re
from decimal import Decimal
from pathlib import Path
from typing import Any

from eoqdeap.errors import InputError
from eoqdeap.files.cells.grid import SETTINGS_SHEET
from eoqdeap.files.disk import write_file
from eoqdeap.files.products.form import (
    CHOSEN_SUPPLIER,
    PROBLEM_KEYS,
    PRODUCT_KEYS,
    SECTIONS,
    SUPPLIER_TERMS,
    TIER_KEYS,
)
from eoqdeap.files.sheets import Sheet, write_sheets
from eoqdeap.files.values.flags import SHARES
from eoqdeap.model.problem import Problem
from eoqdeap.problems import AnyProblem
from eoqdeap.whole.keys import Item
from eoqdeap.whole.model import WholeModel

_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")


def write_problem(problem: AnyProblem, path: Path) -> None:
    """Write TOML or a table, as the name's ending says."""
    if path.suffix.lower() == ".toml":
        write_file(path, problem_as_toml(problem))
        return
    if not isinstance(problem, Problem):
        raise InputError(f"{path}: a model with decisions of its own is saved as .toml")
    settings = problem.model_dump(exclude_defaults=True)
    products = settings.pop("products")
    suppliers = settings.pop("suppliers", {})
    in_one_table = path.suffix.lower() != ".xlsx"
    # A single table has one column for a rate or a datum, and that is each product's.
    shared = {"holding_rate": settings.get("holding_rate")} | _flat({"data": problem.data})
    settings, rows = _flat(settings), []
    for product in map(_flat, products):
        if in_one_table:
            product = shared | product
        first, *later = (
            {"min_qty": 0, CHOSEN_SUPPLIER: tier.get("supplier")} | tier
            for tier in product.pop("tiers")
        )
        name = {"product": product.pop("name")}
        terms = suppliers.get(first[CHOSEN_SUPPLIER], {})
        product |= {key: terms[its] for key, its in SUPPLIER_TERMS.items() if its in terms}
        rows += [name | product | first, *(name | tier for tier in later)]
    if in_one_table:
        rows[0] = settings | rows[0]
    every_key = (
        "product",
        "description",
        *PRODUCT_KEYS,
        "review_days",
        *TIER_KEYS,
        CHOSEN_SUPPLIER,
        "supplier_item",
        *SUPPLIER_TERMS,
        *PROBLEM_KEYS,
    )
    headings = [key for key in every_key if any(row.get(key) is not None for row in rows)]
    headings += dict.fromkeys(key for row in rows for key in row if "." in key)
    sheets = [
        Sheet(
            "products", headings, [[_cell(key, row.get(key)) for key in headings] for row in rows]
        ),
        Sheet(
            SETTINGS_SHEET, ["setting", "value"], [[k, _cell(k, v)] for k, v in settings.items()]
        ),
    ]
    write_sheets(sheets, path)


def _flat(keys: dict[str, Any]) -> dict[str, Any]:
    """With {"costs": {"freight": x}} as {"costs.freight": x}."""
    own = {f"{s}.{name}": value for s in SECTIONS for name, value in keys.get(s, {}).items()}
    return {key: value for key, value in keys.items() if key not in SECTIONS} | own


def _cell(key: str, value: object) -> object:
    """A rate of 2.5 would be read back as 2.5%."""
    if isinstance(value, tuple):
        return " / ".join(repr(number).removesuffix(".0") for number in value)
    if key in SHARES and isinstance(value, float) and abs(value) >= 2:
        return f"{Decimal(repr(value)) * 100:.{max(4, len(repr(value)))}f}%"
    return value


def problem_as_toml(problem: AnyProblem) -> str:
    """TOML laid out for reading, with a line for each tier, which TOML writers will not do."""
    if not isinstance(problem, Problem):
        return _model_as_toml(problem)
    settings = problem.model_dump(exclude_defaults=True)
    products = settings.pop("products")
    sections = {section: settings.pop(section) for section in SECTIONS if section in settings}
    for name, terms in settings.pop("suppliers", {}).items():
        sections[f"suppliers.{_toml_key(name)}"] = terms
    lines = _pairs(settings)
    for section, entries in sections.items():
        lines += ["", f"[{section}]", *_pairs(entries)]
    for product in products:
        tiers = [f"  {_toml_value({'min_qty': 0} | tier)}," for tier in product.pop("tiers")]
        lines += ["", "[[products]]", *_pairs(product), "tiers = [", *tiers, "]"]
    return "\n".join(lines).lstrip() + "\n"


def _model_as_toml(model: WholeModel) -> str:
    keys, lines = model.as_keys(), []
    for product in keys.pop("products", ()):
        if not product.get("data", {}).keys() & Item.model_fields:
            product = {"name": product["name"]} | product.pop("data", {}) | product
        lines.append(f"  {_toml_value(product)},")
    lines = ["products = [", *lines, "]"] if lines else []
    for section, entries in keys.items():
        lines += ["", f"[{section}]", *_pairs(entries)]
    return "\n".join(lines).lstrip() + "\n"


def _pairs(keys: dict[str, Any]) -> list[str]:
    return [f"{_toml_key(key)} = {_toml_value(value)}" for key, value in keys.items()]


def _toml_key(key: str) -> str:
    return key if _BARE_KEY.fullmatch(key) else _toml_value(key)


def _toml_value(value: object) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(_pairs(value))} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml_value, value))}]"
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")

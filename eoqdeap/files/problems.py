"""Problems from TOML files and tables."""

import gc
import os
import weakref
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from eoqdeap.errors import InputError
from eoqdeap.files.cells.grid import SETTINGS_SHEET
from eoqdeap.files.cells.sources import Source, name_of
from eoqdeap.files.products.column_notes import tell_columns
from eoqdeap.files.products.form import DEFAULTABLE, PERIOD_POWERS, PROBLEM_KEYS, PRODUCTS, SECTIONS
from eoqdeap.files.products.lacks import refuse_lacks
from eoqdeap.files.products.own import (
    data_columns,
    data_named,
    formulas_in,
    labelled_columns,
    merged,
)
from eoqdeap.files.products.price_list import PriceList
from eoqdeap.files.products.roles import Roles
from eoqdeap.files.products.sense import doubts_about
from eoqdeap.files.products.settings import read_labelled, read_settings
from eoqdeap.files.products.stocking.clashes import validated
from eoqdeap.files.products.suppliers import CostsAlone, choose_suppliers
from eoqdeap.files.tables.account import spell_rows
from eoqdeap.files.tables.dialect import OPTIONS, Dialect
from eoqdeap.files.tables.finding import open_table
from eoqdeap.files.toml import read_toml
from eoqdeap.files.validation import describe, validate
from eoqdeap.files.values.dates import PER_YEAR
from eoqdeap.files.whole.models import is_whole_model, read_model
from eoqdeap.model.advice import warn_about_problem
from eoqdeap.model.problem import Problem, Settings, price_as_tier
from eoqdeap.problems import AnyProblem
from eoqdeap.remarks import WARNING, Remarks, activity, keeping
from eoqdeap.text import count, quote, suggest

log = Remarks(__name__)

CHOSEN_BY_COST = "each product's supplier is chosen by cost alone, whatever the other objectives"
_readings: dict[int, list[str]] = {}  # by identity, since equal problems may have been read apart


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading makes millions of objects and no cycles; collecting them is a third of the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_collector_paused()
def read_problem(
    source: Source, given: Mapping[str, Any], dialect: Dialect, costs_alone: CostsAlone
) -> tuple[AnyProblem, list[Path]]:
    """The problem, and the files that it was read from.

    In `given`, a problem's key overrides the file, and a product's key fills what it lacks.
    `costs_alone` is the solver's part in choosing among suppliers.
    """
    activity.now = f"Reading {name_of(source)}"
    with keeping() as remarks:
        problem, files = _read(source, given, dialect, costs_alone)
    # Whoever is sent a plan has no use for the sender's folders.
    opening = [f"Read from {' and '.join(map(str, files)) or name_of(source)}."]
    shown = {key: getattr(value, "__name__", value) for key, value in given.items()}
    if besides := ", ".join(f"{key}={value!r}" for key, value in shown.items()):
        opening.append(f"Given besides: {besides}.")
    said = "\n".join([*opening, *remarks])
    for path in files:
        for start in ("\n", WARNING):
            said = said.replace(f"{start}{path}: ", start)
        said = said.replace(str(path), path.name)
    _readings[id(problem)] = list(map(str.strip, said.split("\n")))
    weakref.finalize(problem, _readings.pop, id(problem), None)
    return problem, files


def reading_of(problem: AnyProblem) -> list[str]:
    """What was said while this very problem was read, if it was."""
    return _readings.get(id(problem), [])


def _read(
    source: Source, given: Mapping[str, Any], dialect: Dialect, costs_alone: CostsAlone
) -> tuple[AnyProblem, list[Path]]:
    name = name_of(source)
    files = [source] if isinstance(source, Path) else []
    keys: dict[str, Any] = {}
    listed: Source | None = source
    if isinstance(source, Path) and source.suffix.lower() == ".toml":
        keys, listed = read_toml(source), None
        if isinstance(keys.get("products"), str):
            files.append(listed := _table_named(keys.pop("products"), source))
            dialect = dialect.over(_dialect_in(keys, name))
        elif dialect.columns or dialect.where or dialect.demand_per:
            raise InputError(f"{name}: columns, where and demand_per are for tables; this has none")
    if "function" in keys:
        raise InputError(
            f"{name}: function: a problem file never names code; give --function, or `function` "
            "in an experiment's [[problems]]"
        )
    if is_whole_model(keys):
        return read_model(keys, given, listed, dialect, name), files
    if "function" in given:
        raise InputError(f"{name}: a function needs a model with [decisions] of its own")
    for key in keys:
        if key in DEFAULTABLE and key not in Settings.model_fields:
            raise InputError(f"{name}: {key}: this is a product's key; put it under [defaults]")
    defaults = keys.pop("defaults", {})
    if not isinstance(defaults, dict):
        raise InputError(f"{name}: defaults: expected a table, got {quote(defaults)}")
    for key in [*defaults, *(key for key in given if key not in (*PROBLEM_KEYS, *SECTIONS))]:
        if key not in DEFAULTABLE:
            known = [*DEFAULTABLE, *[*PROBLEM_KEYS, *SECTIONS, *OPTIONS] * (key in given)]
            raise InputError(f"{name}: {quote(key)}: unknown key; {suggest(key, known)}")
    keys, defaults = _overlay(keys, defaults, given)

    if listed is None:
        _fill(keys.get("products"), defaults)
        problem = validate(Problem, keys, name)
    else:
        named_by = "" if listed is source else name
        problem = _from_table(listed, keys, defaults, dialect, named_by, costs_alone)
    warn_about_problem(problem, name)
    if "holding_rate" in given and all(p.holding_rate is not None for p in problem.products):
        log.warning(
            "%s: every product has its own holding_rate, so the problem's is not used", name
        )
    return problem, files


def _table_named(text: str, source: Path) -> Path:
    path = source.parent / text
    if not os.path.exists(path) or os.path.isdir(path):  # noqa: PTH110, PTH112 - they never raise
        raise InputError(
            f"{source}: products: expected a list of products or the path of a table, but there "
            f"is no file {quote(text)}"
        )
    return path


def _dialect_in(keys: dict[str, Any], name: str) -> Dialect:
    try:
        return Dialect(**{key: keys.pop(key) for key in OPTIONS if key in keys})
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _from_table(
    source: Source,
    keys: dict[str, Any],
    defaults: dict[str, Any],
    dialect: Dialect,
    named_by: str,
    costs_alone: CostsAlone,
) -> Problem:
    table, sheets = open_table(source, PRODUCTS, dialect)
    opening: list[str] = []
    try:
        for key, power in PERIOD_POWERS.items():
            if dialect.demand_per and isinstance(defaults.get(key), int | float):
                defaults[key] *= PER_YEAR[dialect.demand_per] ** power
        own = labelled_columns(table)
        weaker = formulas_in(table, own)
        for grid in [grid for grid in sheets if grid.sheet.lower() == SETTINGS_SHEET]:
            sheets.remove(grid)
            weaker = merged(weaker, read_settings(table, grid, data_named(weaker, keys)))
        data = data_named(weaker, keys)
        own = data_columns(table, data) | own
        roles = Roles(table, {*weaker, *keys, *defaults}, own, data)
        known = {*weaker, *keys, *defaults, *roles.columns, *roles.stocking}
        weaker |= read_labelled(table, sheets, known)
        given = weaker | defaults | keys
        opening.append(tell_columns(table, roles))
        refuse_lacks(table, roles, given)
        price_list = PriceList(table, roles, given, Path(name_of(source)).stem)
        weak_keys, weak_defaults = _overlay({}, {}, weaker)
        keys = merged(weak_keys, price_list.settings, keys)

        def with_products(products: list[dict[str, Any]]) -> dict[str, Any]:
            _fill(products, weak_defaults | defaults)
            return keys | {"products": products}

        if price_list.rivals and not table.faults:
            choose_suppliers(price_list, with_products, costs_alone)
            if keys.get("minimize") or keys.get("maximize"):
                table.account.doubt(f"{CHOSEN_BY_COST}; --where chooses others")
        rows = spell_rows(range(table.rows[0][0], table.rows[-1][0] + 1))
        opening.insert(0, f"{count(len(price_list.products), 'product')}, from {rows}")
    finally:
        table.tell(*filter(None, opening))
    keys = with_products(list(map(price_list.keys_of, price_list.products)))
    source_name = f"{named_by} with {table.source}" if named_by else table.source
    activity.now = f"Checking {count(len(keys['products']), 'product')}"
    try:
        problem = validated(keys, price_list.unasked, source_name)
    except ValidationError as error:
        # NaN stands for a cell whose fault is listed already.
        found = describe(error, Problem, price_list.place)
        found = [fault for fault in found if not (table.faults and fault.endswith("got nan"))]
        raise InputError.listing(source_name, table.faults + found) from None
    if table.faults:
        raise InputError.listing(source_name, table.faults)
    for doubt in doubts_about(problem, price_list, roles):
        log.warning("%s: %s", table.source, doubt)
    return problem


def _overlay(
    keys: dict[str, Any], defaults: dict[str, Any], given: Mapping[str, Any]
) -> tuple[dict[str, Any], dict[str, Any]]:
    whole = {key: value for key, value in given.items() if key in Problem.model_fields}
    return merged(keys, whole), defaults | {k: v for k, v in given.items() if k not in whole}


def _fill(products: Any, defaults: Mapping[str, Any]) -> None:
    for place, stated in enumerate(products) if isinstance(products, list) else ():
        product = products[place] = price_as_tier(stated)
        for key, value in defaults.items() if isinstance(product, dict) else ():
            if key != "grace_days":
                product.setdefault(key, value)
            elif isinstance(tiers := product.get("tiers"), list):
                sound = [tier for tier in tiers if isinstance(tier, dict)]
                if not any(key in tier for tier in sound):
                    for tier in sound:
                        tier[key] = value

"""Problems from TOML files and tables."""

import gc
import os
import weakref
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from eoqdeap.errors import InputError
from eoqdeap.files.cells.sources import Source, name_of, tables_in
from eoqdeap.files.defaults import fill, overlay, with_suppliers_filled
from eoqdeap.files.facts.classes import by_class, class_targets
from eoqdeap.files.products.form import DEFAULTABLE, GIVABLE
from eoqdeap.files.tables.account import Account
from eoqdeap.files.tables.dialect import NO_HISTORY, OPTIONS, Dialect
from eoqdeap.files.toml import read_toml
from eoqdeap.files.validation import validate
from eoqdeap.files.whole.models import is_whole_model, read_model
from eoqdeap.model.advice import warn_about_problem
from eoqdeap.model.plan import Flags
from eoqdeap.model.problem import Problem, Settings
from eoqdeap.problems import AnyProblem
from eoqdeap.remarks import WARNING, Remarks, activity, keeping
from eoqdeap.text import quote, suggest

if TYPE_CHECKING:
    from eoqdeap.files.facts.demands import Demands
    from eoqdeap.files.facts.suppliers import CostsAlone

log = Remarks(__name__)


@dataclass
class Reading:
    """What is known of a problem only because it was read."""

    remarks: list[str] = field(default_factory=list)  # all that was said on the way
    flags: Flags = field(default_factory=dict)  # about some products, such as that they are new
    demands: "Demands | None" = None
    files: list[Path] = field(default_factory=list)


# By identity, since equal problems may have been read apart.
_readings: dict[int, Reading] = {}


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
    source: Source, given: Mapping[str, Any], dialect: Dialect, costs_alone: "CostsAlone"
) -> tuple[AnyProblem, list[Path]]:
    """The problem, and the files that it was read from.

    In `given`, a problem's key overrides the file, and a product's key fills what it lacks.
    `costs_alone` is the solver's part in choosing among suppliers.
    """
    activity.now = f"Reading {name_of(source)}"
    reading = Reading()
    with keeping() as remarks:
        problem, files = _read(source, given, dialect, costs_alone, reading)
    # Whoever is sent a plan has no use for the sender's folders.
    opening = [f"Read from {' and '.join(map(str, files)) or name_of(source)}."]
    shown = {key: getattr(value, "__name__", value) for key, value in given.items()}
    if besides := ", ".join(f"{key}={value!r}" for key, value in shown.items()):
        opening.append(f"Given besides: {besides}.")
    said = "\n".join([*opening, *remarks])
    for path in files:
        said = said.replace(f"{path}{os.sep}", "")
        for start in ("\n", WARNING):
            said = said.replace(f"{start}{path}: ", start)
        said = said.replace(str(path), path.name) if path.name else said
    reading.remarks = list(map(str.strip, said.split("\n")))
    reading.files = [*files, *(table for path in files for table in tables_in(path))]
    keep_reading(problem, reading)
    return problem, list(reading.files)


def keep_reading(problem: AnyProblem, reading: Reading) -> None:
    _readings[id(problem)] = reading
    weakref.finalize(problem, _readings.pop, id(problem), None)


def reading_of(problem: AnyProblem) -> Reading:
    """Of this very problem; empty, if it was not read."""
    return _readings.get(id(problem), Reading())


def _read(
    source: Source,
    given: Mapping[str, Any],
    dialect: Dialect,
    costs_alone: "CostsAlone",
    reading: Reading,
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
        elif dialect.columns or dialect.where or dialect.demand_per or dialect.sheets:
            raise InputError(f"{name}: columns, where and the like are for tables; this has none")
    if "function" in keys:
        raise InputError(
            f"{name}: function: a problem file never names code; give --function, or `function` "
            "in an experiment's [[problems]]"
        )
    if (dialect.forecast or keys.get("forecast")) and (listed is None or is_whole_model(keys)):
        raise InputError(f"{name}: {NO_HISTORY}, and the built-in model")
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
    for key in [*defaults, *(key for key in given if key not in GIVABLE)]:
        if key not in DEFAULTABLE:
            known = [*DEFAULTABLE, *[*GIVABLE, *OPTIONS] * (key in given)]
            raise InputError(f"{name}: {quote(key)}: unknown key; {suggest(key, known)}")
    keys, defaults = overlay(keys, defaults, given)

    if listed is None:
        keys = with_suppliers_filled(keys, defaults)
        _fill_listed(keys.get("products"), defaults, name)
        problem = validate(Problem, keys, name)
    else:
        from eoqdeap.files.reading import read_tables  # many modules, which TOML does without

        named_by = "" if listed is source else name
        problem, reading.flags, reading.demands = read_tables(
            listed, keys, defaults, dialect, named_by, costs_alone
        )
    warn_about_problem(problem, name)
    if "holding_rate" in given and all(p.holding_rate is not None for p in problem.products):
        log.warning(
            "%s: every product has its own holding_rate, so the problem's is not used", name
        )
    return problem, files


def _table_named(text: str, source: Path) -> Path:
    path = source.parent / text
    if not (text and os.path.exists(path)):  # noqa: PTH110 - it never raises
        raise InputError(
            f"{source}: products: expected a list of products or the path of a table or a "
            f"folder, but there is no file {quote(text)}"
        )
    return path


def _dialect_in(keys: dict[str, Any], name: str) -> Dialect:
    try:
        return Dialect(**{key: keys.pop(key) for key in OPTIONS if key in keys})
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _fill_listed(products: Any, defaults: dict[str, Any], name: str) -> None:
    fill(products, defaults)
    if by_class(defaults) and isinstance(products, list):
        account, sound = Account(name), [its for its in products if isinstance(its, dict)]
        fill(products, {}, class_targets(sound, [], defaults, account))
        account.tell()

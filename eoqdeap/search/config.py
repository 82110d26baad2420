"""From presets, files, tables and dotted keys to an `Algorithm`."""

import itertools
import logging
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from eoqdeap import limits
from eoqdeap.core.schema import plain
from eoqdeap.errors import InputError
from eoqdeap.files.toml import read_toml
from eoqdeap.files.validation import validate
from eoqdeap.search.algorithm import About, Algorithm, Breeding
from eoqdeap.search.operator import Operator
from eoqdeap.search.registry import BUILT_IN, kept_copy
from eoqdeap.search.slots import SLOTS
from eoqdeap.text import quote, some, suggest

log = logging.getLogger(__name__)

PRESETS = {path.stem: path for path in sorted((Path(__file__).parent / "presets").glob("*.toml"))}
OTHER_NAMES = {
    "crossover": "mate", "selection": "select", "local_search": "improve", "survival": "survive",
}  # fmt: skip
SEVERAL = "several_objectives"  # a preset's table of the keys that it has there instead
COPIES = "copies"
Keys = Mapping[str, Any]


@contextmanager
def errors_at(where: object) -> Iterator[None]:
    """Put a place in front of the message of any input error."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{where}: {error}") from None


def configure(
    name: str, keys: Keys, folder: Path, *changes: Keys, inputs: list[Path], several: bool = False
) -> Algorithm:
    """The algorithm of one table, after each set of changes. Files read are added to `inputs`.

    With `several`, it starts from the form that its preset has for several objectives.
    """
    algorithm = _from_table(keys, folder, inputs, 0, several)
    for change in changes:
        algorithm = _changed(algorithm, change, folder)
    slots = {}
    for slot, operators in algorithm.slots.items():
        with errors_at(slot):
            slots[slot] = tuple(operator.checked() for operator in operators)
        inputs += [operator.file for operator in operators if operator.file]
    return Algorithm(name, algorithm.breeding, slots, about=algorithm.about)


def expand(
    name: str, keys: Keys, folder: Path, inputs: list[Path], *, several: bool = False
) -> list[Algorithm]:
    """One algorithm for each combination in the table's `grid`."""
    table = dict(keys)
    with errors_at("grid"):
        grid = read_levels(table.pop("grid", {}))
        if math.prod(map(len, grid.values())) > limits.ALGORITHMS:
            raise InputError(f"more variants than the limit of {limits.ALGORITHMS:,}")
    variants = []
    for choice in itertools.product(
        *(zip(values, labels(values), strict=True) for values in grid.values())
    ):
        change = {key: value for key, (value, _) in zip(grid, choice, strict=True)}
        suffix = ", ".join(f"{key}={label}" for key, (_, label) in zip(grid, choice, strict=True))
        suffix = f"[{suffix}]" * bool(grid)
        variant = configure(name + suffix, table, folder, change, inputs=inputs, several=several)
        label = variant.about.label and variant.about.label + suffix
        variants.append(replace(variant, about=variant.about.model_copy(update={"label": label})))
    return variants


def read_levels(table: object, prefix: str = "") -> dict[str, list[Any]]:
    """Dotted keys with their lists of values, whether or not the keys were put in quotes."""
    if not isinstance(table, Mapping):
        raise InputError(f"expected a table of keys and lists of values, got {quote(table)}")
    levels: dict[str, list[Any]] = {}
    for key, given in table.items():
        values = plain(list(given) if isinstance(given, tuple | range | np.ndarray) else given)
        if isinstance(values, Mapping):
            levels |= read_levels(values, f"{prefix}{key}.")
        elif not isinstance(values, list) or not 0 < len(values) <= limits.ALGORITHMS:
            expected = f"a list of 1 to {limits.ALGORITHMS:,} values"
            raise InputError(f"{prefix}{key}: expected {expected}, got {quote(values)}")
        elif any(value in values[:place] for place, value in enumerate(values)):
            raise InputError(f"{prefix}{key}: a value is listed twice")
        else:
            levels[f"{prefix}{key}"] = values
    return levels


def labels(values: list[Any]) -> list[str]:
    """A short name for each value, and a number with it where two would be alike."""
    names = [_label(value) for value in values]
    return [
        f"{name}#{place}" if names.count(name) > 1 else name for place, name in enumerate(names, 1)
    ]


def _label(value: Any) -> str:
    if isinstance(value, list):
        return "+".join(map(_label, value)) or "none"
    if isinstance(value, Mapping):
        rest = " ".join(f"{key}={_label(item)}" for key, item in value.items() if key != "use")
        return _label(value.get("use", "")) + (f"({rest})" if rest else "")
    return str(getattr(value, "__name__", value)).rpartition(":")[2]


def _from_table(
    keys: Keys, folder: Path, inputs: list[Path], depth: int, several: bool
) -> Algorithm:
    table = dict(keys)
    if "preset" in table and "file" in table:
        raise InputError("give preset or file, not both")
    base = table.pop("file", None) or table.pop("preset", "ga")
    if not isinstance(base, str) or not (base in PRESETS or base.lower().endswith(".toml")):
        hint = suggest(str(base), PRESETS)
        if ".py:" in str(base):
            hint = (
                "a function fills a slot of one, as in --algorithm ga --set loop=file.py:function"
            )
        raise InputError(f"{quote(base)} is no preset and no .toml file; {hint}")
    if base in PRESETS:
        preset = read_toml(PRESETS[base])
        differing = preset.pop(SEVERAL, {})
        preset = differing if several and differing else preset
        start = Algorithm(base, slots=dict.fromkeys(SLOTS, ()) if preset else {})
        if "preset" in preset:
            start = _from_table({"preset": preset.pop("preset")}, folder, inputs, depth, several)
        return _changed(replace(_changed(start, preset, folder), asked={}), table, folder)
    if depth >= limits.NESTING:
        raise InputError(f"files build on each other past the limit of {limits.NESTING} levels")
    inputs.append(path := folder / base)
    from_file = read_toml(path)
    with errors_at(path):
        algorithm = _from_table(
            _with_copies(from_file, path.parent), path.parent, inputs, depth + 1, several
        )
    return _changed(algorithm, table, folder)


def _with_copies(keys: dict[str, Any], folder: Path) -> dict[str, Any]:
    """A tuned algorithm's file holds its plug-ins' code, which serves once their paths fail."""
    copies = keys.pop(COPIES, {})
    if not (isinstance(copies, dict) and all(isinstance(code, str) for code in copies.values())):
        raise InputError(f"{COPIES}: expected a table of file names and their code")
    lost = {name: code for name, code in copies.items() if not (folder / name).is_file()}

    def relinked(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: relinked(item) for key, item in value.items()}
        if isinstance(value, list):
            return list(map(relinked, value))
        name, _, function = str(value).rpartition(":")
        return f"{kept_copy(name, lost[name].encode())}:{function}" if name in lost else value

    return dict(relinked(keys))


def _changed(algorithm: Algorithm, keys: Keys, folder: Path) -> Algorithm:
    keys = plain(dict(keys))
    if told := {key: keys.pop(key) for key in About.model_fields if key in keys}:
        algorithm = replace(algorithm, about=validate(About, dict(algorithm.about) | told, None))
    if algorithm.exact and keys:
        raise InputError(
            f"exact has no parameters, but got {some(map(quote, keys))}; did you mean to run ga?"
        )
    numbers, slots = algorithm.breeding.model_dump(), dict(algorithm.slots)
    asked = {key: keys.pop(key) for key in numbers if key in keys}
    # A whole slot comes before its `use`, and that before its parameters.
    for key in sorted(keys, key=lambda key: ("." in key, not key.endswith(".use"))):
        head, *path = key.split(".")
        if head in SLOTS:
            value = keys[key]
            for step in reversed(path):
                value = {step: value}
            with errors_at(head):
                slots[head] = _filled(head, slots[head], value, folder)
        elif key == "grid":
            raise InputError("grid: a sweep belongs in an algorithm table of an experiment")
        else:
            with errors_at("loop"):
                own = [f"loop.{name}" for loop in slots["loop"] for name in loop.tunable]
            meant = f"loop.{key}" if f"loop.{key}" in own else OTHER_NAMES.get(head, head)
            known = ["preset", "file", "grid", *numbers, *SLOTS, *own, *About.model_fields]
            raise InputError(f"{quote(key)}: unknown key; {suggest(meant, known)}")
    if not (keys or asked):
        return algorithm
    changed = replace(algorithm, slots=slots, asked={**algorithm.asked, **asked})
    loop = keys.get("loop", {})
    if "loop.use" in keys or not isinstance(loop, Mapping) or "use" in loop:
        # Numbers that were set before the loop was chosen are meant for it too, unless it has them.
        asked = {
            key: value for key, value in changed.asked.items() if key not in changed.loop.parameters
        }
    with errors_at("loop"):
        own_numbers = {key: asked.pop(key) for key in changed.loop.tunable if key in asked}
        in_use = changed.keys_in_use
    for key in (key for key in (*keys, *asked) if key.partition(".")[0] not in in_use):
        log.warning("%s has no effect on the loop %s", quote(key), quote(changed.loop.label))
    slots["loop"] = (changed.loop.updated(own_numbers),)
    return replace(changed, breeding=validate(Breeding, numbers | asked, None), slots=slots)


def _filled(slot: str, old: tuple[Operator, ...], value: Any, folder: Path) -> tuple[Operator, ...]:
    if isinstance(value, list | tuple):
        if not (SLOTS[slot].takes_list or (SLOTS[slot].is_optional and not value)):
            raise InputError("expected one operator; only mutate and improve take a list")
        return tuple(_operator(slot, entry, folder) for entry in value)
    if not isinstance(value, Mapping) or "use" in value:
        return (_operator(slot, value, folder),)
    operators = list(old)
    for key, setting in value.items():
        if not operators:
            raise InputError(f"the slot is empty, so {quote(key)} needs a `use` beside it")
        by_name = [place for place, operator in enumerate(operators) if operator.label == key]
        if by_name and isinstance(setting, Mapping):
            owners, parameters = by_name, setting
        else:
            owners = [i for i, o in enumerate(operators) if len(operators) == 1 or key in o.tunable]
            parameters = {key: setting}
        if len(owners) != 1:
            known = [
                f"{operator.label}.{name}" for operator in operators for name in operator.tunable
            ]
            raise InputError(
                f"{quote(key)} is not a parameter of just one operator; {suggest(key, known)}"
            )
        operators[owners[0]] = operators[owners[0]].updated(parameters)
    return tuple(operators)


def _operator(slot: str, entry: Any, folder: Path) -> Operator:
    parameters = dict(entry) if isinstance(entry, Mapping) else {"use": entry}
    if "use" not in parameters:
        raise InputError("each operator in a list needs a `use`")
    operator = Operator.named(slot, parameters.pop("use"), folder)
    if operator.built_in and operator.needs_built_in and "otherwise" in parameters:
        operator = replace(operator, otherwise=str(parameters.pop("otherwise")))
        if operator.otherwise not in BUILT_IN:
            raise InputError(f"otherwise: {suggest(operator.otherwise, BUILT_IN)}")
    return operator.updated(parameters)

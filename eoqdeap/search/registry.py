"""Find the code that a `use` key names."""

import hashlib
import importlib
import importlib.util
import linecache
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, reduce
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from eoqdeap.core.compiling.cache import cache_folder, harden
from eoqdeap.errors import EoqdeapError, InputError
from eoqdeap.failures import summarise
from eoqdeap.files.disk import write_file
from eoqdeap.text import quote, suggest
from eoqdeap.version import source_digest

ENTRY_POINT_GROUP = "eoqdeap.operators"
_CACHES_CODE = re.compile(rb"\bcache\W{0,3}[=:]")

# name: (slot, where it is below eoqdeap)
BUILT_IN = {
    "generational": ("loop", "search.loop:generational"),
    "sa": ("loop", "operators.loops.annealing:simulated_annealing"),
    "pso": ("loop", "operators.loops.swarm:particle_swarm"),
    "de": ("loop", "operators.loops.differential:differential_evolution"),
    "cma-es": ("loop", "operators.loops.covariance:cma_es"),
    "random-search": ("loop", "operators.loops.sampling:random_search"),
    "mopso": ("loop", "operators.loops.front_swarm:front_swarm"),
    "moead": ("loop", "search.subproblems:by_subproblems"),
    "random": ("init", "operators.init:random_start"),
    "eoq": ("init", "operators.init:eoq_start"),
    "roulette": ("select", "operators.select:roulette"),
    "rank": ("select", "operators.select:rank"),
    "tournament": ("select", "operators.select:tournament"),
    "strength-tournament": ("select", "operators.select:strength_tournament"),
    "column-mask": ("mate", "operators.mate:ColumnMask"),
    "neighbour": ("mutate", "operators.mutate:Neighbour"),
    "local-step": ("mutate", "operators.mutate:local_step"),
    "jump-to-break": ("mutate", "operators.mutate:jump_to_break"),
    "anneal": ("improve", "operators.improve.anneal:Anneal"),
    "priced-descent": ("improve", "operators.improve.priced:PricedDescent"),
    "trade": ("improve", "operators.improve.trade:trade"),
    "repair": ("improve", "operators.improve.repair:repair"),
    "weighted-descent": ("improve", "operators.improve.weighted:WeightedDescent"),
    "crowding": ("survive", "operators.survive:crowding"),
    "reference-directions": ("survive", "operators.survive:reference_directions"),
    "strength": ("survive", "operators.survive:strength"),
    "ratio": ("penalty", "operators.penalty:ratio"),
    "deb": ("penalty", "operators.penalty:deb"),
    "adaptive": ("penalty", "operators.penalty:Adaptive"),
}


@cache
def registered() -> dict[str, str]:
    """Every name with its `module:function`: installed packages', and ours, which win a clash."""
    return _installed() | {name: f"eoqdeap.{place}" for name, (_, place) in BUILT_IN.items()}


def in_slot(name: str, slot: str) -> str:
    """Our newer slots' operators win no clash in another, where packages had their names first."""
    own = BUILT_IN[name][0] if name in BUILT_IN else ""
    gives_way = own in ("loop", "survive") and slot not in (own, "")
    return _installed().get(name, name) if gives_way else name


def _installed() -> dict[str, str]:
    return {point.name: point.value for point in entry_points(group=ENTRY_POINT_GROUP)}


def plugin_file(use: str, folder: Path) -> Path | None:
    """The file that `use` names: `file.py:function`, or a module that only lies in the folder."""
    place = use.rpartition(":")[0]
    if place.endswith(".py"):
        return (folder / Path(place).expanduser()).resolve()
    beside = folder / f"{place.replace('.', '/')}.py"
    if all(map(str.isidentifier, place.split("."))) and beside.is_file():
        try:
            if importlib.util.find_spec(place):
                return None
        except (ImportError, ValueError):
            pass
        return beside.resolve()
    return None


def load(use: str, source: bytes | None) -> Callable[..., Any]:
    """The callable that `use` names. A file is run from `source`, and need not be on this disk."""
    if use.endswith(".py"):
        raise InputError(f"{quote(use)} names no function: write it as file.py:function")
    if ":" not in use and use not in registered():
        raise InputError(f"unknown operator {quote(use)}; {suggest(use, registered())}")
    place, _, name = registered().get(use, use).rpartition(":")
    try:
        module = importlib.import_module(place) if source is None else _run_file(place, source)
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot import {place}: {summarise(error)}") from None
    try:
        function = reduce(getattr, name.split("."), module)
    except AttributeError:
        offered = [key for key, value in vars(module).items() if callable(value)]
        raise InputError(f"{place} has no {quote(name)}; {suggest(name, offered)}") from None
    if not callable(function):
        raise InputError(f"{use} is not a function or a class")
    return function


@cache
def _run_file(path: str, source: bytes) -> ModuleType:
    module = ModuleType(f"eoqdeap_plugin_{_digest(path, source)}")
    module.__file__ = path
    sys.modules[module.__name__] = module
    cloudpickle.register_pickle_by_value(module)  # no other process can import it by this name
    if (folder := str(Path(path).parent)) not in sys.path:
        sys.path.append(folder)  # for its own imports
    if _CACHES_CODE.search(source):
        # Numba keeps code beside its source, and under the module's name. Ours is not the name
        # that an import gives, and on a cluster there is no file.
        with suppress(EoqdeapError):
            path = str(kept_copy(path, source))
    lines = source.decode(errors="replace").splitlines(keepends=True)
    linecache.cache[path] = (len(source), None, lines, path)
    exec(compile(source, path, "exec"), vars(module))
    for value in list(vars(module).values()):
        harden(value)
    return module


def kept_copy(path: str, source: bytes) -> Path:
    """A file of this name and content in the cache folder."""
    # A plug-in's machine code may hold a copy of any of the model's kernels.
    if (folder := cache_folder(f"plugins-{source_digest(('core', 'model'))}")) is None:
        raise EoqdeapError(f"no folder for a copy of {path}: set NUMBA_CACHE_DIR to a writable one")
    copy = folder / _digest(path, source) / Path(path).name
    if not (copy.is_file() and copy.read_bytes() == source):
        write_file(copy, source)
    return copy


def _digest(path: str, source: bytes) -> str:
    return hashlib.sha256(path.encode() + source).hexdigest()[:12]

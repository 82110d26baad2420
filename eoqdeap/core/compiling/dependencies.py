"""What a kernel's machine code depends on. Numba itself looks only at the kernel's own file."""

import hashlib
import inspect
import sys
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, get_args

import numpy as np

from eoqdeap.version import PACKAGE

# These shape every kernel, though none names them.
_OF_ALL = "core/jit.py", "core/compiling/compiler.py", "core/compiling/callees.py", "limits.py"


def dependency_digest(kernel: Callable[..., Any]) -> str:
    """A hash of the files of the functions and classes that it reaches, and of their constants."""
    facts = {*_facts_of(kernel), *(_file_digest(PACKAGE / name) for name in _OF_ALL)}
    return hashlib.sha256("\n".join(sorted(facts)).encode()).hexdigest()[:12]


def _facts_of(value: Any, name: str = "") -> Iterator[str]:
    if isinstance(value, np.ndarray):
        yield f"{name} = {value.dtype} {value.tolist()}"
    elif isinstance(value, tuple):
        yield from _facts_of(type(value))
        for place, item in enumerate(value):
            yield from _facts_of(item, f"{name}[{place}]")
    elif isinstance(value, int | float | str | np.generic | np.dtype):
        yield f"{name} = {value!r}"
    elif arguments := get_args(value):  # of an annotation
        yield from _facts_of(arguments, name)
    elif callable(value) and _is_ours(getattr(value, "__module__", "")):
        yield from _facts_of_definition(inspect.unwrap(value))


@cache
def _facts_of_definition(defined: Any) -> frozenset[str]:
    # Annotations name the classes of the arguments, whose fields a kernel reads by their places.
    used = dict(getattr(defined, "__annotations__", {}))
    if isinstance(defined, FunctionType):
        names = set(_names_in(defined.__code__))
        used |= {f"global {n}": defined.__globals__.get(n) for n in names}
        for module in [its for its in used.values() if isinstance(its, ModuleType)]:
            if _is_ours(module.__name__):
                used |= {f"{module.__name__}.{n}": vars(module).get(n) for n in names}
        used["default values"] = defined.__defaults__
    facts = {_file_digest(Path(sys.modules[defined.__module__].__file__ or ""))}
    for name, value in used.items():
        if not (callable(value) and inspect.unwrap(value) is defined):
            facts.update(_facts_of(value, f"{defined.__module__}.{defined.__name__}: {name}"))
    return frozenset(facts)


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _is_ours(module: str | None) -> bool:
    return (module or "").startswith("eoqdeap.")


@cache
def _file_digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()

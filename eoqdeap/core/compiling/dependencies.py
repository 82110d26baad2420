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
    files = (_file_digest(PACKAGE / name) for name in _OF_ALL)
    return _digest([*_facts_of(kernel), *files])


def _facts_of(value: Any) -> Iterator[str]:
    if isinstance(value, int | float | str | np.generic | np.dtype):
        yield repr(value)
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype} {value.tolist()}"
    elif isinstance(value, tuple):
        yield _digest([fact for item in (type(value), *value) for fact in _facts_of(item)])
    elif arguments := get_args(value):  # of an annotation
        yield from _facts_of(arguments)
    elif callable(value) and _is_ours(getattr(value, "__module__", "")):
        yield _definition_digest(inspect.unwrap(value))


@cache
def _definition_digest(defined: Any) -> str:
    # Annotations name the classes of the arguments, whose fields a kernel reads by their places.
    used = dict(getattr(defined, "__annotations__", {}))
    if isinstance(defined, FunctionType):
        names = set(_names_in(defined.__code__))
        used |= {f"global {n}": defined.__globals__[n] for n in names & defined.__globals__.keys()}
        for module in [its for its in used.values() if isinstance(its, ModuleType)]:
            if _is_ours(module.__name__):
                used |= {f"{module.__name__}.{n}": vars(module).get(n) for n in names}
        used["default values"] = defined.__defaults__
    facts = [defined.__name__, _file_digest(sys.modules[defined.__module__].__file__)]
    for name, value in used.items():
        if not (callable(value) and inspect.unwrap(value) is defined):
            facts += (f"{name}: {fact}" for fact in _facts_of(value))
    return _digest(sorted(facts))


def _digest(facts: list[str]) -> str:
    return hashlib.sha256("\n".join(facts).encode()).hexdigest()[:16]


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _is_ours(module: str | None) -> bool:
    return (module or "").startswith("eoqdeap.")


@cache
def _file_digest(path: str | Path) -> str:
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()

"""Compilation with Numba: a cache that cannot go stale, and a clock that ignores compiling."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.registry import CPUDispatcher
from numba.extending import register_jitable

from eoqdeap.model.cache import cache_folder, harden

log = logging.getLogger(__name__)

Function = TypeVar("Function", bound=Callable[..., Any])
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": True}


def kernel(function: Function, *, inline: bool = True, allocates: bool = True) -> Function:
    """Compile a function at its first call, and keep the machine code on disk."""
    options = _OPTIONS | {"_nrt": allocates}
    # Inlining makes the searches about a fifth faster.
    twin = numba.njit(function, **options, forceinline=inline, no_cpython_wrapper=True)
    twin.__class__ = _Callee
    compiled: Any = _cached(numba.njit(function, **options))
    compiled.__class__, compiled.twin = _Entry, twin
    return cast(Function, compiled)


def light_kernel(function: Function) -> Function:
    """A kernel that makes no array, and so counts no references: Python calls it faster."""
    return kernel(function, allocates=False)


def large_kernel(function: Function) -> Function:
    """A kernel that its callers do not copy into themselves."""
    return kernel(function, inline=False)


class _Entry(CPUDispatcher):  # type: ignore[misc]
    """Python calls this; kernels call its twin, which lacks the costly wrapping for Python."""

    @property
    def _numba_type_(self) -> Any:
        return numba.typeof(self.twin)


class _Callee(CPUDispatcher):  # type: ignore[misc]
    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        """Numba would compile the function anew for each constant that it is passed."""
        return super().get_call_template(list(map(numba.types.unliteral, arguments)), keywords)


def also_in_kernels(function: Function) -> Function:
    """A plain function that kernels can call too."""
    register_jitable(function)
    return function


def public_kernel(function: Function) -> Function:
    """A kernel that users' own compiled code calls too, and then finds in the cache."""
    return cast(Function, _cached(numba.njit(function, **_OPTIONS, forceinline=True)))


def _cached(compiled: Any) -> Any:
    folder = cache_folder(compiled.py_func.__module__.split(".")[1])
    if folder and not numba.config.DISABLE_JIT:
        # Numba reads this setting once, here; users' own kernels keep their usual cache.
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            with suppress(RuntimeError):  # the folder has no room for another
                compiled.enable_caching()
            harden(compiled)
        finally:
            numba.config.CACHE_DIR = usual
    return compiled


def announce_compiling() -> None:
    if cache_folder("model"):
        log.info("Compiling to machine code. This takes up to half a minute, and happens once.")
    else:
        log.warning("Compiling on every start: set NUMBA_CACHE_DIR to a writable folder.")


class _Announcer(event.Listener):  # type: ignore[misc]
    announced = False

    def on_start(self, compilation: Any) -> None:
        module = compilation.data["dispatcher"].py_func.__module__ or ""
        if self.announced or not module.startswith("eoqdeap."):
            return
        self.announced = True
        announce_compiling()

    def on_end(self, compilation: Any) -> None:
        pass


class _CompilerTime(event.Listener):  # type: ignore[misc]
    seconds = 0.0
    depth = 0

    def on_start(self, lock: Any) -> None:
        if self.depth == 0:
            self.began = time.perf_counter()
        self.depth += 1

    def on_end(self, lock: Any) -> None:
        self.depth -= 1
        if self.depth == 0:
            self.seconds += time.perf_counter() - self.began


_compiler_time = _CompilerTime()
event.register("numba:compile", _Announcer())
event.register("numba:compiler_lock", _compiler_time)


def clock() -> float:
    """Seconds on a clock that stands still while Numba compiles or loads any kernel."""
    return time.perf_counter() - _compiler_time.seconds

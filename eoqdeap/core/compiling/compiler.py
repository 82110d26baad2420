"""Numba's side of a kernel. Importing this takes a good part of a second."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
import numba.extending
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock

from eoqdeap.core.compiling.cache import cache_folder, harden
from eoqdeap.core.compiling.callees import callee
from eoqdeap.core.compiling.dependencies import dependency_digest
from eoqdeap.core.compiling.hooks import compiler_time, numba_hooks
from eoqdeap.errors import InputError

log = logging.getLogger(__name__)

# Making dispatchers changes Numba's settings for a moment. A lock of our own could deadlock with
# Numba's, since compiling one kernel makes the dispatchers of those that it calls.
one_at_a_time = global_compiler_lock


def dispatchers(
    function: Callable[..., Any],
    inline: bool = True,
    allocates: bool = True,
    public: bool = False,
    nogil: bool = False,
) -> tuple[Any, Any]:
    """The one that Python calls; and its twin for kernels, which lacks the costly wrapping."""
    refuse_if_switched_off()
    while numba_hooks:
        numba_hooks.pop()(numba)
    options = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": allocates}
    if public:
        return (_cached(numba.njit(function, **options, forceinline=True)),) * 2
    # Inlining makes the searches about a fifth faster.
    twin = callee(function, **options, forceinline=inline)
    return _cached(numba.njit(function, **options, nogil=nogil)), twin


def _cached(compiled: Any) -> Any:
    folder = cache_folder("kernels")
    if folder:
        # Numba reads this setting once, here; users' own kernels keep their usual cache.
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            with suppress(RuntimeError):  # the folder has no room for another
                compiled.enable_caching()
            harden(compiled, dependency_digest(compiled.py_func))
        finally:
            numba.config.CACHE_DIR = usual
    return compiled


def refuse_if_switched_off() -> None:
    if numba.config.DISABLE_JIT:
        raise InputError(
            "NUMBA_DISABLE_JIT is set, but eoqdeap's solvers need Numba's compiler: unset it. "
            "To debug a compiled function of your own, call its .py_func"
        )


def announce_compiling() -> None:
    if cache_folder("kernels"):
        log.info(
            "Compiling the code for this kind of task. This may take a minute, the first time."
        )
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


class _CompilerTime(event.Listener, threading.local):  # type: ignore[misc]
    """Each thread's time in the compiler, or waiting for it."""

    depth = 0

    def on_start(self, lock: Any) -> None:
        if self.depth == 0:
            self.began = time.perf_counter()
        self.depth += 1

    def on_end(self, lock: Any) -> None:
        self.depth -= 1
        if self.depth == 0:
            compiler_time.seconds += time.perf_counter() - self.began


event.register("numba:compile", _Announcer())
event.register("numba:compiler_lock", _CompilerTime())

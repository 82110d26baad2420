"""Machine code on disk: where it lies, and a cache that survives damage and a full disk."""

import hashlib
import logging
import pickle
import tempfile
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding
from numba.core import caching, codegen
from numba.core.runtime import rtsys

from eoqdeap.core.compiling.marks import cache_root
from eoqdeap.version import source_digest

log = logging.getLogger(__name__)

CALLS_INTO = {
    "exact": ["model", "whole"]
}  # a package's kernels call its own, the core's, and these


@cache
def cache_folder(package: str) -> Path | None:
    """Where a sub-package's machine code is kept; None if nowhere can be written."""
    # Numba does not notice edits to a callee in another file, so the folder is named after
    # all the code that a kernel can call.
    compiler = f"{numba.__version__}-{_processor()}"
    sources = source_digest(["core", package, *CALLS_INTO.get(package, ())])
    folder = Path(cache_root(), compiler, f"{package}-{sources}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


def _processor() -> str:
    """Machines that share a home folder must neither skip compiling nor race for one index."""
    name, features = numba.config.CPU_NAME, numba.config.CPU_FEATURES
    target = (
        binding.get_process_triple(),
        binding.get_host_cpu_name() if name is None else name,
        codegen.get_host_cpu_features() if features is None else features,
    )
    return hashlib.sha256(repr(target).encode()).hexdigest()[:8]


def harden(function: object) -> None:
    """If this is a compiled function with a cache, let no fault of that cache stop it."""
    kept: Any = getattr(function, "__dict__", {}).get("_cache")
    if type(kept) is caching.FunctionCache:
        kept.__class__, kept._cache_file.__class__ = _ForgivingCache, _SealedFiles


class _ForgivingCache(caching.FunctionCache):  # type: ignore[misc]
    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            # Numba would first import all that it can compile, SciPy too; loading needs only this.
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except Exception:  # unpickling damaged bytes can raise anything
            _warn_once("The cache of compiled code is damaged, so it is being rebuilt.")
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        try:
            super().save_overload(signature, result)
        except Exception as error:
            _warn_once(
                f"Compiled code cannot be cached ({getattr(error, 'strerror', 'it is damaged')}), "
                "so the next command compiles again. NUMBA_CACHE_DIR names another folder."
            )


class _SealedFiles(caching.IndexDataCacheFile):  # type: ignore[misc]
    """With a checksum, since damaged machine code would load and then crash."""

    def _dump(self, content: object) -> bytes:
        return pickle.dumps(_Sealed(super()._dump(content)))


class _Sealed:
    def __init__(self, data: bytes) -> None:
        self.data = data

    def __reduce__(self) -> tuple[Any, ...]:
        return _unseal, (self.data, zlib.crc32(self.data))


def _unseal(data: bytes, checksum: int) -> Any:
    if zlib.crc32(data) != checksum:
        raise ValueError("the checksum differs")
    return pickle.loads(data)


@cache
def _warn_once(message: str) -> None:
    log.warning(message)

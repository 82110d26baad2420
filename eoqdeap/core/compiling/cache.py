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

log = logging.getLogger(__name__)


@cache
def cache_folder(name: str) -> Path | None:
    """One for this compiler and this processor; None if it cannot be written."""
    folder = Path(cache_root(), f"{numba.__version__}-{_processor()}", name)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


@cache
def _processor() -> str:
    """Machines that share a home folder must each compile for themselves."""
    name, features = numba.config.CPU_NAME, numba.config.CPU_FEATURES
    target = (
        binding.get_process_triple(),
        binding.get_host_cpu_name() if name is None else name,
        codegen.get_host_cpu_features() if features is None else features,
    )
    return hashlib.sha256(repr(target).encode()).hexdigest()[:8]


def harden(function: object, dependencies: str = "") -> None:
    """If this is a compiled function with a cache, let no fault of that cache stop it.

    Its code is used again only while the digest of its `dependencies` stays the same.
    """
    kept: Any = getattr(function, "__dict__", {}).get("_cache")
    if type(kept) is caching.FunctionCache:
        kept.__class__, kept.dependencies = _ForgivingCache, dependencies


class _ForgivingCache(caching.FunctionCache):  # type: ignore[misc]
    dependencies: str

    def _turn_to(self, signature: Any) -> None:
        """Each signature has its own files, so that processes can compile side by side."""
        key = hashlib.sha256(f"{self.dependencies} {signature}".encode()).hexdigest()[:12]
        stem, stamp = self._impl.filename_base, self._impl.locator.get_source_stamp()
        self._cache_file = _SealedFiles(self.cache_path, f"{stem}-{key}", stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            self._turn_to(signature)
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
            self._turn_to(signature)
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

"""Which code this is."""

import hashlib
from functools import cache
from pathlib import Path

__version__ = "1.0.0"

PACKAGE = Path(__file__).parent
WITH_KERNELS = "core", "model", "whole", "exact", "operators"  # packages with compiled code


@cache
def source_digest(packages: tuple[str, ...]) -> str:
    """A short hash of the code and presets in these sub-packages, wherever they are installed."""
    digest = hashlib.sha256()
    for package in sorted(set(packages)):
        for path in sorted((PACKAGE / package).rglob("*")):
            if path.suffix in (".py", ".toml"):
                digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]


@cache
def fingerprint() -> str:
    """The version, told apart from edited checkouts by the code that decides a run's result."""
    return f"{__version__}+{source_digest((*WITH_KERNELS, 'search'))}"

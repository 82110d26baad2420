"""Hashes by which runs are known, and the seeds that follow from them."""

import hashlib
import json

import cloudpickle


def digest_of(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, default=_in_full).encode()).hexdigest()[:32]


def _in_full(value: object) -> str:
    """A parameter from Python. The `repr` of a large array or of a problem leaves most out."""
    try:
        return hashlib.sha256(cloudpickle.dumps(value)).hexdigest()
    except Exception:  # pickling can raise anything
        return repr(value)


def derive_seed(*parts: object) -> int:
    return int(digest_of(*parts)[:8], 16)

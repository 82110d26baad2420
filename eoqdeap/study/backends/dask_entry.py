"""The first code that a Dask worker runs for us. It travels as text, and imports nothing of ours
until the worker is known to match: bytecode would crash another version of Python.
"""

import pickle
import socket
import sys


def identity() -> str:
    try:
        from eoqdeap.version import fingerprint

        package = f"eoqdeap {fingerprint()}"
    except ImportError:
        package = "no eoqdeap"
    return f"{package} on Python {sys.version_info[0]}.{sys.version_info[1]}"


def enter(
    ours: str, study: str, parts: list[str], job: bytes, cargo: "list[bytes]"
) -> "bytes | str":
    """Takes and gives plain bytes, so the scheduler needs no eoqdeap. Text is a refusal."""
    if identity() != ours:
        return (
            f"a Dask worker on {socket.gethostname()} has {identity()}, but this command is "
            f"{ours}: install the same versions on every worker"
        )
    from dataclasses import replace

    from eoqdeap.study.backends.dask_worker import supervise

    if not job:
        return pickle.dumps(job)
    return pickle.dumps(supervise(study, parts, replace(pickle.loads(job), cargo=tuple(cargo))))

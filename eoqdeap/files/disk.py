"""Reading within limits, and writing that never leaves half a file."""

import os
import shutil
from collections.abc import Iterable
from pathlib import Path

from eoqdeap import limits
from eoqdeap.errors import EoqdeapError, InputError


def read_bytes(path: Path, most: int = limits.FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            data = bytearray()
            while len(data) <= most and (chunk := file.read(2**16)):
                data += chunk
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None
    except ValueError as error:
        raise InputError(f"{path}: cannot read it: {error}") from None
    if len(data) > most:
        raise InputError(f"{path}: the file is past the limit of {most >> 20} MB")
    return bytes(data)


def write_file(path: Path, content: str | bytes) -> None:
    """Replace a file in one step: a reader, or a crash, sees the old one or the new one."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".eoqdeap-{os.urandom(8).hex()}.tmp")
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"{path}: expected the name of a file to write")
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(data)
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise write_failure(path, error) from None


def write_failure(path: Path, error: OSError) -> EoqdeapError:
    bad_path = isinstance(error, PermissionError | NotADirectoryError | FileExistsError)
    return (InputError if bad_path else EoqdeapError)(f"{path}: cannot write: {error.strerror}")


def refuse_to_overwrite(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    existing = [path for path in inputs if os.path.exists(path)]  # noqa: PTH110 - never raises
    for output in filter(os.path.exists, outputs):
        if any(output.samefile(path) for path in existing):
            raise InputError(f"{output} is an input, and is never overwritten: choose another name")

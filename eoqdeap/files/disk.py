"""Bytes and text from disk, whatever their encoding, and writing that never leaves half a file."""

import codecs
import logging
import os
import shutil
from collections.abc import Iterable
from pathlib import Path

import charset_normalizer

from eoqdeap import limits
from eoqdeap.errors import EoqdeapError, InputError

log = logging.getLogger(__name__)

BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# What spreadsheets save in, the commonest first: it wins when the text fits several.
CODE_PAGES = (
    "cp1252", "cp1250", "cp1251", "cp850", "mac_roman", "cp1253", "cp1254", "cp1256",
    "cp932", "gb18030", "cp949", "big5",
)  # fmt: skip


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None
    except ValueError as error:
        raise InputError(f"{path}: cannot read it: {error}") from None
    if len(data) > limits.FILE_BYTES:
        raise InputError(f"{path}: the file is past the limit of {limits.FILE_BYTES >> 20} MB")
    return data


def decode(data: bytes, path: Path, encoding: str | None = None) -> str:
    marked = (name for mark, name in BYTE_ORDER_MARKS.items() if data.startswith(mark))
    encoding = next(marked, None) or encoding or _guess_encoding(data, path)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"{encoding!r} is not an encoding; try utf-8 or cp1252") from None
    except UnicodeError as error:
        raise InputError(f"{path}: expected text in {encoding}: {error}") from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(f"{path}: expected text, but this is a binary file")
    return text


def _guess_encoding(data: bytes, path: Path) -> str:
    start = data[:4096]
    if 4 * start.count(0) > len(start):
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        telling = b"\n".join(line for line in data.splitlines() if not line.isascii())[:100_000]
        matches = charset_normalizer.from_bytes(telling, cp_isolation=list(CODE_PAGES))
        least_mess = min((match.chaos for match in matches), default=0)
        fitting = {
            name
            for match in matches
            if match.chaos <= least_mess + 0.02
            for name in match.could_be_from_charset
        }
        guess = next((page for page in CODE_PAGES if page in fitting), CODE_PAGES[0])
        log.warning(
            "%s is not UTF-8, and was read as %s. If names look wrong, save it as UTF-8 or, "
            "for a table, give --encoding.",
            path,
            guess,
        )
        return guess
    return "utf-8"


def write_file(path: Path, content: str | bytes) -> None:
    """Replace a file in one step: a reader, or a crash, sees the old one or the new one."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".eoqdeap-{os.getpid()}.tmp")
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

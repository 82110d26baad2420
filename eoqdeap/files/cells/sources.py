"""Any source of tables as grids. A file's first bytes say what it is, not its name."""

import io
import os
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias
from zipfile import ZipFile

from eoqdeap import limits
from eoqdeap.errors import InputError
from eoqdeap.files.cells.delimited import read_delimited
from eoqdeap.files.cells.encoding import decode
from eoqdeap.files.cells.frames import FRAME, read_frame
from eoqdeap.files.cells.grid import Grid, Row
from eoqdeap.files.disk import read_bytes
from eoqdeap.remarks import Remarks
from eoqdeap.text import quote, shorten, some

if TYPE_CHECKING:
    from pandas import DataFrame

Source: TypeAlias = "Path | DataFrame"

log = Remarks(__name__)

TABLE_FILES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_ABOUT_FILES = re.compile("readme|licen[sc]e|requirements", re.IGNORECASE)
ZIP, OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MARKUP = re.compile(r"\s*<(!doctype|html|table|\?xml)", re.IGNORECASE)


def name_of(source: Source) -> str:
    return str(source) if isinstance(source, Path) else FRAME


def read_grids(
    source: Source, encoding: str | None, score: Callable[[list[Row]], float]
) -> list[Grid]:
    """A grid for each sheet, or each table in a folder.

    A text file is split at the separator that `score` likes best.
    """
    if not isinstance(source, Path):
        return [read_frame(source)]
    if not os.path.isdir(source):  # noqa: PTH112 - it never raises
        return _grids_in(source, encoding, score)
    grids, tables = [], tables_in(source)
    stems = Counter(path.stem for path in tables)
    for path in tables:
        own = _grids_in(path, encoding, score)
        title = path.name if stems[path.stem] > 1 else path.stem
        for grid in own:
            place = f"{path}, sheet {quote(grid.sheet)}" if own[1:] else str(path)
            grids.append(
                replace(grid, sheet=f"{title}/{grid.sheet}" if own[1:] else title, place=place)
            )
    if not grids:
        raise InputError(f"{source}: this folder has no table: no {', '.join(TABLE_FILES)} file")
    if others := [quote(path.name) for path in _entries(source) if path not in tables]:
        log.info("%s: passed over, as no table: %s", source, some(others))
    return grids


def tables_in(folder: Path) -> list[Path]:
    """Nothing, if it is no folder."""
    entries = _entries(folder) if os.path.isdir(folder) else ()  # noqa: PTH112
    tables = (path for path in entries if path.suffix.lower() in TABLE_FILES and path.is_file())
    return [path for path in tables if not _ABOUT_FILES.fullmatch(path.stem)]


def _entries(folder: Path) -> list[Path]:
    """Without hidden files, and the locks of open workbooks."""
    try:
        return sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~$")))
    except OSError as error:
        raise InputError(f"{folder}: cannot read it: {error.strerror}") from None


def _grids_in(
    source: Path, encoding: str | None, score: Callable[[list[Row]], float]
) -> list[Grid]:
    data = read_bytes(source, limits.TABLE_BYTES)
    if not data.startswith((ZIP, OLD_OFFICE)):
        text = decode(data, source, encoding)
        if _MARKUP.match(text):
            raise InputError(f"{source}: this is a web page or XML; save it as .xlsx or .csv")
        return [read_delimited(text, source, score)]
    try:
        return list(_sheets(data, source))
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # the readers fail in many ways, and calamine's panic is one
        raise InputError(f"{source}: not a readable workbook: {shorten(str(error))}") from None


def _sheets(data: bytes, path: Path) -> Iterator[Grid]:
    # Each reader is imported when it is needed, since most commands read no workbook.
    if data.startswith(OLD_OFFICE):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise InputError(f"{path}: the workbook has a password; save a copy without one")
        from eoqdeap.files.cells.xls import read_xls

        return read_xls(data, path)
    archive = ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_BYTES:
        most = limits.UNPACKED_BYTES >> 20
        raise InputError(f"{path}: unpacked, the workbook is past the limit of {most} MB")
    if "xl/workbook.bin" in archive.namelist():
        raise InputError(f"{path}: a binary workbook (.xlsb); save it as .xlsx")
    if "content.xml" in archive.namelist():
        from eoqdeap.files.cells.ods import read_ods

        return read_ods(archive, path)
    from eoqdeap.files.cells.xlsx import read_xlsx

    return read_xlsx(data, archive, path)

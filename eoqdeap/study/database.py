"""An SQLite file on any file system, with errors that name their cause."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from eoqdeap.errors import RESUMES, EoqdeapError, InputError

Check = Callable[[sqlite3.Connection], None]

# A program that has the file open at the start is likely to keep it open; later, waiting is cheap.
SECONDS_AT_START, SECONDS_LATER = 3, 30
# Tries the locks. FULL makes a commit outlast a power cut.
READY = f"""BEGIN EXCLUSIVE; COMMIT;
PRAGMA synchronous = FULL; PRAGMA busy_timeout = {1000 * SECONDS_LATER}"""
MOUNTS = Path("/proc/self/mounts")
NETWORKED = ("nfs", "cifs", "smb", "lustre", "gpfs", "beegfs", "ceph", "afs", "9p", "fuse")
ADVICE = {
    sqlite3.SQLITE_FULL: f"The disk is full; free some space. {RESUMES}",
    sqlite3.SQLITE_BUSY: f"Another program has it open; close that. {RESUMES}",
    sqlite3.SQLITE_READONLY: "Check the permissions of the file and its folder.",
    sqlite3.SQLITE_CANTOPEN: "Check that it is a file, and its and its folder's permissions.",
    sqlite3.SQLITE_IOERR: f"The file system failed; once it works, {RESUMES}",
    sqlite3.SQLITE_PROTOCOL: "The file system's locks do not work; choose a folder on another.",
    # All that SQLite says of a quota.
    sqlite3.SQLITE_IOERR_WRITE: f"If the disk is full or over quota, free some space. {RESUMES}",
}


@contextmanager
def connected(path: Path, check: Check, *, writing: bool) -> Iterator[sqlite3.Connection]:
    """`check` may refuse the file, before anything in it has been changed."""
    try:
        with closing(_connect(path, check, writing=writing)) as connection:
            try:
                yield connection
            finally:
                if writing:  # one plain file opens anywhere, on a read-only disk too
                    with suppress(sqlite3.Error):
                        connection.execute("PRAGMA busy_timeout = 0")
                        connection.execute("PRAGMA journal_mode = DELETE")
    except sqlite3.DatabaseError as error:
        code = getattr(error, "sqlite_errorcode", 0)
        if advice := ADVICE.get(code) or ADVICE.get(code & 0xFF):
            kind, action = (EoqdeapError, "write") if writing else (InputError, "read")
            raise kind(f"{path}: cannot {action}: {error}. {advice}") from None
        raise InputError(
            f"{path}: not a readable store: {error}. Move it away to start afresh."
        ) from None


def _connect(path: Path, check: Check, *, writing: bool) -> sqlite3.Connection:
    if not writing:
        return _opened(path, "ro", check)
    if not _is_networked(path):
        try:  # a write-ahead log lets `report` read a running study
            return _opened(path, "rwc", check, then=f"PRAGMA journal_mode = WAL; {READY}")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode & 0xFF == sqlite3.SQLITE_BUSY:
                raise
    # With the file to itself, SQLite can leave a log without the shared memory that failed.
    alone = "PRAGMA locking_mode = EXCLUSIVE"
    _opened(path, "rwc", check, first=alone, then="PRAGMA journal_mode = DELETE").close()
    return _opened(path, "rwc", check, then=READY)


def _opened(
    path: Path, mode: str, check: Check, first: str = "", then: str = ""
) -> sqlite3.Connection:
    address = f"{path.resolve().as_uri()}?mode={mode}"
    patience = SECONDS_LATER if mode == "ro" else SECONDS_AT_START
    connection = sqlite3.connect(address, timeout=patience, uri=True)
    try:
        connection.executescript(first)
        check(connection)
        connection.executescript(then)
    except BaseException:
        connection.close()
        raise
    return connection


def _is_networked(path: Path) -> bool:
    """There, a log seems to work, but a reader on another machine would corrupt it."""
    try:
        lines = MOUNTS.read_text(errors="replace").splitlines()
    except OSError:
        return False
    kinds = {Path(at.replace("\\040", " ")): kind for _, at, kind, *_ in map(str.split, lines)}
    nearest = next((folder for folder in path.resolve().parents if folder in kinds), None)
    return nearest is not None and kinds[nearest].startswith(NETWORKED)

"""The SQLite file in a run's folder. Each finished job is committed at once, under its key."""

import json
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from eoqdeap.errors import InputError
from eoqdeap.study.database import connected
from eoqdeap.study.fronts import by_hypervolume
from eoqdeap.study.jobs import JobResult
from eoqdeap.study.results import Results, Run

FILE_NAME = "store.sqlite"
# A store has the first version until it holds a front, which older releases would misread.
FIRST_VERSION, FORMAT_VERSION = 1, 2
ADDED_COLUMNS = {"children": "INTEGER", "front": "TEXT"}  # older stores lack them
SCHEMA = f"""
BEGIN;
CREATE TABLE notes (name TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE records (
    key TEXT PRIMARY KEY, status TEXT NOT NULL, cost REAL, lower_bound REAL, evaluations REAL,
    seconds REAL, clamped INTEGER, plan TEXT, trace TEXT, error TEXT, traceback TEXT, fault TEXT,
    children INTEGER, front TEXT
);
CREATE TABLE planned (
    problem TEXT, "group" TEXT, algorithm TEXT, run INTEGER, seed INTEGER, key TEXT, proof_key TEXT
);
PRAGMA user_version = {FIRST_VERSION};
COMMIT;
"""
RECORD_FIELDS = [field.name for field in fields(JobResult)]
AS_JSON = ("plan", "trace", "front")


class Planned(NamedTuple):
    """A run of the folder's current study. Records of earlier studies stay, for reuse."""

    problem: str
    group: str
    algorithm: str
    run: int
    seed: int
    key: str
    proof_key: str


class Store:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._db = connection
        self._fields = [name for name in _record_columns(connection) if name in RECORD_FIELDS]

    def note(self, name: str) -> Any:
        row = self._db.execute("SELECT value FROM notes WHERE name = ?", [name]).fetchone()
        return row and json.loads(row[0])

    def set_note(self, name: str, value: object) -> None:
        with self._db:
            self._db.execute("REPLACE INTO notes VALUES (?, ?)", [name, json.dumps(value)])

    def plan(self, runs: Iterable[Planned], *, anew: bool) -> None:
        with self._db:
            self._db.execute("DELETE FROM planned WHERE ?", [anew])
            self._db.executemany("INSERT INTO planned VALUES (?, ?, ?, ?, ?, ?, ?)", runs)

    def forget(self, *, failures_only: bool) -> None:
        with self._db:
            self._db.execute(
                "DELETE FROM records WHERE status = 'failed' OR NOT ?", [failures_only]
            )

    def keys(self, *, failures: bool) -> set[str]:
        query = "SELECT key FROM records WHERE status != 'failed' OR ?"
        return {key for (key,) in self._db.execute(query, [failures])}

    def save(self, key: str, record: JobResult) -> None:
        values = {
            name: json.dumps(value) if name in AS_JSON else _storable(value)
            for name, value in vars(record).items()
        }
        marks = ", ".join("?" * len(values))
        with self._db:
            if record.front:
                self._db.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
            self._db.execute(
                f"REPLACE INTO records (key, {', '.join(values)}) VALUES (?, {marks})",
                [key, *values.values()],
            )

    def load(self, key: str) -> JobResult | None:
        query = f"SELECT {', '.join(self._fields)} FROM records WHERE key = ?"
        row = self._db.execute(query, [key]).fetchone()
        if row is None:
            return None
        values = dict(zip(self._fields, row, strict=True))
        return JobResult(**values | {n: json.loads(values[n]) for n in AS_JSON if values.get(n)})

    def results(self, among: Iterable[Planned] | None = None) -> Results:
        if among is None:
            rows = self._db.execute("SELECT * FROM planned ORDER BY rowid").fetchall()
            among = map(Planned._make, rows)
        runs, pending, optima, plans = [], 0, {}, {}
        proof_of, fronts, proven = cache(self.load), [], {}
        for planned in among:
            if (record := self.load(planned.key)) is None:
                pending += 1
                continue
            if (proof := proof_of(planned.proof_key)) and proof.cost is not None:
                optima[planned.problem], plans[planned.problem] = proof.cost, proof.plan
            if proof and proof.front:
                proven[planned.problem] = proof.front
            shared = {
                k: v for k, v in (vars(record) | planned._asdict()).items() if k in Run.__slots__
            }
            shared["lower_bound"] = proof and proof.lower_bound
            by_name = isinstance(record.plan, dict)
            shared["plan"] = record.plan if by_name else list(map(tuple, record.plan))
            shared["trace"] = np.array(record.trace).reshape(-1, 3)
            fronts.append(shared.pop("front"))
            runs.append(Run(**shared))
        setup = self.note("setup") or {}
        results = Results(setup.get("name", ""), runs, pending, setup, optima, proven_plans=plans)
        return by_hypervolume(results, fronts, proven) if proven or any(fronts) else results


@contextmanager
def open_store(folder: Path, *, writing: bool) -> Iterator[Store]:
    path = folder / FILE_NAME
    with connected(path, partial(_check_format, path=path), writing=writing) as connection:
        if writing:
            _complete(connection)
        yield Store(connection)


def _check_format(connection: sqlite3.Connection, path: Path) -> None:
    (version,) = connection.execute("PRAGMA user_version").fetchone()
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this eoqdeap reads up to {FORMAT_VERSION}: "
            "upgrade eoqdeap"
        )
    if version < 1 and connection.execute("SELECT 1 FROM sqlite_master").fetchall():
        raise InputError(f"{path}: another program's database, not our store; use another folder")


def _complete(connection: sqlite3.Connection) -> None:
    if not _record_columns(connection):
        connection.executescript(SCHEMA)
    for name, kind in ADDED_COLUMNS.items():
        if name not in _record_columns(connection):
            connection.execute(f"ALTER TABLE records ADD COLUMN {name} {kind}")


def _record_columns(connection: sqlite3.Connection) -> list[str]:
    return [row[1] for row in connection.execute("PRAGMA table_info(records)")]


def _storable(value: object) -> object:
    return value.encode(errors="backslashreplace").decode() if isinstance(value, str) else value

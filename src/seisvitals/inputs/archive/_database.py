"""The index's SQLite file. It is asked about a few days at a time, and is never loaded whole."""

import datetime as dt
import json
import os
import sqlite3
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar
from urllib.parse import quote

import numpy as np
import xxhash

from seisvitals._core.spans import DAY_NS
from seisvitals.inputs.archive._names import date_in_name
from seisvitals.inputs.archive.pieces import Contents, Piece

PIECE_NUMBERS = np.dtype([(name, "f8" if name == "rate" else "i8") for name in Piece._fields])
Result = TypeVar("Result")
EPOCH = dt.date(1970, 1, 1)

# A vanished file is only hidden at first, since its disk may be mounted again.
_FORGET_AFTER_NS = 30 * DAY_NS
_SLOWEST_DATED_HZ = 0.1
_NOT_DAMAGE = ("FULL", "IOERR", "READONLY", "BUSY", "LOCKED", "PERM", "NOMEM", "INTERRUPT")
_SCHEMA = """
    CREATE TABLE files (
        path BLOB PRIMARY KEY, stamp, size, status, reason, format, checksum, start_ns, end_ns,
        written_dates, folder BLOB, named, gone_ns
    ) WITHOUT ROWID;
    CREATE INDEX by_folder ON files (folder, gone_ns);
    CREATE INDEX by_status ON files (gone_ns, status, named, folder);
    CREATE INDEX by_written_dates ON files (written_dates) WHERE written_dates != '';
    CREATE TABLE pieces (path BLOB PRIMARY KEY, channels, numbers, checksum);
    CREATE TABLE file_days (day, path BLOB, PRIMARY KEY (day, path)) WITHOUT ROWID;
    CREATE INDEX by_path ON file_days (path);
    CREATE TABLE day_versions (day INTEGER PRIMARY KEY, version);
    CREATE TABLE folders (
        path BLOB PRIMARY KEY, parent BLOB, stamp, files, checked_ns, is_quiet
    ) WITHOUT ROWID;
    CREATE INDEX by_parent ON folders (parent);
    CREATE TABLE notes (key PRIMARY KEY, value, checksum);
"""


class IndexedFile(NamedTuple):
    """`path` is relative to the archive. The times are 0 for a file without pieces."""

    path: str
    stamp: str
    size: int
    status: str
    reason: str
    format: str
    checksum: str
    start_ns: int
    end_ns: int
    written_dates: str = ""


_COLUMNS = ", ".join(IndexedFile._fields)
HAS_SAMPLES = "status IN ('waveforms', 'damaged')"
HAS_NO_SAMPLES = "status IN ('unreadable', 'skipped')"


def folder_of(path: str) -> str:
    """With its closing slash, or "" at the top of the archive."""
    return path[: path.rfind("/") + 1]


def _is_damage(error: sqlite3.DatabaseError) -> bool:
    """False for the troubles of the disk, which a new file would not cure."""
    name = getattr(error, "sqlite_errorname", "").removeprefix("SQLITE_")
    return not name.startswith(_NOT_DAMAGE)


class Database:
    """Days are counted in UTC from 1970. A day's version changes whenever one of its files does."""

    def __init__(self, cache: Path, version: int) -> None:
        self._cache, self._version = cache, version
        cache.parent.mkdir(parents=True, exist_ok=True)
        self._connect()
        try:
            is_current = self.value("PRAGMA user_version") == version
        except sqlite3.DatabaseError as error:
            if not _is_damage(error):
                raise
            is_current = False
        if not is_current:
            self._start_again()

    def _connect(self) -> None:
        # The results folder's lock guards it. SQLite's own locks fail on some network disks.
        address = f"file:{quote(os.fsencode(self._cache.absolute()))}?nolock=1"
        self.connection = sqlite3.connect(address, uri=True)
        self.execute = self.connection.execute

    def _start_again(self) -> None:
        self.connection.close()
        for suffix in ("-journal", ""):
            Path(f"{self._cache}{suffix}").unlink(missing_ok=True)
        self._connect()
        self.connection.executescript(
            f"BEGIN; {_SCHEMA} PRAGMA user_version = {self._version}; COMMIT;"
        )

    def despite_damage(self, work: Callable[[], Result]) -> Result:
        """Damage can show at any query. This is only a cache, so it is then made again."""
        try:
            return work()
        except sqlite3.DatabaseError as error:
            if not _is_damage(error):
                raise
        self._start_again()
        return work()

    def value(self, query: str, *values: object) -> Any:
        row = self.execute(query, values).fetchone()
        return row and row[0]

    def files(self, condition: str = "1", *values: object, most: int = -1) -> list[IndexedFile]:
        """Those that are there now, in the order of their paths."""
        query = f"SELECT {_COLUMNS} FROM files WHERE gone_ns = 0 AND {condition} LIMIT {most}"
        return _as_files(self.execute(query, values))

    def files_between(self, start_ns: int, end_ns: int) -> list[IndexedFile]:
        query = f"""
            SELECT {_COLUMNS} FROM (SELECT DISTINCT path FROM file_days WHERE day BETWEEN ? AND ?)
            CROSS JOIN files USING (path) WHERE gone_ns = 0 AND end_ns > ? AND start_ns < ?
            AND {HAS_SAMPLES}"""
        days = (start_ns // DAY_NS, end_ns // DAY_NS)
        return _as_files(self.execute(query, (*days, start_ns, end_ns)))

    def counts(self) -> dict[str, int]:
        query = "SELECT status, count(*) FROM files WHERE gone_ns = 0 GROUP BY status"
        return dict(self.execute(query))

    def day_versions(self) -> dict[int, int]:
        return dict(self.execute("SELECT day, version FROM day_versions"))

    def pieces_of(self, path: str) -> tuple[str, bytes]:
        """The channels' names as JSON, and the rows of numbers."""
        query = "SELECT channels, numbers, checksum FROM pieces WHERE path = ?"
        row: Any = self.execute(query, (os.fsencode(path),)).fetchone() or (None,) * 3
        _check(row[2], row[0], row[1])
        return row[0].decode(), row[1]

    def remember(self, path: str, stamp: str, size: int, contents: Contents) -> None:
        pieces, key, named = contents.pieces, os.fsencode(path), date_in_name(path)
        start = min((piece.start_ns for piece in pieces), default=0)
        end = max((piece.end_ns for piece in pieces), default=0)
        facts = (contents.status, contents.reason, contents.format, contents.checksum)
        row = (key, stamp, size, *facts, start, end, contents.written_dates)
        earlier = self.execute(f"SELECT {_COLUMNS}, gone_ns FROM files WHERE path = ?", (key,))
        if (earlier_row := earlier.fetchone()) == (*row, 0):
            return
        if earlier_row:
            self._change_days("path = ?", key)
            self.execute("DELETE FROM file_days WHERE path = ?", (key,))
        named_day = (named - EPOCH).days if named else None
        self.execute(
            "REPLACE INTO files VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, 0)",
            (*row, os.fsencode(folder_of(path)), named_day),
        )
        days = _days_of(pieces, start, end) if pieces else {named_day} - {None}
        self.connection.executemany("INSERT INTO file_days VALUES (?, ?)", ((d, key) for d in days))
        self._change_days("path = ?", key)
        names: dict[str, int] = {}
        rows = [(names.setdefault(piece.channel, len(names)), *piece[1:]) for piece in pieces]
        parts = json.dumps(list(names)).encode(), np.array(rows, PIECE_NUMBERS).tobytes()
        self.execute("REPLACE INTO pieces VALUES (?, ?, ?, ?)", (key, *parts, _checksum(*parts)))

    def set_gone(self, is_gone: bool, condition: str, *values: object) -> None:
        """Hide the files that meet the condition, or show them again."""
        condition = f"+gone_ns {'=' if is_gone else '>'} 0 AND {condition}"
        self._change_days(f"path IN (SELECT path FROM files WHERE {condition})", *values)
        gone_ns = time.time_ns() if is_gone else 0
        self.execute(f"UPDATE files SET gone_ns = {gone_ns} WHERE {condition}", values)

    def forget_long_gone(self) -> None:
        condition = f"gone_ns BETWEEN 1 AND {time.time_ns() - _FORGET_AFTER_NS}"
        paths = f"SELECT path FROM files WHERE {condition}"
        for table in ("pieces", "file_days", "files"):
            self.execute(f"DELETE FROM {table} WHERE path IN ({paths})")

    def note(self, key: str) -> Any:
        """What `keep_note` was last given for the key, or None."""
        row = self.execute("SELECT value, checksum FROM notes WHERE key = ?", (key,)).fetchone()
        if row is None:
            return None
        _check(row[1], row[0])
        return json.loads(row[0])

    def keep_note(self, key: str, value: Any) -> None:
        text = json.dumps(value).encode()
        self.execute("REPLACE INTO notes VALUES (?, ?, ?)", (key, text, _checksum(text)))

    def _change_days(self, condition: str, *values: object) -> None:
        days = f"SELECT DISTINCT day FROM file_days WHERE {condition}"
        self.execute(f"REPLACE INTO day_versions SELECT day, random() FROM ({days})", values)


def _as_files(rows: Iterable[Any]) -> list[IndexedFile]:
    return [IndexedFile(os.fsdecode(path), *rest) for path, *rest in sorted(rows)]


def _days_of(pieces: list[Piece], start_ns: int, end_ns: int) -> set[int]:
    spans = {(start_ns // DAY_NS, end_ns // DAY_NS)}
    if end_ns - start_ns > 3 * DAY_NS:  # a wild date, or a rate so slow that it lasts for years
        fast = (piece for piece in pieces if piece.rate >= _SLOWEST_DATED_HZ)
        spans = {(piece.start_ns // DAY_NS, piece.end_ns // DAY_NS) for piece in fast}
    return {day for first, last in spans for day in range(first, last + 1)}


def _checksum(*parts: bytes) -> int:
    return xxhash.xxh32_intdigest(b"".join(parts))


def _check(checksum: object, *parts: Any) -> None:
    """SQLite notices damage to its own structure, but not to a value."""
    if not all(isinstance(part, bytes) for part in parts) or _checksum(*parts) != checksum:
        raise sqlite3.DatabaseError("a row of the index is damaged")

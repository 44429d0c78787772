"""The archive's headers, read once and cached, so that planning opens no file twice."""

import json
import multiprocessing
import os
import sqlite3
import sys
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from seisvitals.inputs.archive._date_order import date_orders, question
from seisvitals.inputs.archive._dates import DateOrder
from seisvitals.inputs.archive.headers import read_headers
from seisvitals.inputs.archive.pieces import Contents, Piece
from seisvitals.inputs.archive.walk import walk

INDEX_VERSION = 3
_PARALLEL_FROM_BYTES = 4 << 30
_COMMIT_EVERY_S = 10.0
_PIECE_NUMBERS = np.dtype([(name, "f8" if name == "rate" else "i8") for name in Piece._fields])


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


class ArchiveIndex:
    def __init__(
        self, archive: Path, cache: Path, date_order: DateOrder | Literal["auto"] = "auto"
    ) -> None:
        self._date_order = date_order
        self.root = archive if archive.is_dir() else archive.parent
        self._archive = archive
        try:
            self._database = _open_cache(cache)
        except sqlite3.DatabaseError:  # only a cache: a damaged one is made again
            cache.unlink()
            self._database = _open_cache(cache)

    def close(self) -> None:
        self._database.close()

    def refresh(
        self, cores: int = 1, on_progress: Callable[[int, int], None] = lambda done, total: None
    ) -> list[IndexedFile]:
        """Read the headers of new and changed files, forget the vanished, and list them all."""
        present = dict(walk(self._archive))
        if not present:  # more likely a disk that is not mounted: keep what took hours to read
            return []
        known = {file.path: file for file in self._files()}
        gone = [(os.fsencode(path),) for path in known if path not in present]
        self._database.executemany("DELETE FROM files WHERE path = ?", gone)
        self._database.executemany("DELETE FROM pieces WHERE path = ?", gone)
        # An unreadable file is tried again: the cause may have been a mount or a permission.
        stale = [
            path
            for path, (stamp, _) in sorted(present.items())
            if path not in known or known[path].stamp != stamp or known[path].status == "unreadable"
        ]
        heavy = sum(present[path][1] for path in stale) > _PARALLEL_FROM_BYTES
        found = _read_all([self.root / path for path in stale], cores if heavy else 1)
        saved_at = time.monotonic()
        for done, (path, contents) in enumerate(zip(stale, found, strict=True), start=1):
            self._remember(path, *present[path], contents)
            on_progress(done, len(stale))
            if time.monotonic() - saved_at > _COMMIT_EVERY_S:
                self._database.commit()
                saved_at = time.monotonic()
        self._database.commit()
        return self._with_dates_settled(self._files() if stale or gone else list(known.values()))

    def pieces(self, files: list[IndexedFile]) -> pd.DataFrame:
        """The files' pieces, with `file` giving the position in the list."""
        names: list[str] = []
        first_name: dict[str, int] = {}  # event files mostly share one list of channels
        firsts, tables = [], []
        for file in files:
            query = "SELECT channels, numbers FROM pieces WHERE path = ?"
            channels, numbers = self._database.execute(query, (os.fsencode(file.path),)).fetchone()
            if channels not in first_name:
                first_name[channels] = len(names)
                names += map(sys.intern, json.loads(channels))
            firsts.append(first_name[channels])
            tables.append(numbers)
        joined = np.frombuffer(b"".join(tables), _PIECE_NUMBERS)
        counts = [len(table) // _PIECE_NUMBERS.itemsize for table in tables]
        pieces = pd.DataFrame({name: joined[name] for name in Piece._fields})
        positions = np.repeat(np.array(firsts, np.int64), counts) + joined["channel"]
        pieces["channel"] = np.array(names, dtype=object)[positions]
        pieces["file"] = np.repeat(np.arange(len(files)), counts)
        return pieces

    def _with_dates_settled(self, files: list[IndexedFile]) -> list[IndexedFile]:
        """Read again where the order of day and month was wrong, and ask where it is unknown."""
        orders = date_orders(files, self._date_order)
        for k, file in enumerate(files):
            if file.path not in orders:
                continue
            if (order := orders[file.path]) is None:
                reason = question(file.written_dates)
                files[k] = file._replace(status="unreadable", reason=reason, start_ns=0, end_ns=0)
            elif (order == "month_first") != (file.format == "month_first"):
                contents = read_headers(self.root / file.path, date_order=order)
                files[k] = self._remember(file.path, file.stamp, file.size, contents)
        self._database.commit()
        return files

    def _files(self) -> list[IndexedFile]:
        rows = self._database.execute("SELECT * FROM files ORDER BY path")
        return [IndexedFile(os.fsdecode(path), *rest) for path, *rest in rows]

    def _remember(self, path: str, stamp: str, size: int, contents: Contents) -> IndexedFile:
        pieces, key = contents.pieces, os.fsencode(path)
        start = min((piece.start_ns for piece in pieces), default=0)
        end = max((piece.end_ns for piece in pieces), default=0)
        facts = (contents.status, contents.reason, contents.format, contents.checksum)
        file = IndexedFile(path, stamp, size, *facts, start, end, contents.written_dates)
        self._database.execute(
            "REPLACE INTO files VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", (key, *file[1:])
        )
        names: dict[str, int] = {}
        rows = [(names.setdefault(piece.channel, len(names)), *piece[1:]) for piece in pieces]
        numbers = np.array(rows, _PIECE_NUMBERS).tobytes()
        self._database.execute(
            "REPLACE INTO pieces VALUES (?, ?, ?)", (key, json.dumps(list(names)), numbers)
        )
        return file


def _open_cache(cache: Path) -> sqlite3.Connection:
    cache.parent.mkdir(parents=True, exist_ok=True)
    database = sqlite3.connect(cache)
    if database.execute("PRAGMA user_version").fetchone()[0] != INDEX_VERSION:
        columns = ", ".join(IndexedFile._fields[1:])
        database.executescript(f"""
            DROP TABLE IF EXISTS files;
            DROP TABLE IF EXISTS pieces;
            CREATE TABLE files (path BLOB PRIMARY KEY, {columns});
            CREATE TABLE pieces (path BLOB PRIMARY KEY, channels, numbers);
            PRAGMA user_version = {INDEX_VERSION};
        """)
    return database


def _read_all(paths: list[Path], cores: int) -> Iterable[Contents]:
    if cores == 1:
        yield from map(read_headers, paths)
        return
    with ProcessPoolExecutor(cores, mp_context=multiprocessing.get_context("spawn")) as pool:
        yield from pool.map(read_headers, paths, chunksize=8)

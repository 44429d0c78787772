"""Bringing the index up to date, for the whole archive or for some of its days."""

import datetime as dt
import multiprocessing
import os
import time
from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from seisvitals._core.errors import is_disk_full
from seisvitals._core.spans import DAY_NS, NS
from seisvitals.inputs.archive._changes import Changes
from seisvitals.inputs.archive._database import EPOCH, HAS_SAMPLES, Database
from seisvitals.inputs.archive._doubtful_dates import settle_dates
from seisvitals.inputs.archive._names import NameFilter
from seisvitals.inputs.archive.headers import read_headers
from seisvitals.inputs.archive.pieces import Contents

if TYPE_CHECKING:
    from seisvitals.inputs.archive.index import ArchiveIndex

_PARALLEL_FROM_BYTES, _PARALLEL_FROM_FILES = 4 << 30, 100_000
_COMMIT_EVERY_S = 10.0
_BATCH = 2000
_SAMPLE_BYTES = 1 << 16
_ANY_ZONE_NS = 15 * 3600 * NS  # a name may give the date in any time zone
_LONGEST_CHECKED_NS = 32 * DAY_NS

ToRead = tuple[str, str, int]
"""A file's path, stamp and size."""
Helper = Callable[[Path, Iterator[ToRead]], Iterable[tuple[ToRead, Contents]]]
"""Reads the headers of a great many files elsewhere. What it leaves out is read here."""


@dataclass(frozen=True)
class Scope:
    """The time that a run is for. An end that is None is open."""

    start_ns: int | None = None
    end_ns: int | None = None
    suspect_folders: Collection[str] = ()


@dataclass(frozen=True)
class Unread:
    """What was passed over for its name."""

    days: frozenset[dt.date] = frozenset()
    years: frozenset[int] = frozenset()


def update_index(
    index: "ArchiveIndex",
    cores: int = 1,
    on_progress: Callable[[int, int], None] = lambda done, total: None,
    scope: Scope | None = None,
    helper: Helper | None = None,
    read: Callable[[Path], Contents] = read_headers,
) -> Unread:
    """Without a scope, every file is looked at."""
    started_ns, database, root = time.time_ns(), index.database, index.root
    changes = Changes(database, index.archive, _needed_folders(database, scope) if scope else None)
    names = _find_changes(changes, database, root, scope or Scope())
    total, size = database.execute("SELECT count(*), total(size) FROM to_read").fetchone()
    is_heavy = size > _PARALLEL_FROM_BYTES or total > _PARALLEL_FROM_FILES
    readings = [helper(root, _to_read(database))] if helper and is_heavy else []
    readings.append(_read_here(root, database, read, cores if is_heavy else 1))
    saved_at = time.monotonic()
    for done, (file, contents) in enumerate((x for part in readings for x in part), start=1):
        if contents.status == "unreadable" and _has_dropped_out(root, file[0]):
            raise OSError(f"{root}: the archive went away while it was read. Check its mount")
        if is_disk_full(OSError(contents.reason)):  # it was being unpacked into TMPDIR
            raise OSError(contents.reason)
        database.remember(*file, contents)
        database.execute("DELETE FROM to_read WHERE path = ?", (os.fsencode(file[0]),))
        on_progress(done, total)
        if time.monotonic() - saved_at > _COMMIT_EVERY_S:
            database.connection.commit()
            saved_at = time.monotonic()
    changes.finish()
    settle_dates(database, root, index.date_order)
    if database.files(HAS_SAMPLES, most=1):  # however long a disk is away, its index is kept
        database.forget_long_gone()
    database.keep_note("updated", started_ns - NS // 100)  # files are dated by a coarser clock
    database.connection.commit()
    return Unread(frozenset(names.days), frozenset(names.years)) if names else Unread()


def _needed_folders(database: Database, scope: Scope) -> set[str]:
    """The files of a few days that are asked for by date are all checked."""
    folders = set(scope.suspect_folders)
    start_ns, end_ns = scope.start_ns, scope.end_ns or time.time_ns()
    if start_ns is not None and end_ns - start_ns <= _LONGEST_CHECKED_NS:
        query = """SELECT DISTINCT folder FROM file_days CROSS JOIN files USING (path)
            WHERE day BETWEEN ? AND ?"""
        rows = database.execute(query, (start_ns // DAY_NS - 1, end_ns // DAY_NS))
        folders |= {os.fsdecode(folder) for (folder,) in rows}
    return folders


def _find_changes(
    changes: Changes, database: Database, root: Path, scope: Scope
) -> NameFilter | None:
    if scope.start_ns is None and scope.end_ns is None:
        changes.find(None)
        return None
    first = dt.date.min if scope.start_ns is None else _date(scope.start_ns - _ANY_ZONE_NS)
    last = dt.date.max if scope.end_ns is None else _date(scope.end_ns + _ANY_ZONE_NS)

    def recorded_on(path: str) -> dt.date | None:
        known = database.files("path = ? AND end_ns > start_ns", os.fsencode(path))
        pieces = known or read_headers(root / path, _SAMPLE_BYTES).pieces
        return _date(pieces[0].start_ns) if pieces else None

    distrusted: set[str] = set()
    while True:
        names = NameFilter(root, first, last, database.note("updated"), distrusted)
        changes.find(names)
        if not (names.days or names.years):
            return None
        if names.passed_over_little():
            changes.find(None)
            return None
        if not (misleading := names.misleading_schemes(recorded_on)):
            return names
        distrusted = distrusted | misleading


def _has_dropped_out(root: Path, path: str) -> bool:
    return not os.path.lexists(root / path) and not any(root.iterdir())


def _date(time_ns: int) -> dt.date:
    return EPOCH + dt.timedelta(time_ns // DAY_NS)


def _batches(database: Database) -> Iterator[list[ToRead]]:
    query, after = f"SELECT * FROM to_read WHERE path > ? ORDER BY path LIMIT {_BATCH}", b""
    while rows := database.execute(query, (after,)).fetchall():
        after = rows[-1][0]
        yield [(os.fsdecode(path), stamp, size) for path, stamp, size in rows]


def _to_read(database: Database) -> Iterator[ToRead]:
    return (file for batch in _batches(database) for file in batch)


def _read_here(
    root: Path, database: Database, read: Callable[[Path], Contents], cores: int
) -> Iterator[tuple[ToRead, Contents]]:
    with ExitStack() as stack:
        context = multiprocessing.get_context("spawn")
        pool = stack.enter_context(ProcessPoolExecutor(cores, context)) if cores > 1 else None
        for batch in _batches(database):
            paths = [root / path for path, _, _ in batch]
            readings = pool.map(read, paths, chunksize=8) if pool else map(read, paths)
            yield from zip(batch, readings, strict=True)

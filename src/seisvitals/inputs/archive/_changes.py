"""Finding the archive's new, changed and vanished files, without looking at every old one."""

import os
import time
from collections.abc import Collection, Iterator
from itertools import islice
from pathlib import Path

from seisvitals._core.spans import DAY_NS
from seisvitals.inputs.archive._database import Database, folder_of
from seisvitals.inputs.archive._names import NameFilter
from seisvitals.inputs.archive.walk import _stamp

# A file that is rewritten in place leaves its folder's dates as they were. So a folder is listed
# until nothing in it has been written for this long, and from then on when its turn comes.
_QUIET_AFTER_NS = 7 * DAY_NS
FILES_IN_TURN = 50_000
_BATCH = 20_000


class Changes:
    """Fills the temporary table `to_read`. Folders end in a slash, and the archive itself is ""."""

    def __init__(self, database: Database, archive: Path, needed: Collection[str] | None) -> None:
        """The `needed` folders are listed even if they seem unchanged. None means every folder."""
        self._database, self._archive = database, archive
        self._needed = None if needed is None else {*needed, *self._in_turn()}
        self._now_ns = time.time_ns()
        for table, columns in (
            ("listing", "path BLOB PRIMARY KEY, stamp, size"),
            ("to_read", "path BLOB PRIMARY KEY, stamp, size"),
            ("listed", "path BLOB PRIMARY KEY, parent, stamp, files, checked_ns, is_quiet"),
        ):
            database.execute(f"DROP TABLE IF EXISTS temp.{table}")
            database.execute(f"CREATE TEMP TABLE {table} ({columns}) WITHOUT ROWID")

    def find(self, names: NameFilter | None) -> None:
        if not self._archive.is_dir():
            self._compare("", iter([(self._archive.name, *_stamp(str(self._archive)))]))
            self._database.set_gone(True, "folder != x''")
            self._database.execute("DELETE FROM folders")
            return
        visited, waiting = set(), [""]
        while waiting:
            folder = waiting.pop()
            # Links may lead in a circle.
            if (real := hash(os.path.realpath(f"{self._archive}/{folder}"))) in visited:
                self._forget(folder)
                continue
            visited.add(real)
            waiting += sorted(self._visit(folder, names))

    def finish(self) -> None:
        """Call this once the files are read. An interrupted run lists their folders again."""
        self._database.execute("REPLACE INTO folders SELECT * FROM listed")

    def _visit(self, folder: str, names: NameFilter | None) -> list[str]:
        """Returns the folders within it that have to be visited."""
        key, database = os.fsencode(folder), self._database
        rows = database.execute("SELECT path FROM folders WHERE parent = ?", (key,))
        known = [os.fsdecode(path) for (path,) in rows]
        listing = _Listing(database, self._archive, folder, names, set(known))
        quiet = "SELECT stamp FROM folders WHERE path = ? AND is_quiet AND files"
        is_needed = self._needed is None or folder in self._needed
        if not is_needed and database.value(quiet, key) == listing.stamp:
            return known
        files = self._compare(folder, listing.files())
        for vanished in set(known).difference(listing.folders):
            self._forget(vanished)
        is_quiet = listing.is_whole and self._now_ns - listing.written_ns > _QUIET_AFTER_NS
        parent = os.fsencode(folder_of(folder[:-1])) if folder else None
        database.execute("REPLACE INTO folders VALUES (?, ?, '', 0, 0, 0)", (key, parent))
        row = (key, parent, listing.stamp, files, self._now_ns, is_quiet)
        database.execute("REPLACE INTO listed VALUES (?, ?, ?, ?, ?, ?)", row)
        return listing.folders

    def _compare(self, folder: str, files: Iterator[tuple[str, str, int]]) -> int:
        database, key = self._database, os.fsencode(folder)
        database.execute("DELETE FROM listing")
        while batch := [(os.fsencode(path), *rest) for path, *rest in islice(files, _BATCH)]:
            database.connection.executemany("REPLACE INTO listing VALUES (?, ?, ?)", batch)
        database.set_gone(True, "folder = ? AND path NOT IN (SELECT path FROM listing)", key)
        database.set_gone(False, "path IN (SELECT path FROM listing)")
        # An unreadable file is tried again: the cause may have been a mount or a permission.
        database.execute("""
            REPLACE INTO to_read SELECT listing.* FROM listing LEFT JOIN files USING (path)
            WHERE files.stamp IS NOT listing.stamp OR status = 'unreadable'""")
        return int(database.value("SELECT count(*) FROM listing"))

    def _forget(self, folder: str) -> None:
        first = os.fsencode(folder)
        below = ("path >= ? AND path < ?", first, first[:-1] + b"0")  # 0 follows / in ASCII
        self._database.set_gone(True, *below)
        self._database.execute(f"DELETE FROM folders WHERE {below[0]}", below[1:])

    def _in_turn(self) -> Iterator[str]:
        """The quiet folders that have waited longest."""
        query = "SELECT path, files FROM folders WHERE is_quiet ORDER BY checked_ns, path DESC"
        allowance = FILES_IN_TURN
        for path, files in self._database.execute(query):
            if allowance <= 0:
                return
            allowance -= files + 1
            yield os.fsdecode(path)


class _Listing:
    """One folder's entries. The attributes are complete once `files` has run to its end."""

    def __init__(
        self,
        database: Database,
        archive: Path,
        folder: str,
        names: NameFilter | None,
        known_folders: set[str],
    ) -> None:
        self._database, self._root, self._folder = database, f"{archive}/", folder
        self._names, self._known_folders = names, known_folders
        self.folders: list[str] = []
        self.is_whole = True
        self.stamp = _stamp(self._root + folder)[0]
        self.written_ns = written_ns(self.stamp)

    def files(self) -> Iterator[tuple[str, str, int]]:
        try:
            with os.scandir(self._root + self._folder) as entries:
                while batch := list(islice(entries, _BATCH)):
                    yield from self._files_among(batch)
        except OSError:
            self.is_whole = False
            yield self._folder or ".", "", 0

    def _files_among(self, entries: list[os.DirEntry[str]]) -> Iterator[tuple[str, str, int]]:
        names, folder = self._names, self._folder
        listed = [entry.name for entry in entries]
        passed = names.pass_over(folder, listed, self._indexed(listed)) if names else set()
        self.is_whole &= not passed
        for entry in (entry for entry in entries if entry.name not in passed):
            path = folder + entry.name
            # Unlike the entry's own test, os.path's survives a loop of links.
            if os.path.isdir(entry) if entry.is_symlink() else entry.is_dir():  # noqa: PTH112
                is_new = f"{path}/" not in self._known_folders
                if names and is_new and names.passes_over_year(folder, entry.name):
                    self.is_whole = False
                else:
                    self.folders.append(f"{path}/")
                continue
            stamp, size = _stamp(entry.path)
            if size >= 0:
                self.written_ns = max(self.written_ns, written_ns(stamp))
                yield path, stamp, size

    def _indexed(self, names: list[str]) -> set[str]:
        folder, database = self._folder, self._database
        query = f"SELECT path FROM files WHERE folder = ? LIMIT {_BATCH}"
        paths = [os.fsdecode(path) for (path,) in database.execute(query, (os.fsencode(folder),))]
        if len(paths) == _BATCH:  # too many to hold, so ask for each
            query, paths = "SELECT 1 FROM files WHERE path = ?", [folder + name for name in names]
            paths = [path for path in paths if database.value(query, os.fsencode(path))]
        return {path[len(folder) :].removesuffix("/") for path in (*paths, *self._known_folders)}


def written_ns(stamp: str) -> int:
    """When a file was last written. A broken link counts as now, since its target may return."""
    return int(stamp.split()[1]) if stamp else time.time_ns()

"""Listing an archive's files, without opening any."""

import os
import stat
from collections.abc import Iterator
from pathlib import Path


def walk(archive: Path) -> Iterator[tuple[str, tuple[str, int]]]:
    """Each file's relative path, a stamp that changes whenever its bytes may have, and its size."""
    if not archive.is_dir():
        yield archive.name, _stamp(str(archive))
        return
    visited: set[str] = set()
    folders = [(str(archive), "")]
    while folders:
        folder, prefix = folders.pop()
        if (real := os.path.realpath(folder)) in visited:  # links may lead in a circle
            continue
        visited.add(real)
        try:
            entries = sorted(os.scandir(folder), key=lambda entry: entry.name)
        except OSError:
            yield prefix or ".", ("", 0)
            continue
        for entry in entries:
            if os.path.isdir(entry):  # noqa: PTH112 - unlike DirEntry's, it survives a link loop
                folders.append((entry.path, f"{prefix}{entry.name}/"))
            elif (stamp := _stamp(entry.path))[1] >= 0:
                yield prefix + entry.name, stamp


def _stamp(path: str) -> tuple[str, int]:
    try:
        status = os.stat(path)  # noqa: PTH116 - pathlib would double the time of a walk
    except OSError:
        return "", 0
    # The change time catches a file replaced by another of the same size and date.
    stamp = f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"
    return stamp, status.st_size if stat.S_ISREG(status.st_mode) else -1  # a pipe would block

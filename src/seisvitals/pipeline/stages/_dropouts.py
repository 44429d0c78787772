"""Telling a bad file, which is a finding, from an archive that went away during the scan."""

import errno
import os
from collections.abc import Mapping
from itertools import islice
from pathlib import Path

from seisvitals._core.errors import is_disk_full
from seisvitals._core.phrases import count_of
from seisvitals.inputs.archive.checksums import file_checksum

_READ_ERROR = "could not be read again"
_WITNESSES, _FEW_FILES = 20, 4


def fail_if_dropped_out(root: Path, day_files: list[str], problems: Mapping[str, str]) -> None:
    """Raise if the archive went away. Otherwise sensors would be blamed for the lost samples."""
    unread = {path: why for path, why in problems.items() if why.startswith(_READ_ERROR)}
    if not unread:
        return
    if any(is_disk_full(OSError(why)) for why in unread.values()):  # while it was unpacked
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    witnesses = day_files[:: max(len(day_files) // _WITNESSES, 1)]
    is_gone = 2 * sum(not _starts_reading(root / path) for path in witnesses) > len(witnesses)
    innocent = (path for path in unread if not _is_bad_itself(root / path))
    allowed = 1 if len(day_files) >= _FEW_FILES else 0  # one file is a finding, and is tried again
    if is_gone or next(islice(innocent, allowed, None), None):
        path, why = next(iter(unread.items()))
        raise OSError(
            f"{root} dropped out during the scan: {count_of(len(unread), 'file')} failed, such as"
            f" {path} ({why}). Check its mount, then give the same command again"
        )


def _starts_reading(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return bool(file.read(1))
    except OSError:
        return False


def _is_bad_itself(path: Path) -> bool:
    """Whether it is there, and fails once more."""
    try:
        file_checksum(path)
    except OSError:
        return os.path.exists(path)  # noqa: PTH110 - pathlib's raises some errors
    return False

"""Opening a file that may be compressed, whatever its name says."""

import bz2
import gzip
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any


def is_compressed(path: Path) -> bool:
    return _opener(path) is not open


def open_unpacked(path: Path) -> IO[bytes]:
    """The file's bytes as they were before any gzip or bzip2."""
    stream: IO[bytes] = _opener(path)(path, "rb")
    return stream


def _opener(path: Path) -> Callable[..., Any]:
    with path.open("rb", buffering=0) as file:
        magic = file.read(4)
    if magic.startswith(b"\x1f\x8b\x08"):
        return gzip.open
    return bz2.open if magic.startswith(b"BZh") and magic[3:].isdigit() else open

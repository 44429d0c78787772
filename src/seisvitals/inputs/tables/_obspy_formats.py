"""Telling which of ObsPy's formats a file has, and reading it."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal

Contents = Literal["event", "inventory"]

# These are tables, and the table reader follows the user's settings for them.
_TABLES = ("CSV", "EVENTTXT", "STATIONTXT")
_TELLING_BYTES = 1 << 16


def obspy_format(contents: Contents, data: bytes) -> str | None:
    if not data.lstrip().startswith((b"<", b"PK")) and len(data) > _TELLING_BYTES:
        data = data[: data.rfind(b"\n", 0, _TELLING_BYTES) + 1 or _TELLING_BYTES]
    with _as_file(data) as path:
        for name in _formats(contents):
            # A check may fail in any way on a file that is not its own.
            with suppress(Exception):
                if name not in _TABLES and _plugin(contents, name, "isFormat")(path):
                    return name
    return None


def obspy_read(contents: Contents, name: str, data: bytes) -> Any:
    """A Catalog or an Inventory. ObsPy lets through whatever error a malformed file causes."""
    with _as_file(data) as path:
        return _plugin(contents, name, "readFormat")(path)


def _formats(contents: Contents) -> dict[str, Any]:
    from obspy.core.util.base import ENTRY_POINTS

    return dict(ENTRY_POINTS[contents])


def _plugin(contents: Contents, name: str, function: str) -> Any:
    from obspy.core.util.misc import buffered_load_entry_point

    package = _formats(contents)[name].dist.name
    return buffered_load_entry_point(package, f"obspy.plugin.{contents}.{name}", function)


@contextmanager
def _as_file(data: bytes) -> Iterator[str]:
    """Some readers take only a path. Their warnings are about responses and picks."""
    with TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        (path := Path(folder, "contents")).write_bytes(data)
        yield str(path)

"""Where the studies write."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from seisvitals._core.errors import InputError


@contextmanager
def study_folder(out: Path) -> Iterator[Path]:
    """Made first, so that a bad folder is reported before the wait."""
    folder = out / "studies"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield folder
    except OSError as error:
        raise InputError(
            f"Cannot write {error.filename or folder}: {error.strerror}. "
            "Give --out a folder that you can write to."
        ) from error

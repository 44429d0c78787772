"""One run at a time in a results folder."""

import fcntl
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from seisvitals.errors import InputError


@contextmanager
def locked(out: Path) -> Iterator[int]:
    """Hold the folder. The system lets go when the holders die, so a crash leaves no lock."""
    try:
        (out / "work").mkdir(parents=True, exist_ok=True)
        file = (out / "work" / "lock").open("a")
    except OSError as error:
        message = f"{out}: results cannot be written here ({error.strerror}). Choose another --out."
        raise InputError(message) from None
    with file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            message = (
                f"{out}: another run is using this folder. Wait for it, or choose another --out."
            )
            raise InputError(message) from None
        except OSError:  # some network file systems have no locks; the run must still be possible
            pass
        yield file.fileno()

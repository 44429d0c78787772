"""Keeping Python from searching long-lived objects, and asking for memory, again and again."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager

_NEW_OBJECTS = 200_000
_NEW_OBJECTS_IN_A_JOB = 50_000
_LARGEST_KEPT_BYTES = 31 << 20


def collect_seldom_from_now() -> None:
    """For a process of our own. Searching its libraries is a third of its start and its exit."""
    gc.set_threshold(_NEW_OBJECTS_IN_A_JOB)
    atexit.register(gc.freeze)
    # Once glibc has freed a block, it keeps smaller ones for reuse instead of mapping them afresh.
    bytes(_LARGEST_KEPT_BYTES)


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """For work that makes many objects and few cycles: large imports, and long lists of records."""
    before = gc.get_threshold()
    gc.set_threshold(max(before[0], _NEW_OBJECTS))
    try:
        yield
    finally:
        gc.set_threshold(*before)

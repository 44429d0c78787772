"""Keeping Python's garbage collector from searching long-lived objects again and again."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_NEW_OBJECTS = 200_000


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """For work that makes many objects and few cycles: large imports, and long lists of records."""
    before = gc.get_threshold()
    gc.set_threshold(max(before[0], _NEW_OBJECTS))
    try:
        yield
    finally:
        gc.set_threshold(*before)

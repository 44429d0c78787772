"""The one way that loops are compiled."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered and fused so that they vectorise, but NaN keeps its meaning.
_OPTIONS: dict[str, Any] = {"fastmath": {"reassoc", "contract", "nsz"}, "error_model": "numpy"}


def compiled(function: Function) -> Function:
    """Compile with Numba, cached beside the source, else in the user's cache, else not at all."""
    function.__qualname__ += _callees_stamp(function)
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # a read-only install and a read-only home
        return cast(Function, numba.njit(**_OPTIONS)(function))


def _callees_stamp(function: Callable[..., Any]) -> str:
    """Numba's cache misses an edit to a callee in another file, so the name has to show it."""
    callees = (function.__globals__.get(name) for name in function.__code__.co_names)
    files = {each.py_func.__code__.co_filename for each in callees if hasattr(each, "py_func")}
    sources = [Path(file).read_bytes() for file in sorted(files - {function.__code__.co_filename})]
    return f"_{zlib.crc32(b''.join(sources)):08x}" if sources else ""

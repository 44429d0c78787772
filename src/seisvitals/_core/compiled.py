"""The one way that loops are compiled. Numba is imported only when one is first called."""

from collections.abc import Callable
from functools import cache, cached_property, update_wrapper
from operator import attrgetter
from pathlib import Path
from typing import Any, TypeVar, cast

import xxhash

from seisvitals._core.collector import seldom_collecting

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered and fused so that they vectorise, but NaN keeps its meaning.
_OPTIONS: dict[str, Any] = {
    "fastmath": {"reassoc", "contract", "nsz"},
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}


def compiled(function: Function) -> Function:
    """Compile with Numba, cached beside the source, else in the user's cache, else not at all."""
    return cast(Function, _Loop(function, _OPTIONS))


def compiled_in_order(function: Function) -> Function:
    """For a recurrence, whose sums are written so that its last output is needed last."""
    return cast(Function, _Loop(function, _OPTIONS | {"fastmath": {"contract"}}))


class _Loop:
    def __init__(self, function: Any, options: dict[str, Any]) -> None:
        self._function, self._options, self._call = function, options, self._first_call
        update_wrapper(self, function)
        _digest(function.__code__.co_filename)  # as imported: an upgrade may yet replace the file

    # A method would add a Python frame to each call, which costs as much as a short loop.
    __call__ = property(attrgetter("_call"))

    def _first_call(self, *arguments: Any, **named: Any) -> Any:
        with seldom_collecting():  # importing Numba, and loading or compiling the loop
            self._call = self._dispatcher
            return self._dispatcher(*arguments, **named)

    @property
    def _numba_type_(self) -> Any:
        """Lets one compiled loop call another."""
        return self._inner_dispatcher._numba_type_

    @cached_property
    def _inner_dispatcher(self) -> Any:
        from seisvitals._core._lean_compiler import inner_loop

        return inner_loop(self._named_function, self._options)

    @cached_property
    def _dispatcher(self) -> Any:
        from seisvitals._core._lean_compiler import outer_loop
        from seisvitals._core._loop_cache import share_cache

        try:
            dispatcher = outer_loop(self._named_function, self._options | {"cache": True})
        except RuntimeError:  # a read-only install and a read-only home
            return outer_loop(self._named_function, self._options)
        share_cache(dispatcher)
        return dispatcher

    @cached_property
    def _named_function(self) -> Any:
        """Numba notices a change to a loop's own file, but not to those whose loops it calls."""
        sources = "".join(map(_digest, self._files()))
        self._function.__qualname__ += f"_{xxhash.xxh32_hexdigest(sources.encode())}"
        return self._function

    def _files(self) -> list[str]:
        reached, waiting = {self._function}, [self._function]
        while waiting:
            function = waiting.pop()
            named = (function.__globals__.get(name) for name in function.__code__.co_names)
            called = {each.__wrapped__ for each in named if hasattr(each, "__wrapped__")} - reached
            reached |= called
            waiting += called
        return sorted({function.__code__.co_filename for function in reached})


@cache
def _digest(path: str) -> str:
    return xxhash.xxh32_hexdigest(Path(path).read_bytes())

"""Numba's cache, made safe for many jobs that all compile at once."""

from contextlib import suppress
from typing import Any

import numba
import xxhash
from numba.core.caching import IndexDataCacheFile


class _SharedCacheFile(IndexDataCacheFile):
    """Numba numbers a loop's variants as they come, so two jobs can give two of them one file.

    Here a file is named after its variant, and the worst that a race costs is compiling again.
    """

    def save(self, key: Any, data: Any) -> None:
        variant = f"{key} {self._source_stamp} {numba.__version__}"
        name = self._data_name(xxhash.xxh3_64_intdigest(variant.encode()))
        with suppress(OSError):  # a full disk or another user's files: the loop runs all the same
            self._save_data(name, data)
            self._save_index(self._load_index() | {key: name})

    def load(self, key: Any) -> Any:
        with suppress(Exception):  # unpickling a damaged file can raise anything
            return super().load(key)
        return None

    def _load_index(self) -> dict[Any, str]:
        with suppress(Exception):
            return super()._load_index()
        return {}


def share_cache(dispatcher: Any) -> None:
    """This reaches into Numba, so a release that is built otherwise keeps its own way."""
    file = getattr(getattr(dispatcher, "_cache", None), "_cache_file", None)
    if type(file) is IndexDataCacheFile:
        file.__class__ = _SharedCacheFile

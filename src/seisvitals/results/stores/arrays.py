"""Zarr stores that plain `xarray.open_zarr` opens: columns, and flat arrays of ragged rows."""

import warnings
from collections import OrderedDict
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import zarr
from numpy.typing import DTypeLike, NDArray
from zarr.codecs import BloscCodec, Crc32cCodec

from seisvitals._core.arrays import Integers
from seisvitals._core.errors import InputError
from seisvitals.results.stores.atomic import replacing
from seisvitals.results.stores.sharded import ShardedArray
from seisvitals.results.stores.version import VERSIONS, check_format

TIME_UNITS = "nanoseconds since 1970-01-01"
_CHUNK = 1 << 19
_SHARD = 1 << 29
_HELD_CHUNKS = 12


class StoreWriter:
    def __init__(self, group: zarr.Group) -> None:
        self._group = group

    def columns(self, dimension: str, columns: Mapping[str, tuple[Any, str, str]]) -> None:
        """Each column is (values, units, meaning)."""
        for name, (values, units, meaning) in columns.items():
            values = np.asarray(values)
            is_text = values.dtype.kind in "OUT"
            array = self._create(
                name, dimension, len(values), str if is_text else values.dtype, units, meaning
            )
            array[:] = values.astype(object) if is_text else values

    def flat(
        self,
        name: str,
        dtype: DTypeLike,
        size: int,
        fill: Callable[[NDArray[Any]], object],
        units: str,
        meaning: str,
        *,
        packed: bool = True,
    ) -> None:
        """Write one chunk at a time. `fill` puts the next values into the array that it gets."""
        array = self._create(name, f"{name}_value", size, dtype, units, meaning, packed)
        if sharded := ShardedArray.of(_folder(array), array):
            sharded.write(fill)
        elif size:
            fill(values := np.empty(size, dtype))
            array[:] = values

    def _create(
        self,
        name: str,
        dimension: str,
        size: int,
        dtype: Any,
        units: str,
        meaning: str,
        packed: bool = True,
    ) -> Any:
        chunk = max(min(size, _CHUNK), 1)
        shard = min(-(-size // chunk) * chunk, _SHARD)
        packing = BloscCodec(cname="lz4", clevel=5, shuffle="bitshuffle")
        return self._group.create_array(
            name,
            shape=(size,),
            dtype=dtype,
            chunks=(chunk,),
            shards=(shard,) if size > chunk else None,
            compressors=[packing, Crc32cCodec()] if packed else [Crc32cCodec()],
            fill_value=np.nan if dtype is not str and np.dtype(dtype).kind == "f" else None,
            chunk_key_encoding={"name": "default", "separator": "."},
            dimension_names=(dimension,),
            attributes={"long_name": meaning} | ({"units": units} if units else {}),
            config={"write_empty_chunks": True},
        )


@contextmanager
def writing_store(path: Path, attributes: Mapping[str, Any]) -> Iterator[StoreWriter]:
    with replacing(path) as partial:
        store = zarr.storage.LocalStore(partial)
        yield StoreWriter(zarr.create_group(store, attributes={**VERSIONS, **attributes}))
        with quietly_consolidating():
            zarr.consolidate_metadata(store)


@contextmanager
def quietly_consolidating() -> Iterator[None]:
    """xarray warns of a store without consolidated metadata, and Zarr of one with it."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Consolidated metadata")
        yield


class StoreReader:
    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            self._group: Any = zarr.open_group(
                zarr.storage.LocalStore(path, read_only=True), mode="r"
            )
        except (OSError, ValueError):
            raise InputError(
                f"{path}: this store is missing or damaged. Delete it and run again."
            ) from None
        self.attributes: dict[str, Any] = dict(self._group.attrs)
        check_format(self.attributes.get("format_version"), path)

    def columns(self, names: Iterable[str]) -> pd.DataFrame:
        return pd.DataFrame({name: _read(self._whole(name)) for name in names}, copy=False)

    def flat(self, name: str) -> "Ragged":
        return Ragged(self._whole(name))

    def _whole(self, name: str) -> Any:
        """The array, if it has all its chunks. Zarr would read a lost one as the fill value."""
        array = self._group[name]
        for k in range(-(-array.shape[0] // (array.shards or array.chunks)[0])):
            chunk = self._path / name / f"c.{k}"
            if not (chunk.is_file() and chunk.stat().st_size):
                raise InputError(f"{chunk}: this chunk is lost. Delete {self._path} and run again.")
        return array


def _folder(array: Any) -> Path:
    return Path(array.store.root / array.path)


@contextmanager
def _checking(array: Any) -> Iterator[None]:
    try:
        yield
    except ValueError:
        raise InputError(
            f"{_folder(array)}: this array fails its checksum."
            f" Delete {array.store.root} and run again."
        ) from None


def _read(array: Any) -> NDArray[Any]:
    with _checking(array):
        return np.asarray(array[:])


class Ragged:
    """Rows of a flat array. Reading them in order decodes each chunk once."""

    def __init__(self, array: Any) -> None:
        self._array, self._sharded = array, ShardedArray.of(_folder(array), array)
        self._chunk: int = array.chunks[0]
        self._held: OrderedDict[int, NDArray[Any]] = OrderedDict()

    def copy_rows(
        self, offsets: Integers, sizes: Integers, target: NDArray[Any], places: Integers
    ) -> None:
        """To their places in `target`. Rows that lie end to end in both are copied together."""
        shifts, ends = offsets - places, places + sizes
        follows = (shifts[1:] == shifts[:-1]) & (places[1:] == ends[:-1])
        edges = [0, *(np.flatnonzero(~follows) + 1).tolist(), len(offsets)] if len(offsets) else []
        for a, b in pairwise(edges):
            self._copy(offsets.item(a), target[places[a] : ends[b - 1]])

    def _copy(self, offset: int, target: NDArray[Any]) -> None:
        if len(target) and offset + len(target) > self._array.shape[0]:
            raise IndexError(f"a row lies beyond the end of {self._array.name}")
        done = 0
        while done < len(target):
            number, first = divmod(offset + done, self._chunk)
            part = self._decoded(number)[first : first + len(target) - done]
            target[done : done + len(part)] = part
            done += len(part)

    def _decoded(self, number: int) -> NDArray[Any]:
        if number not in self._held:
            part = slice(number * self._chunk, (number + 1) * self._chunk)
            with _checking(self._array):
                values = self._sharded.read(number) if self._sharded else self._array[part]
            self._held[number] = values
            while len(self._held) > _HELD_CHUNKS:
                self._held.popitem(last=False)
        self._held.move_to_end(number)
        return self._held[number]

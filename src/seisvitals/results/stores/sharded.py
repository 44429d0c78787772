"""The chunks of a flat Zarr array in the `sharding_indexed` layout, one at a time.

Zarr builds a whole shard in memory, and copies each chunk twice on its way through three threads.
That costs more than the codecs do, and a triggered day passes gigabytes through them. So the bulk
goes straight to the codecs, while Zarr writes the metadata and reads any other layout.

Writing 134 MB takes 0.14 s and 4 MB of memory here, and 0.32 s and 362 MB through Zarr
(benchmarks/own_loops.py).
"""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import google_crc32c
import numpy as np
from numcodecs import blosc
from numpy.typing import NDArray

_BYTES, _CRC = {"name": "bytes", "configuration": {"endian": "little"}}, {"name": "crc32c"}
_SHUFFLES = {"noshuffle": blosc.NOSHUFFLE, "shuffle": blosc.SHUFFLE, "bitshuffle": blosc.BITSHUFFLE}
_INDEX_ENTRY = np.dtype([("offset", "<u8"), ("size", "<u8")])
_ABSENT, _CRC_BYTES = 2**64 - 1, 4


class ShardedArray:
    def __init__(self, folder: Path, array: Any, packing: dict[str, Any] | None) -> None:
        self._folder, self._packing = folder, packing
        self._dtype, self._fill_value = array.dtype.newbyteorder("<"), array.fill_value
        self._size, self._chunk = array.shape[0], array.chunks[0]
        self._per_shard = array.shards[0] // self._chunk

    @classmethod
    def of(cls, folder: Path, array: Any) -> "ShardedArray | None":
        """None for an array in another layout."""
        if not array.shards:
            return None
        layout = array.metadata.to_dict()["codecs"][0]["configuration"]
        codecs = list(layout["codecs"])
        is_packed = len(codecs) == 3 and codecs[1]["name"] == "blosc"
        packing = codecs.pop(1)["configuration"] if is_packed else None
        is_plain = codecs == list(layout["index_codecs"]) == [_BYTES, _CRC]
        return (
            cls(folder, array, packing) if is_plain and layout["index_location"] == "end" else None
        )

    def read(self, number: int) -> NDArray[Any]:
        """Raises ValueError if the chunk or its shard's index is damaged."""
        shard, place = divmod(number, self._per_shard)
        with (self._folder / f"c.{shard}").open("rb", buffering=0) as file:
            index_size = self._per_shard * _INDEX_ENTRY.itemsize + _CRC_BYTES
            end = os.fstat(file.fileno()).st_size - index_size
            index = _checked(os.pread(file.fileno(), index_size, max(end, 0))).view(_INDEX_ENTRY)
            offset, size = index[place].tolist()
            if offset + size > end:
                raise ValueError("the chunk is absent")
            content = _checked(os.pread(file.fileno(), size, offset))
        values = np.frombuffer(blosc.decompress(content) if self._packing else content, self._dtype)
        return values[: self._size - number * self._chunk]

    def write(self, fill: Callable[[NDArray[Any]], object]) -> None:
        """`fill` puts the next values into the array that it gets."""
        values, firsts = np.empty(self._chunk, self._dtype), range(0, self._size, self._chunk)
        for shard, number in enumerate(range(0, len(firsts), self._per_shard)):
            index = np.array([(_ABSENT, _ABSENT)] * self._per_shard, _INDEX_ENTRY)
            with (self._folder / f"c.{shard}").open("wb") as file:
                for place, first in enumerate(firsts[number : number + self._per_shard]):
                    fill(values[: self._size - first])
                    values[self._size - first :] = self._fill_value
                    index[place] = file.tell(), _write_checked(file, self._packed(values))
                _write_checked(file, index.tobytes())

    def _packed(self, values: NDArray[Any]) -> Any:
        if (its := self._packing) is None:
            return values.view(np.uint8)
        return blosc.compress(
            values, its["cname"].encode(), its["clevel"], _SHUFFLES[its["shuffle"]]
        )


def _write_checked(file: Any, content: Any) -> int:
    checksum = google_crc32c.value(content).to_bytes(_CRC_BYTES, "little")
    return int(file.write(content) + file.write(checksum))


def _checked(stored: bytes) -> NDArray[np.uint8]:
    content = np.frombuffer(stored, np.uint8)[:-_CRC_BYTES]
    if google_crc32c.value(content).to_bytes(_CRC_BYTES, "little") != stored[-_CRC_BYTES:]:
        raise ValueError("the checksum does not match")
    return content

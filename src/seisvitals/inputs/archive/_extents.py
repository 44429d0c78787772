"""When each channel of a file recorded, from as few of its bytes as will show that."""

from collections.abc import Callable, Iterable
from functools import cache
from io import BytesIO
from pathlib import Path
from typing import BinaryIO, NamedTuple

from seisvitals._core.spans import NS
from seisvitals.inputs.archive import miniseed
from seisvitals.inputs.archive._dates import DateOrder
from seisvitals.inputs.archive.headers import read_headers
from seisvitals.inputs.archive.limits import PastLimit
from seisvitals.inputs.archive.pieces import Piece

_BLOCK_BYTES = 1 << 15
_SMALL_BYTES, _TAIL_BYTES = 1 << 20, 1 << 22
_SPARSE = 4
"""A file holds only events if its hours, unbroken, would take this many times its size."""


class Extent(NamedTuple):
    channel: str
    rate: float
    start_ns: int
    end_ns: int


def file_extents(path: Path, date_order: DateOrder) -> list[Extent]:
    """In a large miniSEED file, what lies between the bytes that were read counts as recorded."""
    try:
        if (size := path.stat().st_size) > _SMALL_BYTES:
            with path.open("rb") as file:
                if extents := _sampled(file, size):
                    return extents
    except (OSError, PastLimit):
        return []
    return _extents(read_headers(path, date_order=date_order).pieces)


def _sampled(file: BinaryIO, size: int) -> list[Extent]:
    """Empty if the file has to be read whole."""

    def read(offset: int, count: int) -> list[Extent]:
        file.seek(offset)
        return _extents(miniseed.index_stream(BytesIO(file.read(count))).pieces)

    @cache
    def block(number: int) -> list[Extent]:
        # The last block takes in the rest, of which a record may be half written.
        return read(number * _BLOCK_BYTES, _BLOCK_BYTES * (1 + (number == last)))

    if not miniseed.is_miniseed(file.read(_BLOCK_BYTES)):
        return []
    last = size // _BLOCK_BYTES - 1
    tail_offset = max(size - _TAIL_BYTES, 0) // _BLOCK_BYTES * _BLOCK_BYTES
    if len(_channels(block(0))) > 1 and len(_channels(block(last))) > 1:  # they take turns
        samples = block(0) + read(tail_offset, 2 * _TAIL_BYTES)
    else:
        samples = _at_changes_of_channel(block, 0, last)
    hulls = _hulls(samples)
    if _samples_in(hulls) <= _SPARSE * _samples_in(block(0)) * size / _BLOCK_BYTES:
        return hulls
    if len(hulls) > 1 or not tail_offset:
        return []
    tail = read(tail_offset, 2 * _TAIL_BYTES)
    return _hulls(block(0) + tail[:1]) + tail[1:]


def _at_changes_of_channel(
    block: Callable[[int], list[Extent]], first: int, last: int
) -> list[Extent]:
    """Where channels follow one another in a file, bisection finds the two ends of each."""
    ends = block(first) + block(last)
    if last - first < 2 or len(_channels(ends)) == 1:
        return ends
    middle = (first + last) // 2
    before = _at_changes_of_channel(block, first, middle)
    return before + _at_changes_of_channel(block, middle, last)


def _extents(pieces: Iterable[Piece]) -> list[Extent]:
    return [Extent(piece.channel, piece.rate, piece.start_ns, piece.end_ns) for piece in pieces]


def _samples_in(extents: list[Extent]) -> float:
    return sum(extent.rate * (extent.end_ns - extent.start_ns) / NS for extent in extents)


def _channels(extents: list[Extent]) -> set[str]:
    return {extent.channel for extent in extents}


def _hulls(extents: list[Extent]) -> list[Extent]:
    hulls: dict[str, Extent] = {}
    for extent in extents:
        hull = hulls.get(extent.channel, extent)
        hulls[extent.channel] = hull._replace(
            start_ns=min(hull.start_ns, extent.start_ns), end_ns=max(hull.end_ns, extent.end_ns)
        )
    return list(hulls.values())

"""Where miniSEED records begin and end among bytes that may be damaged."""

import re
from collections.abc import Iterator

from pymseed.clib import clibmseed, ffi

ByteRange = tuple[int, int]

# The first bytes of a record, in version 2 and in version 3. The search is for their rarest part.
_SIGNATURE = re.compile(rb"[DRQM](?:(?<=[0-9 \x00]{6}.)[ \x00]|(?<=M)S\x03)", re.DOTALL)
_VERSION = ffi.new("uint8_t *")
HEADER_BYTES = 256
"""Enough of a record to tell its length."""


def record_length(buffer: bytes, at: int) -> int:
    """Positive for a record, 0 for one that does not state its length, negative otherwise."""
    if len(buffer) - at < clibmseed.MINRECLEN:
        return -1
    length = clibmseed.ms3_detect(ffi.from_buffer(buffer) + at, len(buffer) - at, _VERSION)
    return int(length) if length <= clibmseed.MAXRECLEN else -1


def next_record(buffer: bytes, first: int, stop: int) -> int | None:
    """The first record that begins in [first, stop)."""
    for match in _SIGNATURE.finditer(buffer, first, stop + 8):
        at = match.start() - (0 if match[0] == b"MS\x03" else 6)
        if first <= at < stop and record_length(buffer, at) >= 0:
            return at
    return None


def find_records(buffer: bytes, at_end: bool) -> tuple[list[ByteRange], int]:
    """The whole records, and how much of the buffer is dealt with. The rest waits for more."""
    records: list[ByteRange] = []
    settled = len(buffer) if at_end else len(buffer) - HEADER_BYTES
    at, length = 0, record_length(buffer, 0)
    while at < settled:
        if length == 0:  # no blockette 1000 states it
            length = (next_record(buffer, at + 1, settled) or len(buffer)) - at
        if length < 0 or length > clibmseed.MAXRECLEN:
            at = next_record(buffer, at + 1, settled) or settled
            length = record_length(buffer, at)
            continue
        stop = at + length
        if stop > settled and not at_end:
            break
        length = record_length(buffer, stop)
        # A writer that was interrupted leaves part of a record, and starts the next within it.
        # A damaged length swallows records too; in version 3 the CRC shows that.
        is_odd = 0 < length < stop - at and not buffer.startswith(b"MS", at)
        is_followed = length >= 0 or stop == len(buffer)
        if (is_odd or not is_followed) and (
            inner := next_record(buffer, at + 1, min(stop, settled))
        ):
            at, length = inner, record_length(buffer, inner)
            continue
        if stop <= len(buffer):
            records.append((at, stop))
        at = stop
    return records, min(at, len(buffer))


def joined(ranges: list[ByteRange]) -> Iterator[ByteRange]:
    first = 0
    for k, (_, stop) in enumerate(ranges):
        if k + 1 == len(ranges) or ranges[k + 1][0] != stop:
            yield ranges[first][0], stop
            first = k + 1

"""The timing quality that a digitiser writes into each miniSEED record, in percent."""

import struct
from calendar import timegm
from collections import defaultdict
from contextlib import suppress
from functools import lru_cache

import numpy as np
from pymseed import MiniSEEDError, MS3Record

from seisvitals._core.arrays import Integers
from seisvitals._core.compiled import compiled
from seisvitals._core.spans import NS
from seisvitals.inputs.archive.framing import record_length
from seisvitals.inputs.archive.pieces import channel_id
from seisvitals.inputs.archive.segments import channel_of

POOR_QUALITY_PCT = 60
"""At this or less, the usual digitisers have lost their time source and run free."""
_MINUTE_NS = 60 * NS
_YEAR_HIGH_BYTES = bytes([7, 8])

Qualities = list[tuple[str, int, int, int]]
"""A channel, a minute's start, and the sum and number of the qualities of records begun in it."""


def timing_qualities(buffer: bytes) -> Qualities:
    if (uniform := _from_uniform_records(buffer)) is not None:
        return uniform
    found = defaultdict(list)
    with suppress(MiniSEEDError, ValueError):  # the samples are good without it
        for record in MS3Record.from_buffer(buffer, validate_crc=False):
            if record.extralength and '"Quality"' in record.extra:
                quality = record.get_extra_header("/FDSN/Time/Quality")
                if isinstance(quality, int) and 0 <= quality <= 100:
                    minute_ns = record.starttime // _MINUTE_NS * _MINUTE_NS
                    found[channel_of(record.sourceid.encode()), minute_ns].append(quality)
    return [(*key, sum(values), len(values)) for key, values in found.items()]


def _from_uniform_records(buffer: bytes) -> Qualities | None:
    """Read blockette 1001 as a column, if all records are alike; None if they are not.

    Asking libmseed record by record would cost several times as much as decoding the samples.
    """
    length = record_length(buffer, 0)
    if length < 64 or len(buffer) % length or buffer.startswith(b"MS"):
        return None
    big_endian = buffer[20] in _YEAR_HIGH_BYTES
    year_bytes = buffer[20 if big_endian else 21 :: length]
    if buffer[6::length].strip(b"DRQM") or year_bytes.strip(_YEAR_HIGH_BYTES):
        return None
    sums = _sums_by_minute(np.frombuffer(buffer, np.uint8), length, big_endian)
    return [
        (
            _version_2_channel(buffer[at + 8 : at + 20]),
            _minute_ns(buffer[at + 20 : at + 26]),
            total,
            count,
        )
        for at, total, count in sums.tolist()
    ]


@compiled
def _sums_by_minute(data: Integers, length: int, big_endian: bool) -> Integers:
    """For each run of records of one channel and minute: first byte, sum of qualities, count."""
    sums, count = np.empty((len(data) // length, 3), np.int64), 0
    high, low = (0, 1) if big_endian else (1, 0)
    for start in range(0, len(data), length):
        quality, at = 255, 256 * data[start + 46 + high] + data[start + 46 + low]
        for _ in range(data[start + 39]):
            if not 48 <= at <= length - 8:
                break
            at += start
            if 256 * data[at + high] + data[at + low] == 1001:
                quality = data[at + 4]
            at = 256 * data[at + 2 + high] + data[at + 2 + low]
        if quality > 100:
            continue
        is_new = count == 0
        # Bytes 8 to 25 are the codes, and then the year, the day, the hour and the minute.
        for i in range(8, 8 if is_new else 26):
            is_new |= data[start + i] != data[sums[count - 1, 0] + i]
        if is_new:
            sums[count, 0], sums[count, 1], sums[count, 2] = start, 0, 0
            count += 1
        sums[count - 1, 1] += quality
        sums[count - 1, 2] += 1
    return sums[:count]


@lru_cache(maxsize=64)
def _minute_ns(time: bytes) -> int:
    year, day, hour, minute = struct.unpack(
        ">HHBB" if time[0] in _YEAR_HIGH_BYTES else "<HHBB", time
    )
    return timegm((year, 1, day, hour, minute, 0)) * NS


@lru_cache(maxsize=1 << 14)
def _version_2_channel(codes: bytes) -> str:
    parts = (codes[10:12], codes[0:5], codes[5:7], codes[7:10])
    return channel_id(*(p.decode(errors="replace").replace(" ", "").strip("\0") for p in parts))

"""The timing quality that a digitiser writes into each miniSEED record, in percent."""

import struct
from calendar import timegm
from collections import defaultdict
from contextlib import suppress
from functools import lru_cache

import numpy as np
from pymseed import MiniSEEDError, MS3Record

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
    records = np.frombuffer(buffer, np.uint8).reshape(-1, length)
    big_endian = buffer[20] in _YEAR_HIGH_BYTES
    year_bytes = buffer[20 if big_endian else 21 :: length]
    if buffer[6::length].strip(b"DRQM") or year_bytes.strip(_YEAR_HIGH_BYTES):
        return None
    words = records.view(">u2" if big_endian else "<u2")
    quality = np.full(len(records), 255, np.uint8)
    rows, at = np.arange(len(records)), words[:, 23]
    for _ in range(int(records[:, 39].max())):
        inside = (at >= 48) & (at <= length - 8)
        rows, at = rows[inside], at[inside].astype(np.intp)
        hit = words[rows, at // 2] == 1001
        quality[rows[hit]] = records[rows[hit], at[hit] + 4]
        at = words[rows, at // 2 + 1]
    rows = np.flatnonzero(quality <= 100)
    # Bytes 8 to 25 are the codes, and then the year, the day, the hour and the minute.
    keys = np.ascontiguousarray(records[rows, 8:26]).view("V18").ravel()
    firsts = np.flatnonzero(np.append(len(keys) > 0, keys[1:] != keys[:-1]))
    totals = np.add.reduceat(quality[rows].astype(int), firsts).tolist()
    counts = np.diff(firsts, append=len(keys)).tolist()
    return [
        (_version_2_channel(key[:12]), _minute_ns(key[12:]), total, count)
        for key, total, count in zip(keys[firsts].tolist(), totals, counts, strict=True)
    ]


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

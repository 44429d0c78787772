"""Valid miniSEED 2 that libmseed refuses, or decodes wrongly from a list of records."""

import datetime as dt
import struct
from contextlib import suppress
from typing import Any

from seisvitals.inputs.archive.framing import find_records, record_length

_TIME_AT, _TIME = 20, "HHBBBxH"
_TICKS_PER_S = 10_000
_SWAPS_SAMPLES = 0x02  # libmseed's MSSWAP_PAYLOAD


def with_whole_seconds_carried(buffer: bytes) -> bytes:
    """Some digitisers round a start of 5.99996 s to 5 s and 10,000 ten-thousandths."""
    mended = bytearray(buffer)
    for start, _ in find_records(buffer, at_end=True)[0]:
        layout = _header_order(buffer, start) + _TIME
        year, day, hour, minute, second, ticks = struct.unpack_from(
            layout, buffer, start + _TIME_AT
        )
        if ticks < _TICKS_PER_S or buffer.startswith(b"MS", start):
            continue
        with suppress(ValueError, OverflowError):
            time = dt.datetime(year, 1, 1, hour, minute)
            time += dt.timedelta(day - 1, second + ticks // _TICKS_PER_S)
            fields = (time.year, time.timetuple().tm_yday, time.hour, time.minute, time.second)
            struct.pack_into(layout, mended, start + _TIME_AT, *fields, ticks % _TICKS_PER_S)
    return bytes(mended)


def may_mix_byte_orders(buffer: bytes) -> bool:
    """False where a glance shows that each record's samples are in the order of its header."""
    if buffer.startswith(b"MS"):
        return False
    length, order = record_length(buffer, 0), _header_order(buffer, 0)
    if length <= 0 or len(buffer) % length or buffer[6::length].strip(b"DRQM"):
        return True
    # Blockette 1000 states the samples' order. It is nearly always the first or the second.
    type_byte, order_byte = (1, b"\1") if order == ">" else (0, b"\0")
    for at in (48, 56):
        is_1000 = not buffer[at + type_byte :: length].strip(b"\xe8")
        if is_1000 and not buffer[at + 5 :: length].strip(order_byte):
            return False
    return True


def swap_samples_only(segment: Any) -> None:
    """libmseed's record list swaps a record's samples even if only its header needed that."""
    entry = segment.recordlist.first
    while entry:
        entry.msr.swapflag &= _SWAPS_SAMPLES
        entry = entry.next


def _header_order(buffer: bytes, start: int) -> str:
    year, day = struct.unpack_from(">HH", buffer, start + _TIME_AT)
    return ">" if 1900 <= year <= 2100 and 1 <= day <= 366 else "<"

"""miniSEED 2 and 3 through libmseed, a megabyte of whole records at a time."""

import re
from bisect import bisect_left
from collections.abc import Callable
from contextlib import suppress
from io import BufferedIOBase
from typing import NamedTuple

import numpy as np
import xxhash
from numpy.typing import NDArray

from seisvitals._core.spans import NS
from seisvitals.inputs.archive import limits
from seisvitals.inputs.archive.compression import read_up_to
from seisvitals.inputs.archive.framing import (
    HEADER_BYTES,
    ByteRange,
    find_records,
    joined,
    record_length,
)
from seisvitals.inputs.archive.pieces import Contents, Decoded, Piece
from seisvitals.inputs.archive.segments import (
    BadRecord,
    has_complained,
    records_of,
    segments_of,
    unpack,
)

CHUNK_BYTES = 1 << 20
_SEED_VOLUME = re.compile(rb"[0-9]{6}V[ *]")
_SLOWEST_HZ = 1e-9


class Decoding(NamedTuple):
    traces: list[Decoded]
    bad_records: int
    """Those whose samples would not decode, and stand as NaN."""
    has_extras: bool
    """Whether records carry optional headers, such as a timing quality."""


def is_miniseed(head: bytes) -> bool:
    """True also for a full SEED volume, whose data records follow its control headers."""
    return record_length(head, 0) >= 0 or bool(_SEED_VOLUME.match(head))


def index_stream(stream: BufferedIOBase, chunk_bytes: int = CHUNK_BYTES) -> Contents:
    """List the pieces from the record headers, passing over bytes that are no records."""
    contents = Contents("waveforms", format="miniseed")
    digest = xxhash.xxh3_64()
    pending, position, kept, last_good = b"", 0, 0, 0
    headers_first, at_end = False, False
    while not at_end:
        block, contents.reason = read_up_to(stream, chunk_bytes)
        at_end = len(block) < chunk_bytes
        digest.update(block)
        buffer = pending + block
        headers_first |= position == 0 and bool(_SEED_VOLUME.match(buffer))
        pieces, ranges, consumed = _index_buffer(buffer, position, at_end)
        contents.pieces += pieces
        if ranges:
            kept += position + ranges[0][0] if headers_first and not kept else 0
            kept += sum(stop - start for start, stop in ranges)
            last_good = position + ranges[-1][1]
        pending, position = buffer[consumed:], position + consumed
        _check_limits(len(contents.pieces), position)
        if position - last_good > limits.MAX_JUNK_BYTES:
            most = limits.MAX_JUNK_BYTES >> 20
            contents.reason = f"no record within the limit of {most} MiB after byte {last_good:,}"
            break
    contents.checksum = digest.hexdigest()
    if not contents.reason and (lost := position - kept):
        contents.reason = f"{lost:,} of {position:,} bytes are cut short or are not valid records"
    if contents.reason:
        contents.status = "damaged" if contents.pieces else "unreadable"
    elif not contents.pieces:
        contents.status, contents.reason = "skipped", "miniSEED without samples"
    return contents


def decode(buffer: bytes, wanted: Callable[[str], bool]) -> Decoding:
    """The samples of the wanted channels: a trace for each piece that the buffer was indexed as."""
    traces, bad_records, has_extras = [], 0, False
    with segments_of(buffer) as (segments, _):
        chosen = [each for each in segments if wanted(each[0])]
        unpacked = [unpack(trace, segment) for _, trace, segment in chosen]
        is_suspect = has_complained()
        for (channel, _, segment), samples in zip(chosen, unpacked, strict=True):
            if samples is None or is_suspect:
                parts = [(_decode_record(record), count) for record, count in records_of(segment)]
                bad_records += sum(part is None for part, _ in parts)
                samples = np.concatenate([np.full(n, np.nan) if p is None else p for p, n in parts])
            traces.append(Decoded(channel, segment.starttime, samples))
            has_extras = has_extras or segment.recordlist.last.msr.extralength > 0
    return Decoding(traces, bad_records, has_extras)


def _decode_record(record: bytes) -> NDArray[np.number] | None:
    with suppress(BadRecord), segments_of(record) as (segments, _):
        samples = unpack(*segments[0][1:]) if segments else np.empty(0)
        return None if has_complained() else samples
    return None


def _check_limits(pieces: int, size: int) -> None:
    if pieces > limits.MAX_PIECES:
        raise limits.PastLimit(
            f"it has more than the limit of {limits.MAX_PIECES:,} separate pieces; split it"
        )
    if size > limits.MAX_MINISEED_BYTES:
        most = limits.MAX_MINISEED_BYTES // limits.GIB
        raise limits.PastLimit(f"it unpacks to more than the limit of {most} GiB; split it")


def _index_buffer(
    buffer: bytes, position: int, at_end: bool
) -> tuple[list[Piece], list[ByteRange], int]:
    """Pieces, the byte ranges of good records, and how much of the buffer is dealt with."""
    length = record_length(buffer, 0)
    settled = len(buffer) if at_end else len(buffer) - HEADER_BYTES
    # Mostly the records are sound and of one length, and need not be found one by one.
    if 0 < length <= settled:
        whole = settled // length * length
        is_followed = whole == len(buffer) or (not at_end and record_length(buffer, whole) >= 0)
        if is_followed and record_length(buffer, whole - length) == length:
            pieces, records = _pieces(buffer[:whole], position)
            if records * length == whole:
                return pieces, [(0, whole)], whole
    records_at, consumed = find_records(buffer, at_end)
    pieces, ranges = [], []
    for start, stop in joined(records_at):
        found, records = _pieces(buffer[start:stop], position + start)
        within = records_at[bisect_left(records_at, (start,)) : bisect_left(records_at, (stop,))]
        if records == len(within):
            pieces += found
            ranges.append((start, stop))
            continue
        good = [(a, b) for a, b in within if _pieces(buffer[a:b], 0)[1]]
        for first, last in joined(good):
            pieces += _pieces(buffer[first:last], position + first)[0]
            ranges.append((first, last))
    return pieces, ranges, consumed


def _pieces(buffer: bytes, offset: int) -> tuple[list[Piece], int]:
    """The pieces in a buffer of whole records, and the number of records (0 if any is bad)."""
    pieces = []
    size, checksum = len(buffer), xxhash.xxh3_64_intdigest(buffer) >> 1
    try:
        with segments_of(buffer) as (segments, records):
            for channel, _, segment in segments:
                start, rate, count = segment.starttime, segment.samprate, segment.samplecnt
                end = segment.endtime + round(NS / max(rate, _SLOWEST_HZ))
                pieces.append(Piece(channel, start, end, rate, count, offset, size, checksum))
    except BadRecord:
        return [], 0
    return pieces, records

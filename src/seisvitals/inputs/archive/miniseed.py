"""miniSEED 2 and 3 through libmseed, a megabyte of whole records at a time."""

import re
from bisect import bisect_left
from collections.abc import Callable
from contextlib import suppress
from io import BufferedIOBase
from typing import Any, NamedTuple

import numpy as np
import xxhash
from numpy.typing import NDArray

from seisvitals._core.spans import NS
from seisvitals.inputs.archive import limits
from seisvitals.inputs.archive._filler import Filler, after_blank_records
from seisvitals.inputs.archive._quirks import (
    may_mix_byte_orders,
    swap_samples_only,
    with_whole_seconds_carried,
)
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
# SEED defines these, but libmseed does not decode them.
_OTHER_ENCODINGS = {
    2: "24-bit integers", 15: "US National Network", 17: "Graefenberg", 18: "IPG Strasbourg",
    19: "Steim3", 31: "HGLP", 33: "RSTN", 100: "opaque data",
}  # fmt: skip


class Decoding(NamedTuple):
    traces: list[Decoded]
    bad_records: int
    """Those whose samples would not decode, and stand as NaN."""
    has_extras: bool
    """Whether records carry optional headers, such as a timing quality."""


def is_miniseed(head: bytes) -> bool:
    """True also for a full SEED volume, whose data records follow its control headers."""
    start = after_blank_records(head)
    return record_length(head, start) >= 0 or bool(_SEED_VOLUME.match(head, start))


def index_stream(stream: BufferedIOBase, chunk_bytes: int = CHUNK_BYTES) -> Contents:
    """List the pieces from the record headers, passing over bytes that are no records."""
    contents = Contents("waveforms", format="miniseed")
    digest = xxhash.xxh3_64()
    pending, position, last_good, at_end = b"", 0, 0, False
    filler, other_encodings = Filler(), set[int]()
    while not at_end:
        block, contents.reason = read_up_to(stream, chunk_bytes)
        at_end = len(block) < chunk_bytes
        digest.update(block)
        buffer = pending + block
        pieces, ranges, consumed = _index_buffer(buffer, position, at_end, other_encodings)
        contents.pieces += pieces
        for start, stop in ranges:
            filler.add(buffer[max(last_good - position, 0) : start])
            filler.end()
            last_good = position + stop
        filler.add(buffer[max(last_good - position, 0) : consumed])
        pending, position = buffer[consumed:], position + consumed
        _check_limits(len(contents.pieces), position)
        if position - last_good > limits.MAX_JUNK_BYTES:
            most = limits.MAX_JUNK_BYTES >> 20
            contents.reason = f"no record within the limit of {most} MiB after byte {last_good:,}"
            break
    contents.checksum = digest.hexdigest()
    filler.end()
    if not contents.reason and (lost := filler.damaged_bytes):
        contents.reason = f"{lost:,} of {position:,} bytes are cut short or are not valid records"
    if not contents.reason and other_encodings:
        code = min(other_encodings)
        contents.reason = (
            f"miniSEED encoding {code} ({_OTHER_ENCODINGS[code]}) is not supported; export Steim2"
        )
    if contents.reason:
        contents.status = "damaged" if contents.pieces else "unreadable"
    elif not contents.pieces:
        contents.status, contents.reason = "skipped", "miniSEED without samples"
    return contents


def decode(buffer: bytes, wanted: Callable[[str], bool]) -> Decoding:
    """The samples of the wanted channels: a trace for each piece that the buffer was indexed as."""
    try:
        return _decode(buffer, wanted)
    except BadRecord:
        return _decode(with_whole_seconds_carried(buffer), wanted)


def _decode(buffer: bytes, wanted: Callable[[str], bool]) -> Decoding:
    traces, bad_records, has_extras = [], 0, False
    with segments_of(buffer) as (segments, _):
        chosen = [
            (channel, trace, segment)
            for channel, trace, segment in segments
            if wanted(channel) and not _other_encoding(segment)
        ]
        if may_mix_byte_orders(buffer):
            for _, _, segment in chosen:
                swap_samples_only(segment)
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
        if not segments:
            return np.empty(0)
        _, trace, segment = segments[0]
        swap_samples_only(segment)
        samples = unpack(trace, segment)
        return None if has_complained() else samples
    return None


def _other_encoding(segment: Any) -> int:
    """The segment's encoding if that cannot be decoded, and otherwise 0."""
    code: int = segment.recordlist.first.msr.encoding
    return code if code in _OTHER_ENCODINGS and code == segment.recordlist.last.msr.encoding else 0


def _check_limits(pieces: int, size: int) -> None:
    if pieces > limits.MAX_PIECES:
        raise limits.PastLimit(
            f"it has more than the limit of {limits.MAX_PIECES:,} separate pieces; split it"
        )
    if size > limits.MAX_MINISEED_BYTES:
        most = limits.MAX_MINISEED_BYTES // limits.GIB
        raise limits.PastLimit(f"it unpacks to more than the limit of {most} GiB; split it")


def _index_buffer(
    buffer: bytes, position: int, at_end: bool, other_encodings: set[int]
) -> tuple[list[Piece], list[ByteRange], int]:
    """Pieces, the byte ranges of good records, and how much of the buffer is dealt with."""
    length = record_length(buffer, 0)
    settled = len(buffer) if at_end else len(buffer) - HEADER_BYTES
    # Mostly the records are sound and of one length, and need not be found one by one.
    if 0 < length <= settled:
        whole = settled // length * length
        is_followed = whole == len(buffer) or (not at_end and record_length(buffer, whole) >= 0)
        if is_followed and record_length(buffer, whole - length) == length:
            pieces, records = _pieces(buffer[:whole], position, other_encodings)
            if records * length == whole:
                return pieces, [(0, whole)], whole
    records_at, consumed = find_records(buffer, at_end)
    pieces, ranges = [], []
    for start, stop in joined(records_at):
        indexed, records = _pieces(buffer[start:stop], position + start, other_encodings)
        within = records_at[bisect_left(records_at, (start,)) : bisect_left(records_at, (stop,))]
        if records == len(within):
            pieces += indexed
            ranges.append((start, stop))
            continue
        good = [(a, b) for a, b in within if _pieces(buffer[a:b], 0, set())[1]]
        for first, last in joined(good):
            pieces += _pieces(buffer[first:last], position + first, other_encodings)[0]
            ranges.append((first, last))
    return pieces, ranges, consumed


def _pieces(buffer: bytes, offset: int, other_encodings: set[int]) -> tuple[list[Piece], int]:
    """The pieces in a buffer of whole records, and the number of records (0 if any is bad).

    An encoding that cannot be decoded gives no piece, and is added to `other_encodings`.
    """
    pieces = []
    size, checksum = len(buffer), xxhash.xxh3_64_intdigest(buffer) >> 1
    try:
        with segments_of(buffer) as (segments, records):
            for channel, _, segment in segments:
                if code := _other_encoding(segment):
                    other_encodings.add(code)
                    continue
                start, rate, count = segment.starttime, segment.samprate, segment.samplecnt
                end = segment.endtime + round(NS / max(rate, _SLOWEST_HZ))
                pieces.append(Piece(channel, start, end, rate, count, offset, size, checksum))
    except BadRecord:  # start times are only looked at once libmseed has refused a record
        mended = with_whole_seconds_carried(buffer)
        return ([], 0) if mended == buffer else _pieces(mended, offset, other_encodings)
    return pieces, records

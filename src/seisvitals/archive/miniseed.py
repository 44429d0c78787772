"""miniSEED 2 and 3 through libmseed, a megabyte of whole records at a time."""

import re
from collections.abc import Callable, Iterator
from functools import cache
from typing import IO

import numpy as np
import pymseed
import xxhash
from numpy.typing import NDArray
from pymseed import MiniSEEDError, MS3Record, MS3TraceList
from pymseed.clib import clibmseed, ffi

from seisvitals.archive.pieces import Contents, Decoded, Piece, sample_span_ns

CHUNK_BYTES = 1 << 20
# Where a record may begin, in version 2 and in version 3. Only used to get past damage.
_RECORD_START = re.compile(rb"[0-9 \x00]{6}[DRQM][ \x00]|MS\x03")
_SEED_VOLUME = re.compile(rb"[0-9]{6}V[ *]")
_NUMERIC = ("i", "f", "d")


def is_miniseed(head: bytes) -> bool:
    """True also for a full SEED volume, whose data records follow its control headers."""
    return _record_length(head, 0) >= 0 or bool(_SEED_VOLUME.match(head))


def index_stream(stream: IO[bytes], chunk_bytes: int = CHUNK_BYTES) -> Contents:
    """List the pieces from the record headers, passing over bytes that are no records."""
    contents = Contents("waveforms", format="miniseed")
    digest = xxhash.xxh3_64()
    pending, position, kept = b"", 0, 0
    headers_first, at_end = False, False
    while not at_end:
        try:
            block = stream.read(chunk_bytes)
        except EOFError:
            block, contents.reason = b"", "the compressed file is cut short"
        at_end = not block
        digest.update(block)
        buffer = pending + block
        headers_first |= position == 0 and bool(_SEED_VOLUME.match(buffer))
        pieces, ranges, consumed = _index_buffer(buffer, position, at_end)
        contents.pieces += pieces
        if headers_first and ranges and not kept:
            kept = position + ranges[0][0]
        kept += sum(stop - start for start, stop in ranges)
        pending, position = buffer[consumed:], position + consumed
    contents.checksum = digest.hexdigest()
    if lost := position - kept:
        contents.reason = f"{lost:,} of {position:,} bytes are cut short or are not valid records"
    if contents.reason:
        contents.status = "damaged" if contents.pieces else "unreadable"
    elif not contents.pieces:
        contents.status, contents.reason = "skipped", "miniSEED without samples"
    return contents


def decode(buffer: bytes, wanted: Callable[[str], bool]) -> tuple[list[Decoded], int]:
    """The samples of the wanted channels, and the number of records that would not decode."""
    try:
        with MS3TraceList(buffer=buffer, record_list=True) as traces:
            decoded = [
                Decoded(channel, segment.starttime, segment.create_numpy_array_from_recordlist())
                for trace in traces
                if wanted(channel := _channel(trace.sourceid))
                for segment in trace
                if segment.samplecnt and segment.samprate
            ]
        # A failed Steim check is only a warning to libmseed, but the samples are wrong.
        if not _integrity_failed():
            return decoded, 0
    except (MiniSEEDError, ValueError):
        pass
    return _decode_each_record(buffer, wanted)


def timing_qualities(buffer: bytes) -> dict[str, NDArray[np.uint8]]:
    """Each record's timing quality in percent, by channel, where the records carry one."""
    fast = _uniform_timing_qualities(buffer)
    if fast is not None:
        return fast
    found: dict[str, list[int]] = {}
    try:
        for record in MS3Record.from_buffer(buffer, validate_crc=False):
            if record.extralength and '"Quality"' in record.extra:
                quality = record.get_extra_header("/FDSN/Time/Quality")
                if isinstance(quality, int) and 0 <= quality <= 255:
                    found.setdefault(_channel(record.sourceid), []).append(quality)
    except MiniSEEDError:
        pass
    return {channel: np.array(values, np.uint8) for channel, values in found.items()}


def _uniform_timing_qualities(buffer: bytes) -> dict[str, NDArray[np.uint8]] | None:
    """Read blockette 1001 as a column, if all records are alike; None if they are not.

    Asking libmseed record by record would cost several times as much as decoding the samples.
    """
    length = _record_length(buffer, 0)
    if length < 64 or len(buffer) % length or buffer.startswith(b"MS"):
        return None
    records = np.frombuffer(buffer, np.uint8).reshape(-1, length)
    if not np.isin(records[:, 6], list(b"DRQM")).all():
        return None

    def word(rows: NDArray[np.intp], at: NDArray[np.intp]) -> NDArray[np.intp]:
        high, low = records[rows, at].astype(np.intp), records[rows, at + 1].astype(np.intp)
        return np.where(big_endian[rows], high * 256 + low, low * 256 + high)

    big_endian = (records[:, 20] >= 7) & (records[:, 20] <= 8)  # the year's high byte
    quality = np.full(len(records), -1)
    rows = np.arange(len(records))
    at = word(rows, np.full(len(rows), 46))
    for _ in range(int(records[:, 39].max())):
        inside = (at >= 48) & (at <= length - 8)
        rows, at = rows[inside], at[inside]
        hit = word(rows, at) == 1001
        quality[rows[hit]] = records[rows[hit], at[hit] + 4]
        at = word(rows, at + 2)
    rows = np.flatnonzero(quality >= 0)
    codes = np.ascontiguousarray(records[rows, 8:20]).view("V12").ravel()
    names, which = np.unique(codes, return_inverse=True)
    return {
        _v2_channel(bytes(name)): quality[rows[which == k]].astype(np.uint8)
        for k, name in enumerate(names)
    }


@cache
def _v2_channel(codes: bytes) -> str:
    parts = (codes[10:12], codes[0:5], codes[5:7], codes[7:10])
    return ".".join(part.decode("latin-1").replace(" ", "").strip("\0") for part in parts)


@cache
def _channel(source_id: str) -> str:
    if not source_id.startswith("FDSN:") or source_id.count("_") < 5:
        return f".{source_id.replace('.', '_')}.."
    # Station codes with an underscore are not legal SEED, but mines use them.
    network, *station, location, band, source, axis = source_id[5:].split("_")
    separator = "_" if max(len(band), len(source), len(axis)) > 1 else ""
    code = separator.join(part for part in (band, source, axis) if part)
    return ".".join(part.replace(".", "_") for part in (network, "_".join(station), location, code))


def _record_length(buffer: bytes, at: int) -> int:
    """Positive for a record, 0 for one that does not state its length, negative otherwise."""
    if len(buffer) - at < clibmseed.MINRECLEN:
        return -1
    start = ffi.from_buffer(buffer) + at
    return int(clibmseed.ms3_detect(start, len(buffer) - at, ffi.new("uint8_t *")))


def _index_buffer(
    buffer: bytes, position: int, at_end: bool
) -> tuple[list[Piece], list[tuple[int, int]], int]:
    """Pieces, the byte ranges of good records, and how much of the buffer is dealt with."""
    length = _record_length(buffer, 0)
    if length > 0 and (whole := len(buffer) // length * length):
        pieces, records = _pieces(buffer[:whole], position)
        if records * length == whole and _record_length(buffer, whole - length) == length:
            return pieces, [(0, whole)], len(buffer) if at_end else whole
    records_at, consumed = _find_records(buffer, at_end)
    pieces, ranges = [], []
    for start, stop in _joined(records_at):
        found, records = _pieces(buffer[start:stop], position + start)
        if records:
            pieces += found
            ranges.append((start, stop))
            continue
        parsing = [(a, b) for a, b in records_at if start <= a < stop and _parses(buffer[a:b])]
        for first, last in _joined(parsing):
            pieces += _pieces(buffer[first:last], position + first)[0]
            ranges.append((first, last))
    return pieces, ranges, consumed


def _find_records(buffer: bytes, at_end: bool) -> tuple[list[tuple[int, int]], int]:
    found: list[tuple[int, int]] = []
    at = 0
    while at < len(buffer):
        length = _record_length(buffer, at)
        if length == 0 and at_end:  # the last record of a file without blockette 1000
            length = len(buffer) - at
        if 0 < length <= len(buffer) - at:
            found.append((at, at + length))
            at += length
            continue
        waiting = 0 <= length <= clibmseed.MAXRECLEN or len(buffer) - at < 512
        if not at_end and waiting and len(buffer) - at < clibmseed.MAXRECLEN:
            return found, at
        following = _RECORD_START.search(buffer, at + 1)
        at = following.start() if following else max(at + 1, len(buffer) - 8)
    return found, len(buffer)


def _joined(ranges: list[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    first = 0
    for k, (_, stop) in enumerate(ranges):
        if k + 1 == len(ranges) or ranges[k + 1][0] != stop:
            yield ranges[first][0], stop
            first = k + 1


def _parses(record: bytes) -> bool:
    return _pieces(record, 0)[1] > 0


def _pieces(buffer: bytes, offset: int) -> tuple[list[Piece], int]:
    """The pieces in a buffer of whole records, and the number of records (0 if any is bad)."""
    pieces, records = [], 0
    checksum = xxhash.xxh3_64_intdigest(buffer) >> 1
    try:
        with MS3TraceList(buffer=buffer, record_list=True) as traces:
            for trace in traces:
                channel = _channel(trace.sourceid)
                for segment in trace:
                    listed = segment.recordlist
                    records += len(listed) if listed else 0
                    rate, count = segment.samprate, segment.samplecnt
                    if count and rate > 0:
                        end = segment.endtime + sample_span_ns(1, rate)
                        where = (offset, len(buffer), checksum)
                        pieces.append(Piece(channel, segment.starttime, end, rate, count, *where))
    except (MiniSEEDError, UnicodeDecodeError):
        return [], 0
    return pieces, records


def _integrity_failed() -> bool:
    return any("integrity check" in message for message in pymseed.get_error_messages())


def _decode_each_record(buffer: bytes, wanted: Callable[[str], bool]) -> tuple[list[Decoded], int]:
    decoded, bad = [], 0
    for start, stop in _find_records(buffer, at_end=True)[0]:
        try:
            record = MS3Record.parse(buffer[start:stop])
            if not wanted(channel := _channel(record.sourceid)):
                continue
            record.unpack_data()
        except (MiniSEEDError, ValueError):
            bad += 1
            continue
        if _integrity_failed():
            bad += 1
        elif record.sampletype in _NUMERIC:
            decoded.append(Decoded(channel, record.starttime, record.np_datasamples.copy()))
    return decoded, bad

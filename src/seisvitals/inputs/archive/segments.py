"""libmseed's trace list, through its C interface: pymseed's objects cost more than the decoding."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import numpy as np
import pymseed
from numpy.typing import NDArray
from pymseed.clib import clibmseed, ffi
from pymseed.logging import begin_operation

from seisvitals.inputs.archive.pieces import channel_id

_FLAGS = clibmseed.MSF_RECORDLIST | clibmseed.MSF_VALIDATECRC | clibmseed.MSF_ATENDOFFILE
_SAMPLE_TYPES = {clibmseed.DE_FLOAT64: np.float64, clibmseed.DE_FLOAT32: np.float32}
_SAMPLE_TYPES |= dict.fromkeys((12, 13, 14), np.float32)  # GEOSCOPE
_DENSEST_SAMPLES_PER_BYTE = 1.75  # Steim2

Segment = tuple[str, Any, Any]
"""A channel id, and libmseed's MS3TraceID and MS3TraceSeg: records that follow one another."""


class BadRecord(ValueError):
    """A record's header does not parse, fails its CRC, or cannot be true."""


@contextmanager
def segments_of(buffer: bytes) -> Iterator[tuple[list[Segment], int]]:
    """The segments with samples, valid within the block, and the number of records of any kind."""
    begin_operation()
    handle = ffi.new("MS3TraceList **", clibmseed.mstl3_init(ffi.NULL))
    try:
        records = clibmseed.mstl3_readbuffer(handle, buffer, len(buffer), 0, _FLAGS, ffi.NULL, 0)
        if records <= 0:
            raise BadRecord
        pymseed.clear_error_messages()
        yield list(_walk(handle[0], len(buffer))), records
    finally:
        clibmseed.mstl3_free(handle, 1)


def unpack(trace: Any, segment: Any) -> NDArray[np.number] | None:
    """The segment's samples, or None if its records are of mixed types or one does not decode."""
    first = segment.recordlist.first
    if first.msr.encoding < 0 and not first.next:  # no blockette 1000: libmseed's own fallback
        first.msr.encoding = clibmseed.DE_STEIM1
    encoding = first.msr.encoding
    samples = np.empty(segment.samplecnt, _SAMPLE_TYPES.get(encoding, np.int32))
    target = ffi.from_buffer(samples)
    count = clibmseed.mstl3_unpack_recordlist(trace, segment, target, samples.nbytes, 0)
    return samples if count == len(samples) else None


def has_complained() -> bool:
    """Since the last call. A failed Steim check is a mere warning, though the samples are wrong."""
    return bool(pymseed.get_error_messages())


def records_of(segment: Any) -> Iterator[tuple[bytes, int]]:
    """Each record's bytes and number of samples, in order of time."""
    entry = segment.recordlist.first
    while entry:
        yield ffi.unpack(entry.bufferptr, entry.msr.reclen), entry.msr.samplecnt
        entry = entry.next


@lru_cache(maxsize=1 << 14)
def channel_of(source_id: bytes) -> str:
    text = source_id.decode(errors="replace")
    if not text.startswith("FDSN:") or text.count("_") < 5:
        return channel_id("", text, "", "")
    # Station codes with an underscore are not legal SEED, but mines use them.
    network, *station, location, band, source, axis = text[5:].split("_")
    separator = "_" if max(len(band), len(source), len(axis)) > 1 else ""
    code = separator.join(part for part in (band, source, axis) if part.strip())
    return channel_id(network, "_".join(station), location, code)


def _walk(traces: Any, size: int) -> Iterator[Segment]:
    trace = traces.traces.next[0]
    while trace:
        channel, segment = channel_of(ffi.string(trace.sid)), trace.first
        while segment:
            # A record that claims too many samples reaches past the next, so it ends its segment.
            last = segment.recordlist.last.msr
            if (count := segment.samplecnt) and last.encoding != clibmseed.DE_TEXT:
                if max(count / size, last.samplecnt / last.reclen) > _DENSEST_SAMPLES_PER_BYTE:
                    raise BadRecord
                if segment.samprate > 0:
                    yield channel, trace, segment
            segment = segment.next
        trace = trace.next[0]

"""The miniSEED records that the digitiser marked as holding a calibration signal."""

import struct
from contextlib import suppress

import numpy as np

from seisvitals._core import spans as sp
from seisvitals.inputs.archive.framing import record_length
from seisvitals.inputs.archive.pieces import Decoded, sample_span_ns
from seisvitals.inputs.archive.segments import BadRecord, segments_of

_FLAG = 1  # in version 2's activity flags and in version 3's flags, as libmseed has it too
_ACTIVITY_FLAGS_AT = 36
_HEADER_3 = struct.Struct("<3sB29xBHI")
_UNFLAGGED_BYTES = bytes(value for value in range(256) if not value & _FLAG)


def blank_calibrations(buffer: bytes, traces: list[Decoded]) -> list[tuple[str, int, int]]:
    """Put NaN for the flagged samples of the buffer's traces, and give their channels and times."""
    if not traces or not _may_be_flagged(buffer):
        return []
    places = {(one.channel, one.start_ns, len(one.samples)): k for k, one in enumerate(traces)}
    calibrations = []
    with suppress(BadRecord), segments_of(buffer) as (segments, _):
        for channel, _, segment in segments:
            if (k := places.get((channel, segment.starttime, segment.samplecnt))) is None:
                continue
            flags, counts, entry = [], [], segment.recordlist.first
            while entry:
                flags.append(bool(entry.msr.flags & _FLAG))
                counts.append(entry.msr.samplecnt)
                entry = entry.next
            if not any(flags):
                continue
            is_flagged = np.repeat(flags, counts)
            traces[k] = traces[k]._replace(samples=np.where(is_flagged, np.nan, traces[k].samples))
            for run in sp.runs_of(is_flagged).tolist():
                start_ns, end_ns = (sample_span_ns(at, segment.samprate) for at in run)
                calibrations.append(
                    (channel, segment.starttime + start_ns, segment.starttime + end_ns)
                )
    return calibrations


def _may_be_flagged(buffer: bytes) -> bool:
    """A quick look at the bytes, since asking libmseed for every record would slow each scan."""
    if buffer.startswith(b"MS\x03"):
        at = 0
        while at + _HEADER_3.size <= len(buffer):
            mark, flags, id_bytes, extra_bytes, sample_bytes = _HEADER_3.unpack_from(buffer, at)
            if mark != b"MS\x03" or flags & _FLAG:
                break
            at += _HEADER_3.size + id_bytes + extra_bytes + sample_bytes
        return at < len(buffer)
    length = record_length(buffer, 0)
    if length < 64 or len(buffer) % length or buffer[6::length].strip(b"DRQM"):
        return True
    # A shorter record may begin halfway between two of the usual length.
    halfway = range(length // 2, len(buffer), length)
    letters = buffer[6 + length // 2 :: length]
    if any(
        record_length(buffer, at) > 0
        for at, c in zip(halfway, letters, strict=True)
        if c in b"DRQM"
    ):
        return True
    return bool(buffer[_ACTIVITY_FLAGS_AT::length].strip(_UNFLAGGED_BYTES))

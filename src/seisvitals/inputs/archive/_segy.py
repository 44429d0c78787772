"""SEG-Y, revisions 0 to 2. ObsPy reads no revision 2, extended header or trace of 32,768 samples.

Byte positions count from 1, as in the standard.
"""

import datetime as dt
import struct
from calendar import timegm
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from seisvitals._core.spans import NS
from seisvitals.inputs.archive._dates import full_year
from seisvitals.inputs.archive._traces import FileTrace, NotSupported

_LABEL_BYTES, _TEXT_BYTES, _FILE_HEADER_BYTES, _TRACE_HEADER_BYTES = 128, 3200, 3600, 240
_IBM_FLOAT, _FIXED_POINT_WITH_GAIN = 1, 4
_SAMPLE_TYPES = {1: "f4", 2: "i4", 3: "i2", 4: "i4", 5: "f4", 6: "f8", 7: "i3", 8: "i1", 9: "i8"}
_SAMPLE_TYPES |= {10: "u4", 11: "u2", 12: "u8", 15: "u3", 16: "u1"}
_DUMMY_TRACE = 3
_NO_HEADER = bytes(_TRACE_HEADER_BYTES)
_SWAPPED_IN_PAIRS = b"\x02\x01\x04\x03"


class _Header(NamedTuple):
    data: bytes
    order: str

    def get(self, position: int, code: str) -> Any:
        return struct.unpack_from(self.order + code, self.data, position - 1)[0]


def is_segy(head: bytes) -> bool:
    """The format has no signature: its text header must be text, and its numbers possible."""
    header = _file_header(BytesIO(head))
    if header is None or not _is_text(header.data[:_TEXT_BYTES].replace(b"\0", b" ")):
        return False
    has_interval = header.get(3217, "H") or header.get(3273, "d") > 0
    return bool(has_interval and header.data[:_TEXT_BYTES].strip(b"\0")) or _revision(header) == 2


def is_auxiliary(trace_code: int, revision: int = 0) -> bool:
    """A time break, a sweep and the like. Revision 0 leaves the codes from 9 on to the user."""
    return 4 <= trace_code <= 8 or (revision > 0 and trace_code in (9, 10, *range(18, 42)))


def read_segy(path: Path) -> Iterator[FileTrace]:
    """Trace by trace, so that a file cut short keeps its whole ones."""
    with path.open("rb") as file:
        binary = _file_header(file)
        if binary is None:
            raise ValueError("it has no file header")
        revision, size = _revision(binary), path.stat().st_size
        _check_supported(binary, revision)
        _skip_extended_text(file, binary, revision)
        has_trailer = revision == 2 and binary.get(3529, "i") != 0
        while data := file.read(_TRACE_HEADER_BYTES):
            if has_trailer and _is_text(data):
                return
            header = _Header(data + _read(file, _TRACE_HEADER_BYTES - len(data)), binary.order)
            extension = _extension(file, binary, revision)
            count, interval_us = _sampling(binary, header, extension, revision)
            sample_bytes = count * int(_SAMPLE_TYPES[binary.get(3225, "h")][1])
            if not 0 < sample_bytes <= size - file.tell():
                raise ValueError(f"a trace of {count:,} samples does not fit in what is left")
            samples, code = _samples(file.read(sample_bytes), binary), header.get(29, "h")
            if not is_auxiliary(code, revision):
                yield FileTrace(
                    _start_ns(header, extension),
                    1e6 / interval_us,
                    samples[:0] if code == _DUMMY_TRACE else samples,
                    max(header.get(13, "i"), 0),
                )
            if has_trailer and size - file.tell() == binary.get(3529, "i") * _TEXT_BYTES:
                return


def _file_header(file: BinaryIO) -> _Header | None:
    has_tape_label = file.read(9)[4:7] in (b"SY1", b"SY2")
    file.seek(_LABEL_BYTES if has_tape_label else 0)
    if len(data := file.read(_FILE_HEADER_BYTES)) < _FILE_HEADER_BYTES:
        return None
    headers = (_Header(data, order) for order in "><")
    return next((header for header in headers if header.get(3225, "h") in _SAMPLE_TYPES), None)


def _revision(binary: _Header) -> int:
    """Writers put the major number in either byte. In revision 0 those bytes may hold anything."""
    major, minor = binary.data[3500:3502]
    if (major, minor) in ((0, 0x10), (0x10, 0)):
        return 1
    return (major or minor) if max(major, minor) < 10 else 0


def _check_supported(binary: _Header, revision: int) -> None:
    if revision > 2:
        what = f"revision {revision}"
    elif revision == 2 and binary.data[3296:3300] == _SWAPPED_IN_PAIRS:
        what = "with its bytes swapped in pairs"
    elif binary.get(3225, "h") == _FIXED_POINT_WITH_GAIN:
        what = "sample format 4 (fixed point with gain)"
    else:
        return
    raise NotSupported(f"SEG-Y {what} is not supported; export it as revision 1, with IEEE floats")


def _skip_extended_text(file: BinaryIO, binary: _Header, revision: int) -> None:
    count = binary.get(3505, "h")
    if revision == 2 and (first_trace := binary.get(3521, "Q")):
        file.seek(first_trace - _FILE_HEADER_BYTES, 1)
    elif revision > 0 and count > 0:
        _read(file, count * _TEXT_BYTES)
    elif count:  # -1 for any number. A trace header is neither text nor all zeros.
        while _is_text(block := file.read(_TRACE_HEADER_BYTES)) or block == _NO_HEADER:
            _read(file, _TEXT_BYTES - _TRACE_HEADER_BYTES)
        file.seek(-len(block), 1)


def _extension(file: BinaryIO, binary: _Header, revision: int) -> _Header:
    """The first of a trace's additional headers, or zeros. The others are passed over."""
    # Revision 2.0 gives their greatest number in four bytes, and 2.1 in two.
    most = binary.get(3507, "h" if binary.data[3501] == 1 else "i") if revision == 2 else 0
    if most <= 0:
        return _Header(_NO_HEADER, binary.order)
    most = most >> 16 or most
    extension = _Header(_read(file, _TRACE_HEADER_BYTES), binary.order)
    file.seek(((extension.get(157, "H") or most) - 1) * _TRACE_HEADER_BYTES, 1)
    return extension


def _sampling(
    binary: _Header, header: _Header, extension: _Header, revision: int
) -> tuple[int, float]:
    """The number of samples and the interval in µs. Revision 2 has wider fields for both."""
    values = []
    for in_extension, in_trace, in_file, wide, code in (
        (137, 115, 3221, 3269, "I"),
        (145, 117, 3217, 3273, "d"),
    ):
        of_trace, of_file = header.get(in_trace, "H"), binary.get(in_file, "H")
        if revision == 2 and (of_trace in (0, of_file) or binary.get(3503, "h") == 1):
            of_trace = binary.get(wide, code) or of_trace
        values.append(extension.get(in_extension, code) or of_trace or of_file)
    if not values[1] > 0:
        raise ValueError("a trace has no sample interval")
    return values[0], values[1]


def _start_ns(header: _Header, extension: _Header) -> int | None:
    year, day, hour, minute, second = struct.unpack_from(header.order + "5h", header.data, 156)
    if year <= 0 or day <= 0 or (year, day) == (1970, 1):
        return None
    dt.time(hour, minute, second - (second == 60))  # raises for a time that cannot be
    if day > 366:
        raise ValueError(f"a trace is dated day {day} of the year")
    scalar = header.get(215, "h")
    delay_ms = header.get(109, "h") * (-1 / scalar if scalar < 0 else scalar or 1)
    whole_s = timegm((full_year(year), 1, day, hour, minute, second))
    return int(whole_s * NS + extension.get(141, "i") + round(delay_ms * 1e6))


def _samples(data: bytes, binary: _Header) -> NDArray[np.number]:
    code, order = binary.get(3225, "h"), binary.order
    kind, width = _SAMPLE_TYPES[code][0], int(_SAMPLE_TYPES[code][1])
    if code == _IBM_FLOAT:
        from obspy.io.segy.unpack import unpack_4byte_ibm

        return np.asarray(unpack_4byte_ibm(BytesIO(data), len(data) // width, order))
    if width == 3:
        words = np.zeros((len(data) // 3, 4), np.uint8)
        high_bytes = words[:, :3] if order == ">" else words[:, 1:]
        high_bytes[:] = np.frombuffer(data, np.uint8).reshape(-1, 3)
        return np.asarray(words.view(f"{order}{kind}4").ravel() >> 8)
    return np.frombuffer(data, f"{order}{kind}{width}")


def _read(file: BinaryIO, size: int) -> bytes:
    if len(data := file.read(size)) < size:
        raise ValueError("it ends within a header")
    return data


def _is_text(data: bytes) -> bool:
    """In ASCII or in EBCDIC, of which neither has control codes but for the ends of lines."""
    codes = np.frombuffer(data.translate(None, b"\t\n\r\x15"), np.uint8)
    return len(codes) > 0 and int(np.count_nonzero(codes < 32)) <= len(codes) // 100

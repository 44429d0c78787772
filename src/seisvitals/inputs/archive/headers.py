"""What one file holds. No file, however broken, raises an error here."""

import re
from io import BytesIO
from pathlib import Path

from seisvitals._core.spans import DAY_NS
from seisvitals.inputs.archive import miniseed, other_formats
from seisvitals.inputs.archive._dates import DateOrder
from seisvitals.inputs.archive.checksums import file_checksum
from seisvitals.inputs.archive.compression import open_unpacked, read_up_to
from seisvitals.inputs.archive.framing import next_record
from seisvitals.inputs.archive.limits import MAX_RATE_HZ
from seisvitals.inputs.archive.pieces import Contents, Piece, Status, sample_span_ns

# Names that promise waveforms: such a file without any is a loss, not a stray.
_WAVEFORM_SUFFIXES = {".mseed", ".mseed2", ".mseed3", ".miniseed", ".msd", ".ms", ".seed", ".m"}
_WAVEFORM_SUFFIXES |= {".sac", ".segy", ".sgy", ".seg2", ".sg2", ".gse", ".gcf"}
_FIRST_NS, _LAST_NS = -70 * 365 * DAY_NS, 230 * 365 * DAY_NS  # about 1900 and 2200
_HEAD_BYTES = 1 << 14
_LATER_MINISEED = re.compile(rb"MS([\x04-\x08])")


def read_headers(
    path: Path, first_bytes: int | None = None, date_order: DateOrder = "day_first"
) -> Contents:
    """With `first_bytes`, a miniSEED file is taken to end there.

    `date_order` decides a date that could be read both ways, such as 03/12/2024.
    """
    try:
        contents = _within_limits(_read(path, first_bytes, date_order))
    except OSError as error:
        reason = "a broken link" if path.is_symlink() and not path.exists() else error.strerror
        contents = Contents("unreadable", reason or str(error))
    except Exception as error:  # ObsPy's readers and the decompressors raise anything at all
        contents = Contents("unreadable", str(error) or type(error).__name__)
    contents.reason = " ".join(contents.reason.split())[:200].encode(errors="replace").decode()
    return contents


def _read(path: Path, first_bytes: int | None, date_order: DateOrder) -> Contents:
    with open_unpacked(path) as stream:
        head, trouble = read_up_to(stream, _HEAD_BYTES)
        if miniseed.is_miniseed(head):
            stream.seek(0)
            start = BytesIO(read_up_to(stream, first_bytes)[0]) if first_bytes else None
            return miniseed.index_stream(start or stream)
    if trouble:
        return Contents("unreadable", trouble)
    is_promised = _promises_waveforms(path, head)
    if not head:
        return Contents("unreadable" if is_promised else "skipped", "an empty file")
    reading = other_formats.read_traces(path, date_order)
    if reading.is_waveform:
        contents = _as_contents(path, reading)
        contents.written_dates = "\n".join(sorted(reading.written_dates))
        contents.format = "month_first" if date_order == "month_first" else "other"
        return contents
    if later := _LATER_MINISEED.match(head):
        return Contents("unreadable", f"miniSEED version {later[1][0]} is not supported")
    # A miniSEED file whose first record is destroyed may still hold good ones.
    if is_promised or next_record(head, 0, len(head)) is not None:
        with open_unpacked(path) as stream:
            if (contents := miniseed.index_stream(stream)).pieces:
                return contents
    if is_promised:
        return Contents("unreadable", "named like a waveform file, but cut short or in no format")
    return Contents("skipped", "not a waveform file")


def _as_contents(path: Path, reading: other_formats.Reading) -> Contents:
    if not reading.traces:
        status: Status = "unreadable" if reading.trouble else "skipped"
        return Contents(status, reading.trouble or "a waveform file without samples")
    checksum = file_checksum(path)
    where = (0, path.stat().st_size, int(checksum, 16) >> 1)
    pieces = [
        Piece(channel, start, start + sample_span_ns(len(data), rate), rate, len(data), *where)
        for (channel, start, data), rate in reading.traces
    ]
    status = "damaged" if reading.trouble else "waveforms"
    return Contents(status, reading.trouble, checksum=checksum, pieces=pieces)


def _promises_waveforms(path: Path, head: bytes) -> bool:
    name = path.name.lower().removesuffix(".gz").removesuffix(".bz2")
    is_matlab = name.endswith(".m") and head != b"" and b"\0" not in head
    if is_matlab or name.startswith("._"):  # macOS leaves a ._ file beside each that it copies
        return False
    parts = name.split(".")
    is_sds_name = len(parts) == 7 and parts[5].isdigit() and parts[6].isdigit()
    return is_sds_name or (len(parts) > 1 and f".{parts[-1]}" in _WAVEFORM_SUFFIXES)


def _within_limits(contents: Contents) -> Contents:
    kept = [
        piece
        for piece in contents.pieces
        if piece.rate <= MAX_RATE_HZ and _FIRST_NS < piece.start_ns < piece.end_ns < _LAST_NS
    ]
    if len(kept) < len(contents.pieces):
        contents.reason = (
            f"records with a sample rate above the limit of {MAX_RATE_HZ:,.0f} Hz"
            if any(piece.rate > MAX_RATE_HZ for piece in contents.pieces)
            else "records with an impossible date"
        )
        contents.pieces, contents.status = kept, "damaged" if kept else "unreadable"
    return contents

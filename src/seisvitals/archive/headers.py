"""What one file holds. No file, however broken, raises an error here."""

from pathlib import Path

from seisvitals.archive import miniseed, other_formats
from seisvitals.archive.checksums import file_checksum
from seisvitals.archive.compression import is_compressed, open_unpacked
from seisvitals.archive.pieces import MAX_RATE_HZ, Contents, Piece, sample_span_ns
from seisvitals.spans import NS

# Names that promise waveforms: such a file without any is a loss, not a stray.
_WAVEFORM_SUFFIXES = {".mseed", ".mseed2", ".mseed3", ".miniseed", ".msd", ".ms", ".seed", ".m"}
_WAVEFORM_SUFFIXES |= {".sac", ".segy", ".sgy", ".seg2", ".sg2", ".gse", ".gcf"}
_YEARS_NS = (-70 * 365 * 86_400 * NS, 230 * 365 * 86_400 * NS)  # about 1900 to 2200


def read_headers(path: Path) -> Contents:
    try:
        contents = _read(path)
    except OSError as error:
        reason = "a broken link" if path.is_symlink() and not path.exists() else error.strerror
        return Contents("unreadable", reason or str(error))
    except Exception as error:  # ObsPy's readers and the decompressors raise anything at all
        return Contents("unreadable", " ".join(str(error).split())[:200] or type(error).__name__)
    return _within_limits(contents)


def _read(path: Path) -> Contents:
    if path.stat().st_size == 0:
        return Contents("unreadable" if _promises_waveforms(path) else "skipped", "an empty file")
    with open_unpacked(path) as stream:
        if miniseed.is_miniseed(stream.read(8192)):
            stream.seek(0)
            return miniseed.index_stream(stream)
    traces = other_formats.read_traces(path)
    if traces is None:
        return _salvage(path)
    checksum = file_checksum(path)
    where = (0, path.stat().st_size, int(checksum, 16) >> 1)
    pieces = [
        Piece(channel, start, start + sample_span_ns(len(data), rate), rate, len(data), *where)
        for (channel, start, data), rate in traces
    ]
    if not pieces:
        return Contents("skipped", "a waveform file without samples")
    return Contents("waveforms", checksum=checksum, pieces=pieces)


def _salvage(path: Path) -> Contents:
    """A miniSEED file whose first record is destroyed may still hold good ones."""
    if not _promises_waveforms(path):
        return Contents("skipped", "not a waveform file")
    if not is_compressed(path):
        with path.open("rb") as stream:
            if (contents := miniseed.index_stream(stream)).pieces:
                return contents
    return Contents("unreadable", "named like a waveform file, but in no known format")


def _promises_waveforms(path: Path) -> bool:
    parts = path.name.lower().removesuffix(".gz").removesuffix(".bz2").split(".")
    is_sds_name = len(parts) == 7 and parts[5].isdigit() and parts[6].isdigit()
    return is_sds_name or (len(parts) > 1 and f".{parts[-1]}" in _WAVEFORM_SUFFIXES)


def _within_limits(contents: Contents) -> Contents:
    for faulty, reason in (
        (lambda p: p.rate > MAX_RATE_HZ, f"a sample rate above the limit of {MAX_RATE_HZ:,.0f} Hz"),
        (lambda p: p.start_ns < _YEARS_NS[0] or p.end_ns > _YEARS_NS[1], "an impossible date"),
    ):
        kept = [piece for piece in contents.pieces if not faulty(piece)]
        if len(kept) < len(contents.pieces):
            contents.pieces, contents.reason = kept, f"records with {reason}"
            contents.status = "damaged" if kept else "unreadable"
    return contents

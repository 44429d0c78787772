"""Every other format, through ObsPy. Such a file is read whole."""

import glob
import tarfile
import tempfile
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np

from seisvitals.archive import miniseed
from seisvitals.archive.compression import is_compressed, open_unpacked
from seisvitals.archive.pieces import MAX_UNPACKED_BYTES, Decoded

# ObsPy recognises a pickle by loading it, which runs whatever code the file holds.
_NEVER_TRIED = {"PICKLE"}


def read_traces(path: Path) -> list[tuple[Decoded, float]] | None:
    """Each trace with its sample rate, or None if the file is in no waveform format."""
    with warnings.catch_warnings(), tempfile.TemporaryDirectory() as scratch:
        warnings.simplefilter("ignore")
        streams = [_read(member) for member in _plain_files(path, Path(scratch))]
    known = [stream for stream in streams if stream is not None]
    return [trace for stream in known for trace in stream] if known else None


def _plain_files(path: Path, scratch: Path) -> Iterator[Path]:
    if path.stat().st_size > MAX_UNPACKED_BYTES:
        raise ValueError(_too_large())
    if is_compressed(path):
        with open_unpacked(path) as stream:
            path = _copy(stream, scratch / "unpacked", MAX_UNPACKED_BYTES)
    allowance = MAX_UNPACKED_BYTES
    is_bundle = False
    for member in _members(path):
        is_bundle = True
        copy = _copy(member, scratch / "member", allowance)
        allowance -= copy.stat().st_size
        yield copy
    if not is_bundle:
        yield path


def _members(path: Path) -> Iterator[IO[bytes]]:
    with path.open("rb") as file:
        head = file.read(262)
    if head.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(path) as bundle:
            yield from (bundle.open(entry) for entry in bundle.infolist() if not entry.is_dir())
    elif head[257:] == b"ustar":
        with tarfile.open(path) as tar:
            yield from filter(None, (tar.extractfile(entry) for entry in tar if entry.isfile()))


def _copy(stream: IO[bytes], target: Path, allowance: int) -> Path:
    with target.open("wb") as file:
        while block := stream.read(1 << 20):
            if (allowance := allowance - len(block)) < 0:
                raise ValueError(_too_large())
            file.write(block)
    return target


def _too_large() -> str:
    limit = MAX_UNPACKED_BYTES >> 30
    return f"it unpacks to more than {limit} GiB; only miniSEED may be larger, so split or convert"


def _read(path: Path) -> list[tuple[Decoded, float]] | None:
    with path.open("rb") as file:
        if miniseed.is_miniseed(file.read(8192)):
            return _read_bundled_miniseed(path)
    name = _format_of(path)
    if name is None:
        return None
    import obspy

    stream = obspy.read(glob.escape(str(path)), format=name, check_compression=False)
    return [
        (
            Decoded(_channel(trace.stats, number), trace.stats.starttime.ns, _samples(trace.data)),
            float(trace.stats.sampling_rate),
        )
        for number, trace in enumerate(stream, start=1)
        if trace.stats.npts and trace.stats.sampling_rate > 0 and trace.data.dtype.kind in "iuf"
    ]


def _read_bundled_miniseed(path: Path) -> list[tuple[Decoded, float]]:
    with path.open("rb") as file:
        pieces = miniseed.index_stream(file).pieces
        rates = {piece.channel: piece.rate for piece in pieces}
        traces = []
        for offset, size in sorted({(piece.offset, piece.size) for piece in pieces}):
            file.seek(offset)
            traces += miniseed.decode(file.read(size), rates.__contains__)[0]
    exact = {(piece.channel, piece.start_ns): piece.rate for piece in pieces}
    return [(trace, exact.get(trace[:2], rates[trace.channel])) for trace in traces]


def _format_of(path: Path) -> str | None:
    from obspy.core.util.base import ENTRY_POINTS
    from obspy.core.util.misc import buffered_load_entry_point

    for name, entry in ENTRY_POINTS["waveform"].items():
        if name in _NEVER_TRIED:
            continue
        group = f"obspy.plugin.waveform.{name}"
        try:
            if buffered_load_entry_point(entry.dist.name, group, "isFormat")(str(path)):
                return str(name)
        except Exception:  # a format's probe may choke on any file that is not its own
            continue
    return None


def _channel(stats: Any, number: int) -> str:
    """SEG-Y and SEG-2 have no station codes: there a trace goes by its number in the file."""
    codes = (stats.network, stats.station or str(number), stats.location, stats.channel)
    return ".".join(str(code).strip().replace(".", "_") for code in codes)


def _samples(data: Any) -> Any:
    if np.ma.is_masked(data):
        return data.astype(np.float64).filled(np.nan)
    return np.asarray(data)

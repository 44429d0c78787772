"""Every other format, through ObsPy, and files in a zip or a tar. Such a file is read whole."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from seisvitals.inputs.archive import conventions, limits, miniseed
from seisvitals.inputs.archive.bundles import plain_files
from seisvitals.inputs.archive.pieces import UNDECODABLE, Decoded, channel_id

# ObsPy recognises a pickle by loading it, which runs whatever code the file holds.
_NEVER_TRIED = {"PICKLE", "MSEED"}


@dataclass
class Reading:
    """Each trace comes with its sample rate. `trouble` says why some or all are missing."""

    is_waveform: bool = False
    traces: list[tuple[Decoded, float]] = field(default_factory=list)
    trouble: str = ""


def read_traces(path: Path) -> Reading:
    reading = Reading()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for member, name in plain_files(path):
            with member.open("rb") as file:
                is_miniseed = miniseed.is_miniseed(file.read(8192))
            if is_miniseed:
                _add_miniseed(member, reading)
            elif file_format := _format_of(member):
                _add_from_obspy(member, name, file_format, reading)
    return reading


def _add_miniseed(path: Path, reading: Reading) -> None:
    reading.is_waveform = True
    with path.open("rb") as file:
        contents = miniseed.index_stream(file)
        if contents.status != "skipped":
            reading.trouble = reading.trouble or contents.reason
        traces = []
        for offset, size in dict.fromkeys((piece.offset, piece.size) for piece in contents.pieces):
            file.seek(offset)
            decoding = miniseed.decode(file.read(size), lambda channel: True)
            traces += decoding.traces
            if decoding.bad_records:
                reading.trouble = UNDECODABLE
    reading.traces += zip(traces, (piece.rate for piece in contents.pieces), strict=True)


def _add_from_obspy(path: Path, name: str, file_format: str, reading: Reading) -> None:
    reading.is_waveform = True
    traces = []
    try:
        for trace in _obspy_traces(path, file_format):
            traces.append(trace)
            if len(traces) > limits.MAX_PIECES:
                raise limits.PastLimit(f"more than the limit of {limits.MAX_PIECES:,} traces")
    except MemoryError:
        reading.trouble = f"its {file_format} header claims more samples than fit in memory"
    except Exception as error:  # ObsPy's readers raise anything at all
        reading.trouble = f"its {file_format} is cut short or damaged ({str(error).strip()})"
    stations = conventions.stand_in_stations(traces, file_format, name)
    for trace, station in zip(traces, stations, strict=True):
        stats = trace.stats
        if not len(trace.data) or trace.data.dtype.kind not in "iuf":
            continue
        start_ns, rate = conventions.start_ns(stats), conventions.sample_rate(stats)
        if start_ns is None:
            reading.trouble = "its header has no date; export it with its start time"
        elif rate > 0:
            channel = channel_id(
                stats.network, stats.station.strip() or station, stats.location, stats.channel
            )
            reading.traces.append((Decoded(channel, start_ns, _samples(trace)), rate))


def _obspy_traces(path: Path, file_format: str) -> Iterator[Any]:
    if file_format == "SEGY":  # trace by trace, so that a file cut short keeps its whole ones
        from obspy.io.segy.segy import iread_segy

        yield from iread_segy(str(path))
    else:
        yield from _plugin(file_format, "readFormat")(str(path))


def _format_of(path: Path) -> str | None:
    from obspy.core.util.base import ENTRY_POINTS

    for name in ENTRY_POINTS["waveform"]:
        try:
            if name not in _NEVER_TRIED and _plugin(name, "isFormat")(str(path)):
                return str(name)
        except Exception:  # a format's probe may choke on any file that is not its own
            continue
    return None


@cache
def _plugin(file_format: str, function: str) -> Callable[[str], Any]:
    """Unlike `obspy.read`, a plugin takes a path as it is, and not as a pattern or an address."""
    from obspy.core.util.base import ENTRY_POINTS
    from obspy.core.util.misc import buffered_load_entry_point

    package = ENTRY_POINTS["waveform"][file_format].dist.name
    group = f"obspy.plugin.waveform.{file_format}"
    plugin: Callable[[str], Any] = buffered_load_entry_point(package, group, function)
    return plugin


def _samples(trace: Any) -> Any:
    data, gain = trace.data, conventions.gain(trace.stats)
    if np.ma.is_masked(data):
        data = data.astype(np.float64).filled(np.nan)
    return np.asarray(data) if gain == 1 else np.asarray(data, np.float64) * gain

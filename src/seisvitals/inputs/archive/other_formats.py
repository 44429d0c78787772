"""Every format but miniSEED, and files in a zip or a tar. Such a file is read whole."""

import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from seisvitals.inputs.archive import conventions, limits, miniseed
from seisvitals.inputs.archive._dates import DateOrder
from seisvitals.inputs.archive._sac import read_sac
from seisvitals.inputs.archive._segy import is_auxiliary, is_segy, read_segy
from seisvitals.inputs.archive._traces import FileTrace, NotSupported, channel_numbers
from seisvitals.inputs.archive.bundles import plain_files
from seisvitals.inputs.archive.pieces import UNDECODABLE, Decoded, channel_id

# ObsPy recognises a pickle by loading it, which runs whatever code the file holds.
_NEVER_TRIED = {"PICKLE", "MSEED"}
_SEG2_SIGNATURE = re.compile(rb"U:[\x00-\x08]\x00|:U\x00[\x00-\x08]")
_UNSUPPORTED = re.compile("unsupported|not (yet )?(supported|implemented)", re.IGNORECASE)
_Trace = TypeVar("_Trace")


@dataclass
class Reading:
    """Each trace comes with its sample rate. `trouble` says why some or all are missing."""

    is_waveform: bool = False
    traces: list[tuple[Decoded, float]] = field(default_factory=list)
    trouble: str = ""
    written_dates: set[str] = field(default_factory=set)


def read_traces(path: Path, date_order: DateOrder = "day_first") -> Reading:
    """`date_order` decides a date that could be read both ways, such as 03/12/2024."""
    reading = Reading()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for member, name in plain_files(path):
            with member.open("rb") as file:
                head = file.read(1 << 14)
            if miniseed.is_miniseed(head):
                _add_miniseed(member, reading)
            elif (file_format := _format_of(member, head)) == "SEGY":
                _add_segy(member, reading)
            elif file_format:
                _add_from_obspy(member, name, file_format, date_order, reading)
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


def _add_segy(path: Path, reading: Reading) -> None:
    traces = _until_trouble(read_segy(path), "SEGY", reading)
    stations = channel_numbers([t.number for t in traces], [t.start_ns for t in traces])
    for trace, station in zip(traces, stations, strict=True):
        _add(channel_id("", station, "", ""), trace, reading)


def _add_from_obspy(
    path: Path, name: str, file_format: str, date_order: DateOrder, reading: Reading
) -> None:
    read = _obspy_traces(path, file_format, date_order, reading)
    traces = _until_trouble(read, file_format, reading)
    stations = conventions.stand_in_stations(traces, file_format, name)
    for trace, station in zip(traces, stations, strict=True):
        stats = trace.stats
        if trace.data.dtype.kind in "iuf" and len(trace.data):
            channel = channel_id(
                stats.network, stats.station.strip() or station, stats.location, stats.channel
            )
            timing = conventions.start_ns(stats), conventions.sample_rate(stats)
            _add(channel, FileTrace(*timing, _samples(trace)), reading)


def _add(channel: str, trace: FileTrace, reading: Reading) -> None:
    if not len(trace.samples):
        return
    if trace.start_ns is None:
        reading.trouble = "its header has no date; export it with its start time"
    elif trace.rate > 0:
        reading.traces.append((Decoded(channel, trace.start_ns, trace.samples), trace.rate))


def _until_trouble(traces: Iterator[_Trace], file_format: str, reading: Reading) -> list[_Trace]:
    reading.is_waveform = True
    kept = []
    try:
        for trace in traces:
            kept.append(trace)
            if len(kept) > limits.MAX_PIECES:
                raise limits.PastLimit(
                    f"it has more than the limit of {limits.MAX_PIECES:,} traces"
                )
    except (NotSupported, limits.PastLimit) as error:
        reading.trouble = str(error)
    except MemoryError:
        reading.trouble = f"its {file_format} header claims more samples than fit in memory"
    except FileNotFoundError as error:
        reading.trouble = (
            f"its {file_format} needs {Path(error.filename or '').name}, which is missing"
        )
    except Exception as error:  # ObsPy's readers raise anything at all
        is_valid = isinstance(error, NotImplementedError) or _UNSUPPORTED.search(str(error))
        state = "of a kind that is not supported" if is_valid else "cut short or damaged"
        reading.trouble = f"its {file_format} is {state} ({str(error).strip()})"
    return kept


def _obspy_traces(
    path: Path, file_format: str, date_order: DateOrder, reading: Reading
) -> Iterator[Any]:
    if file_format == "SAC":
        yield read_sac(path)
    elif file_format == "SEG2":
        from seisvitals.inputs.archive._seg2 import read_seg2  # which imports ObsPy

        traces, written_date = read_seg2(path, date_order)
        reading.written_dates.add(written_date)
        yield from traces
    else:
        for trace in _plugin(file_format, "readFormat")(str(path)):
            header = trace.stats.su.trace_header if "su" in trace.stats else None
            if not (header and is_auxiliary(header.trace_identification_code)):
                yield trace


def _format_of(path: Path, head: bytes) -> str | None:
    from obspy.core.util.base import ENTRY_POINTS

    if _SEG2_SIGNATURE.match(head):  # before SEG-Y and SU, whose probes can only guess
        return "SEG2"
    for name in ENTRY_POINTS["waveform"]:
        try:
            if name not in _NEVER_TRIED and _plugin(name, "isFormat")(str(path)):
                return str(name)
            if name == "SEGY" and is_segy(head):
                return "SEGY"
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

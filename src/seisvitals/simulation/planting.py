"""Copy a real continuous archive with faults added to it."""

import shutil
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import obspy

from seisvitals._core.errors import InputError
from seisvitals.simulation import distortion, real_traces
from seisvitals.simulation._installation import MIXING_CAUSES
from seisvitals.simulation._real_installation import as_installed
from seisvitals.simulation.faults import Fault, check_targets
from seisvitals.simulation.output import OutputFolder

_LARGEST_STEIM2_STEP = 2**29 - 1


def plant(
    archive: Path | str,
    faults: Iterable[Fault],
    folder: Path | str,
    *,
    mains_hz: float = 50.0,
    seed: int = 0,
) -> None:
    """Write `waveforms/` and `truth.csv` into `folder`.

    A fault's sensor is a station code, and its times count from the archive's first sample.
    Files that no fault touches are copied as they are; the others become miniSEED.
    """
    archive, folder, faults = Path(archive).resolve(), Path(folder).resolve(), tuple(faults)
    if not archive.is_dir():
        raise InputError(f"{archive} is not a folder: name the archive's folder.")
    if folder.is_relative_to(archive) or archive.is_relative_to(folder):
        raise InputError(f"{folder} overlaps the archive {archive}: choose a folder apart from it.")
    headers = {path: _headers(path) for path in sorted(archive.rglob("*")) if path.is_file()}
    traces = [trace for stream in headers.values() for trace in stream]
    if not traces:
        raise InputError(f"{archive} holds no waveforms that ObsPy reads: name another folder.")
    epoch = min(trace.stats.starttime for trace in traces)
    end_s = max(trace.stats.endtime + trace.stats.delta for trace in traces) - epoch
    axes: dict[str, set[str]] = {}
    for trace in traces:
        axes.setdefault(trace.stats.station, set()).add(trace.stats.channel[-1:])
    check_targets(faults, {name: tuple(sorted(names)) for name, names in axes.items()}, end_s)
    for fault in faults:
        if fault.cause == "wrong_position" and not fault.partner:
            raise InputError(
                f"A recording cannot move {fault.sensor}: name a partner, or edit the sensor table."
            )
        rates_hz = [t.stats.sampling_rate for t in traces if _faults_of(t, (fault,))]
        if fault.cause == "mains_hum" and min(rates_hz) < 2.4 * mains_hz:
            raise InputError(
                f"{fault.sensor} is sampled at {min(rates_hz):g} Hz, too slowly to record "
                f"{mains_hz:g} Hz hum: choose another sensor."
            )

    output = OutputFolder(folder)
    output.new_file("waveforms").mkdir()
    healthy: dict[str, distortion.Axis] = {}
    mixed = {fault.sensor for fault in faults if fault.cause in MIXING_CAUSES}
    unaltered = {station: obspy.Stream() for station in mixed}
    for path, stream in headers.items():
        if any(trace.stats.station in mixed for trace in stream):
            for trace in _read(path):
                unaltered.get(trace.stats.station, []).append(trace)
    for path, stream in headers.items():
        name = f"waveforms/{path.relative_to(archive).as_posix()}"
        if not any(_faults_of(trace, faults) for trace in stream):
            shutil.copyfile(path, output.new_file(name))
            continue
        stream = _read(path)
        for trace in sorted(stream, key=len, reverse=True):
            if trace.id not in healthy and _faults_of(trace, faults):
                healthy[trace.id] = real_traces.measure_axis(trace, epoch.timestamp, mains_hz, seed)
        planted = obspy.Stream()
        for trace in stream:
            if acting := _faults_of(trace, faults):
                start_s = trace.stats.starttime - epoch
                station = unaltered.get(trace.stats.station, obspy.Stream())
                planted.extend(_with_faults(trace, start_s, healthy[trace.id], acting, station))
            elif len(trace):
                planted.append(trace)
        if planted:
            suffix = "" if stream[0].stats._format == "MSEED" else ".mseed"
            _write(planted, output.new_file(name + suffix))
    output.write_truth(faults, epoch.timestamp, end_s)


def _read(path: Path, headonly: bool = False) -> obspy.Stream:
    # Given a name, ObsPy would expand any brackets in it as a pattern.
    with path.open("rb") as file:
        return obspy.read(file, headonly=headonly)


def _headers(path: Path) -> obspy.Stream:
    try:
        return _read(path, headonly=True)
    except Exception:  # ObsPy's readers raise all kinds for a file that is not theirs
        return obspy.Stream()


def _faults_of(trace: obspy.Trace, faults: tuple[Fault, ...]) -> list[Fault]:
    stats = trace.stats
    if not stats.npts or not stats.sampling_rate:
        return []
    return [fault for fault in faults if fault.affects(stats.station, stats.channel[-1:])]


def _with_faults(
    trace: obspy.Trace,
    start_s: float,
    axis: distortion.Axis,
    faults: list[Fault],
    station: obspy.Stream,
) -> list[obspy.Trace]:
    samples = trace.data.astype(np.float64) - axis.offset_counts
    samples = as_installed(trace, samples, start_s, faults, station, axis.seed)
    samples = real_traces.alter_events(samples, start_s, axis, faults)
    counts = distortion.distort(samples, start_s, axis, faults)
    if trace.data.dtype.kind == "f":
        counts = counts.astype(trace.data.dtype)
    else:
        counts = np.rint(counts).clip(-(2**31), 2**31 - 1).astype(np.int32)
    pieces = []
    for run in distortion.recorded_runs(len(counts), start_s, axis, faults):
        piece = obspy.Trace(header=trace.stats.copy())
        piece.data = counts[run]
        piece.stats.starttime += run.start * trace.stats.delta
        for fault in faults:
            if fault.partner and fault.start_s <= start_s < fault.stop_s:
                piece.stats.station = fault.partner
        pieces.append(piece)
    return pieces


def _write(stream: obspy.Stream, path: Path) -> None:
    with path.open("wb") as file:
        for trace in stream:
            encoding = {"f4": "FLOAT32", "f8": "FLOAT64", "S1": "ASCII"}.get(
                trace.data.dtype.str[1:]
            )
            if encoding is None:
                trace.data = trace.data.astype(np.int32)
                fits = int(trace.data.max()) - int(trace.data.min()) <= _LARGEST_STEIM2_STEP
                encoding = "STEIM2" if fits else "INT32"
            trace.write(file, format="MSEED", encoding=encoding)

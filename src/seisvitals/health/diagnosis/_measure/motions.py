"""Each sensor's first motions and the likeness of its axes, from the samples that the scan kept."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from seisvitals._core.arrays import Flags, Floats, Integers, nan_median
from seisvitals._core.spans import NS
from seisvitals.health._orientation.motions import Motions
from seisvitals.health.diagnosis.day import Day
from seisvitals.waveforms._first_motion import (
    first_motions,
    half_window,
    noise_likeness,
    signal_likeness,
    without_drift,
)

_MOST_EVENTS, _MOST_BLASTS, _MOST_COMPARED = 100, 20, 30
_LEAST_SNR_DB, _LEAST_LINEARITY = 12.0, 0.85
_LARGEST_RAY_ERROR = np.tan(np.radians(15))
# An S wave comes 0.7 of the P wave's travel time after it. Half of that parts the two.
_HALF_S_DELAY = 0.35
_CLEAR_DB = 10.0


@dataclass(frozen=True)
class Likeness:
    """Between a sensor's axes, in its clearest records of events."""

    rows: Integers
    """Records by axes: the seismograms."""
    signal: Floats
    """Records by axes by axes: the correlation after the onset. NaN if either axis is unclear."""
    noise: Floats
    """The same before the onset."""


@dataclass(frozen=True)
class SensorMotions:
    sensor: int
    axes: Integers
    motions: Motions
    likeness: Likeness


@dataclass(frozen=True)
class _Paths:
    """Events by sensors. NaN where there is no sure ray, or no P onset."""

    offsets_m: Floats
    onsets_s: Floats
    travel_s: Floats


def measure_motions(day: Day) -> Iterator[SensorMotions]:
    paths, is_spoiled = _paths(day), day.column["peak_is_spike"]
    for sensor in np.unique(day.sensor_of_axis).tolist():
        axes = day.axes_of(sensor)
        rows = day.responses.rows[:, axes]
        events = np.flatnonzero((rows >= 0).all(axis=1) & _since_last_change(day, sensor))
        rates_hz = day.column["rate_hz"][rows[events]]
        rate_hz = float(np.median(rates_hz)) if len(events) else 1.0
        events = events[np.isclose(rates_hz, rate_hz, rtol=1e-3).all(axis=1)]
        events = events[~is_spoiled[rows[events]].any(axis=1)]
        clarity_db = (day.responses.peak_db - day.responses.noise_db)[np.ix_(events, axes)]
        events = events[np.argsort(-clarity_db.max(axis=1), kind="stable")]
        placed = events[np.isfinite(paths.onsets_s[events, sensor])]
        is_blast = day.is_blast[placed]
        placed = np.union1d(placed[~is_blast][:_MOST_EVENTS], placed[is_blast][:_MOST_BLASTS])
        compared = np.sort(events[: _MOST_COMPARED * (len(axes) > 1)])
        read = np.unique(rows[np.union1d(placed, compared)])
        samples = dict(zip(read.tolist(), day.records.samples(read), strict=True))
        yield SensorMotions(
            sensor,
            axes,
            _motions(day, paths, sensor, placed, rows[placed], samples, rate_hz),
            _likeness(day, rows[compared], samples, rate_hz),
        )


def _since_last_change(day: Day, sensor: int) -> Flags:
    """Before a change of its codes or instrument, it may have been wired otherwise."""
    since_ns = max((change.start_ns for change in day.changes(sensor)), default=-(2**62))
    return np.asarray(day.responses.time_ns >= since_ns)


def _paths(day: Day) -> _Paths:
    """From the mine's positions and picks where it gives them, and else from our own."""
    mine, ours = day.catalogued, day.locations
    is_given = np.isfinite(mine.position_m.sum(axis=1))
    sources_m = np.where(is_given[:, None], mine.position_m, ours.position_m)
    offsets_m = day.positions_m - sources_m[:, None]
    distances_m = np.linalg.norm(offsets_m, axis=2)
    errors_m = np.where(is_given, 0.0, np.linalg.norm(ours.sd_m, axis=1))
    distances_m[~(errors_m[:, None] < _LARGEST_RAY_ERROR * distances_m)] = np.nan
    onsets_s = np.where(np.isfinite(mine.p_s), mine.p_s, day.responses.onsets_s)
    after_s = onsets_s - np.where(is_given, mine.origin_s, ours.origin_s)[:, None]
    slownesses = (after_s / distances_m)[after_s / distances_m > 0]
    # The later onsets are S waves.
    travel_s = distances_m * (np.quantile(slownesses, 0.25) if len(slownesses) else np.nan)
    late_s = after_s - travel_s
    # An origin time may be rounded or wrong, but some of the event's onsets are of the P wave.
    earlier_half_s = np.where(late_s <= nan_median(late_s, 1)[:, None], late_s, np.nan)
    late_s -= nan_median(earlier_half_s, 1)[:, None]
    is_p = (np.abs(late_s) < _HALF_S_DELAY * travel_s) | np.isfinite(mine.p_s + travel_s)
    return _Paths(offsets_m, np.where(is_p & ~day.mistimed, onsets_s, np.nan), travel_s)


def _motions(
    day: Day,
    paths: _Paths,
    sensor: int,
    events: Integers,
    rows: Integers,
    samples: dict[int, Floats],
    rate_hz: float,
) -> Motions:
    half = half_window(rate_hz)
    onsets_ns = day.responses.time_ns[events] + (paths.onsets_s[events, sensor] * NS).astype(int)
    windows = _windows(day, rows, samples, onsets_ns, -half, 2 * half)
    free = _HALF_S_DELAY * paths.travel_s[events, sensor] * rate_hz
    first = first_motions(without_drift(windows, rate_hz), rate_hz, free)
    is_usable = (first.snr_db >= _LEAST_SNR_DB) & (first.linearity >= _LEAST_LINEARITY)
    for record in np.flatnonzero(is_usable & (day.clipped[rows] > 0).any(axis=1)):
        cycle = windows[record, :, first.start[record] : first.stop[record]]
        peaks = np.array([np.ptp(samples[row]) / 2 for row in rows[record]])
        is_clipped = (np.abs(cycle).max(axis=1) > 0.9 * peaks) & (day.clipped[rows[record]] > 0)
        # Clipping keeps a swing's sign, but bends its direction.
        is_usable[record] = len(cycle) == 1 or not is_clipped.any()
    swings_ns = onsets_ns + ((first.start - half) / rate_hz * NS).astype(int)
    motions = Motions(
        swings_ns,
        paths.offsets_m[events, sensor],
        first.direction,
        np.where(day.is_blast[events], day.responses.time_ns[events], 0),
        np.zeros(len(events), int),
    )
    return motions.only(is_usable)


def _likeness(day: Day, rows: Integers, samples: dict[int, Floats], rate_hz: float) -> Likeness:
    column, half = day.column, half_window(rate_hz)
    clarity_db = column["peak_db"][rows] - column["noise_db"][rows]
    clearest = rows[np.arange(len(rows)), clarity_db.argmax(axis=1)]
    onsets_ns = column["onset_ns"][clearest]
    signal = _windows(day, rows, samples, onsets_ns, 0, 4 * half)
    noise = _windows(day, rows, samples, onsets_ns, -2 * half, 3 * half // 2)
    is_clear = clarity_db >= _CLEAR_DB
    are_clear = is_clear[:, :, None] & is_clear[:, None]
    return Likeness(
        rows,
        np.where(are_clear, signal_likeness(without_drift(signal, rate_hz)), np.nan),
        noise_likeness(without_drift(noise, rate_hz)),
    )


def _windows(
    day: Day, rows: Integers, samples: dict[int, Floats], times_ns: Integers, first: int, size: int
) -> Floats:
    """Records by axes by samples. Beyond its ends a record is mirrored, to stay as noisy."""
    after_s = (times_ns[:, None] - day.column["start_ns"][rows]) / NS
    firsts = np.rint(after_s * day.column["rate_hz"][rows]).astype(int) + first
    windows = np.empty((*rows.shape, size))
    for cell in np.ndindex(rows.shape):
        record, start = samples[rows.item(cell)], firsts[cell]
        if 0 <= start <= len(record) - size:
            windows[cell] = record[start : start + size]
        else:
            windows[cell] = np.r_[record, record[::-1]].take(start + np.arange(size), mode="wrap")
    return windows

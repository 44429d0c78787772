"""Each sensor's first motions and the likeness of its axes, from the samples that the scan kept."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from seisvitals._core.arrays import Floats, Integers, nan_median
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
_NEAR_RAIL = 0.9


@dataclass(frozen=True)
class Likeness:
    """Between a sensor's axes, in its clearest records of events."""

    onset_ns: Integers
    """Of each record, the clearest first."""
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
    paths, column = _paths(day), day.column
    for sensor in np.unique(day.sensor_of_axis).tolist():
        axes = day.axes_of(sensor)
        rows, clarity_db = day.responses.rows[:, axes], _clarity_db(day, axes)
        events, rate_hz = _usable_events(day, sensor, rows)
        events = events[np.argsort(-clarity_db[events].max(axis=1), kind="stable")]

        placed = events[np.isfinite(paths.onsets_s[events, sensor])]
        is_blast = day.is_blast[placed]
        placed = np.union1d(placed[~is_blast][:_MOST_EVENTS], placed[is_blast][:_MOST_BLASTS])
        p_ns = day.responses.time_ns[placed] + (paths.onsets_s[placed, sensor] * NS).astype(int)
        compared = events[: _MOST_COMPARED * (len(axes) > 1)]
        onsets_ns = column["onset_ns"][rows[compared, clarity_db[compared].argmax(axis=1)]]

        half = half_window(rate_hz)
        both = rows[np.r_[placed, compared]], np.r_[p_ns, onsets_ns]
        at_p, at_onsets = np.split(_windows(day, *both, -2 * half, 6 * half), [len(placed)])
        motions = _motions(day, paths, sensor, placed, p_ns, at_p[..., half : 3 * half], rate_hz)
        is_clear = clarity_db[compared] >= _CLEAR_DB
        signal = signal_likeness(without_drift(at_onsets[..., 2 * half :], rate_hz))
        signal[~(is_clear[:, :, None] & is_clear[:, None])] = np.nan
        noise = noise_likeness(without_drift(at_onsets[..., : 3 * half // 2], rate_hz))
        yield SensorMotions(sensor, axes, motions, Likeness(onsets_ns, signal, noise))


def _clarity_db(day: Day, axes: Integers) -> Floats:
    return day.responses.peak_db[:, axes] - day.responses.noise_db[:, axes]


def _usable_events(day: Day, sensor: int, rows: Integers) -> tuple[Integers, float]:
    """Those that all its axes recorded at its usual rate, and that rate."""
    # Before a change of its codes, instrument or survey, it may have been installed otherwise.
    name = day.sensors["sensor"][sensor]
    starts_ns = [
        row["start_ns"] for row in day.directions if row["sensor"] == name and "start_ns" in row
    ]
    since_ns = max([-(2**62), *starts_ns, *(change.start_ns for change in day.changes(sensor))])
    events = np.flatnonzero((rows >= 0).all(axis=1) & (day.responses.time_ns >= since_ns))
    rates_hz = day.column["rate_hz"][rows[events]]
    rate_hz = float(np.median(rates_hz)) if len(events) else 1.0
    is_usable = (
        np.isclose(rates_hz, rate_hz, rtol=1e-3) & ~day.column["peak_is_spike"][rows[events]]
    )
    return events[is_usable.all(axis=1)], rate_hz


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
    onsets_ns: Integers,
    windows: Floats,
    rate_hz: float,
) -> Motions:
    before_s_wave = _HALF_S_DELAY * paths.travel_s[events, sensor] * rate_hz
    first = first_motions(without_drift(windows, rate_hz), rate_hz, before_s_wave)
    is_usable = (first.snr_db >= _LEAST_SNR_DB) & (first.linearity >= _LEAST_LINEARITY)
    rows = day.responses.rows[np.ix_(events, day.axes_of(sensor))]
    if rows.shape[1] > 1:  # clipping keeps a swing's sign, but bends its direction
        places = np.arange(windows.shape[2])
        is_cycle = (places >= first.start[:, None]) & (places < first.stop[:, None])
        swings = np.abs(windows - windows[..., :1]) * is_cycle[:, None]
        rails = (day.column["high"][rows] - day.column["low"][rows]) / 2
        is_usable &= ~((swings.max(axis=2) > _NEAR_RAIL * rails) & (day.clipped[rows] > 0)).any(
            axis=1
        )
    motions = Motions(
        onsets_ns + ((first.start - windows.shape[2] // 2) / rate_hz * NS).astype(int),
        paths.offsets_m[events, sensor],
        first.direction,
        np.where(day.is_blast[events], day.responses.time_ns[events], 0),
        np.zeros(len(events), int),
    )
    return motions.only(is_usable)


def _windows(day: Day, rows: Integers, times_ns: Integers, first: int, size: int) -> Floats:
    """Records by axes by samples. Beyond its ends a record is mirrored, to stay as noisy."""
    after_s = (times_ns[:, None] - day.column["start_ns"][rows]) / NS
    starts = np.rint(after_s * day.column["rate_hz"][rows]).astype(int) + first
    windows = np.empty((*rows.shape, size))
    for axis in range(rows.shape[1]):
        distinct, places = np.unique(rows[:, axis], return_inverse=True)
        samples = day.records.samples(distinct)
        for window, place, start in zip(windows[:, axis], places, starts[:, axis], strict=True):
            record = samples[place]
            if 0 <= start <= len(record) - size:
                window[:] = record[start : start + size]
            else:
                mirrored = np.concatenate([record, record[::-1]])
                window[:] = mirrored.take(start + np.arange(size), mode="wrap")
    return windows

"""What every axis showed of every event, whether or not it was activated."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Flags, Floats, Integers
from seisvitals._core.spans import NS
from seisvitals.events.activations.records import Records
from seisvitals.events.grouping import SEEN_DB, onset_slack_s, shows_signal

_NEEDED = ("event", "sensor", "axis", "time_ns", "peak_db", "noise_db")
_NEVER_NS = np.iinfo(np.int64).max


@dataclass(frozen=True)
class Responses:
    """Arrays are events by axes, but for `time_ns` (events) and `onsets_s` (events by sensors)."""

    time_ns: Integers
    onsets_s: Floats
    """After the event's first onset; NaN where the sensor marked none."""
    rows: Integers
    """The seismogram, or -1."""
    peak_db: Floats
    noise_db: Floats
    """Both are NaN where the axis has no data then."""
    seen: Flags

    @property
    def signal_db(self) -> Floats:
        """The peak without the noise under it. Where nothing was seen, this is an upper bound."""
        over_noise = np.maximum(self.peak_db - self.noise_db, SEEN_DB / 2)
        return self.noise_db + 10 * np.log10(10 ** (over_noise / 10) - 1)


def collect_responses(
    records: Records,
    seismograms: pd.DataFrame,
    sensor_of_axis: Integers,
    positions_m: Floats,
    slowest_m_s: float,
    trigger_db: float,
    sta_s: float | None = None,
) -> Responses:
    column = {name: seismograms[name].to_numpy() for name in _NEEDED}
    column["shows"] = shows_signal(seismograms).to_numpy()
    events = int(column["event"].max(initial=-1)) + 1
    time_ns, leaders, onsets_s = _first_onsets(column, events, len(positions_m))

    shape = (events, len(sensor_of_axis))
    rows, seen = np.full(shape, -1, np.int32), np.zeros(shape, bool)
    peak_db, noise_db = np.full(shape, np.nan, np.float32), np.full(shape, np.nan, np.float32)
    best = _clearest(column, len(sensor_of_axis))
    cells = column["event"][best], column["axis"][best]
    rows[cells] = seismograms.index[best]
    for matrix, name in ((seen, "shows"), (peak_db, "peak_db"), (noise_db, "noise_db")):
        matrix[cells] = column[name][best]

    if records.continuous and events:
        members = seismograms[["event", "time_ns", "end_ns"]][column["event"] >= 0]
        lengths_s = (members["end_ns"] - members["time_ns"]).groupby(members["event"]).median() / NS
        leaders_m = positions_m[leaders]
        for axis, sensor in enumerate(sensor_of_axis):
            if not len(absent := np.flatnonzero(rows[:, axis] < 0)):
                continue
            travel_s = np.linalg.norm(leaders_m[absent] - positions_m[sensor], axis=1) / slowest_m_s
            arrived_s = travel_s + onset_slack_s(records.axes["rate_hz"][axis], sta_s)
            envelope, from_ns = records.envelope(axis), time_ns[absent]
            peak, noise = _envelope_peaks(*envelope, from_ns, arrived_s)
            # A sensor still busy with the last event has no new activation, yet saw this one.
            seen[absent, axis], noise_db[absent, axis] = peak - noise >= trigger_db, noise
            later, _ = _envelope_peaks(*envelope, from_ns, arrived_s + lengths_s.to_numpy()[absent])
            peak_db[absent, axis] = np.where(np.isnan(peak), np.nan, np.fmax(peak, later))
    return Responses(time_ns, onsets_s, rows, peak_db, noise_db, seen)


def _first_onsets(
    column: dict[str, np.ndarray], events: int, sensors: int
) -> tuple[Integers, Integers, Floats]:
    """Each event's first onset, the sensor that had it, and how much later each sensor's came."""
    showing = column["shows"] & (column["event"] >= 0)
    firsts_ns = np.full((events, sensors), _NEVER_NS)
    cells = column["event"][showing], column["sensor"][showing]
    np.minimum.at(firsts_ns, cells, column["time_ns"][showing])
    time_ns = firsts_ns.min(axis=1)
    onsets_s = np.where(firsts_ns < _NEVER_NS, (firsts_ns - time_ns[:, None]) / NS, np.nan)
    return time_ns, firsts_ns.argmin(axis=1), onsets_s


def _clearest(column: dict[str, np.ndarray], axes: int) -> Integers:
    """The position of each event's best seismogram on each axis."""
    cell = column["event"].astype(np.int64) * axes + column["axis"]
    order = np.lexsort((column["peak_db"], column["shows"], cell))
    cell = cell[order]
    return order[(cell >= 0) & np.append(cell[1:] != cell[:-1], True)[: len(cell)]]


def _envelope_peaks(
    ticks_ns: Integers, peaks: Floats, noise: Floats, from_ns: Integers, lengths_s: Floats
) -> tuple[Floats, Floats]:
    if len(ticks_ns) < 2:
        return np.full(len(from_ns), np.nan), np.full(len(from_ns), np.nan)
    first = np.searchsorted(ticks_ns, from_ns - (ticks_ns[1] - ticks_ns[0]), side="right")
    stop = np.searchsorted(ticks_ns, from_ns + (lengths_s * NS).astype(np.int64), side="right")
    bounds = np.column_stack([first, stop]).ravel()
    # A tick without data may be the one that held the event, so NaN spreads.
    highest = np.maximum.reduceat(np.append(peaks, np.nan), bounds)[::2]
    highest[stop <= first] = np.nan
    return highest, np.where(np.isnan(highest), np.nan, np.append(noise, np.nan)[first])

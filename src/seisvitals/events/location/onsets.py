"""The scan's onsets as picks. Each may be the P wave, the S wave or neither."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from seisvitals._core.arrays import Floats, Integers
from seisvitals._core.spans import NS
from seisvitals.events.location.descent import Picks
from seisvitals.events.location.shape import radius_m

_LEAST_S_LAG_S_M = 5e-5
_LATEST = np.iinfo(np.int64).max
# The S wave is the stronger, so the weaker a record is, the more likely its onset is that one's.
_EVEN_ODDS_DB, _COST_PER_DB, _SUREST = 13.0, 0.25, 4.0


@dataclass(frozen=True)
class Onsets:
    """Each sensor has two columns: its first onset on any axis, and its last if that differs."""

    event_ns: Integers
    times_s: Floats
    """Events by columns, after `event_ns`."""
    s_costs: Floats
    middle_m: Floats
    sensors_m: Floats
    """From that middle of the array."""
    sample_s: Floats
    """Each sensor's sampling interval."""
    by_sensor_ns: list[tuple[Integers, Integers]]
    """Each sensor's first onsets, and those with its last ones, sorted, in events or not."""
    clarity_db: list[Floats] = field(default_factory=list)
    """For each of those first onsets, how far its signal rose over the noise."""

    def picks(self, events: np.ndarray | slice, sd_s: float) -> Picks:
        times_s = self.times_s[events]
        sds_s = np.broadcast_to(np.tile(np.maximum(sd_s, self.sample_s), 2), times_s.shape)
        return Picks(times_s, sds_s, self.s_costs[events], np.tile(self.sensors_m, (2, 1)))

    def without(self, sensors: list[int]) -> "Onsets":
        is_out = np.isin(np.arange(len(self.sensors_m)), sensors)
        kept = [
            (firsts[:0], every[:0]) if out else (firsts, every)
            for out, (firsts, every) in zip(is_out, self.by_sensor_ns, strict=True)
        ]
        times_s = np.where(np.tile(is_out, 2), np.nan, self.times_s)
        return replace(self, times_s=times_s, by_sensor_ns=kept)


def collect_onsets(
    seismograms: Mapping[str, np.ndarray], event_ns: Integers, sensors_m: Floats
) -> Onsets:
    """`seismograms` has the columns of the scan and of the activations, and `shows`."""
    rows = np.flatnonzero(seismograms["shows"])
    onset_ns, sensor, event, activation = (
        seismograms[name][rows] for name in ("onset_ns", "sensor", "event", "activation")
    )
    count, middle_m = len(sensors_m), np.median(sensors_m, axis=0)
    sample_s = np.zeros(count)
    np.maximum.at(sample_s, sensor, 1 / seismograms["rate_hz"][rows].astype(float))
    # An axis that lies across the ray marks the P wave late. That is no second phase.
    apart_ns = np.maximum(max(0.008, radius_m(sensors_m) * _LEAST_S_LAG_S_M), 5 * sample_s) * NS

    owners = np.full(int(activation.max(initial=-1)) + 1, -1)
    owners[activation] = sensor
    first, last = _extremes(onset_ns, activation, len(owners))
    over_noise_db = (seismograms["peak_db"] - seismograms["noise_db"])[rows].astype(float)
    del rows
    strongest_db = np.zeros(len(owners))
    np.fmax.at(strongest_db, activation, over_noise_db)
    by_sensor_ns = []
    by_sensor_db: list[Floats] = []
    for k in range(count):
        firsts, lasts = first[own := np.flatnonzero(owners == k)], last[own]
        lasts = lasts[lasts - firsts > apart_ns[k]]
        by_sensor_ns.append((np.sort(firsts), np.sort(np.concatenate([firsts, lasts]))))
        by_sensor_db.append(strongest_db[own][np.argsort(firsts)])

    inside, shape = event >= 0, (len(event_ns), count)
    cells = event[inside].astype(np.int64) * count + sensor[inside]
    after_ns = onset_ns[inside] - event_ns[event[inside]]
    first, last = (each.reshape(shape) for each in _extremes(after_ns, cells, shape[0] * count))
    has_one = first < _LATEST
    has_two = has_one & (last > first + apart_ns)
    clarity_db = np.zeros(shape[0] * count)
    np.maximum.at(clarity_db, cells, over_noise_db[inside])
    s_costs = np.minimum(_COST_PER_DB * (clarity_db.reshape(shape) - _EVEN_ODDS_DB), _SUREST)
    return Onsets(
        event_ns,
        np.hstack([np.where(has_one, first / NS, np.nan), np.where(has_two, last / NS, np.nan)]),
        np.hstack([np.where(has_two, _SUREST, s_costs), np.full(shape, -_SUREST)]),
        middle_m,
        sensors_m - middle_m,
        sample_s,
        by_sensor_ns,
        by_sensor_db,
    )


def _extremes(times_ns: Integers, groups: Integers, count: int) -> tuple[Integers, Integers]:
    first, last = np.full(count, _LATEST), np.full(count, -_LATEST)
    np.minimum.at(first, groups, times_ns)
    np.maximum.at(last, groups, times_ns)
    return first, last

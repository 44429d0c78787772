"""A clock that is seconds off, on a day with too few events for the other tests.

Two or three events can show it, since the strongest signal of a record is seldom noise. So the
sensor's strongest signals are compared with its neighbours' strongest, or with the mine's picks.
"""

import numpy as np

from seisvitals._core.arrays import Floats, Integers, distances_m
from seisvitals._core.spans import NS
from seisvitals.events.location.coincidence import Shift, _limit_s
from seisvitals.events.location.onsets import Onsets

_NEIGHBOURS, _FEWEST_NEIGHBOURS = 10, 3
_REACH_S = 20.0
_MOST_SIGNALS = 300
_CLEAR_DB = 18.0
_TOLERANCE_LIMITS, _LEAST_LIMITS = 2.5, 4.0
_LEAST_SHARE = 0.75
_MOST_CHANCE = 0.15


def shift_of_strongest(
    sensor: int,
    judges: list[int],
    onsets: Onsets,
    picks: Onsets | None,
    slowest_m_s: float,
) -> Shift | None:
    """`judges` are the sensors with no known fault of timing, and `picks` are the mine's."""
    own_ns, sensors_m = onsets.by_sensor_ns[sensor][0], onsets.sensors_m
    others = np.array([k for k in judges if k != sensor and len(onsets.by_sensor_ns[k][0])], int)
    if not onsets.clarity_db or not 2 <= len(own_ns) <= _MOST_SIGNALS:
        return None
    if len(others) < _FEWEST_NEIGHBOURS:
        return None
    order = np.argsort(distances_m(sensors_m[sensor, None], sensors_m[others])[0], kind="stable")
    nearest = others[order[:_NEIGHBOURS]]
    limit_s = _limit_s(sensors_m[sensor], sensors_m[nearest[:4]], slowest_m_s)
    tolerance_s = _TOLERANCE_LIMITS * limit_s

    own_lags_s = _lags_to_strongest(own_ns, own_ns, onsets.clarity_db[sensor])
    leads = np.flatnonzero(own_lags_s == 0)
    by_neighbour_s = np.array([_lags_to(k, own_ns[leads], onsets, picks) for k in nearest.tolist()])
    lags_s = np.array([_agreed(column, tolerance_s) for column in by_neighbour_s.T])
    leads, lags_s = leads[np.isfinite(lags_s)], lags_s[np.isfinite(lags_s)]
    if len(lags_s) < 2 or (np.abs(lags_s) <= tolerance_s).any():
        return None
    windows = np.abs(lags_s - lags_s[:, None] - tolerance_s) <= 1.001 * tolerance_s
    agrees = windows[windows.sum(axis=1).argmax()]
    if agrees.sum() < max(2, _LEAST_SHARE * len(agrees)):
        return None
    clarity_db = onsets.clarity_db[sensor][leads[agrees]]
    # A weak signal's onset is late, or is the S wave's.
    lag_s = float(np.average(lags_s[agrees], weights=10 ** (np.minimum(clarity_db, 40) / 10)))
    # That so many unrelated signals would lie as close together as these do.
    chance = (2 * max(np.ptp(lags_s[agrees]), limit_s) / _REACH_S) ** (agrees.sum() - 1)
    is_clear = clarity_db.max() >= _CLEAR_DB
    if abs(lag_s) < _LEAST_LIMITS * limit_s or chance > _MOST_CHANCE or not is_clear:
        return None
    # A signal that other sensors have at that very time is a wave, such as a distant S wave.
    edges_ns = own_ns[leads[agrees], None] + np.array([-1, 1]) * int(limit_s * NS)
    sharing = sum(
        np.diff(np.searchsorted(_all_ns(k, onsets, picks), edges_ns))[:, 0] > 0 for k in others
    )
    if np.mean(np.asarray(sharing) >= 2) >= 0.5:
        return None
    offsets_s, is_off = np.full(agrees.sum(), lag_s), np.ones(len(own_ns), bool)
    return Shift(sensor, own_ns, is_off, offsets_s, limit_s)


def _all_ns(sensor: int, onsets: Onsets, picks: Onsets | None) -> Integers:
    every_ns = [source.by_sensor_ns[sensor][1] for source in (onsets, picks) if source]
    return np.sort(np.concatenate(every_ns))


def _lags_to(sensor: int, times_ns: Integers, onsets: Onsets, picks: Onsets | None) -> Floats:
    """How long each time is after that sensor's nearest pick, or else its strongest signal."""
    lags_s = _lags_to_strongest(times_ns, onsets.by_sensor_ns[sensor][0], onsets.clarity_db[sensor])
    if picks is None or not len(picked_ns := picks.by_sensor_ns[sensor][0]):
        return lags_s
    after_s = (times_ns[:, None] - picked_ns) / NS
    nearest_s = after_s[np.arange(len(times_ns)), np.abs(after_s).argmin(axis=1)]
    return np.where(np.abs(nearest_s) <= _REACH_S, nearest_s, lags_s)


def _lags_to_strongest(times_ns: Integers, signals_ns: Integers, clarity_db: Floats) -> Floats:
    """NaN where no signal is within reach."""
    edges = np.searchsorted(signals_ns, times_ns[:, None] + np.array([-1, 1]) * int(_REACH_S * NS))
    return np.array(
        [
            (time_ns - signals_ns[first + clarity_db[first:stop].argmax()]) / NS
            if stop > first
            else np.nan
            for time_ns, (first, stop) in zip(times_ns, edges, strict=True)
        ]
    )


def _agreed(lags_s: Floats, tolerance_s: float) -> float:
    """The lag that most of the neighbours give, if they saw one event."""
    lags_s = lags_s[np.isfinite(lags_s)]
    if len(lags_s) < _FEWEST_NEIGHBOURS:
        return np.nan
    agreeing_s = lags_s[np.abs(lags_s - np.median(lags_s)) <= tolerance_s]
    is_most = len(agreeing_s) >= max(_FEWEST_NEIGHBOURS, 0.6 * len(lags_s))
    return float(np.median(agreeing_s)) if is_most else np.nan

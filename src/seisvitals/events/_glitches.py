"""Glitches on many channels at once: lightning, a power supply, a shared digitiser."""

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Flags, Floats, distances_m
from seisvitals._core.spans import NS

_FASTEST_M_S = 7000.0
_SAME_SAMPLES = 1.5
_LEAST_CROSSING_SAMPLES = 4
_RINGING_SAMPLES = 48


def shared_glitches(
    seismograms: pd.DataFrame,
    shows: Flags,
    positions_m: Floats,
    min_sensors: int,
    slowest_m_s: float,
) -> Flags:
    """The seismograms whose signal is a brief pulse that sensors far apart had in the same sample.

    A wave can reach a few sensors together too, but then it reaches more of them at other times.
    """
    is_glitch = np.zeros(len(seismograms), bool)
    if "pulse" not in seismograms:  # a day that an older release scanned
        return is_glitch
    sensors, rates_hz, pulses, onsets_ns, sustains_s = (
        seismograms[name].to_numpy()
        for name in ("sensor", "rate_hz", "pulse", "onset_ns", "sustain_s")
    )
    rows = np.flatnonzero(pulses >= 0)
    periods_ns = NS / rates_hz[rows]
    times_ns = seismograms["start_ns"].to_numpy()[rows] + (pulses[rows] * periods_ns).astype(int)
    order = np.argsort(times_ns)
    rows, times_ns, periods_ns = rows[order], times_ns[order], periods_ns[order]
    is_apart = np.diff(times_ns) > _SAME_SAMPLES * np.maximum(periods_ns[1:], periods_ns[:-1])
    edges = np.flatnonzero(np.concatenate([[True], is_apart, [True]]))
    fewest = max(min(min_sensors, 3), 2)
    large = np.flatnonzero(np.diff(edges) >= fewest)
    if not len(large):
        return is_glitch
    signals = np.flatnonzero(shows)[np.argsort(onsets_ns[shows])]
    signals_ns = onsets_ns[signals]
    for first, stop in zip(edges[large], edges[large + 1], strict=True):
        members, time_ns = rows[first:stop], times_ns[first]
        period_ns, struck = periods_ns[first:stop].max(), np.unique(sensors[members])
        width_m = np.nan_to_num(distances_m(positions_m[struck], positions_m[struck])).max()
        if (
            len(struck) < fewest
            or times_ns[stop - 1] - time_ns > _SAME_SAMPLES * period_ns
            or width_m / _FASTEST_M_S * NS < _LEAST_CROSSING_SAMPLES * period_ns
        ):
            continue
        ringing_ns = round(_RINGING_SAMPLES * period_ns)
        reach_ns = max(round(width_m / slowest_m_s * NS), ringing_ns)
        near = signals[
            slice(*np.searchsorted(signals_ns, time_ns + np.array([-reach_ns, reach_ns])))
        ]
        # Where the glitch is faint it is not known as a pulse, but it is as early and as short.
        is_faint = (onsets_ns[near] - time_ns <= 2 * period_ns) & (pulses[near] < 0)
        is_faint &= time_ns - onsets_ns[near] <= ringing_ns
        is_faint &= sustains_s[near] <= 1.5 * sustains_s[members].max()
        others = np.setdiff1d(sensors[near[~is_faint]], struck)
        if len(others) < len(struck):
            is_glitch[members] = is_glitch[near[is_faint]] = True
    return is_glitch

"""How late one sensor's onsets are through a day, against the arrivals that the others predict."""

from typing import NamedTuple

import numpy as np

from seisvitals._core.arrays import Flags, Floats, Integers
from seisvitals._core.compiled import compiled

LONGEST_LAG_S = 60.0
FEWEST_AGREEING = 8
_MOST_LAGS = 80
_NEAR_SDS = 2.5
# How much more likely an onset is on an arrival than anywhere else, and what a change of the lag
# costs in the same natural logarithms. The two shares only break ties.
_ODDS, _S_SHARE, _OFF_SHARE = 20.0, 0.95, 0.9
_JUMP_COST, _DRIFT_COST = 12.0, 1.5


class Arrivals(NamedTuple):
    """For each event in order of time, predicted without the sensor."""

    p_s: Floats
    s_s: Floats
    sds_s: Floats
    p_over_s: float


class Track(NamedTuple):
    """Arrays are by event."""

    is_off: Flags
    """The lag then was beyond the limit."""
    lags_s: Floats
    """Measured on the onset that agrees with the track, or NaN without one."""
    disagrees: Flags
    """There is an onset for the event, but not where the track has it."""
    is_on_time: Flags
    """The P wave came as predicted, and the track does not explain that onset."""
    evidence: float
    """The log-likelihood over that of a sound clock."""
    chance: float
    """The share of events that have an onset at any lag whatever, as on a busy day."""
    is_rock: bool
    """The S wave is Vp/Vs times as late as the P wave: a slow site, which no clock mimics."""


def track_lag(arrivals: Arrivals, firsts_s: Floats, all_s: Floats, limit_s: float) -> Track:
    """The likeliest lag at each event, where it may jump or drift. The onsets are sorted.

    A sensor that only ever shows the S wave looks late by S - P. So where the two cannot be told
    apart, the lag within `limit_s` wins.
    """
    step_s = float(np.median(arrivals.sds_s))
    lags_s = _likely_lags(arrivals, firsts_s, all_s, step_s, limit_s)
    is_sound = np.abs(lags_s) < limit_s
    sds_s = arrivals.sds_s[:, None]
    p_misses_s = _misses(firsts_s, arrivals.p_s[:, None] + lags_s)
    s_misses_s = _misses(all_s, arrivals.s_s[:, None] + lags_s)
    p_odds = _bell(p_misses_s, sds_s)
    s_odds = _bell(s_misses_s, sds_s) * _S_SHARE
    odds = _ODDS * np.where(is_sound, 1, _OFF_SHARE) * np.minimum(step_s / sds_s, 1)
    gains = np.log1p(odds * np.maximum(p_odds, s_odds))
    path, likelihood = _best_path(gains, np.diff(lags_s, prepend=-np.inf) < 1.5 * step_s)

    on_path, near_s = (np.arange(len(path)), path), _NEAR_SDS * arrivals.sds_s
    misses_s = np.where((p_odds >= s_odds)[on_path], p_misses_s[on_path], s_misses_s[on_path])
    agrees, lag_s = np.abs(misses_s) <= near_s, lags_s[path]
    window_s = arrivals.p_s - near_s, arrivals.s_s + near_s
    has_onset = np.zeros(len(path), bool)
    for shift_s in (0, lag_s):
        first, stop = (np.searchsorted(all_s, edge_s + shift_s) for edge_s in window_s)
        has_onset |= stop > first
    is_on_time = np.abs(_misses(firsts_s, arrivals.p_s)) < np.minimum(near_s, limit_s / 2)
    is_on_time &= np.abs(arrivals.s_s + lag_s - arrivals.p_s) > near_s
    # A passing offset must also stand out from the sensor's usual lag, which may be near the limit.
    usual = is_sound if is_sound[path].mean() > 0.5 else np.abs(lags_s) <= limit_s / 2
    return Track(
        ~is_sound[path],
        np.where(agrees, lag_s + misses_s, np.nan),
        has_onset & ~agrees,
        is_on_time,
        likelihood - float(gains[:, usual].sum(axis=0).max()),
        _chance(arrivals, firsts_s, all_s),
        _is_rock(arrivals, firsts_s, all_s, np.where(lag_s >= limit_s, lag_s, 0)),
    )


def lags_between(times_s: Floats, onsets_s: Floats, reach_s: float) -> Floats:
    """From each time to every one of the sorted onsets that is within reach of it."""
    first, stop = (np.searchsorted(onsets_s, times_s + k * reach_s) for k in (-1, 1))
    counts = stop - first
    paired = np.arange(counts.sum()) + np.repeat(stop - np.cumsum(counts), counts)
    return np.asarray(onsets_s[paired] - np.repeat(times_s, counts))


def _likely_lags(
    arrivals: Arrivals, firsts_s: Floats, all_s: Floats, step_s: float, limit_s: float
) -> Floats:
    """The multiples of the step that most pairs of an arrival and an onset are apart."""
    steps = []
    for times_s, onsets_s in ((arrivals.p_s, firsts_s), (arrivals.s_s, all_s)):
        steps.append(np.rint(lags_between(times_s, onsets_s, LONGEST_LAG_S) / step_s))
    values, counts = np.unique(np.concatenate(steps), return_counts=True)
    commonest = values[np.lexsort((np.abs(values), -counts))[:_MOST_LAGS]]
    reach = min(limit_s // step_s + 1, 10)
    return np.union1d(commonest, np.arange(-reach, reach + 1)) * step_s


def _chance(arrivals: Arrivals, firsts_s: Floats, all_s: Floats) -> float:
    lags_s = np.linspace(-LONGEST_LAG_S, LONGEST_LAG_S, 14)
    misses_s = np.minimum(
        np.abs(_misses(firsts_s, arrivals.p_s[:, None] + lags_s)),
        np.abs(_misses(all_s, arrivals.s_s[:, None] + lags_s)),
    )
    return float(np.mean(misses_s <= _NEAR_SDS * arrivals.sds_s[:, None]))


def _is_rock(arrivals: Arrivals, firsts_s: Floats, all_s: Floats, lags_s: Floats) -> bool:
    """The track may have followed either wave, so each is tried as the one that lags otherwise."""

    def likelihood(onsets_s: Floats, times_s: Floats) -> float:
        return float(np.log1p(_ODDS * _bell(_misses(onsets_s, times_s), arrivals.sds_s)).sum())

    p_s, s_s, _, ratio = arrivals
    return (
        max(
            likelihood(all_s, s_s + lags_s * ratio) - likelihood(all_s, s_s + lags_s),
            likelihood(firsts_s, p_s + lags_s / ratio) - likelihood(firsts_s, p_s + lags_s),
        )
        > _JUMP_COST
    )


def _bell(misses_s: Floats, sds_s: Floats) -> Floats:
    return np.asarray(np.exp(-0.5 * np.minimum((misses_s / sds_s) ** 2, 50)))


def _misses(onsets_s: Floats, times_s: Floats) -> Floats:
    """From each time to the nearest onset."""
    padded = np.concatenate([[-1e9], onsets_s, [1e9]])
    after = np.searchsorted(padded, times_s)
    late, early = padded[after] - times_s, padded[after - 1] - times_s
    return np.asarray(np.where(late < -early, late, early))


@compiled
def _best_path(gains: Floats, adjoins_last: Flags) -> tuple[Integers, float]:
    """Viterbi's algorithm over events by lags."""
    events, lags = gains.shape
    totals, before = np.zeros(lags), np.zeros(lags)
    came_from, best = np.empty((events, lags), np.int64), 0
    for e in range(events):
        totals, before, leader = before, totals, best
        for k in range(lags):
            source, total = k, before[k]
            if before[leader] - _JUMP_COST > total:
                source, total = leader, before[leader] - _JUMP_COST
            for other in (k - 1, k + 1):
                is_next = 0 <= other < lags and adjoins_last[max(k, other)]
                if is_next and before[other] - _DRIFT_COST > total:
                    source, total = other, before[other] - _DRIFT_COST
            came_from[e, k], totals[k] = source, total + gains[e, k]
            best = k if k == 0 or totals[k] > totals[best] else best
    path, likelihood = np.empty(events, np.int64), totals[best]
    for e in range(events - 1, -1, -1):
        path[e], best = best, came_from[e, best]
    return path, float(likelihood)

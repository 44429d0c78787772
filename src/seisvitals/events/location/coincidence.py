"""Clocks that are far off, from the lag at which a sensor fires with its neighbours.

This needs no locations, so it serves arrays that are too small or too rough for them. The lag
includes the usual difference in travel time, so only one that no wave could take is an offset.
"""

from typing import NamedTuple

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Flags, Floats, Integers, distances_m
from seisvitals._core.spans import NS
from seisvitals.events.location.lags import FEWEST_AGREEING, LONGEST_LAG_S, lags_between

_NEIGHBOURS, _MOST_ONSETS = 4, 1500
_LEAST_LIMIT_S = 0.3  # S - P from about 2 km, which parts the onsets of sensors at one place
_BINS = 10  # in one limit
_NEAR_LIMITS = 6
_CLEAR_SDS, _LEAST_SHARE, _OVER_SOUND = 7.0, 0.08, 2.0
_ON_TIME_RUN = 8


class Shift(NamedTuple):
    sensor: int
    event_ns: Integers
    """The sensor's own onsets, or an even sample of them."""
    is_off: Flags
    offsets_s: Floats
    """The lag, once for each onset that neighbours shared at it."""
    limit_s: float
    """The longest lag that a sound clock could show."""


def find_shift(
    sensor: int, firsts_ns: dict[int, Integers], sensors_m: Floats, slowest_m_s: float
) -> Shift | None:
    """`firsts_ns` has the sorted onsets of the sensor and of those that may judge it."""
    own_ns = firsts_ns[sensor][:: max(-(-len(firsts_ns[sensor]) // _MOST_ONSETS), 1)]
    others = np.array([k for k, its in firsts_ns.items() if len(its) >= FEWEST_AGREEING], int)
    others = others[others != sensor]
    if len(own_ns) < FEWEST_AGREEING or len(others) < 2:
        return None
    order = np.argsort(distances_m(sensors_m[sensor, None], sensors_m[others])[0], kind="stable")
    nearest = others[order[:_NEIGHBOURS]]
    limit_s = _limit_s(sensors_m[sensor], sensors_m[nearest], slowest_m_s)
    own_s = (own_ns - own_ns[0]) / NS
    theirs_s = [(firsts_ns[k] - own_ns[0]) / NS for k in nearest]

    # Most clocks are sound, which a short look shows.
    near = _peak(own_s, theirs_s, limit_s, _NEAR_LIMITS * limit_s)
    if near and abs(near.lag_s) <= limit_s:
        return None
    peak = _peak(own_s, theirs_s, limit_s, LONGEST_LAG_S + _NEAR_LIMITS * limit_s)
    if not peak or abs(peak.lag_s) <= limit_s or not peak.outvotes_zero:
        return None

    def is_shared(lag_s: float) -> Flags:
        edges_s = own_s - lag_s + np.array([[-limit_s], [limit_s]]) / 2
        votes = sum(np.diff(np.searchsorted(its, edges_s), axis=0)[0] > 0 for its in theirs_s)
        return np.asarray(votes >= 2)

    agrees = is_shared(peak.lag_s)
    is_off = _while_off(agrees.astype(float) - is_shared(0))
    if (agreeing := int(np.sum(agrees & is_off))) < FEWEST_AGREEING:
        return None
    return Shift(sensor, own_ns, is_off, np.full(agreeing, peak.lag_s), limit_s)


def _limit_s(own_m: Floats, nearest_m: Floats, slowest_m_s: float) -> float:
    """A sensor that stands apart may show only the S wave of events that are among the others."""
    apart_m = float(distances_m(own_m[None], nearest_m[:2]).mean())
    pairs_m = distances_m(nearest_m, nearest_m)[np.triu_indices(len(nearest_m), 1)]
    remoteness = np.clip(apart_m / max(float(np.median(pairs_m)), 1), 1, 2)
    return max(_LEAST_LIMIT_S, float(remoteness * apart_m / slowest_m_s))


class _Peak(NamedTuple):
    lag_s: float
    outvotes_zero: bool
    """It is far the higher, and not by one neighbour alone, whose own clock may be off."""


def _peak(own_s: Floats, theirs_s: list[Floats], limit_s: float, reach_s: float) -> _Peak | None:
    """The commonest lag, if it stands clear of chance."""
    step_s = limit_s / _BINS
    zero = int(reach_s / step_s) + 1
    kernel = np.bartlett(2 * _BINS + 1)
    counts = []
    for its_s in theirs_s:
        bins = np.rint(lags_between(its_s, own_s, reach_s) / step_s).astype(int) + zero
        counts.append(np.convolve(np.bincount(bins, minlength=2 * zero + 1), kernel, "same"))
    total = np.sum(counts, axis=0)
    best = int(total.argmax())
    # Swarms raise a wide range of lags, so chance is read from either side of the peak.
    sides = np.abs(np.abs(np.arange(len(total)) - best) - 4 * _BINS) <= 2 * _BINS
    chance = np.median(np.array(counts)[:, sides], axis=1)
    at_best, at_zero = np.array(counts)[:, [best, zero]].T - chance
    scatter = max(1.48 * np.median(np.abs(total - np.median(total))), np.sqrt(chance.sum() + 4))
    possible = sum(min(len(own_s), len(its_s)) for its_s in theirs_s)
    if at_best.sum() < max(_CLEAR_SDS * scatter, _LEAST_SHARE * possible):
        return None
    is_telling = np.maximum(at_best, at_zero) > 3 * np.sqrt(chance + 1)
    lead = np.sum(np.sign(at_best - at_zero)[is_telling])
    outvotes = lead >= 2 and at_best.sum() >= _OVER_SOUND * at_zero.sum()
    return _Peak((best - zero) * step_s, bool(outvotes))


def _while_off(gains: Floats) -> Flags:
    """The best stretch, and to either end of the day unless the clock was plainly sound there."""
    first, stop, _ = sp.best_run(gains)
    is_off = np.ones(len(gains), bool)
    for part in (slice(first), slice(stop, None)):
        is_off[part] = gains[part].sum() > -max(_ON_TIME_RUN, 2 * np.linalg.norm(gains[part]))
    return is_off

"""Grouping activations into events by the time that a wave needs between sensors."""

from typing import NamedTuple

import numpy as np

from seisvitals._core._loop_tools import at_rank, first_at_least
from seisvitals._core.arrays import Flags, Floats, Integers, distances_m
from seisvitals._core.compiled import compiled

NEIGHBOURS = 6
# From sensor to sensor, S - P grows by vp/vs - 1 of the P wave's delay, usually 0.73.
_S_SLOPES = (0.35, 1.5)
_TOUCHING_S = 0.02
_NEARLY_ALL, _SHARPNESS = 0.8, 3


class Association(NamedTuple):
    event: Integers
    """Each activation's event, numbered in order of time, or -1."""
    corroborated: Flags
    """It is in an event, or a neighbour saw a signal then too."""


def associate(
    onsets_s: Floats,
    spans_s: Floats,
    sensors: Integers,
    shows_signal: Flags,
    positions_m: Floats,
    *,
    slack_s: Floats,
    slowest_m_s: float = 2000.0,
    min_sensors: int = 3,
) -> Association:
    """An event is a signal on `min_sensors` sensors, no further apart in time than a wave needs.

    `slack_s` is each sensor's allowance for late onsets. An activation without a signal of its own
    cannot make an event. Any activation joins one that falls in its span, the (start, end) of its
    signal or of the record that the mine's system cut. Where enough of an event's sensors have a
    second signal, that is another event, unless its delays are those of an S wave.
    """
    order = np.lexsort((sensors, onsets_s))
    distances = distances_m(positions_m, positions_m)
    reach_s = distances / slowest_m_s + np.maximum.outer(slack_s, slack_s)
    nearest = np.sort(distances, axis=1)[:, min(NEIGHBOURS, len(distances) - 1)]
    columns = (onsets_s[order], sensors[order].astype(np.int64), shows_signal[order])
    longest_reach_s = float(reach_s.max())
    around_s = float(np.diff(spans_s).max(initial=longest_reach_s))
    # `otherwise` is the event that a second signal joins if it makes none of its own.
    event, otherwise = np.full(len(order), -1), np.full(len(order), -1)
    _group(
        *columns, spans_s[order], reach_s, longest_reach_s, around_s, min_sensors, event, otherwise
    )
    event = np.where(event >= 0, event, otherwise)
    paired = _paired(*columns, reach_s, longest_reach_s, distances <= nearest[:, None])
    back = np.argsort(order)
    return Association(event[back], (paired | (event >= 0))[back])


@compiled
def _group(
    onsets: Floats,
    sensors: Integers,
    shows: Flags,
    spans: Floats,
    reach: Floats,
    longest_reach: float,
    around: float,
    min_sensors: int,
    event: Integers,
    otherwise: Integers,
) -> None:
    """Fills in `event` and `otherwise`. No activation further than `around` can join an event."""
    following = _following(sensors, shows, len(reach))
    count = 0
    for seed in range(len(onsets)):
        if event[seed] >= 0 or not shows[seed]:
            continue
        members = _followers(seed, onsets, sensors, shows, event, reach, longest_reach)
        if len(members) < min_sensors:
            continue
        time, limits = onsets[seed], reach[sensors[seed]]
        middle = onsets[members[len(members) // 2]]
        pairs = _repeating(members, following, event, onsets, spans, middle + longest_reach)
        is_repeated, is_s_wave = _read_lags(
            members, pairs, onsets, following, min_sensors, limits[sensors[seed]]
        )
        # A stray trigger just before an event would cut it in two: let the better seed lead.
        leads = True
        for other in members[1:4]:
            rival = _followers(other, onsets, sensors, shows, event, reach, longest_reach)
            leads = leads and len(rival) < len(members)
        # Its own second signal makes a rival look as good, but a stray does not repeat in step.
        if (is_repeated or is_s_wave) and pairs[0] == seed:
            lag_change = _lag(pairs[1], onsets, following) - _lag(seed, onsets, following)
            leads = leads or abs(lag_change) < limits[sensors[seed]]
        if not leads:
            continue
        for k in range(
            first_at_least(onsets, time - around), first_at_least(onsets, middle + around)
        ):
            limit = limits[sensors[k]]
            in_reach = time - min(limit, limits[sensors[seed]] * 2) <= onsets[k] <= middle + limit
            if event[k] < 0 and (in_reach or spans[k, 0] <= middle <= spans[k, 1]):
                if is_repeated and _is_later(k, pairs, following, onsets, sensors, reach):
                    otherwise[k] = count
                else:
                    event[k] = count
        for k in pairs:
            if is_s_wave:
                event[following[k]] = count
            elif spans[following[k], 0] <= spans[k, 1] + _TOUCHING_S:
                otherwise[following[k]] = count
        count += 1


@compiled
def _following(sensors: Integers, shows: Flags, count: int) -> Integers:
    """The same sensor's next signal, or -1."""
    following, upcoming = np.empty(len(sensors), np.int64), np.empty(count, np.int64)
    for sensor in range(count):
        upcoming[sensor] = -1
    for k in range(len(sensors) - 1, -1, -1):
        following[k] = upcoming[sensors[k]]
        if shows[k]:
            upcoming[sensors[k]] = k
    return following


@compiled
def _repeating(
    members: list[int],
    following: Integers,
    event: Integers,
    onsets: Floats,
    spans: Floats,
    until: float,
) -> Integers:
    """The members whose sensor has another free signal by `until`, or one that runs on from it."""
    pairs, count = np.empty(len(members), np.int64), 0
    for k in members:
        later = following[k]
        is_soon = onsets[later] <= until or spans[later, 0] <= spans[k, 1] + _TOUCHING_S
        if later >= 0 and event[later] < 0 and is_soon:
            pairs[count] = k
            count += 1
    return pairs[:count]


@compiled
def _read_lags(
    members: list[int],
    pairs: Integers,
    onsets: Floats,
    following: Integers,
    fewest: int,
    slack: float,
) -> tuple[bool, bool]:
    """Whether the second signals are another event, and whether an S wave. They may be neither.

    An S wave's lag grows with the P wave's delay, along Wadati's line. Another event's does not.
    """
    if len(pairs) < max(fewest, 2):  # a slope needs two
        return False, False
    half = (len(pairs) + 1) // 2
    lags, slopes, misfits = np.empty(len(pairs)), np.empty(len(pairs) - half), np.empty(len(pairs))
    for i in range(len(pairs)):
        lags[i] = _lag(pairs[i], onsets, following)
    # Each early sensor against a late one: a median of slopes that one bad onset cannot turn.
    for i in range(len(slopes)):
        run = max(onsets[pairs[half + i]] - onsets[pairs[i]], 1e-6)
        slopes[i] = (lags[half + i] - lags[i]) / run
    slope = at_rank(slopes, len(slopes) // 2)
    for i in range(len(pairs)):
        misfits[i] = lags[i] - slope * onsets[pairs[i]]
    scatter = _scatter(lags)
    if _S_SLOPES[0] < slope < _S_SLOPES[1] and _scatter(misfits) < scatter / 2:
        return False, True
    # On a busy day sensors fire again by chance, for this event's S wave or for any other.
    is_same_place = scatter < slack / _SHARPNESS
    if len(pairs) >= _NEARLY_ALL * len(members):
        return is_same_place or slope < _S_SLOPES[0], False
    return is_same_place and pairs[fewest - 1] <= members[fewest], False


@compiled
def _scatter(values: Floats) -> float:
    """The upper quartile of the distances from the median. It overwrites the values."""
    middle = at_rank(values, len(values) // 2)
    for i in range(len(values)):
        values[i] = abs(values[i] - middle)
    return at_rank(values, 3 * len(values) // 4)


@compiled
def _lag(k: int, onsets: Floats, following: Integers) -> float:
    return float(onsets[following[k]] - onsets[k])


@compiled
def _is_later(
    k: int, pairs: Integers, following: Integers, onsets: Floats, sensors: Integers, reach: Floats
) -> bool:
    """Whether an activation goes with the second event, by the nearest sensor that saw both."""
    nearest = pairs[0]
    for first in pairs:
        if sensors[first] == sensors[k]:
            return bool(k >= following[first])
        if reach[sensors[k], sensors[first]] < reach[sensors[k], sensors[nearest]]:
            nearest = first
    return bool(2 * onsets[k] > onsets[nearest] + onsets[following[nearest]])


@compiled
def _followers(
    seed: int,
    onsets: Floats,
    sensors: Integers,
    shows: Flags,
    event: Integers,
    reach: Floats,
    longest_reach: float,
) -> list[int]:
    """The seed, and each other sensor's first free signal that could be the same wave."""
    members = [seed]
    taken = np.zeros(len(reach), np.bool_)
    taken[sensors[seed]] = True
    for k in range(seed + 1, len(onsets)):
        delay = onsets[k] - onsets[seed]
        if delay > longest_reach:
            break
        is_free = shows[k] and event[k] < 0 and not taken[sensors[k]]
        if is_free and delay <= reach[sensors[seed], sensors[k]]:
            members.append(k)
            taken[sensors[k]] = True
    return members


@compiled
def _paired(
    onsets: Floats,
    sensors: Integers,
    shows: Flags,
    reach: Floats,
    longest_reach: float,
    near: Flags,
) -> Flags:
    paired = np.zeros(len(onsets), np.bool_)
    for i in range(len(onsets)):
        for k in range(i + 1, len(onsets)):
            a, b, delay = sensors[i], sensors[k], onsets[k] - onsets[i]
            if delay > longest_reach:
                break
            if a != b and delay <= reach[a, b] and (near[a, b] or near[b, a]):
                paired[i] |= shows[k]
                paired[k] |= shows[i]
    return paired

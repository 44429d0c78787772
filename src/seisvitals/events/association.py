"""Grouping activations into events by the time that a wave needs between sensors."""

from typing import NamedTuple

import numpy as np

from seisvitals.arrays import Flags, Floats, Integers
from seisvitals.compiled import compiled

NEIGHBOURS = 6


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
    signal or of the record that the mine's system cut.
    """
    order = np.lexsort((sensors, onsets_s))
    distances = np.linalg.norm(positions_m[:, None] - positions_m, axis=2)
    reach_s = distances / slowest_m_s + np.maximum.outer(slack_s, slack_s)
    nearest = np.sort(distances, axis=1)[:, min(NEIGHBOURS, len(distances) - 1)]
    columns = (onsets_s[order], sensors[order].astype(np.int64), shows_signal[order])
    event = _group(*columns, spans_s[order], reach_s, min_sensors)
    paired = _paired(*columns, reach_s, distances <= nearest[:, None])
    back = np.argsort(order)
    return Association(event[back], (paired | (event >= 0))[back])


@compiled
def _group(
    onsets: Floats, sensors: Integers, shows: Flags, spans: Floats, reach: Floats, min_sensors: int
) -> Integers:
    event = np.full(len(onsets), -1)
    longest_reach = reach.max()
    longest = (spans[:, 1] - spans[:, 0]).max() if len(onsets) else 0.0
    count = 0
    for seed in range(len(onsets)):
        if event[seed] >= 0 or not shows[seed]:
            continue
        members = _followers(seed, onsets, sensors, shows, event, reach, longest_reach)
        if len(members) < min_sensors:
            continue
        # A stray trigger just before an event would cut it in two: let the better seed lead.
        leads = True
        for other in members[1:4]:
            rival = _followers(other, onsets, sensors, shows, event, reach, longest_reach)
            leads = leads and len(rival) < len(members)
        if not leads:
            continue
        time, limits = onsets[seed], reach[sensors[seed]]
        middle = onsets[members[len(members) // 2]]
        around = max(longest, longest_reach)
        for k in range(
            np.searchsorted(onsets, time - around), np.searchsorted(onsets, middle + around)
        ):
            limit = limits[sensors[k]]
            in_reach = time - min(limit, limits[sensors[seed]] * 2) <= onsets[k] <= middle + limit
            if event[k] < 0 and (in_reach or spans[k, 0] <= middle <= spans[k, 1]):
                event[k] = count
        count += 1
    return event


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
def _paired(onsets: Floats, sensors: Integers, shows: Flags, reach: Floats, near: Flags) -> Flags:
    paired = np.zeros(len(onsets), np.bool_)
    longest_reach = reach.max()
    for i in range(len(onsets)):
        for k in range(i + 1, len(onsets)):
            a, b, delay = sensors[i], sensors[k], onsets[k] - onsets[i]
            if delay > longest_reach:
                break
            if a != b and delay <= reach[a, b] and (near[a, b] or near[b, a]):
                paired[i] |= shows[k]
                paired[k] |= shows[i]
    return paired

"""The events that the mine's own system lists for a day, and which of ours each one is."""

from dataclasses import dataclass

import numpy as np

from seisvitals._core.arrays import Flags, Floats, Integers
from seisvitals._core.spans import NS

_FASTEST_M_S = 7000.0
# An onset may miss its place by this, or by this share of the wave's time to a typical sensor.
_SLACK_S, _SLACK_SHARE = 0.05, 0.25
_LONGEST_TRAVEL_S = 60.0
_LEAST_SENSORS, _LEAST_SHARE = 1.5, 1 / 3


@dataclass(frozen=True)
class MineEvents:
    """In order of time. What the mine does not give is NaN."""

    name: np.ndarray
    time_ns: Integers
    """The origin time or, for picks of an event that has no origin, the first pick."""
    position_m: Floats
    """In the sensors' frame."""
    magnitude: Floats
    is_blast: Flags
    p_s: Floats
    s_s: Floats
    """The picks: events by sensors, after `time_ns`."""

    @classmethod
    def none(cls, sensors: int) -> "MineEvents":
        names, times_ns, picks_s = np.zeros(0, object), np.zeros(0, int), np.zeros((0, sensors))
        return cls(names, times_ns, np.zeros((0, 3)), np.zeros(0), times_ns > 0, picks_s, picks_s)


@dataclass(frozen=True)
class Matched:
    """What the mine says of each of our events. Times are seconds after our first onset."""

    number: Integers
    """Its place among the mine's events, or -1."""
    position_m: Floats
    origin_s: Floats
    magnitude: Floats
    is_blast: Flags
    p_s: Floats
    s_s: Floats


def match_events(
    mine: MineEvents, time_ns: Integers, onsets_s: Floats, sensors_m: Floats, slowest_m_s: float
) -> Matched:
    """One to one, the best fits first. `onsets_s` is our events by sensors, after `time_ns`.

    Each sensor has a vote, so that one bad clock or one false onset does not lose the match.
    """
    from_s, to_s, slack_s = arrival_windows(mine, sensors_m, slowest_m_s)
    lasts_s = np.fmax.reduce(onsets_s, axis=1, initial=0.0)
    pairs = []
    for number, origin_ns in enumerate(mine.time_ns):
        ends_s = (time_ns - origin_ns) / NS + lasts_s
        latest_s = min(to_s[number].max() + slack_s[number], _LONGEST_TRAVEL_S)
        for ours in np.flatnonzero((ends_s >= -slack_s[number]) & (ends_s - lasts_s <= latest_s)):
            after_s = onsets_s[ours] + (time_ns[ours] - origin_ns) / NS
            misses = np.maximum(from_s[number] - after_s, after_s - to_s[number]) / slack_s[number]
            votes = 1 / (1 + np.maximum(misses[np.isfinite(misses)], 0) ** 2)
            if votes.sum() >= max(_LEAST_SENSORS, _LEAST_SHARE * len(votes)):
                pairs.append((-votes.sum(), np.nanmin(np.abs(after_s)), ours, number))
    numbers, taken = np.full(len(time_ns), -1), set()
    for *_, ours, number in sorted(pairs):
        if numbers[ours] < 0 and number not in taken:
            numbers[ours] = number
            taken.add(number)
    return _by_our_event(mine, numbers, time_ns)


def arrival_windows(
    mine: MineEvents, sensors_m: Floats, slowest_m_s: float
) -> tuple[Floats, Floats, Floats]:
    """Events by sensors, the first and last time of an onset; and by event, the slack."""
    distances_m = np.linalg.norm(mine.position_m[:, None] - sensors_m, axis=2)
    across_m = np.linalg.norm(np.ptp(sensors_m, axis=0))
    is_placed = np.isfinite(distances_m)
    farthest_m = np.where(is_placed, distances_m, across_m)
    from_s = np.where(is_placed, distances_m / _FASTEST_M_S, 0.0)
    to_s = farthest_m / slowest_m_s
    if len(mine.time_ns) > 1 and not (mine.time_ns % NS).any():  # it gives whole seconds
        from_s, to_s = from_s - 0.5, to_s + 1.0
    from_s = np.where(np.isnan(mine.p_s), np.fmin(from_s, mine.s_s), mine.p_s)
    to_s = np.where(np.isnan(mine.s_s), np.fmax(to_s, mine.p_s), mine.s_s)
    typical_s = np.minimum(np.median(farthest_m, axis=1), across_m) / _FASTEST_M_S
    return from_s, to_s, np.maximum(_SLACK_S, _SLACK_SHARE * typical_s)


def _by_our_event(mine: MineEvents, numbers: Integers, time_ns: Integers) -> Matched:
    def taken(values: np.ndarray, missing: float = np.nan) -> np.ndarray:
        return np.concatenate([values, np.full((1, *values.shape[1:]), missing)])[numbers]

    start_s = np.where(numbers < 0, np.nan, (taken(mine.time_ns, 0) - time_ns) / NS)
    position_m = taken(mine.position_m)
    return Matched(
        numbers,
        position_m,
        np.where(np.isnan(position_m[:, 0]), np.nan, start_s),
        taken(mine.magnitude),
        taken(mine.is_blast, False),
        taken(mine.p_s) + start_s[:, None],
        taken(mine.s_s) + start_s[:, None],
    )

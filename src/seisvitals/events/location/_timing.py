"""The clocks and the places of the sensors, judged together: each can pass for the other.

The same tests run on our onsets and on the mine's picks. Analysts leave out a sensor that does not
fit, so the picks alone would miss the worst.
"""

from dataclasses import replace

import numpy as np

from seisvitals._core.arrays import Flags
from seisvitals._core.spans import NS
from seisvitals.events._mine_events import MineEvents
from seisvitals.events.location._few_events import shift_of_strongest
from seisvitals.events.location._survey import NEEDS_EVENTS, Survey, survey
from seisvitals.events.location.clocks import Timing, check_clocks
from seisvitals.events.location.medium import Given
from seisvitals.events.location.onsets import Onsets


def check_timing(
    onsets: Onsets, mine: MineEvents | None, given: Given, limit_s: float, slowest_m_s: float
) -> Timing:
    ours = _clocks_and_places(onsets, given, limit_s, slowest_m_s)
    places, picked_clocks, picks = ours.survey, [], None
    if mine is not None and np.isfinite([mine.p_s, mine.s_s]).any():
        picks = picks_as_onsets(mine, onsets)
        theirs = _clocks_and_places(picks, given, limit_s, slowest_m_s)
        places = _merged(theirs.survey, ours.survey)
        picked_clocks = [c for c in theirs.bad_clocks if c.sensor not in theirs.survey.unchecked]

    misplaced = [misplacement.sensor for misplacement in places.misplaced]
    timing = (
        check_clocks(onsets.without(misplaced), given, limit_s, slowest_m_s) if misplaced else ours
    )
    owners = [misplacement.has_cable_of for misplacement in places.misplaced]
    explained = {*misplaced, *places.no_clock, *owners}
    clocks = {clock.sensor: clock for clock in picked_clocks if clock.sensor not in timing.sound}
    clocks |= {clock.sensor: clock for clock in timing.bad_clocks}
    judges = [k for k in range(len(onsets.sensors_m)) if k not in clocks and k not in explained]
    for k in (k for k in judges if k not in timing.sound):
        shift = shift_of_strongest(k, judges, onsets, picks, slowest_m_s)
        if shift and abs(shift.offsets_s[0]) >= limit_s:
            clocks[k] = shift
    bad_clocks = [clocks[k] for k in sorted(clocks) if k not in explained]
    return replace(timing, bad_clocks=bad_clocks, survey=places)


def picks_as_onsets(mine: MineEvents, ours: Onsets) -> Onsets:
    """A sensor's two columns are its P pick and its S pick, and their phases are certain."""
    by_sensor_ns = []
    for p_s, s_s in zip(mine.p_s.T, mine.s_s.T, strict=True):
        firsts, p_ns, s_ns = (
            mine.time_ns[np.isfinite(after_s)]
            + (after_s[np.isfinite(after_s)] * NS).astype(np.int64)
            for after_s in (np.fmin(p_s, s_s), p_s, s_s)
        )
        by_sensor_ns.append((np.sort(firsts), np.sort(np.concatenate([p_ns, s_ns]))))
    times_s = np.hstack([mine.p_s, mine.s_s])
    s_costs = np.tile(np.repeat([np.inf, -np.inf], len(ours.sensors_m)), (len(times_s), 1))
    geometry = (ours.middle_m, ours.sensors_m, ours.sample_s)
    return Onsets(mine.time_ns, times_s, s_costs, *geometry, by_sensor_ns)


def _clocks_and_places(onsets: Onsets, given: Given, limit_s: float, slowest_m_s: float) -> Timing:
    timing = check_clocks(onsets, given, limit_s, slowest_m_s)
    mistimed: dict[int, Flags] = {
        clock.sensor: np.interp(onsets.event_ns, clock.event_ns, clock.is_off) >= 0.5
        for clock in timing.bad_clocks
    }
    return replace(timing, survey=survey(onsets, timing.medium, given, mistimed))


def _merged(picked: Survey, ours: Survey) -> Survey:
    """The picks are the more exact, so their place is taken where both give one."""
    misplaced = {found.sensor: found for found in ours.misplaced}
    misplaced |= {found.sensor: replace(found, from_picks=True) for found in picked.misplaced}
    unchecked = {
        k: ours.unchecked[k] if needs == NEEDS_EVENTS else needs
        for k, needs in picked.unchecked.items()
        if k in ours.unchecked
    }
    no_clock = sorted({*picked.no_clock, *ours.no_clock})
    return Survey([misplaced[k] for k in sorted(misplaced)], unchecked, no_clock)

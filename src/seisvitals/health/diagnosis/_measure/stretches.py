"""The stretch of the day in which an axis's gain was wrong, and the part in which it was right."""

from typing import Any

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Flags, Floats, Integers, nan_median
from seisvitals.health.diagnosis._measure.shapes import is_hiss
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.floors import Floors, ratio_db
from seisvitals.health.diagnosis.gains import Gains
from seisvitals.health.diagnosis.references import _UNLIKE, ITSELF, PEERS, SIBLINGS, Reference

_EVENTS_AT_AN_END, _FEWEST_EVENTS = 8, 12
_FEW_EVENTS_DB = 2.5
"""The error of a level from half of the usual events."""
_SURE_MISS_DB = 8.0
"""A sound sensor misses an event with this margin as seldom as it shows one far too weakly."""
_NEIGHBOURS = 3
_MOST_DRAWN = 150
_LEAST_SCATTER_DB = 5.0
"""A sound sensor's axes differ by this, where the sources lie in few directions."""
_BREAKS_OVER_REPAIRS = 2.0
"""A gain that steps has more often gone wrong than been put right."""


def event_offsets_db(day: Day, gains: Gains, axis: int, reference: Reference) -> Floats:
    """Each event's level over the reference; NaN where the event is no measure."""
    sensor = day.sensor_of_axis[axis]
    offsets_db = gains.level_db[:, axis] - reference.gain_db
    if reference.name in (PEERS, _UNLIKE):
        return np.asarray(offsets_db + day.expectation.doubt_db[:, sensor])
    if reference.name == SIBLINGS:
        # The siblings share the path and the site, so their own offset in each event is taken off.
        siblings = np.setdiff1d(day.axes_of(sensor), [axis])
        levels_db = np.where(gains.seen[:, siblings], gains.level_db[:, siblings], np.nan)
        return np.asarray(offsets_db - nan_median(levels_db - nan_median(levels_db, 0), 1))
    return np.asarray(offsets_db)


def event_levels(day: Day, gains: Gains, axis: int, reference: Reference) -> dict[str, Any]:
    """The evidence that is stored for a wrong gain's plot."""
    offsets_db = event_offsets_db(day, gains, axis, reference)
    events = np.flatnonzero(gains.seen[:, axis] & np.isfinite(offsets_db))
    events = events[:: len(events) // _MOST_DRAWN + 1]
    return {
        "reference": reference.name,
        "time_ns": day.responses.time_ns[events].tolist(),
        "over_db": offsets_db[events].astype(float).round(1).tolist(),
    }


def level_votes(offsets_db: Floats, seen: Flags, limit_db: float) -> Floats:
    """How much each event's level speaks for a low gain, from -0.5 to 0.5. A bound says less."""
    votes = np.clip(-offsets_db / limit_db - 0.5, -0.5, 0.5)
    return np.where(seen, votes, np.maximum(votes, 0) / 4)


def miss_votes(day: Day) -> Floats:
    """Events by sensors: the same for an event that it should have shown and did not, or NaN.

    A triggered sensor leaves no record of these, so its few weak records alone mark no stretch.
    """
    expectation = day.expectation
    is_missed = expectation.expected() & ~expectation.seen
    for sensor in day.sensors.index:
        is_missed[:, sensor] &= sp.contains(day.on_duty(sensor), day.responses.time_ns)
    if day.records.continuous:
        is_missed &= day.per_sensor(np.isfinite(day.responses.peak_db))
    votes = np.clip(0.25 + expectation._margins_db() / (4 * _SURE_MISS_DB), 0, 0.5)
    return np.where(is_missed, votes, np.nan)


def lowest_run(votes: Floats) -> tuple[Flags, bool]:
    """The unbroken stretch of events that speaks most for a low gain, and whether it is proof."""
    first, stop, sums = sp.best_run(votes)
    run = np.zeros(len(votes), bool)
    # A few unlucky events in a row prove nothing, and a few lucky ones at either end no recovery.
    score = sums[stop] - sums[first]
    is_long = bool(score >= 3 or stop - first >= 0.6 * len(votes))
    if stop and (is_long or score >= 1.5):
        is_late, is_mended = sums[first] < -1.5, sums[-1] < sums[stop] - 1.5
        run[first if is_late else 0 : stop if is_mended else None] = True
    return run, is_long


def with_own_references(
    day: Day, floors: Floors, gains: Gains, references: list[list[Reference]]
) -> list[list[Reference]]:
    """Add the sounder of each axis's first and last events, to show a gain that changed.

    Where the sources move, the neighbours' levels change in the day too. That is the scatter here.
    """
    sound_ends, changes_db = {}, np.full(len(day.sensor_of_axis), np.nan)
    for axis, level_db in enumerate(gains.level_db.T):
        shown = np.flatnonzero(gains.seen[:, axis])
        if len(shown) >= _FEWEST_EVENTS:
            parts = np.array_split(shown, np.clip(len(shown) // _EVENTS_AT_AN_END, 3, 5))
            levels_db = [float(np.median(level_db[part])) for part in parts]
            ends = [(levels_db[k], _floor_at(day, floors, axis, parts[k])) for k in (0, -1)]
            doubt = _doubt_of_first(day, gains, axis, references[axis], (parts[0], parts[-1]))
            sound_ends[axis] = _sounder(ends[0], ends[1], doubt)
            changes_db[axis] = max(levels_db[0], levels_db[-1]) - min(levels_db)
    references = [list(standards) for standards in references]
    for axis, (gain_db, floor) in sound_ends.items():
        near = np.isin(day.sensor_of_axis, day.nearest(day.sensor_of_axis[axis], _NEIGHBOURS))
        others = day.sensor_of_axis != day.sensor_of_axis[axis]
        scatters_db = np.append(changes_db[near] / 2, nan_median(changes_db[others], 0))
        lacking = max(_EVENTS_AT_AN_END * 3 / gains.seen[:, axis].sum() - 1, 0)
        scatter_db = float(np.fmax.reduce(scatters_db, initial=_FEW_EVENTS_DB * np.sqrt(lacking)))
        limits_db = (day.criteria.level_db, np.inf, scatter_db)
        references[axis].append(Reference(ITSELF, gain_db, floor, floor, *limits_db))
    return references


def _floor_at(day: Day, floors: Floors, axis: int, events: Integers) -> Floats:
    first_ns, last_ns = day.responses.time_ns[events[[0, -1]]]
    during = (floors.spans_ns[:, 1] > first_ns) & (floors.spans_ns[:, 0] <= last_ns)
    return floors.usual(axis, during)


def _doubt_of_first(
    day: Day, gains: Gains, axis: int, references: list[Reference], ends: tuple[Integers, Integers]
) -> float:
    """The log odds that the first events' level is the wrong one, and not the last events'."""
    doubt = -np.log(_BREAKS_OVER_REPAIRS)
    for reference in references:
        offsets_db = gains.level_db[:, axis] - reference.gain_db
        if reference.name == SIBLINGS:  # event by event, since they may have stepped too
            siblings = np.setdiff1d(day.axes_of(day.sensor_of_axis[axis]), [axis])
            offsets_db = gains.level_db[:, axis] - nan_median(gains.level_db[:, siblings], 1)
        first_db, last_db = (nan_median(offsets_db[events], 0) for events in ends)
        scatter_db = max(reference.gain_scatter_db, _LEAST_SCATTER_DB)
        doubt += np.nan_to_num((first_db**2 - last_db**2) / (2 * scatter_db**2))
    return float(doubt)


def _sounder(
    first: tuple[float, Floats], last: tuple[float, Floats], doubt_of_first: float
) -> tuple[float, Floats]:
    """Each end has its gain and its floor."""
    weaker, stronger = (first, last) if first[0] < last[0] else (last, first)
    noise_followed = ratio_db(stronger[1], weaker[1]) >= (stronger[0] - weaker[0]) / 2
    if not (noise_followed or is_hiss(weaker[1])):
        return stronger  # coupling can only be lost
    return last if doubt_of_first > 0 else first

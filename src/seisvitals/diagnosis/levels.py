"""A gain that is too low or a noise floor that is too high.

Counts mean nothing alone. Each axis is compared with like instruments, with its sibling axes and
with the rest of its own day, and any of the three can convict it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from seisvitals import spans as sp
from seisvitals.arrays import Flags, Floats, Integers
from seisvitals.diagnosis.day import Day, spans_by_axis
from seisvitals.diagnosis.finding import Finding, count_of, severity
from seisvitals.diagnosis.floors import EDGES_HZ, Floors, ratio_db
from seisvitals.diagnosis.gains import Gains
from seisvitals.diagnosis.peers import FEWEST_PEERS, like_instruments, scatter_db
from seisvitals.events.sources import nan_median
from seisvitals.spans import Spans

_SIGMAS = 3.0
_WARNING_SHARE = 0.8
_FEWEST_EVENTS = 3
_BAND_STANDS_OUT = 10.0


@dataclass(frozen=True)
class _Reference:
    name: str
    gain_db: float
    floor: Floats
    gain_limit_db: float
    floor_limit_db: float


def level_faults(day: Day, floors: Floors, gains: Gains) -> Iterator[Finding]:
    gain_db, floor = gains.usual_db(), floors.usual()
    low_gains = list(_low_gains(day, floors, gains, _references(day, gain_db, floor)))
    yield from low_gains
    # An axis with a low gain is quiet too, and must not make the others look noisy.
    weak = spans_by_axis(day, [finding for finding in low_gains if finding.severity == "fault"])
    is_weak = np.array([len(spans) > 0 for spans in weak])
    gain_db, floor = np.where(is_weak, np.nan, gain_db), np.where(is_weak[:, None], np.nan, floor)
    for axis, references in enumerate(_references(day, gain_db, floor)):
        if finding := _high_floor(day, axis, floors, gain_db[axis], references, weak[axis]):
            yield finding


def _references(day: Day, gain_db: Floats, floor: Floats) -> list[list[_Reference]]:
    limit_db = day.criteria.level_db
    noise_db = ratio_db(floor, nan_median(floor, 0))
    sensors = range(len(day.sensors))
    sensor_gain, sensor_noise = (
        np.array([nan_median(values[day.axes_of(sensor)], 0) for sensor in sensors])
        for values in (gain_db, noise_db)
    )
    names = day.records.axes["axis"].to_numpy()
    references: list[list[_Reference]] = [[] for _ in gain_db]
    for group in like_instruments(day, sensor_gain, sensor_noise):
        members = np.flatnonzero(np.isin(day.sensor_of_axis, group))
        limits = [
            max(limit_db, _SIGMAS * scatter_db(each[group])) for each in (sensor_gain, sensor_noise)
        ]
        for axis in members:
            sensor = day.sensor_of_axis[axis]
            peers = members[day.sensor_of_axis[members] != sensor]
            # Vertical axes are often the weaker everywhere.
            if np.sum(names[peers] == names[axis]) >= 2 * FEWEST_PEERS:
                peers = peers[names[peers] == names[axis]]
            if len(np.unique(day.sensor_of_axis[peers])) >= FEWEST_PEERS:
                levels = float(nan_median(gain_db[peers], 0)), nan_median(floor[peers], 0)
                references[axis].append(_Reference("like sensors", *levels, *limits))
            if len(siblings := np.setdiff1d(day.axes_of(sensor), [axis])):
                # The sibling that is nearer in level is the fair one: the other may be the odd one.
                levels = float(np.fmin.reduce(gain_db[siblings])), np.fmax.reduce(floor[siblings])
                references[axis].append(_Reference("its other axes", *levels, limit_db, limit_db))
    return references


def _low_gains(
    day: Day, floors: Floors, gains: Gains, references: list[list[_Reference]]
) -> Iterator[Finding]:
    times_ns = day.responses.time_ns
    for axis, its_references in enumerate(references):
        events = np.flatnonzero(np.isfinite(gains.level_db[:, axis]))
        if len(events) < _FEWEST_EVENTS:
            continue
        level_db, seen = gains.level_db[events, axis], gains.seen[events, axis]
        doubt_db = float(np.median(day.expectation.doubt_db[events, day.sensor_of_axis[axis]]))
        verdicts = []
        for reference in its_references + _own_best(
            day, floors, axis, level_db, seen, times_ns[events]
        ):
            offsets_db = level_db - reference.gain_db
            run = _lowest_run(offsets_db, seen, reference.gain_limit_db)
            if run.sum() < _FEWEST_EVENTS:
                continue
            spans = day.spans_of(run, np.column_stack([times_ns[events]] * 2))
            is_bound = np.sum(run & seen) < _FEWEST_EVENTS
            drop_db = -_offset_db(offsets_db[run], seen[run])
            during = sp.contains(spans, floors.spans_ns.sum(axis=1) // 2)
            quieter_db = -float(nan_median(floors.over_db(axis, reference.floor)[during], 0))
            # Where the noise fell with the events, it is a second measure of the same gain.
            is_scaled = (
                quieter_db > reference.gain_limit_db / 2 and drop_db > reference.gain_limit_db / 3
            )
            measured_db = max(drop_db, (drop_db + quieter_db) / 2) if is_scaled else drop_db
            if reference.name == "like sensors" and not is_scaled:
                measured_db -= doubt_db
            evidence = (
                f"{count_of(int(run.sum()), 'strong event')} came out {'at least ' if is_bound else ''}"
                f"{drop_db:.0f} dB weaker than on {reference.name}, allowing for distance; "
            ) + (
                f"its noise is {quieter_db:.0f} dB lower too, which points to the gain."
                if is_scaled
                else "its noise is not lower, which points to poor coupling."
            )
            verdicts.append((measured_db / reference.gain_limit_db, run.sum(), spans, evidence))
        if verdicts:
            excess, count, spans, evidence = max(verdicts, key=lambda verdict: verdict[0])
            lasts = day.share_of_duty(axis, spans) >= day.criteria.lost_share
            if excess >= _WARNING_SHARE and lasts:
                grade = severity(excess >= 1 and count > _FEWEST_EVENTS)
                yield day.finding(axis, "low_gain", grade, spans, evidence)


def _offset_db(offsets_db: Floats, seen: Flags) -> float:
    """The typical offset. If a few events show at full strength, the gain is not the trouble."""
    if seen.sum() >= _FEWEST_EVENTS:
        return float(np.median(offsets_db[seen]))
    return float(np.quantile(offsets_db, 0.1))


def _lowest_run(offsets_db: Floats, seen: Flags, limit_db: float) -> Flags:
    """The unbroken stretch of events that speaks most for a low gain."""
    votes = np.clip(-offsets_db / limit_db - 0.5, -0.5, 0.5)
    votes = np.nan_to_num(np.where(seen, votes, np.maximum(votes, 0) / 4))
    sums = np.append(0, np.cumsum(votes))
    stop = int(np.argmax(sums - np.minimum.accumulate(sums)))
    first = int(np.argmin(sums[: stop + 1]))
    run = np.zeros(len(votes), bool)
    # A few unlucky events in a row prove nothing, and a few lucky ones at either end no recovery.
    if stop and (sums[stop] - sums[first] >= 3 or stop - first >= 0.6 * len(votes)):
        run[first if sums[first] < -1.5 else 0 : stop if sums[-1] < sums[stop] - 1.5 else None] = (
            True
        )
    return run


def _own_best(
    day: Day, floors: Floors, axis: int, level_db: Floats, seen: Flags, times_ns: Integers
) -> list[_Reference]:
    """The stronger of the first and the last fifth of the day, to show a gain that changed."""
    shown = np.flatnonzero(seen)
    if len(shown) < 20:
        return []
    ends = shown[: max(len(shown) // 5, 8)], shown[-max(len(shown) // 5, 8) :]
    best = max(ends, key=lambda events: np.median(level_db[events]))
    then = (floors.spans_ns[:, 1] > times_ns[best[0]]) & (
        floors.spans_ns[:, 0] <= times_ns[best[-1]]
    )
    levels = float(np.median(level_db[best])), nan_median(floors.powers[axis, then], 0)
    return [
        _Reference("the rest of its day", *levels, day.criteria.level_db, day.criteria.level_db)
    ]


def _high_floor(
    day: Day, axis: int, floors: Floors, gain_db: float, references: list[_Reference], weak: Spans
) -> Finding | None:
    powers = floors.powers[axis]
    known = np.isfinite(powers).any(axis=1) & ~sp.contains(weak, floors.spans_ns.sum(axis=1) // 2)
    if not known.any():
        return None
    own_db = floors.over_db(axis, nan_median(powers, 0))[known]
    if known.sum() >= 8 and not len(weak):
        quiet = np.flatnonzero(known)[own_db <= np.quantile(own_db, 0.2)]
        floor = nan_median(powers[quiet] / 10 ** (floors.network_db[quiet, None] / 10), 0)
        limit_db = day.criteria.level_db
        references = [
            *references,
            _Reference("the rest of its day", gain_db, floor, limit_db, limit_db),
        ]
    verdicts = []
    for reference in references:
        over_db = floors.over_db(axis, reference.floor)[known]
        # Noise that is up along with the events is a higher gain, or ground that amplifies both.
        allowance_db = max(np.nan_to_num(gain_db - reference.gain_db) - 4, 0)
        raised = over_db - allowance_db >= 0.6 * reference.floor_limit_db
        if raised.any():
            typical_db = float(np.median(over_db[raised]))
            excess = (typical_db - allowance_db) / reference.floor_limit_db
            spans = day.spans_of(raised, floors.spans_ns[known])
            lasts = day.share_of_duty(axis, spans) >= day.criteria.lost_share
            if excess >= _WARNING_SHARE and lasts and (raised.sum() > 1 or raised.all()):
                verdicts.append((excess, typical_db, raised, spans, reference))
    if not verdicts:
        return None
    excess, over, raised, spans, reference = max(verdicts, key=lambda verdict: verdict[0])
    grade = severity(excess >= 1 and sp.total_s(day.coverage.network) >= 30)
    evidence = f"The broadband noise is {over:.0f} dB above that of {reference.name}"
    if band := _lone_band(nan_median(powers[np.flatnonzero(known)[raised]], 0), reference.floor):
        evidence += f", nearly all of it between {band[0]:.3g} and {band[1]:,.0f} Hz."
        return day.finding(axis, "machine_noise", grade, spans, evidence)
    return day.finding(axis, "high_noise_floor", grade, spans, evidence + ".")


def _lone_band(powers: Floats, reference: Floats) -> tuple[float, float] | None:
    """The octaves that hold the added noise, if it leaves the lowest ones alone, as a machine does."""
    bands = np.flatnonzero(np.isfinite(powers + reference))
    density = np.maximum(powers - reference, 0)[bands] / np.diff(EDGES_HZ)[bands]
    is_loud = density > density.max() / _BAND_STANDS_OUT
    if len(bands) < 4 or is_loud[:2].any() or not is_loud.any():
        return None
    return EDGES_HZ[bands[is_loud][0]], EDGES_HZ[bands[is_loud][-1] + 1]

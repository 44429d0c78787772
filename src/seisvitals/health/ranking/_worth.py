"""What a record is still worth under a trouble that its signal-to-noise ratio does not show."""

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Flags, Floats, nan_median
from seisvitals._core.spans import Spans
from seisvitals.health.diagnosis.causes import cause_of
from seisvitals.health.diagnosis.day import Day, spans_by_axis
from seisvitals.health.diagnosis.finding import Finding

PARTLY_USABLE = 0.5
"""The worth of a record that shows an event, but has to be checked or corrected before use."""
# Their cost shows in the records themselves, as does that of every noise.
_MEASURED = ("clipping", "clock_offset", "dead_axis", "missed_events", "unreadable_file")
_WRONG_GAINS = ("low_gain", "high_gain")
# A few spoiled records happen to any axis. At this share, half of the full doubt falls on the rest.
_FEW_SPOILED, _DOUBTFUL_SHARE = 3, 0.1


def lost_spans(day: Day, findings: list[Finding]) -> list[Spans]:
    """When each axis had no data or was dead."""
    lost = [
        finding
        for finding in findings
        if finding.sensor and finding.seismograms is None
        if cause_of(finding.cause).loses_data
        or (finding.cause, finding.severity) == ("dead_axis", "fault")
    ]
    return spans_by_axis(day, lost)


def spoiled_records(day: Day, findings: list[Finding]) -> Flags:
    """For each seismogram: it is clipped, flat or spiked, or has samples missing."""
    column = day.column
    spoiled = (day.clipped > 0) | (column["high"] == column["low"]) | column["peak_is_spike"]
    for finding in findings:
        if finding.cause in ("spikes", "gaps") and finding.seismograms is not None:
            spoiled[finding.seismograms] = True
    return np.asarray(spoiled)


def trust(day: Day, spoiled: Flags) -> Floats:
    """For each axis. Where many records are spoiled, those that look clean must be checked too."""
    column, axes = day.column, len(day.sensor_of_axis)
    counted = column["counted"] & (column["high"] > column["low"])
    records = np.bincount(column["axis"][counted], minlength=axes)
    bad = np.bincount(column["axis"][counted & spoiled], minlength=axes)
    share = np.maximum(bad - _FEW_SPOILED, 0) / np.maximum(records, 1)
    return np.asarray(1 - (1 - PARTLY_USABLE) * share**2 / (share**2 + _DOUBTFUL_SHARE**2))


def timing_worth(day: Day) -> Floats:
    """Events by sensors. A pick's weight in a location falls with the square of its error."""
    worth = np.ones(len(day.sensors))
    for clock in day.timing.bad_clocks:
        offset_s = float(np.median(np.abs(clock.offsets_s)))
        worth[clock.sensor] = (
            day.criteria.clock_limit_s / max(offset_s, day.criteria.clock_limit_s)
        ) ** 2
    return np.where(day.mistimed, worth, 1.0)


def worth_as_installed(day: Day, findings: list[Finding]) -> Floats:
    """Events by axes, under a wrong gain or a fault such as a wrong orientation or position.

    It holds for all axes of the sensor, since a wave's direction and size need them all.
    """
    times_ns, names = day.responses.time_ns, day.records.axes["sensor"].to_numpy()
    worth = np.ones((len(times_ns), len(names)))
    timed = {day.sensors["sensor"][clock.sensor] for clock in day.timing.bad_clocks}
    for finding in findings:
        during, axes = sp.contains(finding.spans, times_ns), names == finding.sensor
        cause = cause_of(finding.cause)
        is_measured = bool(cause.noise) or cause.loses_data or cause.name in _MEASURED
        if cause.name == "clock_offset" and finding.sensor not in timed:
            is_measured = False
        if cause.name in _WRONG_GAINS and axes.any():
            value = gain_worth(finding.details.get("gravity", float(finding.severity == "fault")))
        elif finding.severity == "fault" and not is_measured:
            value = PARTLY_USABLE
        else:
            continue
        cells = np.ix_(during, axes)
        worth[cells] = np.minimum(worth[cells], value)
    return worth


def gain_worth(gravity: float) -> float:
    """It falls from 1, where a warning begins at a gravity of 0, toward a half.

    The arrival times stay right, however wrong the amplitudes are.
    """
    return PARTLY_USABLE + (1 - PARTLY_USABLE) / (1 + 2 * gravity)


def floor_loss_db(day: Day, findings: list[Finding]) -> Floats:
    """Events by axes: the loss under a `high_noise_floor`, and NaN elsewhere.

    At a very good site such a sensor records as much as an ordinary one, yet less than it could.
    The loss counts from the limit for that fault, so that it starts at zero.
    """
    noise_db = day.responses.noise_db
    lost_db = np.full(noise_db.shape, np.nan)
    for finding in findings:
        if finding.cause == "high_noise_floor":
            during = sp.contains(finding.spans, day.responses.time_ns)
            rise_db = _over_peers_db(day, finding, during, noise_db)
            lost_db[np.ix_(during, _named_axes(day, finding))] = rise_db - day.criteria.level_db
    return lost_db


def _over_peers_db(day: Day, finding: Finding, during: Flags, levels_db: Floats) -> float:
    """The finding's axes against the other axes of their kind. Levels are events by axes."""
    axes = _named_axes(day, finding)
    kinds = day.sensors["kind"].fillna("").to_numpy()[day.sensor_of_axis]
    peers = np.isin(kinds, kinds[axes]) & ~axes
    level_db = nan_median(levels_db[np.ix_(during, axes)].ravel(), 0)
    return float(level_db - nan_median(nan_median(levels_db[:, peers], 0), 0))


def _named_axes(day: Day, finding: Finding) -> Flags:
    axes = day.records.axes
    is_named = (axes["axis"] == finding.axis) | (not finding.axis)
    return np.asarray((axes["sensor"] == finding.sensor) & is_named)

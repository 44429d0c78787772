"""Activation ratios: the share of the events that each sensor recorded well."""

from dataclasses import dataclass

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Flags, Floats
from seisvitals.events.sphere import Spheres, missed_inside, spheres
from seisvitals.health.diagnosis.availability import absent_axis
from seisvitals.health.diagnosis.day import Day, spans_by_axis
from seisvitals.health.diagnosis.finding import Finding

# An axis that shows nothing of an event this far above its siblings' noise is not just side-on.
_MUTE_DB = 25.0
# While an axis clips, spikes or has bursts, even a record that looks clean has to be checked.
_FITFUL_WORTH = 0.5


@dataclass(frozen=True)
class Recorded:
    due: Flags
    """Events by sensors: it saw the event, or should have."""
    scores: Floats
    """Events by sensors: the share of its axes that were satisfactory."""
    fit_share: Floats
    """For each sensor, the share of its axes' time without a steady fault, which caps the ratio."""

    def scores_of(self, sensor: int) -> Floats:
        return self.scores[self.due[:, sensor], sensor]


def recorded_events(day: Day, findings: list[Finding], failures: dict[str, Flags]) -> Recorded:
    responses, expectation, column = day.responses, day.expectation, day.column
    faults = [each for each in findings if each.is_steady_fault and each.sensor]
    faulty = spans_by_axis(day, faults)
    fitful = spans_by_axis(day, [f for f in findings if f.severity == "fault" and f.axis])
    spoiled = (day.clipped > 0) | (column["high"] == column["low"])
    spoiled |= failures["mains"] | failures["machine"] | column["peak_is_spike"]
    for each in findings:
        if each.seismograms is not None and each.severity == "fault":
            spoiled[each.seismograms] = True
    good = np.isfinite(responses.peak_db) & ~day.at_events(spoiled)
    over_noise_db = responses.peak_db - responses.noise_db
    good &= responses.seen | ~day.per_sensor(over_noise_db >= _MUTE_DB)[:, day.sensor_of_axis]
    good &= (expectation.seen & ~day.mistimed)[:, day.sensor_of_axis]

    due = _due_events(day)
    scores, fit_share = np.zeros(due.shape), np.zeros(len(day.sensors))
    for sensor in range(len(day.sensors)):
        axes = day.axes_of(sensor)
        count = len(axes) + bool(absent_axis(list(day.records.axes["axis"][axes])))
        for axis in axes:
            worth = np.where(sp.contains(fitful[axis], responses.time_ns), _FITFUL_WORTH, 1.0)
            worth[sp.contains(faulty[axis], responses.time_ns)] = 0
            scores[:, sensor] += good[:, axis] * worth / count
            fit_share[sensor] += (1 - day.share_of_duty(axis, faulty[axis])) / count
    return Recorded(due, np.minimum(scores, 1), np.clip(fit_share, 0, 1))


def _due_events(day: Day) -> Flags:
    """Events by sensors. It rests on no finding, since `events.csv` is written before them."""
    expectation = day.expectation
    due = expectation.expected() | (expectation.seen & expectation.judged[:, None])
    for sensor in range(len(day.sensors)):
        due[:, sensor] &= sp.contains(day.on_duty(sensor), day.responses.time_ns)
    return due


def published_spheres(day: Day) -> Spheres:
    column = day.column
    chosen = (column["event"] >= 0) & column["satisfactory"]
    amplitudes = np.full((len(day.responses.time_ns), len(day.sensors)), np.nan)
    np.fmax.at(
        amplitudes, (column["event"][chosen], column["sensor"][chosen]), column["amplitude"][chosen]
    )
    centres, radii = spheres(amplitudes, day.positions_m, day.criteria.min_sensors)
    satisfactory = np.isfinite(amplitudes)
    return Spheres(
        centres, radii, satisfactory, missed_inside(satisfactory, centres, radii, day.positions_m)
    )

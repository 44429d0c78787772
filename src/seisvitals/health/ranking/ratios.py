"""Activation ratios: the share of the events that each sensor recorded well."""

from dataclasses import dataclass

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Flags, Floats
from seisvitals._core.spans import Spans
from seisvitals.events.sphere import Spheres, missed_inside, spheres
from seisvitals.health.diagnosis.availability import absent_axis
from seisvitals.health.diagnosis.day import Day, spans_by_axis
from seisvitals.health.diagnosis.finding import Finding
from seisvitals.health.ranking import _worth
from seisvitals.health.ranking._clarity import clarity

# An axis that shows nothing of an event this far above its siblings' noise is not just side-on.
_MUTE_DB = 25.0
# The error of a sensor's predicted level: from the day's fit of the rock, and from each event.
_FIT_ERROR_DB, _EVENT_ERROR_DB = 1.0, 6.0
# The relative error of a cost that rests on a finding, which another day may grade otherwise.
_FINDING_ERROR = 0.1


@dataclass(frozen=True)
class Recorded:
    due: Flags
    """Events by sensors: it saw the event, or should have."""
    scores: Floats
    """Events by sensors: the mean worth of its axes' records, from 0 to 1."""
    fit_share: Floats
    """For each sensor, the share of its axes' time with live data, which caps the ratio."""
    model_sd: Floats | None = None
    """For each sensor, the error that all its scores share, which resampling them cannot show."""

    def scores_of(self, sensor: int) -> Floats:
        return self.scores[self.due[:, sensor], sensor]


def recorded_events(day: Day, findings: list[Finding], failures: dict[str, Flags]) -> Recorded:
    """`failures` is not used: they lower the reliability, and their noise is measured here."""
    due, lost = _due_events(day), _worth.lost_spans(day, findings)
    axis_shares = _axis_shares(day)
    usable, installed = _usable(day, findings, lost), _worth.worth_as_installed(day, findings)
    floor_loss_db = _worth.floor_loss_db(day, findings)
    level_error_db = np.hypot(_FIT_ERROR_DB, _EVENT_ERROR_DB / np.sqrt(due.sum(axis=0) + 1))

    def scores(errors: float) -> Floats:
        clear = clarity(day, errors * level_error_db[day.sensor_of_axis], floor_loss_db)
        # Poor coupling shows both as a wrong gain and as a weak signal. It is one loss.
        quality = np.minimum(clear, 1 - (1 - installed) * (1 + errors * _FINDING_ERROR))
        return np.asarray(np.minimum((usable * quality) @ axis_shares, 1))

    def mean(errors: float) -> Floats:
        counted = _due_events(day, margin_db=-errors * _FIT_ERROR_DB)
        return np.asarray((scores(errors) * counted).sum(0) / np.maximum(counted.sum(0), 1))

    is_untested = np.asarray(~due[:, day.sensor_of_axis].any(axis=0))
    fit_share = _working_shares(day, findings, lost, is_untested) @ axis_shares
    return Recorded(due, scores(0), np.clip(fit_share, 0, 1), np.abs(mean(-1) - mean(1)) / 2)


def _axis_shares(day: Day) -> Floats:
    """Axes by sensors: each axis's part in its sensor. An absent third axis has a part too."""
    shares = np.zeros((len(day.sensor_of_axis), len(day.sensors)))
    for sensor in np.unique(day.sensor_of_axis):
        axes = day.axes_of(sensor)
        count = len(axes) + bool(absent_axis(list(day.records.axes["axis"][axes])))
        shares[axes, sensor] = 1 / count
    return shares


def _usable(day: Day, findings: list[Finding], lost: list[Spans]) -> Floats:
    """Events by axes: 0 for a record that is missing or spoiled, and under 1 for a doubtful one."""
    responses, spoiled = day.responses, _worth.spoiled_records(day, findings)
    is_there = np.isfinite(responses.peak_db) & ~day.at_events(spoiled)
    over_noise_db = responses.peak_db - responses.noise_db
    is_there &= responses.seen | ~day.per_sensor(over_noise_db >= _MUTE_DB)[:, day.sensor_of_axis]
    for axis, spans in enumerate(lost):
        is_there[:, axis] &= ~sp.contains(spans, responses.time_ns)
    of_sensor = day.expectation.seen * _worth.timing_worth(day)
    return np.asarray(is_there * of_sensor[:, day.sensor_of_axis] * _worth.trust(day, spoiled))


def _working_shares(
    day: Day, findings: list[Finding], lost: list[Spans], is_untested: Flags
) -> Floats:
    """Each axis's share of time with live data. Where no event shows a fault's cost, it is half."""
    faults = [finding for finding in findings if finding.is_steady_fault and finding.sensor]
    shares = np.ones(len(lost))
    for axis, faulty in enumerate(spans_by_axis(day, faults)):
        shares[axis] -= day.share_of_duty(axis, lost[axis])
        if is_untested[axis]:
            troubled = day.share_of_duty(axis, sp.difference(faulty, lost[axis]))
            shares[axis] -= (1 - _worth.PARTLY_USABLE) * troubled
    return shares


def _due_events(day: Day, margin_db: float = 0.0) -> Flags:
    """Events by sensors. It rests on no finding, since `events.csv` is written before them."""
    expectation = day.expectation
    due = expectation.expected(margin_db=margin_db) | (
        expectation.seen & expectation.judged[:, None]
    )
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

"""Calibrations, and changes of a sensor's codes or instrument. They are notes, not faults."""

from collections.abc import Iterator

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.phrases import count_of, duration
from seisvitals._core.spans import NS
from seisvitals.events._exchanged import STEP_DB
from seisvitals.events.activations.records import of_axis
from seisvitals.health._status import MAINTENANCE
from seisvitals.health.diagnosis._resolve import Alibi
from seisvitals.health.diagnosis.causes import CAUSES
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.finding import Finding
from seisvitals.inputs.network._succession import Change

# A calibration that takes longer is a flag or a relay that was left on.
_LONGEST_CALIBRATION_S, _MOST_CALIBRATED_SHARE = 4 * 3600, 0.5
_MOST_CHANGES_NOTED = 2


def long_calibrations(day: Day) -> Iterator[Finding]:
    network_s = sp.total_s(day.coverage.network)
    for sensor, name in enumerate(day.sensors["sensor"]):
        spans = day.calibrations(sensor)
        if sp.total_s(spans) > min(_LONGEST_CALIBRATION_S, _MOST_CALIBRATED_SHARE * network_s):
            evidence = (
                f"Its records are flagged as a calibration for {duration(sp.total_s(spans))},"
                " in which it could not be judged."
            )
            yield Finding(name, "", "calibration", "warning", spans, evidence)


def new_instruments(day: Day) -> Iterator[Alibi]:
    """A new instrument has other counts."""
    renewed = [
        name
        for sensor, name in enumerate(day.sensors["sensor"])
        if any(_is_new_instrument(day, sensor, change) for change in day.changes(sensor))
    ]
    for name in renewed:
        yield Alibi(name, lambda finding: CAUSES[finding.cause].compares_counts)
    # The typical sensor's noise steps too, if most were exchanged.
    if 2 * len(renewed) >= len(np.unique(day.sensor_of_axis)):
        yield Alibi("", lambda finding: finding.drowns_the_network)


def maintenance_note(day: Day, sensor: int) -> str:
    changes = day.changes(sensor)
    notes = [_change_note(day, sensor, change) for change in changes[-_MOST_CHANGES_NOTED:]]
    if len(changes) > _MOST_CHANGES_NOTED:
        notes.insert(0, f"Its codes changed {len(changes):,} times.")
    if len(spans := day.calibrations(sensor)):
        notes.append(
            f"Not judged during {count_of(len(spans), 'flagged calibration')}:"
            f" {duration(sp.total_s(spans))}, from {_clock(spans.item(0))}."
        )
    return " ".join([MAINTENANCE, *notes]) if notes else ""


def _change_note(day: Day, sensor: int, change: Change) -> str:
    if change.is_only_in_table:
        return (
            f"The sensor table gives it {change.before}, but it recorded as {change.after}."
            " If that is another instrument, this one is silent; if not, update the table."
        )
    when = f"from {change.before} to {change.after} at {_clock(change.start_ns)}"
    if _is_new_instrument(day, sensor, change):
        return f"Its instrument changed {when}, so its noise level and gain are not judged today."
    return f"Its codes changed {when}."


def _is_new_instrument(day: Day, sensor: int, change: Change) -> bool:
    steps_db = []
    for axis in day.axes_of(sensor):
        windows = of_axis(day.records.windows, axis)
        before = windows["noise_db"][windows["end_ns"] <= change.end_ns + NS].dropna()
        after = windows["noise_db"][windows["start_ns"] >= change.start_ns - NS].dropna()
        if len(before) and len(after):
            steps_db.append(abs(after.median() - before.median()))
    return change.is_new_instrument or max(steps_db, default=0) >= STEP_DB


def _clock(time_ns: int) -> str:
    return f"{str(np.datetime64(time_ns // NS, 's'))[11:]} UTC"

"""`exclusions.csv`: which channels a processing system should not trust, and when."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from seisvitals._core import spans as sp
from seisvitals._core.spans import NS, Spans
from seisvitals.events.activations.records import of_axis
from seisvitals.health.diagnosis._measure.saturation import rests_on_rail
from seisvitals.health.diagnosis.causes import cause_of
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.finding import Finding

_NOT_GROUND_MOTION = ("dead_axis", "calibration")
"""Too brief a spell of these is only a warning, but its samples are still of no use."""
_SPELL_SPACINGS, _LONGEST_PAUSE_NS = 5, 600 * NS
"""Bursts are one spell, unless a pause is this many times their usual spacing, or this long."""
_MILLISECOND_NS = NS // 1000


def exclusions_table(day: Day, findings: list[Finding]) -> pd.DataFrame:
    """A row for each channel and span. What has no data has no channel code either."""
    rows = [
        (finding.sensor, axis, channel, start_ns, end_ns, finding.cause)
        for finding in findings
        if finding.sensor and (finding.severity == "fault" or finding.cause in _NOT_GROUND_MOTION)
        for axis, channels, spans in _spoiled_axes(day, finding)
        for channel in channels
        for start_ns, end_ns in _in_whole_milliseconds(spans).tolist()
    ]
    columns = ["sensor", "axis", "channel", "start", "end", "cause"]
    table = pd.DataFrame(sorted(set(rows)), columns=columns)
    return table.astype(dict.fromkeys(("start", "end"), "datetime64[ns]"))


def _spoiled_axes(day: Day, finding: Finding) -> Iterator[tuple[str, list[str], Spans]]:
    axes = day.records.axes[day.records.axes["sensor"] == finding.sensor]
    if finding.axis:
        axes = axes[axes["axis"] == finding.axis]
    if axes.empty:
        yield finding.axis, [""], finding.spans
    for number, axis in axes.iterrows():
        yield axis["axis"], list(axis["channels"]), _spoiled_spans(day, finding, number)


def _spoiled_spans(day: Day, finding: Finding, axis: int) -> Spans:
    """The spans of a fault that comes and goes enclose its good times too, so use its records."""
    if finding.seismograms is None:
        return finding.spans
    spans = [day.record_spans_ns(finding.seismograms)]
    if finding.cause == "clipping":
        spans.append(rests_on_rail(day, axis))
    if finding.cause == "spikes" and day.records.continuous:
        spans.append(_windows_with_other_spikes(day, axis))
    spoiled = sp.union(*spans)
    if len(spoiled) > 1 and cause_of(finding.cause).noise:
        # Within a spell of noise, a burst that falls on an event cannot be told from the event.
        spacing_ns = int(np.median(np.diff(spoiled[:, 0])))
        return sp.union(spoiled, bridging_ns=min(_SPELL_SPACINGS * spacing_ns, _LONGEST_PAUSE_NS))
    return spoiled if len(spoiled) else finding.spans


def _windows_with_other_spikes(day: Day, axis: int) -> Spans:
    """A spike that triggered nothing is in no record, and is timed only by its window."""
    windows, rows = of_axis(day.records.windows, axis), day.rows(axis)
    spans = windows[["start_ns", "end_ns"]].to_numpy(np.int64)
    places = np.searchsorted(spans[:, 1], day.column["time_ns"][rows], "right")
    in_records = np.bincount(places, day.column["spikes"][rows], len(spans))[: len(spans)]
    return np.asarray(spans[windows["spikes"].to_numpy() > in_records])


def _in_whole_milliseconds(spans: Spans) -> Spans:
    """Tables give milliseconds. Round outward, so that no spoiled sample is left outside."""
    outward = spans + np.array([0, _MILLISECOND_NS - 1])
    return sp.union(outward // _MILLISECOND_NS * _MILLISECOND_NS)

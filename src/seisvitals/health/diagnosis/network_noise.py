"""Noise that the whole network shares, such as a blast or a shift's machinery."""

from collections.abc import Iterator

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.phrases import count_of, duration
from seisvitals._core.spans import NS, Spans
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.finding import Finding
from seisvitals.health.diagnosis.floors import RAISED_DB, Floors

_SHAKING_DB = 10.0
_SHARE = 0.6
_BLAST_S = 15
"""A round of shots is over within this."""


def network_noise(day: Day, floors: Floors) -> Iterator[Finding]:
    raised = floors.network_db >= RAISED_DB
    steady = day.spans_of(raised, floors.spans_ns) if raised.any() else sp.NOTHING
    spells = sp.union(_spells(day), _long_events(day))
    spells = spells[~sp.contains(sp.union(steady + np.array([-60, 60]) * NS), spells[:, 0])]
    parts = []
    if len(steady):
        parts.append(
            f"The typical sensor's noise was {np.median(floors.network_db[raised]):.0f} dB above"
            f" its quiet level for {duration(sp.total_s(steady))}: machinery, or a large event."
        )
    if len(spells):
        parts.append(
            f"Most sensors shook together in {count_of(len(spells), 'spell')}, for up to"
            f" {duration(sp.lengths_s(spells).max())}: blasting, heavy plant or a large event."
        )
    if parts:
        yield Finding("", "", "network_noise", "warning", sp.union(steady, spells), " ".join(parts))


def _beyond_blasts(day: Day, findings: list[Finding]) -> Iterator[Finding]:
    """A mine blasts every day, and events.csv lists those. So they alone are no finding."""
    blasts_ns = day.responses.time_ns[day.is_blast]
    blasts = sp.union(blasts_ns[:, None] + np.array([-_BLAST_S, _BLAST_S]) * NS)
    for finding in findings:
        if len(sp.difference(finding.spans, blasts)):
            yield finding


def _spells(day: Day) -> Spans:
    """When most sensors were loud for far longer than the day's events last."""
    sensors = np.unique(day.sensor_of_axis)
    if len(sensors) < 3:
        return sp.NOTHING
    shortest_s = day.trigger().longest_s
    loud = [_loud_spans(day, sensor) for sensor in sensors]
    shared = sp.shared_by(loud, max(int(np.ceil(_SHARE * len(sensors))), 3))
    if day.records.continuous:
        return sp.intersection(shared[sp.lengths_s(shared) >= shortest_s], day.interval)
    return sp.union(shared, bridging_ns=round(shortest_s * NS))


def _long_events(day: Day) -> Spans:
    seen_by = day.per_sensor(day.responses.seen).sum(axis=1)
    chosen = day.is_shaking & (seen_by >= _SHARE * len(np.unique(day.sensor_of_axis)))
    starts_ns, lengths_ns = day.responses.time_ns[chosen], day.sustains_s[chosen] * NS
    return sp.union(np.column_stack([starts_ns, starts_ns + lengths_ns.astype(np.int64)]))


def _loud_spans(day: Day, sensor: int) -> Spans:
    axis = day.axes_of(sensor)[-1]
    if not day.records.continuous:  # records that are loud from their start
        rows = day.rows(axis)
        noise_db = day.column["noise_db"][rows]
        rows = rows[noise_db >= np.quantile(noise_db, 0.25) + _SHAKING_DB] if len(rows) else rows
        return sp.union(day.record_spans_ns(rows))
    ticks_ns, peaks_db, _ = day.records.envelope(axis)
    if not np.isfinite(peaks_db).any():
        return sp.NOTHING
    runs = sp.runs_of(peaks_db[:-1] >= np.nanmedian(peaks_db[::7]) + _SHAKING_DB)
    return sp.union(ticks_ns[runs])

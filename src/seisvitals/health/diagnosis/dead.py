"""Axes that record, but not the ground: a constant, or the hiss and hum of an open circuit."""

from collections.abc import Iterator

from seisvitals._core import spans as sp
from seisvitals._core.phrases import duration
from seisvitals.events.activations.records import of_axis
from seisvitals.health.diagnosis._measure.evidence import Evidence
from seisvitals.health.diagnosis._measure.silences import Silence
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.finding import Finding, severity

_MOST_COUNTS = 1000
"""Above this, the data are not in whole counts, or the number says nothing."""


def detect(evidence: Evidence) -> Iterator[Finding]:
    day = evidence.day
    for axis, spans in enumerate(evidence.dead):
        if not len(spans):
            continue
        if 2 * sp.total_s(evidence.constant[axis]) >= sp.total_s(spans):
            table = of_axis(day.records.spans, axis)
            constant = table[table["kind"].isin(["zeros", "stuck"])]
            state = f"Constant at {constant['value'][constant['samples'].idxmax()]:g}"
        else:
            silences = [row for row in evidence.silences if row.axis == axis and row.is_dead]
            state = _describe(max(silences, key=lambda row: sp.total_s(row.spans)))
        share = day.share_of_duty(axis, spans)
        text = f"{state} for {duration(sp.total_s(spans))}, {100 * share:.3g}% of the time."
        yield day.finding(
            axis, "dead_axis", severity(share >= day.criteria.lost_share), spans, text
        )


def dead_axes(day: Day) -> Iterator[Finding]:
    return detect(Evidence(day))


def _describe(silence: Silence) -> str:
    noise = f"{silence.counts:.1f} counts of noise" if silence.counts < _MOST_COUNTS else "noise"
    loss = f" (at least {silence.loss_db:.0f} dB down)" if silence.loss_db > 0 else ""
    return f"Only {noise} and no response to events{loss}"

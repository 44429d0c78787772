"""Faults that come and go: spikes, bursts of hum or machine noise, and false triggers."""

from collections.abc import Iterator
from dataclasses import replace

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Integers
from seisvitals._core.phrases import count_of, duration
from seisvitals._core.spans import HOUR_S, Spans
from seisvitals.events.activations.records import of_axis
from seisvitals.health.diagnosis import _clipping
from seisvitals.health.diagnosis._measure.bursts import FEWEST, LINE_SHARE, Bursts, frequent
from seisvitals.health.diagnosis._measure.evidence import Evidence
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.finding import Finding, Severity, severity
from seisvitals.health.diagnosis.tones import describe_lines

_FEW = 3
"""One or two spikes a day come from lightning and switching, on sound sensors too."""
_MANY, _FREQUENT_PER_H = 20, 40.0
"""This many spoil a day's records, and so does this rate in a short recording."""
_SPOILED_SHARE = 0.1
"""A triggered archive shows only the spikes in its records. In this share of them, they matter."""
_EMPTY_SHARE = 0.2
"""A busy sensor has some records of pulses too brief for our windows. More are false triggers."""


def _grade(count: int, duty_s: float, spoiled_share: float = 0.0) -> Severity:
    is_frequent = count >= _FREQUENT_PER_H * duty_s / HOUR_S or spoiled_share >= _SPOILED_SHARE
    return severity(count >= _MANY or (count >= FEWEST and is_frequent))


def _duty_s(day: Day, axis: int) -> float:
    return sp.total_s(day.on_duty(day.sensor_of_axis[axis]))


def spikes(day: Day) -> Iterator[Finding]:
    for axis in day.records.axes.index:
        windows = of_axis(day.records.windows, axis)
        count, zeros = int(windows["spikes"].sum()), int(windows["zero_spikes"].sum())
        if count < _FEW:
            continue
        rows = day.rows(axis)
        rows = rows[(day.column["spikes"][rows] > 0) & day.column["counted"][rows]]
        spans = sp.hull(windows[windows["spikes"] > 0][["start_ns", "end_ns"]].to_numpy())
        spans = sp.intersection(spans, sp.hull(day.coverage.network))
        evidence = (
            f"{count_of(count, 'spike')} of one to three samples in {duration(sp.total_s(spans))}."
        )
        share = 0.0 if day.records.continuous else len(rows) / max(len(day.rows(axis)), 1)
        grade = _grade(count, _duty_s(day, axis), share)
        finding = day.finding(axis, "spikes", grade, spans, evidence, rows)
        if 2 * zeros > count:
            finding = replace(
                finding,
                evidence=f"{evidence} {zeros:,} are dropouts: a zero sample on an offset of"
                f" {windows['mean'].median():,.6g}.",
                advice="The digitiser or its link writes zeros for lost samples: check both.",
            )
        yield finding


def detect_glitches(evidence: Evidence) -> Iterator[Finding]:
    claim = "that no neighbour saw. Each jumps within two samples, and fades without a swing"
    for axis, rows in enumerate(evidence.glitches):
        if len(rows) >= _FEW:
            yield _finding(evidence.day, axis, rows, "spikes", "jump", claim)


def detect_bursts(evidence: Evidence) -> Iterator[Finding]:
    for row in evidence.bursts:
        if not row.is_mining:
            cause, noun, shape = _name(row)
            claim = f"that no neighbour saw. {shape}"
            yield _finding(evidence.day, row.axis, row.rows, cause, noun, claim)


def detect_false_triggers(evidence: Evidence) -> Iterator[Finding]:
    claim = "hold only noise, and no neighbour saw anything then"
    for axis, rows in frequent(evidence.day, evidence.odd_records[1]):
        if len(rows) >= _EMPTY_SHARE * len(evidence.day.rows(axis)):
            yield _finding(evidence.day, axis, rows, "false_triggers", "record", claim)


def _name(row: Bursts) -> tuple[str, str, str]:
    """The cause, a word for one burst, and what their spectrum shows."""
    if row.is_hum:
        return "mains_hum", "burst", describe_lines(row.lines.mains)
    if row.machine_share > LINE_SHARE:
        return "machine_noise", "burst", describe_lines(row.lines.others, row.lines.comb_hz)
    band = f"Most of their power is between {row.band_hz[0]:.0f} and {row.band_hz[1]:.0f} Hz"
    # A spike that came in before the anti-alias filter rings, but is still brief and wide.
    if row.is_ringing_spike:
        return "spikes", "ringing spike", band
    return "machine_noise", "burst", band


def _finding(day: Day, axis: int, rows: Integers, cause: str, noun: str, claim: str) -> Finding:
    spans = day.spans_of_rows(rows)
    text = f"{count_of(len(rows), noun)} in {duration(sp.total_s(spans))} {claim}."
    return day.finding(axis, cause, _grade(len(rows), _duty_s(day, axis)), spans, text, rows)


def clipping(day: Day) -> Iterator[Finding]:
    return _clipping.detect(Evidence(day))


def bursts(day: Day, explained: list[Spans]) -> Iterator[Finding]:
    """Bursts and false triggers. `explained` is when each axis has a fault that causes them."""
    evidence = Evidence(day, drowned=explained)
    yield from detect_bursts(evidence)
    yield from detect_false_triggers(evidence)

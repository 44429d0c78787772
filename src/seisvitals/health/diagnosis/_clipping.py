"""Clipping: a fault if the range is too small for ordinary events, and not only for large ones."""

from collections.abc import Iterator

from seisvitals._core import spans as sp
from seisvitals._core.phrases import count_of, duration
from seisvitals.health.diagnosis._measure.evidence import Evidence
from seisvitals.health.diagnosis._measure.saturation import Saturation
from seisvitals.health.diagnosis.finding import Finding, Severity

_FEWEST = 3
"""Any sensor clips on a blast or an event close by, once or twice a day."""
_LOW_RAIL_DB, _SUNKEN_RAIL_DB = 6.0, 30.0
"""A rail this far below what like sensors reach is the sensor's own. At the second, the share
of clipped records does not matter: every large event is lost."""
_OFTEN = 0.25
"""At the range that like sensors have too, this share of clipped records means too high a gain."""


def detect(evidence: Evidence) -> Iterator[Finding]:
    day = evidence.day
    for row in evidence.saturations:
        if grade := _grade(row, day.criteria.lost_share):
            records = day.spans_of_rows(row.rows) if len(row.rows) else sp.NOTHING
            spans = sp.hull(sp.union(records, row.rests))
            yield day.finding(row.axis, "clipping", grade, spans, _describe(row), row.rows)


def _grade(row: Saturation, lost_share: float) -> Severity | None:
    is_low = row.below_others_db >= _LOW_RAIL_DB
    if row.below_others_db >= _SUNKEN_RAIL_DB and len(row.rows) >= _FEWEST:
        return "fault"
    if row.alone >= max(_FEWEST, (lost_share if is_low else _OFTEN) * row.records):
        return "fault"
    # One record is chance on a busy day, but may be all that a short recording has.
    is_frequent = len(row.rows) >= max(
        lost_share * row.records, min(2 * lost_share * row.records, 2)
    )
    is_notable = len(row.rests) or (is_low and row.alone >= 2) or is_frequent
    return "warning" if is_notable else None


def _describe(row: Saturation) -> str:
    parts = []
    if len(row.rows):
        parts.append(
            f"{len(row.rows):,} of {count_of(row.records, 'record')} with a signal are clipped, the"
            f" worst for {count_of(row.longest, 'sample')}, at {row.rail:g}."
        )
    if len(row.rests):
        parts.append(
            f"It was saturated, and stayed on the rail for {duration(sp.total_s(row.rests))}."
        )
    if row.below_others_db >= _LOW_RAIL_DB:
        parts.append(f"Like sensors reach {row.below_others_db:.0f} dB higher.")
    return " ".join(parts)

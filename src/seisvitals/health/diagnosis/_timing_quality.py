"""Digitisers that say, in their records' headers, that their clock is not locked."""

from collections.abc import Iterator

from seisvitals._core import spans as sp
from seisvitals._core.phrases import duration
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.finding import NO_ROWS, Finding
from seisvitals.inputs.archive.timing import POOR_QUALITY_PCT


def poor_timing(day: Day) -> Iterator[Finding]:
    """Only a warning: a free clock may still be right, and the events test that."""
    flagged = day.records.spans[day.records.spans["kind"] == "poor_timing"]
    if flagged.empty:
        return
    qualities = day.records.axes["timing_quality"].astype(float)
    # Much software writes 0 for "not known". It means "no lock" only among others that have one.
    zero_is_known = (qualities.dropna() > 0).mean() >= 0.5
    for sensor, name in enumerate(day.sensors["sensor"]):
        axes = day.axes_of(sensor)
        spans = sp.union(flagged.loc[flagged["axis"].isin(axes), ["start_ns", "end_ns"]])
        if not len(spans) or not (zero_is_known or qualities[axes].max() > 0):
            continue
        recorded = sp.union(*(day.coverage.axes[axis].recorded for axis in axes))
        share = sp.total_s(sp.intersection(spans, recorded)) / max(sp.total_s(recorded), 1e-9)
        if share >= day.criteria.lost_share:
            evidence = (
                f"Its digitiser gave a timing quality of {POOR_QUALITY_PCT}% or less for"
                f" {duration(sp.total_s(spans))}, {100 * share:.0f}% of its data; the day's mean"
                f" was {qualities[axes].mean():.0f}%."
            )
            yield Finding(name, "", "poor_timing", "warning", spans, evidence, NO_ROWS)

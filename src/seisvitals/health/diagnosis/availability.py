"""Data that is not there: outages, silent sensors, absent axes and gaps."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Flags, Floats
from seisvitals._core.phrases import count_of, duration
from seisvitals._core.spans import NS, Spans
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.finding import SERIOUS_OUTAGE_S, Finding, severity
from seisvitals.health.quality.recording import holes_in_records, usual_record_s

FEWEST_EVENTS = 5
"""Fewer expected events than this prove nothing."""
_TRIADS = ("ENZ", "123", "XYZ", "12Z", "RTZ", "UVW")
_RAGGED_EDGE_S = 10.0
_MOST_OUTAGES = 10
_CUT_SHARE, _FEWEST_RECORDS = 0.9, 20
"""A record below this share of the usual length was cut, if this many show that length."""


def network_outages(day: Day, ran_before: bool) -> Iterator[Finding]:
    """`ran_before` says that the archive has data for the seconds before the day."""
    if not day.records.continuous:
        yield from _long_silence(day)
        return
    network = day.coverage.network
    outages = sp.difference(sp.hull(network), network)
    outages = outages[sp.lengths_s(outages) >= 1]
    for spans in [outages] if len(outages) > _MOST_OUTAGES else outages[:, None]:
        lost_s = sp.total_s(spans)
        times = f" in {len(spans)} outages" if len(spans) > 1 else ""
        evidence = f"The network recorded nothing for {duration(lost_s)}{times}, {_between(spans)}."
        is_serious = lost_s >= min(SERIOUS_OUTAGE_S, day.criteria.lost_share * sp.total_s(network))
        yield Finding("", "", "network_outage", severity(is_serious), spans, evidence)
    yield from _outage_at_an_end(day, ran_before)


def _outage_at_an_end(day: Day, ran_before: bool) -> Iterator[Finding]:
    """An archive that stops, or starts, within the day: an outage, unless it is an excerpt.

    An excerpt is short, or cut on a whole minute, or touches neither midnight.
    """
    recorded = sp.hull(day.coverage.network)
    voids = sp.difference(day.interval, recorded)
    voids = voids[sp.lengths_s(voids) > 60]
    for void in voids[:, None]:
        edge_ns = void[0, 1] if void[0, 0] == day.interval[0, 0] else void[0, 0]
        is_cut = abs((edge_ns / NS + 30) % 60 - 30) < 0.5
        if ran_before or (len(voids) == 1 and sp.total_s(recorded) > 3600 and not is_cut):
            evidence = (
                f"The archive has nothing for {duration(sp.total_s(void))}, {_between(void)}:"
                " the network was down, or its data have not arrived."
            )
            is_serious = ran_before and sp.total_s(void) >= SERIOUS_OUTAGE_S
            yield Finding("", "", "network_outage", severity(is_serious), void, evidence)


def _long_silence(day: Day) -> Iterator[Finding]:
    """Between triggered records silence is normal, unless it is out of all proportion."""
    recorded = sp.union(*(axis.recorded for axis in day.coverage.axes))
    silences = sp.difference(sp.hull(recorded), recorded)
    lengths_s = np.sort(sp.lengths_s(silences))
    if len(lengths_s) < 30:
        return
    usual_s = lengths_s[:-1].mean()
    if lengths_s[-1] > max(usual_s * (np.log(len(lengths_s)) + 9), 2 * lengths_s[-2]):
        longest = silences[[np.argmax(sp.lengths_s(silences))]]
        evidence = (
            f"No sensor left a record for {duration(lengths_s[-1])}, {_between(longest)}; otherwise"
            f" there was one every {duration(usual_s)}. A quiet spell would look the same."
        )
        yield Finding("", "", "network_outage", "warning", longest, evidence)


def _between(spans: Spans) -> str:
    start, end = (str(np.datetime64(int(ns) // NS, "s"))[11:] for ns in (spans[0, 0], spans[-1, 1]))
    return f"from {start} to {end} UTC"


def silent_sensors(day: Day) -> Iterator[Finding]:
    expected = day.expectation.expected()
    for sensor, name in enumerate(day.sensors["sensor"]):
        duty, axes = day.on_duty(sensor), day.axes_of(sensor)
        if not len(duty):
            continue
        if not any(len(day.coverage.axes[axis].present) for axis in axes):
            due = int(np.sum(expected[:, sensor] & sp.contains(duty, day.responses.time_ns)))
            evidence = f"No samples in the {duration(sp.total_s(duty))} that the network recorded."
            if not day.records.continuous:
                evidence = (
                    f"No record of the day's {count_of(len(expected), 'event')},"
                    f" of which {due:,} should have reached it."
                )
            is_sure = day.records.continuous or due >= FEWEST_EVENTS
            yield Finding(name, "", "no_data", severity(is_sure), sp.hull(duty), evidence)
        elif absent := absent_axis(list(day.records.axes["axis"][axes])):
            evidence = f"Two axes have data, but axis {absent} has none."
            yield Finding(name, absent, "no_data", "fault", sp.hull(duty), evidence)


def absent_axis(axes: list[str]) -> str:
    """The third axis of a sensor of which only two are in the archive, or nothing."""
    for triad in _TRIADS if len(axes) == 2 else ():
        if len(rest := set(triad) - set(axes)) == 1:
            return rest.pop()
    return ""


def gaps(day: Day) -> Iterator[Finding]:
    if not day.records.continuous:
        yield from _gaps_in_records(day)
        return
    network = day.coverage.network
    for axis, coverage in enumerate(day.coverage.axes):
        sensor = day.sensor_of_axis[axis]
        if not any(len(day.coverage.axes[other].present) for other in day.axes_of(sensor)):
            continue
        lost = sp.difference(day.on_duty(sensor), coverage.present)
        lengths_s = sp.lengths_s(lost)
        # Digitisers start and stop a few seconds apart, at the day's ends and around an outage.
        is_ragged = np.isin(lost, network).any(axis=1) & (lengths_s < _RAGGED_EDGE_S)
        lost, lengths_s = lost[~is_ragged], lengths_s[~is_ragged]
        if lengths_s.sum() < 1 and len(lost) < 5:
            continue
        share = day.share_of_duty(axis, lost)
        evidence = (
            f"{count_of(len(lost), 'gap')} lost {duration(lengths_s.sum())}, {100 * share:.3g}% of"
            f" the time that the network recorded; the longest lasted {duration(lengths_s.max())}."
        )
        if filled_s := sp.total_s(sp.intersection(lost, coverage.filled)):
            evidence += f" For {duration(filled_s)} the samples are filled in or undecodable."
        cause = "gaps" if len(coverage.present) else "no_data"
        yield day.finding(axis, cause, severity(share >= day.criteria.lost_share), lost, evidence)


def _cut_records(day: Day, record_s: Floats) -> list[Spans]:
    """Each axis's records that a gap cut short. Only a system with one record length shows them."""
    recorded = [coverage.recorded for coverage in day.coverage.axes]
    short = [
        spans[sp.lengths_s(spans) < _CUT_SHARE * record_s[k]] for k, spans in enumerate(recorded)
    ]
    shares = [len(cut) / max(len(spans), 1) for cut, spans in zip(short, recorded, strict=True)]
    is_fixed = len(np.unique(day.sensor_of_axis)) >= 4 and np.quantile(shares, 0.7) == 0
    is_fixed = is_fixed and np.median([len(spans) for spans in recorded]) >= _FEWEST_RECORDS
    return short if is_fixed else [sp.NOTHING] * len(recorded)


class _Breaks(NamedTuple):
    """A triggered sensor's records, and what one axis lacks of them."""

    records: Spans
    has_hole: Flags
    has_axis: Flags


def _breaks(day: Day) -> Iterator[_Breaks]:
    record_s = usual_record_s(day.coverage, day.records.axes["rate_hz"])
    cut = _cut_records(day, record_s.to_numpy())
    for axis, coverage in enumerate(day.coverage.axes):
        siblings = day.axes_of(day.sensor_of_axis[axis])
        holes = holes_in_records(coverage, record_s[axis])
        whole = sp.union(*(day.coverage.axes[other].recorded for other in siblings), holes)
        numbers, ends_ns = np.arange(len(whole)), whole[:, 1]
        has_hole = np.isin(numbers, np.searchsorted(ends_ns, holes[:, 0], "right"))
        has_hole |= np.isin(numbers, np.searchsorted(ends_ns, cut[axis][:, 0]))
        has_axis = np.isin(numbers, np.searchsorted(ends_ns, coverage.recorded[:, 0]))
        yield _Breaks(whole, has_hole, has_axis)


def _gaps_in_records(day: Day) -> Iterator[Finding]:
    for axis, (whole, has_hole, has_axis) in enumerate(_breaks(day)):
        broken = has_hole | ~has_axis
        if broken.sum() < 2:
            continue
        evidence = (
            f"Of the sensor's {count_of(len(whole), 'record')}, {has_hole.sum():,} have samples"
            f" missing and {np.sum(~has_axis):,} lack this axis."
        )
        is_fault = broken.mean() >= day.criteria.lost_share and broken.sum() >= FEWEST_EVENTS
        rows = day.rows(axis)
        rows = rows[sp.contains(whole[broken], day.column["time_ns"][rows])]
        yield day.finding(axis, "gaps", severity(is_fault), sp.hull(whole[broken]), evidence, rows)

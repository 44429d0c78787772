"""Events that a sensor should have seen and did not, where no other fault explains it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np
from scipy import special

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Flags, Floats, Integers
from seisvitals._core.phrases import count_of, duration
from seisvitals._core.spans import Spans
from seisvitals.events.expectation import SURE, _recording_chances
from seisvitals.health.diagnosis.availability import FEWEST_EVENTS, _breaks
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.finding import NO_ROWS, Finding, severity

_ANY_SITE_DB = np.inf
"""A sensor is held to the sensitivity that its own records show, however poor its site."""
_STRONG_DB, _ENOUGH_EVENTS = 5.0, 25
_MANY = 0.35
"""A sensor that misses this share of what an ordinary one would record is hard of hearing."""
_DEAF = 0.45
"""From this share on, that is worth a warning even if its site is the cause."""
_LONG_STRETCH, _NEARLY_ALL = 0.35, 0.6
"""In a stretch that holds less than the first share of the day, it must miss the second."""
_WELL = 0.8
"""Between the spells of a link that drops out, a sensor records this share of its events."""
_UNLIKELY = {"warning": 1e-2, "fault": 1e-3}
_PATH_DB = 8.0
"""One working area's events can come this much weaker than predicted."""
_HOLED_SHARE = 0.02
_FEWEST_IN_A_STRETCH = 10
"""Fewer misses in a short stretch can be one source's, or hidden by work that left no record."""


def missed_events(day: Day, explained: list[Spans]) -> Iterator[Finding]:
    """`explained` is when each axis has a fault that deafens it."""
    expectation, times_ns = day.expectation, day.responses.time_ns
    ordinary = expectation.expected()
    expected = expectation.expected(_ANY_SITE_DB)
    strong = expectation.expected(_ANY_SITE_DB, margin_db=_STRONG_DB)
    holes = cache(lambda: [row.has_hole for row in _breaks(day)])  # most days need none
    for sensor in np.unique(day.sensor_of_axis):
        axes = day.axes_of(sensor)
        listening = sp.contains(day.on_duty(sensor), times_ns)
        listening &= ~sp.contains(sp.union(*(explained[axis] for axis in axes)), times_ns)
        if day.records.continuous:
            listening &= np.isfinite(day.responses.peak_db[:, axes]).any(axis=1)
        finding = _despite_its_site(day, sensor, expected[:, sensor] & listening, strong[:, sensor])
        if finding and finding.cause == "missed_events" and not day.records.continuous:
            finding = _if_its_link_drops(finding, max((holes()[axis] for axis in axes), key=np.sum))
        if finding := finding or _nearly_deaf(day, sensor, ordinary[:, sensor] & listening):
            yield finding


def _despite_its_site(day: Day, sensor: int, due: Flags, strong: Flags) -> Finding | None:
    expectation, times_ns = day.expectation, day.responses.time_ns
    tested = due | (expectation.seen[:, sensor] & expectation.judged)
    # A source's radiation can hide one working area's weak events, but not its strong ones.
    if np.sum(due & strong) >= _ENOUGH_EVENTS:
        due = due & strong
    missed = ~expectation.seen[due, sensor]
    run = _worst_run(missed, day.criteria.missed_share)
    count, misses = int(run.sum()), int(missed[run].sum())
    if misses < max(3, day.criteria.missed_share * count):
        return None
    if _chance(missed, run, 1 - SURE) > _UNLIKELY["warning"]:
        return None
    spans = day.spans_of(run, np.column_stack([times_ns[due]] * 2))
    # Events that were placed wrongly look strong too, so all that it saw must agree. And a
    # short stretch may be one such source's, unless nearly all of it is missed.
    during = sp.contains(spans, times_ns[tested])
    least = 0.8 * day.criteria.missed_share if during.mean() >= _LONG_STRETCH else _NEARLY_ALL
    fewest = FEWEST_EVENTS if misses == count or run.all() else _FEWEST_IN_A_STRETCH
    share = _share_missed_if_sound(expectation._margins_db(_ANY_SITE_DB)[due, sensor][run])
    is_sure = _chance(missed, run, share) <= _UNLIKELY["fault"] and misses >= fewest
    grade = severity(is_sure and np.mean(~expectation.seen[tested, sensor][during]) >= least)
    name = day.sensors["sensor"][sensor]
    recorded = sp.union(*(day.coverage.axes[axis].recorded for axis in day.axes_of(sensor)))
    if (
        not day.records.continuous
        and misses == count
        and sp.lengths_s(sp.difference(spans, recorded)).max(initial=0) > 0.9 * sp.total_s(spans)
    ):
        evidence = (
            f"No record at all for {duration(sp.total_s(spans))}, in which"
            f" {count_of(count, 'event')} should have reached it."
        )
        return Finding(name, "", "gaps", grade, spans, evidence, inferred_from="missed_events")
    if not day.records.continuous:
        between = sp.difference(day.on_duty(sensor), recorded)
        if len(
            spells := _silent_spells(between, times_ns[tested], expectation.seen[tested, sensor])
        ):
            evidence = (
                f"No record at all in {count_of(len(spells), 'spell')}, for"
                f" {duration(sp.total_s(spells))} in all, though events should have reached it."
                " At other times it records well."
            )
            return Finding(name, "", "gaps", grade, spells, evidence, inferred_from="missed_events")
    evidence = (
        f"It missed {misses:,} of {count_of(count, 'event')} that were near and large"
        f" enough; a working sensor misses under {100 * (1 - SURE):.0f}% of those."
    )
    return Finding(name, "", "missed_events", grade, spans, evidence, NO_ROWS)


def _chance(missed: Flags, run: Flags, share: float) -> float:
    """Of that many misses in the run. Any stretch of the day could have been the worst."""
    count = int(run.sum())
    return float(special.bdtrc(missed[run].sum() - 1, count, share) * len(missed) / count)


def _share_missed_if_sound(margins_db: Floats) -> float:
    """At most. A sound sensor may miss many events that are only just expected of it."""
    shares = 1 - _recording_chances(margins_db - _PATH_DB)
    return max(float(shares.mean()), 1 - SURE)


def _if_its_link_drops(missed: Finding, has_hole: Flags) -> Finding:
    """A gap swallows most of the records that it touches, and leaves a few with their ends cut."""
    if has_hole.sum() < max(2, _HOLED_SHARE * len(has_hole)):
        return missed
    evidence = (
        f"{missed.evidence} Of its {count_of(len(has_hole), 'record')}, {has_hole.sum():,} have"
        " samples missing, so the data were probably lost on the way."
    )
    return replace(missed, cause="gaps", evidence=evidence)


def _silent_spells(between_records: Spans, times_ns: Integers, seen: Flags) -> Spans:
    """The spells without a record that hold nearly all its misses, if there are such.

    A link that drops out loses runs of events, and none between. A deaf sensor misses at any time.
    """
    counts = np.diff(np.searchsorted(times_ns[~seen], between_records), axis=1)[:, 0]
    spells = between_records[counts >= FEWEST_EVENTS]
    outside = seen[~sp.contains(spells, times_ns)]
    records_well = outside.sum() >= max(FEWEST_EVENTS, _WELL * len(outside))
    # Chance could have begun a spell at any event, so each must explain more than that choice.
    gain = _log_likelihood(outside) - _log_likelihood(seen)
    is_clustered = gain >= len(spells) * np.log(max(len(seen), 1)) - np.log(_UNLIKELY["warning"])
    return spells if records_well and is_clustered else sp.NOTHING


def _log_likelihood(seen: Flags) -> float:
    """Of these hits and misses, if every event had the same chance."""
    counts = np.array([seen.sum(), (~seen).sum()])
    return float(special.xlogy(counts, counts / max(len(seen), 1)).sum())


def _nearly_deaf(day: Day, sensor: int, due: Flags) -> Finding | None:
    """A sensor that shows almost nothing passes for a poor site, from which nothing is expected."""
    seen = day.expectation.seen[:, sensor]
    count, misses = int(np.sum(due | (seen & day.expectation.judged))), int(np.sum(due & ~seen))
    if misses < max(_ENOUGH_EVENTS, _DEAF * count):
        return None
    evidence = (
        f"It missed {misses:,} of {count_of(count, 'event')} that an ordinary sensor in its place"
        " would record. Its site may be weak or noisy."
    )
    spans = sp.hull(day.on_duty(sensor))
    name = day.sensors["sensor"][sensor]
    return Finding(name, "", "missed_events", "warning", spans, evidence, NO_ROWS)


def misses_many(day: Day) -> Flags:
    """For each sensor, over the whole day and whatever the reason."""
    expected = day.expectation.expected()
    return np.asarray(np.sum(expected & ~day.expectation.seen, 0) >= _MANY * expected.sum(axis=0))


def _worst_run(missed: Flags, share: float) -> Flags:
    """The stretch of events in which misses most exceed `share`."""
    first, stop, _ = sp.best_run(missed - share)
    run = np.zeros(len(missed), bool)
    run[first:stop] = True
    return run

"""Uptime in a triggered archive, from the events that a sensor should have recorded.

A sensor that listens misses an event now and then, and a weak event more often. One that is down
misses a whole run of them, and leaves no record of anything else meanwhile.
"""

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Flags, Floats, Integers
from seisvitals._core.spans import Spans
from seisvitals.events.expectation import SURE, _recording_chances
from seisvitals.health.diagnosis.day import Day

_FALSE_OUTAGES = 0.002
"""The chance that a listening sensor's day holds a run of misses that is taken for an outage."""
_LARGEST_HIDDEN_SHARE = 0.25
"""Uptime is not measurable if an outage over this share of the events would pass unseen."""
_SITE_OFFSETS_DB = np.arange(-40.0, 40.0, 0.5)


def triggered_uptimes(day: Day) -> dict[str, float]:
    """Each sensor's share of its time on duty. It is NaN where too few events were due."""
    expectation, times_ns, uptimes = day.expectation, day.responses.time_ns, {}
    margins_db = expectation._margins_db()
    for sensor, name in enumerate(day.sensors["sensor"]):
        duty, margin_db = day.on_duty(sensor), margins_db[:, sensor]
        tests = expectation.judged & np.isfinite(margin_db) & sp.contains(duty, times_ns)
        recorded = sp.union(*(day.coverage.axes[axis].present for axis in day.axes_of(sensor)))
        events = (times_ns[tests], margin_db[tests], expectation.seen[tests, sensor])
        uptimes[name] = uptime_share(duty, recorded, *events)
    return uptimes


def uptime_share(
    duty: Spans, recorded: Spans, times_ns: Integers, margins_db: Floats, seen: Flags
) -> float:
    """The events are in order of time. At a margin of 0 dB, a sensor should record one."""
    silences = sp.difference(duty, recorded)
    runs = np.searchsorted(times_ns, silences)
    is_outage, chances = np.ones(len(silences), bool), _chances(margins_db)
    # Begin with an ordinary site. Then learn the sensor's own from the time outside its outages.
    while True:
        surprises = np.where(seen, 0, -np.log1p(-chances))
        needed = np.log(max(seen.sum(), 1) / _FALSE_OUTAGES)
        totals = np.append(0, np.cumsum(surprises))
        is_outage &= totals[runs[:, 1]] - totals[runs[:, 0]] >= needed
        listening = ~sp.contains(silences[is_outage], times_ns)
        learned = _learned_chances(margins_db, seen, listening) if seen.any() else chances
        if np.array_equal(learned, chances):
            break
        chances = learned
    if not len(recorded):
        return 0.0 if is_outage.any() else np.nan
    if needed > _LARGEST_HIDDEN_SHARE * -np.log1p(-chances).sum():
        return np.nan
    down_ns = 0.0
    for (start_ns, end_ns), (first, stop) in zip(silences[is_outage], runs[is_outage], strict=True):
        missed_ns, weights = times_ns[first:stop], surprises[first:stop]
        down_ns += end_ns - start_ns
        if start_ns not in duty:
            down_ns -= _time_still_listening(missed_ns - start_ns, weights)
        if end_ns not in duty:
            down_ns -= _time_still_listening(end_ns - missed_ns[::-1], weights[::-1])
    return 1 - max(down_ns, 0) / sp.NS / sp.total_s(duty)


def _chances(margins_db: Floats) -> Floats:
    """Of recording each event. None is taken as certain, since its source may be misplaced."""
    return np.asarray(np.minimum(_recording_chances(margins_db), SURE))


def _learned_chances(margins_db: Floats, seen: Flags, listening: Flags) -> Floats:
    """At the weakest site that accounts for the number of events that it did record."""
    counts = _chances(margins_db[listening] + _SITE_OFFSETS_DB[:, None]).sum(axis=1)
    recorded = min(seen[listening].sum(), counts[-1] - 1)
    return _chances(margins_db + _SITE_OFFSETS_DB[np.searchsorted(counts, recorded)])


def _time_still_listening(missed_ns: Integers, surprises: Floats) -> float:
    """The mean time from its last record to its failure. Each miss makes later ones less likely."""
    edges_ns = np.append(0, missed_ns)
    weights = np.diff(edges_ns) * np.exp(surprises - np.cumsum(surprises))
    return float(weights @ (edges_ns[:-1] + edges_ns[1:]) / 2 / max(weights.sum(), 1))

"""Events that a sensor should have seen and did not, where no other fault explains it."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from seisvitals import spans as sp
from seisvitals.arrays import Flags
from seisvitals.diagnosis.availability import FEWEST_EVENTS
from seisvitals.diagnosis.day import Day
from seisvitals.diagnosis.finding import NO_ROWS, Finding, severity
from seisvitals.events.expectation import SURE
from seisvitals.phrases import count_of, duration
from seisvitals.spans import Spans

_STRONG_DB, _ENOUGH_STRONG = 5.0, 25
_MANY, _LONG_STRETCH, _NEARLY_ALL = 0.35, 0.35, 0.6
_UNLIKELY = {"warning": 1e-2, "fault": 1e-3}


def missed_events(day: Day, explained: list[Spans]) -> Iterator[Finding]:
    """`explained` is when each axis has a fault that deafens it."""
    expectation, times_ns = day.expectation, day.responses.time_ns
    expected = expectation.expected(worst_site_db=day.criteria.level_db)
    strong = expectation.expected(day.criteria.level_db, margin_db=_STRONG_DB)
    for sensor in np.unique(day.sensor_of_axis):
        axes = day.axes_of(sensor)
        due = expected[:, sensor] & sp.contains(day.on_duty(sensor), times_ns)
        due &= ~sp.contains(sp.union(*(explained[axis] for axis in axes)), times_ns)
        if day.records.continuous:
            due &= np.isfinite(day.responses.peak_db[:, axes]).any(axis=1)
        tested = due | (expectation.seen[:, sensor] & expectation.judged)
        # A source's radiation can hide one working area's weak events, but not its strong ones.
        if np.sum(due & strong[:, sensor]) >= _ENOUGH_STRONG:
            due &= strong[:, sensor]
        missed = ~expectation.seen[due, sensor]
        run = _worst_run(missed, day.criteria.missed_share)
        count, misses = int(run.sum()), int(missed[run].sum())
        if misses < max(3, day.criteria.missed_share * count):
            continue
        # Any stretch of the day could have been the worst, so chance has many tries.
        chance = special.bdtrc(misses - 1, count, 1 - SURE) * len(missed) / count
        if chance > _UNLIKELY["warning"]:
            continue
        spans = day.spans_of(run, np.column_stack([times_ns[due]] * 2))
        # Events that were placed wrongly look strong too, so all that it saw must agree. And a
        # short stretch may be one such source's, unless nearly all of it is missed.
        during = sp.contains(spans, times_ns[tested])
        least = 0.8 * day.criteria.missed_share if during.mean() >= _LONG_STRETCH else _NEARLY_ALL
        is_sure = chance <= _UNLIKELY["fault"] and misses >= FEWEST_EVENTS
        grade = severity(is_sure and np.mean(~expectation.seen[tested, sensor][during]) >= least)
        name = day.sensors["sensor"][sensor]
        silence = sp.difference(spans, sp.union(*(day.coverage.axes[a].recorded for a in axes)))
        if (
            not day.records.continuous
            and misses == count
            and sp.lengths_s(silence).max(initial=0) > 0.9 * sp.total_s(spans)
        ):
            evidence = (
                f"No record at all for {duration(sp.total_s(spans))}, in which"
                f" {count_of(count, 'event')} should have reached it."
            )
            yield Finding(name, "", "gaps", grade, spans, evidence)
        else:
            evidence = (
                f"It missed {misses:,} of {count_of(count, 'event')} that were near and large"
                f" enough; a working sensor misses under {100 * (1 - SURE):.0f}% of those."
            )
            yield Finding(name, "", "missed_events", grade, spans, evidence, NO_ROWS)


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

"""Axes that record events too weakly: a lost gain, or poor coupling."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Flags, Floats, Integers, nan_median
from seisvitals._core.phrases import count_of
from seisvitals._core.spans import Spans
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.finding import Finding, severity
from seisvitals.health.diagnosis.floors import Floors
from seisvitals.health.diagnosis.gains import Gains
from seisvitals.health.diagnosis.references import (
    DEAF_SHARE,
    ITSELF,
    PEERS,
    SIBLINGS,
    WARNING_SHARE,
    Reference,
    references_for,
)

_FEWEST_EVENTS = 3
_EVENTS_AT_AN_END = 8


class _Verdict(NamedTuple):
    excess: float
    """The loss as a share of its limit."""
    events: int
    spans: Spans
    evidence: str


def low_gains(day: Day, floors: Floors, gains: Gains, is_deaf: Flags) -> Iterator[Finding]:
    for axis, references in enumerate(references_for(day, gains.usual_db(), floors.usual())):
        events = np.flatnonzero(np.isfinite(gains.level_db[:, axis]))
        references += _own_best(day, floors, gains, axis)
        verdicts = [_judge(day, floors, gains, axis, events, each) for each in references]
        worst = max(filter(None, verdicts), key=lambda verdict: verdict.excess, default=None)
        if worst is None:
            continue
        # One event's level scatters by half the limit, but a deaf sensor leaves few records.
        doubt = 0.5 / worst.events
        is_fault = worst.excess >= 1 and worst.events > _FEWEST_EVENTS
        is_fault |= is_deaf[axis] and worst.excess >= DEAF_SHARE + doubt
        if is_fault or (worst.excess >= WARNING_SHARE and worst.events >= _FEWEST_EVENTS):
            yield day.finding(axis, "low_gain", severity(is_fault), worst.spans, worst.evidence)


def _judge(
    day: Day, floors: Floors, gains: Gains, axis: int, events: Integers, reference: Reference
) -> _Verdict | None:
    offsets_db, seen = gains.level_db[events, axis] - reference.gain_db, gains.seen[events, axis]
    run = _lowest_run(offsets_db, seen, day.criteria.level_db)
    # A short stretch in which nothing shows at all is a run of missed events.
    if not run.any() or (run.mean() < 0.25 and not seen[run].any()):
        return None
    spans = day.spans_of(run, np.column_stack([day.responses.time_ns[events]] * 2))
    if day.share_of_duty(axis, spans) < day.criteria.lost_share:
        return None
    drop_db = -_offset_db(offsets_db[run], seen[run])
    heard = day.expectation.seen[events[run], day.sensor_of_axis[axis]]
    if not heard.any() and drop_db >= 2 * day.criteria.level_db:
        return None  # no trace of even such events on any axis: they are missed, not weak
    if reference.name == SIBLINGS and heard.mean() < 0.5:
        return None  # its other axes did not show them either
    during = sp.contains(spans, floors.spans_ns.sum(axis=1) // 2)
    quieter_db = -float(nan_median(floors.over_db(axis, reference.least_floor)[during], 0))
    if quieter_db < -day.criteria.level_db / 2 and not seen[run].any():
        return None  # the noise hides the events
    if quieter_db > drop_db / 2 > reference.limit_db / 6:
        # Noise that fell with the events is a second measure of the gain, and needs no distance.
        excess = (drop_db + quieter_db) / 2 / reference.limit_db
        cause = f"its noise is {quieter_db:.0f} dB lower too, which points to the gain"
    else:
        sure_db = drop_db
        if reference.name == PEERS:
            sure_db -= np.median(day.expectation.doubt_db[events, day.sensor_of_axis[axis]])
        # A ratio that is low more for the noise than for the events is a high floor instead.
        against_noise_db = sure_db - quieter_db if drop_db > -quieter_db else 0.0
        excess = max(
            sure_db / reference.limit_db,
            against_noise_db / reference.ratio_limit_db,
        )
        cause = "its noise is not lower to match, which points to poor coupling"
    bound = "" if seen[run].any() else "at least "
    evidence = (
        f"{count_of(int(run.sum()), 'strong event')} came out {bound}{drop_db:.0f} dB weaker than"
        f" on {reference.name}, allowing for distance; {cause}."
    )
    return _Verdict(excess, int(run.sum()), spans, evidence)


def _offset_db(offsets_db: Floats, seen: Flags) -> float:
    """The typical offset, from the events that showed; if none did, it is only bounded."""
    if seen.any():
        return float(np.median(offsets_db[seen]))
    return float(np.median(np.sort(offsets_db)[: max(len(seen) // 5, _FEWEST_EVENTS)]))


def _lowest_run(offsets_db: Floats, seen: Flags, limit_db: float) -> Flags:
    """The unbroken stretch of events that speaks most for a low gain."""
    votes = np.clip(-offsets_db / limit_db - 0.5, -0.5, 0.5)
    votes = np.nan_to_num(np.where(seen, votes, np.maximum(votes, 0) / 4))
    first, stop, sums = sp.best_run(votes)
    run = np.zeros(len(votes), bool)
    # A few unlucky events in a row prove nothing, and a few lucky ones at either end no recovery.
    if stop and (sums[stop] - sums[first] >= 3 or stop - first >= 0.6 * len(votes)):
        run[first if sums[first] < -1.5 else 0 : stop if sums[-1] < sums[stop] - 1.5 else None] = (
            True
        )
    return run


def _own_best(day: Day, floors: Floors, gains: Gains, axis: int) -> list[Reference]:
    """The stronger of the day's first and last events, to show a gain that changed."""
    shown = np.flatnonzero(gains.seen[:, axis])
    if len(shown) < 2.5 * _EVENTS_AT_AN_END:
        return []
    count, level_db = max(len(shown) // 5, _EVENTS_AT_AN_END), gains.level_db[:, axis]
    best = max(shown[:count], shown[-count:], key=lambda events: np.median(level_db[events]))
    first_ns, last_ns = day.responses.time_ns[best[[0, -1]]]
    then = (floors.spans_ns[:, 1] > first_ns) & (floors.spans_ns[:, 0] <= last_ns)
    floor, limit_db = floors.usual(axis, then), day.criteria.level_db
    return [Reference(ITSELF, float(np.median(level_db[best])), floor, floor, limit_db, np.inf)]

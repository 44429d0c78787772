"""Outages of the whole system, from the times of a catalogue's events alone.

Rock goes on cracking when mining stops, so an idle mine is quiet, but an outage is silent. A
silence is measured by the events that it should have held: at those hours of the week, and at the
rate on its quieter side.
"""

import numpy as np
import pandas as pd
from scipy.ndimage import convolve1d, minimum_filter1d

from seisvitals._core.arrays import Flags, Floats, Integers
from seisvitals._core.spans import contains, union

_HOUR = pd.Timedelta(hours=1)
_DAY_H, _WEEK_H = 24, 168
_SHORTEST_H = 1.0
# The events that an outage must have missed, and that the silence with which it opens must have.
_FEWEST_EXPECTED, _OPENING_EXPECTED = 20, 5
# A system that is down may still let a stray event through.
_STRAY_SHARE, _STRAYS_A_DAY, _MOST_SILENCES = 0.05, 3, 200
_RESUMED_EVENTS = 10
# The rate beside a silence is measured over a day, or over this many events if that is longer.
_SIDE_EVENTS, _FEWEST_SIDE_EVENTS = 50, 10
_ROSTER_CYCLES = 9
_PRIOR_EVENTS = 0.25


def find_outages(times: pd.Series, until: pd.Timestamp | None = None) -> pd.DataFrame:
    """A row for each: `start` and `end` (the events on either side), `events`, `expected_events`.

    With `until`, later events are ignored, and a silence that lasts until then counts too.
    """
    moments = pd.DatetimeIndex(times).dropna().sort_values().as_unit("ns")
    if until is not None:
        moments = moments[moments < until].append(pd.DatetimeIndex([until]).as_unit("ns"))
    rows = []
    if len(moments) > _SIDE_EVENTS:
        rows = _outages(np.asarray((moments - moments[0].floor("h")) / _HOUR))
    first, last, expected = np.reshape(rows, (-1, 3)).T.astype(int)
    return pd.DataFrame(
        {
            "start": moments[first],
            "end": moments[last],
            "events": last - first - 1,
            "expected_events": expected,
        }
    )


def outage_at(
    outages: pd.DataFrame, start: pd.Timestamp, end: pd.Timestamp | None = None
) -> pd.Series | None:
    """The first outage that holds the moment `start`, or that touches the span up to `end`."""
    touching = outages[(outages["start"] < (end or start)) & (outages["end"] > start)]
    return touching.iloc[0] if len(touching) else None


def in_outage(outages: pd.DataFrame, times: pd.Series) -> Flags:
    """The events at an outage's two ends are outside it."""
    spans = outages[["start", "end"]].to_numpy("datetime64[ns]").astype(np.int64) + np.array([1, 0])
    return contains(union(spans), times.to_numpy("datetime64[ns]").astype(np.int64))


def _outages(hours: Floats) -> list[tuple[int, int, int]]:
    """For each, the numbers of the events on either side, and how many were expected between."""
    activity = _usual_activity(hours)
    worked = _clock(hours, activity)
    # A shift's edges move by up to an hour, so only the hours well inside it are relied on.
    surely_worked = _clock(hours, minimum_filter1d(activity, 3))
    silences = np.flatnonzero(np.diff(hours) >= _SHORTEST_H)
    earlier = np.minimum(np.searchsorted(hours, hours[silences] - _DAY_H), silences - _SIDE_EVENTS)
    later = np.searchsorted(hours, hours[silences + 1] + _DAY_H)
    later = np.maximum(later, silences + 1 + _SIDE_EVENTS).clip(max=len(hours) - 1)
    steady_before, mean_before = _rates(worked, earlier.clip(min=0), silences)
    steady_after, mean_after = _rates(worked, silences + 1, later)

    spans = []
    waited = np.diff(surely_worked)[silences] * steady_before
    for opening in np.flatnonzero(waited >= _OPENING_EXPECTED).tolist():
        closing = np.arange(opening, min(opening + _MOST_SILENCES, len(silences)))
        first, last = silences[opening], silences[closing] + 1
        rate = np.fmin(steady_before[opening], steady_after[closing])
        fewest, strays = rate * (surely_worked[last] - surely_worked[first]), last - first - 1
        margin = fewest - strays / _STRAY_SHARE
        allowed = _STRAYS_A_DAY * (hours[[last - 1, last]] - hours[first]) / _DAY_H
        # Once events have resumed, a later outage cannot make strays of them, however long it is.
        has_resumed = np.logical_or.accumulate(strays > allowed[0] + _RESUMED_EVENTS)
        margin[has_resumed | (strays > allowed[1])] = 0
        if margin.max() >= _FEWEST_EXPECTED:
            spans.append((first, last[margin.argmax()]))
    outages = []
    for first, last in union(spans, bridging_ns=_STRAYS_A_DAY - 1):  # these are events' numbers
        opening, closing = np.searchsorted(silences, [first, last - 1])
        usual = np.nanmean([mean_before[opening], mean_after[closing]])
        outages.append((first, last, round(usual * (worked[last] - worked[first]))))
    return outages


def _usual_activity(hours: Floats) -> Floats:
    """For each hour, how busy that hour of the week is in the weeks around it. The mean is 1.

    Under two weeks show no weekly pattern, so the hours of the day serve.
    """
    size = int(hours[-1]) + 1
    cycle = _WEEK_H if size >= 2 * _WEEK_H else _DAY_H
    padded = -(-size // cycle) * cycle
    counts = np.bincount(hours.astype(int), minlength=padded).reshape(-1, cycle).astype(float)
    # One burst of aftershocks must not make its hour a busy one in every week.
    counts = np.minimum(counts, np.quantile(counts, 0.9, axis=0, method="higher").clip(min=1))
    is_covered = (np.arange(padded) < size).reshape(-1, cycle).astype(float)
    events, cycles = (
        convolve1d(values, np.ones(_ROSTER_CYCLES), axis=0, mode="constant")
        for values in (counts, is_covered)
    )
    activity = (events + _PRIOR_EVENTS) / cycles.clip(min=1)
    return np.asarray(activity / activity.mean(axis=1, keepdims=True)).ravel()


def _clock(hours: Floats, activity: Floats) -> Floats:
    """The events' times on a clock that runs as fast as the mine is busy."""
    return np.interp(hours, np.arange(len(activity) + 1), np.append(0, np.cumsum(activity)))


def _rates(clock: Floats, first: Integers, last: Integers) -> tuple[Floats, Floats]:
    """Between each pair of events, the steady rate and the mean rate. NaN if too few lie between.

    The steady rate is 2 Σ wait / Σ wait², which a burst of aftershocks does not raise. Both leave
    out the longest wait, which may be another outage.
    """
    waits = np.append(np.diff(clock), 0)
    longest = np.maximum.reduceat(waits, np.column_stack([first, last]).ravel())[::2]
    squares = np.append(0, np.cumsum(waits**2))
    total = clock[last] - clock[first] - longest
    total = np.where((last - first >= _FEWEST_SIDE_EVENTS) & (total > 1e-6), total, np.nan)
    spread = np.maximum(squares[last] - squares[first] - longest**2, 1e-12)
    return 2 * total / spread, (last - first - 1) / total

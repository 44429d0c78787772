"""Finding the series that have sunk below their own past. A day is judged by earlier days only."""

from dataclasses import dataclass

import numpy as np

from seisvitals._core.arrays import Flags, Floats, nan_median

RECENT_DAYS = 4
_FEWEST_RECENT = 3
_APART_DAYS = 3
_PAST_DAYS = 60
_FEWEST_PAST = 4
_FEWEST_PEERS = 5
_DEVIATIONS = 4.5
# The median absolute step between two normal values, and a median's variance over a mean's.
_STEP_PER_SIGMA = 0.954
_MEDIAN_COST = 1.57


@dataclass(frozen=True)
class Drift:
    """Series by days."""

    is_low: Flags
    drop: Floats
    """How far the recent days lie below the usual level; NaN where that is not known."""


def find_drift(values: Floats, restarts: Flags, least_drop: float, *, shared: bool) -> Drift:
    """`values` are series by days, with NaN where unknown. A restart wipes a series's past.

    A series is low once its recent mean, and its latest value, lie `least_drop` below the median
    of its past, and further than its scatter explains. That median is then held, so that it cannot
    follow the series down, until half of the drop is made good. If `shared`, what most series
    do together on a day is taken out first.
    """
    values = values.astype(np.float64)
    is_low, drops = np.zeros(values.shape, bool), np.full(values.shape, np.nan)
    held, limit = np.full(len(values), np.nan), np.full(len(values), np.inf)
    for day in range(values.shape[1]):
        values[restarts[:, day], :day] = held[restarts[:, day]] = np.nan
        stop = day + 1 - RECENT_DAYS - _APART_DAYS
        if shared and day:
            values[:, day] -= _common_shift(values[:, max(day - _PAST_DAYS, 0) : day + 1])
        if stop < _FEWEST_PAST:
            continue
        first, was_low = max(stop - _PAST_DAYS, 0), np.isfinite(held)
        past = np.where(is_low[:, first:stop], np.nan, values[:, first:stop])
        recent = values[:, day + 1 - RECENT_DAYS : day + 1]
        past_days, recent_days = (np.isfinite(each).sum(axis=1) for each in (past, recent))
        usual = np.where(past_days >= _FEWEST_PAST, nan_median(past, 1), np.nan)
        usual = np.where(was_low, held, usual)
        drop = usual - np.nansum(recent, axis=1) / np.maximum(recent_days, 1)
        drop[(recent_days < _FEWEST_RECENT) | np.isnan(values[:, day])] = np.nan
        spread = np.sqrt(1 / np.maximum(recent_days, 1) + _MEDIAN_COST / np.maximum(past_days, 1))
        needed = np.fmax(least_drop, _DEVIATIONS * spread * _scatter(values[:, first : day + 1]))
        # One bad day is not a decline: most recent days must be down, the latest among them.
        is_down = usual[:, None] - recent > needed[:, None] / 2
        sinks = (
            ~was_low & (drop > needed) & is_down[:, -1] & (is_down.sum(axis=1) >= _FEWEST_RECENT)
        )
        held[sinks], limit[sinks] = usual[sinks], needed[sinks] / 2
        held[was_low & (drop < limit)] = np.nan
        is_low[:, day], drops[:, day] = np.isfinite(held), drop
    return Drift(is_low, drops)


def _common_shift(values: Floats) -> float:
    """The last day's typical departure from the earlier ones."""
    departures = values[:, -1] - nan_median(values[:, :-1], 1)
    known = departures[np.isfinite(departures)]
    return float(np.median(known)) if len(known) >= _FEWEST_PEERS else 0.0


def _scatter(values: Floats) -> Floats:
    """From the steps between days, which a trend hardly changes; at least the typical one."""
    own = nan_median(abs(np.diff(values, axis=1)), 1) / _STEP_PER_SIGMA
    return np.asarray(np.fmax(own, nan_median(own, 0)))

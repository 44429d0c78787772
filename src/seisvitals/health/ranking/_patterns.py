"""What the shape of a Weibull fit means for the repair."""

import numpy as np

from seisvitals._core.phrases import duration
from seisvitals._core.spans import HOUR_S
from seisvitals.health.ranking.series import Series

# A long series proves even a shape of 0.9 to be below 1, but so small a difference says nothing.
_BURSTS_UP_TO, _CYCLE_FROM = 0.75, 1.5
# To be called random, a shape's whole interval must lie in this range.
_RANDOM_SHAPES = (0.5, 2.0)
_LONG_CLEAN_SHARE, _BY_CHANCE = 0.5, 1e-3

_ADVICE = {
    "bursts": "The failures come in bursts, so something starts and stops. Compare their times"
    " with work nearby, then look for a loose or wet connection. A test between bursts may show"
    " nothing.",
    "random": "The failures come at random, about one in {mean}. The cause is always there: check"
    " the cable, the connectors and the electronics. The time of the visit does not matter.",
    "cycle": "The failures come regularly, about every {median}, like a machine's cycle. Look for"
    " a pump, fan, charger or logger with that period before you replace anything.",
    "steady": "The noise is steady, and shows whenever an event makes a record. So the shape"
    " describes the events, not the noise: follow the finding.",
    "unclear": "There are too few failures to tell bursts, random failures and a cycle apart.",
}


def pattern_of(series: Series) -> str:
    """`bursts`, `random`, `cycle`, `steady` or `unclear`; empty without a fit."""
    if (fit := series.fit) is None:
        return ""
    if series.is_steady:
        return "steady"
    if fit.shape >= _CYCLE_FROM and fit.shape_low > 1:
        return "cycle"
    if (fit.shape <= _BURSTS_UP_TO and fit.shape_high < 1) or _is_one_burst(series):
        return "bursts"
    is_near_one = _RANDOM_SHAPES[0] <= fit.shape_low and fit.shape_high <= _RANDOM_SHAPES[1]
    return "random" if is_near_one else "unclear"


def advice_for(series: Series) -> str:
    if not (pattern := pattern_of(series)):
        return ""
    mean_s = series.total_s / len(series.times_s)
    median_s = float(np.median(series.intervals_h[0])) * HOUR_S
    return _ADVICE[pattern].format(mean=duration(mean_s), median=duration(median_s))


def _is_one_burst(series: Series) -> bool:
    """The shape describes only the time between failures, and inside one burst they look random."""
    share = sum(lengths.sum() for lengths in series.intervals_h) * HOUR_S / series.total_s
    intervals = len(series.intervals_h[0])
    chance = (intervals + 1) * share**intervals
    return bool(share < _LONG_CLEAN_SHARE and chance < _BY_CHANCE)

"""Telling blasts from other events, where no catalogue marks them."""

import numpy as np

from seisvitals._core.arrays import MAD_TO_SIGMA, Flags, Floats, Integers

_FEWEST_EVENTS = 8
# A blast lasts at least so many times as long as the median event, and stands this many robust
# standard deviations out. The second spares a network whose events vary much in length.
_LEAST_TIMES, _LEAST_DEVIATIONS = 2.5, 6.0


def look_like_blasts(sustains_s: Floats, sensors: Integers, network_size: int) -> Flags:
    """Holes are fired in turn, so a blast stays at full strength far longer than an event.

    So does plant, but it reaches few sensors. `sensors` is how many saw each event.
    """
    if (is_timed := sustains_s > 0).sum() < _FEWEST_EVENTS:
        return np.zeros(len(sustains_s), bool)
    lengths = np.log(sustains_s[is_timed])
    spread = MAD_TO_SIGMA * np.median(np.abs(lengths - np.median(lengths)))
    limit_s = np.exp(np.median(lengths) + max(np.log(_LEAST_TIMES), _LEAST_DEVIATIONS * spread))
    is_wide = sensors >= min(network_size / 2, np.quantile(sensors, 0.9))
    return np.asarray((sustains_s > limit_s) & is_wide)

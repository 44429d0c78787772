"""The ratio of a short to a long average of the energy (eq. 15)."""

import numpy as np

from seisvitals._core.arrays import Flags, Floats
from seisvitals._core.compiled import compiled

_LONG_WINDOWS = 40
# Noise's short average has a standard deviation of √(2 / window); the levels count in those.
_ON_DEVIATIONS, _OFF_DEVIATIONS = 6.0, 2.0
_LEAST_ON, _LEAST_OFF = 2.5, 1.5


def sta_lta(samples: Floats, short: int, long: int) -> Floats:
    """Eq. 15 as printed, for windows in samples. It is 0 until the long window is full."""
    sums = np.append(0.0, np.cumsum(np.square(samples, dtype=np.float64)))
    ends = np.arange(long, len(sums))
    sta, lta = (sums[ends] - sums[ends - short]) / short, (sums[ends] - sums[ends - long]) / long
    ratio = np.zeros(len(samples))
    ratio[long - 1 :] = sta / np.maximum(lta, np.finfo(float).tiny)
    return ratio


def triggered(ratio: Floats, on: float, off: float) -> Flags:
    """From where the ratio passes `on` until it falls below `off`."""
    decisive = np.where((ratio > on) | (ratio < off), np.arange(len(ratio)), 0)
    return np.asarray(ratio[np.maximum.accumulate(decisive)] > on)


def stalta_events(whitened: Floats, window: int) -> Flags:
    """The triggers in a record whose noise is white with a σ of 1; `window` is the short one.

    The long average starts at the noise level and stands still during a trigger. So there is no
    blind start, and an event neither cuts its own coda short nor hides the next one.
    """
    deviation = np.sqrt(2 / window)
    on = max(1 + _ON_DEVIATIONS * deviation, _LEAST_ON)
    off = max(1 + _OFF_DEVIATIONS * deviation, _LEAST_OFF)
    return _trigger(whitened**2, window, on, off)


@compiled
def _trigger(energy: Floats, window: int, on: float, off: float) -> Flags:
    flags = np.zeros(len(energy), np.bool_)
    total, lta, is_on = 0.0, 1.0, False
    for i in range(len(energy)):
        leaving = energy[i - window] if i >= window else 0.0
        total += energy[i] - leaving
        was_on, is_on = is_on, total > (off if is_on else on) * lta * window
        flags[i] = is_on
        if was_on and not is_on:  # the average lags by half its window
            flags[max(i - window // 2, 0) : i] = False
        elif not is_on and i >= window and not flags[i - window]:
            lta += (min(leaving, 25 * lta) - lta) / (_LONG_WINDOWS * window)
    return flags

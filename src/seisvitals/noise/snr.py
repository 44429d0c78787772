"""SNR, once mains and high frequencies are filtered out (Neira et al. 2018, eq. 22-27)."""

import math

import numpy as np

from seisvitals.arrays import Floats
from seisvitals.compiled import compiled

MAD_TO_SIGMA = 1.4826
DRAW_POINTS = 139
DRAWS = 200
_FEW, _STRETCH = 16, 64
_MOST_HALVINGS = 40


def snr_db(filtered: Floats, seed: int | None = None) -> float:
    """20 log10 of the record's σ over its noise's; NaN for a constant.

    The noise's σ is from the whole record's MAD or, given a seed, the paper's mean over draws.
    """
    sigma = mad_sigma(filtered) if seed is None else sampled_sigma(filtered, seed)
    return 20 * math.log10(_mean_and_deviation(filtered)[1] / sigma) if sigma > 0 else np.nan


def mad_sigma(samples: Floats) -> float:
    deviations = samples - _median(samples)
    return MAD_TO_SIGMA * _median(np.abs(deviations, out=deviations))


def sampled_sigma(samples: Floats, seed: int) -> float:
    draws = np.random.default_rng(seed).choice(samples, (DRAWS, DRAW_POINTS))
    deviations = np.abs(draws - np.median(draws, axis=1, keepdims=True))
    return float(MAD_TO_SIGMA * np.median(deviations, axis=1).mean())


def _median(values: Floats) -> float:
    near, below = _near_the_median(values)
    near.sort()
    return (near.item((len(values) - 1) // 2 - below) + near.item(len(values) // 2 - below)) / 2


@compiled
def _near_the_median(values: Floats) -> tuple[Floats, int]:
    """A few values that include the middle ones, and how many lie below them.

    Counting vectorises and partitioning does not. The median is within a σ of the mean.
    """
    size = len(values)
    pivot, step = _mean_and_deviation(values)
    low, high, below, within = -np.inf, np.inf, 0, size
    for _ in range(_MOST_HALVINGS):
        count = 0
        for i in range(size):
            count += values[i] < pivot
        step /= 2
        if count <= (size - 1) // 2:
            low, below, pivot = pivot, count, pivot + step
        elif count > size // 2:
            high, within, pivot = pivot, count, pivot - step
        # A pivot that parts the two middle values can narrow nothing.
        if within - below <= _FEW or 2 * count == size:
            break
    near, found = np.empty(size + 1), 0
    for first in range(0, size, _STRETCH):
        stretch, count = values[first : first + _STRETCH], 0
        for i in range(len(stretch)):
            count += (not stretch[i] < low) & (not stretch[i] >= high)
        for i in range(len(stretch) if count else 0):
            near[found] = stretch[i]
            found += (not stretch[i] < low) & (not stretch[i] >= high)
    return near[:found], below


@compiled
def _mean_and_deviation(samples: Floats) -> tuple[float, float]:
    mean = squares = 0.0
    for i in range(len(samples)):
        mean += samples[i]
    mean /= len(samples)
    for i in range(len(samples)):
        squares += (samples[i] - mean) ** 2
    return mean, np.sqrt(squares / max(len(samples) - 1, 1))

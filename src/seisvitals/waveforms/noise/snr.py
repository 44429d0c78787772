"""SNR, once mains and high frequencies are filtered out (Neira et al. 2018, eq. 22-27)."""

import math

import numpy as np

from seisvitals._core.arrays import MAD_TO_SIGMA, Floats, Integers
from seisvitals._core.compiled import compiled

DRAW_POINTS = 139
DRAWS = 200
_FEW, _STRETCH = 12, 32
_MOST_COUNTS = 40


def snr_db(filtered: Floats, seed: int | None = None) -> float:
    """20 log10 of the record's σ over its noise's; NaN for a constant.

    The noise's σ is from the whole record's MAD or, given a seed, the paper's mean over draws.
    """
    if seed is None:
        deviation, sigma = deviation_and_mad_sigma(filtered)
    else:
        deviation, sigma = _mean_and_deviation(filtered)[1], sampled_sigma(filtered, seed)
    return 20 * math.log10(deviation / sigma) if sigma > 0 else np.nan


@compiled
def snrs_db(filtered: Floats, offsets: Integers, sizes: Integers) -> Floats:
    """`snr_db` of records in one array."""
    found = np.empty(len(offsets))
    for k in range(len(offsets)):
        deviation, sigma = deviation_and_mad_sigma(filtered[offsets[k] : offsets[k] + sizes[k]])
        found[k] = 20 * math.log10(deviation / sigma) if sigma > 0 else np.nan
    return found


def sampled_sigma(samples: Floats, seed: int) -> float:
    draws = np.random.default_rng(seed).choice(samples, (DRAWS, DRAW_POINTS))
    deviations = np.abs(draws - np.median(draws, axis=1, keepdims=True))
    return float(MAD_TO_SIGMA * np.median(deviations, axis=1).mean())


@compiled
def deviation_and_mad_sigma(samples: Floats) -> tuple[float, float]:
    mean, deviation = _mean_and_deviation(samples)
    if not deviation < np.inf:
        return np.nan, np.nan
    room, deviations = np.empty(len(samples) + 1, samples.dtype), np.empty_like(samples)
    centre = samples.dtype.type(_median(samples, mean, mean - deviation, mean + deviation, room))
    total = samples.dtype.type(0)
    for i in range(len(samples)):
        deviations[i] = abs(samples[i] - centre)
        total += deviations[i]
    typical = float(total) / len(samples)
    return deviation, MAD_TO_SIGMA * _median(deviations, 0.8 * typical, 0.0, 2 * typical, room)


@compiled
def _median(values: Floats, pivot: float, least: float, most: float, room: Floats) -> float:
    """`least` and `most` are guesses at its bounds, and `pivot` at its value.

    Counting vectorises and partitioning does not, so the counts close in on a few values first.
    """
    size = len(values)
    low, high, below, within = values.dtype.type(-np.inf), values.dtype.type(np.inf), 0, size
    for turn in range(_MOST_COUNTS):
        edge = values.dtype.type(pivot)
        count = _count_below(values, edge)
        if count <= (size - 1) // 2:
            low, least, below = edge, pivot, count
        elif count > size // 2:
            high, most, within = edge, pivot, count
        if within - below <= _FEW:
            break
        if 2 * count == size and turn > _MOST_COUNTS // 3:  # there may be a gulf in the middle
            return _across(values, edge)
        # Aim just past the middle, so that the far bound comes in too.
        aim = size / 2 + (_FEW / 4 if below + within > size else -_FEW / 4)
        share = 0.5 if turn % 4 == 3 else min(max((aim - below) / (within - below), 0.02), 0.98)
        pivot = least + share * (most - least)
    found = 0
    for first in range(0, size, _STRETCH):
        stretch, inside = values[first : first + _STRETCH], np.int32(0)
        for i in range(len(stretch)):
            inside = np.int32(inside + ((stretch[i] >= low) & (stretch[i] < high)))
        for i in range(len(stretch) if inside else 0):
            room[found] = stretch[i]
            found += (stretch[i] >= low) & (stretch[i] < high)
    return _mean_of_ranks(room[:found], (size - 1) // 2 - below, size // 2 - below)


@compiled
def _count_below(values: Floats, edge: np.floating) -> int:
    count = np.int32(0)  # as many of these as of singles fit in a vector
    for i in range(len(values)):
        count = np.int32(count + (values[i] < edge))
    return int(count)


@compiled
def _across(values: Floats, pivot: np.floating) -> float:
    """The mean of the two values that lie either side of the pivot."""
    below, above = -np.inf, np.inf
    for value in values:
        below = max(below, value if value < pivot else -np.inf)
        above = min(above, np.inf if value < pivot else value)
    return (below + above) / 2


@compiled
def _mean_of_ranks(values: Floats, lower: int, upper: int) -> float:
    """By Shell's sort, in place. Numba's own sort takes seconds to compile."""
    gap = len(values)
    while gap > 1:
        gap = max(gap // 3, 1)
        for i in range(gap, len(values)):
            value, k = values[i], i
            while k >= gap and values[k - gap] > value:
                values[k] = values[k - gap]
                k -= gap
            values[k] = value
    return (values[lower] + values[upper]) / 2


@compiled
def _mean_and_deviation(samples: Floats) -> tuple[float, float]:
    mean = squares = 0.0
    for i in range(len(samples)):
        mean += samples[i]
    mean /= len(samples)
    for i in range(len(samples)):
        squares += (samples[i] - mean) ** 2
    return mean, np.sqrt(squares / max(len(samples) - 1, 1))

"""One amplitude for an activation, whatever its axes (Neira et al. 2018, eq. 32)."""

import numpy as np

from seisvitals._core.arrays import Floats, Integers
from seisvitals._core.compiled import compiled


@compiled
def reduced_amplitudes(
    filtered: Floats, offsets: Integers, sizes: Integers, activations: Integers
) -> Floats:
    """For each row, the peak of the variance-weighted mean of its activation's filtered axes.

    An activation's rows follow each other.
    """
    amplitudes, first = np.empty(len(offsets)), 0
    while first < len(offsets):
        stop, shortest = first + 1, sizes[first]
        while stop < len(offsets) and activations[stop] == activations[first]:
            stop, shortest = stop + 1, min(shortest, sizes[stop])
        reduced, weights = np.zeros(shortest), 0.0
        for k in range(first, stop):
            weights += _add_by_variance(filtered[offsets[k] : offsets[k] + sizes[k]], reduced)
        amplitudes[first:stop] = _peak(reduced) / weights if weights > 0 else 0.0
        first = stop
    return amplitudes


@compiled
def _add_by_variance(samples: Floats, reduced: Floats) -> float:
    total = squares = 0.0
    for i in range(len(samples)):
        total, squares = total + samples[i], squares + np.float64(samples[i]) ** 2
    variance = (squares - total**2 / len(samples)) / len(samples)
    for i in range(len(reduced)):
        reduced[i] += variance * samples[i]
    return variance


@compiled
def _peak(samples: Floats) -> float:
    """Without their signs, floats are ordered as their bits are, and those vectorise."""
    peak = np.int64(0)
    for i in range(len(samples)):
        peak = max(peak, np.float64(samples[i]).view(np.int64) & 0x7FFFFFFFFFFFFFFF)
    return np.int64(peak).view(np.float64)

"""One amplitude for an activation, whatever its axes (Neira et al. 2018, eq. 32)."""

import numpy as np

from seisvitals.arrays import Floats
from seisvitals.compiled import compiled


def reduced_amplitude(seismograms: list[Floats]) -> float:
    """The peak of the variance-weighted mean of a sensor's filtered axes."""
    reduced = np.zeros(min(map(len, seismograms)))
    weights = sum(_add_by_variance(each, reduced) for each in seismograms)
    return _peak(reduced) / weights if weights > 0 else 0.0


@compiled
def _add_by_variance(samples: Floats, reduced: Floats) -> float:
    total = squares = 0.0
    for i in range(len(samples)):
        total, squares = total + samples[i], squares + samples[i] * samples[i]
    variance = (squares - total**2 / len(samples)) / len(samples)
    for i in range(len(reduced)):
        reduced[i] += variance * samples[i]
    return variance


@compiled
def _peak(samples: Floats) -> float:
    """Without their signs, floats are ordered as their bits are, and those vectorise."""
    bits, peak = samples.view(np.int64), 0
    for i in range(len(bits)):
        peak = max(peak, bits[i] & 0x7FFFFFFFFFFFFFFF)
    return np.array([peak]).view(np.float64)[0]

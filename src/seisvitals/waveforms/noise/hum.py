"""Taking the supply's hum out of a record, before its SNR is measured."""

import numpy as np

from seisvitals._core.arrays import Floats
from seisvitals._core.compiled import compiled
from seisvitals.waveforms.spectra.psd import periodogram

_DRIFT_HZ = 0.3
_FLANK_BINS = 12
_STANDS_OUT = 20.0  # times the quieter third of the bins beside it
_LOUD_RATIO = 2.0


def without_mains(samples: Floats, rate_hz: float, mains_hz: float, harmonics: int = 20) -> Floats:
    """Subtract each harmonic that stands out, fitted as a sinusoid that may drift a little.

    A notch filter would ring at the record's ends and after the onset, which passes as signal. The
    loud part of the record counts little, or the fit would spread the event over the noise.
    """
    rest = np.array(samples, np.float64)
    block = min(round(2 * rate_hz / mains_hz), len(rest))
    powers = _centre_and_measure(rest, block)
    limit = _LOUD_RATIO * np.sort(powers)[len(powers) // 2]
    if not limit > 0:
        return samples
    weights = np.repeat(limit / np.maximum(powers, limit), block)[: len(rest)]
    step_hz = rate_hz / len(rest)
    psd = periodogram(rest * weights, rate_hz)
    bins = _line_bins(psd, mains_hz / step_hz, _DRIFT_HZ / step_hz, harmonics)
    if not len(bins):
        return samples
    _subtract_sinusoids(rest, weights, 2 * np.pi / len(rest) * bins)
    return rest


@compiled
def _centre_and_measure(samples: Floats, block: int) -> Floats:
    """Take off the mean, and give each block's variance. The last is whole, so it may overlap."""
    mean = samples.mean()
    for i in range(len(samples)):
        samples[i] -= mean
    powers = np.empty(-(-len(samples) // block))
    for k in range(len(powers)):
        stretch = samples[min(k * block, len(samples) - block) :]
        total = squares = 0.0
        for i in range(block):
            total, squares = total + stretch[i], squares + stretch[i] * stretch[i]
        powers[k] = squares / block - (total / block) ** 2
    return powers


@compiled
def _line_bins(psd: Floats, spacing: float, drift: float, harmonics: int) -> Floats:
    """Where the harmonics that stand out lie, to a fraction of a bin."""
    bins, found = np.empty(harmonics), 0
    for number in range(1, harmonics + 1):
        k, reach = round(number * spacing), round(number * drift) + 1
        if k - reach < 1 or k + reach + 1 >= len(psd):
            continue
        for other in range(k - reach, k + reach + 1):
            k = other if psd[other] > psd[k] else k
        first, stop = max(k - _FLANK_BINS, 0), min(k + _FLANK_BINS + 1, len(psd))
        far_below = 0
        for other in range(first, stop):
            far_below += _STANDS_OUT * psd[other] < psd[k]
        low, high = min(psd[k - 1], psd[k + 1]), max(psd[k - 1], psd[k + 1])
        if 3 * far_below > stop - first and 0 < low <= high < psd[k]:
            left, right = np.log(psd[k - 1] / psd[k]), np.log(psd[k + 1] / psd[k])
            bins[found] = k + (left - right) / (2 * (left + right))
            found += 1
    return bins[:found]


@compiled
def _subtract_sinusoids(rest: Floats, weights: Floats, radians_per_sample: Floats) -> None:
    """Project out cos, sin, t·cos and t·sin, which are nearly orthogonal: two passes settle it."""
    size = len(rest)
    total = middle = spread = 0.0
    for i in range(size):
        total, middle = total + weights[i], middle + weights[i] * i
    middle /= total
    for i in range(size):
        spread += weights[i] * (i - middle) ** 2
    cos, sin = np.empty(size), np.empty(size)
    for turn in range(2 * len(radians_per_sample)):
        _fill_phasors(radians_per_sample[turn % len(radians_per_sample)], cos, sin)
        a = b = c = d = 0.0
        for i in range(size):
            along, across = weights[i] * rest[i] * cos[i], weights[i] * rest[i] * sin[i]
            a, b, c, d = a + along, b + across, c + along * (i - middle), d + across * (i - middle)
        a, b, c, d = 2 * a / total, 2 * b / total, 2 * c / spread, 2 * d / spread
        for i in range(size):
            rest[i] -= (a + c * (i - middle)) * cos[i] + (b + d * (i - middle)) * sin[i]


@compiled
def _fill_phasors(radians: float, cos: Floats, sin: Floats) -> None:
    """Each new stretch is what came before, turned: far cheaper than a sine for every sample."""
    cos[0], sin[0], done = 1.0, 0.0, 1
    while done < len(cos):
        c, s = np.cos(radians * done), np.sin(radians * done)
        next_cos, next_sin = cos[done : 2 * done], sin[done : 2 * done]
        for i in range(len(next_cos)):
            next_cos[i], next_sin[i] = c * cos[i] - s * sin[i], s * cos[i] + c * sin[i]
        done *= 2

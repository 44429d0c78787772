"""SNR after mains and high frequencies are filtered out (Neira et al. 2018, eq. 22-27)."""

from functools import lru_cache

import numpy as np

from seisvitals.arrays import Floats
from seisvitals.compiled import compiled
from seisvitals.spectra.psd import periodogram

MAD_TO_SIGMA = 1.4826
DRAW_POINTS = 139
DRAWS = 200
_HIGH_PASS_POLES, _LOW_PASS_POLES = 4, 8


def snr_db(filtered: Floats, seed: int | None = None) -> float:
    """20 log10 of the record's σ over its noise's; NaN for a constant.

    The noise's σ is from the whole record's MAD or, given a seed, the paper's mean over draws.
    """
    sigma = mad_sigma(filtered) if seed is None else sampled_sigma(filtered, seed)
    return float(20 * np.log10(_deviation(filtered) / sigma)) if sigma > 0 else np.nan


def mad_sigma(samples: Floats) -> float:
    deviations = samples - _median(samples.copy())
    return MAD_TO_SIGMA * _median(np.abs(deviations, out=deviations))


def sampled_sigma(samples: Floats, seed: int) -> float:
    draws = np.random.default_rng(seed).choice(samples, (DRAWS, DRAW_POINTS))
    deviations = np.abs(draws - np.median(draws, axis=1, keepdims=True))
    return float(MAD_TO_SIGMA * np.median(deviations, axis=1).mean())


def band_limited(samples: Floats, rate_hz: float, low_hz: float, cutoff_hz: float) -> Floats:
    """Butterworth-filtered samples, less the first few, in which the filter settles.

    An edge that is 0, NaN or beyond Nyquist is not applied.
    """
    cutoff_hz = cutoff_hz if cutoff_hz < rate_hz / 2 else 0.0
    settling = min(round(3 * rate_hz / cutoff_hz), len(samples) // 20) if cutoff_hz else 0
    lead = round(0.3 * rate_hz / low_hz) if low_hz else 2
    return _filtered(samples, _sections(rate_hz, low_hz, cutoff_hz), lead)[settling:]


def without_mains(samples: Floats, rate_hz: float, mains_hz: float, harmonics: int = 20) -> Floats:
    """Subtract each harmonic that stands out, fitted as a sinusoid that may drift a little.

    A notch filter would ring at the record's ends and after the onset, which passes as signal.
    """
    psd = np.maximum(periodogram(samples, rate_hz), 1e-300)
    step_hz = rate_hz / len(samples)
    found = []
    for number in range(1, harmonics + 1):
        centre, reach = round(number * mains_hz / step_hz), round(0.3 * number / step_hz) + 1
        if centre - reach < 1 or centre + reach + 1 >= len(psd):
            continue
        k = centre - reach + int(np.argmax(psd[centre - reach : centre + reach + 1]))
        around = np.sort(psd[max(k - 12, 0) : k + 13])
        left, top, right = np.log(psd[k - 1 : k + 2])
        if psd[k] > 12 * around[len(around) // 3] and top > max(left, right):
            found.append(k + (left - right) / (2 * (left - 2 * top + right)))
    return (
        _less_sinusoids(samples, 2 * np.pi * np.array(found) / len(samples)) if found else samples
    )


def _median(scratch: Floats) -> float:
    middle = len(scratch) // 2
    scratch.partition(middle)
    return float(
        scratch[middle] if len(scratch) % 2 else (scratch[middle] + scratch[:middle].max()) / 2
    )


@lru_cache(maxsize=4096)
def _sections(rate_hz: float, low_hz: float, cutoff_hz: float) -> Floats:
    """Rows of (gain, middle numerator term, a1, a2). SciPy's would cost 0.5 s to import."""
    rows = []
    for edge_hz, poles, sign in ((low_hz, _HIGH_PASS_POLES, -1), (cutoff_hz, _LOW_PASS_POLES, 1)):
        warped = np.tan(np.pi * edge_hz / rate_hz)
        for k in range(poles // 2 if edge_hz else 0):
            damping = 2 * np.cos(np.pi * (2 * k + 1) / (2 * poles)) * warped
            norm = 1 / (1 + damping + warped**2)
            denominator = 2 * (warped**2 - 1) * norm, (1 - damping + warped**2) * norm
            rows.append((norm * warped**2 if sign > 0 else norm, 2.0 * sign, *denominator))
    return np.array(rows).reshape(-1, 4)


@compiled
def _filtered(samples: Floats, sections: Floats, lead: int) -> Floats:
    """Two sections at a time, which keeps the processor's pipeline full."""
    out = samples - samples[: max(lead, 1)].mean()
    for pair in range(0, len(sections), 2):
        g, m, a1, a2 = sections[pair]
        h, n, b1, b2 = sections[pair + 1]
        x1 = x2 = u1 = u2 = v1 = v2 = 0.0
        for i in range(len(out)):
            x = out[i]
            u = (g * (x + m * x1 + x2) - a2 * u2) - a1 * u1
            v = (h * (u + n * u1 + u2) - b2 * v2) - b1 * v1
            out[i] = v
            x1, x2, u1, u2, v1, v2 = x, x1, u, u1, v, v1
    return out


@compiled
def _deviation(samples: Floats) -> float:
    mean, squares = samples.mean(), 0.0
    for i in range(len(samples)):
        squares += (samples[i] - mean) ** 2
    return np.sqrt(squares / (len(samples) - 1))


@compiled
def _less_sinusoids(samples: Floats, radians_per_sample: Floats) -> Floats:
    """Project out cos, sin, t·cos and t·sin, which are nearly orthogonal: two passes settle it."""
    size = len(samples)
    rest = samples - samples.mean()
    waves = np.empty((4 * len(radians_per_sample), size))
    for k, radians in enumerate(radians_per_sample):
        turn, phasor = np.exp(1j * radians), 1.0 + 0j
        for i in range(size):
            ramp = i / size - 0.5
            waves[4 * k, i], waves[4 * k + 1, i] = phasor.real, phasor.imag
            waves[4 * k + 2, i], waves[4 * k + 3, i] = ramp * phasor.real, ramp * phasor.imag
            phasor *= turn
    for _ in range(2):
        for k in range(len(waves)):
            wave, overlap, norm = waves[k], 0.0, 0.0
            for i in range(size):
                overlap += wave[i] * rest[i]
                norm += wave[i] * wave[i]
            for i in range(size):
                rest[i] -= overlap / norm * wave[i]
    return rest

"""Telling an impulse from a successive event by its envelope (Errington 2006, §3.1.1).

The thesis counts samples at 1 kHz and amplitudes in its own unit. Here the spans are in seconds
and the thresholds are ratios, so that neither the rate nor the gain changes the answer.
"""

from typing import Literal

import numpy as np
from scipy import ndimage, signal

from seisvitals._core.arrays import Floats

Kind = Literal["impulse", "successive", "noisy"]

# The thesis's 700, as a ratio of powers.
LEAST_PEAK_DB = 28.5
_RISE_S, _RISE_RATIO = 0.030, 20
_FALL_S, _FALL_RATIO = 0.040, 4
_SMOOTHING_S, _SMOOTHING_HZ = 0.006, 150.0
_NOISE_SHARE = 1 / 8


def classify(
    samples: Floats,
    rate_hz: float,
    noise_s: float | None = None,
    *,
    least_peak_db: float = LEAST_PEAK_DB,
    time_scale: float = 1.0,
) -> Kind:
    """The record starts with `noise_s` of noise: by default an eighth of it, as in the thesis.

    `time_scale` stretches every span, for events far slower or faster than a potash mine's.
    """
    samples = np.asarray(samples, np.float64)
    lead = round(_NOISE_SHARE * len(samples) if noise_s is None else noise_s * rate_hz)
    if not 2 <= lead < len(samples) or not np.isfinite(samples).all():
        return "noisy"
    smooth = envelope(samples, rate_hz * time_scale)
    at = int(np.argmax(smooth))
    peak = smooth[at]
    if peak**2 <= 10 ** (least_peak_db / 10) * samples[:lead].var() or not np.ptp(samples):
        return "noisy"
    around = at + np.array([-_RISE_S, _FALL_S]) * time_scale * rate_hz
    before, after = np.interp(around, np.arange(len(smooth)), smooth)
    is_impulse = before <= peak / _RISE_RATIO and after <= peak / _FALL_RATIO
    return "impulse" if is_impulse else "successive"


def envelope(samples: Floats, rate_hz: float) -> Floats:
    """The analytic signal's modulus (eq. 3.3), smoothed without delay."""
    modulus = np.abs(signal.hilbert(samples - samples.mean()))
    taps = 2 * round(_SMOOTHING_S * rate_hz / 2) + 1
    if taps == 1 or rate_hz <= 2 * _SMOOTHING_HZ:
        return np.asarray(modulus)
    return np.asarray(ndimage.convolve1d(modulus, signal.firwin(taps, _SMOOTHING_HZ, fs=rate_hz)))

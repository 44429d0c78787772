"""The variance of the one-step (WTSE) location along a direction (Errington 2006, eq. 2.26).

With the weights of eq. 2.25, every term of the equation is made of three sums over the sensors,

    S0 = Σ 1/d²,  S1 = Σ q/d²,  S2 = Σ q²/d²,  and  V = (a/r² + b/(S0 r⁴)) / (4 (S2 - S1²/S0)).

d is a sensor's distance, q the cosine of its angle to the direction, and r the distance at which
the signal has its SNR. The other coordinates and the velocity are taken as known.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from seisvitals._core.arrays import Floats

# Below this share of S0, the spread of the cosines is rounding error.
LEAST_SPREAD = 1e-14
_NEAREST_M = 1.0


class Coefficients(NamedTuple):
    """In m²: `a` is from signal times noise, and `b` from noise times noise."""

    a: float
    b: float


def white_coefficients(
    velocity_m_s: float, duration_s: float, snr_db: float, bandwidth_hz: float, signal_hz: float
) -> Coefficients:
    """For noise that is white up to the bandwidth, and a signal of RMS frequency `signal_hz`.

    The SNR is the signal's energy over that of the noise in the same duration.
    """
    snr, omega = 10 ** (snr_db / 10), 2 * np.pi * signal_hz
    a = 4 * velocity_m_s**2 / (2 * bandwidth_hz * snr * duration_s * omega**2)
    return Coefficients(a, a * (bandwidth_hz / signal_hz) ** 2 / (3 * snr))


def spectral_coefficients(
    velocity_m_s: float,
    duration_s: float,
    snr_db: float,
    frequencies_hz: Floats,
    signal: Floats,
    noise: Floats,
) -> Coefficients:
    """For one-sided spectra over the band that is used. Only their shapes matter."""

    def integral(values: Floats) -> float:
        return float(np.trapezoid(values, frequencies_hz))

    noise = noise / integral(noise)
    signal = signal / integral(signal) * 10 ** (snr_db / 10) * duration_s
    omega2 = (2 * np.pi * frequencies_hz) ** 2
    scale = 2 * (velocity_m_s / integral(omega2 * signal)) ** 2
    return Coefficients(
        scale * integral(omega2 * signal * noise), scale * duration_s * integral(omega2 * noise**2)
    )


def wtse_variance(
    sources_m: ArrayLike,
    sensors_m: ArrayLike,
    direction: ArrayLike,
    coefficients: Coefficients,
    reference_m: float | None,
) -> Floats:
    """Each source's variance in m², or inf where the sensors cannot place it along `direction`.

    The SNR holds at `reference_m` from the source. None is the thesis's choice: each source's
    mean distance to the sensors.
    """
    unit = np.reshape(direction, (1, 3)) / np.linalg.norm(direction)
    sources, sensors = (np.reshape(each, (-1, 3)) * 1.0 for each in (sources_m, sensors_m))
    sums = sensor_terms(sources, sensors, unit).sum(axis=1)
    return variances_from_sums(sums, len(sensors), coefficients, reference_m)[:, 0]


def sensor_terms(sources_m: Floats, sensors_m: Floats, units: Floats) -> Floats:
    """What each sensor adds to each source's sums: d, S0, then S1 and S2 for each unit vector."""
    offsets = sensors_m - sources_m[:, None]
    lengths = np.sqrt(np.einsum("smk,smk->sm", offsets, offsets))[..., None]
    cosines = offsets @ units.T
    cosines = np.divide(cosines, lengths, out=np.ones_like(cosines), where=lengths > 0)
    terms = np.empty((*offsets.shape[:2], 2 + 2 * len(units)))
    terms[..., :1] = np.maximum(lengths, _NEAREST_M)
    terms[..., 1:2] = 1 / terms[..., :1] ** 2
    terms[..., 2::2] = terms[..., 1:2] * cosines
    terms[..., 3::2] = terms[..., 2::2] * cosines
    return terms


def variances_from_sums(
    sums: Floats, sensors: int, coefficients: Coefficients, reference_m: float | None
) -> Floats:
    """The last axis holds the sums of `sensor_terms`, and becomes a variance for each direction."""
    s0 = sums[..., 1:2]
    with np.errstate(divide="ignore", invalid="ignore"):
        r2 = (reference_m or sums[..., :1] / sensors) ** 2
        spread = sums[..., 3::2] - sums[..., 2::2] ** 2 / s0
        variances = (coefficients.a + coefficients.b / (s0 * r2)) / (4 * r2 * spread)
    return np.where(spread > LEAST_SPREAD * s0, variances, np.inf)

"""What a fault of installation does to the ground motion that a sensor reports."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.spatial.transform import Rotation

from seisvitals.simulation.faults import Fault
from seisvitals.simulation.seeds import stream

MIXING_CAUSES = ("reversed_polarity", "swapped_axes", "misoriented", "crosstalk", "high_gain")
FILTER_CAUSES = ("resonance", "wrong_response")

_RESONANCE_SHARES = (0.05, 0.25)  # of the rate
_HIGHEST_RESONANCE_HZ = 600.0
_SPURIOUS_DAMPING = 0.04


def mixing(fault: Fault, axes: Sequence[str], seed: int) -> np.ndarray:
    """Row by row, what each channel holds of the axes as they should be."""
    matrix, rows = np.eye(len(axes)), [axes.index(axis) for axis in fault.axes or axes]
    if fault.cause == "reversed_polarity":
        matrix[rows] *= -1
    elif fault.cause == "high_gain":
        matrix[rows] *= 10 ** (fault.strength / 20)
    elif fault.cause == "swapped_axes":
        matrix[rows] = matrix[rows[::-1]]
    elif fault.cause == "crosstalk":
        matrix[rows[1], rows] = fault.strength, 1 - fault.strength
    elif fault.cause == "misoriented":
        pivot = stream(seed, fault.sensor, "pivot").standard_normal(3)
        if fault.variant == "about_last_axis":
            pivot[:2] = 0
        turn = math.radians(fault.strength) * pivot / np.linalg.norm(pivot)
        matrix = Rotation.from_rotvec(turn).as_matrix()
    return matrix


def resonance_hz(fault: Fault, rate_hz: float, seed: int) -> float:
    highest_hz = min(_RESONANCE_SHARES[1] * rate_hz, _HIGHEST_RESONANCE_HZ)
    lowest_hz = highest_hz * _RESONANCE_SHARES[0] / _RESONANCE_SHARES[1]
    return lowest_hz * (highest_hz / lowest_hz) ** stream(seed, fault.sensor, "ringing").random()


def transfer(
    fault: Fault, hz: np.ndarray, rate_hz: float, geophone: tuple[float, float], seed: int
) -> np.ndarray:
    """The faulty response over the sound one. `geophone` is its natural frequency and damping."""
    if fault.cause == "resonance":
        s, peak = 1j * hz / resonance_hz(fault, rate_hz, seed), 10 ** (fault.strength / 20)
        if fault.variant == "spurious":
            width = 2 * _SPURIOUS_DAMPING * s
            return (s**2 + peak * width + 1) / (s**2 + width + 1)
        # A mass on a spring follows slow motion, rings, and is cut off from fast motion.
        width = s / math.sqrt(max(peak**2 - 1, 1e-6))
        return (width + 1) / (s**2 + width + 1)
    (natural_hz, damping), factor, s = geophone, 2**fault.strength, 1j * hz
    sound = s**2 + 2 * damping * natural_hz * s + natural_hz**2
    if fault.variant == "undamped":
        damping /= factor
    else:
        natural_hz *= factor
    return sound / (s**2 + 2 * damping * natural_hz * s + natural_hz**2)

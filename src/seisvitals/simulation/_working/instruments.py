"""Transducers and the digitiser, as transfer functions."""

from dataclasses import dataclass

import numpy as np

_PASS_BAND = 0.4  # of the rate
_LEAKAGE_HZ = 1.5  # below this, a piezoelectric element loses its charge


@dataclass(frozen=True)
class Instrument:
    """A damped mass on a spring. `sensitivity` is in V/(m/s), or V/(m/s²) for an accelerometer."""

    kind: str
    natural_hz: float
    damping: float
    sensitivity: float

    @property
    def is_accelerometer(self) -> bool:
        return self.kind == "accelerometer"

    def response(self, hz: np.ndarray) -> np.ndarray:
        """Volts for each m/s of ground velocity."""
        s = 1j * hz / self.natural_hz
        spring = self.sensitivity / (s**2 + 2 * self.damping * s + 1)
        if self.is_accelerometer:
            return spring * 2j * np.pi * hz * 1j * hz / (1j * hz + _LEAKAGE_HZ)
        return spring * s**2


USUAL_GEOPHONE = Instrument("geophone_14hz", 14.0, 0.7, 80.0)
LEVELLED_GEOPHONE = Instrument("geophone_4.5hz", 4.5, 0.6, 29.0)
SHARES = {
    USUAL_GEOPHONE: 0.5,
    LEVELLED_GEOPHONE: 0.18,
    Instrument("geophone_28hz", 28.0, 0.55, 40.0): 0.12,
    Instrument("accelerometer", 8000.0, 0.05, 0.05): 0.2,
}


def anti_alias(hz: np.ndarray, rate_hz: float) -> np.ndarray:
    """A digitiser's linear-phase filter, with its delay removed. It rings before a sharp onset."""
    return np.sin(np.pi / 2 * np.clip((0.5 - hz / rate_hz) / (0.5 - _PASS_BAND), 0, 1)) ** 2

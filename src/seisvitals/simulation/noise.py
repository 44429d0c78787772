"""The background noise of a healthy sensor."""

import math
import statistics

import numpy as np
from scipy import signal

from seisvitals.simulation.mine import DAY_S, Mine
from seisvitals.simulation.network import Sensor
from seisvitals.simulation.seeds import stream

# Pole and zero frequencies of first-order shelves. Spaced so, they fall 3 or 6 dB an octave.
_SHELVES_HZ = {"white": (), "pink": ((10, 30), (90, 270)), "brown": ((15, 250),)}
_MATCHED_AT_HZ = 40.0
_FLOOR_BELOW = 0.45  # of the natural frequency
_SWELL_DB = 0.6


class BackgroundNoise:
    """An endless stream of Gaussian noise, coloured by the ground and by the instrument."""

    def __init__(self, mine: Mine, sensor: Sensor, day: int) -> None:
        self._rng = stream(mine.seed, "noise", sensor.name, mine.start.toordinal() + day)
        self._rate_hz = sensor.rate_hz
        self._sections = _colouring(mine.noise_colour, sensor.rate_hz, sensor.natural_hz)
        # Sensors at different rates hear the same ground, so densities match rather than RMS.
        usual = _colouring(mine.noise_colour, statistics.median_low(mine.rates_hz), 14.0)
        scale = mine.noise_counts / _rms_gain(usual)
        scale *= math.sqrt(sensor.rate_hz / statistics.median_low(mine.rates_hz))
        self._gain = (scale * sensor.noise_gain)[:, None].astype(np.float32)
        self.rms_counts: np.ndarray = scale * sensor.noise_gain * _rms_gain(self._sections)
        self.counts_per_root_hz: np.ndarray = (
            scale * sensor.noise_gain / math.sqrt(sensor.rate_hz / 2)
        )

        self._swell_hz = self._rng.uniform(1, 12, 3) / DAY_S
        self._swell_phase = self._rng.uniform(0, 2 * np.pi, 3)
        self._state = np.zeros((len(self._sections), len(sensor.axes), 2), np.float32)
        self.take(0.0, sensor.rate_hz)  # lets the filter settle

    def take(self, start_s: float, count: int) -> np.ndarray:
        """The next `count` samples of each axis, at the level of that time of day."""
        white = self._rng.standard_normal((len(self._gain), count), np.float32)
        noise, self._state = signal.sosfilt(self._sections, white, zi=self._state)
        ends_s = start_s % DAY_S + np.array([[0.0], [count / self._rate_hz]])
        swell_db = _SWELL_DB * np.sin(2 * np.pi * self._swell_hz * ends_s + self._swell_phase)
        first, last = (10 ** (swell_db.sum(axis=1) / 20)).tolist()
        noise *= first + (last - first) / count * np.arange(count, dtype=np.float32)
        noise *= self._gain
        return noise


def _colouring(colour: str, rate_hz: int, natural_hz: float) -> np.ndarray:
    """Second-order sections for geophone, ground and anti-alias filter, with gain 1 at 40 Hz."""
    geophone = signal.butter(2, natural_hz, "highpass", fs=rate_hz, output="sos")
    # Below its natural frequency a geophone's noise falls only as far as the electronics' floor.
    geophone[0, :3] = signal.butter(2, _FLOOR_BELOW * natural_hz, fs=rate_hz)[1]
    sections = [
        geophone,
        signal.butter(2, 0.42 * rate_hz, fs=rate_hz, output="sos"),
    ]
    if shelves := _SHELVES_HZ[colour]:
        poles, zeros = np.exp(-2 * np.pi * np.array(shelves).T / rate_hz)
        sections.append(signal.zpk2sos(zeros, poles, 1.0))
    sos = np.vstack(sections)
    sos[0, :3] /= abs(signal.sosfreqz(sos, [_MATCHED_AT_HZ], fs=rate_hz)[1][0])
    return sos.astype(np.float32)


def _rms_gain(sections: np.ndarray) -> float:
    return math.sqrt(np.mean(np.abs(signal.sosfreqz(sections, 8192)[1]) ** 2))

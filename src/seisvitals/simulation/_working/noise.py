"""The steady noise of a station: the ground's, heard through the instrument, and the hiss."""

import math
import statistics
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import fft

from seisvitals.simulation._working.instruments import USUAL_GEOPHONE, anti_alias
from seisvitals.simulation._working.stations import Station
from seisvitals.simulation.mine import DAY_S, Mine
from seisvitals.simulation.seeds import stream

Density = Callable[[np.ndarray], np.ndarray]
"""Counts² in each hertz, at the given frequencies, for each axis or for all alike."""

_EXPONENTS = {"white": 0.0, "pink": 1.0, "brown": 2.0}
_FLAT_BELOW_HZ, _PIVOT_HZ, _ABSORBED_ABOVE_HZ = 12.0, 60.0, 500.0
_FLICKER_HZ = 4.0
_RUMBLE_OCTAVES = 1.8
_SHIFT_SWING_DB = 1.5
_OVERLAP = 64


class NoiseStream:
    """Gaussian noise of a given spectrum, made piece by piece and joined without a step."""

    def __init__(self, density: Density, station: Station, rng: np.random.Generator) -> None:
        self._density, self._rate_hz, self._rng = density, station.rate_hz, rng
        self._rows = len(station.axes)
        self._amplitudes = lru_cache(maxsize=8)(self._amplitudes_for)
        self._tail: np.ndarray | None = None

    def take(self, count: int) -> np.ndarray:
        length = fft.next_fast_len(512 * math.ceil((count + _OVERLAP) / 512), real=True)
        parts = self._rng.standard_normal((self._rows, length // 2 + 1, 2), np.float32)
        noise = fft.irfft(parts.view(np.complex64)[..., 0] * self._amplitudes(length), length)
        if self._tail is not None:
            angle = np.linspace(0, np.pi / 2, _OVERLAP)
            noise[:, :_OVERLAP] = np.sin(angle) * noise[:, :_OVERLAP] + np.cos(angle) * self._tail
        self._tail = noise[:, count : count + _OVERLAP].copy()
        return noise[:, :count]

    def _amplitudes_for(self, length: int) -> np.ndarray:
        density = self._density(fft.rfftfreq(length, 1 / self._rate_hz))
        return np.sqrt(density * self._rate_hz * length / 4).astype(np.float32)


class StationNoise:
    """A healthy station's background, which rises and falls a little with the shifts."""

    def __init__(self, mine: Mine, station: Station, day: int) -> None:
        self._mine, self._station = mine, station
        rng = stream(mine.seed, "noise", station.name, mine.start.toordinal() + day)
        self._stream = NoiseStream(self.density, station, rng)
        self.rms_counts = rms(self.density, station.rate_hz)
        self.hiss_rms = float(rms(self.hiss_density, station.rate_hz))
        self.counts_per_root_hz = np.sqrt(self.density(np.array([mine.mains_hz]))[:, 0])
        self._ground_share = 1 - self.hiss_rms**2 / float(np.mean(self.rms_counts**2))

    def take(self, start_s: float, count: int) -> np.ndarray:
        ends_s = start_s + np.array([0, count / self._station.rate_hz])
        swing_db = _SHIFT_SWING_DB * self._ground_share * np.sin(4 * np.pi * ends_s / DAY_S)
        first, last = (10 ** (swing_db / 20)).tolist()
        level = first + (last - first) / count * np.arange(count, dtype=np.float32)
        return self._stream.take(count) * level

    def density(self, hz: np.ndarray) -> np.ndarray:
        site = self._station.site
        octaves = np.log2(np.maximum(hz, 1e-3) / site.rumble_hz)
        rumble_db = site.rumble_db * np.exp(-0.5 * (octaves / _RUMBLE_OCTAVES) ** 2)
        ground = _ground(hz, _EXPONENTS[self._mine.noise_colour] + 2 * site.noise_tilt)
        response = np.abs(self._station.response(hz))
        ground = ground * (10 ** ((site.noise_db + rumble_db) / 10) * response**2)
        ground *= self._mine.noise_counts**2 / _usual_power(self._mine)
        return self._station.noise_gain[:, None] ** 2 * ground + self.hiss_density(hz)

    def hiss_density(self, hz: np.ndarray) -> np.ndarray:
        """White, but for the flicker of the electronics and the digitiser's own filter."""
        rate_hz = self._station.rate_hz
        flicker = 1 + _FLICKER_HZ / np.maximum(hz, 0.5)
        return self._station.hiss_counts**2 / (rate_hz / 2) * flicker * anti_alias(hz, rate_hz) ** 2


def electrical_density(rate_hz: float, pink: bool) -> Density:
    """The noise of a failing amplifier or a wet joint, with an RMS of one count."""

    def shape(hz: np.ndarray) -> np.ndarray:
        return anti_alias(hz, rate_hz) ** 2 / (np.maximum(hz, _FLICKER_HZ) if pink else 1)

    power = rms(shape, rate_hz) ** 2
    return lambda hz: shape(hz) / power


def rms(density: Density, rate_hz: float) -> np.ndarray:
    hz = (np.arange(2048) + 0.5) * rate_hz / 4096
    return np.sqrt(density(hz).mean(axis=-1) * rate_hz / 2)


def _ground(hz: np.ndarray, exponent: float) -> np.ndarray:
    """The shape of the ground velocity's spectrum."""
    slope = (np.hypot(hz, _FLAT_BELOW_HZ) / _PIVOT_HZ) ** -exponent
    return slope / (1 + (hz / _ABSORBED_ABOVE_HZ) ** 2)


def _usual_power(mine: Mine) -> float:
    """What the usual geophone makes of that shape, which `noise_counts` is to match."""
    rate_hz = statistics.median_low(mine.rates_hz)

    def density(hz: np.ndarray) -> np.ndarray:
        response = np.abs(USUAL_GEOPHONE.response(hz)) * anti_alias(hz, rate_hz)
        return _ground(hz, _EXPONENTS[mine.noise_colour]) * response**2

    return float(rms(density, rate_hz)) ** 2

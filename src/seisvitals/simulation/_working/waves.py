"""Far-field P and S waves in SI units, from the source to the digitiser's input."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from seisvitals.simulation._working.sources import Source
from seisvitals.simulation._working.stations import Station
from seisvitals.simulation._working.void import Ray, Void
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.seeds import stream
from seisvitals.simulation.waves import _decay_s, _phasor

DENSITY_KG_M3 = 2700.0
_NEAREST_M = 10.0  # the far field does not hold any closer
_LEAD_SAMPLES = 48
_P_CORNER_FACTOR = 1.5
_DISPERSION_REFERENCE_HZ = 3000.0
_PATH_SCATTER_DB = 1.5
_RINGING_S = 0.25
# Root mean square of the P and S patterns over all directions, which feeds the codas.
_MEAN_RADIATION = {"earthquake": (0.52, 0.63), "blast": (1.0, 0.15), "impact": (0.58, 0.82)}


class Seismogram(NamedTuple):
    """Volts by axis from sample number `first`, and the times at which P and S arrive."""

    first: int
    volts: np.ndarray
    arrivals_s: tuple[float, float]


def radiation(source: Source, direction: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The P and the S motion that leave in a direction (Aki and Richards' far field)."""
    traction = source.moment_tensor @ direction
    along = direction * (direction @ traction)
    return along, traction - along


def lasts_until_s(mine: Mine, source: Source, station: Station, void: Void) -> float:
    """When the coda has sunk well below the noise, even after the longest way round the void."""
    path_m = math.dist(source.position_m, station.position_m) + (math.pi - 2) * void.radius_m
    decays = 6 + 2.3 * max(source.magnitude - mine.smallest_magnitude, 0)
    ringing_s = min(1 / station.natural_hz, _RINGING_S) + 2 / source.corner_hz
    travel_s = station.site.slowness * path_m / mine.s_velocity_m_s
    coda_s = decays * _decay_s(mine, path_m)
    return source.time_s + source.delays_s[-1] + travel_s + coda_s + ringing_s


def seismogram(
    mine: Mine, source: Source, station: Station, void: Void, scattering: float = 1.0
) -> Seismogram:
    """With no `scattering` there are only the direct waves, at their theoretical size."""
    rng, rate = stream(source.name, station.name), station.rate_hz
    ray = void.ray(source.position_m, station.position_m)
    velocities = (mine.p_velocity_m_s, mine.s_velocity_m_s)
    p_s, s_s = (source.time_s + station.site.slowness * ray.length_m / v for v in velocities)
    first = math.floor(p_s * rate) - _LEAD_SAMPLES
    needed = lasts_until_s(mine, source, station, void) * rate - first
    length = fft.next_fast_len(256 * math.ceil(needed / 256), real=True)
    hz, absorption, response = _tables(station, length)

    level_db = station.site.amplification_db + scattering * rng.normal(0, _PATH_SCATTER_DB)
    level = source.moment_n_m / (4 * math.pi * DENSITY_KG_M3 * max(ray.length_m, _NEAREST_M))
    level *= rate * 10 ** (level_db / 20)
    spectrum = np.zeros((len(station.axes), len(hz)), np.complex64)
    for velocity, arrival_s, motion, mean_radiation, corner_hz in zip(
        velocities,
        (p_s, s_s),
        radiation(source, ray.leaves),
        _MEAN_RADIATION[source.type],
        (_P_CORNER_FACTOR * source.corner_hz, source.corner_hz),
        strict=True,
    ):
        onset_s = arrival_s - first / rate
        on_axes = (station.directions @ ray.carry(motion))[:, None].astype(np.float32)
        direct = on_axes * _phasor(-2 * math.pi * onset_s * hz)
        coda = fft.rfft(_coda(mine, station, ray, math.ceil(onset_s * rate), length, rng))
        coda *= scattering * mean_radiation
        if ray.detour_m:  # scattered waves find other ways round, and lose half as many decibels
            shadow = ray.shadow(hz, velocity)
            direct, coda = direct * shadow, coda * np.sqrt(shadow)
        t_star_s = ray.length_m / velocity / mine.quality_factor + station.site.t_star_s
        path = np.exp(t_star_s * absorption.real) * _phasor(t_star_s * absorption.imag)
        brune = float(level / velocity**3) / (1 + 1j / corner_hz * hz) ** 2
        spectrum += (direct + coda) * (path * brune)
    if len(source.delays_s) > 1:
        spectrum *= sum(_phasor(-2 * math.pi * delay_s * hz) for delay_s in source.delays_s)
    volts = fft.irfft(spectrum * response, length) * station.signal_gain[:, None].astype(np.float32)
    return Seismogram(first, volts, (p_s, s_s))


def _coda(
    mine: Mine, station: Station, ray: Ray, onset: int, length: int, rng: np.random.Generator
) -> np.ndarray:
    """Unpolarised noise that follows the direct wave, and takes more energy on a longer path."""
    decay_s = _decay_s(mine, ray.length_m)
    since_s = np.arange(length - onset, dtype=np.float32) / station.rate_hz
    envelope = np.exp(-since_s / decay_s) * (1 - np.exp(-since_s * (10 / decay_s)))
    envelope *= (0.5 + 0.6 * math.sqrt(ray.length_m / 500)) / math.sqrt(3 * envelope @ envelope)
    coda = np.zeros((len(station.axes), length), np.float32)
    coda[:, onset:] = envelope * rng.standard_normal((len(coda), len(envelope)), np.float32)
    return coda


@lru_cache(maxsize=512)
def _tables(station: Station, length: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Frequencies, causal absorption's exponent for a t* of 1 s, and volts for each metre."""
    hz = fft.rfftfreq(length, 1 / station.rate_hz)
    absorption = hz * (2j * np.log(np.maximum(hz, 1e-9) / _DISPERSION_REFERENCE_HZ) - np.pi)
    response = 2j * np.pi * hz * station.response(hz)
    return hz.astype(np.float32), absorption.astype(np.complex64), response.astype(np.complex64)

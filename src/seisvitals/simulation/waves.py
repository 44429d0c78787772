"""An event's seismogram at a sensor: far-field P and S waves of a Brune source, with codas."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy import fft, signal

from seisvitals.simulation.mine import Mine
from seisvitals.simulation.network import Network, Sensor
from seisvitals.simulation.seeds import stream
from seisvitals.simulation.seismicity import Event, draw_events

_NEAR_FIELD_M = 20.0
_LEAD_SAMPLES = 32
_DISPERSION_REFERENCE_HZ = 3000.0
_P_CORNER_FACTOR = 1.5
_PATH_SCATTER_DB = 1.5
# Root mean square of a double couple's P and S patterns over all directions.
_MEAN_RADIATION = (0.52, 0.63)


def distance_m(event: Event, sensor: Sensor) -> float:
    return math.dist(event.position_m, sensor.position_m)


def lasts_until_s(mine: Mine, event: Event, sensor: Sensor) -> float:
    """When the coda has sunk well below the noise."""
    path_m = distance_m(event, sensor)
    decays = 6 + 2.3 * (event.magnitude - mine.smallest_magnitude)
    ringing_s = 1 / sensor.natural_hz + 2 / event.corner_hz
    return event.time_s + path_m / mine.s_velocity_m_s + decays * _decay_s(mine, path_m) + ringing_s


def seismogram(mine: Mine, event: Event, sensor: Sensor) -> tuple[int, np.ndarray]:
    """The first sample's number since the mine's start, and ground velocity by axis.

    The unit is arbitrary but the same for all of a mine's sensors; see `counts_per_unit`.
    """
    rng = stream(event.name, sensor.name)
    rate = sensor.rate_hz
    path_m = distance_m(event, sensor)
    first = math.floor((event.time_s + path_m / mine.p_velocity_m_s) * rate) - _LEAD_SAMPLES
    needed = lasts_until_s(mine, event, sensor) * rate - first
    length = fft.next_fast_len(256 * math.ceil(needed / 256), real=True)
    hz, dispersion, instrument = _instrument(length, rate, sensor.natural_hz)
    times_s = np.arange(length, dtype=np.float32) / rate

    ray = (sensor.position_m - event.position_m) / max(path_m, 1e-6)
    traction = event.moment_tensor @ ray
    along_ray = ray * (ray @ traction)
    rows = ["ENZ".index(axis) for axis in sensor.axes]
    level = 10 ** (1.5 * (event.magnitude - mine.smallest_magnitude)) / max(path_m, _NEAR_FIELD_M)
    level *= rate * 10 ** (_PATH_SCATTER_DB * rng.standard_normal() / 20)
    decay_s = _decay_s(mine, path_m)
    # Scattering moves energy from the direct wave's lobes into the coda as the path grows.
    coda_to_direct = 0.6 + 0.6 * math.sqrt(path_m / 500)

    spectrum = np.zeros((len(rows), len(hz)), np.complex64)
    for velocity, motion, radiation, corner_hz in (
        (mine.p_velocity_m_s, along_ray, _MEAN_RADIATION[0], event.corner_hz * _P_CORNER_FACTOR),
        (mine.s_velocity_m_s, traction - along_ray, _MEAN_RADIATION[1], event.corner_hz),
    ):
        travel_s = path_m / velocity
        onset_s = event.time_s + travel_s - first / rate
        onset = math.ceil(onset_s * rate)
        since_s = times_s[: length - onset]
        envelope = np.exp(-since_s / decay_s) * (1 - np.exp(-since_s * (10 / decay_s)))
        envelope *= coda_to_direct * radiation / math.sqrt(3 * float(envelope @ envelope))
        coda = np.zeros((len(rows), length), np.float32)
        coda[:, onset:] = envelope * rng.standard_normal((len(rows), len(envelope)), np.float32)

        direct = motion[rows, None].astype(np.float32) * _phasor(-2 * math.pi * onset_s * hz)
        t_star_s = travel_s / mine.quality_factor
        path = np.exp(-math.pi * t_star_s * hz) * _phasor(t_star_s * dispersion)
        source = level * (mine.s_velocity_m_s / velocity) ** 3 / (1 + 1j / corner_hz * hz) ** 2
        spectrum += (direct + fft.rfft(coda)) * (path * source)

    samples = fft.irfft(spectrum * instrument, length)
    return first, samples * sensor.signal_gain[:, None].astype(np.float32)


def counts_per_unit(mine: Mine, network: Network) -> float:
    """The gain at which the smallest event peaks `smallest_event_snr_db` over the noise.

    That holds at the median sensor, so a mine is about as sensitive whatever its size and rate.
    """
    usual = [sensor for sensor in network.sensors if not sensor.outlying] or network.sensors
    peaks = []
    for index, event in enumerate(draw_events(mine, network, np.zeros(96), f"{mine.seed}/gain")):
        smallest = replace(event, magnitude=mine.smallest_magnitude, corner_hz=mine.corner_hz)
        sensor = usual[index % len(usual)]
        peaks.append((np.abs(seismogram(mine, smallest, sensor)[1]).T / sensor.noise_gain).max())
    return mine.noise_counts * 10 ** (mine.smallest_event_snr_db / 20) / float(np.median(peaks))


def _decay_s(mine: Mine, path_m: float) -> float:
    return mine.coda_s * (0.6 + 0.4 * math.sqrt(path_m / 500))


def _phasor(radians: np.ndarray) -> np.ndarray:
    """exp(i·radians), several times faster than NumPy's complex exponential."""
    phasor = np.empty(len(radians), np.complex64)
    phasor.real, phasor.imag = np.cos(radians), np.sin(radians)
    return phasor


@lru_cache(maxsize=256)
def _instrument(length: int, rate_hz: int, natural_hz: float) -> tuple[np.ndarray, ...]:
    """Frequencies, the phase that makes constant Q causal, and the response to displacement."""
    hz = fft.rfftfreq(length, 1 / rate_hz)
    dispersion = 2 * hz * np.log(np.maximum(hz, 1e-9) / _DISPERSION_REFERENCE_HZ)
    s = 1j * hz / natural_hz
    geophone = s**2 / (s**2 + 1.4 * s + 1)
    anti_alias = signal.freqs_zpk(*signal.buttap(6), worN=hz / (0.38 * rate_hz))[1]
    anti_alias *= np.sin(np.pi / 2 * np.clip((0.5 - hz / rate_hz) / 0.12, 0, 1)) ** 2
    response = 2j * np.pi * hz * geophone * anti_alias
    return hz.astype(np.float32), dispersion.astype(np.float32), response.astype(np.complex64)

"""A simulated network whose sensors have unequal and changing noise, and the truth of its events.

STA/LTA divides a steady noise out, so what differs here is also how unsteady the noise is.
"""

from dataclasses import dataclass

import numpy as np

from seisvitals._core.arrays import Floats, Integers
from seisvitals._core.spans import NS
from seisvitals.events.tuning.peaks import Peaks, to_steps
from seisvitals.waveforms.trigger.design import BLOCKS_PER_TICK, design_trigger
from seisvitals.waveforms.trigger.energy import band_pass
from seisvitals.waveforms.trigger.long_energy import long_block_energies
from seisvitals.waveforms.trigger.stalta import Trigger

RATE_HZ, VELOCITY_M_S, EXTENT_M = 500.0, 3200.0, 800.0
EVENTS_PER_H = 60
SMALLEST_DB = 14.0
"""The smallest event's peak over the usual noise's RMS, at half the extent."""
SHIFT_H, BUSY_SHARE = 2.0, 0.3
_PIECE_S, _WAVE_S, _GUST_S = 600, 0.6, 0.25


@dataclass(frozen=True)
class NoisyNetwork:
    positions_m: Floats
    peaks: Peaks
    arrivals_ns: Integers
    """Sensors by events."""
    busy: np.ndarray
    """Sensors by shifts: whether plant was working beside it."""


def simulate_network(
    seed: int, hours: float = 12.0, sensors: int = 12, busy_share: float = BUSY_SHARE
) -> NoisyNetwork:
    """Samples go through the scan's own filter and trigger.

    Sites differ by 3 dB. In a busy shift the noise is 0 to 4 dB louder and comes in gusts, whose
    level has a standard deviation of 1.5 to 3.5 dB. Sizes follow Gutenberg-Richter with b = 1.
    """
    rng = np.random.default_rng([seed, 0])
    positions_m = rng.uniform(0, EXTENT_M, (sensors, 3))
    pieces = max(round(hours * 3600 / _PIECE_S), 1)
    events = rng.poisson(EVENTS_PER_H * pieces * _PIECE_S / 3600)
    origins_s = np.sort(rng.uniform(5, pieces * _PIECE_S - 5, events))
    sources_m = rng.uniform(0, EXTENT_M, (events, 3))
    distances_m = np.linalg.norm(positions_m[:, None] - sources_m, axis=2)
    sizes = 10 ** (SMALLEST_DB / 20) / rng.uniform(1e-3, 1, events)
    radiation = 10 ** (rng.normal(0, 2, distances_m.shape) / 20)
    amplitudes = sizes * radiation * (EXTENT_M / 2) / np.maximum(distances_m, 50)
    arrivals_s = origins_s + distances_m / VELOCITY_M_S
    busy = rng.random((sensors, int(np.ceil(pieces * _PIECE_S / 3600 / SHIFT_H)))) < busy_share

    design = design_trigger(RATE_HZ)
    tick_ns = round(BLOCKS_PER_TICK * design.block_s * NS)
    peaks = Peaks.blank(sensors, 0, pieces * _PIECE_S * NS, tick_ns)
    poles = band_pass(RATE_HZ, design.low_hz, design.high_hz)
    for sensor in range(sensors):
        site_rng = np.random.default_rng([seed, 1, sensor])
        louder_db = site_rng.normal(0, 3) + busy[sensor] * site_rng.uniform(0, 4, busy.shape[1])
        gusts_db = busy[sensor] * site_rng.uniform(1.5, 3.5, busy.shape[1])
        trigger, state = Trigger(design), np.zeros(8)
        for start_s in range(0, pieces * _PIECE_S, _PIECE_S):
            shift = int(start_s / 3600 / SHIFT_H)
            samples = _noise(site_rng, louder_db[shift], gusts_db[shift])
            _add_waves(samples, arrivals_s[sensor] - start_s, amplitudes[sensor])
            fired = trigger.feed(long_block_energies(samples, design.block, poles, state))
            peaks.add(
                peaks.steps[sensor], start_s * NS, tick_ns, to_steps(fired.peaks / fired.noise)
            )
    return NoisyNetwork(positions_m, peaks, (arrivals_s * NS).astype(np.int64), busy)


def _noise(rng: np.random.Generator, level_db: float, gusts_db: float) -> Floats:
    gusts = round(_PIECE_S / _GUST_S)
    samples = rng.standard_normal((gusts, round(_GUST_S * RATE_HZ)), np.float32)
    return np.asarray(samples * 10 ** (rng.normal(level_db, gusts_db, (gusts, 1)) / 20)).ravel()


def _add_waves(samples: Floats, arrivals_s: Floats, amplitudes: Floats) -> None:
    times_s = np.arange(round(_WAVE_S * RATE_HZ)) / RATE_HZ
    wave = np.exp(-8 * times_s) * np.sin(2 * np.pi * 60 * times_s)
    here = (arrivals_s > -_WAVE_S) & (arrivals_s < _PIECE_S)
    for arrival_s, amplitude in zip(arrivals_s[here], amplitudes[here], strict=True):
        at = round(arrival_s * RATE_HZ) + np.arange(len(wave))
        inside = (at >= 0) & (at < len(samples))
        samples[at[inside]] += amplitude * wave[inside]

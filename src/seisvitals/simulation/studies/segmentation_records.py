"""Simulated records for judging segmentation: damped sines in noise with a σ of 1 (eq. 16)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import signal

from seisvitals._core.arrays import Floats, Integers

RATE_HZ = 500.0
PAPER_SNR = 20 / 0.1353
"""The paper's amplitude over its noise σ. Its own "SNR 5" is not defined."""
_DECAY_PER_S, _FREQUENCY_HZ = 4.0, 40.0
_EVENTS = 5


class KnownRecord(NamedTuple):
    samples: Floats
    spans_s: Floats
    """Each event ends where its envelope falls to the noise σ, or where the next one starts."""


def damped_sine(
    times_s: Floats, frequency_hz: float = _FREQUENCY_HZ, decay_per_s: float = _DECAY_PER_S
) -> Floats:
    since_s = np.maximum(times_s, 0)
    return np.exp(-decay_per_s * since_s) * np.sin(2 * np.pi * frequency_hz * since_s)


def paper_single(rng: np.random.Generator) -> KnownRecord:
    """2,000 samples, with one event in the middle."""
    return _record(rng, 4.0, np.array([2.0]), np.array([PAPER_SNR]))


def paper_five(rng: np.random.Generator) -> KnownRecord:
    """10 s with five events of a tenth to the whole of that size. The last two overlap."""
    onsets_s = np.array([1.8, 3.6, 5.4, 7.2, 7.8]) + rng.uniform(-0.1, 0.1, _EVENTS)
    return _record(rng, 10.0, onsets_s, PAPER_SNR * rng.uniform(0.1, 1.0, _EVENTS))


def separate_events(rng: np.random.Generator, snr: float) -> KnownRecord:
    """Five events 1.3 to 2 s apart, each peaking at `snr` times the noise σ."""
    onsets_s = 1 + np.cumsum(rng.uniform(1.3, 2.0, _EVENTS))
    return _record(rng, 13.0, onsets_s, np.full(_EVENTS, snr))


def close_events(
    rng: np.random.Generator, snr: float, *, phases: bool = False, codas: bool = False
) -> KnownRecord:
    """Five events 0.3 to 1 s apart, two of them exactly 0.3 s.

    With `phases`, each is a P wave of 0.3 to 0.8 of its S wave's size and up to twice its
    frequency, 0.03 to 0.15 s ahead. With `codas`, the waves are fading noise instead of sines.
    """
    gaps_s = rng.uniform(0.3, 1.0, _EVENTS)
    gaps_s[rng.integers(1, _EVENTS)] = 0.3
    return _record(rng, 10.0, 2 + np.cumsum(gaps_s), np.full(_EVENTS, snr), phases, codas)


def _record(
    rng: np.random.Generator,
    duration_s: float,
    onsets_s: Floats,
    peaks: Floats,
    phases: bool = False,
    codas: bool = False,
) -> KnownRecord:
    times_s = np.arange(round(duration_s * RATE_HZ)) / RATE_HZ

    def wave(onset_s: float, frequency_hz: float) -> Floats:
        if not codas:
            return damped_sine(times_s - onset_s, frequency_hz)
        poles = signal.butter(2, [frequency_hz / 2, 2 * frequency_hz], "band", fs=RATE_HZ)
        envelope = np.exp(-_DECAY_PER_S * np.abs(times_s - onset_s)) * (times_s >= onset_s)
        return np.asarray(envelope * signal.lfilter(*poles, rng.normal(size=len(times_s))))

    samples, ends_s = rng.normal(size=len(times_s)), []
    for onset_s, peak in zip(onsets_s, peaks, strict=True):
        delay_s = rng.uniform(0.03, 0.15) if phases else 0.0
        event = wave(onset_s + delay_s, _FREQUENCY_HZ)
        if phases:
            event += rng.uniform(0.3, 0.8) * wave(onset_s, _FREQUENCY_HZ * rng.uniform(1, 2))
        samples += peak / np.abs(event).max() * event
        ends_s.append(onset_s + delay_s + np.log(peak) / _DECAY_PER_S)
    limits_s = np.append(onsets_s[1:], duration_s)
    return KnownRecord(samples, np.column_stack([onsets_s, np.minimum(ends_s, limits_s)]))


def switching_series(
    rng: np.random.Generator,
    size: int,
    alpha: Sequence[float],
    beta: Sequence[float],
    sigma: Sequence[float],
    leaving: Sequence[float],
    *,
    independent: bool,
) -> tuple[Floats, Integers]:
    """Samples of two AR(1) regimes (eq. 5, or eq. 6-7), and the regime of each."""
    samples, regimes = np.empty(size), np.empty(size, np.int64)
    regime, values = 0, [0.0, 0.0]
    shocks, chances = rng.normal(size=(size, 2)).tolist(), rng.random(size).tolist()
    for t in range(size):
        pasts = values if independent else [values[regime]] * 2
        regime ^= chances[t] < leaving[regime]
        values = [alpha[i] + beta[i] * pasts[i] + sigma[i] * shocks[t][i] for i in (0, 1)]
        samples[t], regimes[t] = values[regime], regime
    return samples, regimes

"""The spectrum of an axis's background in one window of the day, with the events left out."""

from dataclasses import dataclass
from math import floor, log2
from statistics import median

import numpy as np
from scipy import fft

from seisvitals.arrays import Floats, Integers
from seisvitals.compiled import compiled
from seisvitals.scan.seismogram import SHORTEST_SAMPLES
from seisvitals.spectra.psd import nuttall, one_sided, quick_length

_BATCH_SAMPLES = 1 << 16  # stays in the processor's cache
_LOUD_RATIO = 2.0


@dataclass
class _Sum:
    power: Floats
    """Each segment's |FFT|² times its length."""
    segments: int = 0
    samples: int = 0


class Background:
    """A mean of periodograms, weighted by their lengths."""

    def __init__(self, rate_hz: float, length: int) -> None:
        self.rate_hz = rate_hz
        self.length = length
        # Which records are loud is known only at the end, so each octave of power has its own sum.
        self._sums: dict[int, _Sum] = {}
        self._octaves: list[int] = []

    def result(self) -> tuple[Floats, int, float]:
        """The PSD, its number of segments, and the inverse of their mean duration in Hz."""
        limit = median(self._octaves) + 2 if self._octaves else 0
        kept = [each for octave, each in self._sums.items() if octave <= limit]
        segments, samples = sum(each.segments for each in kept), sum(each.samples for each in kept)
        if not segments:
            return np.empty(0), 0, np.nan
        power = np.sum([each.power for each in kept], axis=0) / samples
        return (
            one_sided(power, self.rate_hz, self.length),
            segments,
            self.rate_hz * segments / samples,
        )

    def add_continuous(self, samples: Floats, energies: Floats, block: int) -> None:
        """Add the quiet segments of a stretch, given the energies of its blocks."""
        starts, typical = quiet_segments(energies, block, self.length)
        if typical > 0:
            self._add(0, samples, starts, self.length, typical)

    def add_record(self, quiet_part: Floats, noise_power: float) -> None:
        """Add a triggered record's noise. It is left out if it proves far louder than most."""
        self._octaves.append(octave := floor(log2(noise_power)))
        if len(quiet_part) >= SHORTEST_SAMPLES:
            size = min(quick_length(len(quiet_part)), self.length)
            starts = np.arange(len(quiet_part) % size, len(quiet_part), size)
            self._add(octave, quiet_part, starts, size, noise_power)

    def _add(self, octave: int, samples: Floats, starts: Integers, size: int, level: float) -> None:
        if octave not in self._sums:
            self._sums[octave] = _Sum(np.zeros(self.length // 2 + 1))
        total = self._sums[octave]
        total.segments += len(starts)
        total.samples += len(starts) * size
        rows = min(max(_BATCH_SAMPLES // self.length, 4), len(starts))
        batch = np.zeros((rows, self.length), np.float32)
        for first in range(0, len(starts), rows):
            chosen = starts[first : first + rows]
            # In single precision, physical units could underflow: work at a scale near 1.
            _fill(samples, chosen, nuttall(size), level**-0.5, batch)
            _add_power(fft.rfft(batch[: len(chosen)]).view(np.float32), level * size, total.power)


def quiet_segments(energies: Floats, block: int, length: int) -> tuple[Integers, float]:
    """The first sample of each valid segment not much louder than most, and their typical power."""
    loudness = _loudness(energies, block, length)
    valid = loudness[~np.isnan(loudness)]
    typical = median(valid.tolist()) if len(valid) else 0.0
    return np.flatnonzero(loudness <= _LOUD_RATIO * typical) * length, typical


@compiled
def _loudness(energies: Floats, block: int, length: int) -> Floats:
    loudness = np.empty(len(energies) * block // length)
    for k in range(len(loudness)):
        loudness[k] = energies[k * length // block : ((k + 1) * length - 1) // block + 1].mean()
    return loudness


@compiled
def _fill(samples: Floats, starts: Integers, window: Floats, gain: float, batch: Floats) -> None:
    for row in range(len(starts)):
        segment, target = samples[starts[row] : starts[row] + len(window)], batch[row]
        mean = 0.0
        for i in range(len(segment)):
            mean += segment[i]
        mean /= len(segment)
        for i in range(len(segment)):
            target[i] = (segment[i] - mean) * window[i] * gain


@compiled
def _add_power(spectra: Floats, weight: float, power: Floats) -> None:
    for row in range(len(spectra)):
        pairs = spectra[row]
        for k in range(len(power)):
            real, imaginary = np.float64(pairs[2 * k]), np.float64(pairs[2 * k + 1])
            power[k] += weight * (real * real + imaginary * imaginary)

"""The spectrum of an axis's background in one window of the day, with the events left out."""

from collections import defaultdict
from dataclasses import dataclass
from math import floor, log2
from statistics import median

import numpy as np
from scipy import fft

from seisvitals.arrays import Floats, Integers
from seisvitals.compiled import compiled
from seisvitals.scan.seismogram import SHORTEST_SAMPLES
from seisvitals.spectra.psd import nuttall, one_sided, quick_length, taper
from seisvitals.spectra.summed import summed_power

_BATCH_SAMPLES = 1 << 16  # stays in the processor's cache
_LOUD_RATIO = 2.0


@dataclass
class _Sum:
    power: Floats
    """Each segment's |FFT|² times its length."""
    segments: int = 0
    samples: int = 0


class BackgroundSum:
    """A mean of periodograms, weighted by their lengths."""

    def __init__(self, rate_hz: float, length: int) -> None:
        self.rate_hz = rate_hz
        self.length = length
        # Which records are loud is known only at the end, so each octave of power has its own sum.
        self._sums: dict[int, _Sum] = {}
        self.octaves: list[int] = []

    def result(self) -> tuple[Floats, int, float]:
        """The PSD, its number of segments, and the inverse of their mean duration in Hz."""
        limit = median(self.octaves) + 2 if self.octaves else 0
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
            power = self.sum_for(0, len(starts), self.length)
            power += self.length * summed_power(samples, starts, nuttall(self.length))

    def sum_for(self, octave: int, segments: int, size: int) -> Floats:
        """Count some segments, and give the sum that their power is to be added to."""
        if octave not in self._sums:
            self._sums[octave] = _Sum(np.zeros(self.length // 2 + 1))
        total = self._sums[octave]
        total.segments += segments
        total.samples += segments * size
        return total.power


class RecordNoise:
    """Adds triggered records' noise to their backgrounds, transforming many axes' at once."""

    def __init__(self) -> None:
        self._batches: dict[int, Floats] = {}
        self._waiting: defaultdict[int, list[tuple[float, Floats]]] = defaultdict(list)

    def add(self, background: BackgroundSum, quiet_part: Floats, noise_power: float) -> None:
        """It is left out in the end if it proves far louder than most."""
        background.octaves.append(octave := floor(log2(noise_power)))
        if len(quiet_part) < SHORTEST_SAMPLES:
            return
        length = background.length
        if length not in self._batches:
            rows = max(_BATCH_SAMPLES // length, 4)
            self._batches[length] = np.empty((rows, length), np.float32)
        batch, waiting = self._batches[length], self._waiting[length]
        size = min(quick_length(len(quiet_part)), length)
        for start in range(len(quiet_part) % size, len(quiet_part), size):
            taper(quiet_part[start:], nuttall(size), batch[len(waiting)])
            waiting.append((float(size), background.sum_for(octave, 1, size)))
            if len(waiting) == len(batch):
                self.flush()

    def flush(self) -> None:
        for length, waiting in self._waiting.items():
            spectra = fft.rfft(self._batches[length][: len(waiting)]).view(np.float32)
            for pairs, (weight, power) in zip(spectra, waiting, strict=True):
                _add_power(pairs, weight, power)
            waiting.clear()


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
def _add_power(pairs: Floats, weight: float, power: Floats) -> None:
    for k in range(len(power)):
        real, imaginary = np.float64(pairs[2 * k]), np.float64(pairs[2 * k + 1])
        power[k] += weight * (real * real + imaginary * imaginary)

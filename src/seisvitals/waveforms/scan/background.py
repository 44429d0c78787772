"""The spectrum of an axis's background in one window of the day, with the events left out."""

from dataclasses import dataclass
from math import floor, log2
from statistics import median

import numpy as np

from seisvitals._core.arrays import Floats, Integers
from seisvitals._core.compiled import compiled
from seisvitals.waveforms.scan.seismogram import SHORTEST_SAMPLES
from seisvitals.waveforms.spectra.psd import nuttall, one_sided, quick_length, transforms
from seisvitals.waveforms.spectra.summed import summed_power

_LOUD_RATIO = 2.0
# With so many, a bin scatters by 0.5 dB. Slow data cost little, so they keep more segments.
_ENOUGH_SEGMENTS, _ENOUGH_SAMPLES = 64, 1 << 18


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
        """Add enough quiet segments of a stretch, given the energies of its blocks."""
        starts, typical = quiet_segments(energies, block, self.length)
        if typical > 0:
            starts = _spread(starts, max(_ENOUGH_SEGMENTS, _ENOUGH_SAMPLES // self.length))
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


def add_quiet_parts(
    backgrounds: list[BackgroundSum],
    samples: Floats,
    starts: Integers,
    sizes: Integers,
    noise_powers: Floats,
) -> None:
    """Add each record's noise to its background. The backgrounds share one length.

    A record is left out in the end if it proves far louder than most.
    """
    segments, sums = [], []
    parts = zip(backgrounds, starts.tolist(), sizes.tolist(), noise_powers.tolist(), strict=True)
    for background, start, size, noise_power in parts:
        background.octaves.append(octave := floor(log2(noise_power)))
        if size >= SHORTEST_SAMPLES:
            step = min(quick_length(size), background.length)
            for first in range(start + size % step, start + size, step):
                segments.append((first, step))
                sums.append(background.sum_for(octave, 1, step))
    if not segments:
        return
    firsts, steps = np.array(segments).T.copy()
    for rows, spectra in transforms(samples, firsts, steps, backgrounds[0].length, np.float32):
        for pairs, weight, power in zip(spectra, steps[rows].tolist(), sums[rows], strict=True):
            _add_power(pairs, weight, power)


def quiet_segments(energies: Floats, block: int, length: int) -> tuple[Integers, float]:
    """The first sample of each valid segment not much louder than most, and their typical power."""
    loudness = _loudness(energies, block, length)
    valid = loudness[~np.isnan(loudness)]
    typical = median(valid.tolist()) if len(valid) else 0.0
    return np.flatnonzero(loudness <= _LOUD_RATIO * typical) * length, typical


def _spread(starts: Integers, most: int) -> Integers:
    """One from the middle of each of `most` equal parts, if there are more than that."""
    if len(starts) <= most:
        return starts
    return starts[(2 * np.arange(most) + 1) * len(starts) // (2 * most)]


@compiled
def _loudness(energies: Floats, block: int, length: int) -> Floats:
    loudness = np.empty(len(energies) * block // length)
    for k in range(len(loudness)):
        loudness[k] = energies[k * length // block : ((k + 1) * length - 1) // block + 1].mean()
    return loudness


@compiled
def _add_power(pairs: Floats, weight: int, power: Floats) -> None:
    for k in range(len(power)):
        real, imaginary = np.float64(pairs[2 * k]), np.float64(pairs[2 * k + 1])
        power[k] += weight * (real * real + imaginary * imaginary)

"""The spectrum of an axis's background in one window of the day, with the events left out."""

from collections import defaultdict

import numpy as np
from scipy import fft

from seisvitals.arrays import Floats, Integers
from seisvitals.compiled import compiled
from seisvitals.scan.seismogram import SHORTEST_SAMPLES
from seisvitals.spectra.psd import nuttall, one_sided, periodogram, quick_length

_BATCH_SAMPLES = 1 << 16  # stays in the processor's cache
_LOUD_RATIO = 2.0


class Background:
    """A mean of periodograms, weighted by their lengths."""

    def __init__(self, rate_hz: float, length: int) -> None:
        self.rate_hz = rate_hz
        self.length = length
        self.averages = 0
        self._samples = 0
        self._sum = np.zeros(length // 2 + 1)

    @property
    def psd(self) -> Floats:
        return self._sum / self._samples

    @property
    def resolution_hz(self) -> float:
        """The inverse of a segment's mean duration, which padding does not improve."""
        return self.rate_hz * self.averages / self._samples

    def add_continuous(self, samples: Floats, energies: Floats, block: int) -> None:
        """Add the quiet segments of a stretch, given the energies of its blocks."""
        starts, scale = quiet_segments(energies, block, self.length)
        if not scale > 0:
            return
        # In single precision, physical units could underflow: work at a scale near 1.
        window = (nuttall(self.length) / scale).astype(np.float32)
        batch = np.empty((max(_BATCH_SAMPLES // self.length, 4), self.length), np.float32)
        power = np.zeros_like(self._sum)
        for first in range(0, len(starts), len(batch)):
            chosen = starts[first : first + len(batch)]
            _fill(samples, chosen, window, batch)
            _add_power(fft.rfft(batch[: len(chosen)]).view(np.float32), power)
        density = one_sided(power * scale**2, self.rate_hz, self.length)
        self._add(density, len(starts), self.length)

    def add_records(self, quiet_parts: list[Floats], noise_powers: list[float]) -> None:
        """Add the noise of triggered records, but for those that are louder than most."""
        limit = 2 * _LOUD_RATIO * np.median(noise_powers)
        by_length = defaultdict(list)
        for part, power in zip(quiet_parts, noise_powers, strict=True):
            if len(part) >= SHORTEST_SAMPLES and power <= limit:
                size = min(quick_length(len(part)), self.length)
                by_length[size].append(part[len(part) % size :].reshape(-1, size))
        for size, parts in sorted(by_length.items()):
            segments = np.concatenate(parts)
            density = periodogram(segments, self.rate_hz, self.length).sum(axis=0)
            self._add(density, len(segments), size)

    def _add(self, summed_density: Floats, segments: int, size: int) -> None:
        self._sum += summed_density * size
        self._samples += segments * size
        self.averages += segments


@compiled
def quiet_segments(energies: Floats, block: int, length: int) -> tuple[Integers, float]:
    """The first sample of each valid segment not much louder than most, and their typical RMS."""
    count = len(energies) * block // length
    loudness = np.empty(count)
    for k in range(count):
        loudness[k] = energies[k * length // block : ((k + 1) * length - 1) // block + 1].mean()
    valid = loudness[~np.isnan(loudness)]
    if len(valid) == 0:
        return np.empty(0, np.int64), 0.0
    typical = np.median(valid)
    return np.flatnonzero(loudness <= _LOUD_RATIO * typical) * length, np.sqrt(typical)


@compiled
def _fill(samples: Floats, starts: Integers, window: Floats, batch: Floats) -> None:
    for row in range(len(starts)):
        segment, target = samples[starts[row] : starts[row] + len(window)], batch[row]
        mean = 0.0
        for i in range(len(segment)):
            mean += segment[i]
        mean /= len(segment)
        for i in range(len(segment)):
            target[i] = (segment[i] - mean) * window[i]


@compiled
def _add_power(spectra: Floats, power: Floats) -> None:
    for row in range(len(spectra)):
        pairs = spectra[row]
        for k in range(len(power)):
            power[k] += pairs[2 * k] ** 2 + pairs[2 * k + 1] ** 2

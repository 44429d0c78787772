"""Spectra of one axis on one frequency grid."""

from dataclasses import dataclass

import numpy as np

from seisvitals._core.arrays import Flags, Floats, Integers


@dataclass(frozen=True)
class Spectrum:
    """`resolution_hz` is the inverse of a segment's duration; padding may make the step finer."""

    psd: Floats
    step_hz: float
    resolution_hz: float
    averages: float
    noise: "Spectrum | None" = None
    """If this one holds events too: a coarser one of the noise alone."""

    @property
    def frequencies_hz(self) -> Floats:
        return np.arange(len(self.psd)) * self.step_hz

    @property
    def rate_hz(self) -> float:
        return 2 * (len(self.psd) - 1) * self.step_hz


@dataclass(frozen=True)
class Spectra:
    """A row for each window of the day, with its segments averaged, span and noise power."""

    psds: Floats
    step_hz: float
    resolution_hz: float
    averages: Integers
    spans_ns: Integers
    noise_db: Floats
    noise: Spectrum | None = None

    @property
    def rate_hz(self) -> float:
        return 2 * (self.psds.shape[1] - 1) * self.step_hz

    def mean(self, rows: Flags | Integers | slice = slice(None)) -> Spectrum:
        """The mean of the rows, each scaled to the typical level, so that no loud one rules it."""
        psds, averages = self.psds[rows], self.averages[rows]
        levels = np.maximum(np.median(psds[:, :: max(psds.shape[1] // 64, 1)], axis=1), 1e-300)
        psd = (averages * np.median(levels) / levels) @ psds / averages.sum()
        return Spectrum(psd, self.step_hz, self.resolution_hz, float(averages.sum()), self.noise)

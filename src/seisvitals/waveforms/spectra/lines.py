"""Narrow lines in a spectrum, and the combs that they form."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, special

from seisvitals._core.arrays import Flags, Floats
from seisvitals.waveforms.spectra.psd import MAIN_LOBE_BINS
from seisvitals.waveforms.spectra.spectrum import Spectrum

_LEAST_HEIGHT_DB = 5.0
_CHANCE = 1e-4


@dataclass(frozen=True)
class Line:
    frequency_hz: float
    height_db: float
    """Above the median of its surroundings."""
    power: float
    first: int
    stop: int
    """The bins of its lobe."""


def floor_of(spectrum: Spectrum) -> Floats:
    """The spectrum without its lines: a running median."""
    width_hz = max(10.0, 24 * spectrum.resolution_hz)
    size = min(round(width_hz / spectrum.step_hz), len(spectrum.psd) // 4) | 1
    return np.maximum(ndimage.median_filter(spectrum.psd, size, mode="nearest"), 1e-300)


def find_lines(spectrum: Spectrum, low_hz: float, drift: float = 0.003) -> list[Line]:
    """The lines above `low_hz`, highest first. A line may wander by `drift` of its frequency."""
    psd, floor = np.maximum(spectrum.psd, 1e-300), floor_of(spectrum)
    heights = 10 * np.log10(psd / floor)
    # The fewer segments were averaged, the higher noise alone reaches.
    by_chance = special.gammainccinv(spectrum.averages, [_CHANCE, 0.5])
    least = max(_LEAST_HEIGHT_DB, 10 * np.log10(by_chance[0] / by_chance[1]))
    lobe = MAIN_LOBE_BINS * spectrum.resolution_hz / spectrum.step_hz
    is_peak = (heights >= least) & (psd == ndimage.maximum_filter1d(psd, 2 * int(lobe * 0.7) + 1))
    # Within a few lobes of 0 Hz, any event's spectral peak is as narrow as a line.
    lowest_hz = max(low_hz, 8 * spectrum.resolution_hz)
    lines = []
    for k in (np.flatnonzero(is_peak[1:-1]) + 1).tolist():
        reach = round(lobe + drift * k)
        first, stop = max(k - reach, 0), min(k + reach + 1, len(psd))
        # A site's resonance also stands above the median, but does not fall off within a lobe.
        shoulder = max(psd[max(first - 1, 0) : k].min(), psd[k + 1 : stop + 1].min())
        if k * spectrum.step_hz < lowest_hz or psd[k] / shoulder < 10 ** min(heights[k] / 20, 1):
            continue
        excess = np.maximum(psd[first:stop] - floor[first:stop], 0)
        centre = np.average(np.arange(first, stop), weights=excess**2) * spectrum.step_hz
        power = float(excess.sum() * spectrum.step_hz)
        lines.append(Line(float(centre), float(heights[k]), power, first, stop))
    if spectrum.noise is not None:
        lines = [line for line in lines if _is_in_noise(line, spectrum.noise)]
    return sorted(lines, key=lambda line: -line.height_db)


def _is_in_noise(line: Line, noise: Spectrum) -> bool:
    """An event that rings also leaves a line, but the noise before it has no power to match."""
    distances_hz = np.abs(noise.frequencies_hz - line.frequency_hz)
    lobe_hz = MAIN_LOBE_BINS * noise.resolution_hz
    around = np.quantile(noise.psd[distances_hz <= 4 * lobe_hz], 0.3)
    excess = np.sum(noise.psd[distances_hz <= lobe_hz] - 1.2 * around) * noise.step_hz
    return bool(excess >= line.power / 4 * noise.averages / (noise.averages + 3))


def find_comb(lines: list[Line], seeds: list[Line], resolution_hz: float) -> tuple[float, Flags]:
    """The spacing of the comb that best explains `lines`, and its teeth; NaN and none without one.

    At least three of its teeth must be among `seeds`.
    """
    frequencies = np.array([line.frequency_hz for line in lines])
    is_seed = np.array([line in seeds for line in lines], bool)
    best: tuple[float, float, Flags] = (0.0, np.nan, np.zeros(len(lines), bool))
    if len(seeds) < 3:
        return best[1:]
    spacings = {seed.frequency_hz / k for seed in seeds[:6] for k in range(1, 41)}
    for spacing in sorted(spacings, reverse=True):
        if spacing < max(3.0, 5 * resolution_hz):
            break
        tolerance = np.minimum(0.4 * resolution_hz + 0.002 * frequencies, 0.1 * spacing)
        numbers = np.maximum(np.rint(frequencies / spacing), 1)
        teeth = np.abs(frequencies - numbers * spacing) <= tolerance
        neighbours = np.sum(np.diff(np.sort(numbers[teeth])) <= 2)
        score = float(teeth.sum() - np.sum(2 * tolerance / spacing))
        # Every fraction of the true spacing fits as well: a finer one must be clearly better.
        if (
            np.sum(teeth & is_seed) >= 3
            and 2 * neighbours >= teeth.sum()
            and score > 1.25 * best[0]
        ):
            fitted = np.sum(frequencies[teeth] * numbers[teeth]) / np.sum(numbers[teeth] ** 2)
            best = (score, float(fitted), teeth)
    return best[1:]

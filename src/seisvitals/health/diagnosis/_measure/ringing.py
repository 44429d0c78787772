"""What the noise shows of a sensor's response, where the events are too few or too weak.

The ground's noise passes through the mount and the geophone as the events do. Its own spectrum is
unknown, but smooth, so only a sharp feature can be laid to the sensor.
"""

from dataclasses import dataclass

import numpy as np

from seisvitals._core.arrays import Floats, Integers, nan_median
from seisvitals.events.activations.records import record_spectra
from seisvitals.health.diagnosis._listed import geophone_db
from seisvitals.health.diagnosis._measure.site_spectra import BANDS_HZ
from seisvitals.health.diagnosis.day import Day
from seisvitals.waveforms.spectra.spectrum import Spectrum

# A spectrum is read in cells 2% wide. A peak's skirts are 6 to 12% from it, and its feet 36 to 65%.
_CELLS_PER_OCTAVE = 36
_TOP, _SKIRT, _FEET = slice(0, 2), slice(3, 7), slice(16, 27)
_LOWEST_PEAK_BINS = 40
"""Below this many bins, the taper gives a machine's line skirts too."""
_HIGHEST_SHARE = 0.4
_SKIRTS_DB = 8.0
"""A resonance with a quality factor of 5 has these."""
_SAME_RATIO = 1.2

_HUMP_OCTAVES, _FEWEST_HUMP_BANDS = 2.2, 9
_HUMP_RATIOS = 2 ** (np.arange(-1, 2) / 12)
"""Makers hold a natural frequency to about 5%."""
_HUMP_DAMPINGS = np.geomspace(0.05, 0.5, 11)
_WITHIN_BAND = 10 ** np.linspace(-0.04, 0.04, 5)


@dataclass(frozen=True)
class Ringing:
    """A peak in one axis's own spectrum. A resonance has wide skirts, and a line has none."""

    frequency_hz: float
    height_db: float
    skirts_db: float
    """Both are over the peak's feet."""

    def is_at(self, frequency_hz: float) -> bool:
        return bool(abs(np.log(frequency_hz / self.frequency_hz)) <= np.log(_SAME_RATIO))


@dataclass(frozen=True)
class Hump:
    """The loss of damping that best fits the noise around the listed natural frequency."""

    damping: float
    height_db: float
    misfit_db: float
    smooth_misfit_db: float
    """Of that geophone, and of a sound one."""


def measure_ringings(day: Day, axes: Integers) -> dict[int, Ringing]:
    peaks = {axis: _ringing(day, axis) for axis in axes.tolist()}
    return {axis: peak for axis, peak in peaks.items() if peak and peak.skirts_db >= _SKIRTS_DB}


def _ringing(day: Day, axis: int) -> Ringing | None:
    if (background := day.records.background(axis)) is None:
        return None
    noise = finest = background.mean()
    if not day.records.continuous and (whole := record_spectra(day.records, day.rows(axis))):
        finest = min(noise, whole.mean(), key=lambda spectrum: spectrum.resolution_hz)
    return widest_peak(finest, noise)


def widest_peak(finest: Spectrum, noise: Spectrum) -> Ringing | None:
    """`finest` may hold events, which can ring by themselves. So the peak must be in `noise`."""
    lowest_hz = _LOWEST_PEAK_BINS * finest.resolution_hz
    highest_hz = _HIGHEST_SHARE * finest.rate_hz
    cells = np.arange(-_FEET.stop, _CELLS_PER_OCTAVE * np.log2(highest_hz / lowest_hz))
    hz = lowest_hz * 2 ** (cells / _CELLS_PER_OCTAVE)
    if len(hz) < 2 * _FEET.stop:
        return None
    top_db, skirts_db = _over_feet_db(finest, hz)
    noise_top_db, _ = _over_feet_db(noise, hz)
    is_peak = (hz >= lowest_hz) & (skirts_db.min(axis=0) > skirts_db.mean(axis=0) / 3)
    is_peak &= (top_db > skirts_db.mean(axis=0)) & (noise_top_db > top_db / 4)
    if not is_peak.any():
        return None
    best = int(np.where(is_peak, top_db + 2 * skirts_db.mean(axis=0), -np.inf).argmax())
    return Ringing(float(hz[best]), float(top_db[best]), float(skirts_db[:, best].mean()))


def _over_feet_db(spectrum: Spectrum, hz: Floats) -> tuple[Floats, Floats]:
    """For a peak in each cell: its top, and the skirt on each side. Medians pass over lines."""
    levels_db = 10 * np.log10(np.maximum(spectrum.psd, 1e-300))
    edges = np.append(hz, hz[-1] ** 2 / hz[-2]) / 2 ** (0.5 / _CELLS_PER_OCTAVE) / spectrum.step_hz
    sums_db = np.interp(edges, np.arange(len(levels_db)) + 0.5, np.cumsum(levels_db))
    cells_db = np.pad(np.diff(sums_db) / np.diff(edges), _FEET.stop, constant_values=np.nan)
    around_db = np.lib.stride_tricks.sliding_window_view(cells_db, 2 * _FEET.stop + 1)
    sides_db = np.array([around_db[:, _FEET.stop :: -1], around_db[:, _FEET.stop :]])
    top_db, skirts_db, feet_db = (
        nan_median(sides_db[..., part], 2) for part in (_TOP, _SKIRT, _FEET)
    )
    return (top_db - feet_db).mean(axis=0), skirts_db - feet_db


def fit_hump(noise_over_db: Floats, natural_hz: float, damping: float) -> Hump | None:
    """The noise is over that of like sensors, for each of `BANDS_HZ`."""
    octaves = np.log2(BANDS_HZ / natural_hz)
    is_near = (np.abs(octaves) <= _HUMP_OCTAVES) & np.isfinite(noise_over_db)
    octaves, over_db = octaves[is_near], noise_over_db[is_near]
    if len(octaves) < _FEWEST_HUMP_BANDS or octaves[0] > -0.9 or octaves[-1] < 0.9:
        return None
    top_db, *sides_db = np.interp([0, -1, 1], octaves, over_db)
    trials = np.array(np.meshgrid(natural_hz * _HUMP_RATIOS, _HUMP_DAMPINGS)).reshape(2, -1, 1, 1)
    hz = BANDS_HZ[is_near, None] * _WITHIN_BAND
    changes_db = geophone_db(hz, *trials) - geophone_db(hz, np.array(natural_hz), np.array(damping))
    changes_db = 10 * np.log10(np.mean(10 ** (changes_db / 10), axis=2))
    parabolas = np.vander(octaves, 3)
    roughness = np.eye(len(octaves)) - parabolas @ np.linalg.pinv(parabolas)
    misfits_db = ((over_db - changes_db) @ roughness).std(axis=1)
    best = int(misfits_db.argmin())
    # Hiss bends the curve too, but leaves it rising toward one side.
    if top_db - max(sides_db) < changes_db[best].max() / 3:
        return None
    return Hump(
        float(trials[1, best, 0, 0]),
        float(changes_db[best].max()),
        float(misfits_db[best]),
        float((over_db @ roughness).std()),
    )

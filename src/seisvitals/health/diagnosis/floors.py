"""The broadband noise of every axis through the day, in octave bands and without its lines."""

from dataclasses import dataclass

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Flags, Floats, Integers, nan_median
from seisvitals._core.spans import Spans
from seisvitals.health.diagnosis.day import Day
from seisvitals.waveforms.trigger.design import lower_band_edge_hz

# Octaves from 0.156 Hz to 82 kHz, with an edge at 10 Hz.
EDGES_HZ = 10.0 * 2.0 ** np.arange(-6, 14)
RAISED_DB = 6.0
_ALL = slice(None)


@dataclass(frozen=True)
class Floors:
    spans_ns: Integers
    """The day's windows."""
    powers: Floats
    """Axes by windows by bands; NaN where there is no spectrum, or the axis has no such band."""
    network_db: Floats
    """For each window, how far the typical axis is above its level in the quiet part of the day."""

    def usual(self, axis: int | slice = _ALL, windows: Flags | slice = _ALL) -> Floats:
        """The median by band, less the network's rise."""
        calmed = self.powers[axis] / 10 ** (self.network_db[:, None] / 10)
        return nan_median(calmed[..., windows, :], -2)

    def over_db(self, axis: int, reference: Floats) -> Floats:
        """Each window's noise over a reference in the bands both have, less the network's rise."""
        return ratio_db(self.powers[axis], reference) - self.network_db

    def without(self, spans_of_axes: list[Spans]) -> "Floors":
        powers = self.powers.copy()
        for axis, spans in enumerate(spans_of_axes):
            powers[axis, sp.touches(spans, self.spans_ns)] = np.nan
        return Floors(self.spans_ns, powers, self.network_db)


def ratio_db(powers: Floats, reference: Floats) -> Floats:
    shared = np.isfinite(powers) & np.isfinite(reference)
    sums = [np.where(shared, values, 0).sum(axis=-1) for values in (powers, reference)]
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where((sums[0] > 0) & (sums[1] > 0), 10 * np.log10(sums[0] / sums[1]), np.nan)


def measure_floors(day: Day, dead: list[Spans]) -> Floors:
    spans_ns = np.unique(day.records.windows[["start_ns", "end_ns"]].to_numpy(np.int64), axis=0)
    powers = np.full((len(dead), len(spans_ns), len(EDGES_HZ) - 1), np.nan)
    for axis in day.records.axes.index:
        if (spectra := day.records.background(axis)) is None:
            continue
        live = ~sp.touches(dead[axis], spectra.spans_ns)
        windows = np.searchsorted(spans_ns[:, 0], spectra.spans_ns[live, 0])
        # A median of few averages lies below the mean.
        bias = (1 - 1 / (9 * spectra.averages[live])) ** 3
        low_hz, high_hz = lower_band_edge_hz(spectra.rate_hz), 0.4 * spectra.rate_hz
        for band in np.flatnonzero(
            (EDGES_HZ[:-1] >= 0.99 * low_hz) & (EDGES_HZ[:-1] * 1.2 < high_hz)
        ):
            low, high = EDGES_HZ[band], EDGES_HZ[band + 1]
            bins = spectra.psds[
                live, round(low / spectra.step_hz) : round(min(high, high_hz) / spectra.step_hz)
            ]
            if bins.shape[1]:
                powers[axis, windows, band] = np.median(bins, axis=1) * (high - low) / bias
    own_db = ratio_db(powers, nan_median(powers, 1)[:, None])
    network_db = nan_median(own_db, 0)
    sensors = [len(np.unique(day.sensor_of_axis[np.isfinite(window)])) for window in own_db.T]
    network_db[np.array(sensors, int) < 3] = np.nan
    if np.isfinite(network_db).any():
        known = np.flatnonzero(np.isfinite(network_db))
        network_db = np.interp(np.arange(len(network_db)), known, network_db[known])
        network_db -= np.quantile(network_db, 0.2)
    return Floors(spans_ns, powers, np.nan_to_num(network_db))

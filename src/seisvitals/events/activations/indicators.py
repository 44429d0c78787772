"""ENM, HFNR and SNR for every seismogram of a day, a batch at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xxhash

from seisvitals._core.arrays import Flags, Floats, Integers, alike, offsets_of
from seisvitals._core.collector import seldom_collecting
from seisvitals._core.compiled import compiled
from seisvitals.events.activations.amplitude import reduced_amplitudes
from seisvitals.events.activations.records import Records, steady_spectra
from seisvitals.waveforms.noise.enm import enm
from seisvitals.waveforms.noise.hfnr import hfnr, own_cutoff_hz
from seisvitals.waveforms.noise.hum import without_mains
from seisvitals.waveforms.noise.snr import snr_db, snrs_db
from seisvitals.waveforms.spectra.psd import MAIN_LOBE_BINS
from seisvitals.waveforms.spectra.spectrum import Spectra
from seisvitals.waveforms.trigger.design import lower_band_edge_hz

_BATCH_SAMPLES = 2_000_000
# Below this ENM, taking the hum out would move the SNR by under half a decibel.
_HUM_TO_REMOVE_PCT = 10.0

_Columns = dict[str, Any]


@dataclass(frozen=True)
class IndicatorMethod:
    """How the indicators are computed. An edge that is None suits itself to the sample rate."""

    mains_hz: float = 50.0
    harmonics: int = 20
    drift_hz: float = 0.25
    lobe_bins: float = MAIN_LOBE_BINS
    low_hz: float | None = None
    limit_hz: float | None = None
    hfnr_share: float = 0.95
    own_cutoff: bool = False
    sampled_sigma: bool = False

    def lower_edge_hz(self, rate_hz: float) -> float:
        return lower_band_edge_hz(rate_hz) if self.low_hz is None else min(self.low_hz, rate_hz / 4)

    def enm(self, psds: Floats, step_hz: float, rate_hz: float, padding: float = 1.0) -> Floats:
        return enm(
            psds,
            step_hz,
            self.mains_hz,
            low_hz=self.lower_edge_hz(rate_hz),
            limit_hz=self.limit_hz,
            harmonics=self.harmonics,
            lobe_bins=self.lobe_bins * padding,
            drift_hz=self.drift_hz,
        )

    def mean_enm(self, spectra: Spectra | None) -> float:
        """The ENM of their mean; NaN without any."""
        if spectra is None:
            return np.nan
        padding = spectra.resolution_hz / spectra.step_hz
        return float(self.enm(spectra.mean().psd, spectra.step_hz, spectra.rate_hz, padding))


@seldom_collecting()
def measure(records: Records, seismograms: pd.DataFrame, method: IndicatorMethod) -> pd.DataFrame:
    """`enm`, `hfnr` and `snr` of each seismogram, and its activation's reduced `amplitude`.

    `seismograms` has the scan's columns, and `sensor`, `activation`, `event` and `cutoff_hz`.
    """
    column = {name: seismograms[name].to_numpy() for name in seismograms}
    found = {
        name: np.full(len(seismograms), np.nan) for name in ("enm", "hfnr", "snr", "amplitude")
    }
    # Under a strong event a record's own ENM is near 0, however much its noise hums.
    steady_enm = np.array(
        [method.mean_enm(steady_spectra(records, axis)) for axis in records.axes.index]
    )
    for rows in _batches(column):
        rows = rows[column["high"][rows] > column["low"][rows]]
        cutoffs_hz = _measure_spectra(records, rows, column, method, found)
        hums = np.fmax(found["enm"][rows], steady_enm[column["axis"][rows]]) > _HUM_TO_REMOVE_PCT
        samples, offsets, sizes = _filtered(records, rows, column, cutoffs_hz, hums, method)
        if method.sampled_sigma:
            for row, offset, size in zip(rows.tolist(), offsets, sizes, strict=True):
                seed = _identity(records, column, row)
                found["snr"][row] = snr_db(samples[offset : offset + size], seed)
        else:
            found["snr"][rows] = snrs_db(samples, offsets, sizes)
        activations = column["activation"][rows]
        order = np.argsort(activations, kind="stable")
        order = order[column["event"][rows[order]] >= 0]
        found["amplitude"][rows[order]] = reduced_amplitudes(
            samples, offsets[order], sizes[order], activations[order]
        )
    return pd.DataFrame(found, copy=False)


def _measure_spectra(
    records: Records, rows: Integers, column: _Columns, method: IndicatorMethod, found: _Columns
) -> Floats:
    """Fill in ENM and HFNR, and give each row's cut-off."""
    stored, offsets = records.joined_psds(rows), offsets_of(column["psd_size"][rows])
    cutoffs_hz = column["cutoff_hz"][rows]
    for (length, rate_hz), own in alike(column["psd_length"][rows], column["rate_hz"][rows]):
        psds, step_hz = _as_rows(stored, offsets[own], length // 2 + 1), rate_hz / length
        low_hz = method.lower_edge_hz(rate_hz)
        if method.own_cutoff:
            cutoffs_hz[own] = own_cutoff_hz(psds, step_hz, method.hfnr_share, low_hz=low_hz)
        found["enm"][rows[own]] = method.enm(psds, step_hz, rate_hz)
        found["hfnr"][rows[own]] = hfnr(psds, step_hz, cutoffs_hz[own], low_hz=low_hz)
    return cutoffs_hz


@compiled
def _as_rows(values: Floats, offsets: Integers, size: int) -> Floats:
    rows = np.empty((len(offsets), size))
    for k in range(len(offsets)):
        row, source = rows[k], values[offsets[k] :]
        for i in range(size):
            row[i] = source[i]
    return rows


def _filtered(
    records: Records,
    rows: Integers,
    column: _Columns,
    cutoffs_hz: Floats,
    hums: Flags,
    method: IndicatorMethod,
) -> tuple[Floats, Integers, Integers]:
    """The samples, and the offset and size of each row's part once the filter has settled."""
    from seisvitals.waveforms.noise.butterworth import (
        band_limit,  # loads Numba, which `IndicatorMethod` need not
    )

    samples, sizes = records.joined_samples(rows), column["samples_size"][rows].astype(np.int64)
    offsets, rates_hz = offsets_of(sizes), column["rate_hz"][rows]
    for k in np.flatnonzero(hums).tolist():
        record = samples[offsets[k] : offsets[k] + sizes[k]]
        record[:] = without_mains(record, rates_hz[k], method.mains_hz, method.harmonics)
    lows_hz = np.empty(len(rows))
    for (rate_hz,), own in alike(rates_hz):
        lows_hz[own] = method.lower_edge_hz(rate_hz)
    settling = band_limit(samples, offsets, sizes, rates_hz, lows_hz, cutoffs_hz)
    return samples, offsets + settling, sizes - settling


def _batches(column: _Columns) -> Iterator[Integers]:
    """Whole activations, so that a sensor's axes meet, with their rows in the order of storage."""
    order = np.lexsort((column["activation"], column["sensor"]))
    activation = column["activation"][order]
    opens = np.flatnonzero(np.diff(activation, prepend=-1))
    batch = np.cumsum(column["samples_size"][order])[opens] // _BATCH_SAMPLES
    for rows in np.split(order, opens[np.flatnonzero(np.diff(batch)) + 1]):
        yield np.sort(rows)


def _identity(records: Records, column: _Columns, row: int) -> int:
    sensor, axis = records.axes.loc[column["axis"][row], ["sensor", "axis"]]
    return xxhash.xxh3_64_intdigest(f"{sensor} {axis} {column['start_ns'][row]}".encode())

"""ENM, HFNR and SNR for every seismogram of a day, a batch at a time."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xxhash

from seisvitals.activations.amplitude import reduced_amplitude
from seisvitals.activations.records import Records, steady_spectra
from seisvitals.arrays import Flags, Floats, Integers
from seisvitals.collector import seldom_collecting
from seisvitals.noise.enm import enm
from seisvitals.noise.hfnr import hfnr, own_cutoff_hz
from seisvitals.noise.hum import without_mains
from seisvitals.noise.snr import snr_db
from seisvitals.scan.design import lower_band_edge_hz
from seisvitals.spectra.psd import MAIN_LOBE_BINS
from seisvitals.spectra.spectrum import Spectra

_BATCH_SAMPLES = 2_000_000
_ALIKE_ROWS = 32  # stay in the processor's cache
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
        filtered = _filtered(records, rows, column["rate_hz"][rows], cutoffs_hz, hums, method)
        in_events = defaultdict(list)
        for row, samples in zip(rows.tolist(), filtered, strict=True):
            seed = _identity(records, column, row) if method.sampled_sigma else None
            found["snr"][row] = snr_db(samples, seed)
            if column["event"][row] >= 0:
                in_events[column["activation"][row]].append((row, samples))
        for axes in in_events.values():
            amplitude = reduced_amplitude([samples for _, samples in axes])
            found["amplitude"][[row for row, _ in axes]] = amplitude
    return pd.DataFrame(found, copy=False)


def _measure_spectra(
    records: Records, rows: Integers, column: _Columns, method: IndicatorMethod, found: _Columns
) -> Floats:
    """Fill in ENM and HFNR, and give each row's cut-off."""
    stored = records.psds(rows)
    cutoffs_hz = column["cutoff_hz"][rows]
    for (length, rate_hz), alike in _alike(column["psd_length"][rows], column["rate_hz"][rows]):
        psds, step_hz = np.array([stored[k] for k in alike], np.float64), rate_hz / length
        low_hz = method.lower_edge_hz(rate_hz)
        if method.own_cutoff:
            cutoffs_hz[alike] = own_cutoff_hz(psds, step_hz, method.hfnr_share, low_hz=low_hz)
        found["enm"][rows[alike]] = method.enm(psds, step_hz, rate_hz)
        found["hfnr"][rows[alike]] = hfnr(psds, step_hz, cutoffs_hz[alike], low_hz=low_hz)
    return cutoffs_hz


def _filtered(
    records: Records,
    rows: Integers,
    rates_hz: Floats,
    cutoffs_hz: Floats,
    hums: Flags,
    method: IndicatorMethod,
) -> list[Floats]:
    from seisvitals.noise.butterworth import (
        band_limited,  # loads Numba, which `IndicatorMethod` need not
    )

    samples = records.samples(rows)
    for k in np.flatnonzero(hums).tolist():
        samples[k] = without_mains(samples[k], rates_hz[k], method.mains_hz, method.harmonics)
    sizes = np.array([len(each) for each in samples])
    for (_, rate_hz, cutoff_hz), alike in _alike(sizes, rates_hz, np.nan_to_num(cutoffs_hz)):
        limited = band_limited(
            [samples[k] for k in alike], rate_hz, method.lower_edge_hz(rate_hz), cutoff_hz
        )
        for k, each in zip(alike, limited, strict=True):
            samples[k] = each
    return samples


def _alike(*columns: Any) -> Iterator[tuple[tuple[Any, ...], list[int]]]:
    """Positions that agree in every column, a few at a time."""
    groups = defaultdict(list)
    for k, key in enumerate(zip(*(column.tolist() for column in columns), strict=True)):
        groups[key].append(k)
    for key, members in groups.items():
        for first in range(0, len(members), _ALIKE_ROWS):
            yield key, members[first : first + _ALIKE_ROWS]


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

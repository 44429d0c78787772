"""ENM, HFNR and SNR for every seismogram of a day, a batch at a time."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xxhash

from seisvitals.activations.records import Records
from seisvitals.arrays import Floats, Integers
from seisvitals.events.sphere import reduced_amplitude
from seisvitals.noise.enm import enm
from seisvitals.noise.hfnr import hfnr, own_cutoff_hz
from seisvitals.noise.snr import band_limited, snr_db, without_mains
from seisvitals.scan.tuning import lower_band_edge_hz
from seisvitals.spectra.psd import MAIN_LOBE_BINS

_BATCH_SAMPLES = 4_000_000
# Below this, taking the hum out would move the SNR by under half a decibel.
_HUM_TO_REMOVE = 0.1


@dataclass(frozen=True)
class Method:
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


def measure(records: Records, seismograms: pd.DataFrame, method: Method) -> pd.DataFrame:
    """`enm`, `hfnr` and `snr` of each seismogram, and its activation's reduced `amplitude`.

    `seismograms` has the scan's columns, and `sensor`, `activation`, `event` and `cutoff_hz`.
    """
    column = {name: seismograms[name].to_numpy() for name in seismograms}
    found = {
        name: np.full(len(seismograms), np.nan) for name in ("enm", "hfnr", "snr", "amplitude")
    }
    cutoffs, hum = column["cutoff_hz"].copy(), np.zeros(len(seismograms), bool)
    for rows in _batches(column):
        rows = rows[column["high"][rows] > column["low"][rows]]
        grids = defaultdict(list)
        for row, psd in zip(rows.tolist(), records.psds(rows), strict=True):
            grids[column["psd_length"][row], column["rate_hz"][row]].append((row, psd))
        for (length, rate_hz), entries in grids.items():
            alike = np.array([row for row, _ in entries])
            psds, step_hz = np.array([psd for _, psd in entries], np.float64), rate_hz / length
            low_hz = method.lower_edge_hz(rate_hz)
            if method.own_cutoff:
                cutoffs[alike] = own_cutoff_hz(psds, step_hz, method.hfnr_share, low_hz=low_hz)
            found["enm"][alike] = method.enm(psds, step_hz, rate_hz)
            found["hfnr"][alike] = hfnr(psds, step_hz, cutoffs[alike], low_hz=low_hz)
            hum_power = found["enm"][alike] / 100 * psds[:, int(low_hz / step_hz) + 1 :].sum(axis=1)
            noise_power = 10 ** (column["noise_db"][alike] / 10)
            hum[alike] = hum_power * step_hz > _HUM_TO_REMOVE * noise_power
        in_events = defaultdict(list)
        for row, stored in zip(rows.tolist(), records.samples(rows), strict=True):
            samples: Floats = stored.astype(np.float64)
            rate_hz = float(column["rate_hz"][row])
            if hum[row]:
                samples = without_mains(samples, rate_hz, method.mains_hz, method.harmonics)
            filtered = band_limited(samples, rate_hz, method.lower_edge_hz(rate_hz), cutoffs[row])
            seed = _identity(records, column, row) if method.sampled_sigma else None
            found["snr"][row] = snr_db(filtered, seed)
            if column["event"][row] >= 0:
                in_events[column["activation"][row]].append((row, filtered))
        for axes in in_events.values():
            amplitude = reduced_amplitude([filtered for _, filtered in axes])
            found["amplitude"][[row for row, _ in axes]] = amplitude
    return pd.DataFrame(found)


def _batches(column: dict[str, Floats]) -> Iterator[Integers]:
    """Whole activations, so that a sensor's axes meet, with their rows in the order of storage."""
    order = np.lexsort((column["activation"], column["sensor"]))
    activation = column["activation"][order]
    opens = np.flatnonzero(np.diff(activation, prepend=-1))
    batch = np.cumsum(column["samples_size"][order])[opens] // _BATCH_SAMPLES
    for rows in np.split(order, opens[np.flatnonzero(np.diff(batch)) + 1]):
        yield np.sort(rows)


def _identity(records: Records, column: dict[str, Floats], row: int) -> int:
    sensor, axis = records.axes.loc[column["axis"][row], ["sensor", "axis"]]
    return xxhash.xxh3_64_intdigest(f"{sensor} {axis} {column['start_ns'][row]}".encode())

"""One scan job's results: plain files that the job appends to, so that its memory stays flat."""

from collections import defaultdict
from math import log10
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seisvitals.arrays import Floats, Integers
from seisvitals.compiled import compiled
from seisvitals.scan.seismogram import Seismogram
from seisvitals.scan.tally import Tally
from seisvitals.spectra.psd import periodograms
from seisvitals.stores.scan_format import ENVELOPE_MISSING, ENVELOPE_STEP_DB, FLAT_TYPES, ROW_TYPES

_BATCH_SAMPLES = 1 << 18
_BATCH_ROWS = 1000
_MOST_COUNTS = 32_767
_LEAST_POWER = 1e-300


class ShardWriter:
    """A `Sink` that writes into a folder."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir()
        self._files = {name: (folder / name).open("wb") for name in (*FLAT_TYPES, *ROW_TYPES)}
        self._sizes = dict.fromkeys(FLAT_TYPES, 0)
        self._rows: dict[str, list[tuple[Any, ...]]] = {name: [] for name in ROW_TYPES}
        self._waiting: list[tuple[int, int, Seismogram]] = []
        self._waiting_samples = 0

    def activation(self, time_ns: int, end_ns: int, seismograms: list[Seismogram]) -> None:
        for seismogram in seismograms:
            self._waiting.append((time_ns, end_ns, seismogram))
            self._waiting_samples += len(seismogram.samples)
        if self._waiting_samples >= _BATCH_SAMPLES:
            self._write_seismograms()

    def window(self, tally: Tally) -> None:
        psd, averages, resolution_hz = tally.background.result()
        noise_db = _decibels(median(tally.noise_powers)) if tally.noise_powers else np.nan
        self._row(
            "windows",
            *(tally.axis, tally.start_ns, tally.end_ns, tally.samples),
            *(tally.spikes, tally.zero_spikes, averages),
            *(self._append("background", psd), len(psd), tally.background.rate_hz),
            *(tally.mean, tally.deviations, tally.low, tally.high, tally.count_size, noise_db),
            resolution_hz,
        )

    def span(
        self, axis: int, kind: str, start_ns: int, end_ns: int, samples: int, value: float = 0.0
    ) -> None:
        self._row("spans", axis, start_ns, end_ns, samples, value, kind)

    def envelope(
        self, axis: int, variant: int, start_ns: int, tick_ns: float, peaks: Floats, noise: Floats
    ) -> None:
        if len(peaks):
            powers = np.maximum(np.concatenate([peaks, noise]), _LEAST_POWER)
            steps = np.fmax(np.rint(10 / ENVELOPE_STEP_DB * np.log10(powers)), ENVELOPE_MISSING)
            offset = self._append("envelope", steps)
            self._row("envelopes", axis, variant, start_ns, offset, len(steps), tick_ns)

    def close(self) -> None:
        self._write_seismograms()
        for name in ROW_TYPES:
            self._write_rows(name)
        for file in self._files.values():
            file.close()

    def _write_seismograms(self) -> None:
        counts, filled = np.empty(self._waiting_samples, FLAT_TYPES["counts"]), 0
        psd_places = self._write_psds([each for _, _, each in self._waiting])
        rows, counts_before = self._rows["seismograms"], self._sizes["counts"]
        for (time_ns, end_ns, each), (psd_offset, bins) in zip(
            self._waiting, psd_places, strict=True
        ):
            axis, start_ns, rate_hz, samples, its, (first, stop), _, _ = each
            size, baseline, onset = len(samples), samples.item(0), its.onset
            if in_counts := _as_counts(samples, counts, filled):
                offset, filled = counts_before + filled, filled + size
            else:  # single precision holds every count of a 24-bit record, less its baseline
                offset = self._append("samples", samples - baseline)
            rows.append((
                axis, time_ns, end_ns, start_ns, each.time_ns(onset) if onset >= 0 else time_ns,
                offset, size, psd_offset, bins, first, stop - first,
                onset, its.end, its.clipped, its.spikes,
                rate_hz, baseline, its.low, its.high,
                _decibels(its.noise_power), _decibels(its.peak_power),
                its.sustain / rate_hz, its.peak_is_spike, in_counts,
            ))  # fmt: skip
        self._write_rows("seismograms")
        self._append("counts", counts[:filled])
        self._waiting, self._waiting_samples = [], 0

    def _write_psds(self, seismograms: list[Seismogram]) -> list[tuple[int, int]]:
        """Gives each one's offset and size. Those of one length are transformed together."""
        alike, stretches, places = defaultdict(list), [], [(0, 0)] * len(seismograms)
        for k, each in enumerate(seismograms):
            first, stop = each.psd_stretch
            stretches.append(each.samples[first:stop])
            alike[stop - first, each.rate_hz].append(k)
        for (length, rate_hz), members in alike.items():
            psds = periodograms([stretches[k] for k in members], rate_hz, length, FLAT_TYPES["psd"])
            offset, bins = self._append("psd", psds.ravel()), psds.shape[1]
            for row, k in enumerate(members):
                places[k] = offset + row * bins, bins
        return places

    def _append(self, name: str, values: NDArray[Any]) -> int:
        self._files[name].write(values.astype(FLAT_TYPES[name], copy=False).data)
        self._sizes[name] += len(values)
        return self._sizes[name] - len(values)

    def _row(self, table: str, *values: Any) -> None:
        self._rows[table].append(values)
        if len(self._rows[table]) >= _BATCH_ROWS:
            self._write_rows(table)

    def _write_rows(self, table: str) -> None:
        self._files[table].write(np.array(self._rows[table], ROW_TYPES[table]).tobytes())
        self._rows[table].clear()


@compiled
def _as_counts(samples: Floats, buffer: Integers, first: int) -> bool:
    """Write the samples less the first one, and say whether 16 bits hold them exactly."""
    misfits, baseline, counts = 0, samples[0], buffer[first:]
    for i in range(len(samples)):
        value = samples[i] - baseline
        whole = np.int32(value if abs(value) <= _MOST_COUNTS else 0.0)
        counts[i] = whole
        misfits += whole != value
    return misfits == 0


def _decibels(power: float) -> float:
    return 10 * log10(_LEAST_POWER if power < _LEAST_POWER else power)

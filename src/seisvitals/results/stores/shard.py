"""One scan job's results: plain files that the job appends to, so that its memory stays flat."""

from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seisvitals._core.arrays import Flags, Floats, Integers, alike, offsets_of
from seisvitals._core.compiled import compiled
from seisvitals.results.stores.scan_format import (
    ENVELOPE_MISSING,
    ENVELOPE_STEP_DB,
    FLAT_TYPES,
    ROW_TYPES,
)
from seisvitals.waveforms.scan.batch import Batch, sample_times_ns
from seisvitals.waveforms.scan.seismogram import Seismogram
from seisvitals.waveforms.scan.tally import Tally
from seisvitals.waveforms.spectra.psd import periodograms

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
            self._write_waiting()

    def activations(self, times_ns: Integers, ends_ns: Integers, batch: Batch) -> None:
        order = np.argsort(batch.rows["axis"], kind="stable")  # as they will be gathered
        times_ns, ends_ns, batch = times_ns[order], ends_ns[order], batch.only(order)
        rows, stored = batch.rows, np.zeros(len(batch.rows), ROW_TYPES["seismograms"])
        for name in set(stored.dtype.names or ()).intersection(rows.dtype.names or ()):
            stored[name] = rows[name]
        stored["time_ns"], stored["end_ns"], stored["signal_end"] = times_ns, ends_ns, rows["end"]
        onsets_ns = sample_times_ns(rows, rows["onset"])
        stored["onset_ns"] = np.where(rows["onset"] >= 0, onsets_ns, times_ns)
        stored["noise_db"] = _decibels(rows["noise_power"])
        stored["peak_db"] = _decibels(rows["peak_power"])
        stored["sustain_s"] = rows["sustain"] / rows["rate_hz"]
        self._write_samples(batch, stored)
        self._write_psds(batch, stored)
        self._files["seismograms"].write(stored.tobytes())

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

    def recorded(
        self, axes: Integers, starts_ns: Integers, ends_ns: Integers, samples: Integers
    ) -> None:
        spans = np.zeros(len(axes), ROW_TYPES["spans"])
        spans["axis"], spans["samples"], spans["kind"] = axes, samples, "recorded"
        spans["start_ns"], spans["end_ns"] = starts_ns, ends_ns
        self._files["spans"].write(spans.tobytes())

    def envelope(
        self, axis: int, variant: int, start_ns: int, tick_ns: float, peaks: Floats, noise: Floats
    ) -> None:
        if len(peaks):
            powers = np.maximum(np.concatenate([peaks, noise]), _LEAST_POWER)
            steps = np.fmax(np.rint(10 / ENVELOPE_STEP_DB * np.log10(powers)), ENVELOPE_MISSING)
            offset = self._append("envelope", steps)
            self._row("envelopes", axis, variant, start_ns, offset, len(steps), tick_ns)

    def close(self) -> None:
        self._write_waiting()
        for name in ROW_TYPES:
            self._write_rows(name)
        for file in self._files.values():
            file.close()

    def _write_waiting(self) -> None:
        if self._waiting:
            times_ns, ends_ns, seismograms = zip(*self._waiting, strict=True)
            self.activations(np.array(times_ns), np.array(ends_ns), Batch.of(seismograms))
        self._waiting, self._waiting_samples = [], 0

    def _write_samples(self, batch: Batch, stored: NDArray[np.void]) -> None:
        """Single precision holds every count of a 24-bit record, less its baseline."""
        offsets, sizes = batch.rows["offset"].copy(), batch.rows["size"].copy()
        flats = {name: np.empty(sizes.sum(), FLAT_TYPES[name]) for name in ("counts", "samples")}
        in_counts = _less_baselines(batch.samples, offsets, sizes, *flats.values())
        for (name, flat), own in zip(flats.items(), (in_counts, ~in_counts), strict=True):
            first = self._append(name, flat[: sizes[own].sum()])
            stored["samples_offset"][own] = first + offsets_of(sizes[own])
        stored["samples_size"], stored["in_counts"] = sizes, in_counts
        stored["baseline"] = batch.samples[offsets]

    def _write_psds(self, batch: Batch, stored: NDArray[np.void]) -> None:
        rows = batch.rows
        starts, lengths = rows["offset"] + rows["psd_first"], rows["psd_stop"] - rows["psd_first"]
        stored["psd_length"], stored["psd_size"] = lengths, lengths // 2 + 1
        for (length, rate_hz), members in alike(lengths, rows["rate_hz"]):
            psds = periodograms(
                batch.samples, starts[members], length, rate_hz, length, FLAT_TYPES["psd"]
            )
            first = self._append("psd", psds.ravel())
            stored["psd_offset"][members] = np.arange(first, first + psds.size, psds.shape[1])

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
def _less_baselines(
    samples: Floats, offsets: Integers, sizes: Integers, counts: Integers, singles: Floats
) -> Flags:
    """Append each record less its first sample to `counts` if they hold it, else to `singles`."""
    in_counts = np.empty(len(offsets), np.bool_)
    for k in range(len(offsets)):
        record, baseline, misfits = samples[offsets[k] :][: sizes[k]], samples[offsets[k]], 0
        for i in range(len(record)):
            value = record[i] - baseline
            whole = np.int32(value if abs(value) <= _MOST_COUNTS else 0.0)
            counts[i] = whole
            misfits += whole != value
        in_counts[k] = misfits == 0
        if in_counts[k]:
            counts = counts[len(record) :]
        else:
            for i in range(len(record)):
                singles[i] = record[i] - baseline
            singles = singles[len(record) :]
    return in_counts


def _decibels(power: Floats | float) -> Any:
    return 10 * np.log10(np.maximum(power, _LEAST_POWER))

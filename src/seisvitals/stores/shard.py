"""One scan job's results: plain files that the job appends to, so that its memory stays flat."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from seisvitals.arrays import Floats
from seisvitals.scan.seismogram import Seismogram
from seisvitals.scan.tally import Tally
from seisvitals.spectra.psd import periodogram

FLAT_TYPES = {"samples": "f4", "psd": "f4", "background": "f4", "envelope": "i2"}
ENVELOPE_STEP_DB = 0.25
ENVELOPE_MISSING = -32768
_BATCH_SAMPLES = 1 << 19
_BATCH_ROWS = 20_000


def _schema(**groups: str) -> Any:
    return pa.schema([(name, kind) for kind, names in groups.items() for name in names.split()])


SCHEMAS = {
    "seismograms": _schema(
        int64="axis time_ns end_ns start_ns onset_ns samples_offset samples_size psd_offset"
        " psd_size psd_first psd_length onset signal_end clipped spikes",
        float64="rate_hz baseline low high noise_db peak_db sustain_s",
        bool="peak_is_spike",
    ),
    "windows": _schema(
        int64="axis start_ns end_ns samples spikes zero_spikes averages background_offset"
        " background_size",
        float64="rate_hz mean deviations low high count_size noise_db resolution_hz",
    ),
    "spans": _schema(int64="axis start_ns end_ns samples", float64="value", string="kind"),
    "envelopes": _schema(int64="axis start_ns envelope_offset envelope_size", float64="tick_ns"),
}


class ShardWriter:
    """A `Sink` that writes into a folder."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir()
        self._flat = {name: (folder / name).open("wb") for name in FLAT_TYPES}
        self._sizes = dict.fromkeys(FLAT_TYPES, 0)
        self._writers = {
            name: pq.ParquetWriter(folder / f"{name}.parquet", schema)
            for name, schema in SCHEMAS.items()
        }
        self._rows: dict[str, list[tuple[Any, ...]]] = {name: [] for name in SCHEMAS}
        self._waiting: list[tuple[int, int, Seismogram]] = []
        self._waiting_samples = 0

    def activation(self, time_ns: int, end_ns: int, seismograms: list[Seismogram]) -> None:
        for seismogram in seismograms:
            self._waiting.append((time_ns, end_ns, seismogram))
            self._waiting_samples += len(seismogram.samples)
        if self._waiting_samples >= _BATCH_SAMPLES:
            self._write_seismograms()

    def window(self, tally: Tally) -> None:
        background = tally.background
        psd = background.psd if background.averages else np.empty(0)
        noise_db = _decibels(np.median(tally.noise_powers)) if tally.noise_powers else np.nan
        self._row(
            "windows",
            *(tally.axis, tally.start_ns, tally.end_ns, tally.samples),
            *(tally.spikes, tally.zero_spikes, background.averages),
            *(self._append("background", psd), len(psd), background.rate_hz),
            *(tally.mean, tally.deviations, tally.low, tally.high, tally.count_size, noise_db),
            background.resolution_hz if background.averages else np.nan,
        )

    def span(
        self, axis: int, kind: str, start_ns: int, end_ns: int, samples: int, value: float = 0.0
    ) -> None:
        self._row("spans", axis, start_ns, end_ns, samples, value, kind)

    def envelope(
        self, axis: int, start_ns: int, tick_ns: float, peaks: Floats, noise: Floats
    ) -> None:
        if len(peaks):
            steps = np.rint(_decibels(np.concatenate([peaks, noise])) / ENVELOPE_STEP_DB)
            steps = np.nan_to_num(steps, nan=ENVELOPE_MISSING)
            offset = self._append("envelope", steps)
            self._row("envelopes", axis, start_ns, offset, len(steps), tick_ns)

    def close(self) -> None:
        self._write_seismograms()
        for name, writer in self._writers.items():
            self._write_rows(name)
            writer.close()
        for file in self._flat.values():
            file.close()

    def _write_seismograms(self) -> None:
        alike = defaultdict(list)
        for entry in self._waiting:
            first, stop = entry[2].psd_stretch
            alike[stop - first, entry[2].rate_hz].append(entry)
        for (length, rate_hz), entries in alike.items():
            stretches = np.stack([each.samples[slice(*each.psd_stretch)] for *_, each in entries])
            psds = periodogram(stretches, rate_hz)
            psd_offset, bins = self._append("psd", psds.ravel()), psds.shape[1]
            powers = [(each.features.noise_power, each.features.peak_power) for *_, each in entries]
            levels = _decibels(np.array(powers)).tolist()
            for k, (time_ns, end_ns, each) in enumerate(entries):
                features, baseline = each.features, each.samples[0]
                onset_ns = each.time_ns(features.onset) if features.onset >= 0 else time_ns
                self._row(
                    "seismograms",
                    *(each.axis, time_ns, end_ns, each.start_ns, onset_ns),
                    *(self._append("samples", each.samples - baseline), len(each.samples)),
                    *(psd_offset + k * bins, bins, each.psd_stretch[0], length),
                    *(features.onset, features.end, features.clipped, features.spikes),
                    *(rate_hz, baseline, features.low, features.high, *levels[k]),
                    *(features.sustain / rate_hz, features.peak_is_spike),
                )
        self._waiting, self._waiting_samples = [], 0

    def _append(self, name: str, values: NDArray[Any]) -> int:
        self._flat[name].write(values.astype(FLAT_TYPES[name]).data)
        self._sizes[name] += len(values)
        return self._sizes[name] - len(values)

    def _row(self, table: str, *values: Any) -> None:
        self._rows[table].append(values)
        if len(self._rows[table]) >= _BATCH_ROWS:
            self._write_rows(table)

    def _write_rows(self, table: str) -> None:
        if rows := self._rows[table]:
            columns = list(zip(*rows, strict=True))
            self._writers[table].write_table(pa.table(columns, schema=SCHEMAS[table]))
            rows.clear()


def _decibels(power: Any) -> Any:
    return 10 * np.log10(np.maximum(power, 1e-300))

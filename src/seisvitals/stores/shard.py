"""One scan job's results: plain files that the job appends to, so that its memory stays flat."""

from math import log10
from pathlib import Path
from statistics import median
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
_BATCH_ROWS = 20_000
_BUFFER_BYTES = 1 << 20
_LEAST_POWER = 1e-300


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
        self._flat = {name: (folder / name).open("wb", _BUFFER_BYTES) for name in FLAT_TYPES}
        self._sizes = dict.fromkeys(FLAT_TYPES, 0)
        self._writers = {
            name: pq.ParquetWriter(folder / f"{name}.parquet", schema)
            for name, schema in SCHEMAS.items()
        }
        self._rows: dict[str, list[tuple[Any, ...]]] = {name: [] for name in SCHEMAS}

    def activation(self, time_ns: int, end_ns: int, seismograms: list[Seismogram]) -> None:
        for each in seismograms:
            features, baseline = each.features, each.samples.item(0)
            first, stop = each.psd_stretch
            psd = periodogram(each.samples[first:stop], each.rate_hz)
            onset_ns = each.time_ns(features.onset) if features.onset >= 0 else time_ns
            self._row(
                "seismograms",
                *(each.axis, time_ns, end_ns, each.start_ns, onset_ns),
                *(self._append("samples", each.samples - baseline), len(each.samples)),
                *(self._append("psd", psd), len(psd), first, stop - first),
                *(features.onset, features.end, features.clipped, features.spikes),
                *(each.rate_hz, baseline, features.low, features.high),
                *(_decibels(features.noise_power), _decibels(features.peak_power)),
                *(features.sustain / each.rate_hz, features.peak_is_spike),
            )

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
        self, axis: int, start_ns: int, tick_ns: float, peaks: Floats, noise: Floats
    ) -> None:
        if len(peaks):
            powers = np.maximum(np.concatenate([peaks, noise]), _LEAST_POWER)
            steps = np.fmax(np.rint(10 / ENVELOPE_STEP_DB * np.log10(powers)), ENVELOPE_MISSING)
            offset = self._append("envelope", steps)
            self._row("envelopes", axis, start_ns, offset, len(steps), tick_ns)

    def close(self) -> None:
        for name, writer in self._writers.items():
            self._write_rows(name)
            writer.close()
        for file in self._flat.values():
            file.close()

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


def _decibels(power: float) -> float:
    return 10 * log10(max(power, _LEAST_POWER))

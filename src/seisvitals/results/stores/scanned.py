"""Reading back what the scan stored for a day."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from seisvitals._core.arrays import Floats, Integers, offsets_of
from seisvitals.events.activations.records import rows_of_axis
from seisvitals.results.stores.activations import read_psd_rows
from seisvitals.results.stores.arrays import Ragged, StoreReader
from seisvitals.results.stores.atomic import read_json
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.scan_format import ENVELOPE_MISSING, ENVELOPE_STEP_DB, FLAT_TYPES
from seisvitals.results.stores.version import check_format
from seisvitals.waveforms.spectra.spectrum import Spectra


class ScannedDay:
    """The tables are in memory, sorted by axis number and time. Arrays are read when asked for.

    Once the day has its activations, the seismograms are those that the trigger levels let through.
    """

    def __init__(self, paths: DayPaths) -> None:
        self._paths = paths
        self.facts: dict[str, Any] = read_json(paths / "scan" / "facts.json")
        check_format(self.facts.get("format_version"), paths / "scan")
        self.axes = pd.DataFrame(self.facts["axes"])
        self.continuous: bool = self.facts["layout"] == "continuous"
        self._flat: dict[str, Ragged] = {}

    @cached_property
    def seismograms(self) -> pd.DataFrame:
        table, rows = self._table("seismograms"), read_psd_rows(self._paths)
        return table if rows is None else _only(table, rows)

    def keep(self, rows: Integers) -> None:
        """Leave out all seismograms but these."""
        self.seismograms = _only(self.seismograms, rows)

    def release_arrays(self) -> None:
        """Give back the decoded chunks that are held for further reading."""
        self._flat.clear()

    @cached_property
    def windows(self) -> pd.DataFrame:
        return self._table("windows")

    @cached_property
    def spans(self) -> pd.DataFrame:
        return self._table("spans")

    @cached_property
    def envelopes(self) -> pd.DataFrame:
        table = self._table("envelopes")
        return table if "variant" in table else table.assign(variant=0)  # the first format

    def samples(self, rows: Integers) -> list[Floats]:
        return _split(self.joined_samples(rows), self.seismograms["samples_size"], rows)

    def joined_samples(self, rows: Integers) -> Floats:
        return self._joined("samples", self.seismograms, rows)

    def psds(self, rows: Integers) -> list[Floats]:
        return self._rows("psd", self.seismograms, rows)

    def joined_psds(self, rows: Integers) -> Floats:
        return self._joined("psd", self.seismograms, rows)

    def background(self, axis: int) -> Spectra | None:
        """The axis's windows at the rate that it mostly ran at, or None if it has no spectrum."""
        rows = rows_of_axis(self.windows, axis)
        rows = rows[self._window_columns["background_size"][rows] > 0]
        if not len(rows):
            return None
        rates_hz = self._window_columns["rate_hz"][rows]
        kinds, counts = np.unique(rates_hz, return_counts=True)
        rate_hz = float(kinds[np.argmax(counts)])
        rows = rows[rates_hz == rate_hz]
        own = {name: column[rows] for name, column in self._window_columns.items()}
        psds = self._joined("background", self.windows, rows).reshape(len(rows), -1).astype(float)
        return Spectra(
            psds,
            step_hz=rate_hz / (2 * (psds.shape[1] - 1)),
            resolution_hz=float(np.average(own["resolution_hz"], weights=own["averages"])),
            averages=own["averages"],
            spans_ns=np.column_stack([own["start_ns"], own["end_ns"]]),
            noise_db=own["noise_db"],
        )

    def envelope(self, axis: int) -> tuple[Integers, Floats, Floats]:
        """Each tick's start, its peak STA in dB and the LTA in dB; NaN where there was no data."""
        pieces = self._envelope_pieces(axis, 0)
        steps = np.concatenate([piece for *_, piece in pieces] or [np.empty((2, 0), int)], axis=1)
        levels = np.where(steps == ENVELOPE_MISSING, np.nan, steps * np.float32(ENVELOPE_STEP_DB))
        times = [
            start + (np.arange(piece.shape[1]) * tick).astype(np.int64)
            for start, tick, piece in pieces
        ]
        return np.concatenate(times or [np.empty(0, np.int64)]), levels[0], levels[1]

    def ratios_db(self, axis: int, variant: int) -> Iterator[tuple[int, float, Floats]]:
        """In pieces: the start, the tick's length, and each tick's peak STA over its LTA."""
        for start_ns, tick_ns, (peaks, noise) in self._envelope_pieces(axis, variant):
            ratios_db = (peaks.astype(np.float32) - noise) * np.float32(ENVELOPE_STEP_DB)
            ratios_db[peaks == ENVELOPE_MISSING] = np.nan
            yield start_ns, tick_ns, ratios_db

    def _envelope_pieces(self, axis: int, variant: int) -> list[tuple[int, float, Integers]]:
        table = self.envelopes
        rows = rows_of_axis(table, axis)
        rows = rows[table["variant"].to_numpy()[rows] == variant]
        starts, ticks = (table[name].to_numpy()[rows].tolist() for name in ("start_ns", "tick_ns"))
        pieces = (row.reshape(2, -1) for row in self._rows("envelope", table, rows))
        return list(zip(starts, ticks, pieces, strict=True))

    @cached_property
    def _window_columns(self) -> dict[str, Any]:
        return {name: self.windows[name].to_numpy() for name in self.windows}

    def _table(self, name: str) -> pd.DataFrame:
        path = self._paths / "scan" / f"{name}.parquet"
        with pq.ParquetFile(path, pre_buffer=False) as file:  # which would start threads
            table = pd.DataFrame(self._columns(name, file), copy=False)
        pa.default_memory_pool().release_unused()
        return table

    def _columns(self, table: str, file: pq.ParquetFile) -> dict[str, Any]:
        """A column at a time: whole, Arrow would keep as much memory again."""
        return {name: self._column(file, name) for name in file.schema.names}

    @staticmethod
    def _column(file: pq.ParquetFile, name: str) -> pd.Series:
        return file.read([name], use_threads=False)[0].to_pandas().copy()

    def _rows(self, name: str, table: pd.DataFrame, rows: Integers) -> list[Any]:
        return _split(self._joined(name, table, rows), table[f"{name}_size"], rows)

    def _joined(self, name: str, table: pd.DataFrame, rows: Integers) -> NDArray[Any]:
        rows = np.asarray(rows, np.int64)
        offsets, sizes = (table[f"{name}_{part}"].to_numpy()[rows] for part in ("offset", "size"))
        joined, places = np.empty(sizes.sum(), FLAT_TYPES[name]), offsets_of(sizes)
        sources: dict[str, Any] = {name: slice(None)}
        if name == "samples" and "in_counts" in table:  # which the first format lacks
            in_counts = table["in_counts"].to_numpy()[rows]
            sources = {"samples": ~in_counts, "counts": in_counts}
        for source, own in sources.items():
            self._array(source).copy_rows(offsets[own], sizes[own], joined, places[own])
        return joined

    def _array(self, name: str) -> Ragged:
        if name not in self._flat:
            store = "psd.zarr" if name in ("psd", "background") else "scan/waveforms.zarr"
            self._flat[name] = StoreReader(self._paths / store).flat(name)
        return self._flat[name]


def _split(joined: NDArray[Any], sizes: pd.Series, rows: Integers) -> list[Any]:
    ends = np.cumsum(sizes.to_numpy()[np.asarray(rows, np.int64)]).tolist()
    return [joined[first:stop] for first, stop in pairwise([0, *ends])]


def _only(table: pd.DataFrame, rows: Integers) -> pd.DataFrame:
    return table if len(rows) == len(table) else table.iloc[rows].reset_index(drop=True)

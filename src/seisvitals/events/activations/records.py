"""What the science needs of a scanned day, wherever that is kept."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Protocol

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Floats, Integers
from seisvitals.waveforms.spectra.spectrum import Spectra

# Coarser than this, a background cannot part the supply's harmonics from their surroundings.
_COARSE_HZ = 3.0
_FEW_AVERAGES = 4
_MOST_RECORDS = 300


class Records(Protocol):
    """docs/outputs.md lists the tables' columns. `axes` is indexed by axis number."""

    axes: pd.DataFrame
    continuous: bool

    @property
    def seismograms(self) -> pd.DataFrame: ...

    @property
    def windows(self) -> pd.DataFrame: ...

    @property
    def spans(self) -> pd.DataFrame: ...

    @property
    def envelopes(self) -> pd.DataFrame: ...

    def samples(self, rows: Integers) -> list[Floats]: ...

    def psds(self, rows: Integers) -> list[Floats]: ...

    def joined_samples(self, rows: Integers) -> Floats:
        """The rows end to end, in a new array."""

    def joined_psds(self, rows: Integers) -> Floats: ...

    def background(self, axis: int) -> Spectra | None: ...

    def envelope(self, axis: int) -> tuple[Integers, Floats, Floats]: ...

    def ratios_db(self, axis: int, variant: int) -> Iterator[tuple[int, float, Floats]]: ...


def rows_of_axis(table: pd.DataFrame, axis: int) -> Integers:
    """The tables are sorted by axis."""
    return np.arange(*np.searchsorted(table["axis"].to_numpy(), [axis, axis + 1]))


def of_axis(table: pd.DataFrame, axis: int) -> pd.DataFrame:
    return table.iloc[rows_of_axis(table, axis)]


def sensor_numbers(records: Records, sensors: pd.DataFrame) -> Integers:
    """For each axis, its sensor's row in `sensors`."""
    return np.asarray(pd.Index(sensors["sensor"]).get_indexer(records.axes["sensor"]))


def record_spectra(records: Records, rows: Integers) -> Spectra | None:
    """The PSDs of those seismograms that share the commonest grid; a sample, if they are many."""
    table = records.seismograms
    rows = rows[table["high"].to_numpy()[rows] > table["low"].to_numpy()[rows]]
    if not len(rows):
        return None
    grids = table["psd_length"].to_numpy()[rows] + 1j * table["rate_hz"].to_numpy()[rows]
    kinds, counts = np.unique(grids, return_counts=True)
    grid = kinds[np.argmax(counts)]
    rows = rows[grids == grid]
    rows = rows[:: -(-len(rows) // _MOST_RECORDS)]
    step_hz = grid.imag / grid.real
    return Spectra(
        records.joined_psds(rows).reshape(len(rows), -1).astype(np.float64),
        step_hz,
        resolution_hz=step_hz,
        averages=np.ones(len(rows), np.int64),
        spans_ns=np.column_stack([table[name].to_numpy()[rows] for name in ("start_ns", "end_ns")]),
        noise_db=table["noise_db"].to_numpy()[rows],
    )


def steady_spectra(records: Records, axis: int) -> Spectra | None:
    """The best view of an axis's steady lines.

    That is its background, unless the mine's system kept so little noise before the onsets that
    the whole records, events and all, show the lines better.
    """
    background = records.background(axis)
    if records.continuous or not background:
        return background
    if background.resolution_hz <= _COARSE_HZ and background.averages.sum() >= _FEW_AVERAGES:
        return background
    whole = record_spectra(records, rows_of_axis(records.seismograms, axis))
    if whole and 1.5 * whole.resolution_hz < background.resolution_hz:
        return replace(whole, noise=background.mean())
    return background

"""Joining the shards into the day's stores, in an order that does not depend on the sharding."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from seisvitals._core.arrays import Integers, offsets_of
from seisvitals._core.errors import InputError
from seisvitals.results.stores.arrays import TIME_UNITS, StoreWriter, writing_store
from seisvitals.results.stores.atomic import replacing, write_json
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.scan_format import (
    ENVELOPE_MISSING,
    ENVELOPE_STEP_DB,
    FLAT_TYPES,
    ROW_TYPES,
)
from seisvitals.results.stores.version import FORMAT_VERSION

PSD_UNITS = "(archive units)^2/Hz"
_ORDER = {
    "seismograms": ["axis", "time_ns", "start_ns"],
    "windows": ["axis", "start_ns", "rate_hz"],
    "spans": ["axis", "start_ns", "kind"],
    "envelopes": ["axis", "start_ns"],
}
_ROWS_AT_ONCE = 1 << 15

_Columns = dict[str, NDArray[Any]]


def gather(paths: DayPaths, shards: Sequence[Path], facts: dict[str, Any]) -> None:
    """`facts` describe the day; among them `axes` holds each axis number's sensor and name."""
    tables = {name: _joined(shards, name) for name in ROW_TYPES if name != "spans"}
    names = np.array([[axis["sensor"], axis["axis"]] for axis in facts["axes"]], dtype=object)

    def copy(store: StoreWriter, table: str, name: str, units: str, meaning: str) -> None:
        rows, column = tables[table], "samples" if name == "counts" else name
        own = rows["in_counts"] == (name == "counts") if column == "samples" else slice(None)
        offsets, sizes = rows[f"{column}_offset"], rows[f"{column}_size"][own]
        with _filling(shards, name, rows["shard"][own], offsets[own], sizes) as fill:
            packed = name != "psd"  # a periodogram's bits are all but random
            store.flat(
                name, FLAT_TYPES[name], int(sizes.sum()), fill, units, meaning, packed=packed
            )
        offsets[own] = offsets_of(sizes)

    with writing_store(paths / "psd.zarr", {"day": paths.day, "window": "nuttall"}) as store:
        copy(store, "seismograms", "psd", PSD_UNITS, "each seismogram's PSD, end to end")
        copy(store, "windows", "background", PSD_UNITS, "each window's background PSD, end to end")
        _describe_psds(store, tables["seismograms"], tables["windows"], names)
    with replacing(paths / "scan") as folder:
        with writing_store(folder / "waveforms.zarr", {"day": paths.day}) as store:
            copy(store, "seismograms", "samples", "archive units", "samples less their baseline")
            copy(store, "seismograms", "counts", "archive units", "those that fit in 16 bits")
            meaning = f"each tick's peak STA, then each tick's LTA; {ENVELOPE_MISSING} is missing"
            copy(store, "envelopes", "envelope", f"{ENVELOPE_STEP_DB} dB", meaning)
        for name in list(tables):
            _write_table(folder, name, tables.pop(name))
        _write_table(folder, "spans", _joined(shards, "spans"))  # last, as it is large too
        write_json(folder / "facts.json", {"format_version": FORMAT_VERSION, **facts})


def _write_table(folder: Path, name: str, table: _Columns) -> None:
    row = ROW_TYPES[name]
    stored = {
        column: pa.array(table.pop(column), pa.from_numpy_dtype(row[column]))
        for column in row.names or ()
    }
    pq.write_table(pa.table(stored), folder / f"{name}.parquet", compression="zstd")


def _joined(shards: Sequence[Path], name: str) -> _Columns:
    """The shards' rows in order, with each one's `shard`. No second copy is ever held."""
    row = ROW_TYPES[name]
    counts = [(shard / name).stat().st_size // row.itemsize for shard in shards]
    columns = {column: np.empty(sum(counts), row[column]) for column in row.names or ()}
    done = 0
    for shard, count in zip(shards, counts, strict=True):
        for first in range(0, count, _ROWS_AT_ONCE):
            part = np.fromfile(shard / name, row, _ROWS_AT_ONCE, offset=first * row.itemsize)
            for column, values in columns.items():
                values[done : done + len(part)] = part[column]
            done += len(part)
    columns["shard"] = np.repeat(np.arange(len(shards), dtype=np.int32), counts)
    order = np.lexsort([columns[column] for column in reversed(_ORDER[name])])
    return {column: columns.pop(column)[order] for column in list(columns)}


@contextmanager
def _filling(
    shards: Sequence[Path], name: str, numbers: Integers, offsets: Integers, sizes: Integers
) -> Iterator[Callable[[NDArray[Any]], None]]:
    """Reads rows of the shards with these `numbers`, end to end, into the arrays that it gets."""
    waiting = _reads(numbers, offsets, sizes, np.dtype(FLAT_TYPES[name]).itemsize)
    shard = offset = left = 0

    def fill(values: NDArray[Any]) -> None:
        nonlocal shard, offset, left
        room = values.data.cast("B")
        while len(room):
            while not left:
                shard, offset, left = next(waiting)
            if not (read := os.preadv(files[shard], [room[:left]], offset)):
                raise InputError(f"{shards[shard]}: it is cut short. Delete it and run again.")
            room, offset, left = room[read:], offset + read, left - read

    with ExitStack() as stack:
        files = [stack.enter_context((each / name).open("rb")).fileno() for each in shards]
        yield fill


def _reads(
    numbers: Integers, offsets: Integers, sizes: Integers, width: int
) -> Iterator[tuple[int, int, int]]:
    """A shard's number, and an offset and a size in bytes. Rows that lie end to end become one."""
    for first in range(0, len(numbers), _ROWS_AT_ONCE):
        some = slice(first, first + _ROWS_AT_ONCE)
        shards, starts, lengths = numbers[some], offsets[some] * width, sizes[some] * width
        follows = (shards[1:] == shards[:-1]) & (starts[1:] == starts[:-1] + lengths[:-1])
        firsts = np.flatnonzero(np.append(True, ~follows))
        merged = shards[firsts], starts[firsts], np.add.reduceat(lengths, firsts)
        yield from zip(*(column.tolist() for column in merged), strict=True)


def _describe_psds(
    store: StoreWriter, seismograms: _Columns, windows: _Columns, names: NDArray[Any]
) -> None:
    sensors, axes = names[seismograms["axis"]].T
    store.columns(
        "seismogram",
        {
            "sensor": (sensors, "", "the sensor"),
            "axis": (axes, "", "the axis"),
            "time": (seismograms["time_ns"], TIME_UNITS, "the activation's onset, UTC"),
            "psd_offset": (seismograms["psd_offset"], "1", "where its PSD begins in psd"),
            "psd_bins": (seismograms["psd_size"], "1", "its number of bins, from 0 Hz"),
            "psd_step_hz": (seismograms["rate_hz"] / seismograms["psd_length"], "Hz", "bin width"),
        },
    )
    has_spectrum = windows["background_size"] > 0
    windows = {name: column[has_spectrum] for name, column in windows.items()}
    sensors, axes = names[windows["axis"]].T
    step_hz = windows["rate_hz"] / (2 * (windows["background_size"] - 1))
    store.columns(
        "window",
        {
            "background_sensor": (sensors, "", "the sensor"),
            "background_axis": (axes, "", "the axis"),
            "background_time": (windows["start_ns"], TIME_UNITS, "the window's start, UTC"),
            "background_offset": (windows["background_offset"], "1", "its place in background"),
            "background_bins": (windows["background_size"], "1", "its number of bins, from 0 Hz"),
            "background_step_hz": (step_hz, "Hz", "bin width"),
        },
    )

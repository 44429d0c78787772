"""Joining the shards into the day's stores, in an order that does not depend on the sharding."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from seisvitals._core.arrays import offsets_of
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


def gather(paths: DayPaths, shards: Sequence[Path], facts: dict[str, Any]) -> None:
    """`facts` describe the day; among them `axes` holds each axis number's sensor and name."""
    tables = {name: _joined(shards, name) for name in ROW_TYPES}
    names = np.array([[axis["sensor"], axis["axis"]] for axis in facts["axes"]], dtype=object)

    def copy(store: StoreWriter, table: str, name: str, units: str, meaning: str) -> None:
        rows, column = tables[table], "samples" if name == "counts" else name
        own = rows["in_counts"] == (name == "counts") if column == "samples" else slice(None)
        places = rows.loc[own, ["shard", f"{column}_offset", f"{column}_size"]].to_numpy(copy=True)
        sizes = places[:, 2]
        with _filling(shards, name, places) as fill:
            size, packed = (
                int(sizes.sum()),
                name != "psd",
            )  # a periodogram's bits are all but random
            store.flat(name, FLAT_TYPES[name], size, fill, units, meaning, packed=packed)
        rows.loc[own, f"{column}_offset"] = offsets_of(sizes)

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
        for name, table in tables.items():
            row = ROW_TYPES[name]
            stored = {
                column: pa.array(table[column].to_numpy(), pa.from_numpy_dtype(row[column]))
                for column in row.names or ()
            }
            pq.write_table(pa.table(stored), folder / f"{name}.parquet", compression="zstd")
        write_json(folder / "facts.json", {"format_version": FORMAT_VERSION, **facts})


def _joined(shards: Sequence[Path], name: str) -> pd.DataFrame:
    parts = [np.fromfile(shard / name, ROW_TYPES[name]) for shard in shards]
    columns = {
        column: np.concatenate([part[column] for part in parts])
        for column in ROW_TYPES[name].names or ()
    }
    columns["shard"] = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
    del parts
    order = np.lexsort([columns[column] for column in reversed(_ORDER[name])])
    return pd.DataFrame(
        {column: columns.pop(column)[order] for column in list(columns)}, copy=False
    )


@contextmanager
def _filling(
    shards: Sequence[Path], name: str, places: NDArray[Any]
) -> Iterator[Callable[[NDArray[Any]], None]]:
    """Reads rows, each a (shard, offset, size), end to end into the arrays that it is handed."""
    width = np.dtype(FLAT_TYPES[name]).itemsize
    waiting = zip(*(_merged(places) * [1, width, width]).T.tolist(), strict=True)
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


def _merged(places: NDArray[Any]) -> NDArray[Any]:
    """Rows that lie end to end in a shard become one."""
    shards, offsets, sizes = places.T
    follows = (shards[1:] == shards[:-1]) & (offsets[1:] == offsets[:-1] + sizes[:-1])
    firsts = np.flatnonzero(np.append(len(places) > 0, ~follows))
    return np.column_stack([places[firsts, :2], np.add.reduceat(sizes, firsts)])


def _describe_psds(
    store: StoreWriter, seismograms: pd.DataFrame, windows: pd.DataFrame, names: NDArray[Any]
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
    windows = windows[windows["background_size"] > 0]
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

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import zarr

from seisvitals._core.errors import InputError
from seisvitals.pipeline.planning import inventory
from seisvitals.results.stores import arrays, gather
from seisvitals.results.stores._lean_scan import LeanScannedDay
from seisvitals.results.stores.activations import read_activations
from seisvitals.results.stores.arrays import StoreReader, writing_store
from seisvitals.results.stores.scanned import ScannedDay
from seisvitals.results.stores.sharded import ShardedArray
from seisvitals.results.stores.version import FORMAT_VERSION
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.writing import simulate

STORES = ("psd.zarr", "activations.zarr", "scan/waveforms.zarr")


@pytest.fixture(scope="module", params=[600, 0], ids=["busy", "empty"])
def day(request, tmp_path_factory, rank):
    folder = tmp_path_factory.mktemp("mine")
    simulate(Mine(sensors=4, duration_s=120, events_per_h=request.param, knocks_per_h=0), folder)
    (paths,) = rank(folder / "waveforms", folder / "sensors.csv")
    assert ScannedDay(paths).seismograms.empty == (request.param == 0)
    return paths


@pytest.fixture
def ragged(tmp_path, monkeypatch):
    """A store of several shards, and its rows."""
    monkeypatch.setattr(arrays, "_CHUNK", 64)
    monkeypatch.setattr(arrays, "_SHARD", 1024)
    rng = np.random.default_rng(0)
    rows = [rng.normal(size=size).astype("f4") for size in (0, 1, 63, 64, 2000, 0, 129, 1500)]
    with writing_store(tmp_path / "a.zarr", {}) as store:
        fill = io.BytesIO(np.concatenate(rows)).readinto
        store.flat("values", "f4", sum(map(len, rows)), fill, "1", "some rows")
        store.columns("row", {"size": ([len(row) for row in rows], "1", "their sizes")})
    return tmp_path / "a.zarr", rows


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", STORES)
def test_plain_xarray_opens_it_with_units_and_a_version(day, name):
    store = xr.open_zarr(day / name).load()
    assert store.attrs["format_version"] == FORMAT_VERSION
    assert len(store.data_vars) >= 2
    for variable in store.data_vars.values():
        assert variable.attrs["long_name"]
        assert variable.dtype.kind not in "if" or variable.attrs["units"]


def row_of(flat, offset, size):
    row = np.empty(size, np.float32)
    flat.copy_rows(np.array([offset]), np.array([size]), row, np.array([0]))
    return row


def test_xarray_sees_the_times_names_and_spectra_that_were_scanned(day):
    scanned, psd = ScannedDay(day), xr.open_zarr(day / "psd.zarr").load()
    table = scanned.seismograms
    for store in (psd, xr.open_zarr(day / "activations.zarr")):
        np.testing.assert_array_equal(store["time"], pd.to_datetime(table["time_ns"]))
        assert store["sensor"].values.tolist() == scanned.axes["sensor"][table["axis"]].tolist()
    places = zip(psd["psd_offset"].values, psd["psd_bins"].values, strict=True)
    for (first, bins), row in zip(places, scanned.psds(np.arange(len(table))), strict=True):
        np.testing.assert_array_equal(psd["psd"].values[first : first + bins], row)
    assert float(psd["background_step_hz"][0] * (psd["background_bins"][0] - 1)) == 500


@pytest.mark.parametrize(
    ("stamped", "read"),
    [
        ("scan/facts.json", ScannedDay),
        ("psd.zarr/zarr.json", lambda paths: ScannedDay(paths).background(0)),
        ("scan/waveforms.zarr/zarr.json", lambda paths: ScannedDay(paths).envelope(0)),
        ("activations.zarr/zarr.json", read_activations),
    ],
)
def test_a_newer_format_is_refused(day, stamped, read):
    text = (day / stamped).read_text()
    newer = json.loads(text)
    newer.get("attributes", newer)["format_version"] += 1
    (day / stamped).write_text(json.dumps(newer))
    try:
        with pytest.raises(InputError, match=r"format version is \d.*Upgrade"):
            read(day)
    finally:
        (day / stamped).write_text(text)


def test_rows_come_back_in_any_order(ragged):
    path, rows = ragged
    flat, offsets = StoreReader(path).flat("values"), np.cumsum([0, *map(len, rows)]).tolist()
    for k in (*range(len(rows)), 4, 7, 1, 6, 2):
        np.testing.assert_array_equal(row_of(flat, offsets[k], len(rows[k])), rows[k])


@pytest.mark.filterwarnings("error")
def test_columns_longer_than_a_shard_come_back_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(arrays, "_CHUNK", 64)
    monkeypatch.setattr(arrays, "_SHARD", 256)
    numbers = np.arange(300)
    table = pd.DataFrame(
        {"name": [f"Ört {k}" for k in numbers], "k": numbers, "odd": numbers % 2 > 0}
    )
    with writing_store(tmp_path / "a.zarr", {}) as store:
        store.columns("row", {name: (table[name], "", name) for name in table})
    for found in (
        xr.open_zarr(tmp_path / "a.zarr"),
        StoreReader(tmp_path / "a.zarr").columns(table),
    ):
        for name in table:
            assert found[name].values.tolist() == table[name].tolist()


@pytest.mark.parametrize("dtype", ["i2", "f4"])
@pytest.mark.parametrize("packed", [True, False])
@pytest.mark.parametrize("size", [0, 64, 65, 256, 257, 1000])
def test_flat_arrays_are_zarrs_own_both_ways(tmp_path, monkeypatch, dtype, packed, size):
    monkeypatch.setattr(arrays, "_CHUNK", 64)
    monkeypatch.setattr(arrays, "_SHARD", 256)
    path, values = (
        tmp_path / "a.zarr",
        np.random.default_rng(size).normal(0, 99, size).astype(dtype),
    )
    with writing_store(path, {}) as store:
        store.flat("values", dtype, size, io.BytesIO(values).readinto, "1", "some", packed=packed)
    array = zarr.open_array(path / "values", mode="r+")
    assert (ShardedArray.of(path / "values", array) is not None) == (size > 64)
    np.testing.assert_array_equal(array[:], values)
    array[:] = values[::-1]
    np.testing.assert_array_equal(row_of(StoreReader(path).flat("values"), 0, size), values[::-1])


def test_an_array_that_was_packed_another_way_is_left_to_zarr(ragged):
    path, rows = ragged
    values = np.concatenate(rows)
    layout = {"chunks": (64,), "shards": (1024,), "compressors": zarr.codecs.GzipCodec()}
    names = {"name": "default", "separator": "."}
    zarr.create_array(
        path / "values", data=values, chunk_key_encoding=names, overwrite=True, **layout
    )
    with arrays.quietly_consolidating():
        zarr.consolidate_metadata(path)
    np.testing.assert_array_equal(row_of(StoreReader(path).flat("values"), 0, len(values)), values)


def flip_a_bit(path):
    content = bytearray(path.read_bytes())
    content[20] ^= 1
    path.write_bytes(content)


def cut_to(size):
    return lambda path: path.write_bytes(path.read_bytes()[:size])


@pytest.mark.parametrize("name", ["values/c.1", "size/c.0"])
@pytest.mark.parametrize("harm", [flip_a_bit, Path.unlink, *map(cut_to, (0, 2, 4, 30, -1))])
def test_a_lost_or_damaged_chunk_gets_a_message_and_never_reads_as_nan(ragged, name, harm):
    path, rows = ragged
    harm(path / name)
    with pytest.raises(InputError, match=r"a\.zarr.*run again"):
        StoreReader(path).columns(["size"])
        row_of(StoreReader(path).flat("values"), 0, sum(map(len, rows)))


def test_the_lean_tables_hold_the_same_values(day):
    whole, lean = ScannedDay(day), LeanScannedDay(day)
    columns = lean.seismograms.columns
    pd.testing.assert_frame_equal(lean.seismograms, whole.seismograms[columns], check_dtype=False)
    rows = np.arange(len(whole.seismograms))[::-1]
    np.testing.assert_array_equal(lean.joined_samples(rows), whole.joined_samples(rows))
    np.testing.assert_array_equal(lean.joined_psds(rows), whole.joined_psds(rows))


def test_gathering_a_few_rows_at_a_time_gives_the_same_files(tmp_path, rank, contents, monkeypatch):
    simulate(Mine(layout="triggered", sensors=4, duration_s=120, events_per_h=600), tmp_path)
    inputs = tmp_path / "waveforms", tmp_path / "sensors.csv"
    (usual,) = rank(*inputs)
    monkeypatch.setattr(gather, "_ROWS_AT_ONCE", 7)
    monkeypatch.setattr(inventory, "_ROWS_AT_ONCE", 7)
    (in_parts,) = rank(*inputs)
    assert len(ScannedDay(usual).seismograms) > 70
    for name in ("scan", "psd.zarr"):
        assert contents(in_parts / name) == contents(usual / name)
    assert in_parts.recipe("scan").read_bytes() == usual.recipe("scan").read_bytes()

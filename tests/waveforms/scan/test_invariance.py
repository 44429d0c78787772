"""Results follow from the samples, not from how the work was divided."""

import pandas as pd
import pytest
import xarray as xr

from seisvitals.inputs.archive.miniseed import index_stream
from seisvitals.inputs.archive.reader import SampleReader
from seisvitals.results.stores.atomic import read_json
from seisvitals.simulation.faults import Fault
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.writing import simulate

FAULTS = (
    Fault("mains_hum", "S01", variant="bursts"),
    Fault("gaps", "S02", strength=0.1),
    Fault("machine_noise", "S03", variant="bursts", period_s=10),
    Fault("spikes", "S04"),
)
SMALL = {
    "archive.reader.CACHE_BYTES": 0,
    "scan.triggered._BATCH_SAMPLES": 1,
    "spectra.psd._CACHED_BYTES": 1,
    "stores.shard._BATCH_SAMPLES": 1,
    "stores.shard._BATCH_ROWS": 7,
    "stores.arrays._HELD_CHUNKS": 4,
    "activations.indicators._BATCH_SAMPLES": 20_000,
}
STORES = ("psd.zarr", "activations.zarr", "scan/waveforms.zarr")


@pytest.fixture(scope="module", params=["continuous", "triggered"])
def mine(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("mine")
    sizes = {"sensors": 6, "rates_hz": (500, 1000), "duration_s": 180, "events_per_h": 500}
    simulate(Mine(layout=request.param, faults=FAULTS, **sizes), folder)
    return folder / "waveforms", folder / "sensors.csv"


@pytest.fixture(scope="module")
def usual(mine, rank):
    return rank(*mine)[0]


def test_shards_change_no_byte(mine, usual, rank, contents):
    (sharded,) = rank(*mine, "scan.shard_samples=100000")
    assert len(read_json(sharded.plan)["shards"]) >= 4 > len(read_json(usual.plan)["shards"])
    assert contents(sharded.folder) == contents(usual.folder)


def test_reads_caches_and_batches_change_no_byte(mine, usual, rank, contents, monkeypatch):
    for name, value in SMALL.items():
        monkeypatch.setattr(f"seisvitals.{name}", value)
    monkeypatch.setattr(index_stream, "__defaults__", (1 << 14,))  # the bytes decoded at a time
    (small,) = rank(*mine)
    if "continuous" in usual.recipe("scan").read_text():
        assert len(pd.read_parquet(small.pieces)) > 2 * len(pd.read_parquet(usual.pieces))
    assert contents(small.folder) == contents(usual.folder)


def test_each_part_of_the_archive_is_decoded_once(mine, rank, monkeypatch):
    decoded, decode = [], SampleReader._decode

    def noting(reader, piece):
        decoded.append((piece.file, piece.offset))
        return decode(reader, piece)

    monkeypatch.setattr(SampleReader, "_decode", noting)
    monkeypatch.setattr(index_stream, "__defaults__", (1 << 14,))
    (day,) = rank(*mine, "scan.window_s=20")
    parts = pd.read_parquet(day.pieces)[["file", "offset"]].drop_duplicates()
    assert sorted(decoded) == sorted(parts.itertuples(index=False))


def test_the_stores_chunks_change_no_value(mine, usual, rank, contents, monkeypatch):
    monkeypatch.setattr("seisvitals.results.stores.arrays._CHUNK", 1 << 14)
    monkeypatch.setattr("seisvitals.results.stores.arrays._SHARD", 1 << 16)
    (chunked,) = rank(*mine)
    assert (chunked / "psd.zarr/psd/c.1").exists()
    for store in STORES:
        xr.testing.assert_identical(*(xr.open_zarr(day / store) for day in (chunked, usual)))
    folders = [store.split("/")[-1] for store in STORES]
    assert contents(chunked.folder, *folders) == contents(usual.folder, *folders)

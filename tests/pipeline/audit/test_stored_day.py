"""Days that earlier versions stored must open whole. make_stored_day.py writes them."""

import datetime as dt
import shutil
import tarfile
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline.audit.day import audit_day
from seisvitals.pipeline.planning.plan import plan_run
from seisvitals.pipeline.stages.history import write_history
from seisvitals.results.stores.activations import read_activations
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.scanned import ScannedDay
from seisvitals.results.stores.tables import read_table
from seisvitals.results.stores.version import FORMAT_VERSION

DAY = "2024-03-01"


@pytest.fixture(scope="module", params=range(1, FORMAT_VERSION + 1))
def paths(request, tmp_path_factory):
    out = tmp_path_factory.mktemp("stored")
    with tarfile.open(Path(__file__).with_name("stored") / f"format-{request.param}.tar.xz") as tar:
        tar.extractall(out, filter="data")
    return DayPaths(out, DAY)


def test_its_stores_open_with_plain_xarray(paths):
    psd, activations, waveforms = (
        xr.open_zarr(paths / name).load()
        for name in ("psd.zarr", "activations.zarr", "scan/waveforms.zarr")
    )
    assert (activations["time"].dt.strftime("%Y-%m-%d") == DAY).all()
    assert psd["psd"].size == psd["psd_bins"].sum() > 0
    assert np.isfinite(waveforms["samples"]).all()


def test_the_library_reads_every_array(paths):
    day, (activations, choices) = ScannedDay(paths), read_activations(paths)
    rows = np.arange(len(activations))
    assert len(day.seismograms) == len(day.samples(rows)) == len(day.psds(rows)) > 0
    assert choices["mains_hz"] == 50
    assert len(day.spans) > 0
    for axis in range(len(day.axes)):
        assert day.background(axis) is not None
        assert np.isfinite(day.envelope(axis)[1]).any()


def test_its_tables_tell_of_the_planted_fault(paths):
    tables = {file.stem: read_table(file) for file in paths.folder.glob("*.csv")}
    assert {"events", "weibull", "quality"} < tables.keys()
    assert sorted(tables["ranking"]["sensor"]) == ["S01", "S02", "S03", "S04"]
    assert ["S02", "mains_hum"] in tables["findings"][["sensor", "cause"]].to_numpy().tolist()


def test_an_audit_misses_only_its_raw_data(paths, tmp_path):
    audit = audit_day(paths.out, dt.date.fromisoformat(DAY), tmp_path)
    assert [each.partition(":")[0] for each in audit.differences] == [
        "missing input"
    ] * audit.inputs
    assert audit.inputs >= 4


def test_a_run_keeps_it(paths, midnight_mine, tmp_path):
    settings = load_settings(archive=tmp_path, sensors=midnight_mine / "sensors.csv", out=paths.out)
    assert [(day.day, day.is_kept) for day in plan_run(settings).days] == [(DAY, True)]


def test_the_last_step_gives_it_repairs_and_it_still_audits(paths, tmp_path):
    paths = DayPaths(shutil.copytree(paths.out, tmp_path / "copy"), DAY)
    write_history(paths.out)
    assert read_table(paths / "repairs.csv")["cause"].tolist() == ["mains_hum"]
    differences = audit_day(paths.out, dt.date.fromisoformat(DAY)).differences
    assert {each.partition(":")[0] for each in differences} <= {"missing input"}

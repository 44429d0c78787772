import re
import shutil
from pathlib import Path

import obspy
import pandas as pd
import pytest
from obspy.core.inventory import Inventory, Network, Station

from seisvitals.cli.onboarding import survey
from seisvitals.cli.onboarding.starters import copy_sensor_table
from seisvitals.inputs.settings.loading import load_settings
from seisvitals.inputs.settings.schema import Settings
from seisvitals.inputs.tables.sensors import read_sensor_table
from seisvitals.pipeline.stages.direct import rank_days
from seisvitals.results.stores.tables import read_table


@pytest.fixture
def places(command):
    """The mine as it is before any run, and the coordinates that its surveyor knows."""
    known = pd.read_csv("sensors.csv")
    Path("sensors.csv").unlink()
    shutil.rmtree("results")
    return known


def ranked_after_filling_in(places):
    table = pd.read_csv("sensors.csv")
    table[["x", "y", "z"]] = places[["x", "y", "z"]]
    table.to_csv("sensors.csv", index=False)
    day = rank_days(load_settings(Path("seisvitals.yaml")))[-1]
    return read_table(day / "ranking.csv").set_index("sensor")["status"]


@pytest.mark.parametrize("arguments", [(), ("waveforms",)])
def test_the_two_files_lead_to_a_ranking(command, places, arguments, contents):
    before = contents(Path("waveforms"))
    code, out, _ = command("init", *arguments)
    assert code == 0
    assert "8 waveform files: continuous" in out
    assert "From 2024-03-01 23:58:00 to 2024-03-02 00:02:00 UTC" in out
    assert "4 stations: S01, S02, S03, S04" in out
    assert "10 channels at 250 Hz" in out
    assert "Fill in x, y and z" in out
    assert sorted(ranked_after_filling_in(places).index) == list(places["sensor"])
    assert contents(Path("waveforms")) == before


def test_a_table_left_blank_is_refused_by_its_row(command, places):
    command("init")
    code, _, error = command("run", "--config", "seisvitals.yaml")
    assert code == 2
    assert "sensors.csv" in error


def test_every_commented_setting_is_its_default(command, places):
    command("init")
    file = Path("seisvitals.yaml")
    given = load_settings(file)
    file.write_text(re.sub(r"(?m)^( *)# ([a-z_0-9]+: )", r"\1\2", file.read_text()))
    assert "\n  horizon_h: auto" in file.read_text()
    assert load_settings(file) == given
    assert given.ranking == Settings().ranking


def test_a_table_beside_the_archive_is_found_and_nothing_is_replaced(command):
    Path("sensors.csv").rename("stations.txt")
    Path("sensors.csv").write_text("mine")
    _, out, _ = command("init", "waveforms")
    assert "stations.txt already places 4 of 4 stations" in out
    assert load_settings(Path("seisvitals.yaml")).sensors.name == "stations.txt"
    assert Path("sensors.csv").read_text() == "mine"


@pytest.mark.parametrize("name", ["stations.txt", "stations.xlsx"])
def test_a_table_that_is_found_is_copied_so_that_sensors_csv_works(command, places, name):
    write = places.to_excel if name.endswith("xlsx") else places.to_csv
    write(name, index=False)
    assert "sensors.csv, a copy of" in command("init", "waveforms")[1]
    assert load_settings(Path("seisvitals.yaml")).sensors == Path("sensors.csv").resolve()
    assert command("run", "--config", "seisvitals.yaml", "--dry-run")[0] == 0
    found, copy = (read_sensor_table(each).epochs for each in (name, "sensors.csv"))
    pd.testing.assert_frame_equal(copy[found.columns], found)


def test_runs_read_the_original_if_the_copy_would_lose_something(command, places):
    places.assign(cable="C1", natural_frequency_hz=14).to_excel("stations.xlsx", index=False)
    assert "the copy lacks its responses and hardware" in command("init", "waveforms")[1]
    table = read_sensor_table(load_settings(Path("seisvitals.yaml")).sensors)
    assert ({site.cable for site in table.sites}, len(table.responses)) == ({"C1"}, 4)


def test_a_folder_of_stationxml_becomes_one_table(command, places):
    Path("stations").mkdir()
    for number, name in enumerate(places["sensor"]):
        station = Station(name, 52, 6 + number / 100, 1.5)
        Inventory([Network("XX", [station])]).write(f"stations/{name}.xml", "STATIONXML")
    assert "sensors.csv already places 4 of 4" in command("init", "waveforms")[1]
    assert read_sensor_table("sensors.csv").epochs["z"].tolist() == [1.5] * 4


def test_a_copy_keeps_the_other_names(tmp_path):
    table = pd.DataFrame({"Name": ["North", "South"], "ID": [7, 8], "x": [0, 90], "y": 0, "z": 0})
    table.to_excel(tmp_path / "survey.xlsx", index=False)
    copy_sensor_table(tmp_path / "survey.xlsx", tmp_path / "sensors.csv")
    epochs = read_sensor_table(tmp_path / "sensors.csv").epochs
    assert ["7", "8"] in epochs.filter(like="alias").T.to_numpy().tolist()


@pytest.mark.parametrize(
    "path", ["anmo/IU.ANMO.00.BH.xml", "kapi/II.KAPI_station.xml", "oyutolgoi/OT.xml"]
)
def test_a_copy_of_stationxml_says_the_same(field_data, tmp_path, path):
    copy_sensor_table(field_data / path, tmp_path / "sensors.csv")
    found, copy = map(read_sensor_table, (field_data / path, tmp_path / "sensors.csv"))
    assert copy.origin == found.origin
    pd.testing.assert_frame_equal(copy.epochs[found.epochs.columns], found.epochs, atol=0.05)


def test_one_station_code_in_two_networks_makes_two_sensors(command, places):
    for path in Path("waveforms").glob("*/S04.mseed"):
        stream = obspy.read(path)
        for trace in stream:
            trace.stats.network, trace.stats.station = "YY", "S03"
        stream.write(path, "MSEED")
    command("init")
    statuses = ranked_after_filling_in(places)
    assert sorted(statuses.index) == ["S01", "S02", "XX.S03", "YY.S03"]
    assert "no_data" not in set(statuses)


def test_a_large_archive_is_sampled_from_its_newest_files(command, places, monkeypatch):
    monkeypatch.setattr(survey, "_MOST_FILES", 4)
    _, out, _ = command("init", "waveforms")
    assert "the newest 4 files" in out
    assert "From 2024-03-02 00:00:01" in out
    assert len(pd.read_csv("sensors.csv")) == 4


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("nowhere",), "there is no such archive"),
        (("results/days",), "there are no seismic waveforms"),
        (("waveforms", "--out", "waveforms"), "never written to"),
        (("waveforms", "--out", "waveforms/2024-03-01/new"), "never written to"),
    ],
)
def test_refusals_write_nothing(command, contents, arguments, cause):
    before = contents(Path())
    code, _, error = command("init", *arguments)
    assert (code, cause in error) == (2, True)
    assert contents(Path()) == before

"""Public recordings with real faults, with no settings, against what is known of them."""

import pandas as pd
import pytest

from seisvitals.results.stores.atomic import read_json
from seisvitals.results.stores.tables import read_table

pytestmark = pytest.mark.slow


@pytest.fixture
def findings(field_data, rank):
    def of_all_days(archive, sensors):
        days = rank(field_data / archive, field_data / sensors)
        table = pd.concat([read_table(day / "findings.csv") for day in days]).astype({"axis": str})
        return table.assign(sensor=table["sensor"].astype(str).str.removesuffix("  00"))

    return of_all_days


def axes(table):
    return set(table["sensor"] + " " + table["axis"])


@pytest.mark.parametrize(
    ("cut", "sensors"),
    [("2010.01.18-17.03.51", "sensors.csv"), ("2010.01.20-08.10.27", "sensors-0120.csv")],
)
def test_open_circuits_at_corinth(findings, cut, sensors):
    table = findings(f"corinth/waveforms/{cut}", f"corinth/{sensors}")
    dead = {"AGE N", "DIM N", "KOU Z", "LAKK E", "LAKK N"}
    assert axes(table.query("cause == 'dead_axis' and severity == 'fault'")) == dead
    assert not axes(table.query("cause != 'dead_axis'")) & (dead | {"KOU E", "LAKK Z"})
    assert "KOU N" in axes(table)
    assert "TEM" in set(table.query("cause == 'mains_hum'")["sensor"])
    assert not {"gaps", "network_outage"} & set(table["cause"])
    if cut.startswith("2010.01.18"):
        assert {"ALI Z", "TRIZ.01 Z"} <= axes(table.query("cause == 'mains_hum'"))


def test_saturation_at_hawaii(findings):
    table = findings("hawaii/waveforms", "hawaii/stations")
    assert table.query("cause == 'clipping'")["sensor"].nunique() == 6
    assert "dead_axis" not in set(table["cause"])
    assert set(table.query("severity == 'fault'")["cause"]) <= {"clipping"}


def test_event_cuts_with_hum_at_kj(findings):
    table = findings("kj/waveforms", "kj/station.xlsx")
    assert set(table.query("cause == 'mains_hum'")["sensor"]) == {"KJ03", "KJ08"}
    assert not {"gaps", "network_outage"} & set(table["cause"])
    assert set(table.query("severity == 'fault'")["sensor"]) <= {"KJ03", "KJ08", "KJ15"}
    assert table.query("sensor == 'KJ15'")["evidence"].str.contains("6.2 Hz").any()


def test_a_moving_source_at_pyrefra(findings):
    table = findings("pyrefra/waveforms", "pyrefra/sensors.csv")
    assert table.query("severity == 'fault'")["sensor"].nunique() <= 3
    assert table.query("cause == 'mining_noise'")["sensor"].nunique() > 30


def test_glitches_at_dfdp(findings, field_data, tmp_path):
    for cut in (field_data / "dfdp" / "waveforms").glob("2013-09-1[25]-*"):
        (tmp_path / cut.name).write_bytes(cut.read_bytes())
    table = findings(tmp_path, "dfdp/sensors.csv")
    assert set(table.query("cause == 'spikes'")["sensor"]) == {"LABE"}
    assert "gaps" not in set(table.query("severity == 'fault'")["cause"])


def test_a_broken_axis_at_dfdp_does_not_make_its_sound_siblings_dead(
    findings, field_data, tmp_path
):
    for cut in (field_data / "dfdp" / "waveforms").glob("2013-09-20-*"):
        (tmp_path / cut.name).write_bytes(cut.read_bytes())
    faults = findings(tmp_path, "dfdp/sensors.csv").query("severity == 'fault'")
    assert axes(faults.query("sensor == 'WZ05'")) == {"WZ05 Z"}


@pytest.mark.parametrize("with_picks", [False, True])
def test_the_late_clock_at_kj(field_data, rank, with_picks):
    folder = field_data / "kj"
    tables = [f"catalogue={folder}/hypo_catalog.xlsx", f"picks={folder}/picking_catalog.xlsx"]
    days = rank(folder / "waveforms", folder / "station.xlsx", *tables * with_picks)
    assert len(days) == 2
    for day in days:
        offsets_s = read_json(day / "assessment.json")["clock_offsets_s"]
        assert offsets_s == pytest.approx({"KJ08": 3.8}, abs=0.6)
        timing = read_table(day / "findings.csv").query(
            "cause in ('clock_offset', 'wrong_position')"
        )
        assert timing[["sensor", "cause"]].to_numpy().tolist() == [["KJ08", "clock_offset"]]

"""Public recordings, with no settings, against what is known of them."""

import pandas as pd
import pytest
import xarray as xr

from seisvitals.results.stores.atomic import read_json
from seisvitals.results.stores.tables import read_table


@pytest.fixture
def days(field_data, rank):
    return lambda archive, sensors: rank(field_data / archive, field_data / sensors)


def tables(day):
    return read_table(day / "ranking.csv"), read_table(day / "findings.csv")


def test_rutford(days):
    ranking, findings = tables(*days("rutford/waveforms", "rutford/rutford_stations.txt"))
    assert ranking["s"].round(4).nunique() >= 9
    assert ranking["s"].between(0.7, 1).sum() == 10
    assert set(findings["cause"]) == {"machine_noise", "spikes"}
    combs = findings[findings["cause"] == "machine_noise"]
    assert set(combs["sensor"]) == {"ST05"}
    assert combs["evidence"].str.contains("comb of lines 13.3 Hz apart").any()
    dropouts = findings[findings["evidence"].str.contains("a zero sample")]
    assert set(dropouts["sensor"]) == {"ST03", "ST04", "ST05", "ST06", "ST09", "ST10"}


def test_hengill(days):
    (day,) = days("hengill/waveforms", "hengill/stations.csv")
    ranking, findings = tables(day)
    hum = findings[findings["cause"] == "mains_hum"].groupby("sensor")["severity"].min()
    assert hum.to_dict() == {"LSKAR": "fault", "THF21": "warning"}
    stored = xr.open_zarr(day / "activations.zarr")[["sensor", "enm"]].to_dataframe()
    for enm in (ranking.set_index("sensor")["enm_pct"], stored.groupby("sensor")["enm"].mean()):
        assert enm["LSKAR"] > 5 * enm.drop("LSKAR").max()
    assert pd.isna(ranking.set_index("sensor")["enm_pct"]["NESJV"])  # 50 Hz is its Nyquist
    assert set(findings["sensor"][findings["severity"] == "fault"]) <= {"LSKAR", "VAL41"}


def test_one_event_at_elk_creek(days):
    (day,) = days("elkcreek/event_1.mseed", "elkcreek/station_list.csv")
    ranking, findings = tables(day)
    assert read_json(day / "assessment.json")["choices"]["mains_hz"] == 60
    hum = set(findings["sensor"][findings["cause"] == "mains_hum"])
    assert {"NMN", "NMS", "WMC", "WME"} <= hum <= {"NMN", "NMS", "WMC", "WME", "TNC", "TNE"}
    assert findings["evidence"][findings["sensor"] == "RR2"].str.contains("12.0 Hz apart").any()
    assert findings["evidence"][findings["sensor"] == "TNC"].str.contains("351").any()
    assert len(read_table(day / "events.csv")) == 1
    assert ranking[["rank", "s"]].isna().all(axis=None)
    assert (ranking["status"] == "too_little_data").all()
    assert ranking["note"].str.contains("1 event").all()


def test_the_outage_at_kapi(days):
    first, second, _ = (tables(day)[1] for day in days("kapi", "kapi/II.KAPI_station.xml"))
    began = first["start"][first["cause"] == "network_outage"].item()
    ended = second["end"][second["cause"] == "network_outage"].item()
    assert abs(began - pd.Timestamp("2013-01-05 02:10:54")) <= pd.Timedelta(seconds=1)
    assert abs(ended - pd.Timestamp("2013-01-06 03:27:02")) <= pd.Timedelta(seconds=1)


def test_one_sensor_below_the_mains_at_anmo(days):
    for day in days("anmo/sds", "anmo/IU.ANMO.00.BH.xml"):
        ranking, findings = tables(day)
        assert ranking[["s", "enm_pct"]].isna().all(axis=None)
        assert "0 events" in ranking["note"].item()
        assert "fault" not in set(findings["severity"])

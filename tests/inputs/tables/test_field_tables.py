import numpy as np
import pytest

from seisvitals.inputs.tables.catalogue import read_catalogue
from seisvitals.inputs.tables.sensors import read_sensor_table


@pytest.mark.parametrize(
    ("path", "count", "first", "z"),
    [
        ("rutford/rutford_stations.txt", 10, "ST01", 307),
        ("hengill/stations.csv", 20, "BIT06", 414),
        ("elkcreek/station_list.csv", 38, "LOXs", 2313),
        ("anmo/IU.ANMO.00.BH.xml", 1, "ANMO", 1632.7),
        ("kapi/II.KAPI_station.xml", 3, "KAPI.00", 200),
        ("corinth/sensors.csv", 16, "AGE", -118),
        ("corinth/sensors-0120.csv", 16, "AGE  00", -118),
        ("dfdp/sensors.csv", 23, "GCSZ", 210),
        ("dfdp/STATION0.HYP", 219, "WHFS", 60),
        ("hawaii/stations", 6, "HOVE", 1592),
        ("kj/station.xlsx", 15, "KJ01", 1120),
        ("oyutolgoi/sensors.csv", 120, "1", -68.08),
        ("oyutolgoi/OT.xml", 120, "UG04.02", -68.08),
        ("pyrefra/sensors.csv", 60, "1", 0),
    ],
)
def test_sensor_tables_read_unedited(field_data, path, count, first, z):
    epochs = read_sensor_table(field_data / path).epochs
    assert (len(epochs), epochs["sensor"][0], epochs["z"][0]) == (count, first, pytest.approx(z))


def test_oyu_tolgoi_agrees_between_formats(field_data):
    table, xml = (
        read_sensor_table(field_data / "oyutolgoi" / name).epochs[["x", "y", "z"]].to_numpy()
        for name in ("sensors.csv", "OT.xml")
    )
    assert np.median(np.linalg.norm(table[:, None] - xml, axis=2).min(axis=1)) < 0.01


def test_nordic_files_and_a_workbook_without_magnitudes(field_data):
    nordic = read_catalogue(field_data / "dfdp/picks").events.set_index("time")
    assert len(nordic) == 50
    assert nordic.loc["2013-09-26 15:17:03.5", ["z", "magnitude"]].tolist() == [-10_100, 0.6]
    first = read_catalogue(field_data / "kj/hypo_catalog.xlsx", needs_magnitudes=False).events.loc[
        0
    ]
    assert (str(first["time"]), first["z"]) == ("2024-05-11 15:30:35.910000", -1252.26)


def test_elk_creek_catalogue(field_data):
    events = read_catalogue(field_data / "elkcreek/catalogue").events
    assert len(events) == 236_865
    assert str(events["time"][0]) == "2009-11-07 05:16:54.638000"
    assert "Imported Tag" in events


def test_elk_creek_bursts_agree_between_formats(field_data):
    table, quakeml = (
        read_catalogue(field_data / f"elkcreek/burst_events.{suffix}").events
        for suffix in ("csv", "qml")
    )
    assert table["time"].tolist() == quakeml["time"].tolist()
    np.testing.assert_allclose(table["z"], quakeml["z"])
    # The two files give different magnitudes to the fourth burst.
    np.testing.assert_allclose(table["magnitude"].drop(3), quakeml["magnitude"].drop(3))
    steps = [np.hypot(np.diff(one["x"]), np.diff(one["y"])) for one in (table, quakeml)]
    np.testing.assert_allclose(*steps, rtol=0.01)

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
    ],
)
def test_sensor_tables_read_unedited(field_data, path, count, first, z):
    epochs = read_sensor_table(field_data / path).epochs
    assert (len(epochs), epochs["sensor"][0], epochs["z"][0]) == (count, first, pytest.approx(z))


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

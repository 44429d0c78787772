import pandas as pd

from seisvitals.report.daily import missed_by_sensor
from seisvitals.report.spectra import troubled_axes
from seisvitals.results.stores.tables import read_table, write_table


def test_a_numbered_sensor_is_shown_the_events_that_it_missed(tmp_path):
    events = pd.DataFrame({"sensors": [4, 5, 6], "missed_by": ["07", "", "07"], "size_db": 20.0})
    write_table(tmp_path / "events.csv", events.assign(time=pd.Timestamp("2024-03-01")))
    missed = missed_by_sensor(read_table(tmp_path / "events.csv"))
    assert {name: [row["sensors"] for row in rows] for name, rows in missed.items()} == {
        "07": [6, 4]
    }


def test_the_networks_spectrum_shows_the_axis_of_the_gravest_spectral_finding():
    found = [("E", "spikes", "fault"), ("N", "mains_hum", "fault"), ("Z", "mains_hum", "warning")]
    findings = [dict(zip(("axis", "cause", "severity"), each, strict=True)) for each in found]
    assert troubled_axes(findings, "ENZ") == ["N"]
    assert troubled_axes(findings, "EZ") == ["Z"]
    assert troubled_axes(findings[:1], "ENZ") == []

import pandas as pd
import pytest

from seisvitals._core.name_lists import join_names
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


@pytest.mark.parametrize("join", [join_names, ";".join], ids=["quoted", "format version 2"])
def test_a_name_may_hold_the_separator(tmp_path, join):
    sensors = ["L5;A", "L5", "S2", '"Deep";1']
    missed_by = [join(["L5;A", "S2"]), join(["L5", '"Deep";1'])]
    events = pd.DataFrame({"sensors": [4, 5], "missed_by": missed_by, "size_db": 20.0})
    write_table(tmp_path / "events.csv", events.assign(time=pd.Timestamp("2024-03-01")))
    missed = missed_by_sensor(read_table(tmp_path / "events.csv"), sensors)
    seen_by = {name: [row["sensors"] for row in rows] for name, rows in missed.items()}
    assert seen_by == {"L5;A": [4], "S2": [4], "L5": [5], '"Deep";1': [5]}

import pandas as pd

from seisvitals.report.daily import missed_by_sensor
from seisvitals.stores.tables import read_table, write_table


def test_a_numbered_sensor_is_shown_the_events_that_it_missed(tmp_path):
    events = pd.DataFrame({"sensors": [4, 5, 6], "missed_by": ["07", "", "07"], "size_db": 20.0})
    write_table(tmp_path / "events.csv", events.assign(time=pd.Timestamp("2024-03-01")))
    missed = missed_by_sensor(read_table(tmp_path / "events.csv"))
    assert {name: [row["sensors"] for row in rows] for name, rows in missed.items()} == {
        "07": [6, 4]
    }

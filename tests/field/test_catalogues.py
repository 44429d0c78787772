"""Public recordings against their own catalogues and picks."""

import pandas as pd
import pytest

from seisvitals.results.stores.tables import read_table

pytestmark = pytest.mark.slow


def test_elk_creeks_catalogue_lacks_the_burst(field_data, rank):
    folder = field_data / "elkcreek"
    inputs = (folder / "event_1.mseed", folder / "station_list.csv")
    (day,) = rank(*inputs, f"catalogue={folder / 'catalogue' / '2010-12_ims.parquet'}")
    (time,) = read_table(day / "unmatched_events.csv").query("missing_from == 'catalogue'")["time"]
    assert abs(time - pd.Timestamp("2010-12-04 00:37:10.697")) < pd.Timedelta("0.5s")
    (day,) = rank(*inputs, f"catalogue={folder / 'burst_events.csv'}")
    assert read_table(day / "unmatched_events.csv").empty


def test_kjs_workbooks_match_its_cuts(field_data, rank):
    folder = field_data / "kj"
    tables = (f"catalogue={folder}/hypo_catalog.xlsx", f"picks={folder}/picking_catalog.xlsx")
    days = rank(folder / "waveforms", folder / "station.xlsx", *tables)
    events = pd.concat(read_table(day / "events.csv") for day in days).query("catalogued")
    assert list(events["catalogue_event"]) == ["1001", "1002", "1003", "1004", "1005"]
    shares = read_table(days[1] / "sensor_events.csv").set_index("sensor")["pick_share"]
    assert shares["KJ08"] == 0  # its publishers never pick it
    assert shares["KJ06"] == 1

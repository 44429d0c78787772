import numpy as np
import obspy
import pandas as pd

from seisvitals.events.location.geiger import simplex


def test_the_five_bursts_are_placed_near_the_published_epicentres(field_data):
    folder = field_data / "elkcreek"
    sites = pd.read_csv(folder / "station_list.csv", index_col="name")
    found = []
    for event in obspy.read_events(folder / "burst_events.qml"):
        first = event.picks[0].time
        rows = [
            (p.waveform_id.station_code, p.time - first, p.phase_hint == "S") for p in event.picks
        ]
        names, times_s, is_s = map(list, zip(*rows, strict=True))
        found.append(
            simplex(times_s, sites.loc[names, list("xyz")], 0.02, is_s=is_s, p_over_s=1.49)
        )
    published_m = pd.read_csv(folder / "burst_events.csv")[["x", "y"]].to_numpy()
    apart_m = np.linalg.norm([each.position_m[:2] for each in found] - published_m, axis=1)
    assert np.median(apart_m) < 200 and apart_m.max() < 500  # the array is 3 km wide

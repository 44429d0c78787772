import numpy as np
import obspy
import pandas as pd
import pytest

from seisvitals.events.location.geiger import geiger, simplex
from seisvitals.results.stores.tables import read_table


@pytest.fixture
def bursts(field_data):
    """For each: the analysts' times, the sensors, which picks are S, and the published place."""
    folder = field_data / "elkcreek"
    sites = pd.read_csv(folder / "station_list.csv", index_col="name")[list("xyz")]
    published_m = pd.read_csv(folder / "burst_events.csv")[list("xyz")].to_numpy()
    return [
        (
            [pick.time - event.picks[0].time for pick in event.picks],
            sites.loc[[pick.waveform_id.station_code for pick in event.picks]],
            [pick.phase_hint == "S" for pick in event.picks],
            place_m,
        )
        for event, place_m in zip(
            obspy.read_events(folder / "burst_events.qml"), published_m, strict=True
        )
    ]


def test_the_five_bursts_are_placed_near_the_published_epicentres(bursts):
    apart_m = [
        np.linalg.norm(
            (simplex(times_s, sites, 0.02, is_s=is_s, p_over_s=1.49).position_m - place_m)[:2]
        )
        for times_s, sites, is_s, place_m in bursts
    ]
    assert np.median(apart_m) < 200 and max(apart_m) < 500  # the array is 3 km wide


@pytest.mark.parametrize("locate", [geiger, simplex])
def test_no_burst_gets_a_depth_that_its_error_does_not_cover(bursts, locate):
    for times_s, sites, is_s, place_m in bursts:
        found = locate(times_s, sites, 0.02, is_s=is_s, p_over_s=1.49, uneven_rock=True)
        assert np.isnan(found.position_m[2]) or found.covers(place_m)


def test_the_recorded_burst_has_an_epicentre_and_no_depth(bursts, field_data, rank):
    folder = field_data / "elkcreek"
    (day,) = rank(folder / "event_1.mseed", folder / "station_list.csv")
    (event,) = read_table(day / "events.csv").itertuples()
    x, y, _ = bursts[0][3]
    assert event.location == "no_depth" and np.isnan(event.z)
    assert abs(event.x - x) < 2.5 * event.sd_x_m and abs(event.y - y) < 2.5 * event.sd_y_m
    assert obspy.read_events(day / "events.xml")[0].origins[0].depth is None

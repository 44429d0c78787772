import numpy as np
import obspy
import pandas as pd
import pytest
from obspy.geodetics import gps2dist_azimuth
from obspy.io.quakeml.core import _validate
from pyproj import Proj

from seisvitals._core.errors import InputError
from seisvitals.inputs.settings.loading import load_settings
from seisvitals.inputs.tables.projection import Origin
from seisvitals.results.stores.events_xml import write_events_xml

EVENTS = pd.DataFrame(
    {
        "event": [0, 1, 2],
        "origin_time": pd.to_datetime(["2024-03-01 01:02:03.4567", "2024-03-01 02:00:00.0", None]),
        "x": [500_000.0, 500_300.0, np.nan],
        "y": [7_000_000.0, 7_000_400.0, np.nan],
        "z": [-950.5, np.nan, np.nan],
        **{f"sd_{name}_m": [4.0, 6.0, np.nan] for name in "xyz"},
        "picks": [12, 7, 0],
        "rms_ms": [1.25, 0.5, np.nan],
    }
)
MIDDLE_M = np.array([500_100.0, 7_000_200.0, -1000.0])


def written(tmp_path, events=EVENTS, **frame):
    write_events_xml(path := tmp_path / "events.xml", "2024-03-01", events, MIDDLE_M, **frame)
    assert _validate(str(path))
    return [event.preferred_origin() for event in obspy.read_events(path)]


def test_obspy_reads_the_located_events_of_a_local_grid(tmp_path):
    deep, flat = written(tmp_path)
    assert deep.time == obspy.UTCDateTime("2024-03-01T01:02:03.4567")
    assert (deep.depth, deep.depth_errors.uncertainty, flat.depth) == (950.5, 4, None)
    assert (deep.quality.used_phase_count, deep.quality.standard_error) == (12, 0.00125)
    assert {name: float(its.value) for name, its in flat.extra.items()} == {
        "x": 500_300,
        "y": 7_000_400,
    }
    apart_m, _, _ = gps2dist_azimuth(deep.latitude, deep.longitude, flat.latitude, flat.longitude)
    assert apart_m == pytest.approx(500, abs=0.1)
    assert "nominal" in (tmp_path / "events.xml").read_text()


def test_a_reference_system_puts_them_on_the_globe(tmp_path):
    first, _ = written(tmp_path, crs="EPSG:32719")  # 3,000 km south on the meridian 69° W
    assert first.longitude == pytest.approx(-69)
    assert gps2dist_azimuth(0, -69, first.latitude, -69)[0] == pytest.approx(3e6 / 0.9996, abs=1)


@pytest.mark.parametrize(
    ("crs", "x", "y", "shift_m"),
    [
        ("EPSG:24879", 370_000, 6_230_000, (400, 550)),  # PSAD56, in Chile
        ("EPSG:3021", 1_685_000, 7_535_000, (150, 300)),  # RT90, in Sweden
        ("EPSG:2232", 744_000, 345_000, (0, 3)),  # NAD83, in feet
        ("EPSG:2053", 150_000, 2_920_000, (0, 3)),  # South Africa's, west and south
    ],
)
def test_the_grids_datum_is_shifted_to_wgs_84(tmp_path, crs, x, y, shift_m):
    (event,) = written(tmp_path, EVENTS[:1].assign(x=float(x), y=float(y)), crs=crs)
    longitude, latitude = Proj(crs, preserve_units=False)(x, y, inverse=True)
    apart_m = gps2dist_azimuth(latitude, longitude, event.latitude, event.longitude)[0]
    assert shift_m[0] <= apart_m <= shift_m[1]


def test_a_datum_shift_agrees_with_its_closed_form(tmp_path):
    """On the equator at longitude 0, the Earth's Y axis points east and its Z axis north."""
    crs = "+proj=tmerc +lon_0=0 +ellps=WGS84 +towgs84=0,300,-400 +type=crs"
    (event,) = written(tmp_path, EVENTS[:1].assign(x=0.0, y=0.0), crs=crs)
    shift = gps2dist_azimuth(0, 0, event.latitude, event.longitude)[:2]
    assert shift == pytest.approx((500, 143.13), abs=0.02)


def test_sensors_given_in_degrees_do_too(tmp_path):
    near = EVENTS.assign(x=EVENTS["x"] - 500_000, y=EVENTS["y"] - 7_000_000)
    _, second = written(tmp_path, near, origin=Origin(64.05, -21.3))
    found = gps2dist_azimuth(64.05, -21.3, second.latitude, second.longitude)[:2]
    assert found == pytest.approx((500, 36.87), abs=0.05)


def test_a_day_without_locations_is_still_valid(tmp_path):
    assert written(tmp_path, EVENTS[2:]) == written(tmp_path, EVENTS[:0], crs="EPSG:32719") == []


@pytest.mark.parametrize("crs", ["EPSG:4326", "mine grid"])
def test_only_a_projected_system_is_accepted(crs):
    with pytest.raises(InputError, match="projected"):
        load_settings(assignments=[f"location.crs={crs}"])

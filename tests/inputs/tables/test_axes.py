"""Directions of axes, from each of their sources."""

import io

import numpy as np
import obspy
import pytest
from obspy.io.stationxml.core import validate_stationxml
from obspy.signal.rotate import rotate2zne

from seisvitals._core._bearings import azimuth_and_dip, unit_vector
from seisvitals._core.errors import InputError
from seisvitals.inputs.settings.loading import load_settings
from seisvitals.inputs.tables._axes import directions_in_force, with_directions_of_codes
from seisvitals.inputs.tables._axes_table import with_axes
from seisvitals.inputs.tables._corrected_xml import Correction, corrected_xml
from seisvitals.inputs.tables.options import TableOptions
from seisvitals.inputs.tables.sensors import _with_responses, read_sensor_table
from seisvitals.pipeline.stages._corrections import _corrected_inventory

DAY_NS = [np.datetime64(day, "ns").astype(int) for day in ("2024-03-01", "2024-03-02")]
PLAIN = "sensor,x,y,z\nS1,0,0,0\nS2,9,9,9\n"


def directions(path, axes=None, channels=("MN.S1..GPX", "MN.S1..GPY", "MN.S1..GPZ")):
    table = _with_responses(read_sensor_table(path), path, TableOptions())
    table = with_axes(table, axes, TableOptions(), {})
    recorded = [{"sensor": c.split(".")[1], "axis": c[-1], "channels": [c]} for c in channels]
    rows = directions_in_force(table.orientations, recorded, DAY_NS)
    return {row["axis"]: (row["azimuth"], row["dip"]) for row in rows}


@pytest.fixture
def read(tmp_path):
    def from_texts(sensors, axes=None):
        (tmp_path / "sensors.csv").write_text(sensors)
        (tmp_path / "axes.csv").write_text(axes or "")
        return directions(tmp_path / "sensors.csv", axes and tmp_path / "axes.csv")

    return from_texts


def test_angles_mean_what_they_do_in_obspy():
    angles = [(20, 35), (110, 0), (20, -55)]
    vectors = np.array([unit_vector(*pair) for pair in angles])
    up, north, east = rotate2zne(*(v for k in range(3) for v in (np.eye(3)[k], *angles[k])))
    assert vectors == pytest.approx(np.column_stack([east, north, up]))
    assert [azimuth_and_dip(vector) for vector in vectors] == angles


@pytest.mark.parametrize(
    "axes",
    [
        "sensor,axis,azimuth,dip\nS1,X,350.5,10\nS1,Z,,-90\nS9,X,1,1\nS1,Y,,\n",
        "Station;Channel;Bearing (deg);Dip (deg)\ns1;GPX;-9,5;10\ns1;GPZ;0;-90\n",
        "sensor,component,azimuth,dip (positive up)\nS1,x,350.5,-10\nS1,z,0,90\n",
        "sensor,axis,azimuth,dip,start\nS1,X,5,5,2020-01-01\nS1,X,350.5,10,2023-01-01\n"
        "S1,X,7,7,2024-03-02\nS1,Z,0,-90,\n",
    ],
)
def test_forms_of_the_table(read, axes):
    assert read(PLAIN, axes) == {"X": (350.5, 10), "Z": (0, -90)}


def test_an_export_without_directions_reads_back_as_none(read):
    header = "sensor,axis,azimuth,dip,x,y,z,cause,seen_on\n"
    assert (
        read(PLAIN, header)
        == read(PLAIN, f"{header}S1,Z,,,1,2,3,wrong_position,2024-03-01\n")
        == {}
    )


@pytest.mark.parametrize(
    ("rows", "problem"),
    [
        ("S1,X,10,120", "line 2, column 'dip': '120' is not within ±90"),
        ("S1,X,north,0", "line 2, column 'azimuth'"),
        ("S1,X,10,0\nS1,X,20,0", "line 3.*a second direction"),
        ("Q1,X,10,0", r"none of its sensors \(Q1\)"),
    ],
)
def test_bad_rows_are_named(read, rows, problem):
    with pytest.raises(InputError, match=f"axes.csv.*{problem}"):
        read(PLAIN, f"sensor,axis,azimuth,dip\n{rows}\n")


@pytest.mark.parametrize(
    ("header", "cosines"),
    [
        ("Easting,Northing,Elev,Cmp,x,y,z", "x,0.48,0.64,0.6"),
        ("Northing,Easting,Depth,Cmp,x,y,z", "x,0.64,0.48,-0.6"),
        ("x,y,z,x_north,x_east,x_down", "0.64,0.48,-0.6"),
        ("x,y,z,X cos south,X cos west,X cos up", "-0.64,-0.48,0.6"),
    ],
)
def test_cosines_follow_their_headers_or_else_the_grid(read, header, cosines):
    table = f"sensor,{header}\nS1,100,200,300,{cosines}\nS2,400,500,600,{cosines}\n"
    assert read(table) == {"X": (36.87, -36.87)}
    assert read(table, "sensor,axis,azimuth,dip\nS1,X,1,2\n") == {"X": (1, 2)}


def test_oyu_tolgois_cosines_agree_with_its_stationxml(field_data):
    table = read_sensor_table(field_data / "oyutolgoi" / "sensors.csv")
    assert len({one.sensor for one in table.orientations}) == 120
    first = table.orientations[0]
    listed = directions(field_data / "oyutolgoi" / "OT.xml", channels=["OT.UG04.02.GPZ"])
    assert listed == {first.axis: (first.azimuth, first.dip)} == {"Z": (6.96, -68.32)}


def test_a_fitted_place_goes_into_the_mine_coordinates_of_stationxml(field_data, tmp_path):
    path, place_m = field_data / "oyutolgoi" / "OT.xml", (650400.0, 4766600.0, -50.0)
    listed_m = (650371.73, 4766640.82, -68.08)
    about = ("UG04", "Z", ["OT.UG04.02.GPZ"], "wrong_position", "2024-03-01", DAY_NS[0])
    text = corrected_xml(
        [(path, path.read_bytes())], [Correction(*about, (), place_m, listed_m, None)]
    )
    (corrected := tmp_path / "corrected.xml").write_text(text)
    before, after = (read_sensor_table(one).epochs[["x", "y", "z"]] for one in (path, corrected))
    assert after[(before != after).any(axis=1)].to_numpy().tolist() == [list(place_m)]


def test_codes_give_directions_only_where_they_are_geographic():
    def known(axes, surveyed=()):
        pairs = [(name, axis) for name, letters in axes.items() for axis in letters]
        rows = with_directions_of_codes(surveyed, pairs)
        return {row["sensor"] + row["axis"]: (row["azimuth"], row["dip"]) for row in rows}

    by_code = {"AE": (90, 0), "AN": (0, 0), "AZ": (0, -90)}
    assert known({"A": "ENZ", "B": "Z", "C": "12Z"}) == by_code | {"BZ": (0, -90)}
    assert known({"A": "XYZ", "B": "Z"}) == {}
    blank = [{"sensor": "A", "axis": axis, "azimuth": 0, "dip": 0} for axis in "ENZ"]
    assert known({"A": "ENZ"}, blank) == by_code


def test_corrected_stationxml_is_valid_and_reads_back(tmp_path):
    inventory = obspy.read_inventory().select(station="FUR", channel="HH?")
    inventory[0][0].select(channel="HHN")[0].response.instrument_sensitivity.value *= -1
    inventory.write(path := tmp_path / "stations.xml", "STATIONXML")
    channels, table = [f"GR.FUR..HH{axis}" for axis in "ENZ"], read_sensor_table(path)
    assert directions(path, channels=channels) == {"E": (90, 0), "N": (180, 0), "Z": (0, -90)}
    listed_m = table.epochs[["x", "y", "z"]].to_numpy()[0]
    rest = {"day": "2024-03-01", "time_ns": DAY_NS[0], "listed_m": listed_m, "origin": table.origin}
    turned = Correction(
        "FUR", "N", channels[1:2], "misoriented", direction=(40, 5), position_m=(), **rest
    )
    moved = turned._replace(
        channels=channels, direction=(), position_m=np.add(listed_m, (100, -50, 20))
    )
    text = corrected_xml([(path, path.read_bytes())], [turned, moved])
    assert validate_stationxml(io.BytesIO(text.encode()))[0]
    (corrected := tmp_path / "corrected.xml").write_text(text)
    for given in ((corrected,), (path, corrected)):
        assert directions(*given, channels=channels) == {"E": (90, 0), "N": (40, 5), "Z": (0, -90)}
    place_m = read_sensor_table(corrected).epochs[["x", "y", "z"]].to_numpy()[0]
    assert place_m == pytest.approx(moved.position_m, abs=0.1)
    north = obspy.read_inventory(corrected).select(channel="HHN")[0][0][0]
    assert north.response == inventory[0][0].select(channel="HHN")[0].response
    assert "misoriented" in north.comments[0].value


@pytest.mark.parametrize(
    ("rows", "azimuths"),
    [
        ("S1,X,10,0", {"S1.P": 10, "S1.N": 10}),
        ("S1.P,X,10,0\nS1.N,X,20,0", {"S1.P": 10, "S1.N": 20}),
        ("S1,X,10,0\nS1.N,X,20,0", {"S1.P": 10, "S1.N": 20}),
        ("S1.N,X,20,0\nS2.00,X,30,0", {"S1.N": 20, "S2": 30}),
        ("7.0,X,40,0", {"7": 40}),
    ],
)
def test_a_row_of_the_sensor_table_may_hold_two_instruments(tmp_path, rows, azimuths):
    (sensors := tmp_path / "sensors.csv").write_text(f"{PLAIN}7,5,0,5\n7.5,0,5,5\n")
    (axes := tmp_path / "axes.csv").write_text(f"sensor,axis,azimuth,dip\n{rows}\n")
    table = with_axes(read_sensor_table(sensors), axes, TableOptions(), {})
    names = ("S1.P", "S1.N", "S2", "7", "7.5")
    recorded = [{"sensor": name, "axis": "X", "channels": []} for name in names]
    chosen = directions_in_force(table.orientations, recorded, DAY_NS, set(table.epochs["sensor"]))
    assert {row["sensor"]: row["azimuth"] for row in chosen} == azimuths


@pytest.mark.parametrize(("slanted", "known"), [("AB", "ABCDEFGHI"), ("ABC", "ABC")])
def test_codes_do_not_count_where_the_survey_often_contradicts_them(slanted, known):
    surveyed = [{"sensor": name, "axis": "Z", "azimuth": 30, "dip": 20} for name in slanted]
    rows = with_directions_of_codes(surveyed, [(name, "Z") for name in "ABCDEFGHI"])
    assert "".join(row["sensor"] for row in rows) == known


def test_an_inventory_that_is_spoiled_during_the_run_costs_only_its_corrected_copy(tmp_path):
    obspy.read_inventory().write(path := tmp_path / "stations.xml", "STATIONXML")
    settings = load_settings(sensors=path, out=tmp_path / "results")
    assert "FUR" in _corrected_inventory(settings, [])
    path.write_bytes(path.read_bytes()[:9000])
    assert _corrected_inventory(settings, []) == ""


@pytest.mark.parametrize(("header", "code"), [("channel", "GP"), ("component", "")])
def test_a_sensor_table_with_a_row_for_each_channel_gives_directions(read, header, code):
    rows = f"S1,{code}X,0,0,0,350.5,10\nS1,{code}Z,0,0,0,,-90\nS2,{code}X,9,9,9,1,2\n"
    table = f"sensor,{header},x,y,z,azimuth,dip\n{rows}"
    assert read(table) == {"X": (350.5, 10), "Z": (0, -90)}


def test_the_direction_of_a_borehole_is_not_taken_for_that_of_an_axis(tmp_path):
    rows = "S1,1,0,0,0,350,10\nS2,2,9,9,9,1,2\n"
    (path := tmp_path / "sensors.csv").write_text(f"sensor,channel,x,y,z,azimuth,dip\n{rows}")
    assert read_sensor_table(path).orientations == []

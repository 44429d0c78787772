import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seisvitals._core.errors import InputError
from seisvitals.inputs.network.matching import match_channels
from seisvitals.inputs.tables.sensors import read_sensor_table

START = pd.Timestamp("2024-03-01").value
HOUR = 3600 * 10**9


def table(*names, **columns):
    frame = pd.DataFrame({"sensor": names, "x": 1.0, "y": 2.0, "z": 3.0} | columns)
    for column in ("start", "end"):
        frame[column] = pd.to_datetime(columns.get(column, [None] * len(names)), format="ISO8601")
    return frame


def match(epochs, *channels, mapping=None):
    """A channel is an id, or (id, rate), or (id, rate, from hour, to hour)."""
    rows = [(one,) if isinstance(one, str) else one for one in channels]
    rows = [row + (None, 1000, 0, 24)[len(row) :] for row in rows]
    frame = pd.DataFrame(
        [(name, rate, START + a * HOUR, START + b * HOUR) for name, rate, a, b in rows],
        columns=["channel", "rate", "start_ns", "end_ns"],
    )
    return match_channels(epochs, frame, START, START + 24 * HOUR, mapping)


def axes(result):
    return {channel: f"{s}:{axis}" for channel, s, axis in result.axes.itertuples(index=False)}


@pytest.mark.parametrize(
    ("codes", "expected"),
    [
        ("GPE GPN GPZ", "ENZ"),
        ("HH1 HH2 HHZ", "12Z"),
        ("x y z", "XYZ"),
        ("CH1 CH2 CHZ", "12Z"),
        ("001 002 003", "123"),
        ("EHR EHT", "RT"),
        ("ACX ACY ACZ", "XYZ"),
        ("E2 N2 Z2", "ENZ"),
        ("GEO", "1"),
        ("", "1"),
    ],
)
def test_axis_codes(codes, expected):
    result = match(table("S1"), *(f"XX.S1..{code}" for code in codes.split(" ")))
    assert list(axes(result).values()) == [f"S1:{axis}" for axis in expected]


def test_logs_and_housekeeping_are_ignored_even_at_unknown_stations():
    other = [("X.S1..LOG", 0), ("X.S1..VMZ", 0.1), ("X.S9..LCQ", 1), ("X.S1..HDF", 100)]
    result = match(table("S1"), "X.S1..GPZ", "X.S9..GPZ", *other)
    assert result.ignored == sorted(name for name, _ in other)
    assert result.unknown == ["X.S9..GPZ"]
    assert "not in the sensor table" in result.unknown_reasons["X.S9..GPZ"]


def test_installed_moved_removed_and_silent_sensors():
    epochs = table(
        *("moved", "moved", "gone", "new", "always"),
        x=[1.0, 2.0, 3.0, 4.0, 5.0],
        start=[None, "2024-03-01 06:00", None, "2024-03-01 18:00", None],
        end=["2024-03-01 06:00", None, "2024-03-01", None, None],
    )
    result = match(epochs, ".gone..Z", ".moved..Z")
    assert result.sensors["sensor"].tolist() == ["always", "moved", "new"]
    assert result.sensors["x"].tolist() == [5, 2, 4]
    assert result.sensors["start_ns"].tolist() == [START, START, START + 18 * HOUR]
    assert axes(result) == {".moved..Z": "moved:Z"}
    assert "not installed" in result.unknown_reasons[".gone..Z"]


def test_a_day_with_nothing():
    result = match(table("A", end=["2020-01-01"]))
    assert result.sensors.empty and result.axes.empty
    assert result.sensors["start_ns"].dtype == "int64"


def test_a_change_of_band_stays_one_axis():
    result = match(table("A"), (".A..HHZ", 200, 0, 12.01), (".A..DHZ", 500, 12, 24))
    assert axes(result) == {".A..DHZ": "A:Z", ".A..HHZ": "A:Z"}


def test_a_band_that_changes_and_changes_back_keeps_both_streams():
    pieces = (".A..GPZ", 1000, 0, 8), (".A..DPZ", 500, 8, 16), (".A..GPZ", 1000, 16, 24)
    assert axes(match(table("A"), *pieces)) == {".A..DPZ": "A:Z", ".A..GPZ": "A:Z"}


def test_the_faster_of_two_streams_is_taken():
    result = match(table("A"), (".A..HHZ", 100), (".A..BHZ", 40), (".A..HHZ", 200))
    assert (axes(result), result.ignored) == ({".A..HHZ": "A:Z"}, [".A..BHZ"])


@pytest.mark.parametrize(
    ("channels", "kinds"),
    [
        ((".A.00.GPZ", ".A.10.GPZ"), {"A.00": "geophone", "A.10": "geophone"}),
        ((".A..GPZ", ".A..GNZ"), {"A.N": "accelerometer", "A.P": "geophone"}),
        ((".A..EHZ", ".A..HHZ"), {"A.E": "seismometer", "A.H": "seismometer"}),
    ],
)
def test_two_instruments_on_one_row_stay_apart(channels, kinds):
    result = match(table("A"), *channels)
    assert dict(zip(result.sensors["sensor"], result.sensors["kind"], strict=True)) == kinds
    assert sorted(result.axes["sensor"]) == sorted(kinds)


def test_rows_are_told_apart_by_location_and_kind():
    epochs = table("top", "deep", station="A", location=["0", "10"])
    result = match(epochs, ".A.00.Z", ".A.10.Z", ".A.20.Z")
    assert axes(result) == {".A.00.Z": "top:Z", ".A.10.Z": "deep:Z"}
    assert result.unknown == [".A.20.Z"]
    epochs = table("g", "a", station="A", kind=["14 Hz geophone", "Accelerometer"])
    result = match(epochs, ".A..GPZ", ".A..GNZ", ".A..Z")
    assert axes(result) == {".A..GPZ": "g:Z", ".A..GNZ": "a:Z"}
    assert "'a' or 'g'" in result.unknown_reasons[".A..Z"]


@pytest.mark.parametrize("name", ["s1", "XX.S1", "xx.s1.00", "S1.00"])
def test_spellings_of_a_name(name):
    assert axes(match(table(name, "YY.S1.10"), "XX.S1.00.Z")) == {"XX.S1.00.Z": f"{name}:Z"}


def test_case_matters_only_where_it_must():
    result = match(table("ab", "Ab"), ".ab..Z", ".AB..Z")
    assert (axes(result), result.unknown) == ({".ab..Z": "ab:Z"}, [".AB..Z"])


def test_another_identifying_column(tmp_path):
    (tmp_path / "s.csv").write_text("id,name,x,y,z\n1,North drive,0,0,0\n2,Shaft,50,0,0\n")
    epochs = read_sensor_table(tmp_path / "s.csv").epochs
    assert axes(match(epochs, ".001..Z")) == {".001..Z": "North drive:Z"}
    assert match(epochs, ".SHAFT..Z", ".001..Z").unknown == [".001..Z"]


def test_mapping():
    mapping = {"ND": "north drive", ".1..": "Shaft: 2:X", ".2..": "Shaft: 2:y", "*.Q?.*": "Pump"}
    epochs = table("North drive", "Shaft: 2", "Pump")
    assert axes(match(epochs, "X.ND..GPZ", ".1..", ".2..", "X.Q1..N", mapping=mapping)) == {
        "X.ND..GPZ": "North drive:Z",
        ".1..": "Shaft: 2:X",
        ".2..": "Shaft: 2:Y",
        "X.Q1..N": "Pump:N",
    }


@pytest.mark.parametrize(("target", "message"), [("B", "not in the sensor"), ("A:Z", "both")])
def test_bad_mapping(target, message):
    with pytest.raises(InputError, match=message):
        match(table("A"), ".S..1", ".S..2", mapping={"S": target})


@given(
    st.lists(
        st.tuples(
            st.from_regex(r"X?\.[AaBC]\.(00|10)?\.([GHEB][PHNK])?[ZN1]?", fullmatch=True),
            st.sampled_from([0, 40, 1000]),
        )
    )
)
def test_every_channel_goes_to_one_place_in_any_order(channels):
    epochs = table("A", "B", "A.00")
    result = match(epochs, *channels)
    placed = [*result.axes["channel"], *result.unknown, *result.ignored]
    assert sorted(placed) == sorted({name for name, _ in channels})
    assert result.sensors["sensor"].is_unique
    assert set(result.axes["sensor"]) <= set(result.sensors["sensor"])
    assert not result.axes.duplicated(["sensor", "axis"]).any()
    assert axes(match(epochs, *channels[::-1])) == axes(result)


def test_elk_creek(field_data):
    import obspy

    traces = obspy.read(field_data / "elkcreek/event_1.mseed", headonly=True)
    channels = pd.DataFrame(
        [(t.id, t.stats.sampling_rate, t.stats.starttime.ns, t.stats.endtime.ns) for t in traces],
        columns=["channel", "rate", "start_ns", "end_ns"],
    )
    epochs = read_sensor_table(field_data / "elkcreek/station_list.csv").epochs
    day = pd.Timestamp("2010-12-04").value
    result = match_channels(epochs, channels, day, day + 24 * HOUR)
    assert len(result.axes) == 45
    silent = set(result.sensors["sensor"]) - set(result.axes["sensor"])
    assert silent == {"BNW", "FEN", "WMW"}

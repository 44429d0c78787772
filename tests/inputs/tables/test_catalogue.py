import datetime as dt

import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from seisvitals._core.errors import InputError
from seisvitals.inputs.tables.catalogue import read_catalogue
from seisvitals.inputs.tables.options import TableOptions
from seisvitals.inputs.tables.projection import Origin

HEADER = "time,x,y,z,magnitude\n"
WHEN = pd.Timestamp("2024-01-15 13:04:05.25")


@pytest.fixture
def read(write):
    return lambda text, **options: read_catalogue(write(text), TableOptions(**options))


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("time", "2024-01-15T13:04:05.250"),
        ("Origin Time", "2024-01-15T13:04:05.25Z"),
        ("time", "2024-01-15 08:04:05.25-0500"),
        ("EVENT_DATE,EVENT_TIME", "15/01/2024,13:04:05.25"),
        ("Date,Time", "2024-01-15 00:00:00,1:04:05.25 PM"),
        ("Date,Time", "2024-01-15,2024-01-15 13:04:05.25"),
        ("Local time,Time (UTC)", "2024-01-15 21:04:05.25,2024-01-15 13:04:05.25"),
        ("year,month,day,hour,min,sec", "2024,1,15,13,4,5.25"),
        ("time", "20240115T130405.25"),
        ("timestamp", "1705323845.25"),
        ("timestamp", "1705323845250"),
        ("date", "45306.544505208"),
    ],
)
def test_time_spellings(read, headers, cells):
    events = read(f"{headers},x,y,z,ML\n{cells},1,2,3,-0.5\n").events
    assert events.iloc[0, :5].tolist() == [WHEN, 1, 2, 3, -0.5]
    assert events["time"].dtype == "datetime64[ns]"


def test_the_hour_that_happens_twice(read):
    def at(*clocks):
        text = HEADER + "".join(f"2024-10-27 {clock},1,2,3,0\n" for clock in clocks)
        return read(text, time_zone="Europe/Warsaw").events["time"].dt.strftime("%H:%M").tolist()

    assert at("02:10", "02:50", "02:20", "03:30") == ["00:10", "00:50", "01:20", "02:30"]
    with pytest.raises(InputError, match=r"line 2.*twice or never"):
        at("02:10", "03:30")


def test_magnitude_choice_and_other_columns(read):
    text = "time;x;y;z;Mw;LOCAL_MAGNITUDE;id\n2024-01-15;1;2;3;1,2;0,4;007\n"
    catalogue = read(text)
    assert catalogue.events.iloc[0, 4:].to_dict() == {"magnitude": 0.4, "Mw": 1.2, "id": "007"}
    assert any("magnitude = 'LOCAL_MAGNITUDE', not 'Mw'" in note for note in catalogue.notes)
    assert read(text, columns={"magnitude": "mw"}).events["magnitude"][0] == 1.2


def test_incomplete_and_repeated_events_are_counted(read):
    rows = ["03,1,2,3,1", "01,1,2,3,2", "01,1,2,3,2", "04,1,2,3,-999", "05,-,2,3,1"]
    catalogue = read(HEADER + "".join(f"2024-01-{row}\n" for row in rows))
    assert catalogue.events["magnitude"].tolist() == [2, 1]
    assert "Events left out for lacking x or magnitude: 2." in catalogue.notes
    assert "Events left out as exact repeats: 1." in catalogue.notes


def test_folder_of_mixed_formats(write, tmp_path):
    write(HEADER + "2024-02-01 10:00,1,2,3,1\n", "a.csv")
    write(HEADER, "quiet month.csv")
    write("not a table", "README.md")
    frame = pd.DataFrame({"time": [WHEN], "x": 4.0, "y": 5, "z": 6.125, "Mw": 2.0})
    frame.assign(time=frame["time"].dt.tz_localize("Etc/GMT-2")).to_parquet(tmp_path / "b.parquet")
    frame.to_excel(tmp_path / "c.xlsx", index=False)
    events = read_catalogue(tmp_path).events
    assert events["time"].tolist()[:2] == [WHEN - pd.Timedelta(hours=2), WHEN]
    assert events["z"].tolist() == [6.125, 6.125, 3]


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        ("x,y,z,ML\n2024-01-01,1,2,3,0", "x,y,z,Mw\n2024-01-02,1,2,3,0", "gives the magnitude"),
        ("x,y,z,ML\n2024-01-01,1,2,3,0", "lat,lon,z,ML\n2024-01-02,1,2,3,0", "same coordinates"),
        ("lat,lon,depth,M\n2024-01-01,1,2,3,0", "lat,lon,depth,M\n2024-01-02,1,2,900,0", "unlike"),
    ],
)
def test_files_that_cannot_be_mixed(write, tmp_path, first, second, message):
    write(f"time,{first}", "a.csv")
    write(f"time,{second}", "b.csv")
    with pytest.raises(InputError, match=rf"b\.csv.*{message}"):
        read_catalogue(tmp_path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER, "no events"),
        ("time,x,y,z\n2024-01-01,1,2,3\n", r"catalogue_table\.columns\.magnitude"),
        (HEADER + "2024-01-01,1,2,3,\n", "lacks its magnitude"),
        (HEADER + "2024-01-01,1,2,3,15\n", "'15' is not a magnitude"),
        (HEADER + "13:04:05,1,2,3,1\n", "not a date"),
        (HEADER + "2024-01-01 25:00,1,2,3,1\n", "not a time"),
        ("time,lat,lon,depth,mag\n2024-01-01,1,2,300,1\n", "m or km"),
        ("<?xml version='1.0'?><quakeml><event>", "not valid QuakeML"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_geographic_events_join_the_sensors_frame(write):
    path = write("time,x,y,lat,lon,depth,mag\n2024-01-01,5,5,0,20.01,1.5,1\n")
    catalogue = read_catalogue(path, origin=Origin(0, 20))
    assert catalogue.events.loc[0, ["x", "y", "z"]].tolist() == pytest.approx([1113.195, 0, -1500])
    assert catalogue.origin == (0, 20)
    with pytest.raises(InputError, match="same coordinates"):
        read_catalogue(write(HEADER + "2024-01-01,1,2,3,0\n"), origin=Origin(0, 20))


def test_quakeml_takes_the_preferred_solution(tmp_path):
    from obspy import UTCDateTime
    from obspy.core import event

    origins = [
        event.Origin(time=UTCDateTime(str(WHEN)), latitude=0, longitude=20.01, depth=depth)
        for depth in (900, 4.5)
    ]
    located = event.Event(origins=origins, magnitudes=[event.Magnitude(mag=-1.5)])
    located.preferred_origin_id = origins[1].resource_id
    event.Catalog([located, event.Event()]).write(str(tmp_path / "events.qml"), "QUAKEML")
    options = TableOptions(time_zone="Australia/Perth", length_unit="ft")
    events = read_catalogue(tmp_path / "events.qml", options, Origin(0, 20)).events
    assert events["time"].tolist() == [WHEN]
    assert events.iloc[0, 1:5].tolist() == pytest.approx([1113.195, 0, -4.5, -1.5])


@settings(max_examples=15, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    times=st.lists(
        st.datetimes(dt.datetime(1970, 1, 1), dt.datetime(2060, 1, 1)), min_size=1, unique=True
    ),
    date=st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d %b %Y", "%Y-%j"]),
    clock=st.sampled_from([" %H:%M:%S.%f", "T%H:%M:%S.%fZ", " %I:%M:%S.%f %p"]),
)
def test_times_round_trip(read, times, date, clock):
    text = HEADER + "".join(f"{time.strftime(date + clock)},1,2,3,0\n" for time in times)
    assert read(text, day_first=date.startswith("%d")).events["time"].tolist() == sorted(times)

"""The same picks come out of every form that a mine may give them in."""

import obspy
import pandas as pd
import pytest
from obspy.core import event as ev

from seisvitals._core.errors import InputError
from seisvitals.inputs.tables._pick_links import event_rows, sensor_names
from seisvitals.inputs.tables._picks import picks_of, read_picks
from seisvitals.inputs.tables.catalogue import read_catalogue
from seisvitals.inputs.tables.options import TableOptions
from seisvitals.inputs.tables.sensors import read_sensor_table

PICKS = [
    ("S1", "P", pd.Timestamp("2024-03-01 10:00:01.25")),
    ("S1", "S", pd.Timestamp("2024-03-01 10:00:02.5")),
    ("S2", "P", pd.Timestamp("2024-03-01 10:00:01.75")),
]
FORMS = {
    "plain.csv": "event,sensor,phase,time\n7,S1,P,2024-03-01T10:00:01.25Z\n"
    "7,S1,S,2024-03-01T10:00:02.5Z\n7,S2,P,2024-03-01T10:00:01.75Z\n",
    "export.csv": "Event ID;Origin time;Station;Phase hint;Arrival time\n"
    "7;2024-03-01 10:00:00;S1;Pg;2024-03-01 10:00:01,25\n"
    "7;2024-03-01 10:00:00;S1;IAML;2024-03-01 10:00:03,00\n"
    "7;2024-03-01 10:00:00;S1;Sg;2024-03-01 10:00:02,50\n"
    "7;2024-03-01 10:00:00;S2;iP;2024-03-01 10:00:01,75\n",
    "wide.csv": "event,station,P time,S time\n"
    "7,S1,2024-03-01 10:00:01.25,2024-03-01 10:00:02.5\n7,S2,2024-03-01 10:00:01.75,\n",
    "parts.csv": "source_id,station_code,year,month,day,hour_p,minute_p,p_arr_sec,p_onset,"
    "hour_s,minute_s,s_arr_sec\n7,S1,2024,3,1,10,0,1.25,I,10,0,2.5\n7,S2,2024,3,1,10,0,1.75,E,,,\n",
    "cards.phs": "S1  IPU0 240301100001.25       02.50ES 1\n"
    "S2  EP 1 240301100001.75       09.00ES 4\n                 10\n",
}


def listed(picks):
    stations = [code.split(".")[1] if "." in code else code for code in picks["sensor"]]
    return sorted(zip(stations, picks["phase"], picks["time"], strict=True))


@pytest.mark.parametrize("name", FORMS)
def test_tables_and_cards(tmp_path, name):
    (tmp_path / name).write_text(FORMS[name])
    assert listed(read_picks(tmp_path / name).picks) == PICKS


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("form", ["QUAKEML", "NORDIC", "SCML"])
def test_a_catalogue_that_obspy_wrote_supplies_its_picks(tmp_path, form):
    picks = [
        ev.Pick(
            time=obspy.UTCDateTime(str(time)),
            phase_hint=phase,
            evaluation_mode="manual",
            waveform_id=ev.WaveformStreamID("XX", station, "", "EHZ"),
        )
        for station, phase, time in PICKS
    ]
    origin = ev.Origin(time=obspy.UTCDateTime(2024, 3, 1, 10), latitude=1, longitude=2, depth=900)
    origin.arrivals = [ev.Arrival(pick_id=one.resource_id, phase=one.phase_hint) for one in picks]
    event = ev.Event(origins=[origin], picks=picks, magnitudes=[ev.Magnitude(mag=1)])
    ev.Catalog([event]).write(str(path := tmp_path / "events"), form)
    held = picks_of(None, path).picks
    assert listed(held) == PICKS
    assert list(event_rows(read_catalogue(path, needs_magnitudes=False).events, held)) == [0, 0, 0]


def test_picks_share_the_catalogues_time_zone(tmp_path):
    (path := tmp_path / "picks.csv").write_text(FORMS["wide.csv"])
    picks = picks_of(path, None, catalogue_options=TableOptions(time_zone="Australia/Perth")).picks
    assert picks["time"].min() == PICKS[0][2] - pd.Timedelta(hours=8)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("sensor,phase,time\nS1,P,2024-03-01 10:00:01\n", "no event column"),
        ("event,sensor,time\n1,S1,2024-03-01 10:00:01\n", "no phase column"),
        ("event,sensor,phase,time\n", "holds no P or S picks"),
        ("event,sensor,phase,time\n1,S1,P,soon\n", "line 2, column 'time'"),
    ],
)
def test_refusals_name_the_file_and_the_cause(tmp_path, text, cause):
    (path := tmp_path / "picks.csv").write_text(text)
    with pytest.raises(InputError, match=f"picks.csv.*{cause}"):
        read_picks(path)


def test_names_that_start_again_or_differ_find_their_event():
    day, second = pd.Timedelta(days=1), pd.Timedelta(seconds=1)
    times = PICKS[0][2] + pd.Series([0 * day, day, 2 * day, 2 * day + 2 * second])
    events = pd.DataFrame({"time": times, "event": [1, 1, 2, 3]})
    picks = pd.DataFrame({"event": ["001", "1", "other", "2", "9"], "origin_time": pd.NaT})
    picks["time"] = [times[1] + second, times[0], times[3] + second, times[3], times[3] + day]
    assert list(event_rows(events, picks)) == [1, 0, 3, 2, -1]


def test_sensors_are_found_by_name_code_or_mapping(tmp_path):
    (path := tmp_path / "sensors.csv").write_text("name,id,x,y,z\nNorth,7,0,0,0\nEast,8,9,0,0\n")
    codes = pd.Series(["north", "XX.East.00.EHZ", "007", "G1", "West"])
    names = sensor_names(codes, read_sensor_table(path).epochs, {"G1": "East:Z"})
    assert list(names) == ["North", "East", "North", "East", ""]


def test_a_picks_channel_tells_two_instruments_at_one_station_apart(tmp_path):
    rows = "A,GPZ,0,0,0\nA,GNZ,0,0,0\nB,GPZ,9,0,0\n"
    (path := tmp_path / "sensors.csv").write_text(f"station,channel,x,y,z\n{rows}")
    codes = pd.Series(["XX.A..GPZ", "XX.A..HNE", "XX.B..GPZ", "A"])
    assert list(sensor_names(codes, read_sensor_table(path).epochs)) == ["A.P", "A.N", "B", ""]

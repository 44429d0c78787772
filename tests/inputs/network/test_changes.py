"""A sensor outlives its codes, and of several streams the one that covers the time is read."""

import pandas as pd
import pytest

from seisvitals.inputs.network.matching import match_channels
from seisvitals.inputs.tables.sensors import read_sensor_table

START = pd.Timestamp("2024-03-01").value
HOUR = 3600 * 10**9


@pytest.fixture
def match(tmp_path):
    """match(table, *channels), where a channel is (id, from hour, to hour[, rate])."""

    def run(table, *channels, **options):
        (tmp_path / "sensors.csv").write_text(table)
        rows = [
            (name, START + round(a * HOUR), START + round(b * HOUR), *(rate or [100]))
            for name, a, b, *rate in channels
        ]
        frame = pd.DataFrame(rows, columns=["channel", "start_ns", "end_ns", "rate"])
        epochs = read_sensor_table(tmp_path / "sensors.csv").epochs
        return match_channels(epochs, frame, START, START + 24 * HOUR, **options)

    return run


PLAIN = "sensor,x,y,z\nA,0,0,0\nB,500,0,0\n"
CODED = "network,station,location,channel,x,y,z\nXX,A,20,EHZ,0,0,0\nXX,B,20,EHZ,500,0,0\n"
B = ("XX.B.20.EHZ", 0, 24)


def changes(result):
    return result.sensors.set_index("sensor")["changes"]["A"]


def axes(result):
    return {channel: f"{s}:{axis}" for channel, s, axis in result.axes.itertuples(index=False)}


@pytest.mark.parametrize("table", [PLAIN, CODED])
@pytest.mark.parametrize("pause_h", [-0.01, 0, 0.5])
@pytest.mark.parametrize(
    ("new", "is_new_instrument"),
    [
        ("XX.A.21.EHZ", False),
        ("YY.A.20.EHZ", False),
        ("XX.A.20.EH3", False),
        ("XX.A.20.HHZ", True),
        ("XX.A.20.EPZ", True),
        ("YY.A..HNZ", True),
    ],
)
def test_codes_that_change_during_a_day(match, table, pause_h, new, is_new_instrument):
    result = match(table, B, ("XX.A.20.EHZ", 0, 10), (new, 10 + pause_h, 24))
    assert result.sensors["sensor"].tolist() == ["A", "B"]
    assert axes(result)["XX.A.20.EHZ"] == axes(result)[new] == f"A:{new[-1]}"
    (change,) = changes(result)
    assert (change["before"], change["after"]) == ("XX.A.20.EHZ", new)
    assert change["is_new_instrument"] == is_new_instrument
    assert change["start_ns"] - change["end_ns"] == max(pause_h, 0) * HOUR


@pytest.mark.parametrize(("old", "new"), [("NEZ", "12Z"), ("12Z", "NEZ"), ("ENZ", "XYZ")])
def test_axes_that_are_renamed(match, old, new):
    channels = [(f".A..GP{axis}", 0, 9) for axis in old] + [
        (f".A..GP{axis}", 9, 24) for axis in new
    ]
    names = axes(match(PLAIN, *channels))
    assert [names[f".A..GP{axis}"] for axis in old + new] == [f"A:{axis}" for axis in new * 2]


def test_one_axis_that_dies_and_another_that_returns_stay_two(match):
    result = match(PLAIN, (".A..GPZ", 0, 24), (".A..GPN", 0, 9), (".A..GPE", 15, 24))
    assert sorted(axes(result).values()) == ["A:E", "A:N", "A:Z"]


def test_codes_that_change_and_change_back(match):
    result = match(PLAIN, (".A.20.GPZ", 0, 8), (".A.21.GPZ", 8, 9), (".A.20.GPZ", 9, 24))
    assert [change["after"] for change in changes(result)] == [".A.21.GPZ", ".A.20.GPZ"]


def test_two_instruments_that_are_renamed_together(match):
    channels = [
        (f".A.{code}.G{kind}Z", *hours)
        for kind in "PN"
        for code, hours in (("20", (0, 9)), ("21", (9, 24)))
    ]
    assert axes(match(PLAIN, *channels)) == {name: f"A.{name[-2]}:Z" for name, *_ in channels}


@pytest.mark.parametrize("hour", [5, 22])
def test_an_accelerometer_that_triggers_alone_replaces_nothing(match, hour):
    records = [(".A..GPZ", at, at + 0.001) for at in (1, 9, 20)]
    result = match(PLAIN, *records, (".A..GNZ", hour, hour + 0.001))
    assert result.sensors["sensor"].tolist() == ["A.N", "A.P", "B"]


@pytest.mark.parametrize("new", ["XX.A.21.EHZ", "YY.A.20.EHZ", "XX.A.20.DPZ"])
def test_codes_that_changed_before_the_day_and_are_not_in_the_table(match, new):
    result = match(CODED, B, (new, 0, 24))
    assert (axes(result)[new], result.unknown) == ("A:Z", [])
    assert changes(result)[0]["is_only_in_table"]


@pytest.mark.parametrize(
    "others",
    [
        ["XX.A.20.HNZ"],
        ["XX.A.30.EHZ", "XX.B.30.EHZ"],
        ["XX.A.30.EHZ", "XX.A.31.EHZ"],
        ["ZZ.A.20.EHZ", "ZZ.C.20.EHZ", "ZZ.D.20.EHZ"],
    ],
)
def test_a_second_instrument_or_network_does_not_hide_a_silent_sensor(match, others):
    result = match(CODED, B, *((name, 0, 24) for name in others))
    assert (list(axes(result)), result.unknown) == ([B[0]], others)


DATED = "network,station,location,kind,x,y,z,start,end\n"


@pytest.mark.parametrize("when", ["2024-02-20", "2024-03-01 10:00", "2024-03-09"])
def test_a_table_that_tells_of_the_change_on_any_date(match, when):
    table = f"{DATED}XX,A,20,,0,0,0,,{when}\nYY,A,21,,1,0,0,{when},\nXX,B,20,,500,0,0,,\n"
    result = match(table, B, ("XX.A.20.EHZ", 0, 10), ("YY.A.21.EHZ", 10, 24))
    assert sorted(axes(result).values()) == ["A:Z", "A:Z", "B:Z"]


def test_another_networks_station_elsewhere_is_another_sensor(match):
    table = f"{DATED}XX,A,,,0,0,0,2020-01-01,2024-03-01 10:00\nYY,A,,,900,0,0,2024-03-01 10:00,\n"
    result = match(table, ("XX.A..EHZ", 0, 10), ("YY.A..EHZ", 10, 24))
    assert result.sensors["sensor"].tolist() == ["XX.A", "YY.A"]


def test_a_new_instrument_that_only_the_table_knows_of(match):
    when = "2024-03-01 10:00"
    table = f"{DATED},A,,4.5 Hz,0,0,0,,{when}\n,A,,14 Hz,0,0,0,{when},\n,B,,14 Hz,500,0,0,,\n"
    (change,) = changes(match(table, (".A..GPZ", 0, 24)))
    assert (change["after"], change["is_new_instrument"]) == ("14 Hz", True)


@pytest.mark.parametrize("fast", [".A..HNZ", ".A..BNZ"])
@pytest.mark.parametrize(
    ("fast_h", "slow_h", "read_h"),
    [
        ((0, 24), (0, 24), {200: 24, 50: 0}),
        ((0.5, 24), (0, 24), {200: 23.5, 50: 0}),
        ((3, 4), (0, 24), {200: 0, 50: 24}),
        ((0, 20), (0, 24), {200: 0, 50: 24}),
        ((8, 24), (0, 18), {200: 16, 50: 8}),
        ((0, 23.5), (23.5, 24), {200: 23.5, 50: 0.5}),
    ],
)
def test_the_stream_that_covers_the_time_is_read(match, fast, fast_h, slow_h, read_h):
    streams = [(fast, *fast_h, 200), (".A..BNZ", *slow_h, 50)]
    result = match(PLAIN, *streams)
    for name, first, last, rate in streams:
        spans = result.read_only.get((name, rate))
        hours = last - first if spans is None else (spans[:, 1] - spans[:, 0]).sum() / HOUR
        assert hours == read_h[rate]
    assert set(axes(result)) == {name for name, *_, rate in streams if read_h[rate]}
    assert "changes" not in result.sensors


def test_the_fastest_stream_can_be_preferred(match):
    result = match(PLAIN, (".A..HNZ", 3, 3.01, 200), (".A..BNZ", 0, 24, 50), prefer_fastest=True)
    assert result.ignored == [".A..BNZ"]

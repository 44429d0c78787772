"""An event counts once, on the day in which it began."""

import obspy
import pandas as pd
import pytest


def move(mine, time, to):
    """Move the recording so that `time` falls at `to`, and give the events' new times."""
    shift = pd.Timestamp(to) - time
    for trace in mine.traces:
        trace.stats.starttime += shift.total_seconds()
    return mine.clean["events"]["time"] + shift


def middle_event(mine):
    return mine.clean["events"]["time"][len(mine.clean["events"]) // 2]


def assert_each_once(days, expected):
    times = pd.concat([day["events"]["time"] for day in days.values()], ignore_index=True)
    assert len(times) == len(expected)
    assert ((times - expected).dt.total_seconds().abs() < 0.1).all()


@pytest.mark.parametrize("before_s", [-0.01, 0.01, 0.06])
def test_a_continuous_file_over_midnight_whatever_its_name(mine, before_s):
    expected = move(mine, middle_event(mine) + pd.Timedelta(seconds=before_s), "2024-03-02")
    for k, stream in enumerate(mine.streams):
        mine.save(stream, f"2019-07-04/{k}.mseed")
    days = mine.days()
    assert list(days) == ["2024-03-01", "2024-03-02"]
    assert_each_once(days, expected)
    samples = sum(day["quality"]["samples"] for day in days.values())
    assert samples.equals(mine.clean["quality"]["samples"])


@pytest.mark.parametrize("layout", ["triggered"])
def test_a_triggered_event_whose_records_begin_on_both_sides_of_midnight(mine):
    middle = mine.streams[len(mine.streams) // 2]
    start = middle[0].stats.starttime
    expected = move(mine, pd.Timestamp(start.datetime), "2024-03-01 23:59:59.99")
    for stream in mine.streams:
        for k, station in enumerate(mine.table["sensor"]):
            own = stream.select(station=station)
            mine.save(own.slice(own[0].stats.starttime + 0.01 * k * (stream is middle)))
    days = mine.days()
    assert_each_once(days, expected)
    samples = sum(day["quality"]["samples"] for day in days.values())
    assert samples.sum() == sum(len(t) for p in mine.archive.iterdir() for t in obspy.read(p))


def test_a_shift_day_that_daylight_saving_shortens(mine):
    expected = move(mine, middle_event(mine), "2024-03-31 04:00")  # 06:00 in Stockholm's summer
    mine.save_all()
    mine.settings += ["day.timezone=Europe/Stockholm", "day.start=6:00"]
    days = mine.days()
    assert list(days) == ["2024-03-30", "2024-03-31"]
    assert_each_once(days, expected)
    for day, hours in zip(days.values(), (23, 24), strict=True):
        recorded_s = day["quality"]["samples"] / 500
        shares = (100 * recorded_s / (3600 * hours)).tolist()
        assert day["quality"]["availability_pct"].tolist() == pytest.approx(shares, rel=1e-4)

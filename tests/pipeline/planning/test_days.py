import datetime as dt

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seisvitals.pipeline.planning.days import Calendar, date_in_name

ZONES = ["UTC", "America/Santiago", "Australia/Lord_Howe", "Pacific/Kiritimati", "Etc/GMT+12"]


@pytest.mark.parametrize(
    ("zone", "start", "day", "begins", "hours"),
    [
        ("UTC", "00:00", "2024-02-29", "2024-02-29 00:00", 24),
        ("Australia/Perth", "06:00", "2024-03-01", "2024-02-29 22:00", 24),
        ("Europe/Stockholm", "00:00", "2024-10-27", "2024-10-26 22:00", 25),
        ("Europe/Stockholm", "22:00", "2024-03-30", "2024-03-30 21:00", 23),
        ("America/Santiago", "00:00", "2024-09-08", "2024-09-08 04:00", 23),  # has no midnight
        ("America/Toronto", "01:30", "2024-11-03", "2024-11-03 05:30", 25),  # has 01:30 twice
    ],
)
def test_local_days(zone, start, day, begins, hours):
    calendar = Calendar(zone, dt.time.fromisoformat(start))
    first = pd.Timestamp(begins).value
    assert calendar.interval_ns(dt.date.fromisoformat(day)) == (first, first + hours * 3600 * 10**9)


@given(st.sampled_from(ZONES), st.times(), st.integers(10**18, 2 * 10**18))
def test_every_moment_is_in_one_day(zone, start, time_ns):
    calendar = Calendar(zone, start)
    day = calendar.day_of(time_ns)
    first, end = calendar.interval_ns(day)
    assert first <= time_ns < end
    assert list(calendar.days_between(first, end)) == [day]


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("2024/XX/S1/GPZ.D/XX.S1..GPZ.D.2024.061", dt.date(2024, 3, 1)),
        ("2024/03/01/S1.mseed", dt.date(2024, 3, 1)),
        ("export 2025-01-01/20240301_130405.seg2", dt.date(2024, 3, 1)),
        ("2024-02-31", None),
        ("event 17", None),
    ],
)
def test_dates_in_names(path, expected):
    assert date_in_name(path) == expected

"""Absurd settings are refused before they cost anything."""

import datetime as dt
import time

import pandas as pd
import pytest

from seisvitals._core.errors import InputError
from seisvitals.inputs.settings.loading import load_settings, setting_names, settings_from


def settings_that_take(value):
    """Those that take it as a number. Any seed will do, and a level may be next to 0 dB."""
    for name in setting_names():
        *sections, key = name.split(".")
        given = {key: value}
        for section in reversed(sections):
            given = {section: given}
        try:
            taken = settings_from(given, "the test")
        except InputError:
            continue
        for part in name.split("."):
            taken = getattr(taken, part)
        if isinstance(taken, int | float) and not name.endswith(("seed", "_db")):
            yield name


@pytest.mark.parametrize("value", ["1e30", "-1e30", "1e-30", "1" + "0" * 30])
def test_no_setting_takes_an_absurd_number(value):
    assert list(settings_that_take(value)) == []


@pytest.mark.parametrize(
    ("assignment", "words"),
    [
        ("findings.line_db=1e30", "`findings.line_db` is '1e30'; that is far too large"),
        ("events.slowest_m_s=0.001", "far too small. The limit is 1."),
        ("last_day=9999-12-31", "a date from 1900 to 2199"),
        ("waveforms.mapping=" + "[" * 5000, "nested deeper than the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_the_message_names_the_limit(assignment, words):
    with pytest.raises(InputError, match=words):
        load_settings(None, [assignment])


@pytest.mark.parametrize(
    "text", ["a: " + "[" * 500_000, "a: " + "{a: " * 100_000, "- " * 100_000], ids=len
)
def test_deep_nesting_is_refused_from_its_first_brackets(tmp_path, text):
    (file := tmp_path / "deep.yaml").write_text(text)
    with pytest.raises(InputError, match=r"deep\.yaml: it is nested deeper"):
        load_settings(file)


@pytest.mark.parametrize(
    ("now_utc", "zone", "start", "day"),
    [
        ("2024-03-09 16:30", "Australia/Perth", "00:00", 9),  # 00:30 on the 10th there
        ("2024-03-10 00:30", "UTC", "00:00", 9),
        ("2024-03-10 00:30", "America/Santiago", "00:00", 8),
        ("2024-03-09 21:59", "Australia/Perth", "06:00", 8),
        ("2024-03-09 22:00", "Australia/Perth", "06:00", 9),
    ],
)
def test_yesterday_is_the_last_day_that_is_over(monkeypatch, now_utc, zone, start, day):
    monkeypatch.setattr(time, "time", pd.Timestamp(now_utc, tz="UTC").timestamp)
    settings = load_settings(
        None, [f"day.timezone={zone}", f"day.start={start}"], last_day="yesterday"
    )
    assert settings.last_day == dt.date(2024, 3, day)

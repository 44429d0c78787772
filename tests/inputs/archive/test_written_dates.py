"""SEG-2 gives its date and time as text, in whatever form its recorder likes."""

import struct
from contextlib import closing

import numpy as np
import pandas as pd
import pytest

from seisvitals.cli.onboarding.survey import survey_archive
from seisvitals.inputs.archive.headers import read_headers
from seisvitals.inputs.archive.index import ArchiveIndex
from seisvitals.inputs.archive.reader import SampleReader
from seisvitals.inputs.archive.runs import Located

SAMPLES = np.arange(100)


def strings(**values):
    texts = [f"{key} {value}\0".encode() for key, value in values.items()]
    block = b"".join(struct.pack("<H", len(text) + 2) + text for text in texts)
    return block + bytes(4 + -len(block) % 4)


def write(path, date, time="10:00:00"):
    notes = strings(ACQUISITION_DATE=date, ACQUISITION_TIME=time)
    trace_notes = strings(CHANNEL_NUMBER=1, SAMPLE_INTERVAL=0.001)
    head = struct.pack("<4H6B18xI", 0x3A55, 1, 4, 1, 1, 0, 0, 1, 10, 0, 36 + len(notes))
    trace_head = struct.pack("<HHIIB19x", 0x4422, 32 + len(trace_notes), 400, 100, 2)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(head + notes + trace_head + trace_notes + SAMPLES.astype("<i4").tobytes())
    return path


@pytest.mark.parametrize(
    "date",
    [
        *["13/MAR/2024", "13 March 2024", "13-Mar-24", "Mar 13, 2024", "13/03/2024", "3/13/2024"],
        *["03/13/24", "13.03.2024", "2024-03-13", "2024/MAR/13", "20240313", "13/Mrz/2024"],
    ],
)
def test_each_form_of_a_date(tmp_path, date):
    (piece,) = read_headers(write(tmp_path / "a", date)).pieces
    assert piece.start_ns == pd.Timestamp("2024-03-13 10:00").value


@pytest.mark.parametrize(
    ("time", "expected"),
    {
        "01:00:00 PM": "13:00",
        "1:05 p.m.": "13:05",
        "12:30:00 AM": "00:30",
        "12:30:00PM": "12:30",
        "11:59:59.25 pm": "23:59:59.25",
        "13:00:00 PM": "13:00",
        "13.05.07": "13:05:07",
        "13h05m07s": "13:05:07",
        "130507": "13:05:07",
        "13:05:07,5": "13:05:07.5",
        "13:05:07+02:00": "11:05:07",
    }.items(),
)
def test_each_form_of_a_time(tmp_path, time, expected):
    (piece,) = read_headers(write(tmp_path / "a", "13/MAR/2024", time)).pieces
    assert piece.start_ns == pd.Timestamp(f"2024-03-13 {expected}").value


def test_a_date_in_no_known_form_is_quoted_and_is_no_damage(tmp_path):
    reason = read_headers(write(tmp_path / "a", "Easter 2024")).reason
    assert "'Easter 2024 10:00:00'" in reason
    assert "damaged" not in reason


@pytest.fixture
def days(tmp_path):
    """Add files to one archive, and give each file's day, or why it has none."""

    def refresh(dates, order="auto"):
        for name, date in dates.items():
            write(tmp_path / "archive" / name, date)
        with closing(ArchiveIndex(tmp_path / "archive", tmp_path / "index", order)) as index:
            files = index.refresh()
            for file in (file for file in files if file.end_ns):
                piece = index.pieces([file]).iloc[0]
                assert piece["start_ns"] == file.start_ns
                reader = SampleReader({0: (index.root / file.path, file.format)}, [".1.."])
                samples = reader.read_whole([Located(*piece[list(Located._fields)])], [100])
                np.testing.assert_array_equal(samples, SAMPLES)
        return [file.reason or f"{pd.Timestamp(file.start_ns):%b %-d}" for file in files]

    return refresh


@pytest.mark.parametrize(
    ("dates", "expected"),
    [
        ({"a": "03/12/2024", "b": "03/13/2024"}, ["Mar 12", "Mar 13"]),
        ({"a": "03/12/2024", "b": "13/03/2024"}, ["Dec 3", "Mar 13"]),
        ({"1/a": "03/12/2024", "2/b": "01/31/2024"}, ["Mar 12", "Jan 31"]),
        ({"a": "03/11/2024", "b": "03/12/2024"}, ["Mar 11", "Mar 12"]),
        ({"a": "11/03/2024", "b": "12/03/2024"}, ["Mar 11", "Mar 12"]),
        ({"a": "03/12/2024", "b": "14/MAR/2024"}, ["Mar 12", "Mar 14"]),
        ({"2024/03/12/a": "03/12/2024"}, ["Mar 12"]),
        ({"shot_20241203": "03/12/2024"}, ["Dec 3"]),
        ({"a": "03.12.2024"}, ["Dec 3"]),
        ({"a": "03/03/2024"}, ["Mar 3"]),
        (
            {"eu/a": "03/12/2024", "eu/b": "13/03/2024", "us/a": "03/12/2024", "us/b": "3/13/2024"},
            ["Dec 3", "Mar 13", "Mar 12", "Mar 13"],
        ),
    ],
)
def test_the_neighbours_settle_the_order(days, dates, expected):
    assert days(dates) == expected
    assert days({}) == expected


def test_a_lone_date_is_asked_about_until_a_setting_or_a_later_file_settles_it(days):
    (question,) = days({"a": "03/12/2024"})
    assert "03/12/2024 may be 3 December or 12 March; set waveforms.date_order" in question
    assert days({}, "month_first") == ["Mar 12"]
    assert days({}, "day_first") == ["Dec 3"]
    assert days({}) == [question]
    assert days({"b": "03/13/2024"}) == ["Mar 12", "Mar 13"]


def test_the_survey_of_a_new_archive_settles_the_order_too(tmp_path):
    write(tmp_path / "a", "03/12/2024")
    write(tmp_path / "b", "03/13/2024")
    starts = pd.to_datetime(survey_archive(tmp_path).pieces["start_ns"])
    assert starts.dt.strftime("%b %d").tolist() == ["Mar 12", "Mar 13"]

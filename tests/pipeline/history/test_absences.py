"""Days for which the archive holds nothing."""

import datetime as dt
import shutil

import numpy as np
import obspy
import pytest
from typer.testing import CliRunner

from seisvitals._core.errors import InputError
from seisvitals.cli.app import app
from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline.planning.absences import find_absences
from seisvitals.pipeline.planning.plan import plan_run
from seisvitals.pipeline.stages.history import write_history
from seisvitals.pipeline.summary import has_new_faults, read_summary, silence_lines
from seisvitals.results.history.absences import Absences, write_absences
from seisvitals.results.history.record import open_history


def march(*numbers):
    return {dt.date(2024, 3, number) for number in numbers}


def named(*numbers):
    return sorted(map(str, march(*numbers)))


def outages(summary):
    return [
        (state, each["start"][5:13], each["end"][5:13])
        for state in ("new", "continuing", "recovered")
        for each in summary[f"{state}_faults"]
        if each["cause"] == "network_outage"
    ]


@pytest.fixture
def summarised(tmp_path):
    def write(empty, unprocessed=()):
        write_absences(tmp_path, Absences(march(*empty), march(*unprocessed)))
        write_history(tmp_path)
        return read_summary(tmp_path)

    return write


@pytest.mark.parametrize(
    ("held", "stored", "asked", "remembered", "empty"),
    [
        ((3, 5), (), (), (), (4,)),
        ((3, 5), (), range(1, 13), (), (4, 6, 7, 8, 9)),  # the 10th is not over
        ((3, 5), (4,), (), (), ()),  # deleted after it was processed
        ((5,), (1,), (), (), ()),  # pruned, and perhaps never processed
        ((5,), (1,), (), (2,), (2,)),
        ((), (1,), (1, 2), (), (2,)),
        ((3, 4), (), (), (4, 5), (5,)),  # its data have arrived
        ((3, 30), (), (), (), ()),  # a wild date
    ],
)
def test_which_days_are_empty(held, stored, asked, remembered, empty):
    today, before = dt.date(2024, 3, 10), Absences(march(*remembered))
    found = find_absences(march(*held), march(*stored), sorted(march(*asked)), today, before)
    assert found == Absences(march(*empty), march(*held) - march(*stored))


def test_an_empty_day_joins_the_outages_on_either_side(write_day, summarised):
    write_day(0, ("", "", "network_outage", "warning", 22, 24), hours=(0, 22))
    write_day(2, ("", "", "network_outage", "warning", 0, 3), hours=(3, 24))
    assert outages(summarised([2])) == [("new", "03-01T22", "03-03T03")]
    assert outages(summarised([], unprocessed=[2])) == []


def test_an_open_outage_is_new_once_and_ends_with_the_next_data(write_day, summarised, tmp_path):
    write_day(0)
    summary = summarised([2, 3])
    assert outages(summary) == [("new", "03-02T00", "03-04T00")]
    assert summary["new_faults"][0]["days_open"] == 2
    page = (tmp_path / "index.html").read_text()
    assert "Network outage since 2024-03-02" in page
    assert "days/2024-03-02" not in page
    shutil.rmtree(tmp_path / "work")
    write_history(tmp_path)
    assert read_summary(tmp_path) == summary
    assert outages(summarised([2, 3, 4])) == [("continuing", "03-02T00", "03-05T00")]
    assert not has_new_faults(tmp_path)
    assert outages(summarised([2, 3, 4], unprocessed=[5])) == []
    write_day(4)
    assert outages(summarised([2, 3, 4])) == [("recovered", "03-02T00", "03-05T00")]
    assert outages(summarised([2, 3, 4, 6]))[0] == ("new", "03-06T00", "03-07T00")


def test_a_silent_day_of_a_triggered_archive_is_named_but_no_fault(write_day, summarised, tmp_path):
    note = write_day(0) / "assessment.json"
    note.write_text(note.read_text().replace("continuous", "triggered"))
    summary = summarised([2])
    assert (summary["days_without_data"], outages(summary)) == (named(2), [])
    assert silence_lines(summary) == ["The archive has no waveforms for 2024-03-02."]
    assert "may just have been quiet" in (tmp_path / "index.html").read_text()


def add_day(mine, number, rate_hz=None):
    """A minute of the second day's recording on another day, or a slow channel in its place."""
    stream = obspy.read(mine / "waveforms" / "2024-03-02" / "S01.mseed")
    for trace in stream:
        trace.stats.starttime = obspy.UTCDateTime(2024, 3, number, 12)
        if rate_hz:
            trace.data, trace.stats.sampling_rate = np.arange(50, dtype=np.int32), rate_hz
    stream.write(mine / "waveforms" / f"{number}.mseed", "MSEED")


def test_planning_names_the_empty_days_with_or_without_dates(moved_mine):
    def plan(**dates):
        paths = {"archive": "waveforms", "sensors": "sensors.csv", "out": "results"}
        return plan_run(load_settings(**{k: moved_mine / v for k, v in paths.items()}, **dates))

    add_day(moved_mine, 4, rate_hz=0.1)
    add_day(moved_mine, 5)
    assert set(plan().empty) == march(3, 4)
    dated = plan(first_day="2024-02-29", last_day="2024-03-06")
    assert (set(dated.empty), list(dated.left_out)) == (march(3, 4, 6), ["2024-02-29"])
    write_history(moved_mine / "results")
    assert plan(first_day="2024-03-01", last_day="2024-03-01").empty == []
    write_history(moved_mine / "results")
    summary = read_summary(moved_mine / "results")
    assert summary["days_without_data"] == named(3, 4, 6)
    assert summary["days_not_processed"] == named(5)
    with pytest.raises(InputError, match="no waveforms on 2024-03-07"):
        plan(first_day="2024-03-07", last_day="2024-03-07")


@pytest.mark.slow
def test_a_total_outage_exits_3_until_its_data_arrive(moved_mine, monkeypatch):
    def run(*options):
        command = ["run", "waveforms", "--sensors", "sensors.csv", "--fail-on-new-faults"]
        return CliRunner().invoke(app, [*command, "--cores", "1", *options])

    monkeypatch.chdir(moved_mine)
    assert run("--to", "2024-03-09", "--dry-run").exit_code == 0
    result = run("--to", "2024-03-03")
    assert result.exit_code == 3
    assert "No waveforms in the archive: 2024-03-03" in result.output
    assert result.output.splitlines()[-1].startswith("Network outage (fault), still open")
    assert "network_outage" in open_history("results")["fault_cause"]
    shutil.rmtree("results/work")
    assert run().exit_code == 3
    add_day(moved_mine, 3)
    assert run("--day", "2024-03-01").exit_code == 0
    assert read_summary("results")["days_without_data"] == []

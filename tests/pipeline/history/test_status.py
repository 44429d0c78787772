"""`seisvitals status`, on archives that grow from one check to the next."""

import datetime as dt
import io
from functools import cache

import numpy as np
import obspy
import pytest
from typer.testing import CliRunner

from seisvitals._core.errors import InputError
from seisvitals.cli.app import app
from seisvitals.inputs.archive._extents import file_extents
from seisvitals.inputs.archive._newest import newest_files
from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline._alerts import outbox
from seisvitals.pipeline._status.check import check_status
from seisvitals.results.stores.atomic import write_json
from seisvitals.results.stores.lock import locked

START = obspy.UTCDateTime("2024-03-01")
WELL = ["No sensor of 4 is silent for longer than usual."]


@cache
def noise(samples):
    return np.random.default_rng(0).integers(-(2**20), 2**20, samples, np.int32)


def trace(sensor, start_h, seconds, rate=10.0, channel="GPZ"):
    header = {"station": sensor, "channel": channel, "sampling_rate": rate}
    return obspy.Trace(noise(round(seconds * rate)), header | {"starttime": START + 3600 * start_h})


def miniseed(*traces):
    obspy.Stream(traces).write(buffer := io.BytesIO(), "MSEED", encoding="INT32", reclen=512)
    return buffer.getvalue()


class Mine:
    def __init__(self, folder):
        self.archive, self.out, self.sent = folder / "archive", folder / "results", []
        self.archive.mkdir()
        self.table = folder / "sensors.csv"
        self.table.write_text("sensor,x,y,z\nA,0,0,0\nB,90,0,0\nC,0,90,0\nD,0,0,90\n")

    def append(self, name, *traces):
        (path := self.archive / name).parent.mkdir(parents=True, exist_ok=True)
        with path.open("ab") as file:
            file.write(miniseed(*traces))

    def record(self, hours, sensors="ABCD", name="%Y/{0}/{0}.%Y.%j"):
        for hour in hours:
            for sensor in sensors:
                path = (START + 3600 * hour).strftime(name.format(sensor))
                self.append(path, trace(sensor, hour, 3600))

    def trigger(self, hours, sensors="ABCD"):
        for hour in hours:
            name = (START + 3600 * hour).strftime("%Y%m%d_%H%M%S.mseed")
            self.append(name, *(trace(sensor, hour, 1, 100) for sensor in sensors))

    def check(self, hour):
        paths = {"archive": self.archive, "sensors": self.table, "out": self.out}
        settings = load_settings(None, ["notify.targets=json://127.0.0.1"], **paths)
        return check_status(settings, (START + 3600 * hour).ns).lines


@pytest.fixture
def mine(tmp_path, monkeypatch):
    mine = Mine(tmp_path)
    monkeypatch.setattr(outbox, "send", lambda _, message, __: mine.sent.append(message.lines))
    return mine


def test_a_silence_and_its_end_each_alert_once(mine):
    mine.record(range(22, 26))
    assert mine.check(26) == WELL
    for hour in (26, 27):
        mine.record([hour], "ABC")
        assert mine.check(hour + 1)[0].startswith("Silent: D, since 2024-03-02 02:00 UTC.")
    mine.record([28])
    assert mine.check(29) == ["Recording again: D.", *WELL]
    mine.record([29])
    assert mine.check(30) == WELL
    mine.record([30], "ABC")
    mine.check(31)
    assert [line[:9] for (line,) in mine.sent] == ["Silent: D", "Recording", "Silent: D"]


def test_a_silent_network_is_one_message_even_if_the_archive_is_gone(mine):
    mine.record(range(5))
    (line,) = mine.check(8)
    assert line.startswith("The whole network is silent since 2024-03-01 05:00 UTC, for 3.0 h")
    mine.archive.rename(away := mine.archive.with_name("away"))
    assert len(mine.check(9)) == 1
    away.rename(mine.archive)
    mine.record([9], "ABC")
    mine.append("2024/D/D.2024.061", trace("D", 9.1, 3240))
    mine.check(10)
    assert mine.sent == [[line], ["Recording again: the network."]]


def test_files_that_arrive_whole_are_waited_for(mine):
    mine.record(range(4), name="%Y-%m-%d/{0}_%H.mseed")
    mine.record([4], "AB", name="%Y-%m-%d/{0}_%H.mseed")
    assert mine.check(6.2) == WELL
    assert "whole network" in mine.check(7.5)[0]


def test_a_sensor_without_any_data_is_silent_unless_retired_or_accepted(mine):
    mine.table.write_text(
        "sensor,x,y,z,end\nA,0,0,0,\nB,90,0,0,\nC,0,90,0,\nD,0,0,90,2024-03-01T01:00\n"
    )
    fault = {"cause": "no_data", "accepted": {"action": "accepted"}}
    accepted = [fault | {"sensor": "B", "axes": ["N"]}, fault | {"sensor": "C", "axes": []}]
    write_json(mine.out / "summary.json", {"format_version": 3, "accepted_faults": accepted})
    mine.record(range(3), "A")
    silent, known = mine.check(3)
    assert silent.startswith("Silent: B, in all the newest files.")
    assert known.endswith("Accepted in the log.")
    assert mine.sent == [[silent]]


def shift(day, start_h=6, end_h=18):
    return 24 * day + np.arange(start_h, end_h, 0.2)


def test_quiet_nights_and_an_insensitive_sensor_are_usual_in_a_triggered_archive(mine):
    for day in range(2):
        mine.trigger(shift(day), "ABC")
        mine.trigger(shift(day)[::25], "D")
    assert mine.check(24 + 29.9) == WELL
    mine.trigger(shift(2, end_h=12), "AB")
    (line,) = mine.check(48 + 12)
    assert line.startswith("Silent: C, since 2024-03-02 17:48 UTC. The network has recorded 30 ev")
    mine.trigger(np.arange(61, 90), "A")  # one noisy sensor is no network
    assert "whole network is silent since 2024-03-03 11:48" in mine.check(90)[0]
    assert [len(lines) for lines in mine.sent] == [1, 1]


@pytest.mark.parametrize(("last_day", "is_usual"), [(7, True), (6, False)])
def test_one_quiet_weekend_makes_the_next_usual_but_no_weekday(mine, last_day, is_usual):
    for day in (0, *range(3, last_day + 1)):  # day 0 is a Friday
        mine.trigger(shift(day)[::6])
    assert (mine.check(24 * last_day + 18 + 59) == WELL) == is_usual
    assert "whole network is silent" in mine.check(24 * last_day + 18 + 80)[0]


def test_it_runs_beside_a_daily_run_and_leaves_the_archive_alone(mine, contents):
    mine.record(range(2))
    before, command = contents(mine.archive), ["status", mine.archive, "--sensors", mine.table]
    with locked(mine.out):
        done = CliRunner().invoke(app, list(map(str, [*command, "--out", mine.out])))
    assert (done.exit_code, done.stdout[:27]) == (0, "The whole network is silent")
    done = CliRunner().invoke(app, list(map(str, [*command, "--out", mine.archive / "results"])))
    assert "never written to" in str(done.exception)
    assert contents(mine.archive) == before


def test_wrong_inputs_are_refused(mine):
    with pytest.raises(InputError, match="archive: there are no waveforms"):
        mine.check(1)
    mine.record([0], "X")
    with pytest.raises(InputError, match=r"sensors\.csv: no sensor of this table"):
        mine.check(1)


def test_a_wild_date_or_a_broken_file_hides_no_silence(mine):
    mine.record(range(3), "ABC")
    mine.record([0, 170_000], "D")
    (mine.archive / "2024/A/A.2024.062").write_bytes(b"broken")
    assert [line[:33] for line in mine.check(3)] == ["Silent: D, since 2024-03-01 01:00"]


def test_files_come_newest_first_and_older_folders_stay_closed(tmp_path):
    names = ["2024/03/02/b_20240302T010000", "S1 2019-01-01/2024.061", "2023/12/31/a"]
    for name in names:
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).touch()
    (tmp_path / "loop").symlink_to(tmp_path)
    files = newest_files(tmp_path, dt.date(2024, 3, 2))
    assert [next(files).path for _ in range(2)] == [tmp_path / name for name in names[:2]]
    (tmp_path / "2023/12/31/late").touch()
    assert [file.path.name for file in files] == ["a", "late"]


@pytest.mark.parametrize("order", ["one channel", "channel by channel", "in turns", "triggered"])
def test_a_large_file_gives_each_channels_last_time_as_obspy_does(tmp_path, order):
    traces = {
        "one channel": [trace("A", 0, 3600, 100)],
        "channel by channel": [trace(s, 0, 600 * k, 100) for k, s in enumerate("ABCD", start=1)],
        "in turns": [trace(s, k / 360, 10, 100) for k in range(99) for s in "ABCD"[: 4 - k // 50]],
        "triggered": [trace("A", hour / 4, 130, 100) for hour in range(90)],
    }[order]
    (path := tmp_path / "large").write_bytes(miniseed(*traces))
    assert path.stat().st_size > 2**20
    extents = file_extents(path, "day_first")
    ends_ns = {t.id: (t.stats.endtime + t.stats.delta).ns for t in obspy.read(path, headonly=True)}
    assert {extent.channel: extent.end_ns for extent in extents} == ends_ns
    assert order != "triggered" or len(extents) > 70

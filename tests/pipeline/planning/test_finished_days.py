"""The ordinary life of an archive never spoils a finished day."""

import shutil

import obspy
import pandas as pd
import pytest

from seisvitals._core.errors import InputError
from seisvitals.pipeline.planning.plan import plan_run
from seisvitals.pipeline.planning.recipes import METHOD_VERSIONS
from seisvitals.pipeline.stages.direct import finish_days
from seisvitals.pipeline.stages.history import write_history
from seisvitals.results.stores.tables import read_table

FIRST, SECOND, THIRD = "2024-03-01", "2024-03-02", "2024-03-03"


@pytest.fixture
def mine(moved_mine):
    return moved_mine


@pytest.fixture
def plan(mine, settings_for):
    return lambda *assignments, **given: plan_run(settings_for(mine, *assignments, **given))


def to_do(plan):
    return [day.day for day in plan.days if day.stages]


def copy_later(mine, source, target, later_s, station=None):
    stream = obspy.read(mine / "waveforms" / SECOND / f"{source}.mseed")
    for trace in stream:
        trace.stats.starttime += later_s
        trace.stats.station = station or source
    (file := mine / "waveforms" / target).parent.mkdir(exist_ok=True)
    stream.write(file, "MSEED")


def edit_table(mine, change):
    change(pd.read_csv(mine / "sensors.csv")).to_csv(mine / "sensors.csv", index=False)


@pytest.mark.parametrize("pattern", ["*/S03.mseed", f"{FIRST}/S0[123].mseed"])
@pytest.mark.parametrize("is_emptied", [False, True])
def test_a_day_that_has_lost_inputs_keeps_its_result(mine, plan, pattern, is_emptied):
    for file in (mine / "waveforms").glob(pattern):
        file.write_bytes(b"") if is_emptied else file.unlink()
    assert to_do(plan()) == []
    assert plan().days[0].reasons[0].startswith("it has lost")
    assert FIRST not in to_do(plan("noise.enm_threshold=30"))
    assert FIRST in to_do(plan("force=true"))
    assert to_do(plan()) == []


def test_late_data_do_not_redo_a_day_that_has_lost_more(mine, plan):
    copy_later(mine, "S01", "late.mseed", 600)
    (mine / "waveforms" / SECOND / "S02.mseed").unlink()
    assert to_do(plan()) == []


def test_files_that_were_merged_are_not_lost(mine, plan):
    files = sorted((mine / "waveforms" / SECOND).iterdir())
    (mine / "waveforms" / "merged").write_bytes(b"".join(map(type(mine).read_bytes, files)))
    shutil.rmtree(files[0].parent)
    assert to_do(plan()) == [SECOND]


@pytest.mark.parametrize("gone", [[SECOND], [FIRST, SECOND]])
def test_an_unmounted_archive_is_no_quiet_week(mine, plan, gone):
    for day in gone:
        shutil.rmtree(mine / "waveforms" / day)
    (mine / "waveforms" / "NOT MOUNTED").touch()
    assert (plan().empty, "mounted" in plan().warnings[0]) == ([], True)
    with pytest.raises(InputError, match="Check that it is mounted"):
        plan(last_day="2024-03-09")


def test_stray_files_redo_nothing_and_a_dated_one_only_its_day(mine, plan):
    (mine / "waveforms" / "incoming.mseed").touch()
    (mine / "waveforms" / "S01 latest").symlink_to("nowhere")
    assert to_do(plan()) == []
    shutil.rmtree(mine / "results" / "work")
    assert to_do(plan()) == to_do(plan("force=true")) == []
    (mine / "waveforms" / SECOND / "S05.mseed").touch()
    assert to_do(plan()) == [SECOND]


def test_a_table_that_shares_one_sensor_is_refused(mine, plan):
    edit_table(mine, lambda table: table.assign(sensor=["S01", "T2", "T3", "T4"]))
    for assignments in ([], ["keep_past=true"]):
        with pytest.raises(InputError, match=r"lacks most of the sensors .*S02, S03, S04.*--force"):
            plan(*assignments)
    assert to_do(plan("force=true")) == [FIRST, SECOND]


def test_another_network_on_the_same_date_is_refused_but_a_new_survey_is_not(mine, plan):
    edit_table(mine, lambda table: table.assign(x=table["y"] * 3, y=table["x"] - 900))
    assert to_do(plan()) == [FIRST, SECOND]
    shutil.rmtree(mine / "waveforms" / FIRST)
    for name in ("S01", "S02", "S03", "S04"):
        copy_later(mine, name, f"{SECOND}/{name}.mseed", 600)
    with pytest.raises(InputError, match=f"{SECOND}: this day is of another network"):
        plan()


def test_a_new_sensor_starts_with_its_first_data(mine, plan, settings_for):
    edit_table(mine, lambda table: pd.concat([table, table[:1].assign(sensor="S05", x=5)]))
    assert to_do(plan()) == []
    for name in ("S01", "S02", "S03", "S04"):
        copy_later(mine, name, f"{THIRD}/{name}.mseed", 86_400)
    copy_later(mine, "S01", f"{THIRD}/S05.mseed", 86_400 + 60, "S05")
    assert to_do(plan()) == [THIRD]
    assert f"installed on {THIRD} at 00:01 UTC (its first data)" in plan().table_notes[-1]
    finish_days(settings_for(mine))
    findings = read_table(mine / "results" / "days" / THIRD / "findings.csv")
    assert findings.query("sensor == 'S05' and cause in ('gaps', 'no_data')").empty
    shutil.rmtree(mine / "results" / "work")
    (mine / "waveforms" / THIRD / "S05.mseed").unlink()
    assert to_do(plan()) == []
    assert f"{THIRD} at 00:01" in plan().table_notes[-1]


@pytest.mark.parametrize("change", ["setting", "zone", "method", "table"])
def test_keep_past_counts_old_days_and_still_takes_new_data(mine, plan, monkeypatch, change):
    settings = {"setting": ["trigger.level=4.5"], "zone": ["day.start=00:01"]}.get(change, [])
    if change == "method":
        monkeypatch.setitem(METHOD_VERSIONS, "scan", 99)
    if change == "table":
        edit_table(mine, lambda table: table.assign(x=table["x"] + 3))
    for _ in range(2):
        kept = plan("keep_past=true", *settings)
        assert (to_do(kept), kept.out_of_date) == ([], [FIRST, SECOND])
    assert to_do(plan(*settings)) == [FIRST, SECOND]
    copy_later(mine, "S01", "late.mseed", 600)
    copy_later(mine, "S01", "new.mseed", 86_400 + 600)
    kept = plan("keep_past=true", *settings)
    assert (to_do(kept), kept.out_of_date) == ([SECOND, THIRD], [FIRST])


def test_keep_past_leaves_earlier_repairs_and_pages_alone(mine, settings_for, contents):
    write_history(out := mine / "results", settings_for(mine))
    before = {day: contents(out / "days" / day) for day in (FIRST, SECOND)}

    def changed(*assignments):
        write_history(out, settings_for(mine, "repairs.blind_ratio=3.5", *assignments))
        return [day for day in before if contents(out / "days" / day) != before[day]]

    assert changed("keep_past=true") == [SECOND]
    assert changed() == [FIRST, SECOND]


@pytest.mark.parametrize("content", [b"", b"{}", b'{"files": 7, "digests": 7}', b"\xff\0["])
def test_anything_in_work_may_be_damaged(mine, plan, contents, content):
    (mine / "results" / "days" / SECOND / "report.html").unlink()
    expected = plan().days
    work = mine / "results" / "work"
    sound = contents(work / SECOND)
    for name in ("index.sqlite", "absences.json", *(f"{SECOND}/{name}" for name in sound)):
        (work / name).write_bytes(content)
        assert plan().days == expected, name
    for name in ("pieces.parquet", "inventory.json", "scan.json", "report.json"):
        assert (work / SECOND / name).read_bytes() == sound[name]

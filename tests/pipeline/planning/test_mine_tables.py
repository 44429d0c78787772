"""The mine's catalogue and picks redo only the days, and the steps, that they change."""

import datetime as dt
import shutil

import numpy as np
import pandas as pd
import pytest

from seisvitals._core.errors import InputError
from seisvitals.inputs.settings.loading import load_settings
from seisvitals.inputs.tables.sensors import read_sensor_table
from seisvitals.pipeline.audit.day import audit_day
from seisvitals.pipeline.planning import _mine_tables
from seisvitals.pipeline.planning.plan import plan_run
from seisvitals.pipeline.stages.direct import finish_days
from seisvitals.results.stores._mine_events import mine_events
from seisvitals.results.stores.paths import DayPaths
from seisvitals.results.stores.provenance import read_provenance

FIRST, SECOND = "2024-03-01", "2024-03-02"
NAMES = {"archive": "waveforms", "sensors": "sensors.csv", "out": "results"}
NAMES |= {"catalogue": "catalogue.csv", "picks": "picks.csv"}


def settings(mine, **given):
    return load_settings(**{key: mine / name for key, name in NAMES.items()} | given)


def to_do(mine, **given):
    return {day.day: day for day in plan_run(settings(mine, **given)).days if day.stages}


def edit(path, change):
    change(pd.read_csv(path, dtype=str)).to_csv(path, index=False)


def recorded(mine, day):
    lines = read_provenance(DayPaths(mine / "results", day)).recipes["rank"]["catalogue"]
    return mine_events(lines, pd.read_csv(mine / "sensors.csv")["sensor"].tolist())


@pytest.fixture(scope="module")
def catalogued(finished_mine, tmp_path_factory):
    mine = shutil.copytree(finished_mine, tmp_path_factory.mktemp("catalogued") / "mine")
    events = pd.read_csv(mine / "catalogue.csv").reset_index(names="event")
    events["time"] = pd.to_datetime(events["time"]) + pd.Timedelta(seconds=86_400 - 120)
    events.assign(type=["blast"] + ["event"] * (len(events) - 1)).to_csv(
        mine / "catalogue.csv", index=False
    )
    rays = events.merge(pd.read_csv(mine / "sensors.csv"), "cross", suffixes=("", "0"))
    lengths_m = np.linalg.norm(rays[[*"xyz"]].to_numpy() - rays[["x0", "y0", "z0"]], axis=1)
    rays["time"] += pd.to_timedelta((lengths_m / 5500 * 1e6).round(), "us")
    rays.assign(phase="P")[["event", "sensor", "phase", "time"]].to_csv(
        mine / "picks.csv", index=False
    )
    assert {day.steps[0] for day in finish_days(settings(mine))} == {"events"}
    return mine


@pytest.fixture
def mine(catalogued, tmp_path):
    return shutil.copytree(catalogued, tmp_path / "mine")


def test_the_provenance_holds_the_days_events_and_picks(catalogued):
    events, listed = recorded(catalogued, FIRST), pd.read_csv(catalogued / "catalogue.csv")
    listed = listed[listed["time"] < SECOND]
    assert events.position_m == pytest.approx(listed[[*"xyz"]].to_numpy())
    assert list(np.flatnonzero(events.is_blast)) == [0]
    sensors_m = pd.read_csv(catalogued / "sensors.csv")[[*"xyz"]].to_numpy()
    distances_m = np.linalg.norm(events.position_m[:, None] - sensors_m, axis=2)
    assert events.p_s == pytest.approx(distances_m / 5500, abs=2e-6)


def test_later_events_and_another_order_redo_nothing_and_are_read_once(mine, monkeypatch):
    later = {"time": "2024-03-05T00:00:00Z", "event": "999"}
    edit(mine / "catalogue.csv", lambda rows: pd.concat([rows[:1].assign(**later), rows[::-1]]))
    edit(mine / "picks.csv", lambda rows: rows[::-1])
    calls, read = [], _mine_tables._read_catalogue
    monkeypatch.setattr(
        _mine_tables, "_read_catalogue", lambda *a, **k: calls.append(a) or read(*a, **k)
    )
    assert not to_do(mine)
    assert len(calls) == 1


@pytest.mark.parametrize("name", ["catalogue.csv", "picks.csv"])
@pytest.mark.parametrize("keep_past", [False, True])
def test_a_change_redoes_its_own_day_from_the_events(mine, name, keep_past):
    edit(mine / name, lambda rows: rows[:-1])
    days = to_do(mine, keep_past=keep_past)
    assert list(days) == [SECOND]
    assert days[SECOND].steps[0] == "events"
    assert "noise" not in days[SECOND].steps
    assert days[SECOND].reasons == ["the mine's events or picks differ: 1 changed"]


@pytest.mark.parametrize(
    "names", [["catalogue.csv"], ["picks.csv"], ["catalogue.csv", "picks.csv"]]
)
@pytest.mark.parametrize("first_kept", [5, 30])
def test_a_rolling_export_costs_a_past_day_nothing(mine, names, first_kept):
    first_kept = min(first_kept, len(recorded(mine, FIRST).name))
    for name in names:
        edit(mine / name, lambda rows: rows[rows["event"].astype(int) >= first_kept])
    plan = plan_run(settings(mine))
    assert not any(day.stages for day in plan.days)
    assert f"no longer cover all of {FIRST}" in plan.warnings[0]
    assert FIRST in to_do(mine, force=True)


@pytest.mark.parametrize("name", ["catalogue", "picks"])
@pytest.mark.parametrize("text", [None, "", "\0\1\2", "time,x\n1,2\n"])
def test_a_bad_file_is_a_warning_and_redoes_nothing(mine, name, text):
    path = mine / f"{name}.csv"
    path.unlink() if text is None else path.write_text(text)
    plan = plan_run(settings(mine))
    assert f"could not read the {name}. {path}" in plan.warnings[0]
    assert plan.has_bad_table
    assert not any(day.stages for day in plan.days)


def test_a_new_day_is_finished_despite_bad_files_and_says_so(mine):
    edit(mine / "picks.csv", lambda rows: rows.replace("S02", "S99"))
    (mine / "catalogue.csv").write_text("not a catalogue")
    shutil.rmtree(mine / "results" / "days" / SECOND)
    finish_days(settings(mine))
    page = (mine / "results" / "days" / SECOND / "report.html").read_text()
    assert "could not read the catalogue" in page
    assert "(S99)" in page
    assert np.isfinite(recorded(mine, SECOND).p_s).all(axis=0).tolist() == [1, 0, 1, 1]


def test_positions_in_another_frame_are_not_used(mine):
    edit(mine / "catalogue.csv", lambda rows: rows.assign(x=rows["x"].astype(float) + 5e5))
    tables = _mine_tables.read_mine_tables(settings(mine), read_sensor_table(mine / "sensors.csv"))
    assert tables.events["x"].isna().all()
    assert "its positions are not used" in tables.source["warnings"][0]


def test_the_audit_sees_changed_picks_and_recomputes_with_the_recorded_ones(mine):
    edit(mine / "picks.csv", lambda rows: rows[:-1])
    shutil.rmtree(mine / "results" / "days" / SECOND)
    finish_days(settings(mine))
    day = dt.date.fromisoformat(SECOND)
    assert audit_day(mine / "results", day).differences == []
    edit(mine / "picks.csv", lambda rows: rows[:-8])
    audit = audit_day(mine / "results", day, recompute=True)
    assert audit.recomputed
    assert len(audit.differences) == 1
    assert audit.differences[0].startswith("changed input: ")
    assert "picks.csv (the mine's events or picks differ: 3 changed)" in audit.differences[0]
    (mine / "picks.csv").write_text("spoiled")
    (difference,) = audit_day(mine / "results", day).differences
    assert difference == f"changed input: {mine / 'picks.csv'}"


def test_a_table_of_axes_that_goes_bad_counts_as_it_was_last_read(mine):
    axes, header = mine / "axes.csv", "sensor,axis,azimuth,dip\n"
    with pytest.raises(InputError, match="no such file"):
        to_do(mine, axes=axes)
    axes.write_text(f"{header}S01,Z,0,90\n")
    finish_days(settings(mine, axes=axes))
    assert read_provenance(DayPaths(mine / "results", FIRST)).recipes["rank"]["directions"]
    for spoil in (lambda: axes.write_text(f"{header}S01,Z,0,900\n"), axes.unlink):
        spoil()
        plan = plan_run(settings(mine, axes=axes))
        assert plan.has_bad_table and [day.stages for day in plan.days] == [(), ()]
        assert "axes.csv" in plan.warnings[0] and "last copy" in plan.warnings[0]

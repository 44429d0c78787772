"""Which sensitivity map a day uses, and what its report says of it, with real maps."""

import datetime as dt
import html
import json
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from seisvitals.coverage.sensitivity._models import model_from_record
from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline.audit.day import audit_day
from seisvitals.pipeline.planning.branches import plan_branches
from seisvitals.pipeline.stages.branch import do_branch
from seisvitals.pipeline.stages.sensitivity import map_sensitivity
from seisvitals.results.stores.branches import BranchPaths
from seisvitals.simulation.catalogues import recorded_magnitudes

pytestmark = pytest.mark.slow

DAYS = FIRST, SECOND, THIRD = "2024-03-01", "2024-03-02", "2024-03-03"
QUICK = ["sensitivity.spacing_m=200", "sensitivity.resamples=20"]


@pytest.fixture
def events(mine):
    sensors_m = pd.read_csv(mine / "sensors.csv")[["x", "y", "z"]].to_numpy()
    rng = np.random.default_rng(0)
    places_m = rng.uniform(sensors_m.min(axis=0), sensors_m.max(axis=0), (2000, 3))
    d5_m = np.sort(np.linalg.norm(places_m[:, None] - sensors_m, axis=2))[:, 4]
    table = pd.DataFrame(places_m, columns=list("xyz")).assign(
        time=pd.date_range("2023-01-01", "2024-02-28", len(d5_m)).round("s"),
        magnitude=recorded_magnitudes(d5_m, rng).round(2),
    )
    table.to_csv(mine / "events.csv", index=False)
    return table


@pytest.fixture
def study(mine, events):
    """study("key=value", ...) is `seisvitals sensitivity` into the mine's results."""

    def make(*assignments, sensors="sensors.csv"):
        paths = {"sensors": mine / sensors, "catalogue": mine / "events.csv"}
        settings = load_settings(None, [*QUICK, *assignments], out=mine / "results", **paths)
        plan_branches(settings, ["sensitivity"])
        do_branch(BranchPaths(settings.out, "sensitivity"), map_sensitivity)

    return make


def said(mine, day=THIRD):
    page = (mine / "results" / "days" / day / "report.html").read_text()
    return " ".join(html.unescape(re.sub("<[^>]*>", "", page)).split())


def repairs(mine):
    return [(mine / "results" / "days" / day / "repairs.csv").read_text() for day in DAYS]


@pytest.mark.parametrize("column", ["sensor", "x"])
def test_another_networks_map_is_not_used_though_it_lies_in_the_same_place(
    mine, run, study, column
):
    table, before = pd.read_csv(mine / "sensors.csv"), repairs(mine)
    table[column] = np.roll(table[column], 4) + ("b" if column == "sensor" else 150)
    table.to_csv(mine / "other.csv", index=False)
    study(sensors="other.csv")
    run(mine)
    assert repairs(mine) == before
    assert "The sensitivity map was not used. It was made for another network" in said(mine)


def test_a_side_study_changes_no_repair_unless_the_run_asks_for_its_filter(
    mine, run, study, events
):
    study()
    run(mine)
    before, middle = repairs(mine), round(events["x"].median())
    assert "where the catalogue's recent events are, from 2023-07-31 to 2024-02-28" in said(mine)
    for setting, rule in (
        ("sensitivity.end=2023-06-30", "outside the start to 2023-06-30"),
        (f"sensitivity.volume={{x: [0, {middle}]}}", f"outside x 0 to {middle} m"),
    ):
        study(setting)
        run(mine)
        assert repairs(mine) == before
        assert f"It is a side study, which leaves out events: {rule}" in said(mine)
        assert "side study" not in said(mine, SECOND)
    run(mine, setting)
    assert repairs(mine)[-1] != before[-1]
    assert f"The map leaves out events: {rule}." in said(mine)
    assert "recent events are" not in said(mine) and "side study" not in said(mine)


def test_a_side_study_alone_gives_no_volume(mine, run, study):
    before = repairs(mine)
    study("sensitivity.start=2023-06-01")
    run(mine)
    assert repairs(mine) == before
    assert "The sensitivity map was not used. It is a side study" in said(mine)


def test_what_ifs_leave_every_report_as_it_is(mine, run, study, events):
    study()
    run(mine)
    before, place = [said(mine, day) for day in DAYS], events.loc[0, ["x", "y", "z"]].tolist()
    changes = ("on_day=2023-05-01", "without=[S01]", f"add=[{np.array(place).tolist()}]")
    study(*(f"sensitivity.{each}" for each in changes))
    run(mine)
    assert [said(mine, day) for day in DAYS] == before


def with_later_events(mine, events):
    """Larger ones in one corner, from the second day on."""
    later = events[:1500].assign(magnitude=events["magnitude"] + 1, x=events["x"].min())
    later["time"] = pd.date_range(SECOND, "2024-09-01", len(later)).round("s")
    pd.concat([events, later]).to_csv(mine / "events.csv", index=False)


def test_a_past_day_is_the_same_whatever_events_came_later(mine, run, study, events):
    def first_day():
        (folder := mine / "results" / "days" / FIRST).joinpath("context.json").unlink()
        study()
        run(mine)
        return [(folder / name).read_text() for name in ("repairs.csv", "context.json")]

    before, page = first_day(), said(mine, FIRST)
    with_later_events(mine, events)
    assert first_day() == before and said(mine, FIRST) == page
    assert "to 2024-02-28" in page and "to 2024-03-03" in said(mine)


def test_a_day_before_the_catalogue_takes_nothing_from_it(mine, run, study, events):
    before = repairs(mine)
    later = events.assign(time=events["time"] + pd.Timedelta(days=430))
    later.to_csv(mine / "events.csv", index=False)
    study()
    run(mine)
    assert repairs(mine) == before
    assert "A day uses no later events" in said(mine)


def test_named_areas_are_judged_each_day_with_its_working_sensors(mine, run, study):
    def areas(day):
        return pd.read_csv(mine / "results" / "days" / day / "areas.csv", index_col="area")

    sensors = pd.read_csv(mine / "sensors.csv", index_col="sensor")[["x", "y", "z"]]
    point = sensors.mean().round()
    box = {axis: [at, at] for axis, at in point.items()}
    given = {"easy": box | {"target_magnitude": 5}, "<hard>": box | {"target_magnitude": -5}}
    run(mine, setting := f"sensitivity.areas={given}")
    assert set(areas(THIRD)["status"]) == {"unknown"}
    study()
    run(mine, setting)
    assert areas(THIRD)["status"].to_dict() == {"easy": "met", "<hard>": "not_met"}
    assert "Target not met in <hard>. Target met in easy." in said(mine)
    folder = mine / "results" / "days" / THIRD
    model = model_from_record(
        json.loads((folder / "context.json").read_text())["catalogue"]["model"]
    )
    working = sensors.drop(["S05", "<script>"]).reset_index()
    m_min = model.m_min(point.to_numpy()[None], working)[0]
    assert areas(THIRD)["m_min"]["easy"] == pytest.approx(m_min, abs=0.006)
    (folder / "areas.csv").unlink()
    found = audit_day(mine / "results", dt.date.fromisoformat(THIRD)).differences
    assert found == ["lost table: areas.csv"]
    run(mine, setting)
    assert len(areas(THIRD)) == 2
    run(mine)
    assert not (folder / "areas.csv").exists()


def test_a_catalogue_that_gives_no_map_is_named_until_a_good_one_comes(mine, events):
    events[:50].to_csv(mine / "short.csv", index=False)
    events.assign(x=events["x"] + 5e5).to_csv(mine / "utm.csv", index=False)

    def run(catalogue):
        command = [sys.executable, "-m", "seisvitals", "run", "waveforms", "--cores=1"]
        command += ["--sensors=sensors.csv", f"--catalogue={catalogue}"]
        mapping = json.dumps({"S03": "<script>"})
        command += [f"--set={each}" for each in (*QUICK, f"waveforms.mapping={mapping}")]
        done = subprocess.run(command, cwd=mine, capture_output=True, text=True, check=False)
        return done.returncode, done.stdout

    assert run("short.csv")[0] == 0
    assert "No sensitivity map could be made. short.csv: too few events: 50" in said(mine)
    assert run("events.csv")[0] == 0
    good = said(mine), repairs(mine)
    assert "sensitivity map" not in good[0]
    for name, status, why in (("short.csv", 0, "too few events"), ("utm.csv", 2, "seems to be in")):
        code, out = run(name)
        assert (code, repairs(mine)) == (status, good[1])
        assert "The sensitivity map is from an earlier catalogue." in out
        assert (
            "from an earlier catalogue. That was events.csv, with events up to 2024-02-28. The"
            f" later one gave no map. {name}: {why}"
        ) in said(mine)
    assert run("events.csv")[0] == 0
    assert said(mine) == good[0]

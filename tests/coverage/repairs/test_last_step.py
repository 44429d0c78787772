import datetime as dt
import shutil

import numpy as np
import pandas as pd
import pytest

from seisvitals._core.errors import InputError
from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline.audit.day import audit_day
from seisvitals.pipeline.stages import _pages
from seisvitals.pipeline.stages.region import read_region, region_doubt
from seisvitals.results.stores.slots import filled, fillings, slot

pytestmark = pytest.mark.slow

FIRST, SECOND, THIRD = "2024-03-01", "2024-03-02", "2024-03-03"


def day(mine, name=THIRD):
    return mine / "results" / "days" / name


def repairs(mine, name=THIRD):
    return pd.read_csv(day(mine, name) / "repairs.csv", index_col="sensor")


def positions(mine):
    return pd.read_csv(mine / "sensors.csv", index_col="sensor")[["x", "y", "z"]]


def differences(mine, name=THIRD):
    return audit_day(mine / "results", dt.date.fromisoformat(name)).differences


def rewritten(mine, action):
    """The days in which a file changes."""

    def marks():
        files = (mine / "results" / "days").glob("*/*.*")
        return {(file.parent.name, file.name, file.stat().st_ctime_ns) for file in files}

    before = marks()
    action()
    return sorted({name for name, *_ in marks() - before})


def test_each_day_lists_its_faulty_sensors_with_their_age_as_of_that_day(three_days):
    found = {
        name: repairs(three_days, name)[["cause", "days_open"]].T.to_dict("list")
        for name in (FIRST, SECOND, THIRD)
    }
    assert found == {
        FIRST: {"S02": ["mains_hum", 1]},
        SECOND: {"S02": ["mains_hum", 2], "S05": ["no_data", 1]},
        THIRD: {"<script>": ["mains_hum", 1], "S05": ["no_data", 2]},
    }
    table = repairs(three_days)
    assert table["priority"].tolist() == [1, 2]
    assert set(table["volume"]) == {"events"}
    assert "earthing" in table["action"]["<script>"]
    assert (table["location_error_restored_m"] > 0).all()


def test_the_catalogue_gives_the_volume_and_m_min(mine, run, catalogue):
    sensors = positions(mine)
    catalogue(point := sensors.loc["S05"].round().tolist())
    run(mine)
    table = repairs(mine)
    distances = np.linalg.norm(sensors - point, axis=1)
    before, after = np.sort(distances[~sensors.index.isin(table.index)])[4], np.sort(distances)[4]
    assert table.index[0] == "S05"
    assert table["d5_before_m"].iloc[0] == pytest.approx(before, abs=0.01)
    assert table["m_min_restored"].sum() == pytest.approx(2 * np.log10(before / after), abs=0.002)
    assert differences(mine) == []


def test_a_named_region_comes_before_the_catalogue_and_decides_the_order(mine, run, catalogue):
    sensors = positions(mine)
    catalogue(sensors.loc["S05"].tolist())
    ends = np.add.outer(sensors.loc["<script>"].to_numpy(), [-20, 20]).tolist()
    run(mine, f"repairs.region={dict(zip('xyz', ends, strict=True))}")
    assert repairs(mine)["volume"].to_dict() == {"<script>": "region", "S05": "region"}
    assert repairs(mine).index[0] == "<script>"
    for name in ("S05", "<script>"):
        (sensors.loc[[name]] + 5).to_csv(mine / "stope.csv", index=False)
        run(mine, f"repairs.region={mine / 'stope.csv'}")
        assert repairs(mine).index[0] == name
    run(mine, "repairs.volume=events")
    assert set(repairs(mine)["volume"]) == {"events"}
    assert repairs(mine)["m_min_restored"].notna().all()
    assert not (day(mine) / "replaced").exists()


@pytest.mark.parametrize(
    ("assignment", "words"),
    [
        ("repairs.region=[0, 1, 2]", "a range for each axis"),
        ("repairs.region={x: [9, 1], y: [0, 1], z: [0, 1]}", "lower end first"),
        ("repairs.region={x: [0, 1]}", "both ends of x, y and z"),
        ("repairs.region={x: [1e6, 1e6], y: [0, 1], z: [0, 1]}", "far from the sensors"),
        ("repairs.region=nowhere.csv", "nowhere.csv"),
        ("repairs.volume=region", "name one in repairs.region"),
    ],
)
def test_a_bad_region_gets_a_message(mine, run, assignment, words):
    with pytest.raises(InputError, match=words):
        run(mine, assignment)


def test_a_region_with_depth_for_z_gets_a_warning(tmp_path):
    sensors = np.random.default_rng(0).uniform([0, 0, -500], [600, 600, -100], (9, 3))
    pd.DataFrame(sensors, columns=[*"xyz"]).to_csv(tmp_path / "sensors.csv", index_label="sensor")

    def doubt(z):
        box = {"x": [200, 400], "y": [200, 400], "z": z}
        region = f"repairs.region={box}"
        settings = load_settings(None, [region], sensors=tmp_path / "sensors.csv")
        return region_doubt(read_region(settings), settings)

    assert doubt([-400, -200]) is None
    assert "with z up" in doubt([200, 400])


def test_a_map_in_other_coordinates_is_not_used(mine, run, catalogue):
    catalogue([5e5, 4e6, 0])
    run(mine)
    assert set(repairs(mine)["volume"]) == {"events"}
    assert repairs(mine)["m_min_after"].isna().all()


def test_a_grown_catalogue_rewrites_only_the_latest_day(mine, run, catalogue):
    point = positions(mine).mean().tolist()
    assert rewritten(mine, lambda: run(mine)) == []
    catalogue(point)
    assert rewritten(mine, lambda: run(mine)) == [FIRST, SECOND, THIRD]
    before = {name: repairs(mine, name)["m_min_after"].iloc[-1] for name in (SECOND, THIRD)}
    catalogue(point, m_min=-1.0, without=["S01"])
    assert rewritten(mine, lambda: run(mine)) == [THIRD]
    assert repairs(mine)["m_min_after"].iloc[-1] == pytest.approx(before[THIRD] + 1)
    shutil.rmtree(day(mine, FIRST))
    shutil.rmtree(mine / "results" / "work")
    assert rewritten(mine, lambda: run(mine, first_day=SECOND)) == [SECOND, THIRD]
    assert repairs(mine, SECOND)["m_min_after"].iloc[-1] == before[SECOND]
    catalogue(point, m_min=-1.0, method="b_stability")
    run(mine, first_day=SECOND)
    assert repairs(mine, SECOND)["m_min_after"].iloc[-1] == pytest.approx(before[SECOND] + 1)


def test_a_new_day_touches_no_other_and_a_backfill_gives_the_same_bytes(mine, run):
    names = ("repairs.csv", "context.json", "report.html")
    whole = {
        name: [(day(mine, name) / each).read_bytes() for each in names] for name in (SECOND, THIRD)
    }
    for name in (SECOND, THIRD):
        day(mine, name).rename(mine / name)
    run(mine, last_day=FIRST)
    (mine / THIRD).rename(day(mine, THIRD))
    assert rewritten(mine, lambda: run(mine, last_day=FIRST)) == [THIRD]
    assert repairs(mine)["days_open"]["S05"] == 1
    assert f"What changed since {FIRST}?" in (day(mine) / "report.html").read_text()
    (mine / SECOND).rename(day(mine, SECOND))
    assert rewritten(mine, lambda: run(mine)) == [THIRD]
    assert whole == {
        name: [(day(mine, name) / each).read_bytes() for each in names] for name in whole
    }


def test_the_audit_checks_the_page_and_the_repairs(mine, run):
    page, table, record = (day(mine) / n for n in ("report.html", "repairs.csv", "context.json"))
    for file, old, new, said in (
        (page, "Ranking</h2>", "Rankings</h2>", "changed output: report.html"),
        (page, "Where are we blind?", "Where?", "changed output: report.html"),
        (page, "<!-- drawn from ", "<!-- drawn from 0", "changed output: report.html"),
        (table, "S05", "S06", "edited table: repairs.csv"),
        (record, '"events"', '"region"', "changed output: context.json"),
        (record, "{", "", "changed output: context.json"),
    ):
        text = file.read_text()
        file.write_text(text.replace(old, new))
        assert differences(mine) == [said]
        file.write_text(text)
    for file, said in ((table, "lost table: repairs.csv"), (record, "lost output: context.json")):
        file.unlink()
        assert differences(mine) == [said]
        run(mine)
        assert differences(mine) == []


@pytest.mark.parametrize("step", ["write_table", "write_page", "flush_to_disk"])
def test_a_crash_is_mended_by_the_same_command(mine, run, catalogue, monkeypatch, step):
    def crash(*_):
        raise KeyboardInterrupt

    catalogue(positions(mine).mean().tolist())
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(_pages, step, crash)
        run(mine)
    assert [each.partition(":")[0] for each in differences(mine)] == ["unfinished output"]
    run(mine)
    assert differences(mine) == []
    assert set(repairs(mine)["volume"]) == {"catalogue"}


def test_a_redone_day_keeps_its_old_repairs_aside_and_gets_new_ones(mine, run):
    old = (day(mine) / "repairs.csv").read_bytes()
    run(mine, "findings.line_db=90", "noise.enm_threshold=100", first_day=THIRD)
    assert (day(mine) / "replaced" / "001" / "repairs.csv").read_bytes() == old
    assert "<!--slot" not in (day(mine) / "report.html").read_text()
    assert differences(mine) == []


def test_filling_a_slot_loses_nothing():
    page = f"a{slot('one', '<p>first -- text</p>')}b{slot('two', '')}"
    twice = filled(filled(page, {"one": "x\\1", "two": "y"}), {"two": "z"})
    assert fillings(twice) == {"two": "z"}
    assert filled(twice, {}) == page

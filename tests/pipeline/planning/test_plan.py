"""A day is redone when, and only when, its data, its settings or a method changed."""

import json
import os
import shutil

import obspy
import pytest

from seisvitals._core.errors import InputError
from seisvitals.inputs.archive import reader
from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline.planning.plan import plan_run
from seisvitals.pipeline.planning.recipes import METHOD_VERSIONS
from seisvitals.pipeline.stages import direct
from seisvitals.pipeline.stages.direct import finish_days

FIRST, SECOND = "2024-03-01", "2024-03-02"
ALL = ("scan", "activations", "rank", "report")
RECORDS = ("provenance.json", "report.html", "replaced")


@pytest.fixture
def mine(moved_mine):
    return moved_mine


def settings(mine, *assignments, day=None):
    paths = {"archive": mine / "waveforms", "sensors": mine / "sensors.csv"}
    return load_settings(
        None, assignments, **paths, out=mine / "results", first_day=day, last_day=day
    )


def to_do(mine, *assignments):
    return {
        day.day: day.stages for day in plan_run(settings(mine, *assignments)).days if day.stages
    }


def reasons(mine, day, *assignments):
    return plan_run(settings(mine, *assignments, day=day)).days[0].reasons


def test_a_copy_of_everything_redoes_nothing(mine):
    assert to_do(mine) == {}


def test_the_work_folder_can_be_deleted(mine, monkeypatch):
    shutil.rmtree(mine / "results" / "work")
    assert to_do(mine) == {}
    shutil.rmtree(mine / "results" / "work")
    monkeypatch.delattr(direct, "scan_shard")
    (day,) = finish_days(settings(mine, "ranking.horizon_h=0.2", day=FIRST))
    assert day.stages == ALL[2:]
    assert FIRST not in to_do(mine, "ranking.horizon_h=0.2")


@pytest.mark.parametrize("name", ["plan.json", "scan.json", "pieces.parquet", "inventory.json"])
def test_so_can_any_file_in_it(mine, name):
    to_do(mine)
    (mine / "results" / "work" / FIRST / name).unlink()
    assert to_do(mine) == {}
    assert (mine / "results" / "work" / FIRST / name).exists()


@pytest.mark.parametrize(
    ("setting", "stages", "was"),
    [
        ("trigger.level=4.5", ALL, "5.0"),
        ("trigger.level=6.5", ALL[1:], "5.0"),
        ("noise.enm_threshold=30.5", ALL[1:], "auto"),
        ("ranking.horizon_h=0.25", ALL[2:], "auto"),
    ],
)
def test_a_setting_redoes_its_stage_and_the_later_ones(mine, contents, setting, stages, was):
    before = contents(mine / "results" / "days")
    assert to_do(mine, setting) == {FIRST: stages, SECOND: stages}
    key, value = setting.split("=")
    assert reasons(mine, FIRST, setting) == [f"{key} went from {was} to {value}"]
    assert contents(mine / "results" / "days") == before
    assert to_do(mine) == {}


@pytest.mark.parametrize("setting", ["scan.shard_samples=1000", "cluster.partition=long"])
def test_how_the_work_is_divided_redoes_nothing(mine, setting):
    assert to_do(mine, setting) == {}


def test_a_new_method_redoes_its_stage(mine, monkeypatch):
    version = METHOD_VERSIONS["rank"]
    monkeypatch.setitem(METHOD_VERSIONS, "rank", version + 1)
    assert to_do(mine) == {FIRST: ALL[2:], SECOND: ALL[2:]}
    assert reasons(mine, FIRST) == [f"the rank method went from version {version} to {version + 1}"]


def test_a_replaced_file_with_an_older_date_and_the_same_size_is_noticed(mine):
    assert to_do(mine) == {}
    file = mine / "waveforms" / SECOND / "S02.mseed"
    data = bytearray(file.read_bytes())
    data[5 * 512 + 200] ^= 1
    file.write_bytes(data)
    os.utime(file, (1e9, 1e9))
    assert to_do(mine) == {SECOND: ALL}
    assert reasons(mine, SECOND) == [f"changed input: {SECOND}/S02.mseed"]


def test_late_data_redo_their_day(mine):
    stream = obspy.read(mine / "waveforms" / SECOND / "S01.mseed")
    for trace in stream:
        trace.stats.starttime += 600
    stream.write(mine / "waveforms" / "late.mseed", "MSEED")
    assert to_do(mine) == {SECOND: ALL}
    assert reasons(mine, SECOND) == ["new input: late.mseed"]


def test_one_file_taken_away_redoes_its_day_only_by_force(mine):
    (mine / "waveforms" / SECOND / "S03.mseed").unlink()
    assert to_do(mine, "force=true") == {SECOND: ALL}
    assert to_do(mine) == {}


def test_renamed_files_are_not_scanned_again(mine):
    (mine / "waveforms" / SECOND).rename(mine / "waveforms" / "march")
    assert to_do(mine) == {SECOND: ("report",)}


def test_a_stray_file_or_a_sensor_for_next_year_redoes_nothing(mine):
    (mine / "waveforms" / "notes.txt").write_text("Shift notes")
    header, *rows = (mine / "sensors.csv").read_text().splitlines()
    rows = [f"{row},2020-01-01" for row in rows] + ["S99,0,0,0,geophone,2025-01-01"]
    (mine / "sensors.csv").write_text("\n".join([f"{header},start", *rows]))
    assert to_do(mine) == {}


def test_a_corrected_position_does_not_rescan(mine):
    header, first, *rows = (mine / "sensors.csv").read_text().splitlines()
    name, _, rest = first.split(",", 2)
    (mine / "sensors.csv").write_text("\n".join([header, f"{name},12.5,{rest}", *rows]))
    assert to_do(mine) == {FIRST: ALL[1:], SECOND: ALL[1:]}
    assert reasons(mine, FIRST)[0].endswith(name)


def test_a_deleted_output_redoes_its_stage(mine):
    (mine / "results" / "days" / FIRST / "ranking.csv").unlink()
    assert to_do(mine) == {FIRST: ALL[2:]}
    assert reasons(mine, FIRST) == ["ranking.csv is missing"]


@pytest.mark.parametrize("without_work", [False, True])
@pytest.mark.parametrize("gone", [[FIRST], [SECOND], [FIRST, SECOND]])
def test_days_whose_raw_data_are_gone_are_kept(mine, gone, without_work):
    """The second day loses its lead-in with the first day's files, and is not rescanned for it."""
    for day in gone:
        shutil.rmtree(mine / "waveforms" / day)
    if without_work:
        shutil.rmtree(mine / "results" / "work")
    days = plan_run(settings(mine)).days
    assert [(day.day, day.stages, day.is_kept) for day in days] == [
        (day, (), day in gone) for day in (FIRST, SECOND)
    ]
    remaining = {day: ALL[1:] for day in (FIRST, SECOND) if day not in gone}
    assert to_do(mine, "noise.enm_threshold=30") == remaining


def test_a_day_is_kept_when_a_long_overhang_is_all_that_is_left(mine):
    for file in (mine / "waveforms" / FIRST).iterdir():
        both = (
            obspy.read(file) + obspy.read(later := mine / "waveforms" / SECOND / file.name)
        ).merge()
        cut = obspy.UTCDateTime(f"{SECOND}T00:00:40")
        both.slice(None, cut - 0.004).write(file, "MSEED")
        both.slice(cut).write(later, "MSEED")
    finish_days(settings(mine, day=SECOND))
    shutil.rmtree(mine / "waveforms" / SECOND)
    assert plan_run(settings(mine, day=SECOND)).days[0].is_kept


def test_results_do_not_depend_on_the_folder_the_shards_or_the_order(mine, contents):
    expected = contents(mine / "results" / "days", *RECORDS)
    shutil.rmtree(mine / "results")
    (mine / "waveforms" / FIRST).rename(mine / "late")
    finish_days(settings(mine, "scan.shard_samples=50000"))
    (mine / "late").rename(mine / "waveforms" / FIRST)
    days = finish_days(settings(mine, "scan.shard_samples=50000"))
    assert [(len(day.shards) > 1, day.stages) for day in days] == [(True, ALL)] * 2
    assert contents(mine / "results" / "days", *RECORDS) == expected


def test_an_unfinished_day_carries_on_even_without_its_raw_data(mine, monkeypatch):
    changed = settings(mine, "noise.enm_threshold=30", day=FIRST)
    with monkeypatch.context() as patch:
        patch.setattr(direct, "rank_day", lambda paths: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            finish_days(changed)
    folder = mine / "results" / "days" / FIRST
    assert not {"provenance.json", "report.html", "ranking.csv"} & set(os.listdir(folder))  # noqa: PTH208
    shutil.rmtree(mine / "waveforms" / FIRST)
    assert finish_days(changed)[0].stages == ALL[2:]
    assert json.loads((folder / "provenance.json").read_text())["replaces"]["why"] == [
        "noise.enm_threshold went from auto to 30.0"
    ]


@pytest.mark.parametrize("name", ["provenance.json", "psd.zarr/zarr.json", "scan/facts.json"])
def test_a_newer_format_is_refused_before_anything_is_touched(mine, contents, name):
    file = mine / "results" / "days" / SECOND / name
    stored = json.loads(file.read_text())
    stored.get("attributes", stored)["format_version"] = 99
    file.write_text(json.dumps(stored))
    before = contents(mine / "results")
    with pytest.raises(InputError, match=rf"{name}: its format version is 99.*Upgrade"):
        plan_run(settings(mine, "trigger.level=6", day=FIRST))
    assert contents(mine / "results") == before


def test_a_day_that_was_never_recorded_is_bad_input(mine):
    with pytest.raises(InputError, match=f"no waveforms on 2024-04-01. Its days run from {FIRST}"):
        plan_run(settings(mine, day="2024-04-01"))


def test_a_day_of_unreadable_files_is_not_called_empty(moved_mine):
    (moved_mine / "waveforms" / "2024-03-05.mseed").write_bytes(b"\xff" * 5000)
    names = {"archive": "waveforms", "sensors": "sensors.csv", "out": "results"}
    paths = {key: moved_mine / name for key, name in names.items()}
    assert "could be read" in plan_run(load_settings(**paths)).left_out["2024-03-05"]
    with pytest.raises(InputError, match=r"none of its files could be read.*2024-03-05\.mseed"):
        plan_run(load_settings(**paths, first_day="2024-03-05", last_day="2024-03-05"))


def test_a_read_error_that_passes_is_mended_by_the_next_run(mine, monkeypatch):
    quality = mine / "results" / "days" / FIRST / "quality.csv"
    whole, working = quality.read_bytes(), reader.open_unpacked

    def dropping(path):
        if path.name == "S02.mseed":
            raise OSError(5, "Input/output error")
        return working(path)

    shutil.rmtree(quality.with_name("psd.zarr"))
    with monkeypatch.context() as patch:
        patch.setattr(reader, "open_unpacked", dropping)
        finish_days(settings(mine, day=FIRST))
    assert quality.read_bytes() != whole
    assert reasons(mine, FIRST)[0].startswith(f"the last scan could not read {FIRST}/S02.mseed")
    finish_days(settings(mine))
    assert quality.read_bytes() == whole
    assert to_do(mine) == {}


def test_a_corrected_response_redoes_the_diagnosis_but_not_the_events(mine):
    header, *rows = (table := mine / "sensors.csv").read_text().splitlines()
    table.write_text("\n".join([f"{header},natural_frequency_hz", *(f"{r},14" for r in rows)]))
    (day,) = plan_run(settings(mine, day=FIRST)).days
    assert day.steps == ("noise", "diagnose", "weibull", "activation_ratio", "rank", "provenance")
    assert day.reasons == ["the responses of sensors changed: S01, S02, S03, S04"]


@pytest.mark.parametrize(("axes", "is_misnamed"), [("Z", False), ("ENZ", False), ("123", True)])
def test_directions_for_axes_that_no_channel_has_give_a_warning(tiny, axes, is_misnamed):
    tiny.write("a.mseed", f"{FIRST} 12:00")
    rows = "".join(f"S2,{axis},10,0\n" for axis in axes)
    (table := tiny.folder / "axes.csv").write_text(f"sensor,axis,azimuth,dip\n{rows}")
    warning = (
        "Some directions of S2 are not used, as no channel has their axis. For S2, they are given"
        " for 1, 2, 3, but its axes are Z. Use those names."
    )
    assert tiny.plan(f"axes={table}").warnings == [warning] * is_misnamed

import datetime as dt
import json
import os
import shutil

import obspy
import pytest
import xxhash
import zarr

from seisvitals._core.errors import InputError
from seisvitals.inputs.archive.checksums import file_checksum
from seisvitals.inputs.settings.loading import load_settings
from seisvitals.pipeline.audit.day import audit_day
from seisvitals.pipeline.stages.direct import finish_days

FIRST, DAY = "2024-03-01", "2024-03-02"


@pytest.fixture
def mine(moved_mine):
    return moved_mine


@pytest.fixture
def folder(mine):
    return mine / "results" / "days" / DAY


def differences(mine, **options):
    date = dt.date.fromisoformat(DAY)
    return audit_day(mine / "results", date, mine / "waveforms", **options).differences


def redo(mine, *assignments):
    paths = {"archive": mine / "waveforms", "sensors": mine / "sensors.csv"}
    days = {"first_day": DAY, "last_day": DAY}
    finish_days(load_settings(None, assignments, **paths, **days, out=mine / "results"))


def flip_a_bit(file, at):
    data = bytearray(file.read_bytes())
    data[at] ^= 1
    file.write_bytes(data)


def test_the_provenance_lists_every_input_and_output_with_its_checksum(mine, folder, contents):
    record = json.loads((folder / "provenance.json").read_text())
    assert {file["path"]: (file["size"], file["checksum"]) for file in record["inputs"]} == {
        name: (len(data), xxhash.xxh3_64_hexdigest(data))
        for name, data in contents(mine / "waveforms").items()
    }
    assert record["outputs"] == {
        name: xxhash.xxh3_64_hexdigest(data)
        for name, data in contents(folder, "provenance.json", "report.html").items()
    }
    assert [row["sensor"] for row in record["sensor_table"]] == ["S01", "S02", "S03", "S04"]
    assert record["settings"]["ranking"]["horizon_h"] == "auto"
    assert record["choices"]["horizon_h"] > 0
    assert record["versions"]["obspy"] == obspy.__version__


def test_a_moved_day_recomputes_from_its_folder_and_the_archive_alone(mine, contents):
    (mine / "sensors.csv").unlink()
    shutil.rmtree(mine / "results" / "work")
    (mine / "waveforms" / DAY).rename(mine / "waveforms" / "renamed")
    before = contents(mine)
    assert differences(mine, recompute=True) == []
    assert contents(mine) == before


def test_an_archive_that_moved_with_the_results_is_found(mine, folder):
    record = json.loads((folder / "provenance.json").read_text())
    (folder / "provenance.json").write_text(json.dumps(record | {"archive": str(mine / "gone")}))
    assert audit_day(mine / "results", dt.date.fromisoformat(DAY)).differences == []
    shutil.rmtree(mine / "waveforms")
    audit = audit_day(mine / "results", dt.date.fromisoformat(DAY))
    assert len(audit.differences) == 8
    assert "give --archive" in audit.notes[0]


def test_changed_missing_and_new_inputs_are_named(mine):
    archive = mine / "waveforms"
    stream = obspy.read(archive / DAY / "S01.mseed")
    for trace in stream:
        trace.stats.starttime += 600
    stream.write(archive / "late.mseed", "MSEED")
    flip_a_bit(archive / FIRST / "S02.mseed", 300)
    (archive / DAY / "S03.mseed").unlink()
    (archive / DAY / "S04.mseed").write_text("overwritten")
    (archive / DAY / "S05.mseed").write_text("never a waveform")
    (archive / "notes.txt").write_text("no input")
    assert differences(mine) == [
        f"changed input: {FIRST}/S02.mseed",
        f"changed input: {DAY}/S04.mseed",
        f"missing input: {DAY}/S03.mseed",
        "new input: late.mseed",
        f"new unreadable input: {DAY}/S05.mseed",
    ]


def test_a_file_that_only_gives_the_lead_in_is_an_input(mine):
    file = mine / "waveforms" / FIRST / "S01.mseed"
    obspy.read(file).slice(None, obspy.UTCDateTime(DAY) - 1).write(file, "MSEED")
    redo(mine)
    file.unlink()
    assert differences(mine) == [f"missing input: {FIRST}/S01.mseed"]


def test_damaged_outputs_are_named_and_the_recomputation_still_matches(mine, folder):
    with (folder / "ranking.csv").open("a") as file:
        file.write("5,S99\n")
    (folder / "psd.zarr" / "psd" / "c.0").unlink()
    flip_a_bit(folder / "activations.zarr" / "enm" / "c.0", 20)
    assert differences(mine, recompute=True) == [
        "changed Zarr chunk: activations.zarr/enm/c.0",
        "lost Zarr chunk: psd.zarr/psd/c.0",
        "edited table: ranking.csv",
    ]


def test_a_later_stage_does_not_vouch_for_an_edited_table(mine, folder):
    (folder / "events.csv").write_text((folder / "events.csv").read_text() + "\n")
    (folder / "report.html").unlink()
    redo(mine)
    assert differences(mine) == ["edited table: events.csv"]


def test_recomputing_finds_results_that_were_changed_with_their_checksums(mine, folder):
    ranking = folder / "ranking.csv"
    ranking.write_text(ranking.read_text().replace("S02", "S20"))
    zarr.open_array(folder / "activations.zarr" / "snr")[0] = 123
    zarr.open_group(folder / "psd.zarr").attrs["seisvitals_version"] = "other bytes, same values"
    record = json.loads((folder / "provenance.json").read_text())
    record["outputs"] = {name: file_checksum(folder / name) for name in record["outputs"]}
    (folder / "provenance.json").write_text(json.dumps(record))
    assert differences(mine) == []
    assert differences(mine, recompute=True) == [
        "recomputed activations.zarr differs: snr",
        "recomputed ranking.csv differs: added S02; removed S20",
    ]


def test_an_edited_setting_in_the_provenance_is_named(mine, folder):
    record = json.loads((folder / "provenance.json").read_text())
    record["settings"]["ranking"]["min_intervals"] = 7
    (folder / "provenance.json").write_text(json.dumps(record))
    assert differences(mine) == ["edited provenance.json: the rank recipe is not the one run"]


def test_each_replaced_version_is_kept_with_what_changed_and_why(mine, folder):
    first = {file.name: file.read_bytes() for file in folder.iterdir() if file.is_file()}
    (mine / "waveforms" / DAY / "S03.mseed").unlink()
    redo(mine, "force=true")
    redo(mine, "ranking.horizon_h=0.25")
    assert sorted(os.listdir(folder / "replaced")) == ["001", "002"]  # noqa: PTH208
    assert {name: (folder / "replaced" / "001" / name).read_bytes() for name in first} == first
    said = (folder / "replaced" / "001" / "changes.txt").read_text()
    assert f"- missing input: {DAY}/S03.mseed\n" in said
    assert "- findings.csv: added S03" in said
    replaces = json.loads((folder / "provenance.json").read_text())["replaces"]
    assert replaces["folder"] == "replaced/002"
    assert replaces["why"] == ["ranking.horizon_h went from auto to 0.25"]
    assert not any(change.startswith("events.csv") for change in replaces["changed"])
    assert differences(mine, recompute=True) == []


@pytest.mark.parametrize(
    ("text", "words"), [(None, "is unfinished"), ("{", "is damaged"), ("[]", "is damaged")]
)
def test_a_day_without_a_sound_provenance_cannot_be_audited(mine, folder, text, words):
    (folder / "provenance.json").unlink()
    if text:
        (folder / "provenance.json").write_text(text)
    with pytest.raises(InputError, match=words):
        differences(mine)

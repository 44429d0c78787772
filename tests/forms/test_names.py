"""Odd codes and paths, other channels, and files that do not read."""

import json
import os
import subprocess
import sys

import numpy as np
import obspy
import pandas as pd
import pytest

from seisvitals._core.errors import InputError
from seisvitals.results.stores.tables import read_table


def findings(tables, cause):
    return tables["findings"].query("cause == @cause").set_index("sensor")["evidence"]


@pytest.mark.parametrize("codes", [("HH1", "HH2", "HH3"), ("X", "Y", "Z")])
def test_other_axis_codes_beside_logs_and_housekeeping(mine, codes):
    for trace in mine.traces:
        trace.stats.channel = codes["ENZ".index(trace.id[-1])]
    mine.save_all()
    header = {"station": "S01", "starttime": trace.stats.starttime}
    mine.save([obspy.Trace(np.frombuffer(b"GPS lost", "S1"), header | {"channel": "LOG"})])
    mine.save([obspy.Trace(np.arange(150, dtype="i4"), header | {"channel": "LCQ"})])
    mine.assert_as_clean(mine.day(), but=["axis", "channel", "evidence"])


@pytest.mark.parametrize(
    ("change", "names"),
    [({"location": "10"}, ["S01.--", "S01.10"]), ({"channel": "DNZ"}, ["S01.N", "S01.P"])],
)
def test_two_sensors_at_a_station_stay_apart(mine, change, names):
    for trace in mine.traces:
        if trace.stats.station == "S01":
            trace.stats.location = ""
    mine.save_all()
    second = next(t for t in mine.traces if t.stats.station == "S01" and t.id[-1] == "Z").copy()
    second.stats.update(change)
    second.data *= 2
    mine.save([second])
    found = mine.day()
    assert sorted(found["ranking"]["sensor"])[:2] == names
    levels = found["quality"].query("sensor in @names and axis == 'Z'")["std"]
    assert levels.max() == pytest.approx(2 * levels.min())
    assert not found["quality"]["overlaps"].any()


def test_long_names_through_the_mapping(mine):
    mapping = {code: f"{code} north drive, level 1250" for code in mine.table["sensor"]}
    mine.table["sensor"] = list(mapping.values())
    mine.settings.append(f"waveforms.mapping={json.dumps(mapping)}")
    mine.save_all()
    ranking = mine.day()["ranking"]
    assert list(ranking["sensor"]) == [mapping[code] for code in mine.clean["ranking"]["sensor"]]
    assert ranking["s"].equals(mine.clean["ranking"]["s"])


def test_strays_and_a_growing_file_cost_nothing(mine):
    growing, *rest = mine.streams
    mine.save((data := mine.packed(growing)) + data[:1000], "growing")
    for k, stream in enumerate(rest):
        mine.save(stream, f"Schacht [{k}] {{día}} *?/" + os.fsdecode(b"caf\xe9"))
    mine.save(b"Night shift", "notes.txt")
    mine.save(b"", "empty.mseed")
    (mine.archive / "link").symlink_to("nowhere")
    found = mine.day()
    evidence = " ".join(findings(found, "unreadable_file"))
    for part in ("growing: 1,000 of", "empty.mseed: an empty file", "link: a broken link"):
        assert part in evidence
    assert "notes.txt" not in evidence
    found["findings"] = found["findings"].query("cause != 'unreadable_file'").reset_index(drop=True)
    # A warning puts a sensor last among those with the same s.
    mine.clean = dict(mine.clean)
    for tables in (found, mine.clean):
        tables["ranking"] = tables["ranking"].sort_values("sensor", ignore_index=True)
    mine.assert_as_clean(found, but=["rank", "status", "causes", "note"])


def test_could_not_read_is_not_no_data(mine):
    for stream in mine.streams:
        if stream[0].stats.station == "S01":
            mine.save(bytes(4096), f"{stream[0].id}.D.2024.061")
        elif stream[0].stats.station != "S03":
            mine.save(stream)
    found = mine.day()
    assert list(findings(found, "no_data").index) == ["S03"]
    assert list(findings(found, "unreadable_file").index) == ["S01"]


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        ("missing", "absent: there is no such archive"),
        ("no waveforms", r"no waveforms among its 1 file.*notes\.txt"),
        ("empty day", "no waveforms on 2024-03-05. Its only day is 2024-03-01"),
        (
            "other table",
            r"sensors\.csv: no sensor .* has TS01.* archive has S01.*waveforms\.mapping",
        ),
    ],
)
def test_one_clear_message(mine, mistake, message):
    mine.save(b"Night shift", "notes.txt")
    if mistake != "no waveforms":
        mine.save(mine.streams[0])
    if mistake == "missing":
        mine.archive = mine.archive.with_name("absent")
    if mistake == "empty day":
        mine.settings += ["first_day=2024-03-05", "last_day=2024-03-05"]
    if mistake == "other table":
        mine.table["sensor"] = "T" + mine.table["sensor"]
    with pytest.raises(InputError, match=message):
        mine.days()


@pytest.mark.slow
def test_the_command_keeps_odd_text_as_text(mine, tmp_path):
    codes = dict(zip(mine.table["sensor"], ["../x", "=1+1", "<i>'", "007", "NA"], strict=True))
    mine.table["sensor"] = list(codes.values())
    mine.archive = tmp_path / "wave forms [1] {día} $HOME"
    for k, stream in enumerate(mine.streams):
        stream[0].stats.station = codes[stream[0].stats.station]
        mine.save(stream, f"{k} it's {{a}}")
    out = tmp_path / "out [2] {day} é $(touch x) 'q\" ;&"
    arguments = ["run", mine.archive, "--sensors", mine.save_table(), "--out", out, "--cores", "1"]
    before = set(tmp_path.rglob("*"))
    done = subprocess.run(
        [sys.executable, "-m", "seisvitals", *arguments], cwd=tmp_path, capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode()
    assert {path for path in tmp_path.rglob("*") if not path.is_relative_to(out)} == before
    day = out / "days" / "2024-03-01"
    cells = pd.read_csv(day / "ranking.csv", dtype=str, keep_default_na=False)["sensor"]
    assert set(cells) == {"../x", "'=1+1", "<i>'", "007", "NA"}
    assert "<i>'" not in (day / "report.html").read_text(encoding="utf-8")
    hum = read_table(day / "findings.csv").query("cause == 'mains_hum'")
    assert set(hum["sensor"]) == {"=1+1"}

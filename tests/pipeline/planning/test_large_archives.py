"""A run's cost follows its days. Counting the files that it reads and looks at shows that."""

import datetime as dt
import json
import shutil
import sqlite3

import pytest

from seisvitals.inputs.archive import _changes, _names, headers

DAY = "2024-03-10"
DAYS = [dt.date(year, 3, day) for year in (2022, 2024) for day in range(1, 21)]
SCHEMES = {
    "folders": "{0:%Y/%m/%d}/event.mseed",
    "flat folders": "{0}/event.mseed",
    "day of year": "{0:%Y/%j}/event.mseed",
    "SDS": "{0:%Y}/XX/S1/EHZ.D/XX.S1..EHZ.D.{0:%Y.%j}",
    "names": "{0:%Y%m%d}T120000.mseed",
}


@pytest.fixture(autouse=True)
def every_archive_is_large(monkeypatch):
    monkeypatch.setattr(_names, "_FEW_FILES", 3)
    monkeypatch.setattr(_changes, "FILES_IN_TURN", 0)


@pytest.fixture
def opened(monkeypatch):
    paths, read = [], headers._read
    monkeypatch.setattr(headers, "_read", lambda path, *how: paths.append(path) or read(path, *how))
    return paths


def fill(tiny, scheme="folders"):
    for day in DAYS:
        tiny.write(SCHEMES[scheme].format(day), f"{day} 12:00")


def inputs(tiny, day=DAY):
    recipe = json.loads((tiny.out / "work" / day / "report.json").read_text())
    return [file["path"] for file in recipe["inputs"]]


@pytest.mark.parametrize("scheme", SCHEMES)
def test_one_day_reads_only_itself_and_its_neighbours(tiny, opened, scheme):
    fill(tiny, scheme)
    plan = tiny.plan(day=DAY)
    assert [day.day for day in plan.days] == [DAY]
    near = {tiny.archive / SCHEMES[scheme].format(dt.date(2024, 3, day)) for day in (9, 10, 11)}
    assert set(opened) == near
    absences = json.loads((tiny.out / "work" / "absences.json").read_text())
    assert absences["days_without_data"] == []
    assert "2024-03-01" in absences["days_not_processed"]
    assert len(tiny.plan().days) == len(tiny.plan().files) == len(DAYS)


def test_what_crosses_midnight_or_came_late_is_found(tiny):
    fill(tiny)
    tiny.write("2024/03/09/last.mseed", "2024-03-09 23:59:59")
    tiny.write("2024/03/11/in local time.mseed", f"{DAY} 22:00")
    tiny.plan(day=DAY)
    tiny.write("2024/03/10/late.mseed", f"{DAY} 13:00")
    tiny.write("2024/03/19/filed on arrival.mseed", f"{DAY} 14:00")
    tiny.write("recovered.mseed", f"{DAY} 15:00")
    tiny.plan(day=DAY)
    names = {path.rpartition("/")[2].removesuffix(".mseed") for path in inputs(tiny)}
    assert names == {"event", "last", "in local time", "late", "filed on arrival", "recovered"}


@pytest.mark.parametrize("folder", ["export 2025-06-01", "installed 2022-03-01", "2022"])
def test_names_that_are_not_the_datas_dates_hide_nothing(tiny, folder):
    for number, day in enumerate(DAYS):
        tiny.write(f"{folder}/{number:02}.mseed", f"{day} 12:00")
    tiny.plan(day=DAY)
    assert inputs(tiny) == [f"{folder}/29.mseed"]


def test_a_file_that_began_a_week_before_is_read(tiny):
    for first in DAYS[::7]:
        tiny.write(f"{first}.mseed", f"{first} 12:00")
    week = tiny.archive / "2024-03-02.mseed"
    tiny.write("more", "2024-03-06 12:00")
    week.write_bytes(week.read_bytes() + (tiny.archive / "more").read_bytes())
    (tiny.archive / "more").unlink()
    assert [day.day for day in tiny.plan(day="2024-03-06").days] == ["2024-03-06"]


def test_quiet_folders_are_checked_when_changed_asked_for_or_in_their_turn(tiny, monkeypatch):
    fill(tiny)
    tiny.age()
    tiny.plan()
    seen, stamp = [], _changes._stamp
    monkeypatch.setattr(_changes, "_stamp", lambda path: seen.append(path) or stamp(path))
    tiny.write("2022/03/05/late.mseed", "2022-03-05 13:00")
    tiny.plan()
    assert {path[-21:] for path in seen if path.endswith("/late.mseed")} == {
        "2022/03/05/late.mseed"
    }
    assert sum(path.endswith(".mseed") for path in seen) == 2
    assert len(inputs(tiny, "2022-03-05")) == 2

    def stations(day):
        return len(json.loads((tiny.out / "work" / day / "scan.json").read_text())["axes"])

    for day in ("2024-03-02", DAY):  # in place, so that the folder's dates do not change
        tiny.write(f"{day.replace('-', '/')}/event.mseed", f"{day} 12:00", ["S1", "S2", "S3"])
    tiny.plan(day=DAY)
    assert (stations(DAY), stations("2024-03-02")) == (3, 4)
    monkeypatch.setattr(_changes, "FILES_IN_TURN", len(DAYS))
    for _ in range(3):
        tiny.plan()
    assert stations("2024-03-02") == 3


def test_an_archive_that_comes_back_is_not_read_again(tiny, opened):
    fill(tiny)
    tiny.plan()
    away = (tiny.archive / "2022").rename(tiny.folder / "away")
    assert len(tiny.plan().days) == len(DAYS) // 2
    away.rename(tiny.archive / "2022")
    assert len(tiny.plan().days) == len(opened) == len(DAYS)


def test_an_archive_that_goes_while_it_is_indexed_stops_the_run(tiny):
    fill(tiny, "names")

    def unmount(done, total):
        shutil.rmtree(tiny.archive)
        tiny.archive.mkdir()

    with pytest.raises(OSError, match="went away"):
        tiny.plan(on_headers=unmount)


def test_the_index_needs_no_file_locks(tiny, opened):
    """Another connection's lock stands in for a file system that refuses them all."""
    tiny.write("event.mseed", f"{DAY} 12:00")
    tiny.plan()
    other = sqlite3.connect(tiny.out / "work" / "index.sqlite")
    other.execute("BEGIN EXCLUSIVE")
    assert (len(tiny.plan().days), len(opened)) == (1, 1)
    other.close()


def test_damage_to_any_page_of_the_index_is_mended(tiny):
    tiny.write("event.mseed", f"{DAY} 12:00")
    expected = tiny.plan().days
    sound = (index := tiny.out / "work" / "index.sqlite").read_bytes()
    damaged = [
        sound[:at] + b"\xa5" * 4096 + sound[at + 4096 :] for at in range(0, len(sound), 4096)
    ]
    for content in (b"", sound[:5000], sound.replace(b"EHZ", b"EHN"), *damaged):
        index.write_bytes(content)
        assert tiny.plan().days == expected

"""A wild date is one sensor's clock fault, and makes no day."""

import datetime as dt
import json

import obspy
import pytest

from seisvitals.pipeline.planning._finished import bad_files_of
from seisvitals.pipeline.stages.direct import rank_days
from seisvitals.results.stores.paths import STAGES
from seisvitals.results.stores.tables import read_table

DAYS = ["2024-03-04", "2024-03-05", "2024-03-06"]


def misdated(tiny, day):
    work = tiny.out / "work" / day
    recipes = {stage: json.loads((work / f"{stage}.json").read_text()) for stage in STAGES}
    return [file["sensor"] for file in bad_files_of(recipes) if file["status"] == "misdated"]


@pytest.mark.parametrize("path", ["2024-03-05/S3", "b/S3", "S3"])
@pytest.mark.parametrize("date", ["2099-01-01", "1970-01-01", "2000-01-01", "2004-07-20"])
def test_it_goes_to_the_day_of_its_name_its_folder_or_its_silence(tiny, date, path):
    for folder, day in zip("abc", DAYS, strict=True):
        stations = ["S1", "S2", "S4"] + ["S3"] * (day != DAYS[1])
        tiny.write(f"{folder}/event", f"{day} 10:00", stations)
    tiny.write(path, f"{date} 10:00", ["S3"])
    plan = tiny.plan()
    assert ([day.day for day in plan.days], plan.empty) == (DAYS, [])
    assert [misdated(tiny, day) for day in DAYS] == [[], ["S3"], []]
    assert f"Records of S3 are dated {date}" in plan.warnings[0]


def test_a_clock_some_days_ahead_makes_no_day_in_the_future(tiny):
    today = dt.datetime.now(dt.UTC).date()
    tiny.write("event", today - dt.timedelta(1))
    tiny.write("ahead", today + dt.timedelta(30), ["S2"])
    assert [day.day for day in tiny.plan().days] == [str(today - dt.timedelta(1))]


def test_an_earlier_campaign_or_a_dated_pilot_is_not_wild(tiny):
    tiny.write("now", "2024-03-04 10:00")
    tiny.write("campaign", "2022-03-04 10:00", ["S1", "S2"])
    tiny.write("pilot", "2020-03-04 10:00", ["S1"])
    assert len(tiny.plan().days) == 2
    header, *rows = (table := tiny.folder / "sensors.csv").read_text().splitlines()
    table.write_text("\n".join([f"{header},start", *(f"{row},2020-01-01" for row in rows)]))
    assert len(tiny.plan().days) == 3


def test_a_rollover_of_every_clock_makes_no_day_but_an_old_campaign_does(tiny):
    era = dt.timedelta(weeks=1024)
    days = [dt.date(2024, 3, number) for number in range(1, 9)]
    for day in days[:4]:
        tiny.write(f"{day}/event", day)
    for day in days[4:]:
        tiny.write(f"{day}/event", day - era)
    assert [day.day for day in tiny.plan().days] == list(map(str, days[:4]))
    assert misdated(tiny, str(days[3])) == []
    for day in days[4:]:
        tiny.write(f"{day}/true", day)
    assert len(tiny.plan().days) == 12


def test_an_old_station_does_not_vouch_for_a_newer_ones_date(tiny):
    header, first, *rows = (table := tiny.folder / "sensors.csv").read_text().splitlines()
    dated = [f"{header},start", f"{first},1995-01-01", *(f"{row},2020-01-01" for row in rows)]
    table.write_text("\n".join(dated))
    tiny.write("event", f"{DAYS[0]} 10:00")
    tiny.write("reset", "2000-01-01", ["S3"])
    plan = tiny.plan()
    assert ([day.day for day in plan.days], plan.empty, plan.left_out) == (DAYS[:1], [], {})


def test_a_gps_rollover_blames_that_clock_alone(moved_mine, settings_for):
    def findings():
        (day,) = rank_days(settings_for(moved_mine, first_day="2024-03-02", out=moved_mine / "new"))
        return read_table(day / "findings.csv")

    file = moved_mine / "waveforms" / "2024-03-02" / "S03.mseed"
    stream = obspy.read(file)
    for trace in stream:
        trace.stats.starttime -= 1024 * 7 * 86_400
    stream.write(file, "MSEED")
    faults = findings().query("severity == 'fault'")
    assert faults[["sensor", "cause"]].to_numpy().tolist() == [["S03", "clock_offset"]]
    assert "1,024 weeks behind" in faults["evidence"].iloc[0]

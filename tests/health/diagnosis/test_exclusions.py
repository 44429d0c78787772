"""Faults are planted at known times, and `exclusions.csv` must give those times."""

import datetime as dt

import obspy
import pandas as pd
import pytest

from seisvitals.pipeline.audit.day import audit_day
from seisvitals.results.stores.tables import read_table
from seisvitals.simulation.faults import Fault
from seisvitals.simulation.mine import Mine
from seisvitals.simulation.writing import simulate

pytestmark = pytest.mark.slow

MIDNIGHT = pd.Timestamp("2024-03-01")
SPELLS = ((60, 240), (630, 810))


def in_spells(cause, sensor, axes, **how):
    return [Fault(cause, sensor, axes, start_s=start, end_s=end, **how) for start, end in SPELLS]


@pytest.fixture(scope="module", params=["continuous", "triggered"])
def day(request, tmp_path_factory, rank):
    faults = (
        Fault("no_data", "S01"),
        *in_spells("mains_hum", "S02", ("Z",), strength=20, variant="steady_harmonics"),
        *in_spells("machine_noise", "S03", None, variant="bursts", period_s=8),
        *in_spells("spikes", "S04", ("N",), period_s=8),
    )
    size = {"sensors": 10, "rates_hz": (500,), "corner_hz": 100, "uniaxial_share": 0}
    mine = Mine(5, request.param, duration_s=900, events_per_h=300, faults=faults, **size)
    simulate(mine, folder := tmp_path_factory.mktemp("mine"))
    (paths,) = rank(folder / "waveforms", folder / "sensors.csv")
    table = read_table(paths / "exclusions.csv")
    seconds = {name: (table[name] - MIDNIGHT).dt.total_seconds() for name in ("start", "end")}
    return table.assign(**seconds), folder


def excluded_s(rows, start_s, end_s):
    return (rows["end"].clip(start_s, end_s) - rows["start"].clip(start_s, end_s)).sum()


@pytest.mark.parametrize(
    ("sensor", "axis", "cause"),
    [("S02", "Z", "mains_hum"), ("S03", "E", "machine_noise"), ("S04", "N", "spikes")],
)
def test_the_good_time_between_two_spells_is_not_excluded(day, sensor, axis, cause):
    rows = day[0].query("sensor == @sensor and axis == @axis")
    assert set(rows["cause"]) == {cause}
    assert excluded_s(rows, 280, 590) == 0
    for start_s, end_s in SPELLS:
        assert excluded_s(rows, start_s, end_s) > 0.6 * (end_s - start_s)


def test_only_faulty_channels_are_listed_by_the_archives_own_codes(day):
    table, folder = day
    assert list(table) == ["sensor", "axis", "channel", "start", "end", "cause"]
    files = (path for path in (folder / "waveforms").rglob("*") if path.is_file())
    codes = {trace.id for file in files for trace in obspy.read(file, "MSEED", headonly=True)}
    spoiled = ("S02Z", "S03E", "S03N", "S03Z", "S04N")
    wanted = {code for code in codes if code.split(".")[1] + code[-1] in spoiled}
    assert set(table["channel"]) == {*wanted, ""}
    assert table.query("channel == ''")[["sensor", "cause"]].to_numpy().tolist() == [
        ["S01", "no_data"]
    ]


def test_the_audit_covers_it(moved_mine):
    with (moved_mine / "results/days/2024-03-01/exclusions.csv").open("a") as file:
        file.write("S01,Z,,2024-03-01T00:00:00.000Z,2024-03-01T01:00:00.000Z,spikes\n")
    audit = audit_day(moved_mine / "results", dt.date(2024, 3, 1))
    assert audit.differences == ["edited table: exclusions.csv"]

"""quality.csv against ObsPy's MSEEDMetadata."""

import numpy as np
import obspy
import pytest
from obspy.signal.quality_control import MSEEDMetadata

from seisvitals.results.stores.tables import read_table

COVERAGE = {
    "availability_pct": "percent_availability",
    "gaps": "num_gaps",
    "overlaps": "num_overlaps",
    "longest_gap_s": "max_gap",
}
STATISTICS = {
    "mean": "sample_mean",
    "std": "sample_stdev",
    "min": "sample_min",
    "max": "sample_max",
    "samples": "num_samples",
}


def assert_agrees(day, files, columns):
    (row,) = read_table(day / "quality.csv").to_dict("records")
    start = obspy.UTCDateTime(day.day)
    interval = {"starttime": start, "endtime": start + 86_400}
    theirs = MSEEDMetadata(list(map(str, files)), add_flags=True, **interval).meta
    # Where the archive begins, ObsPy takes the wait for the day's first sample for a gap.
    if (wait_s := theirs["start_gap"]) and wait_s < 1 / row["rate_hz"]:
        theirs["num_gaps"] -= 1
        theirs["percent_availability"] += wait_s / 864
        theirs["max_gap"] = theirs["max_gap"] if theirs["num_gaps"] else 0
    for ours, name in columns.items():
        assert row[ours] == pytest.approx(theirs[name] or 0, rel=1e-6), (day.day, ours)
    timing = theirs["miniseed_header_percentages"]["timing_quality_mean"]
    if "samples" in columns:
        expected = np.nan if timing is None else timing
        # ObsPy counts the one record that runs over midnight on both days.
        margin = 20 / theirs["num_records"]
        assert row["timing_quality"] == pytest.approx(expected, abs=margin, nan_ok=True)


@pytest.mark.parametrize(
    ("spans_s", "columns"),
    [
        ([(0, 300), (300.02, 500), (900, 1200)], COVERAGE | STATISTICS),
        ([(-200, 300), (86_000, 86_500)], COVERAGE | STATISTICS),
        # ObsPy's statistics count a repeated sample twice.
        ([(60, 400), (350, 700), (800, 1100), (1000, 1300)], COVERAGE),
    ],
    ids=["gaps", "over both midnights", "overlaps"],
)
def test_made_up_files(tmp_path, rank, spans_s, columns):
    random, start = np.random.default_rng(0), obspy.UTCDateTime("2024-03-01")
    (archive := tmp_path / "archive").mkdir()
    for k, (first_s, stop_s) in enumerate(spans_s):
        header = {"station": "A", "channel": "HHZ", "sampling_rate": 50}
        header |= {
            "starttime": start + first_s,
            "mseed": {"blkt1001": {"timing_quality": 90 - 20 * k}},
        }
        samples = random.normal(700 * k, 100, round(50 * (stop_s - first_s))).astype("i4")
        obspy.Trace(samples, header).write(str(archive / str(k)), "MSEED", reclen=512)
    (tmp_path / "sensors.csv").write_text("sensor,x,y,z\nA,0,0,0\n")
    days = {day.day: day for day in rank(archive, tmp_path / "sensors.csv")}
    assert_agrees(days["2024-03-01"], sorted(archive.iterdir()), columns)


@pytest.mark.parametrize(
    ("folder", "table", "files", "count"),
    [("kapi", "II.KAPI_station.xml", "*.M", 3), ("anmo", "IU.ANMO.00.BH.xml", "*.12?", 2)],
)
def test_field_days(field_data, rank, folder, table, files, count):
    days = rank(field_data / folder, field_data / folder / table)
    assert len(days) == count
    for day in days:
        assert_agrees(day, sorted((field_data / folder).rglob(files)), COVERAGE | STATISTICS)

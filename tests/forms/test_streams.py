"""Streams that change, repeat or are calibrated, from the files to the day's tables."""

import io
import tracemalloc
from itertools import count

import numpy as np
import obspy
import pandas as pd
import pytest
from pymseed import DataEncoding, MS3Record

from seisvitals.report.verdict import _doubts
from seisvitals.results.stores.atomic import read_json
from seisvitals.results.stores.tables import read_table

START = obspy.UTCDateTime("2024-03-05T10:00:00")
RATE_HZ = 200
PLACES_M = {
    "S1": (0, 0, -300),
    "S2": (900, 100, -650),
    "S3": (150, 850, -900),
    "S4": (950, 900, -350),
    "S5": (500, -200, -1000),
}


def ground_motion(station, length_s, events_s, start=START):
    rng = np.random.default_rng(int(station[1]))
    samples, time_s = rng.normal(0, 20, length_s * RATE_HZ), np.arange(2 * RATE_HZ) / RATE_HZ
    travel_s = np.linalg.norm(np.subtract(PLACES_M[station], (480, 350, -620))) / 5500
    for event_s in events_s:
        first = round((event_s + travel_s) * RATE_HZ)
        wave = rng.normal(0, 900, len(time_s)) * np.exp(-time_s / 0.25)
        samples[first : first + len(wave)] += wave
    header = {"network": "XX", "station": station, "channel": "EHZ", "starttime": start}
    return obspy.Trace(samples.round().astype("i4"), header | {"sampling_rate": RATE_HZ})


def part(trace, first_s, stop_s, **codes):
    start = trace.stats.starttime
    cut = trace.slice(start + first_s, start + stop_s - trace.stats.delta).copy()
    cut.stats.update(codes)
    return cut


def slower(trace, **codes):
    copy = trace.copy()
    copy.data = copy.data[::2].copy()
    copy.stats.update({"sampling_rate": RATE_HZ / 2} | codes)
    return copy


def packed(*traces):
    obspy.Stream(list(traces)).write(file := io.BytesIO(), "MSEED", reclen=512)
    return file.getvalue()


class Network:
    """Five sound sensors and 20 events in 240 s. A test saves S3 in its own way."""

    events_s = range(25, 225, 10)

    def __init__(self, folder, rank):
        self._folder, self._rank, self._numbers = folder, rank, count()
        (folder / "archive").mkdir()
        table = pd.DataFrame(PLACES_M, index=list("xyz")).T
        table.to_csv(folder / "sensors.csv", index_label="sensor")
        self.traces = {name: ground_motion(name, 240, self.events_s) for name in PLACES_M}

    def save(self, *contents):
        for content in contents:
            data = content if isinstance(content, bytes) else packed(content)
            (self._folder / "archive" / f"{next(self._numbers)}.mseed").write_bytes(data)

    def days(self, *settings):
        self.save(*self.traces.values())
        return self._rank(self._folder / "archive", self._folder / "sensors.csv", *settings)

    def tables(self, *settings):
        (day,) = self.days(*settings)
        names = ("ranking", "findings", "quality")
        tables = [read_table(day / f"{name}.csv").set_index("sensor") for name in names]
        assert sorted(tables[0].index) == list(PLACES_M)
        return *tables, len(read_table(day / "events.csv"))


@pytest.fixture
def network(tmp_path, rank):
    return Network(tmp_path, rank)


def assert_all_sound(ranking, findings):
    assert findings.empty, findings[["cause", "evidence"]].to_string()
    assert set(ranking["status"]) == {"ok"}
    assert ranking["s"].min() > 0.9


@pytest.mark.parametrize(
    ("codes", "gain", "pause_s", "words"),
    [
        ({"location": "21"}, 1, 0, "codes changed"),
        ({"network": "YY", "location": "00"}, 10, 0, "instrument changed"),
        ({"channel": "HHZ"}, 8, 0, "instrument changed"),
        ({"channel": "EPZ"}, 1 / 8, 30, "instrument changed"),
    ],
)
def test_one_sensor_across_a_change(network, codes, gain, pause_s, words):
    trace = network.traces.pop("S3")
    later = part(trace, 120 + pause_s, 240, **codes)
    later.data = (later.data * gain).round().astype("i4")
    network.save(part(trace, 0, 120), later)
    ranking, findings, quality, events = network.tables()
    assert_all_sound(ranking, findings)
    assert words in ranking["note"]["S3"] and later.id in ranking["note"]["S3"]
    assert quality["samples"]["S3"] == (240 - pause_s) * RATE_HZ
    assert events == 20
    assert ranking["s"]["S3"] > ranking["s"].max() - 0.01


def test_a_whole_network_with_new_digitisers(network):
    for station in PLACES_M:
        trace = network.traces.pop(station)
        later = part(trace, 120, 240, network="YY", channel="HHZ")
        later.data *= 8
        network.save(part(trace, 0, 120), later)
    assert_all_sound(*network.tables()[:2])


def test_a_triaxial_sensor_replaces_a_uniaxial_one(network):
    trace = network.traces.pop("S3")
    axes = [part(trace, 120, 240, channel=f"HH{a}") for a in "ENZ"]
    for number, axis in enumerate(axes):  # copies of one axis would be crosstalk
        axis.data = np.roll(axis.data, 7 * number)
    network.save(part(trace, 0, 120), *axes)
    assert_all_sound(*network.tables()[:2])


@pytest.mark.parametrize(
    ("slow_code", "fast_s", "slow_s", "samples"),
    [
        ("SHZ", (40, 50), (0, 240), 240 * 100),
        ("EHZ", (40, 50), (0, 240), 240 * 100),
        ("EHZ", (0.5, 240), (0, 240), 239.5 * 200),
        ("EHZ", (90, 240), (0, 180), 150 * 200 + 90 * 100),
    ],
)
def test_two_streams_of_one_axis(network, slow_code, fast_s, slow_s, samples):
    trace = network.traces.pop("S3")
    network.save(part(trace, *fast_s), part(slower(trace, channel=slow_code), *slow_s))
    ranking, findings, quality, _ = network.tables()
    assert set(ranking["status"]) <= {"ok", "warning"} and "gaps" not in set(findings["cause"])
    assert quality.loc["S3", ["samples", "overlaps"]].tolist() == [samples, 0]


@pytest.mark.parametrize(
    ("seeing", "deaf"), [("", "S1 S2 S3 S4 S5"), ("", "S2 S4"), ("S1 S2 S4", "S3")]
)
def test_accelerometers_are_judged_by_each_other(network, seeing, deaf):
    for station in [*seeing.split(), *deaf.split()]:
        trace = ground_motion(station, 240, network.events_s if station in seeing else [])
        trace.stats.channel, trace.data = "HNZ", -trace.data
        network.save(trace)
    (day,) = network.days()
    findings = read_table(day / "findings.csv")
    assert set(findings["sensor"]) == ({"S3.N"} if seeing else set())
    assert not (read_table(day / "ranking.csv")["s"] < 0.9).any() or seeing


def calibrating(trace, version):
    """The trace's time as a square wave, in records with the calibration flag."""
    samples = np.where(np.arange(len(trace)) // 100 % 2, 50_000, -50_000).astype("i4")
    record = MS3Record(reclen=512, encoding=DataEncoding.STEIM2)
    record.sourceid, record.samprate = f"FDSN:XX_{trace.stats.station}__E_H_Z", RATE_HZ
    record.starttime, record.formatversion, record.flags = trace.stats.starttime.ns, version, 1
    return b"".join(record.generate(samples, "i"))


@pytest.mark.parametrize(("version", "stations"), [(2, ["S3"]), (3, ["S3"]), (2, list(PLACES_M))])
def test_flagged_calibrations_are_excused(network, version, stations):
    for station in stations:
        trace = network.traces.pop(station)
        signal = calibrating(part(trace, 100, 130), version)
        network.save(packed(part(trace, 0, 100)) + signal + packed(part(trace, 130, 240)))
        network.save(part(trace, 100, 130, channel="ECZ"))
    ranking, findings, quality, _ = network.tables()
    assert_all_sound(ranking, findings)
    assert "calibration: 30 s, from 10:01:40" in ranking["note"]["S3"].replace("30.0", "30")
    assert not _doubts(ranking.to_dict("records"))
    assert quality["max"].max() < 10_000
    assert quality["availability_pct"].nunique() == 1


def test_a_calibration_that_never_ends_is_a_warning(network):
    network.save(calibrating(network.traces.pop("S3"), 2))
    ranking, findings, *_ = network.tables()
    assert findings[["cause", "severity"]].to_dict("index") == {
        "S3": {"cause": "calibration", "severity": "warning"}
    }
    assert np.isnan(ranking["s"]["S3"])


@pytest.mark.parametrize(
    ("usual", "own", "is_warned"),
    [(100, (100, 20), True), (100, (0, 0), True), (100, (90, 80), False), (0, (0, 0), False)],
)
def test_poor_timing_quality_is_a_warning(network, usual, own, is_warned):
    def rated(trace, quality):
        trace.stats.mseed = {"blkt1001": {"timing_quality": quality}}
        return trace

    trace = network.traces.pop("S3")
    network.save(rated(part(trace, 0, 180), own[0]), rated(part(trace, 180, 240), own[1]))
    for other in network.traces.values():
        rated(other, usual)
    ranking, findings, *_ = network.tables()
    expected = {"S3": {"cause": "poor_timing", "severity": "warning"}} if is_warned else {}
    assert findings[["cause", "severity"]].to_dict("index") == expected
    assert ranking["s"]["S3"] > 0.9
    if own == (100, 20):
        assert findings["start"].item() == pd.Timestamp("2024-03-05 10:03")


def test_a_long_record_among_triggered_ones_is_triggered_here(network):
    """It runs across midnight, and each day gets its own part."""
    events_s, start = range(47, 2400, 80), obspy.UTCDateTime("2024-03-05T23:40:00")
    network.traces.clear()
    for station in PLACES_M:
        trace = ground_motion(station, 2400, events_s, start)
        if station == "S3":
            network.save(part(trace, 0, 2100))
        cuts = [part(trace, at - 2, at + 3) for at in events_s if station != "S3" or at > 2100]
        network.save(*cuts)
    for day in (days := network.days()):
        assert read_json(day / "assessment.json")["layout"] == "triggered"
        ranking = read_table(day / "ranking.csv").set_index("sensor")
        assert_all_sound(ranking, read_table(day / "findings.csv"))
        assert ranking["events_due"]["S3"] == len(read_table(day / "events.csv")) == 15
    assert len(days) == 2


def test_forced_to_triggered_a_long_record_is_never_held_whole(network):
    """As one record of floats it would take 35 MB, and several times that to describe."""
    network.traces = {"S3": ground_motion("S3", 6 * 3600, range(47, 21_000, 2000))}
    network.save(network.traces.pop("S3"))
    network.days("waveforms.layout=triggered")  # imports and compiles
    tracemalloc.start()
    (day,) = network.days("waveforms.layout=triggered")
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < 30e6
    assert len(pd.read_parquet(day / "scan" / "seismograms.parquet")) == 11

"""Decoded samples against FDSN's published decodings, and against ObsPy."""

import gzip
import json
from pathlib import Path

import numpy as np
import obspy
import pandas as pd
import pytest
from obspy.io.sac import SACTrace

from seisvitals.inputs.archive.headers import read_headers

OBSPY = Path(obspy.__file__).parent / "io"
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def test_fdsn_reference_records(field_data, read):
    decodings = sorted((field_data / "miniseed" / "fdsn").glob("*.json"))
    assert len(decodings) == 11
    for decoding in decodings:
        (truth,) = json.loads(decoding.read_text(encoding="utf-8"))
        path = decoding.with_suffix(".mseed3")
        if not isinstance(truth.get("Data"), list):
            assert read_headers(path).status == "skipped"
            continue
        channels, problems = read(path)
        (((run, samples),),) = channels.values()
        assert not problems
        assert run.start_ns == pd.Timestamp(truth["StartTime"]).value
        assert run.rate == truth["SampleRate"]
        np.testing.assert_allclose(samples, truth["Data"], rtol=1e-15)


def test_libmseed_files_agree_with_obspy(field_data, read):
    """ObsPy reads no version 3, so such a file is held against its version 2 twin."""
    twins = list((field_data / "miniseed" / "libmseed").glob("*.mseed[23]"))
    assert len(twins) > 40
    for path in twins:
        channels, problems = read(path)
        assert not problems, path
        if any(word in path.name for word in ("text", "headeronly", "detection")):
            assert read_headers(path).status == "skipped"
            continue
        expected = obspy.read(path.with_suffix(".mseed2")).merge()
        if path.suffix == ".mseed2":
            assert sorted(channels) == [trace.id for trace in expected]
        for channel, trace in zip(sorted(channels), expected, strict=True):
            ((run, samples),) = channels[channel]
            assert abs(run.start_ns - trace.stats.starttime.ns) < 1000, path
            np.testing.assert_array_equal(samples, trace.data, str(path))


@pytest.mark.parametrize(
    "name",
    [
        "sac/tests/data/test.sac",
        "sac/tests/data/test.sac.swap",
        "sac/tests/data/seism.sac",
        "sac/tests/data/LMOW.BHE.SAC",
        "segy/tests/data/00001034.sgy_first_trace",
        "segy/tests/data/1.sgy_first_trace",
        "segy/tests/data/1.su_first_trace",
        "seg2/tests/data/20130107_103041000.CET.3c.cont.0.seg2.gz",
        "seg2/tests/data/20180307_031245000.0.seg2",
        "gse2/tests/data/loc_RJOB20050831023349.z",
        "mseed/tests/data/fullseed.mseed",
    ],
)
def test_obspy_samples(read, name):
    expected = sorted(obspy.read(OBSPY / name), key=lambda trace: trace.id)
    channels, problems = read(OBSPY / name)
    assert read_headers(OBSPY / name).status == "waveforms"
    assert not problems
    for channel, trace in zip(sorted(channels), expected, strict=True):
        ((run, samples),) = channels[channel]
        stats = trace.stats
        # The first sample comes this long after the trigger, which ObsPy leaves to its user.
        delay_s = float(stats.seg2.get("DELAY", 0)) if "seg2" in stats else 0
        for kind in {"segy", "su"} & set(stats):
            delay_s = stats[kind].trace_header.delay_recording_time / 1000
        assert abs(run.start_ns - (stats.starttime + delay_s).ns) < 2000
        assert run.rate == pytest.approx(stats.sampling_rate, rel=1e-5)
        gain = stats.calib if "seg2" in stats else 1
        np.testing.assert_array_equal(samples, trace.data.astype(float) * gain)


def test_a_file_without_a_date_is_not_put_in_1970():
    for name in ("sac/tests/data/testxy.sac", "segy/tests/data/planes.segy_first_trace"):
        contents = read_headers(OBSPY / name)
        assert (contents.status, contents.pieces) == ("unreadable", [])
        assert "no date" in contents.reason


@pytest.mark.parametrize("rate", [0.1, 40, 500, 999.9, 1024, 3000, 6000, 48_000])
def test_sac_interval_and_start_survive_float32(tmp_path, rate):
    when = {"nzyear": 2024, "nzjday": 61, "nzhour": 0, "nzmin": 0, "nzsec": 0, "nzmsec": 0}
    sac = SACTrace(data=np.ones(99, "f4"), delta=1 / rate, b=7200.002, kstnm="S1", **when)
    sac.write(str(tmp_path / "a"))
    (piece,) = read_headers(tmp_path / "a").pieces
    assert piece.rate == (rate if rate == round(rate) else pytest.approx(rate, rel=1e-7))
    assert abs(piece.start_ns - pd.Timestamp("2024-03-01 02:00:00.002").value) < 1000


def test_a_lone_trace_without_a_station_goes_by_its_file(tmp_path):
    trace = obspy.Trace(np.ones(99, "f4"), {"starttime": obspy.UTCDateTime(2024, 3, 1)})
    trace.write(str(tmp_path / "plain"), "SAC")
    (tmp_path / "north [1].sac.gz").write_bytes(gzip.compress((tmp_path / "plain").read_bytes()))
    assert read_headers(tmp_path / "north [1].sac.gz").pieces[0].channel == ".north [1].."

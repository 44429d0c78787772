"""Every waveform file that ObsPy's readers are tested on, against ObsPy and against pymseed."""

from pathlib import Path

import numpy as np
import obspy
import pymseed
import pytest

from seisvitals.inputs.archive.headers import read_headers
from seisvitals.inputs.archive.reader import SampleReader
from seisvitals.inputs.archive.runs import Located

OBSPY = Path(obspy.__file__).parent
FORMATS = "ah alsep ascii css dmx gcf gse2 kinemetrics mseed nied pdas reftek rg16 sac seg2 segy"
FORMATS += " seisan sh win y"
DAMAGED = {"brokenlastrecord.mseed", "corrupt_one_extra_byte_at_end.mseed", "infinite-loop.mseed"}
pytestmark = pytest.mark.filterwarnings("ignore")


def files_in(folder):
    files = [path for path in sorted(folder.rglob("*")) if path.is_file()]
    if not files:
        pytest.skip("ObsPy is installed without its test files")
    return [path for path in files if path.name not in DAMAGED]


def from_obspy(path):
    """Each dated trace's (station, start, rate, samples), with what ObsPy leaves to its user."""
    try:
        stream = obspy.read(path)
    except Exception:
        return []
    traces = []
    for trace in stream:
        stats, delay_s, gain = trace.stats, 0.0, 1.0
        if "seg2" in stats:
            delay_s, gain = float(stats.seg2.get("DELAY", 0)), stats.calib
        if "sac" in stats and "b" in stats.sac:  # the decimal that the float32 stands for
            delay_s = float(str(np.float32(stats.sac.b))) - float(stats.sac.b)
        for kind in {"segy", "su"} & set(stats):
            delay_s = stats[kind].trace_header.delay_recording_time / 1000
        is_dated = not 0 <= stats.starttime.timestamp < 86_400
        if is_dated and trace.data.dtype.kind in "iuf" and len(trace) and stats.sampling_rate:
            start_ns, samples = (stats.starttime + delay_s).ns, trace.data.astype(float) * gain
            traces.append((stats.station.strip(), start_ns, stats.sampling_rate, samples))
    return traces


def from_pymseed(path):
    try:
        records = [
            (record.sourceid.split("_")[1], record.starttime, record.samprate, samples)
            for record in pymseed.MS3Record.from_file(str(path), unpack_data=True)
            if record.samprate and record.sampletype in ("i", "f", "d")
            if len(samples := np.array(record.np_datasamples, float))
        ]
    except (pymseed.MiniSEEDError, ValueError):
        return []
    return records


def assert_same(path, expected):
    """Each piece of ours lies in the peer's traces, at the same time, and none is left over."""
    contents = read_headers(path)
    assert (contents.status, contents.reason) == ("waveforms", ""), path
    reader = SampleReader({0: (path, contents.format)}, {p.channel for p in contents.pieces})
    ours = [
        (piece, reader.read_whole([Located(0, piece.offset, piece.size, *piece[:5])], [piece[4]]))
        for piece in contents.pieces
    ]
    reader.close()
    assert not reader.problems, path
    assert sum(len(samples) for _, samples in ours) == sum(len(t[3]) for t in expected), path
    for station, start_ns, rate, samples in expected:
        matched = np.zeros(len(samples), bool)
        for piece, decoded in ours:
            if station not in ("", piece.channel.split(".")[1].replace("%2E", ".")):
                continue
            # Where records jitter, the readers join them differently.
            shift = round((piece.start_ns - start_ns) * rate / 1e9)
            first, stop = max(shift, 0), min(shift + len(decoded), len(samples))
            if first < stop and piece.rate == pytest.approx(rate, rel=1e-5):
                shared = decoded[first - shift : stop - shift]
                matched[first:stop] |= np.array_equal(shared, samples[first:stop], equal_nan=True)
        assert matched.all(), path
    assert abs(min(p.start_ns for p, _ in ours) - min(t[1] for t in expected)) < 2000, path


def compare(paths, peer):
    compared = [assert_same(path, expected) for path in paths if (expected := peer(path))]
    return len(compared)


@pytest.mark.parametrize("name", FORMATS.split())
def test_obspy_files_against_obspy(name):
    assert compare(files_in(OBSPY / "io" / name / "tests" / "data"), from_obspy) > 0


def test_obspy_files_against_pymseed():
    assert compare(files_in(OBSPY / "io" / "mseed" / "tests" / "data"), from_pymseed) > 40


def test_libmseed_and_fdsn_files_against_pymseed(field_data):
    assert compare(files_in(field_data / "miniseed"), from_pymseed) > 45

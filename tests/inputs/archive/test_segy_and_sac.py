"""SEG-Y and SAC files, built byte by byte from their specifications."""

import struct

import numpy as np
import pytest
from obspy.io.sac import SACTrace

from seisvitals.inputs.archive.headers import read_headers

NOON_NS = 1_709_294_400 * 10**9
SAMPLES = np.arange(-60, 60)
TEXT = "C 1 A TEST".ljust(3200).encode("cp500")


def packed(size, order, fields):
    """`fields` has a format and a value for each byte position, from 1."""
    data = bytearray(size)
    for position, (code, value) in fields.items():
        struct.pack_into(order + code, data, position - 1, value)
    return bytes(data)


def file_header(revision=1, order=">", more=None):
    fields = {3217: ("H", 500), 3221: ("H", 120), 3225: ("h", 2), 3501: ("B", revision)}
    return TEXT + packed(3600, order, fields | (more or {}))[3200:]


def trace(number=1, order=">", data=None, more=None):
    fields = {13: ("i", number), 29: ("h", 1), 115: ("H", 120), 117: ("H", 500)}
    fields |= {157: ("h", 2024), 159: ("h", 61), 161: ("h", 12)}
    data = (number + SAMPLES).astype(order + "i4").tobytes() if data is None else data
    return packed(240, order, fields | (more or {})) + data


@pytest.fixture
def opened(tmp_path, read):
    """Each station's (start, rate, samples), of a file that must read without a complaint."""

    def open_bytes(data):
        (path := tmp_path / "file").write_bytes(data)
        contents, (channels, problems) = read_headers(path), read(path)
        assert (contents.status, contents.reason, problems) == ("waveforms", "", {})
        return {
            channel.split(".")[1]: (run.start_ns, run.rate, samples.tolist())
            for channel, ((run, samples),) in channels.items()
        }

    return open_bytes


@pytest.fixture
def refusal(tmp_path):
    def reason(data):
        (path := tmp_path / "file").write_bytes(data)
        contents = read_headers(path)
        assert contents.status == "unreadable"
        return contents.reason

    return reason


def channels(*numbers):
    return {str(number): (NOON_NS, 2000, (number + SAMPLES).tolist()) for number in numbers}


@pytest.mark.parametrize("order", "><")
@pytest.mark.parametrize("revision", [0, 1, 2])
@pytest.mark.parametrize(("stated", "count"), [(0, 0), (1, 1), (3, 3), (-1, 2)])
@pytest.mark.parametrize("is_blank", [False, True])
def test_each_revision_with_extended_text_headers(opened, order, revision, stated, count, is_blank):
    header = file_header(revision, order, {3505: ("h", stated)})
    text = (bytes(3200) if is_blank else b"((SEG: EndText))".ljust(3200)) * count
    assert opened(header + text + trace(1, order) + trace(2, order)) == channels(1, 2)


@pytest.mark.parametrize("order", "><")
@pytest.mark.parametrize(
    ("code", "kind"),
    [(2, "i4"), (3, "i2"), (5, "f4"), (6, "f8"), (7, "i3"), (8, "i1"), (9, "i8"), (15, "u3")],
)
def test_each_sample_format(opened, order, code, kind):
    samples = SAMPLES + 60 * (kind == "u3")
    if kind[1] == "3":
        byte_order = "big" if order == ">" else "little"
        data = b"".join(int(x).to_bytes(3, byte_order, signed=True) for x in samples)
    else:
        data = samples.astype(order + kind).tobytes()
    header = file_header(2, order, {3225: ("h", code)})
    assert opened(header + trace(1, order, data))["1"][2] == samples.tolist()


def test_revision_2_has_exact_rates_nanoseconds_long_traces_and_a_trailer(opened):
    samples = np.arange(70_000)
    wide = {3269: ("I", len(samples)), 3273: ("d", 1e6 / 6000), 3503: ("h", 1)}
    header = file_header(2, more=wide | {3507: ("i", 2), 3521: ("Q", 4000), 3529: ("i", 1)})
    extensions = packed(480, ">", {141: ("i", 123_456_789), 157: ("H", 2)})
    one = trace(data=extensions + samples.astype(">i4").tobytes())
    read = opened(header + bytes(400) + one + TEXT)
    assert read == {"1": (NOON_NS + 123_456_789, 6000, samples.tolist())}


def test_a_trace_may_have_40000_samples_or_leave_their_number_to_the_file(opened):
    samples = np.arange(40_000)
    header = file_header(more={3221: ("H", len(samples))})
    one = trace(data=samples.astype(">i4").tobytes(), more={115: ("H", 0), 117: ("H", 0)})
    assert opened(header + one) == {"1": (NOON_NS, 2000, samples.tolist())}


def test_a_tape_label_is_passed_over(opened):
    assert opened(b"   1SY2.0RECORD".ljust(128) + file_header(2) + trace()) == channels(1)


@pytest.mark.parametrize("code", [4, 5, 6, 7, 8, 9, 21])
@pytest.mark.parametrize("is_numbered", [True, False])
def test_an_auxiliary_trace_is_no_sensor_and_takes_no_number(opened, code, is_numbered):
    unnumbered = {} if is_numbered else {13: ("i", 0)}
    sensors = b"".join(trace(number, more=unnumbered) for number in (1, 2, 3))
    auxiliary = trace(1, more={29: ("h", code)} | unnumbered)
    assert opened(file_header() + auxiliary + sensors) == channels(1, 2, 3)


def test_a_dead_trace_is_a_sensor_and_a_dummy_keeps_its_place(opened):
    traces = (trace(k, more={13: ("i", 0), 29: ("h", 4 - k)}) for k in (1, 2, 3))
    assert opened(file_header() + b"".join(traces)) == channels(2, 3)


def test_a_time_break_in_seismic_unix(opened):
    data = [(number + SAMPLES).astype(">f4").tobytes() for number in (0, 1, 2)]
    time_break = trace(1, data=data[0], more={29: ("h", 4)})
    assert opened(time_break + trace(1, data=data[1]) + trace(2, data=data[2])) == channels(1, 2)


def test_segy_that_cannot_be_read_is_named(refusal):
    assert "SEG-Y revision 3 is not supported" in refusal(file_header(3) + trace())
    assert "sample format 4" in refusal(file_header(more={3225: ("h", 4)}) + trace())


def sac(tmp_path, order="<", **header):
    when = {"nzyear": 2024, "nzjday": 61, "nzhour": 0, "nzmin": 0, "nzsec": 0, "nzmsec": 0}
    made = SACTrace(data=SAMPLES.astype("f4"), kstnm="S1", **when | header)
    made.write(str(tmp_path / "made"), byteorder="little" if order == "<" else "big")
    return bytearray((tmp_path / "made").read_bytes())


@pytest.mark.parametrize("order", "><")
def test_sac_7_takes_its_times_from_the_footer(tmp_path, opened, order):
    begin_s = 43_200.000_125  # float32 holds this to 4 ms
    data = sac(tmp_path, order, delta=1 / 6000, b=begin_s)
    struct.pack_into(order + "i", data, 304, 7)
    footer = struct.pack(order + "22d", 1 / 6000, begin_s, *[-12345] * 20)
    assert opened(data + footer) == {"S1": (NOON_NS + 125_000, 6000, SAMPLES.tolist())}


@pytest.mark.parametrize(
    ("at", "value", "words"), [(304, 8, "version 8"), (340, 2, "a spectrum"), (420, 0, "unevenly")]
)
def test_sac_that_cannot_be_read_is_named(tmp_path, refusal, at, value, words):
    data = sac(tmp_path, delta=0.01)
    struct.pack_into("<i", data, at, value)
    reason = refusal(data + bytes(4 * len(SAMPLES)))
    assert words in reason
    assert "is not supported" in reason

"""miniSEED that is unusual but valid is read whole, and is never called damaged."""

import datetime as dt
import io
import struct
import tarfile

import numpy as np
import obspy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seisvitals.inputs.archive.headers import read_headers
from seisvitals.inputs.archive.miniseed import index_stream

START_NS = 1_709_251_200 * 10**9


@pytest.fixture
def assert_whole(tmp_path, read):
    def check(data, samples, start_ns=START_NS):
        (path := tmp_path / "file").write_bytes(data)
        contents, (channels, problems) = read_headers(path), read(path)
        assert (contents.status, contents.reason, problems) == ("waveforms", "", {})
        (((run, decoded),),) = channels.values()
        assert run.start_ns == start_ns
        np.testing.assert_array_equal(decoded, samples)

    return check


@pytest.mark.parametrize("order", "><")
@pytest.mark.parametrize("at_s", [0, -60 * 86_400], ids=["March", "New Year"])
def test_a_fraction_of_10000_is_the_next_second(records, noise, assert_whole, order, at_s):
    listed = []
    for k, part in enumerate(noise.reshape(60, 100)):
        (record,) = map(bytearray, records(part, at_s + k, 100.0, byteorder=order))
        if k % 5 == 0:
            time = dt.datetime(2024, 3, 1) + dt.timedelta(seconds=at_s + k - 1)
            fields = time.year, time.timetuple().tm_yday, time.hour, time.minute, time.second
            struct.pack_into(order + "HHBBBxH", record, 20, *fields, 10_000)
        listed.append(record)
    assert_whole(b"".join(listed), noise, START_NS + at_s * 10**9)


def blank(length):
    return b"000017".ljust(length)


@settings(max_examples=60)
@given(st.integers(100, 9000), st.data())
def test_blank_records_are_no_damage_in_any_chunks(records, noise, chunk_bytes, data):
    listed = records(noise)
    for length in data.draw(st.lists(st.sampled_from([128, 512, 4096]), min_size=1, max_size=6)):
        listed.insert(data.draw(st.integers(0, len(listed))), blank(length))
    contents = index_stream(io.BytesIO(b"".join(listed)), chunk_bytes)
    assert (contents.status, contents.reason) == ("waveforms", "")
    assert sum(piece.samples for piece in contents.pieces) == len(noise)


def test_a_file_may_begin_with_blank_records(records, noise, assert_whole):
    assert_whole(blank(512) + b"".join(records(noise)) + blank(512), noise)


def test_seed_headers_are_no_damage_and_alone_are_no_waveforms(
    tmp_path, records, noise, assert_whole
):
    volume = b"000001V 0100018 2.409".ljust(512) + b"000002S 0500087S1".ljust(512)
    halves = records(noise[:3000]), records(noise[3000:], 6.0)
    assert_whole(b"".join(volume + b"".join(half) for half in halves), noise)
    (path := tmp_path / "dataless.seed").write_bytes(volume)
    assert read_headers(path).status == "skipped"


@pytest.mark.filterwarnings("ignore:Inconsistent word order")
@pytest.mark.parametrize("encoding", ["INT16", "INT32", "FLOAT32", "FLOAT64", "STEIM1", "STEIM2"])
@pytest.mark.parametrize("orders", ["><", "<>"])
@pytest.mark.parametrize("every", [1, 7])
def test_samples_may_differ_from_their_header_in_byte_order(
    records, noise, assert_whole, encoding, orders, every
):
    samples = noise.astype("int32" if "STEIM" in encoding else encoding.lower())
    listed, others = (records(samples, encoding=encoding, byteorder=order) for order in orders)
    for k in range(every // 2, len(listed), every):
        # Byte 53, in blockette 1000, states the order of the samples, which begin at 56 or 64.
        listed[k] = listed[k][:53] + others[k][53:]
    np.testing.assert_array_equal(obspy.read(io.BytesIO(b"".join(listed)))[0].data, samples)
    assert_whole(b"".join(listed), samples)


def test_an_encoding_or_a_version_that_cannot_be_read_is_named(tmp_path, records, noise):
    steim3 = b"".join(record[:52] + bytes([19]) + record[53:] for record in records(noise))
    for data, words in ((steim3, "encoding 19 (Steim3)"), (b"MS\x04" + bytes(500), "version 4")):
        (path := tmp_path / "file").write_bytes(data)
        contents = read_headers(path)
        assert contents.status == "unreadable"
        assert f"miniSEED {words} is not supported" in contents.reason


def test_a_tar_without_a_signature(records, noise, assert_whole):
    data = b"".join(records(noise))
    (entry := tarfile.TarInfo("day")).size = len(data)
    header = bytearray(entry.tobuf(tarfile.USTAR_FORMAT))
    header[257:265], header[148:156] = bytes(8), b" " * 8
    header[148:155] = b"%06o\0" % sum(header)
    assert_whole(header + data + bytes(1024), noise)

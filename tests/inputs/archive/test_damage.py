"""miniSEED in any chunks and with any damage: good records are kept, and no sample is wrong."""

import gzip
import io
import struct

import numpy as np
import pymseed
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seisvitals.inputs.archive.headers import read_headers
from seisvitals.inputs.archive.miniseed import decode, index_stream

START_NS = 1_709_251_200 * 10**9


@pytest.fixture(scope="module")
def kinds(records, noise):
    traces = pymseed.MS3TraceList()
    traces.add_data("FDSN:_S1__G_P_Z", noise, "i", 500, starttime=START_NS)
    packing = {"max_record_length": 500, "encoding": pymseed.DataEncoding.STEIM2}
    made = {
        "steim": records(noise),
        "plain": records(noise, encoding="INT32"),
        "version 3": [bytes(record) for record in traces.generate(format_version=3, **packing)],
        "mixed": records(noise[:2000], length=4096, encoding="STEIM1", byteorder="<")
        + records(noise[2000:4000].astype("f8"), 4, length=256)
        + records(noise[4000:].astype("i2"), 8, length=1024),
    }
    return lambda kind: made[kind]  # Hypothesis would print a dict's every byte


def recovered(data, chunk_bytes=1 << 20):
    """The 6,000 samples, NaN where none was decoded, and whether any trouble was reported."""
    contents = index_stream(io.BytesIO(data), chunk_bytes)
    samples, complained = np.full(6000, np.nan), contents.status != "waveforms"
    for offset, size in {(piece.offset, piece.size) for piece in contents.pieces}:
        decoding = decode(data[offset : offset + size], lambda channel: True)
        complained |= decoding.bad_records > 0
        for trace in decoding.traces:
            first = (trace.start_ns - START_NS) // 2_000_000
            samples[first : first + len(trace.samples)] = trace.samples
    return samples, complained


KINDS = st.sampled_from(["steim", "plain", "version 3", "mixed"])
CHUNKS = st.integers(100, 9000) | st.sampled_from([512, 4096, 1 << 20])


@settings(max_examples=100)
@given(KINDS, CHUNKS, st.randoms())
def test_any_order_in_any_chunks(kinds, noise, kind, chunk_bytes, random):
    shuffled = random.sample(kinds(kind), len(kinds(kind)))
    samples, complained = recovered(b"".join(shuffled), chunk_bytes)
    np.testing.assert_array_equal(samples, noise)
    assert not complained


@settings(max_examples=200)
@given(KINDS, CHUNKS, st.sampled_from(["cut", "junk", "wipe"]), st.data())
def test_damage_costs_only_the_record_that_it_hits(kinds, noise, kind, chunk_bytes, harm, data):
    listed = kinds(kind)
    k = data.draw(st.integers(0, len(listed) - 1))
    junk = data.draw(st.sampled_from([b"\0", b"\xff", b"no record "])) * data.draw(
        st.integers(1, 700)
    )
    harmed = {
        "cut": listed[k][: data.draw(st.integers(1, len(listed[k]) - 1))],
        "junk": listed[k] + junk,
        "wipe": bytes(len(listed[k])),
    }[harm]
    before, after = b"".join(listed[:k]), b"".join(listed[k + 1 :])
    samples, complained = recovered(before + harmed + after, chunk_bytes)
    expected = noise if harm == "junk" else recovered(before + after)[0]
    np.testing.assert_array_equal(samples, expected)
    assert complained


@settings(max_examples=200)
@given(st.sampled_from(["steim", "version 3"]), st.data())
def test_a_changed_byte_among_the_samples_gives_no_wrong_sample(kinds, noise, kind, data):
    listed = [bytearray(record) for record in kinds(kind)]
    record = data.draw(st.sampled_from(listed))
    record[data.draw(st.integers(64, len(record) - 1))] ^= 1 << data.draw(st.integers(0, 7))
    samples, complained = recovered(b"".join(listed))
    lost = np.isnan(samples)
    np.testing.assert_array_equal(samples[~lost], noise[~lost])
    assert lost.sum() < 300
    assert complained == lost.any()


@settings(max_examples=150)
@given(
    st.sampled_from(["steim", "plain"]),
    st.integers(0, 20),
    st.integers(0, 63),
    st.binary(min_size=1, max_size=2),
)
def test_a_changed_header_never_costs_the_file(kinds, read, tmp_path_factory, kind, k, at, value):
    listed = [bytearray(record) for record in kinds(kind)]
    listed[k][at : at + len(value)] = value
    path = tmp_path_factory.getbasetemp() / "changed.mseed"
    path.write_bytes(b"".join(listed))
    read(path)
    assert sum(piece.samples for piece in read_headers(path).pieces) > 5700


@pytest.mark.parametrize("count", [300, 65_535])
def test_a_record_that_claims_more_samples_than_it_holds(kinds, noise, count):
    listed = [bytearray(record) for record in kinds("plain")]
    struct.pack_into(">H", listed[0], 30, count)
    samples, complained = recovered(b"".join(listed))
    good = ~np.isnan(samples)
    assert complained
    assert good[300:].all()
    np.testing.assert_array_equal(samples[good], noise[good])


def test_a_gzip_that_is_cut_short_keeps_its_start(tmp_path, kinds, noise, read):
    packed = gzip.compress(b"".join(kinds("steim")))
    (path := tmp_path / "day").write_bytes(packed[: len(packed) // 2])
    contents = read_headers(path)
    assert (contents.status, contents.reason) == ("damaged", "the compressed file is cut short")
    channels, problems = read(path)
    ((_, samples),) = channels[".S1..GPZ"]
    assert len(samples) > 2500
    assert not problems
    np.testing.assert_array_equal(samples, noise[: len(samples)])

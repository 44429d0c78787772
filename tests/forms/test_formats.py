"""The same samples in other formats give the same tables."""

import bz2
import gzip
import io
import json
import struct
import tarfile

import numpy as np
import pymseed
import pytest

from seisvitals._core.errors import InputError

triggered = pytest.mark.parametrize("layout", ["triggered"])
pytestmark = pytest.mark.filterwarnings("ignore:CREATING")


def as_version_3(traces):
    listed = pymseed.MS3TraceList()
    for trace in traces:
        source, start = pymseed.nslc2sourceid(*trace.id.split(".")), trace.stats.starttime.ns
        listed.add_data(source, trace.data, "i", trace.stats.sampling_rate, starttime=start)
    return b"".join(listed.generate(format_version=3, encoding=pymseed.DataEncoding.STEIM2))


def as_seg2(traces, numbers, delay_s):
    """ObsPy writes no SEG-2. This follows Pullan (1990), with 32-bit integers."""

    def strings(**values):
        texts = [f"{key} {value}\0".encode() for key, value in values.items()]
        block = b"".join(struct.pack("<H", len(text) + 2) + text for text in texts)
        return block + bytes(4 + -len(block) % 4)

    fired = traces[0].stats.starttime - delay_s
    notes = strings(
        ACQUISITION_DATE=fired.strftime("%d/%b/%Y"), ACQUISITION_TIME=fired.strftime("%H:%M:%S.%f")
    )
    blocks = []
    for trace, number in zip(traces, numbers, strict=True):
        own = strings(CHANNEL_NUMBER=number, SAMPLE_INTERVAL=trace.stats.delta, DELAY=delay_s)
        head = struct.pack("<HHIIB19x", 0x4422, 32 + len(own), 4 * len(trace), len(trace), 2)
        blocks.append(head + own + trace.data.astype("<i4").tobytes())
    head = struct.pack("<4H6B18x", 0x3A55, 1, 4 * len(blocks), len(blocks), 1, 0, 0, 1, 10, 0)
    offsets = 32 + 4 * len(blocks) + len(notes) + np.cumsum([0, *map(len, blocks[:-1])])
    return head + offsets.astype("<u4").tobytes() + notes + b"".join(blocks)


def as_segy(mine, traces):
    for trace in traces:
        delay_ms = trace.stats.starttime.microsecond // 1000
        trace.stats.segy = {"trace_header": {"delay_recording_time": delay_ms}}
    return mine.packed(traces, "SEGY", data_encoding=2)


def map_numbers(mine):
    ids = sorted({trace.id for trace in mine.traces})
    mapping = {k: f"{each.split('.')[1]}:{each[-1]}" for k, each in enumerate(ids, start=1)}
    mine.settings.append(f"waveforms.mapping={json.dumps(mapping)}")
    return ids


def test_miniseed_3_and_compression(mine):
    for k, stream in enumerate(mine.streams):
        mine.save([bytes, gzip.compress, bz2.compress][k % 3](as_version_3(stream)))
    mine.assert_as_clean(mine.day())


def test_sac_gse2_and_a_tar(mine):
    first, second, third, *rest = mine.traces
    first.write(str(mine.archive / "first"), "GSE2")
    mine.save(gzip.compress(mine.packed([second], "SAC", byteorder=">")))
    with tarfile.open(mine.archive / "bundle", "w:gz") as bundle:
        for trace in rest:
            data = mine.packed([trace], "SAC")
            (entry := tarfile.TarInfo(trace.id)).size = len(data)
            bundle.addfile(entry, io.BytesIO(data))
    mine.save([third])
    mine.assert_as_clean(mine.day())


@triggered
def test_segy_events_through_the_mapping(mine):
    for stream in mine.streams:
        mine.save(as_segy(mine, stream.sort()))
    with pytest.raises(InputError, match=r"the archive has 1, .*waveforms\.mapping"):
        mine.day()
    map_numbers(mine)
    mine.assert_as_clean(mine.day(), but=["channel"])


@triggered
def test_seg2_events_go_by_channel_number_in_any_order(mine):
    ids, random = map_numbers(mine), np.random.default_rng(0)
    for stream in mine.streams:
        traces = [stream[k] for k in random.permutation(len(stream)).tolist()]
        mine.save(as_seg2(traces, [ids.index(trace.id) + 1 for trace in traces], delay_s=-0.25))
    mine.assert_as_clean(mine.day(), but=["channel"])


@triggered
def test_segy_without_a_date_or_cut_short_is_reported(mine):
    map_numbers(mine)
    for stream in mine.streams:
        mine.save(data := as_segy(mine, stream.sort()))
    mine.save(data[:-100], "short")
    for trace in stream:
        trace.stats.starttime = 0
    mine.save(as_segy(mine, stream), "undated")
    found = mine.day()
    evidence = " ".join(found["findings"].query("cause == 'unreadable_file'")["evidence"])
    assert "undated: its header has no date" in evidence
    assert "short: its SEGY is cut short" in evidence
    assert sorted(found["quality"]["overlaps"]) == [0] + [1] * (len(stream) - 1)
    assert found["events"].equals(mine.clean["events"])

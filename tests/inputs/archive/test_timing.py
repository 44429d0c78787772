import io

import obspy
import pytest

from seisvitals.inputs.archive.timing import timing_qualities

MINUTE_NS = obspy.UTCDateTime("2024-03-01 13:04").ns


@pytest.mark.parametrize("order", ["<<<", ">>>", "><>"])
def test_qualities_by_minute_where_only_some_records_carry_one(noise, order):
    file = io.BytesIO()
    for k, quality in enumerate([100, None, 40]):
        start = obspy.UTCDateTime(ns=MINUTE_NS) + 40 * k
        trace = obspy.Trace(noise[:50], {"station": "A", "channel": "Z", "starttime": start})
        if quality:
            trace.stats.mseed = {"blkt1001": {"timing_quality": quality}}
        trace.write(file, "MSEED", reclen=512, byteorder=order[k])
    assert timing_qualities(file.getvalue()) == [
        (".A..Z", MINUTE_NS, 100, 1),
        (".A..Z", MINUTE_NS + 60 * 10**9, 40, 1),
    ]


def test_records_without_a_quality(records, noise):
    assert timing_qualities(b"".join(records(noise))) == []

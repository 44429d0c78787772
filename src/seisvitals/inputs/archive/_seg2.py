"""SEG-2 through ObsPy, but for the date, which it can only read with the day first."""

import struct
from pathlib import Path
from typing import Any

from obspy import UTCDateTime
from obspy.io.seg2.seg2 import SEG2

from seisvitals.inputs.archive._dates import DateOrder, readings, seconds_of_day
from seisvitals.inputs.archive._traces import NotSupported

_OTHER_TRACE_TYPES = ("UPHOLE", "RADAR_DATA")


class _Undated(SEG2):
    written_date = ""

    def parse_free_form(self, free_form_str: bytes, attrib_dict: Any) -> None:
        super().parse_free_form(free_form_str, attrib_dict)
        written_date = attrib_dict.pop("ACQUISITION_DATE", "")
        self.written_date = self.written_date or written_date


def read_seg2(path: Path, order: DateOrder) -> tuple[list[Any], str]:
    """ObsPy's traces, and the date as it is written. `order` counts if that date is in doubt."""
    with path.open("rb") as file:
        head = file.read(4)
        (revision,) = struct.unpack("<H" if head.startswith(b"U") else ">H", head[2:])
        try:
            traces = list((reader := _Undated()).read_file(file))
        except Exception:
            if revision == 1:
                raise
            raise NotSupported(f"SEG-2 revision {revision} is not supported") from None
    traces = [t for t in traces if t.stats.seg2.get("TRACE_TYPE") not in _OTHER_TRACE_TYPES]
    dates = readings(reader.written_date)
    for trace in traces:
        time = trace.stats.seg2.get("ACQUISITION_TIME", "")
        if not reader.written_date or not time:
            continue
        if not dates or (seconds := seconds_of_day(time)) is None:
            raise NotSupported(
                f"its date and time, '{reader.written_date} {time}', are in no form that is"
                " supported; export them like 12/MAR/2024 13:00:00"
            )
        trace.stats.starttime = (
            UTCDateTime(dates.get(order) or next(iter(dates.values()))) + seconds
        )
        del trace.stats.seg2["ACQUISITION_TIME"]  # so that it is not added again
    return traces, reader.written_date

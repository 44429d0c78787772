"""What SAC, SEG-Y and SEG-2 headers say, where ObsPy rounds it or leaves it out."""

from typing import Any

import numpy as np

from seisvitals._core.spans import DAY_NS, NS
from seisvitals.inputs.archive._dates import seconds_of_day
from seisvitals.inputs.archive._traces import channel_numbers

_NUMBERED_FORMATS = ("SEGY", "SU", "SEG2")


def sample_rate(stats: Any) -> float:
    if "sac" in stats:
        # ObsPy rounds the interval to microseconds, which makes 6000 Hz 5988 Hz.
        rate = 1 / _as_typed(stats.sac.delta)
        return float(round(rate)) if abs(rate - round(rate)) < 2e-7 * rate else rate
    if "segy" in stats and stats.segy.trace_header.sample_interval_in_ms_for_this_trace <= 0:
        return 1e6 / float(stats.segy.binary_file_header.sample_interval_in_microseconds)
    return float(stats.sampling_rate)


def start_ns(stats: Any) -> int | None:
    """None where the header has no date, for which ObsPy gives 1970 or New Year's Day."""
    start, delay_s = int(stats.starttime.ns), 0.0
    if 0 <= start < DAY_NS:
        return None
    if "sac" in stats:
        if "nzyear" not in stats.sac:
            return None
        begin_s = stats.sac.get("b", 0.0)
        delay_s = _as_typed(begin_s) - float(begin_s)
    elif header := _trace_header(stats):
        if header.day_of_year <= 0:
            return None
        scalar = header.scalar_to_be_applied_to_times if "segy" in stats else 1
        delay_s = header.delay_recording_time / 1000 * (-1 / scalar if scalar < 0 else scalar or 1)
    elif "seg2" in stats:
        delay_s = float(stats.seg2.get("DELAY", 0))
        # ObsPy reads a time with a fraction of a second as midnight, and 1 PM as 01:00.
        if (seconds := seconds_of_day(str(stats.seg2.get("ACQUISITION_TIME", "")))) is not None:
            start -= start % DAY_NS
            delay_s += seconds
    return start + round(delay_s * NS)


def gain(stats: Any) -> float:
    """A SEG-2 recorder may change its gain from one file to the next."""
    return float(stats.calib or 1) if "seg2" in stats else 1.0


def stand_in_stations(traces: list[Any], file_format: str, name: str) -> list[str]:
    """For traces without a station code: their channel numbers, or else their places in the file.

    A lone trace in a format without such numbers goes by the name of its file.
    """
    if file_format not in _NUMBERED_FORMATS and len(traces) == 1:
        return [(name.rpartition(".")[0] or name).encode(errors="replace").decode()]
    numbers = [_channel_number(trace.stats) for trace in traces]
    return channel_numbers(numbers, [trace.stats.starttime.ns for trace in traces])


def _channel_number(stats: Any) -> int:
    if header := _trace_header(stats):
        return max(int(header.trace_number_within_the_original_field_record), 0)
    text = str(stats.seg2.get("CHANNEL_NUMBER", "")) if "seg2" in stats else ""
    return int(text) if text.isdecimal() else 0


def _trace_header(stats: Any) -> Any:
    return next((stats[name].trace_header for name in ("segy", "su") if name in stats), None)


def _as_typed(value: float) -> float:
    """The shortest decimal that a float32 stands for: 0.002, and not 0.0020000000949."""
    return float(str(np.float32(value))) if float(np.float32(value)) == float(value) else value

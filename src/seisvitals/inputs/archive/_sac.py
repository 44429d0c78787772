"""Binary SAC through ObsPy, which does not know the footer that version 7 adds."""

import struct
from pathlib import Path
from typing import Any

from seisvitals.inputs.archive._traces import NotSupported

_HEADER_BYTES, _FOOTER_BYTES = 632, 176
_VERSION_AT, _COUNT_AT, _FILE_TYPE_AT, _IS_EVEN_AT = 304, 316, 340, 420
_OTHER_FILE_TYPES = {2: "a spectrum", 3: "a spectrum", 51: "a grid"}
_UNDEFINED = -12345


def read_sac(path: Path) -> Any:
    """ObsPy's trace. The footer repeats the interval and the begin time in double precision."""
    from obspy.io.sac import SACTrace

    with path.open("rb") as file:
        header = file.read(_HEADER_BYTES)
        order = "<" if header[_VERSION_AT] else ">"
        version, count, file_type, is_even = (
            struct.unpack_from(order + "i", header, at)[0]
            for at in (_VERSION_AT, _COUNT_AT, _FILE_TYPE_AT, _IS_EVEN_AT)
        )
        spare_bytes = path.stat().st_size - _HEADER_BYTES - 4 * count
        has_footer = version == 7 and spare_bytes == _FOOTER_BYTES
        if spare_bytes > 0 and not has_footer:
            if version > 7:
                raise NotSupported(f"SAC version {version} is not supported; export version 6 or 7")
            if file_type in _OTHER_FILE_TYPES or not is_even:
                what = _OTHER_FILE_TYPES.get(file_type, "unevenly spaced samples")
                raise NotSupported(f"SAC that holds {what} is not supported")
        file.seek(0)
        sac = SACTrace.read(file, checksize=not has_footer)
        # From 1.5 on, ObsPy takes time to round a rate that is not used here.
        rounds = "round_sampling_interval" in sac.to_obspy_trace.__code__.co_varnames
        trace = sac.to_obspy_trace(**({"round_sampling_interval": False} if rounds else {}))
        if has_footer:
            file.seek(-_FOOTER_BYTES, 2)
            interval_s, begin_s = struct.unpack(order + "2d", file.read(16))
            if interval_s > 0:
                trace.stats.sac.delta = interval_s
            if begin_s != _UNDEFINED:
                trace.stats.starttime += begin_s - float(trace.stats.sac.get("b", 0.0))
                trace.stats.sac.b = begin_s
    return trace

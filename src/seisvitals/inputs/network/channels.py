"""What a channel's code says: the instrument, the axis, and whether it records ground motion."""

import re
from functools import lru_cache
from typing import NamedTuple

from seisvitals.inputs.archive.pieces import ESCAPED_DOT

_KINDS = {"P": "geophone", "N": "accelerometer", "H": "seismometer", "L": "seismometer"}
_SHORT_PERIOD_BANDS, _BROAD_BANDS = "GDES", "FCHB"
_LOGS = frozenset({"LOG", "ACE", "OCF", "SOH"})
_AXIS_LETTERS = "ENZXYRTUVW123"
_AXIS_WORDS = {"EAST": "E", "NORTH": "N", "UP": "Z", "VERT": "Z", "VERTICAL": "Z"}
_KIND_WORDS = {"GEO": "geophone", "ACC": "accelerometer", "VEL": ""}
_AXIS_WORDS |= {"EW": "E", "NS": "N", "UD": "Z"}
_ONLY_AXIS = "1"
SLOWEST_RATE_HZ = 1.0


class ChannelCode(NamedTuple):
    """`instrument` leaves out SEED's band letter, which follows the sample rate."""

    instrument: str
    axis: str
    kind: str = ""
    band: str = ""

    @property
    def is_short_period(self) -> bool:
        return self.band != "" and self.band in _SHORT_PERIOD_BANDS

    @property
    def is_broadband(self) -> bool:
        return self.band != "" and self.band in _BROAD_BANDS


def split_channel_id(channel: str) -> tuple[str, str, str, str]:
    """Network, station, location and channel codes. Spare dots belong to the station."""
    parts = [part.strip().replace(ESCAPED_DOT, ".") for part in channel.split(".")]
    parts += [""] * (4 - len(parts))
    location = "" if parts[-2] == "--" else parts[-2]
    return parts[0], ".".join(parts[1:-2]), location, parts[-1]


@lru_cache(maxsize=4096)
def parse_channel_code(code: str) -> ChannelCode:
    code = code.upper()
    if re.fullmatch(r"\w?_\w?_\w", code):  # miniSEED 3 spells HHZ as H_H_Z.
        code = code.replace("_", "")
    if code in _AXIS_WORDS or len(code) <= 1:
        return ChannelCode("", _AXIS_WORDS.get(code, code or _ONLY_AXIS))
    if code.isdecimal():
        return ChannelCode("", str(int(code)))
    if code in _KIND_WORDS:
        return ChannelCode(code, _ONLY_AXIS, _KIND_WORDS[code])
    if counted := re.fullmatch(r"CH(\d+)", code):
        # "Channel 1", or SEED's CH1 beside CHZ: either way one instrument, of no sure kind.
        return ChannelCode("H", str(int(counted[1])), band="C")
    if re.fullmatch(r"[A-Z][HLNPG][A-Z0-9]", code):
        return ChannelCode(code[1], code[2], _KINDS.get(code[1], ""), code[0])
    if lettered := re.fullmatch(r"([XYZEN])(\d+)", code):
        return ChannelCode(lettered[2], lettered[1])
    if ending := re.fullmatch(rf"(.*?)[-_ ]?(\d+|[{_AXIS_LETTERS}])", code):
        axis = ending[2].lstrip("0") or "0"
        return ChannelCode(ending[1], axis, _KIND_WORDS.get(ending[1], ""))
    return ChannelCode("", code)


def why_not_ground_motion(code: str, rate_hz: float) -> str | None:
    """The reason to ignore a channel. An unfamiliar code at a seismic rate is kept."""
    code = code.upper()
    if not rate_hz > 0 or code in _LOGS:
        return "a log channel"
    if rate_hz <= SLOWEST_RATE_HZ:
        return f"sampled at only {rate_hz:g} Hz"
    other_instrument = re.fullmatch(r"[A-Z][^HLNPG0-9].", code) and code not in _KIND_WORDS
    # SEED's D is pressure, whose last letter may look like an axis.
    if other_instrument and (rate_hz < 20 or code[1] == "D" or code[2] not in _AXIS_LETTERS):
        return "a state-of-health or environmental channel"
    return None

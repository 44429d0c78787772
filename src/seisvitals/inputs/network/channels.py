"""What a channel's code says: the instrument, the axis, and whether it records ground motion."""

import re
from functools import lru_cache
from math import isfinite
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

# SEED's bands of more than 1 Hz, and of 1 Hz or less.
_FAST_BANDS, _SLOW_BANDS = "JFGDCESHBM", "LVUWRPTQ"
_HOUSEKEEPING = "a state-of-health or environmental channel"
_OTHER_INSTRUMENTS = dict.fromkeys("DEFIKOQRTUW", _HOUSEKEEPING) | {
    "A": "a tilt channel",
    "B": "a creep channel",
    "C": "a calibration input",
    "J": "a rotation channel",
    "M": "a mass position channel",
    "S": "a strain channel",
    "V": "a strain channel",
    "Z": "a beam made from several sensors",
}
# Mines shorten geophone, accelerometer, velocity and sensor to codes that only look like SEED's.
_SHORTENED_WORD = re.compile(r"(GE|AC|VE|SE)[XYZEN123]")
_SLOWEST_UNFAMILIAR_HZ = 20.0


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
    code = _plain_spelling(code)
    if code in _AXIS_WORDS or len(code) <= 1:
        return ChannelCode("", _AXIS_WORDS.get(code, code or _ONLY_AXIS))
    if code.isdecimal():
        return ChannelCode("", str(int(code)))
    if code in _KIND_WORDS:
        return ChannelCode(code, _ONLY_AXIS, _KIND_WORDS[code])
    if counted := re.fullmatch(r"CH(\d+)", code):
        # "Channel 1", or SEED's CH1 beside CHZ: either way one instrument, of no sure kind.
        return ChannelCode("H", str(int(counted[1])), band="C")
    if numbered := re.fullmatch(r"(EW|NS|UD)(\d)", code):
        # KiK-net: 1 is the sensor in the borehole, and 2 the one at the surface.
        return ChannelCode(numbered[2], _AXIS_WORDS[numbered[1]])
    if re.fullmatch(r"[A-Z][HLNPG][A-Z0-9]", code):
        return ChannelCode(code[1], code[2], _KINDS.get(code[1], ""), code[0])
    if lettered := re.fullmatch(r"([XYZEN])(\d+)", code):
        return ChannelCode(lettered[2], lettered[1])
    if ending := re.fullmatch(rf"(.*?)[-_ ]?(\d+|[{_AXIS_LETTERS}])", code):
        axis = ending[2].lstrip("0") or "0"
        return ChannelCode(ending[1], axis, _KIND_WORDS.get(ending[1], ""))
    return ChannelCode("", code)


def instrument_type(channel: str) -> str:
    """What a channel id says of its instrument. Of the band, only short-period or not tells."""
    code = parse_channel_code(split_channel_id(channel)[3])
    is_seismometer = code.kind == "seismometer"
    return code.instrument + (" short-period" if is_seismometer and code.is_short_period else "")


def why_not_ground_motion(code: str, rate_hz: float | None = None) -> str | None:
    """The reason to ignore a channel, in waveforms and tables alike, or None for a sensor's axis.

    Where the rate is not known (None, NaN or infinite), SEED's band letter stands in for it. An
    unfamiliar code at a seismic rate is kept.
    """
    code = _plain_spelling(code)
    is_rate_known = rate_hz is not None and isfinite(rate_hz)
    rate_hz = rate_hz if rate_hz is not None and is_rate_known else float("inf")
    # ACE is SEED's clock log, unless it has the rate of an accelerometer's east axis.
    is_east_axis = code == "ACE" and is_rate_known and rate_hz >= _SLOWEST_UNFAMILIAR_HZ
    if rate_hz <= 0 or (code in _LOGS and not is_east_axis):
        return "a log channel"
    if rate_hz <= SLOWEST_RATE_HZ:
        return f"sampled at only {rate_hz:g} Hz"
    if not re.fullmatch(r"[A-Z][A-Z].", code) or _names_a_sensor(code, rate_hz):
        return None
    band, instrument, axis = code[0], code[1], code[2]
    has_seed_band = band in _FAST_BANDS or (band in _SLOW_BANDS and not is_rate_known)
    if has_seed_band and instrument in _OTHER_INSTRUMENTS:
        return _OTHER_INSTRUMENTS[instrument]
    if has_seed_band and band in _SLOW_BANDS:
        return f"its band code {band} means {SLOWEST_RATE_HZ:g} Hz or less"
    if instrument in "HLNPG":
        return None
    # SEED's D is pressure, whose last letter may look like an axis.
    is_axis = rate_hz >= _SLOWEST_UNFAMILIAR_HZ and instrument != "D" and axis in _AXIS_LETTERS
    return None if is_axis else _HOUSEKEEPING


def _names_a_sensor(code: str, rate_hz: float) -> bool:
    """Whether three letters are a word or a direction, and so not SEED's code."""
    if code in _KIND_WORDS or (code[:2] in _AXIS_WORDS and code[2].isdecimal()):
        return True
    return bool(_SHORTENED_WORD.fullmatch(code)) and rate_hz >= _SLOWEST_UNFAMILIAR_HZ


def _plain_spelling(code: str) -> str:
    """miniSEED 3 spells HHZ as H_H_Z, and K-NET's own files spell UD as U-D."""
    code = code.strip().upper()
    if re.fullmatch(r"\w?_\w?_\w|(E-W|N-S|U-D)\d?", code):
        return re.sub("[-_]", "", code)
    return code

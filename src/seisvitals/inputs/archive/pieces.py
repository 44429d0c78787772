"""What the index knows about a file: its pieces, each an unbroken stretch of one channel."""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from seisvitals._core.spans import NS

ESCAPED_DOT = "%2E"
UNDECODABLE = "has records whose samples do not decode"
"""Of a scan's problems, the one that lies in a file's own bytes. The others may pass."""

Status = Literal["waveforms", "damaged", "unreadable", "skipped"]
Format = Literal["miniseed", "other", "month_first"]
"""`month_first` is another format, in which a date such as 03/12/2024 was read as 12 March."""


class Piece(NamedTuple):
    """`offset` and `size` give the bytes to decode; `end_ns` is one sample past the last."""

    channel: str
    start_ns: int
    end_ns: int
    rate: float
    samples: int
    offset: int
    size: int
    checksum: int


class Decoded(NamedTuple):
    channel: str
    start_ns: int
    samples: NDArray[np.number]


@dataclass
class Contents:
    """A `damaged` file gave some pieces; an `unreadable` one should have, and gave none."""

    status: Status
    reason: str = ""
    format: Format = "other"
    checksum: str = ""
    pieces: list[Piece] = field(default_factory=list)
    written_dates: str = ""
    """Dates that its headers give as text, one to a line."""


def channel_id(network: str, station: str, location: str, code: str) -> str:
    """NET.STA.LOC.CHA. A dot within a code is escaped, so that an id always has four parts."""
    codes = (network, station, location, code)
    return ".".join(part.strip().replace(".", ESCAPED_DOT) for part in codes)


@lru_cache(maxsize=256)
def nominal_rate(rate: float) -> float:
    """The rate that the digitiser was set to: 999.9999 Hz is 1000 Hz with a drifting clock."""
    whole = round(rate)
    return float(whole) if abs(rate - whole) <= 1e-4 * rate else float(f"{rate:.6g}")


def sample_span_ns(samples: float, rate: float) -> int:
    return round(samples * NS / rate)

"""The tables' codes and numbers, as the reports say them."""

import math
import re
from typing import Any

import pandas as pd

from seisvitals.health._status import FAULTY_STATUSES
from seisvitals.health.diagnosis.causes import cause_of

Row = dict[str, Any]

NOISE_NAMES = {
    "mains": "Mains noise",
    "machine": "Machine noise",
    "measurement": "Measurement noise",
}
_LONG = pd.Timedelta(minutes=20)
_STATUSES = {
    "ok": ("Healthy", "ok"),
    "warning": ("Warning", "warning"),
    "declining": ("Declining", "warning"),
    "fault": ("Fault", "fault"),
    "no_data": ("No data", "silent"),
    "unreadable": ("Unreadable", "silent"),
    "too_little_data": ("Too little data", "unknown"),
}


def cause_name(cause: str) -> str:
    return cause_of(cause).label


def _job_anchor(job: str) -> str:
    return _element_id("job", job)


def _element_id(kind: str, name: str) -> str:
    """Different names never share one."""
    return f"{kind}-" + re.sub(r"[^A-Za-z0-9]", lambda match: f"_{ord(match[0]):x}_", name)


def status_name(status: str) -> str:
    return _STATUSES[status][0]


def health(status: str) -> str:
    """The name of a status's colour and shape."""
    return _STATUSES[status][1]


def is_faulty(status: str) -> bool:
    return status in FAULTY_STATUSES


def is_known(value: Any) -> bool:
    return value is not None and math.isfinite(value)


def number(value: Any, form: str = ".2f") -> str:
    if not is_known(value):
        return "–"
    text = format(value, form)
    return text.replace("-", "−" if text.strip("-0.") else "")


def _error_metres(error_m: float) -> str:
    """A location error, to two figures: its model is no better than that."""
    if not is_known(error_m):
        return "cannot locate"
    rounded = float(f"{error_m:.2g}")
    return f"{rounded:,.{max(1 - math.floor(math.log10(rounded or 1)), 0)}f} m"


def moment(time: Any, form: str = "%H:%M:%S") -> str:
    """A timestamp, or nanoseconds since 1970, in UTC."""
    return str(pd.Timestamp(time).strftime(form))


def period(start: Any, end: Any) -> str:
    """A stretch of one day, to the minute if it is long."""
    form = "%H:%M" if pd.Timestamp(end) - pd.Timestamp(start) >= _LONG else "%H:%M:%S"
    until = moment(end, form)
    if until == moment(0, form) and moment(start, "%F") != moment(end, "%F"):
        until = "24" + until[2:]
    return f"{moment(start, form)} to {until} UTC"

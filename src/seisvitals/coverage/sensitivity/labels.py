"""What a catalogue's own columns say of its events: blasts, rejections and location quality."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Flags

_OWN = ("time", "x", "y", "z", "magnitude", "distance_m")
_LABEL = re.compile(r"type|class|\btags?\b|status|label|categor|\bkind\b|\bmode\b|\bflag|quality")
_NOT_A_LABEL = re.compile(r"\bmag|\bsensor")
_DENIED = re.compile(r"\b(non|not|no|post|after|rock|air) ?(a )?(blast|rejected|noise|explosion)")
_YES, _NO = {"true", "yes", "y", "t"}, {"false", "no", "n", "f"}
_ERROR = re.compile(r"\bloc(ation)? ?(err|resid|uncert)|^(residual|error|rms)\b|standard error")
_SENSORS_USED = re.compile(r"(sensors?|stations?) used|used (sensor|station)|^n(um)? ?s(ens|ta)")


class Mark(NamedTuple):
    """Patterns for a label's value, for a column that says yes, and for one that says no."""

    value: str
    yes: str
    no: str | None = None


BLAST = Mark(
    r"blast|explosion|\b(shot|firing)\b",
    r"(is |p |prob(ability)? (of )?)?blast( flag| prob(ability)?)?",
)
REJECTED = Mark(
    r"reject|\b(noise|deleted|invalid|outlier|duplicate|not existing|false (event|trigger))\b",
    r"(is |p )?(rejected|outlier|noise|deleted)",
    r"(is )?(accepted|valid)",
)
AUTOMATIC = Mark(r"^auto(matic(ally)?)?\b", r"(is )?auto(matic)?", r"(is )?(manual|reviewed)")


def marked(events: pd.DataFrame, mark: Mark) -> tuple[Flags, list[str]]:
    """Which events bear the mark, and the columns that were read for it."""
    found, columns = np.zeros(len(events), bool), []
    for column in other_columns(events):
        header = words(column)
        says_no = mark.no is not None and re.fullmatch(mark.no, header)
        is_flag = says_no or re.fullmatch(mark.yes, header)
        is_label = _LABEL.search(header) and not _NOT_A_LABEL.search(header)
        if not is_flag and (not is_label or events[column].dtype.kind in "biuf"):
            continue
        codes, values = pd.factorize(events[column])
        if is_flag:
            hits = [_is_true(value) is (not says_no) for value in values]
        else:
            hits = [
                bool(re.search(mark.value, w)) and not _DENIED.search(w) for w in map(words, values)
            ]
        if any(str(value) for value in values):
            found |= np.array([*hits, False])[codes]
            columns.append(column)
    return found, columns


def has_value(column: pd.Series, wanted: list[str]) -> Flags:
    """Whatever the case, and whether a number is written as 3 or as 3.0."""
    codes, values = pd.factorize(column)
    plain = set(map(_plain, wanted))
    return np.asarray(np.array([*(_plain(value) in plain for value in values), "" in plain])[codes])


def location_error_column(events: pd.DataFrame) -> str | None:
    return _numbers_named(events, _ERROR)


def sensors_used_column(events: pd.DataFrame) -> str | None:
    return _numbers_named(events, _SENSORS_USED)


def other_columns(events: pd.DataFrame) -> list[str]:
    return [column for column in events.columns if column not in _OWN]


def words(text: object) -> str:
    """In lower case, with one space between words, however they were joined."""
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(text))
    return " ".join(re.findall(r"[^\W_]+", apart.lower()))


def _numbers_named(events: pd.DataFrame, pattern: re.Pattern[str]) -> str | None:
    named = (column for column in other_columns(events) if pattern.search(words(column)))
    usable = (c for c in named if events[c].dtype.kind in "iuf" and events[c].notna().any())
    return next(usable, None)


def _is_true(value: object) -> bool | None:
    """A probability counts from one half."""
    text = _plain(value)
    if text in _YES | _NO:
        return text in _YES
    try:
        return float(text) >= 0.5
    except ValueError:
        return None


def _plain(value: object) -> str:
    return str(value).strip().lower().removesuffix(".0")

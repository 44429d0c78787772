"""Rows that are earlier versions of another row's event."""

import re

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Flags
from seisvitals.inputs.tables.headers import words

# Best first. An origin's own id changes with each revision, so it is not among them.
_EVENT_HEADERS = (
    r"(event|evt?|eq|quake|source|public|cusp)(public)?(id|no|nr|num|number|name|code)",
    r"event|id|uuid",
)
_VERSION_HEADER = r"version|rev(ision)?|(last)?(updated?|modified|changed)(at|on|date|time)?|lddate"
# No revision moves an origin time further. Numbering that starts again is further apart.
_SAME_EVENT = np.timedelta64(60, "s")
_CHANGING_SHARE = 0.98
_NEAR_M, _NEAR_SHARE, _NEAR_MAGNITUDE = 100, 0.1, 0.5


def event_header(headers: list[str]) -> str | None:
    named = (h for pattern in _EVENT_HEADERS for h in headers if _is_named(h, pattern))
    return next(named, None)


def find_revisions(events: pd.DataFrame, header: str | None) -> tuple[Flags, str]:
    """Which rows a later version replaces, and how that was told. `events` is in file order."""
    times = events["time"].to_numpy()
    names = _event_numbers(events[header], times) if header else None
    if names is not None:
        groups, how = _by_name(names, times), f"the same '{header}'"
    else:
        groups, how = _by_instant(events), "the same origin time"
    is_replaced = np.zeros(len(events), bool)
    shared = np.flatnonzero(np.bincount(groups)[groups] > 1)
    version = next((h for h in events.columns if _is_named(h, _VERSION_HEADER)), None)
    ranks = _version_ranks(events[version].iloc[shared]) if version and len(shared) else None
    oldest_first = shared if ranks is None else shared[np.argsort(ranks, kind="stable")]
    is_replaced[oldest_first] = pd.Series(groups[oldest_first]).duplicated(keep="last")
    kept = "the last row" if ranks is None else f"the highest '{version}'"
    return is_replaced, f"{how}; {kept} is kept"


def _is_named(header: str, pattern: str) -> bool:
    return bool(re.fullmatch(pattern, "".join(words(header))))


def _event_numbers(column: pd.Series, times: np.ndarray) -> np.ndarray | None:
    """A number for each name, or None if the column names a mine or a class, and no event."""
    numbers, _ = pd.factorize(column.mask(column.astype(object) == ""))
    if (numbers < 0).all():
        return None
    numbers = np.where(numbers < 0, -1 - np.arange(len(numbers)), numbers)
    order = np.argsort(times, kind="stable")
    is_apart = np.diff(times[order]) > _SAME_EVENT
    changes = np.diff(numbers[order]) != 0
    if is_apart.any():
        return numbers if changes[is_apart].mean() >= _CHANGING_SHARE else None
    return numbers if changes.any() or len(numbers) < 3 else None


def _by_name(names: np.ndarray, times: np.ndarray) -> np.ndarray:
    order = np.lexsort((times, names))
    return _numbered(order, (np.diff(names[order]) == 0) & (np.diff(times[order]) <= _SAME_EVENT))


def _by_instant(events: pd.DataFrame) -> np.ndarray:
    """Group rows of one time, place and size. Times in whole seconds may agree by chance."""
    times, points_m = events["time"].to_numpy(), events[["x", "y", "z"]].to_numpy(float)
    order = np.argsort(times, kind="stable")
    is_same = np.diff(times[order]) == np.timedelta64(0, "s")
    is_same &= (times != times.astype("datetime64[s]")).mean() > 0.5
    if is_same.any():
        width_m = np.linalg.norm(np.subtract(*np.percentile(points_m, [95, 5], axis=0)))
        apart_m = np.linalg.norm(np.diff(points_m[order], axis=0), axis=1)
        is_same &= apart_m <= max(_NEAR_M, _NEAR_SHARE * width_m)
        is_same &= ~(np.abs(np.diff(events["magnitude"].to_numpy(float)[order])) > _NEAR_MAGNITUDE)
    return _numbered(order, is_same)


def _numbered(order: np.ndarray, continues: Flags) -> np.ndarray:
    groups = np.empty(len(order), np.int64)
    groups[order] = np.concatenate([[0], np.cumsum(~continues)])
    return groups


def _version_ranks(column: pd.Series) -> np.ndarray | None:
    """From numbers or ISO 8601 times. A row without one is the oldest."""
    if column.dtype.kind not in "iufM":
        column = pd.to_datetime(column.astype(object), "coerce", utc=True, format="ISO8601")
    return column.rank(na_option="top").to_numpy() if column.notna().any() else None

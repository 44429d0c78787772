"""Which event of the catalogue, and which sensor of the table, each pick belongs to."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Integers
from seisvitals._core.spans import NS
from seisvitals.inputs.network.channels import parse_channel_code
from seisvitals.inputs.network.roster import fold
from seisvitals.inputs.tables._revisions import event_header

# Numbering may start again each day, so picks further apart than this are of two events.
_SAME_EVENT_NS = 120 * NS
# Where names do not tell, the first pick follows its origin within this.
_FIRST_TRAVEL_NS = 5 * NS
_LATE_ORIGIN_NS = NS // 20


def event_names(events: pd.DataFrame, chosen: str | None = None) -> pd.Series:
    """As text, and "" where the catalogue gives none. `chosen` is the user's header."""
    header = chosen if chosen in events else event_header(list(events.columns))
    if header is None:
        return pd.Series("", events.index, object)
    text = events[header].astype("string").fillna("").str.replace(r"\.0$", "", regex=True)
    return text.astype(object)


def pick_groups(picks: pd.DataFrame) -> Integers:
    """A number for each event that the picks are of."""
    names, times_ns = pd.factorize(picks["event"])[0], _ns(picks["time"])
    order = np.lexsort((times_ns, names))
    starts = (np.diff(names[order]) != 0) | (np.diff(times_ns[order]) > _SAME_EVENT_NS)
    groups = np.empty(len(picks), np.int64)
    groups[order] = np.cumsum(np.r_[False, starts])[: len(picks)]
    return groups


def event_rows(events: pd.DataFrame, picks: pd.DataFrame, chosen: str | None = None) -> Integers:
    """Each pick's place in `events`, which are in time order, or -1. By name, else by time."""
    if events.empty or picks.empty:
        return np.full(len(picks), -1)
    groups, origins_ns = pick_groups(picks), _ns(events["time"])
    firsts = picks.assign(group=groups).sort_values("time").drop_duplicates("group")
    codes, written = pd.factorize(np.r_[event_names(events, chosen), firsts["event"]])
    keys = pd.factorize(np.array([fold(name) for name in written], object))[0][codes]
    listed = pd.DataFrame({"key": keys[: len(events)], "ns": origins_ns}).reset_index(names="row")
    asked = pd.DataFrame({"key": keys[len(events) :], "ns": _ns(firsts["time"])})
    named = pd.merge_asof(
        asked, listed, on="ns", by="key", direction="nearest", tolerance=_SAME_EVENT_NS
    )
    rows = named["row"].fillna(-1).to_numpy(np.int64, copy=True)
    is_taken = np.isin(np.arange(len(events)), rows)
    start_ns = _ns(firsts["origin_time"].fillna(firsts["time"]))
    before = np.searchsorted(origins_ns, start_ns + _LATE_ORIGIN_NS, "right") - 1
    fits = (before >= 0) & (start_ns - origins_ns[before] <= _FIRST_TRAVEL_NS)
    fits &= (rows < 0) & ~is_taken[before]
    # An event has one set of picks: the first that follows it.
    fits[fits] = ~pd.Series(before[fits]).duplicated().to_numpy()
    by_group = np.empty(len(firsts), np.int64)
    by_group[firsts["group"]] = np.where(fits, before, rows)
    return by_group[groups]


def sensor_names(
    codes: pd.Series, epochs: pd.DataFrame, mapping: Mapping[str, str] | None = None
) -> np.ndarray:
    """The table's name for each code, or "". A code is a name, a station, or a channel's id."""
    rows = epochs.to_dict("records")
    aliases = [column for column in epochs.columns if column.startswith("alias_")]
    lookups: list[dict[str, list[dict[str, Any]]]] = []
    for column in ("sensor", "station", *aliases):
        lookups.append(defaultdict(list))
        for row in rows:
            lookups[-1][fold(str(row.get(column, "")))].append(row)
    mapped = {fold(code): name.partition(":")[0] for code, name in (mapping or {}).items()}

    def name_of(code: str) -> str:
        parts = code.split(".")
        network, station, location, channel = [*parts, "", ""][:4] if parts[1:] else [""] * 4
        wanted = {"network": network, "location": location.strip("-")}
        wanted["instrument"] = parse_channel_code(channel).instrument
        if not channel:  # only in a whole id does an empty code tell two sensors apart
            wanted = {column: value for column, value in wanted.items() if value}
        for key in filter(None, (code, station, network * (len(parts) == 2))):
            key = fold(mapped.get(fold(key), key))
            if listed := next((lookup[key] for lookup in lookups if key in lookup), None):
                for column, value in wanted.items():
                    listed = [row for row in listed if row.get(column) == value] or listed
                names = {row["sensor"] for row in listed}
                return code if code in names else names.pop() if len(names) == 1 else ""
        return ""

    numbers, distinct = pd.factorize(codes)
    return np.array([name_of(code) for code in distinct], object)[numbers]


def _ns(times: pd.Series) -> Integers:
    return times.to_numpy("datetime64[ns]").view(np.int64)

"""Each day's part of the mine's catalogue and picks."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Integers
from seisvitals._core.spans import NS
from seisvitals.pipeline.planning._mine_tables import MineTables
from seisvitals.results.stores._mine_events import Entry

Interval = tuple[int, int]

# The waves of an event just before midnight arrive on the next day.
_LEAD_NS = 10 * NS


class MineDays:
    def __init__(self, tables: MineTables) -> None:
        self._tables = tables
        self._times_ns = tables.events["time"].to_numpy().view(np.int64)
        self._pick_rows = tables.picks["row"].to_numpy()

    def version(self, interval_ns: Interval) -> Any:
        """Changes when `recipe` would, and costs far less."""
        events, picks = self._rows(interval_ns)
        sums = [int(self._event_hashes[events].sum()), int(self._pick_hashes[picks].sum())]
        cuts = [self._dropped_until_ns(name, interval_ns) for name in self._tables.spans_ns]
        return [self._reaches(interval_ns), self._tables.unreadable, sums, cuts]

    def recipe(self, interval_ns: Interval) -> dict[str, Any]:
        """The entries for the day's recipe. A catalogue of other dates gives it no events."""
        entries: dict[str, Any] = {}
        if self._reaches(interval_ns):
            entries["catalogue"] = [entry.line() for entry in self._entries(interval_ns)]
        if entries or self._tables.unreadable:
            entries["catalogue_source"] = self._tables.source
        return entries

    def keep_dropped(self, old: dict[str, Any], new: dict[str, Any], interval_ns: Interval) -> bool:
        """Put the old recipe's events back into the new one, where the export no longer has them.

        An export may hold only the last weeks, or be unreadable. Returns True in the first case.
        """
        if "catalogue" not in old:
            return False
        given = new.get("catalogue")
        if self._tables.unreadable:
            kept = old["catalogue"]
        elif self._tables.spans_ns:
            old_entries, entries = (
                [*map(Entry.of_line, e)] for e in (old["catalogue"], given or ())
            )
            kept = [entry.line() for entry in self._joined(old_entries, entries, interval_ns)]
        else:
            return False
        if kept != given:
            new |= {"catalogue": kept, "catalogue_source": old["catalogue_source"]}
        return kept != (given or []) and not self._tables.unreadable

    def _joined(self, old: list[Entry], new: list[Entry], interval_ns: Interval) -> Iterator[Entry]:
        has_origins = "catalogue" in self._tables.spans_ns
        events_ns = self._dropped_until_ns("catalogue" if has_origins else "picks", interval_ns)
        picks_ns = self._dropped_until_ns("picks", interval_ns)
        yield from (entry for entry in old if entry.time_ns < events_ns)
        by_name = {entry.name or entry.time: entry for entry in old}
        for entry in (entry for entry in new if entry.time_ns >= events_ns):
            was = by_name.get(entry.name or entry.time)
            if was and entry.time_ns < picks_ns and not (entry.p_s or entry.s_s):
                yield entry.with_picks_of(was)
            else:
                yield entry

    def _dropped_until_ns(self, name: str, interval_ns: Interval) -> int:
        """Until this time the day is not covered: the export starts later, or ends earlier."""
        start_ns, end_ns = interval_ns[0] - _LEAD_NS, interval_ns[1]
        if name not in self._tables.spans_ns:
            return start_ns
        first_ns, last_ns = self._tables.spans_ns[name]
        if last_ns < interval_ns[0]:
            return end_ns
        if last_ns < end_ns:  # it is about this day, so only the day before may have gone
            end_ns = interval_ns[0]
        return min(max(first_ns // 1000 * 1000, start_ns), end_ns)

    def _reaches(self, interval_ns: Interval) -> bool:
        times_ns, (start_ns, end_ns) = self._times_ns, interval_ns
        return bool(len(times_ns) and times_ns[0] < end_ns and times_ns[-1] >= start_ns)

    def _rows(self, interval_ns: Interval) -> tuple[slice, slice]:
        ends = np.searchsorted(self._times_ns, [interval_ns[0] - _LEAD_NS, interval_ns[1]])
        return slice(*ends), slice(*np.searchsorted(self._pick_rows, ends))

    def _entries(self, interval_ns: Interval) -> list[Entry]:
        rows, pick_rows = self._rows(interval_ns)
        events, picks = self._tables.events.iloc[rows], self._tables.picks.iloc[pick_rows]
        times = events["time"].to_numpy("datetime64[us]")
        entries = [
            Entry(time, name, None if np.isnan(place[0]) else place, size, is_blast, {}, {})
            for time, name, place, size, is_blast in zip(
                np.datetime_as_string(times).tolist(),
                events["name"],
                events[["x", "y", "z"]].to_numpy().round(2).tolist(),
                [None if np.isnan(size) else round(size, 3) for size in events["magnitude"]],
                events["is_blast"].tolist(),
                strict=True,
            )
        ]
        owners = picks["row"].to_numpy() - rows.start
        after_s = ((picks["time"].to_numpy() - times[owners]) / np.timedelta64(1, "s")).round(6)
        columns = (owners, picks["sensor"], picks["phase"], after_s.tolist())
        for owner, sensor, phase, time_s in zip(*columns, strict=True):
            (entries[owner].p_s if phase == "P" else entries[owner].s_s)[sensor] = time_s
        return entries

    @cached_property
    def _event_hashes(self) -> Integers:
        return _hashes(self._tables.events)

    @cached_property
    def _pick_hashes(self) -> Integers:
        return _hashes(self._tables.picks.assign(row=self._times_ns[self._pick_rows]))


def _hashes(table: pd.DataFrame) -> Integers:
    return pd.util.hash_pandas_object(table, index=False).to_numpy().view(np.int64)

"""Each day's part of the mine's catalogue and picks."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Integers
from seisvitals._core.spans import NS
from seisvitals.pipeline.planning._mine_tables import MineTables
from seisvitals.results.stores._mine_events import Entry

# The waves of an event just before midnight arrive on the next day.
_LEAD_NS = 10 * NS


class MineDays:
    def __init__(self, tables: MineTables) -> None:
        self._tables = tables
        self._times_ns = tables.events["time"].to_numpy().view(np.int64)
        self._pick_rows = tables.picks["row"].to_numpy()

    def version(self, interval_ns: tuple[int, int]) -> Any:
        """Changes when `recipe` would, and costs far less."""
        events, picks = self._rows(interval_ns)
        sums = [int(self._event_hashes[events].sum()), int(self._pick_hashes[picks].sum())]
        return [self._reaches(interval_ns), self._tables.unreadable, sums]

    def recipe(self, interval_ns: tuple[int, int]) -> dict[str, Any]:
        """The entries for the day's recipe. A catalogue of other dates gives none."""
        if not self._reaches(interval_ns):
            return {}
        return {"catalogue": [entry.line() for entry in self._entries(interval_ns)]}

    def _reaches(self, interval_ns: tuple[int, int]) -> bool:
        times_ns, (start_ns, end_ns) = self._times_ns, interval_ns
        return bool(len(times_ns) and times_ns[0] < end_ns and times_ns[-1] >= start_ns - _LEAD_NS)

    def _rows(self, interval_ns: tuple[int, int]) -> tuple[slice, slice]:
        ends = np.searchsorted(self._times_ns, [interval_ns[0] - _LEAD_NS, interval_ns[1]])
        return slice(*ends), slice(*np.searchsorted(self._pick_rows, ends))

    def _entries(self, interval_ns: tuple[int, int]) -> list[Entry]:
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

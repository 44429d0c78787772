"""The mine's events of one day, as the recipe and the provenance hold them.

Each event is one line of JSON, so that a day can be recomputed when the mine's files have changed.
"""

import json
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from seisvitals._core.spans import NS
from seisvitals.events._mine_events import MineEvents


class Entry(NamedTuple):
    time: str
    """ISO 8601 in UTC, to the microsecond."""
    name: str
    position_m: list[float] | None
    magnitude: float | None
    is_blast: bool
    p_s: dict[str, float]
    s_s: dict[str, float]
    """By the sensor table's names, after `time`."""

    @classmethod
    def of_line(cls, line: str) -> "Entry":
        return cls(*json.loads(line))

    @property
    def time_ns(self) -> int:
        return int(np.datetime64(self.time, "ns").astype(np.int64))

    def with_picks_of(self, other: "Entry") -> "Entry":
        """Of another version of the same event, whose origin time may differ."""
        later_s = (other.time_ns - self.time_ns) / NS
        p_s, s_s = (
            {name: round(after_s + later_s, 6) for name, after_s in picks.items()}
            for picks in (other.p_s, other.s_s)
        )
        return self._replace(p_s=p_s, s_s=s_s)

    def line(self) -> str:
        return json.dumps(self, separators=(",", ":"), sort_keys=True)


def mine_events(lines: Sequence[str], sensors: Sequence[str]) -> MineEvents:
    columns: dict[str, list[int]] = {}
    for number, name in enumerate(sensors):
        # One row of the table may stand for several instruments, such as S1.HH and S1.HN.
        columns.setdefault(name.rpartition(".")[0], []).append(number)
    columns |= {name: [number] for number, name in enumerate(sensors)}
    picks_s = np.full((2, len(lines), len(sensors)), np.nan)
    entries = []
    for row, entry in enumerate(map(Entry.of_line, lines)):
        entries.append(entry._replace(p_s={}, s_s={}))  # the picks take much room as objects
        for phase, picks in enumerate((entry.p_s, entry.s_s)):
            for name, after_s in picks.items():
                for column in columns.get(name, ()):
                    picks_s[phase, row, column] = after_s
    return MineEvents(
        np.array([entry.name for entry in entries], object),
        np.array([entry.time_ns for entry in entries], np.int64),
        np.array([entry.position_m or [np.nan] * 3 for entry in entries], float).reshape(-1, 3),
        np.array([entry.magnitude for entry in entries], float),
        np.array([entry.is_blast for entry in entries], bool),
        *picks_s,
    )

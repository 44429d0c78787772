"""Which of the active sensors recorded each event, as arrays for the fit."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Flags, Floats, Integers, distances_m
from seisvitals.coverage.sensitivity.distance import positions_m

# The latest events describe today's sensors best, and the fit's cost grows with events × sensors.
_MOST_PAIRS, _AMPLE_EVENTS = 100_000, 1000
_RARE_SHARE, _RARE_RATIO = 0.03, 2


@dataclass(frozen=True)
class Recordings:
    """The arrays are by sensor and event. A sensor that moved or changed has a row for each state.

    `events` are in time order, and `fewest` sensors or more recorded each.
    """

    events: pd.DataFrame
    sensors: list[str]
    distance_m: Floats
    is_active: Flags
    is_recorded: Flags
    fewest: int

    def of_events(self, chosen: Flags) -> "Recordings":
        return replace(
            self,
            events=self.events[chosen],
            distance_m=self.distance_m[:, chosen],
            is_active=self.is_active[:, chosen],
            is_recorded=self.is_recorded[:, chosen],
        )

    def split(self, changes: dict[int, int]) -> "Recordings":
        """Each of these rows gets a new one, for the events from that number on."""
        rows = [*range(len(self.sensors)), *changes]
        is_active = self.is_active[rows]
        for new, (old, first) in enumerate(changes.items(), len(self.sensors)):
            is_active[old, first:] = is_active[new, :first] = False
        sensors = [self.sensors[row] for row in rows]
        is_recorded = self.is_recorded[rows] & is_active
        return Recordings(
            self.events, sensors, self.distance_m[rows], is_active, is_recorded, self.fewest
        )

    def latest_rows(self) -> dict[str, int]:
        last = self.is_active.shape[1] - self.is_active[:, ::-1].argmax(axis=1)
        return {self.sensors[row]: row for row in np.argsort(last, kind="stable").tolist()}


def gather_recordings(
    events: pd.DataFrame, epochs: pd.DataFrame, recorded: pd.DataFrame
) -> Recordings | None:
    """`recorded` has an event's `time` and a `sensor`, for each record. None if no event has one.

    An event with no records was not processed, which says nothing against the sensors.
    """
    events = events[events["time"].isin(recorded["time"]) & ~events["time"].duplicated(keep=False)]
    events = events.tail(max(_MOST_PAIRS // epochs["sensor"].nunique(), _AMPLE_EVENTS))
    times = pd.DatetimeIndex(events["time"])
    recorded = recorded[recorded["time"].isin(times)]
    numbers, names = times.get_indexer(recorded["time"]), recorded["sensor"].to_numpy()
    sites = epochs.groupby(["sensor", "x", "y", "z"], sort=False)
    is_active, is_recorded = np.zeros((2, sites.ngroups, len(events)), bool)
    for row, ((sensor, *_), spans) in enumerate(sites):
        for start, end in zip(spans["start"], spans["end"], strict=True):
            is_active[row] |= ~(times < start) & ~(times >= end)
        is_recorded[row, numbers[names == sensor]] = True
    is_recorded &= is_active
    if not (counts := is_recorded.sum(axis=0)).any():
        return None
    fewest = fewest_records(counts[counts > 0])
    is_used = is_active[:, counts >= fewest].any(axis=1)
    places = sites.head(1)[is_used]
    distance_m = distances_m(positions_m(places), positions_m(events))
    return Recordings(
        events, list(places["sensor"]), distance_m, is_active[is_used], is_recorded[is_used], fewest
    ).of_events(counts >= fewest)


def fewest_records(counts: Integers) -> int:
    """How many sensors the mine's system needs. A few events have fewer, where a pick was lost."""
    events = np.append(np.bincount(counts), 0)
    fewest = int(np.argmax(np.cumsum(events) >= _RARE_SHARE * len(counts)))
    return fewest + int(events[fewest + 1] > _RARE_RATIO * events[fewest])

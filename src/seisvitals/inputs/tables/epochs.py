"""From a table's rows to named sensors, each with epochs that do not overlap."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise
from math import dist

import numpy as np
import pandas as pd

from seisvitals._core.errors import InputError
from seisvitals._core.spans import DAY_NS, NS

# The first is also NaT's value. Plain integers keep the comparisons simple.
SINCE_EVER, FOR_EVER = np.iinfo(np.int64).min, np.iinfo(np.int64).max
_SAME_STATION_M = 50.0  # a new owner often surveys it again
_TEXT_COLUMNS = ("kind", "network", "station", "location", "instrument")


@dataclass(frozen=True)
class Epoch:
    sensor: str
    position: tuple[float, float, float]
    start_ns: int
    end_ns: int
    kind: str
    network: str
    station: str
    location: str
    instrument: str
    aliases: tuple[str, ...] = ()
    row: int = 0
    channel: str = ""


def name_apart(epochs: list[Epoch]) -> list[Epoch]:
    """Lengthen a name only where it stands for several sensors at once."""
    for code in ("network", "location", "instrument", "kind"):
        renamed = []
        for group in _by_sensor(epochs):
            shared = _are_two_stations(group) if code == "network" else _mix(group, code)
            renamed += [_with_code(epoch, code) for epoch in group] if shared else group
        epochs = renamed
    return epochs


def _are_two_stations(group: list[Epoch]) -> bool:
    """Two networks' stations differ even at different times, unless one took the other's place."""
    return _mix(group, "network") or any(
        earlier.network != later.network
        and dist(earlier.position[:2], later.position[:2]) > _SAME_STATION_M
        for earlier, later in pairwise(group)
    )


def _mix(group: list[Epoch], code: str) -> bool:
    """Whether epochs with different values of the code run side by side for over a day."""
    ends: dict[str, int] = {}
    for epoch in group:
        value = getattr(epoch, code)
        others = (end for other, end in ends.items() if other != value)
        if any(min(end, epoch.end_ns) - epoch.start_ns > 1.1 * DAY_NS for end in others):
            return True
        ends[value] = max(epoch.end_ns, ends.get(value, SINCE_EVER))
    return False


def _with_code(epoch: Epoch, code: str) -> Epoch:
    value = getattr(epoch, code)
    parts = (value, epoch.sensor) if code == "network" else (epoch.sensor, value)
    return replace(epoch, sensor=".".join(filter(None, parts)))


def _by_sensor(epochs: list[Epoch]) -> list[list[Epoch]]:
    groups = defaultdict(list)
    for epoch in epochs:
        groups[epoch.sensor].append(epoch)
    return [sorted(group, key=lambda epoch: epoch.start_ns) for group in groups.values()]


def join_repeats(epochs: list[Epoch]) -> list[Epoch]:
    """Make one epoch of those that touch and say the same, such as a row for each axis."""
    alike: dict[Epoch, list[Epoch]] = defaultdict(list)
    for epoch in sorted(epochs, key=lambda epoch: epoch.start_ns):
        runs = alike[replace(epoch, start_ns=0, end_ns=0, row=0, aliases=())]
        if runs and epoch.start_ns <= runs[-1].end_ns + NS:
            runs[-1] = replace(runs[-1], end_ns=max(runs[-1].end_ns, epoch.end_ns))
        else:
            runs.append(epoch)
    return sorted((epoch for runs in alike.values() for epoch in runs), key=lambda e: e.row)


def end_at_moves(epochs: list[Epoch], clash: Callable[[Epoch, Epoch], InputError]) -> list[Epoch]:
    """End an epoch where the next begins, if it was left open or ends on the day of the move."""
    ended = []
    for group in _by_sensor(epochs):
        for earlier, later in pairwise(group):
            overlap_ns = earlier.end_ns - later.start_ns
            moved = earlier.end_ns == FOR_EVER or overlap_ns <= 1.1 * DAY_NS
            if earlier.start_ns == later.start_ns or not moved:
                raise clash(earlier, later)
            ended.append(replace(earlier, end_ns=min(earlier.end_ns, later.start_ns)))
        ended.append(group[-1])
    return sorted(ended, key=lambda epoch: epoch.row)


def to_frame(epochs: list[Epoch]) -> pd.DataFrame:
    frame = pd.DataFrame([epoch.position for epoch in epochs], columns=["x", "y", "z"], dtype=float)
    frame.insert(0, "sensor", [epoch.sensor for epoch in epochs])
    frame["start"] = np.array([epoch.start_ns for epoch in epochs]).view("datetime64[ns]")
    ends = [SINCE_EVER if epoch.end_ns == FOR_EVER else epoch.end_ns for epoch in epochs]
    frame["end"] = np.array(ends).view("datetime64[ns]")
    for name in _TEXT_COLUMNS:
        frame[name] = [getattr(epoch, name) for epoch in epochs]
    for number in range(len(epochs[0].aliases)):
        frame[f"alias_{number + 1}"] = [epoch.aliases[number] for epoch in epochs]
    return frame

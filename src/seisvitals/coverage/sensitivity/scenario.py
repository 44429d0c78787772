"""The network that a map is drawn for: that of one day, less some sensors and with new ones."""

import datetime as dt
import difflib
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from seisvitals._core.errors import InputError
from seisvitals._core.phrases import some_of
from seisvitals.coverage.sensitivity.distance import active_at, network_changes

_COLUMNS = ["sensor", "x", "y", "z"]


@dataclass(frozen=True)
class Scenario:
    """Each table has sensor, x, y and z. `before` is the network as it was at `time`."""

    time: pd.Timestamp
    before: pd.DataFrame
    lost: pd.DataFrame
    added: pd.DataFrame

    @property
    def day(self) -> dt.date:
        return self.time.date()

    @property
    def sensors(self) -> pd.DataFrame:
        kept = self.before[~self.before["sensor"].isin(self.lost["sensor"])]
        return pd.concat([kept, self.added], ignore_index=True)

    @property
    def is_what_if(self) -> bool:
        return not (self.lost.empty and self.added.empty)

    def _unchanged(self) -> "Scenario":
        return replace(self, lost=self.lost[:0], added=self.added[:0])


def build_scenario(
    epochs: pd.DataFrame,
    time: pd.Timestamp,
    rank: int,
    without: Sequence[str] = (),
    add: Sequence[Sequence[float]] = (),
    faulty: Sequence[str] = (),
) -> Scenario:
    """A name in `without` must be an active sensor's. One in `faulty` need not be."""
    before = active_at(epochs, time)
    if len(before) < rank:
        raise InputError(
            f"{len(before)} of its sensors are active on {time.date()}, and D{rank} needs {rank}. "
            + _cure(epochs, rank)
        )
    names = {*faulty, *(active_name(epochs, before, name, time) for name in without)}
    added = pd.DataFrame(np.reshape(add, (-1, 3)), columns=_COLUMNS[1:], dtype=float)
    added.insert(0, "sensor", [f"new {k}" for k in range(1, len(added) + 1)])
    before = before[_COLUMNS].reset_index(drop=True)
    scenario = Scenario(time, before, before[before["sensor"].isin(names)], added)
    if len(scenario.sensors) < rank:
        raise InputError(
            f"without {some_of(scenario.lost['sensor'])}, {len(scenario.sensors)} sensors are "
            f"active on {time.date()}, and D{rank} needs {rank}: no event would be recorded "
            "anywhere. Leave out fewer, or lower sensitivity.rank."
        )
    return scenario


def _cure(epochs: pd.DataFrame, rank: int) -> str:
    instant = pd.Timedelta(1, "ms")
    times = [time + step for time in network_changes(epochs) for step in (-instant, instant)]
    if enough := [time for time in times if len(active_at(epochs, time)) >= rank]:
        return f"Choose another day, such as --on {enough[-1].date()}, or lower sensitivity.rank."
    return "Check the table and its dates, or lower sensitivity.rank."


def active_name(epochs: pd.DataFrame, active: pd.DataFrame, name: str, time: pd.Timestamp) -> str:
    """A sensor is known by its name, in any case, and by its table's other codes."""
    codes = epochs.filter(regex="^(sensor|station|alias_)").astype(str)
    same_letters = codes.map(str.casefold) == name.casefold()
    for matches in (epochs["sensor"] == name, same_letters.any(axis=1)):
        found = epochs["sensor"][matches].unique()
        if len(found) > 1:
            raise InputError(f"'{name}' could be {some_of(found)}. Give --without one of those.")
        if len(found) and found[0] in set(active["sensor"]):
            return str(found[0])
        if len(found):
            raise InputError(
                f"the sensor '{name}' is not active on {time.date()}, so it cannot be lost. "
                "Leave it out of --without, or choose another day with --on."
            )
    close = difflib.get_close_matches(name, list(active["sensor"]), 3) or active["sensor"]
    raise InputError(f"there is no sensor '{name}'. Give --without one such as {some_of(close)}.")

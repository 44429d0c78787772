"""The history as each day saw it. Nothing here depends on a later day."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from seisvitals._core.arrays import Integers
from seisvitals.health._status import FAULTY_STATUSES
from seisvitals.health.history._digest import Digest
from seisvitals.health.history.episodes import Episode

PAST_DAYS = 7


@dataclass(frozen=True)
class DayInHistory:
    digest: Digest
    previous_day: str | None
    faults: list[dict[str, Any]]
    """Those that are new, continuing or recovered on this day."""
    past: Integers
    """For each of the digest's sensors, the places in the history of the days to compare it with.

    They are its latest without a fault, or else its latest. A row is padded with -1.
    """


def days_in_history(
    digests: Sequence[Digest],
    episodes: Sequence[Episode],
    notes: Callable[[Episode, str], dict[str, Any]] = lambda episode, day: {},
) -> Iterator[DayInHistory]:
    """`notes` gives further keys for a fault on a day."""
    days = [digest["day"] for digest in digests]
    faults: list[list[dict[str, Any]]] = [[] for _ in days]
    for each in episodes:
        last = bisect_left(days, min(each.closed_day or days[-1], days[-1]))
        for place in range(bisect_left(days, each.first_day), last + 1):
            if (state := each.state_on(days[place])) != "closed":
                faults[place].append(_as_seen(each, days[place], state) | notes(each, days[place]))
    for place, past in enumerate(_past_days(digests)):
        yield DayInHistory(digests[place], days[place - 1] if place else None, faults[place], past)


def _as_seen(episode: Episode, day: str, state: str) -> dict[str, Any]:
    return {
        "sensor": episode.sensor,
        "cause": episode.cause_on(day),
        "state": state,
        "first_day": episode.first_day,
        "days_open": episode.days_open(day),
    }


def _past_days(digests: Sequence[Digest]) -> Iterator[Integers]:
    """A sensor that was moved or replaced starts afresh."""
    keys = [
        list(zip(*map(each["sensors"].get, ("sensor", "installation")), strict=True))
        for each in digests
    ]
    numbers = {key: k for k, key in enumerate({key for its in keys for key in its})}
    sound, recorded = np.full((2, len(numbers), PAST_DAYS), -1)
    for place, digest in enumerate(digests):
        rows = np.array([numbers[key] for key in keys[place]], int)
        yield np.where(sound[rows, -1:] >= 0, sound[rows], recorded[rows])
        statuses = np.array(digest["sensors"]["status"])
        for table, left_out in ((sound, FAULTY_STATUSES), (recorded, ("no_data", "unreadable"))):
            its = rows[~np.isin(statuses, left_out)]
            table[its] = np.column_stack([table[its, 1:], np.full(len(its), place)])

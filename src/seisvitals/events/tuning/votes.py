"""What each sensor's neighbours say of every moment: nothing, a shared signal, or an event.

A neighbour votes with whatever stands out of its noise, weighed by its confidence, and not only
with what passes its own level. Else a network whose levels are all too high agrees with itself.
"""

from typing import NamedTuple

import numpy as np

from seisvitals._core.arrays import Flags, Floats, Integers
from seisvitals._core.compiled import compiled
from seisvitals.events.tuning.confidence import STRETCH, confidence, noise_level
from seisvitals.events.tuning.neighbours import FEWEST_VOTERS
from seisvitals.events.tuning.peaks import NO_DATA, Bytes, level_before, peak_between

ROUND = 16
"""The cells between two looks at who can vote."""
UNJUDGED, QUIET, SHARED, EVENT, EVENT_START = range(5)
"""Too few neighbours can vote; they saw nothing; some saw a signal; the majority did."""

_CANDIDATE_CHANCE = 0.02
_SHARED_VOTES = 1.5  # two sure neighbours: with the sensor, enough to locate
_TIMING_VOTE = 0.9
# Hearing is the share of its recent tests in which a sensor was this sure of a signal.
_HEARD, _FIRST_HEARING, _DEAF = 0.97, 0.5, 0.1
_FIRST_TESTS, _MOST_TESTS, _SHARED_TEST = 2.0, 20.0, 0.2


class Verdicts(NamedTuple):
    marks: Bytes
    """Sensors by cells: one of `UNJUDGED` to `EVENT_START`."""
    deaf: Flags
    """Sensors by rounds: it has lately heard too little of what its neighbours shared to vote."""

    def is_deaf(self, sensor: int) -> bool:
        """For most of the time in which it was judged."""
        judged = self.marks[sensor, ::ROUND] != UNJUDGED
        return bool(2 * self.deaf[sensor, judged].sum() > judged.sum())


def take_votes(steps: Bytes, noise: Floats, voters: Flags, reach: Integers) -> Verdicts:
    """`steps` is from `Peaks`, `noise` from `fit_noise`, and the rest from `TuningRules.voters`."""
    sensors, cells = steps.shape
    marks, deaf = np.zeros(steps.shape, np.uint8), np.zeros((sensors, -(-cells // ROUND)), np.bool_)
    _vote(steps, noise, _as_lists(voters), _as_lists(voters.T), reach, marks, deaf)
    return Verdicts(marks, deaf)


def _as_lists(flags: Flags) -> Integers:
    """Each row's true columns, then -1 at least once."""
    order = np.argsort(~flags, axis=1, kind="stable")
    lists = np.where(np.take_along_axis(flags, order, axis=1), order, -1)
    return np.pad(lists[:, : flags.sum(axis=1).max()], ((0, 0), (0, 1)), constant_values=-1)


@compiled
def _vote(
    steps: Bytes,
    noise: Floats,
    voters: Integers,
    followers: Integers,
    reach: Integers,
    marks: Bytes,
    deaf: Flags,
) -> None:
    """Fills in `marks` and `deaf`."""
    sensors, cells = steps.shape
    least, can_vote = np.empty(sensors), np.empty(sensors, np.bool_)
    hearing, tests = np.empty(sensors), np.empty(sensors)
    tested_until, event_until = np.empty(sensors, np.int64), np.empty(sensors, np.int64)
    for k in range(sensors):
        hearing[k], tests[k], tested_until[k], event_until[k] = _FIRST_HEARING, _FIRST_TESTS, -1, -1
    for first in range(0, cells, ROUND):
        stop = min(first + ROUND, cells)
        for k in range(sensors):
            if first % STRETCH == 0:
                least[k] = noise_level(noise, k, first, _CANDIDATE_CHANCE)
            deaf[k, first // ROUND] = hearing[k] < _DEAF
            can_vote[k] = hearing[k] >= _DEAF and peak_between(steps[k], first, stop - 1) != NO_DATA
        _open_round(steps, marks, voters, can_vote, first, stop)
        for cell in range(first, stop):
            for k in range(sensors):
                if not (can_vote[k] and steps[k, cell] > least[k] >= level_before(steps[k], cell)):
                    continue
                # This may be a wave's first arrival. Each sensor that it votes on is then judged.
                for j in followers[k]:
                    if j < 0:
                        break
                    if marks[j, cell] == UNJUDGED or cell <= event_until[j]:
                        continue
                    yes, voting, begin, end = _count(
                        steps, noise, least, can_vote, voters[j], reach[k], reach[j], cell
                    )
                    if voting < FEWEST_VOTERS or yes < min(_SHARED_VOTES, voting / 2 - 0.25):
                        continue
                    is_whole = _has_data(steps[j], begin, end)
                    is_event = is_whole and 2 * yes > voting + 0.5 and begin > event_until[j]
                    if is_event or (is_whole and begin > tested_until[j]):
                        own = peak_between(steps[j], begin, end - 1)
                        heard = confidence(noise, j, cell, own, end - begin) > _HEARD
                        # Where most neighbours are dead, a shared signal is the only test there is.
                        weight = 1.0 if is_event else _SHARED_TEST
                        tests[j] = min(tests[j] + weight, _MOST_TESTS)
                        hearing[j] += (heard - hearing[j]) * weight / tests[j]
                        tested_until[j] = end - 1
                    for at in range(begin, end):
                        marks[j, at] = max(marks[j, at], EVENT if is_event else SHARED)
                    if is_event:
                        marks[j, begin], event_until[j] = EVENT_START, end - 1


@compiled
def _open_round(
    steps: Bytes, marks: Bytes, voters: Integers, can_vote: Flags, first: int, stop: int
) -> None:
    for k in range(len(steps)):
        voting = 0
        for other in voters[k]:
            voting += other >= 0 and can_vote[other]
        if voting >= FEWEST_VOTERS:
            for cell in range(first, stop):
                if steps[k, cell] != NO_DATA:
                    marks[k, cell] = max(marks[k, cell], QUIET)


@compiled
def _count(
    steps: Bytes,
    noise: Floats,
    least: Floats,
    can_vote: Flags,
    voters: Integers,
    from_first: Integers,
    to_judged: Integers,
    cell: int,
) -> tuple[float, int, int, int]:
    """The confidence of the voters that a wave reached after `cell`, and how many can vote.

    Then the cells in which it is due at the judged sensor, by the nearest voter that saw it.
    """
    yes, voting, closest, due = 0.0, 0, steps.shape[1] + 1, cell
    for k in voters:
        if k < 0:
            break
        if can_vote[k] and steps[k, cell] != NO_DATA:
            voting += 1
            peak = peak_between(steps[k], cell - 1, cell + from_first[k])
            if peak > least[k]:
                sure = confidence(noise, k, cell, peak, from_first[k] + 2)
                yes += sure
                if sure > _TIMING_VOTE and to_judged[k] < closest:
                    closest, due = to_judged[k], max(cell - 1, 0)
                    while steps[k, due] < peak:
                        due += 1
    if closest > steps.shape[1]:
        return 0.0, voting, cell, cell
    return yes, voting, max(due - closest, 0), min(due + closest + 1, steps.shape[1])


@compiled
def _has_data(row: Bytes, first: int, stop: int) -> bool:
    missing = 0
    for cell in range(first, stop):
        missing += row[cell] == NO_DATA
    return missing == 0


@compiled
def event_peak(row: Bytes, marks: Bytes, start: int) -> int:
    """The sensor's peak in the event whose mark starts at that cell."""
    last = start
    while last + 1 < len(row) and marks[last + 1] == EVENT:
        last += 1
    return peak_between(row, start, last)

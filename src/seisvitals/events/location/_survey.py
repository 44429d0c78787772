"""Which sensors are not where the table has them, from the mine's picks or from our onsets.

A misplaced sensor pulls the locations, which makes its neighbours look wrong too. So the worst is
set aside and the events are located again, until the rest agree. Each that was set aside is then
fitted in full: a linear correction would misplace a swapped sensor by hundreds of metres.
"""

from dataclasses import dataclass, field

import numpy as np

from seisvitals._core.arrays import Flags, Integers
from seisvitals.events.location._refit import (
    Paths,
    fit_at,
    paths_to,
)
from seisvitals.events.location._trial import Misplacement, Trial
from seisvitals.events.location.medium import Given, Medium, best_events, search_again
from seisvitals.events.location.onsets import Onsets

FEWEST_EVENTS, FEWEST_SENSORS = 12, 8
_MOST_EVENTS = 200
# Misfits are means of a bounded χ², and about 1 for a sound sensor.
_SUSPECT_MISFIT, _SUSPECT_TIMES = 3.0, 2.0
_GOOD_TIMES, _WORST_GOOD_MISFIT = 2.2, 3.5

NEEDS_EVENTS = f"at least {FEWEST_EVENTS} located events that the sensor recorded"
NEEDS_SENSORS = f"at least {FEWEST_SENSORS} sensors that record the same events"
NEEDS_ROCK = "arrival times that one velocity explains: the ground is too uneven, or the picks poor"
NEEDS_DIRECTIONS = (
    "events from more directions: its arrivals are odd, but the ground may cause that"
)


@dataclass(frozen=True)
class Survey:
    misplaced: list[Misplacement] = field(default_factory=list)
    unchecked: dict[int, str] = field(default_factory=dict)
    """For each sensor without a verdict, what it needs."""
    no_clock: list[int] = field(default_factory=list)
    """Sensors whose lags depend on the direction or the phase, which a clock's do not."""


def survey(
    onsets: Onsets, medium: Medium | None, given: Given, mistimed: dict[int, Flags]
) -> Survey:
    """`mistimed` has the sensors that seem to have bad clocks, and in which of the events."""
    sensors = range(len(onsets.sensors_m))
    events = best_events(onsets.times_s, _MOST_EVENTS)
    heard = np.isfinite(onsets.times_s[events]).reshape(-1, 2, len(sensors)).any(axis=1)
    usable = np.flatnonzero(heard.sum(axis=0) >= FEWEST_EVENTS).tolist()
    if medium is None or len(events) < FEWEST_EVENTS or len(usable) < FEWEST_SENSORS:
        needs = NEEDS_EVENTS if len(events) < FEWEST_EVENTS else NEEDS_SENSORS
        return Survey(unchecked=dict.fromkeys(sensors, needs))

    aside = [k for k in mistimed if k in usable]
    medium, paths, usual = _set_aside(onsets, events, given, medium, usable, aside)
    unchecked = {k: NEEDS_EVENTS for k in sensors if k not in paths}
    if usual > _SUSPECT_MISFIT:
        return Survey(unchecked=dict.fromkeys(paths, NEEDS_ROCK) | unchecked)

    good = min(_GOOD_TIMES * max(usual, 1), _WORST_GOOD_MISFIT)
    trials = {}
    for k in (k for k in aside if k in paths):
        trials[k] = Trial(k, onsets, paths[k], np.ones(len(onsets.event_ns), bool), good)
        if k in mistimed and not trials[k].fits(trials[k].place):
            while_off = paths[k].of(mistimed[k][paths[k].events])
            if FEWEST_EVENTS <= while_off.event_count < paths[k].event_count:
                partly = Trial(k, onsets, while_off, mistimed[k], good)
                trials[k] = partly if partly.fits(partly.place) else trials[k]
    odd = {k: trial for k, trial in trials.items() if trial.listed.misfit > good}
    vacant = [*odd, *unchecked]
    owners = {k: trial.owner_among(vacant) for k, trial in odd.items()}
    # A sensor that surely has another's cable has left its own to that other, whatever the picks.
    for k, owner in list(owners.items()):
        is_open = owner in odd and owners[owner] is None and odd[k].is_moved
        if owner is not None and is_open and odd[owner].leans_to(k):
            owners[owner] = k
    misplaced, no_clock = [], []
    for k, trial in odd.items():
        owner = owners[k]
        # Two sensors that land on each other's places need no further proof.
        is_swapped = owner is not None and owners.get(owner) == k
        if trial.is_no_clock:
            no_clock.append(k)
        is_sure = is_swapped or trial.is_moved
        if is_sure or (k in mistimed and trial.is_likelier_moved):
            misplaced.append(trial.misplacement(owner, is_sure))
        elif k not in mistimed or trial.is_no_clock or not trial.fits(trial.clock):
            unchecked[k] = NEEDS_DIRECTIONS if trial.fits(trial.place) else NEEDS_ROCK
    return Survey(misplaced, unchecked, no_clock)


def _set_aside(
    onsets: Onsets,
    events: Integers,
    given: Given,
    medium: Medium,
    sensors: list[int],
    aside: list[int],
) -> tuple[Medium, dict[int, Paths], float]:
    """Adds the suspects to `aside`. Returns the others' medium, the paths, and the usual misfit."""
    most = min(len(sensors) // 3, len(sensors) - FEWEST_SENSORS + 2)
    while True:
        dropped = np.tile(np.isin(np.arange(len(onsets.sensors_m)), aside), 2)
        medium = search_again(onsets, events, np.tile(dropped, (len(events), 1)), given, medium)
        paths = {k: paths_to(k, onsets, events, dropped, medium) for k in sensors}
        paths = {k: its for k, its in paths.items() if its.event_count >= FEWEST_EVENTS}
        misfits = {k: fit_at(its).misfit for k, its in paths.items() if k not in aside}
        usual = float(np.median(list(misfits.values()))) if misfits else np.inf
        limit = min(max(_SUSPECT_MISFIT, _SUSPECT_TIMES * usual), usual + 2)
        suspects = sorted((k for k in misfits if misfits[k] > limit), key=lambda k: -misfits[k])
        if not suspects or len(aside) >= most:
            return medium, paths, usual
        # In a large array, a few at a time cannot be all the neighbours of one culprit.
        aside += suspects[: min(1 + len(sensors) // 15, most - len(aside))]

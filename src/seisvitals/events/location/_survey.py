"""Which sensors are not where the table has them, from the mine's picks or from our onsets.

A misplaced sensor pulls the locations, which makes its neighbours look wrong too. So the worst is
set aside and the events are located again, until the rest agree. Each that was set aside is then
fitted in full: a linear correction would misplace a swapped sensor by hundreds of metres.
"""

from dataclasses import dataclass, field

import numpy as np

from seisvitals._core.arrays import Flags, Floats, Integers
from seisvitals.events.location._refit import (
    CLOCK,
    GROUND,
    MOVE,
    Fit,
    Paths,
    fit_at,
    fit_lag,
    fit_place,
    paths_to,
    place_covariance_m2,
)
from seisvitals.events.location.medium import Given, Medium, best_events, search_again
from seisvitals.events.location.onsets import Onsets

FEWEST_EVENTS, FEWEST_SENSORS = 12, 8
_MOST_EVENTS = 200
# Misfits are means of a bounded χ², and about 1 for a sound sensor.
_SUSPECT_MISFIT, _SUSPECT_TIMES = 3.0, 2.0
_GOOD_TIMES, _WORST_GOOD_MISFIT = 2.2, 3.5
_BETTER_TIMES, _BETTER_BY, _BETTER_IN_ALL = 1.3, 0.4, 20.0
_FAIR_TIMES, _LIKELIER = 1.3, 0.85
_AS_GOOD_WITHIN, _NEAR_SHARE = 1.5, 0.2
_LEAST_MOVE_SHARE = 0.15
"""Of the usual path. Uneven rock and voids move a sound sensor by up to about a tenth."""
_LEAST_MOVE_SDS = 4.0
_FASTEST_GROUND = 0.8
"""No ground round one sensor cuts its travel times to less than this share."""

NEEDS_EVENTS = f"at least {FEWEST_EVENTS} located events that the sensor recorded"
NEEDS_SENSORS = f"at least {FEWEST_SENSORS} sensors that record the same events"
NEEDS_ROCK = "arrival times that one velocity explains: the ground is too uneven, or the picks poor"
NEEDS_DIRECTIONS = (
    "events from more directions: its arrivals are odd, but the ground may cause that"
)


@dataclass(frozen=True)
class Misplacement:
    sensor: int
    event_ns: Integers
    is_off: Flags
    """By those events. Cables can be swapped during the day."""
    place_m: Floats
    sd_m: float
    """Of the place, along its least certain direction."""
    has_cable_of: int | None
    """The sensor at whose listed place it is."""
    paths: Paths
    fitted: Fit
    clock: Fit
    is_sure: bool
    """Otherwise its times are surely wrong, and a wrong place is only the likeliest reason."""
    from_picks: bool = False

    @property
    def listed_residuals_s(self) -> Floats:
        """At the listed place, with the phases as they are read at the fitted one."""
        paths = self.paths
        factors = np.where(self.fitted.is_s, paths.p_over_s, 1) * paths.slowness_s_m
        return np.asarray(paths.times_s - factors * np.linalg.norm(paths.sources_m, axis=1))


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
        trials[k] = _Trial(k, onsets, paths[k], np.ones(len(onsets.event_ns), bool), good)
        if k in mistimed and not trials[k].fits(trials[k].place):
            while_off = paths[k].of(mistimed[k][paths[k].events])
            if FEWEST_EVENTS <= while_off.event_count < paths[k].event_count:
                partly = _Trial(k, onsets, while_off, mistimed[k], good)
                trials[k] = partly if partly.fits(partly.place) else trials[k]
    odd = {k: trial for k, trial in trials.items() if trial.listed.misfit > good}
    vacant = [*odd, *unchecked]
    owners = {k: trial.owner_among(vacant) for k, trial in odd.items()}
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


class _Trial:
    """Each explanation of one suspect's onsets."""

    def __init__(
        self, sensor: int, onsets: Onsets, paths: Paths, is_off: Flags, good_misfit: float
    ) -> None:
        self._sensor, self._onsets, self._paths, self._is_off = sensor, onsets, paths, is_off
        self._good_misfit = good_misfit
        self._moves_m = onsets.sensors_m - onsets.sensors_m[sensor]
        self.listed, self.place = fit_at(paths), fit_place(paths, self._moves_m)
        self.clock, self._ground = fit_lag(paths, CLOCK), fit_lag(paths, GROUND)
        self._covariance_m2 = place_covariance_m2(paths, self.place)

    def fits(self, fit: Fit) -> bool:
        return fit.misfit <= self._good_misfit

    def _beats(self, fit: Fit, rival: Fit) -> bool:
        """A rival that fits as a sound sensor does is never beaten."""
        is_clear = rival.misfit >= _BETTER_TIMES * max(fit.misfit, 0.8) + _BETTER_BY
        return is_clear and (rival.misfit - fit.misfit) * len(fit.is_s) >= _BETTER_IN_ALL

    @property
    def is_no_clock(self) -> bool:
        is_ground = self.fits(self._ground) and self._beats(self._ground, self.clock)
        return is_ground or self._is_place_likelier

    @property
    def _is_place_likelier(self) -> bool:
        """A place has three unknowns to a clock's one, so it often fits a little better."""
        is_fair = self.place.misfit <= _FAIR_TIMES * self._good_misfit
        return is_fair and max(self.place.misfit, 0.8) < _LIKELIER * self.clock.misfit - 0.1

    @property
    def is_likelier_moved(self) -> bool:
        return self._is_place_likelier and self._beats(self.place, self._ground)

    @property
    def is_moved(self) -> bool:
        move_m = self.place.unknowns[MOVE]
        distances_m = np.linalg.norm(self._paths.sources_m, axis=1)
        stretch = np.median(np.linalg.norm(self._paths.sources_m - move_m, axis=1) / distances_m)
        may_be_ground = stretch >= _FASTEST_GROUND and not self._beats(self.place, self._ground)
        return bool(
            self.fits(self.place)
            and self._beats(self.place, self.clock)
            and self._beats(self.place, self.listed)
            and not may_be_ground
            and np.linalg.norm(move_m) >= _LEAST_MOVE_SHARE * np.median(distances_m)
            and move_m @ np.linalg.solve(self._covariance_m2, move_m) >= _LEAST_MOVE_SDS**2
        )

    def owner_among(self, sensors: list[int]) -> int | None:
        """The one whose listed place fits about as well as the best place, or is near that."""
        fits = {k: fit_at(self._paths, self._moves_m[k]) for k in sensors if k != self._sensor}
        if (owner := min(fits, key=lambda k: fits[k].misfit, default=None)) is None:
            return None
        fit, move_m = fits[owner], self._moves_m[owner]
        is_as_good = self.fits(fit) and fit.misfit <= self.place.misfit + _AS_GOOD_WITHIN
        miss_m = np.linalg.norm(self.place.unknowns[MOVE] - move_m)
        is_near = self.fits(self.place) and miss_m <= _NEAR_SHARE * np.linalg.norm(move_m)
        is_better = self._beats(fit, self.listed) and fit.misfit < self.clock.misfit
        return owner if is_better and (is_as_good or is_near) else None

    def misplacement(self, owner: int | None, is_sure: bool) -> Misplacement:
        onsets = self._onsets
        fitted = self.place if owner is None else fit_at(self._paths, self._moves_m[owner])
        return Misplacement(
            self._sensor,
            onsets.event_ns,
            self._is_off,
            onsets.middle_m + onsets.sensors_m[self._sensor] + fitted.unknowns[MOVE],
            float(np.sqrt(np.linalg.eigvalsh(self._covariance_m2)[-1])),
            owner,
            *(self._paths, fitted, self.clock),
            is_sure,
        )

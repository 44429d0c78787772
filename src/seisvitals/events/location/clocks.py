"""Which clocks are off, from the residuals of a day's best events.

A bad clock pulls every location towards it, which makes its neighbours look wrong too. So sensors
are set aside one at a time, the most evident first, and the rest are judged again without them.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from seisvitals._core.arrays import Flags, Floats, Integers
from seisvitals._core.spans import NS
from seisvitals.events.location._survey import Survey
from seisvitals.events.location.coincidence import Shift, find_shift
from seisvitals.events.location.descent import descend, invert, travel_times
from seisvitals.events.location.lags import FEWEST_AGREEING, Arrivals, Track, track_lag
from seisvitals.events.location.medium import (
    Given,
    Medium,
    best_events,
    fit_delays,
    fit_medium,
    search_again,
)
from seisvitals.events.location.onsets import Onsets
from seisvitals.events.location.phases import name_phases
from seisvitals.events.location.shape import radius_m
from seisvitals.events.location.uncertainty import FEWEST_PICKS

_MOST_EVENTS = 200
_FEWEST_OTHERS = 5
_LEAST_EVIDENCE, _DOUBTFUL = 10.0, 6.0
_OVER_CHANCE = 3.0
_PROPOSED = 0.8
_SMALL_ARRAY, _CLEARLY_BETTER = 9, 0.8
_SUSPECTS = 3
_SLIGHT, _SLIGHT_EVENTS = 0.5, 0.25  # of the limit, and of a sensor's measured lags
_STEADY_SHARE = 0.8
# The share of a travel time that uneven rock is always allowed, and how many times the unevenness
# that the other sensors show.
_UNEVEN_SHARE, _UNEVEN_TIMES = 0.03, 4.5
_REMOTE_RADII, _REMOTE_SHARE = 5.0, 2.0
_ROUGH_SHARE = 0.3  # where no uniform rock fits the onsets at all


@dataclass(frozen=True)
class Clock:
    """One sensor against the others. Arrays are by the events that could test it."""

    sensor: int
    event_ns: Integers
    track: Track
    path_s: float
    """The travel time whose errors its lag collects: its own, and the others' by the places."""
    is_slight: bool = False
    """It is under the limit, but far beyond the lags of the other sensors."""

    @property
    def is_off(self) -> Flags:
        return self.track.is_off

    @property
    def offsets_s(self) -> Floats:
        """Each measurement while it was off. A clock that is ahead stamps onsets late: positive."""
        lags_s = self.track.lags_s
        return np.asarray(lags_s[self.track.is_off & np.isfinite(lags_s)])

    @property
    def is_suspect(self) -> bool:
        track, agreeing = self.track, len(self.offsets_s)
        is_brief = 3 * track.is_off.sum() < len(track.is_off)  # a day has many stretches to try
        return bool(
            agreeing >= FEWEST_AGREEING
            and track.evidence >= _LEAST_EVIDENCE * (3 if is_brief else 1)
            and agreeing >= _OVER_CHANCE * track.chance * track.is_off.sum()
            and not track.is_rock
            and agreeing >= 1.5 * np.sum(track.disagrees & track.is_off)
            and agreeing >= 5 * np.sum(track.is_on_time & track.is_off)
        )

    @property
    def is_steady(self) -> bool:
        return bool(len(self.offsets_s) >= _STEADY_SHARE * self.is_off.sum())

    @property
    def keeps_time(self) -> bool:
        agreeing = np.sum(np.isfinite(self.track.lags_s) & ~self.is_off)
        return bool(agreeing >= max(FEWEST_AGREEING, self.track.chance * 2 * len(self.is_off)))

    @property
    def lag_share(self) -> float:
        """Its usual lag as a share of its path, or NaN if too few events measured that."""
        lags_s = np.abs(self.offsets_s) if self.is_suspect else self.track.lags_s
        lags_s = lags_s[np.isfinite(lags_s)]
        is_known = len(lags_s) >= FEWEST_AGREEING
        return abs(float(np.median(lags_s))) / self.path_s if is_known else np.nan


@dataclass(frozen=True)
class Timing:
    medium: Medium | None
    """None where no event has onsets enough."""
    bad_clocks: list[Clock | Shift]
    sound: tuple[int, ...] = ()
    """The sensors that are shown to keep time."""
    survey: Survey = field(default_factory=Survey)
    """Which sensors are misplaced. A day's run fills it in, and `check_clocks` does not."""


def check_clocks(
    onsets: Onsets, given: Given, limit_s: float, slowest_m_s: float = 2000.0
) -> Timing:
    """A clock is bad from `limit_s`, or from what the rock could explain if that is more."""
    medium, bad, sound = _by_residuals(onsets, given, limit_s)
    known = [each.sensor for each in bad]
    firsts_ns = {k: firsts for k, (firsts, _) in enumerate(onsets.by_sensor_ns) if k not in known}
    untested = [k for k in firsts_ns if k not in sound]
    found = (find_shift(k, firsts_ns, onsets.sensors_m, slowest_m_s) for k in untested)
    shifts = [each for each in found if each and abs(each.offsets_s[0]) >= limit_s]
    if shifts and not bad:  # they may have spoiled the velocities, or hidden a lesser offset
        onsets = onsets.without([each.sensor for each in shifts])
        medium, bad, _ = _by_residuals(onsets, given, limit_s)
    clocks: list[Clock | Shift] = [*bad, *shifts]
    return Timing(medium, sorted(clocks, key=lambda each: each.sensor), tuple(sound))


def _by_residuals(
    onsets: Onsets, given: Given, limit_s: float
) -> tuple[Medium | None, list[Clock], list[int]]:
    """The medium, the bad clocks, and the sensors that are shown to keep time."""
    events = best_events(onsets.times_s, _MOST_EVENTS)
    if not len(events):
        return None, [], []
    test = _Test(onsets, events, given, limit_s)
    medium = whole = fit_medium(onsets, events, test.dropped([]), given)
    if len(events) < FEWEST_AGREEING:
        return medium, [], []
    heard = [k for k, (firsts, _) in enumerate(onsets.by_sensor_ns) if len(firsts)]
    aside, medium, others = _set_aside(test, heard, medium)
    # One that was set aside early may only have been pulled by one that was found later.
    suspects = [test.clock(k, aside, medium) for k in aside]
    cleared = [clock for clock in others + suspects if not clock.is_suspect]
    if np.isinf(least := _least_lag_share(cleared)):
        return whole, [], []
    bad = [each for each in suspects if each.is_suspect and each.lag_share >= least]
    if not medium.is_rough:
        bad += _slightly_off(test, cleared, aside, medium)
    # Far outside the array, a mistaken phase or a shaking of the whole mine passes for a lag.
    is_remote = np.linalg.norm(onsets.sensors_m, axis=1) > _REMOTE_RADII * radius_m(
        onsets.sensors_m
    )
    bad = [each for each in bad if each.lag_share >= _REMOTE_SHARE or not is_remote[each.sensor]]
    # If the fit is poor even without them, small lags are the rock's, but for a lone steady one.
    small = [each for each in bad if each.lag_share < _ROUGH_SHARE]
    if medium.is_rough and not (len(small) == 1 and small[0].is_steady):
        bad = [each for each in bad if each.lag_share >= _ROUGH_SHARE]
    sound = {clock.sensor for clock in others if clock.keeps_time and not medium.is_rough}
    return medium if bad else whole, bad, sorted(sound - {clock.sensor for clock in bad})


def _least_lag_share(sound: list[Clock]) -> float:
    """The share of its path from which a lag is beyond the rock; infinite if too few can say."""
    shares = np.array([clock.lag_share for clock in sound])
    if len(shares := shares[np.isfinite(shares)]) < _FEWEST_OTHERS:
        return np.inf
    # A location takes up four sensors' delays, so a small array shows little of its unevenness.
    times = _UNEVEN_TIMES * (1 + 4 / (len(shares) - FEWEST_PICKS))
    return float(min(times * np.sqrt(np.mean(np.minimum(shares, _ROUGH_SHARE) ** 2)), 1))


def _slightly_off(
    test: "_Test", cleared: list[Clock], aside: list[int], medium: Medium
) -> list[Clock]:
    """The sensor that most often lags by half of the limit, if it passes the same tests at that."""
    finer = replace(test, limit_s=_SLIGHT * test.limit_s)

    def lagging_share(clock: Clock) -> float:
        lags_s = clock.track.lags_s[np.isfinite(clock.track.lags_s)]
        return float(np.sum(np.abs(lags_s) >= finer.limit_s) / max(len(lags_s), FEWEST_AGREEING))

    worst = max(cleared, key=lagging_share)
    if lagging_share(worst) < _SLIGHT_EVENTS:
        return []
    clock = finer.on_trial(worst.sensor, aside, medium)[0]
    least = _least_lag_share([other for other in cleared if other is not worst])
    is_off = clock.is_suspect and clock.lag_share >= least
    is_slight = is_off and np.median(np.abs(clock.offsets_s)) < test.limit_s
    return [replace(clock, is_slight=True)] if is_slight else []


def _set_aside(
    test: "_Test", sensors: list[int], medium: Medium
) -> tuple[list[int], Medium, list[Clock]]:
    """The sensors set aside, the medium without them, and the others' clocks.

    Two bad clocks hide each other, so one that is only doubtful is set aside too, on a guess.
    """
    delays_s, delayed = fit_delays(test.onsets, test.events, test.given, medium)
    aside = [k for k in sensors if abs(delays_s[k]) >= _PROPOSED * test.limit_s]
    aside.sort(key=lambda k: -abs(delays_s[k]))
    if aside := aside[: max(min(len(sensors) - _FEWEST_OTHERS, len(sensors) // 3), 0)]:
        medium = search_again(test.onsets, test.events, test.dropped(aside), test.given, delayed)
    is_doubtful = aside or np.abs(delays_s).max() >= test.limit_s / 4
    if is_doubtful and _FEWEST_OTHERS < len(sensors) <= _SMALL_ARRAY + len(aside):
        aside, medium = _best_exchange(test, sensors, aside, medium)
    guesses, proven = 0, None
    while True:
        others = [test.clock(k, aside, medium) for k in sensors if k not in aside]
        if not guesses:
            proven = (list(aside), medium, others)
        assert proven
        if len(others) <= max(_FEWEST_OTHERS, len(aside) + 2):
            return proven
        least = _DOUBTFUL / 4 if test.is_misled(medium) else _DOUBTFUL
        doubted = [each for each in others if each.track.evidence >= least]
        doubted.sort(key=lambda each: -each.track.evidence)
        trials = [test.on_trial(each.sensor, aside, medium) for each in doubted[:_SUSPECTS]]
        if not trials:
            return proven
        worst, medium = max(trials, key=lambda its: (its[0].is_suspect, its[0].track.evidence))
        guesses = 0 if worst.is_suspect else guesses + 1
        if guesses > 1 or worst.track.evidence < _DOUBTFUL:
            return proven
        aside.append(worst.sensor)


def _best_exchange(
    test: "_Test", sensors: list[int], aside: list[int], medium: Medium
) -> tuple[list[int], Medium]:
    """In a small array, a wrong velocity and a sound sensor's delay can stand in for a bad clock.

    So each other sensor is tried in a suspect's place, with the velocities sought afresh.
    """
    kept = [[k for k in aside if k != released] for released in aside] or [[]]
    rivals = [[*rest, k] for rest in kept for k in sensors if k not in aside]
    fits = [fit_medium(test.onsets, test.events, test.dropped(each), test.given) for each in rivals]
    rival, fit = min(zip(rivals, fits, strict=True), key=lambda pair: pair[1].pick_sd_s)
    return (rival, fit) if fit.pick_sd_s < _CLEARLY_BETTER * medium.pick_sd_s else (aside, medium)


@dataclass(frozen=True)
class _Test:
    onsets: Onsets
    events: Integers
    given: Given
    limit_s: float

    def dropped(self, sensors: list[int]) -> Flags:
        columns = np.tile(np.isin(np.arange(len(self.onsets.sensors_m)), sensors), 2)
        return np.tile(columns, (len(self.events), 1))

    def is_misled(self, medium: Medium) -> bool:
        """The fit is poor, but no more so than clocks near the limit could make it."""
        return medium.is_rough and medium.pick_sd_s <= self.limit_s

    def on_trial(self, sensor: int, aside: list[int], medium: Medium) -> tuple[Clock, Medium]:
        """Its clock against locations and velocities that it had no part in."""
        dropped = self.dropped([*aside, sensor])
        data = (self.onsets, self.events, dropped, self.given)
        medium = fit_medium(*data) if self.is_misled(medium) else search_again(*data, medium)
        return self.clock(sensor, aside, medium), medium

    def clock(self, sensor: int, aside: list[int], medium: Medium) -> Clock:
        onsets, model = self.onsets, medium.model
        picks = onsets.picks(self.events, medium.pick_sd_s).without(self.dropped([*aside, sensor]))
        fit = descend(picks, model, medium.solutions[:, None]).best()
        fitting = np.isfinite(name_phases(picks, model, fit.solutions)[1])
        travel_s, slopes = travel_times(fit.solutions, onsets.sensors_m[sensor, None])
        variances = (slopes @ invert(fit.normals) @ slopes.transpose(0, 2, 1))[:, 0, 0]
        own_sd_s = picks.sds_s[0, sensor]
        sds_s = np.maximum(np.sqrt(own_sd_s**2 + variances), self.limit_s / 5)
        usable = fitting.sum(axis=1) >= np.maximum(5, 0.6 * np.isfinite(picks.times_s).sum(axis=1))
        event_ns = onsets.event_ns[self.events[usable]]
        if len(event_ns) < FEWEST_AGREEING:
            nothing = np.zeros(len(event_ns), bool)
            return Clock(
                sensor, event_ns, Track(nothing, nothing * np.nan, nothing, nothing, 0, 1, False), 1
            )
        origins_s = (event_ns - event_ns[0]) / NS + fit.solutions[usable, 3]
        travel_s, sds_s = travel_s[usable, 0], sds_s[usable]
        usual_s = np.median(travel_times(fit.solutions[usable], onsets.sensors_m)[0])
        pull = np.median(variances[usable]) / np.median(picks.sds_s[0]) ** 2
        path_s = float(np.sqrt(np.median(travel_s) ** 2 + pull * usual_s**2))
        arrivals = Arrivals(
            origins_s + travel_s, origins_s + model.p_over_s * travel_s, sds_s, model.p_over_s
        )
        firsts_s, all_s = ((each - event_ns[0]) / NS for each in onsets.by_sensor_ns[sensor])
        is_rough = medium.is_rough and not self.is_misled(medium)
        limit_s = max(self.limit_s, (_ROUGH_SHARE if is_rough else _UNEVEN_SHARE) * path_s)
        return Clock(sensor, event_ns, track_lag(arrivals, firsts_s, all_s, limit_s), path_s)

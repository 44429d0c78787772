"""Stretches in which an axis may have been cut off from the ground."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from seisvitals._core import spans as sp
from seisvitals._core.arrays import Flags, Floats, nan_median
from seisvitals._core.spans import Spans
from seisvitals.events.activations.records import of_axis
from seisvitals.health.diagnosis._measure.shapes import has_a_shape, is_flicker, is_hiss
from seisvitals.health.diagnosis.day import Day
from seisvitals.health.diagnosis.floors import Floors, ratio_db

_QUIET_DB = 10.0
"""Ground noise is alike on a sensor's axes to well within this."""
_QUIETEST_SITE_DB = 15.0
"""A sound sensor is seldom this much quieter than like sensors."""
_WILD_DB = 40.0
"""An axis this much louder than like sensors is broken itself, and is no witness."""
_STILL_COUNTS = 1.6
"""An RMS of up to this is the digitiser's last bit."""
_STRONG_DB = 15.0
"""An event this far above the noise of one axis shows on any live axis beside it."""
_TRACE_DB = 11.0
"""Cores of one cable leak a trace of a strong event into a dead one: up to this over its noise."""
_HISS_COUNTS = 8.0
"""A digitiser's own hiss is up to a few counts."""
_LOST_DB, _LOST_WITH_TRACE_DB = 25.0, 29.0
"""The loss that makes a quiet axis dead rather than weak: if nothing shows, and if a trace does."""
_LOST_DESPITE_NOISE_DB = {False: 40.0, True: 48.0}
"""The loss that is enough by itself, by whether the axis still has the ground's noise."""
_NO_GROUND_NOISE_DB = 30.0
"""With noise this far below its siblings', an axis is dead unless it shows events."""
_HUM_COUNTS = 2 * _HISS_COUNTS
"""With only hiss between its lines, an axis that moves by more than this holds mostly hum."""
_MOSTLY_HUM = 1.7
"""Its RMS over that of the noise between its lines."""
_NOTHING_DB = 3.0
"""The noise alone peaks this far above its mean."""
_FEWEST_EVENTS, _MANY_EVENTS = 3, 20


@dataclass(frozen=True)
class Silence:
    axis: int
    spans: Spans
    quieter_db: float
    """Its noise without lines, below that of its loudest sibling, or else of like sensors."""
    counts: float
    """Its noise's RMS."""
    is_still: bool
    """It moves by a count or two, where more would be usual."""
    events: int
    heard: int
    """The network's events in that time, and those that it showed."""
    loss_db: float
    """The loss that the strong events prove, at least; NaN without any."""
    best_db: float
    """How far the strong events rose above its noise, at best."""
    has_siblings: bool
    is_whole_day: bool
    is_hiss: bool = True
    """Between any lines, its spectrum is that of electronics, or is not known."""
    is_at_the_digitiser: bool = False
    """That hiss is a few counts. Live siblings are as quiet, where the ground is quieter still."""
    is_mostly_hum: bool = False

    @property
    def is_dead(self) -> bool:
        """A weak axis is as quiet as a dead one, but still shows the larger events."""
        is_mute = self.heard <= 0.02 * self.events
        is_tested = self.events >= _FEWEST_EVENTS or self.is_whole_day
        # A count or two with the ground's spectrum is a lost gain, unless many events show nothing.
        is_still = self.is_still and (self.is_hiss or self.events >= _MANY_EVENTS)
        # If its events are about as strong as its siblings', it is they that are noisy.
        is_far_quieter = self.quieter_db >= _NO_GROUND_NOISE_DB and not self.loss_db < _STRONG_DB
        has_no_noise = is_still or (self.has_siblings and is_far_quieter)
        if has_no_noise and is_mute and is_tested:
            return True
        has_ground_noise = abs(self.quieter_db) < _QUIET_DB / 2 and not self.is_at_the_digitiser
        if self.has_siblings and self.loss_db >= _LOST_DESPITE_NOISE_DB[has_ground_noise]:
            return True
        # An open cable's hum hides the events that would prove a greater loss.
        is_bare = self.is_at_the_digitiser or (self.is_hiss and self.quieter_db >= _QUIET_DB / 2)
        is_only_hum = is_bare and self.counts > _HUM_COUNTS and is_mute
        shows_nothing = self.loss_db >= _STRONG_DB and self.best_db <= _NOTHING_DB
        if is_only_hum and shows_nothing and self.has_siblings and self.events >= _MANY_EVENTS:
            return True
        # Without a live sibling, the hum tells an open cable from a lost gain.
        is_open = self.is_at_the_digitiser and self.is_mostly_hum and not self.heard
        if is_open and self.events >= _MANY_EVENTS and self.loss_db >= _LOST_DB:
            return True
        is_quiet = self.quieter_db >= _QUIET_DB or (self.is_at_the_digitiser and is_mute)
        if not (self.is_hiss and is_quiet and self.best_db <= _TRACE_DB):
            return False
        if not self.has_siblings:  # a prediction is less sure than a sibling's record
            is_proven = self.events >= _FEWEST_EVENTS and self.quieter_db >= _QUIETEST_SITE_DB
            return is_mute and is_proven and self.loss_db >= _LOST_DB
        return self.loss_db >= (_LOST_DB if is_mute else _LOST_WITH_TRACE_DB)


def measure_silences(day: Day, floors: Floors) -> Iterator[Silence]:
    """Each run of quiet windows; and the whole day, since an open cable may pick up much noise."""
    usual, signal_db = nan_median(floors.powers, 1), day.responses.signal_db
    kinds = day.sensors["kind"].to_numpy()[day.sensor_of_axis]
    for axis, sensor in enumerate(day.sensor_of_axis):
        windows = of_axis(day.records.windows, axis)
        windows = windows[np.isfinite(windows["noise_db"])]
        if windows.empty:
            continue
        siblings = np.setdiff1d(day.axes_of(sensor), [axis])
        alike = (kinds == kinds[axis]) & (day.sensor_of_axis != sensor)
        times_ns = windows[["start_ns", "end_ns"]].to_numpy()
        powers = floors.powers[axis, np.searchsorted(floors.spans_ns[:, 0], times_ns[:, 0])]
        noise_db, count_size = windows["noise_db"].to_numpy(), windows["count_size"].min()
        counts = 10 ** (noise_db / 20) / count_size
        alike_db = float(nan_median(day.usual_noise_db[alike], 0))
        if (
            not day.usual_noise_db[axis] < alike_db - _QUIET_DB
        ):  # then it is a sibling that is wrong
            siblings = siblings[~(day.usual_noise_db[siblings] > alike_db + _WILD_DB)]
        live_db = np.fmax.reduce(
            [*day.usual_noise_db[siblings], np.quantile(noise_db, 0.9), alike_db]
        )
        is_still = (counts <= _STILL_COUNTS) & (noise_db <= live_db - _QUIET_DB)
        if not alike_db <= noise_db.max() + _QUIET_DB / 2:  # else its whole kind is that still
            swing = (windows["high"] - windows["low"]).to_numpy()
            is_still |= (counts <= _STILL_COUNTS) & (swing <= 4.5 * count_size)

        # The strongest sibling is the witness. Where all axes are silent, the network is.
        over_noise_db = (day.responses.peak_db - day.responses.noise_db)[:, siblings]
        is_strong = day.responses.seen[:, siblings] & (over_noise_db >= _STRONG_DB)
        witness_db = _highest(np.where(is_strong, signal_db[:, siblings], np.nan))
        below_db = -np.fmin.reduce(
            ratio_db(powers[:, None], usual[siblings]), axis=1, initial=np.nan
        )
        witnesses = [(True, witness_db, below_db)] if len(siblings) else []
        expectation = day.expectation
        predicted_db = expectation.predicted_db[:, sensor] - expectation.doubt_db[:, sensor]
        is_due = expectation.judged & (predicted_db >= _STRONG_DB) & ~expectation.seen[:, sensor]
        below_db = -ratio_db(powers, nan_median(usual[alike], 0))
        witnesses.append((False, np.where(is_due, predicted_db + alike_db, np.nan), below_db))

        for has_siblings, witness_db, below_db in witnesses:
            runs = sp.runs_of(is_still | (below_db >= _QUIET_DB)).tolist()
            if has_siblings:
                runs += _mute_run(day, axis, witness_db, times_ns)
            if has_siblings or not expectation.seen[:, sensor].any():
                runs.append([0, len(windows)])
            for first, stop in set(map(tuple, runs)):
                # The window in which it died, or came back, may hold events from its live part.
                chosen, inner = np.zeros((2, len(windows)), bool)
                chosen[first:stop] = inner[first + (first > 0) : stop - (stop < len(windows))] = (
                    True
                )
                if not inner.any():
                    continue
                during = sp.contains(day.spans_of(inner, times_ns), day.responses.time_ns)
                floor = nan_median(powers[chosen], 0)
                hiss_counts = np.sqrt(np.nansum(floor)) / count_size
                yield Silence(
                    axis,
                    day.spans_of(chosen, times_ns),
                    float(nan_median(below_db[chosen], 0)),
                    float(np.median(counts[chosen])),
                    bool(is_still[chosen].mean() > 0.5),
                    *_response(day, axis, during, witness_db, signal_db[:, axis]),
                    has_siblings,
                    bool(chosen.all()),
                    not has_a_shape(floor) or is_hiss(floor, leeway=2) or is_flicker(floor),
                    is_at_the_digitiser(day, axis, floor),
                    bool(np.median(counts[chosen]) >= _MOSTLY_HUM * hiss_counts),
                )


def is_at_the_digitiser(day: Day, axis: int, floor: Floats) -> bool:
    """Whether the noise between any lines is a few counts of hiss."""
    count_size = of_axis(day.records.windows, axis)["count_size"].min()
    return is_hiss(floor) and bool(np.sqrt(np.nansum(floor)) <= _HISS_COUNTS * count_size)


def _mute_run(day: Day, axis: int, witness_db: Floats, times_ns: Spans) -> list[list[int]]:
    """The windows around the longest run of strong events that the axis did not show."""
    strong = np.flatnonzero(np.isfinite(witness_db))
    runs = sp.runs_of(~day.responses.seen[strong, axis])
    if not len(runs) or (lengths := runs[:, 1] - runs[:, 0]).max() < 2 * _FEWEST_EVENTS:
        return []
    first, stop = runs[np.argmax(lengths)]
    from_ns, to_ns = day.responses.time_ns[strong[[first, stop - 1]]]
    inside = np.flatnonzero((times_ns[:, 1] > from_ns) & (times_ns[:, 0] <= to_ns))
    return [[int(inside[0]), int(inside[-1]) + 1]] if len(inside) else []


def _highest(values: Floats) -> Floats:
    return np.asarray(np.fmax.reduce(values, axis=1, initial=np.nan))


def _response(
    day: Day, axis: int, during: Flags, witness_db: Floats, signal_db: Floats
) -> tuple[int, int, float, float]:
    responses, losses_db = day.responses, witness_db - signal_db
    heard = during & responses.seen[:, axis] & (responses.rows[:, axis] >= 0)
    strong = during & np.isfinite(losses_db)
    loss_db = best_db = np.nan
    if strong.any():
        over_noise_db = responses.peak_db[strong, axis] - responses.noise_db[strong, axis]
        best_db = float(np.quantile(over_noise_db, 0.95, method="nearest"))
        # An event that showed measures the loss. One that did not gives only a lower bound.
        strong &= witness_db >= np.median(witness_db[strong])
        measured = strong & heard
        is_measured = measured.sum() > 0.05 * strong.sum()
        loss_db = float(np.median(losses_db[measured]) if is_measured else losses_db[strong].max())
    return int(during.sum()), int(heard.sum()), loss_db, best_db

"""Which sensors should have seen which events, given distance, size and what the others saw."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from seisvitals._core.arrays import Flags, Floats, Integers, nan_median
from seisvitals.events.responses import Responses
from seisvitals.events.sources import Sources, Timed, estimate_sources

SURE = 0.9
"""An event is expected where this share of the working sensors see one as strong."""
ORDINARY_SITE_DB = 4.0
_LEAST_SURE_DB = 10.0
_UNSEEN_LIMIT_DB = 10.0
_NOTICED_DB = 7.0
_LEAST_HANDICAP_DB = 6.0
_FADE_DB = 4.0
"""The odds of recording an event grow e-fold with this much predicted strength."""


@dataclass(frozen=True)
class Expectation:
    """Arrays are events by sensors. Levels are over each sensor's usual noise, so free of units."""

    sources: Sources
    judged: Flags
    """For each event: enough sensors recorded it well for the others to be judged by it."""
    seen: Flags
    predicted_db: Floats
    """On an ordinary sensor of its kind in that place, at the network's noise of that moment."""
    doubt_db: Floats
    """How much less it may be, where the sensor is further off than any that saw such events.
    It is infinite where another event hid this one."""
    sure_db: float

    def expected(self, worst_site_db: float = ORDINARY_SITE_DB, margin_db: float = 0.0) -> Flags:
        """A sensor's own weakness excuses it only up to `worst_site_db`."""
        return self.judged[:, None] & (self._margins_db(worst_site_db) >= margin_db)

    def _margins_db(self, worst_site_db: float = ORDINARY_SITE_DB) -> Floats:
        """How much stronger each event should be than one that is just expected."""
        sites_db = np.clip(self.sources.sites_db, -worst_site_db, ORDINARY_SITE_DB)
        return self.predicted_db + sites_db - self.doubt_db - self.sure_db


def _recording_chances(margins_db: Floats) -> Floats:
    """For a working sensor. At a margin of 0 dB the chance is `SURE`."""
    return np.asarray(special.expit(margins_db / _FADE_DB + special.logit(SURE)))


def reduce_by_sensor(
    reduce: np.ufunc, values: np.ndarray, sensor_of_axis: Integers, sensors: int
) -> np.ndarray:
    """From events by axes to events by sensors. A sensor without axes gets False or NaN."""
    found = np.full((len(values), sensors), False if values.dtype == bool else np.nan)
    owners, firsts = np.unique(sensor_of_axis, return_index=True)
    found[:, owners] = reduce.reduceat(values, firsts, axis=1)
    return found


def expect(
    responses: Responses,
    judged: Flags,
    trusted: Flags,
    usual_noise_db: Floats,
    sensor_of_axis: Integers,
    positions_m: Floats,
    timed: Timed,
    accelerometers: Sequence[Integers] = (),
    busy: Flags | None = None,
) -> Expectation:
    """`trusted` (events by axes) is false where a peak is no measure of the event, as when clipped.

    `usual_noise_db` is each axis's, and NaN for one that never moved. `accelerometers` are groups
    of like sensors, which may all be too insensitive for the day's events. `busy` (events by
    sensors) is true where the sensor was still recording another event, which hides this one.
    """

    def per_sensor(reduce: np.ufunc, values: np.ndarray) -> np.ndarray:
        return reduce_by_sensor(reduce, values, sensor_of_axis, len(positions_m))

    sensors = range(len(positions_m))
    usual_db = np.array([nan_median(usual_noise_db[sensor_of_axis == s], 0) for s in sensors])
    seen = per_sensor(np.logical_or, responses.seen)
    signal_db = np.where(responses.seen & trusted, responses.signal_db, np.nan)
    levels_db = per_sensor(np.fmax, signal_db) - usual_db
    rise_db = responses.noise_db - usual_noise_db
    # A sensor that left no record may have been listening, unless the archive is continuous.
    unknown = np.where(np.isnan(usual_db), np.nan, 0.0)
    own_rise_db = per_sensor(np.fmin, rise_db)
    ceilings_db = np.where(seen, np.nan, np.where(np.isnan(own_rise_db), unknown, own_rise_db))
    is_accelerometer = np.isin(sensors, [sensor for group in accelerometers for sensor in group])
    is_hidden = ~seen & (False if busy is None else busy)
    ceilings_db = np.where(is_hidden, np.nan, ceilings_db + _NOTICED_DB)
    sources = estimate_sources(timed, levels_db, ceilings_db, positions_m, is_accelerometer)
    network_rise_db = np.maximum(np.nan_to_num(nan_median(rise_db, 1)), 0)
    predicted_db = sources.predicted_db - network_rise_db[:, None]
    furthest_db = np.fmax.reduce(np.where(seen, sources.loss_db, np.nan), axis=1, initial=-np.inf)
    doubt_db = np.maximum(sources.loss_db - furthest_db[:, None], 0) / 2
    sites_db = np.clip(sources.sites_db, -ORDINARY_SITE_DB, ORDINARY_SITE_DB)
    known = judged & np.isfinite(sources.sizes_db)
    likely_db, saw = (predicted_db + sites_db - doubt_db)[known], seen[known]
    groups = [group for group in accelerometers if len(group) > 1]
    handicaps_db = _handicaps_db(likely_db, saw, groups, np.isfinite(usual_db))
    sure_db = sure_level_db(likely_db[:, handicaps_db == 0], saw[:, handicaps_db == 0])
    doubt_db[is_hidden] = np.inf
    return Expectation(sources, known, seen, predicted_db - handicaps_db, doubt_db, sure_db)


def _handicaps_db(
    likely_db: Floats, seen: Flags, groups: Sequence[Integers], has_data: Flags
) -> Floats:
    """For each sensor: how much stronger an event must be for its group than for the others."""
    handicaps_db, is_other = np.zeros(len(has_data)), has_data.copy()
    for group in groups:
        is_other[group] = False
    if not len(likely_db) or not is_other.any():
        return handicaps_db
    others_db = sure_level_db(likely_db[:, is_other], seen[:, is_other])
    for group in groups:
        heard = group[has_data[group]] if has_data[group].any() else group
        levels_db, saw = likely_db[:, heard], seen[:, heard]
        needed_db = sure_level_db(levels_db, saw)
        # A group that misses even its strongest events shows only that its limit lies above them.
        is_strong = levels_db >= needed_db
        if not np.any(np.sum(saw & is_strong, axis=0) > SURE / 2 * is_strong.sum(axis=0)):
            needed_db = likely_db[:, group].max() + _UNSEEN_LIMIT_DB
        if needed_db - others_db >= _LEAST_HANDICAP_DB:
            handicaps_db[group] = needed_db - others_db
    return handicaps_db


def sure_level_db(predicted_db: Floats, seen: Flags) -> float:
    """The predicted level from which working sensors see nearly every event.

    It is learned, since each mine's system has its own trigger. Sensors that miss far more of
    their strongest events than the typical one are left out of the lesson.
    """
    if not predicted_db.size:
        return np.inf
    strong = predicted_db >= np.median(predicted_db, axis=0)
    hits = np.sum(seen & strong, axis=0) / strong.sum(axis=0)
    working = hits >= np.median(hits) - 0.15
    order = np.argsort(-predicted_db[:, working], axis=None, kind="stable")
    levels, saw = predicted_db[:, working].ravel()[order], seen[:, working].ravel()[order]
    # The cumulative surplus peaks where the chance of being seen falls through the target.
    surplus = np.cumsum(saw - SURE)
    last = max(int(np.argmax(surplus)), len(levels) // 20)
    # Where even the weakest were seen, the day shows only that the limit lies further down.
    return max(float(levels[last]) - _UNSEEN_LIMIT_DB * (last == len(levels) - 1), _LEAST_SURE_DB)

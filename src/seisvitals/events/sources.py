"""Each event's size, and how its waves fade with distance.

An event that could not be located still tests sensors, so its distances are guessed from its levels
and its few onsets. That guess is no location, and goes no further.
"""

from dataclasses import dataclass

import numpy as np

from seisvitals._core.arrays import Flags, Floats, distances_m, nan_median
from seisvitals._core.compiled import compiled
from seisvitals.events._trends import further_loss_db
from seisvitals.events.location.geiger import P_OVER_S

_VELOCITIES_M_S = (2500.0, 3200.0, 3900.0, 4600.0, 5300.0, 6000.0)
_TRIAL_EVENTS = 40
_LEVEL_SCATTER_DB = 4.0
# Spreading in dB per decade and absorption in dB across the array, with how far each may stray.
_USUAL_DECAY = np.array([22.0, 3.0])
_DECAY_LEEWAY = np.array([6.0, 8.0])


@dataclass(frozen=True)
class Timed:
    """What the onsets say."""

    onsets_s: Floats
    """Events by sensors, NaN where the sensor marked none."""
    onset_error_s: float
    located_m: Floats
    """NaN where a coordinate is unknown."""
    velocity_m_s: float | None


@dataclass(frozen=True)
class Sources:
    sizes_db: Floats
    """The level at the reference distance, on a typical sensor."""
    loss_db: Floats
    """Events by sensors: what the path takes off."""
    sites_db: Floats
    """Each sensor's median level over the prediction: its gain and its ground."""

    @property
    def predicted_db(self) -> Floats:
        return self.sizes_db[:, None] - self.loss_db


def estimate_sources(
    timed: Timed,
    levels_db: Floats,
    ceilings_db: Floats,
    positions_m: Floats,
    is_accelerometer: Flags | None = None,
) -> Sources:
    """Fit level = size − loss(distance) + site.

    Both arrays are events by sensors. Levels are NaN where the sensor did not see the event;
    `ceilings_db` then holds the level that it would have noticed, or NaN.
    """
    centre = np.median(positions_m, axis=0)
    sensors = positions_m - centre
    span_m = max(2 * float(np.median(np.linalg.norm(sensors, axis=1))), 1.0)
    decay, sites = _USUAL_DECAY, _first_sites(levels_db)
    # Times from each event's first onset keep their precision.
    onsets_s = timed.onsets_s - np.fmin.reduce(timed.onsets_s, axis=1, initial=np.inf)[:, None]
    places, is_guessed = timed.located_m - centre, np.isnan(timed.located_m).any(axis=1)

    def guess(rows: Flags, velocity: float) -> Floats:
        observed = (onsets_s[rows], levels_db[rows] - sites, ceilings_db[rows] - sites)
        return _search(*observed, sensors, span_m, decay, velocity, timed.onset_error_s)

    counts = np.isfinite(onsets_s).sum(axis=1)
    trial = np.zeros(len(counts), bool)
    trial[np.argsort(-counts, kind="stable")[:_TRIAL_EVENTS]] = True
    velocity = timed.velocity_m_s or min(_VELOCITIES_M_S, key=lambda v: guess(trial, v)[:, 3].sum())
    for rows in (counts >= np.median(counts) if len(counts) else trial, counts >= 0):
        places[rows & is_guessed] = guess(rows & is_guessed, velocity)[:, :3]
        terms = _decay_terms(distances_m(places[rows], sensors), span_m)
        decay, sites = _fit_decay(levels_db[rows], terms, sites)
    loss = terms @ decay
    sizes = _censored_median(levels_db + loss - sites, ceilings_db + loss - sites)
    if is_accelerometer is None:
        is_accelerometer = np.zeros(len(sensors), bool)
    loss += further_loss_db(levels_db, sizes, loss, sites, is_accelerometer)
    for _ in range(2):
        sites = _sites(levels_db + loss, sites)[1]
    sites -= np.median(sites)
    sizes = _censored_median(levels_db + loss - sites, ceilings_db + loss - sites)
    return Sources(sizes, loss, sites)


def _first_sites(levels_db: Floats) -> Floats:
    """Before any event is placed, only a gain far beyond what distance explains can be told."""
    offsets = np.nan_to_num(nan_median(levels_db - nan_median(levels_db, 1)[:, None], 0))
    return np.where(np.abs(offsets) > 10, offsets, 0.0)


def _decay_terms(distances: Floats, span_m: float) -> Floats:
    relative = np.hypot(distances / span_m, 0.1)  # no event is placed well enough to be nearer
    return np.stack([np.log10(relative), relative - 1], axis=-1)


def _sites(corrected_db: Floats, sites: Floats) -> tuple[Floats, Floats]:
    """One round of a median polish: each level over its event's size, and each sensor's median."""
    offsets = corrected_db - nan_median(corrected_db - sites, 1)[:, None]
    return offsets, np.nan_to_num(nan_median(offsets, 0))


def _fit_decay(levels_db: Floats, terms: Floats, sites: Floats) -> tuple[Floats, Floats]:
    decay = _USUAL_DECAY
    seen = np.isfinite(levels_db)
    for _ in range(5):
        offsets, sites = _sites(levels_db + terms @ decay, sites)
        # Ordinary sites stay in the residual: else a far sensor's site would swallow the decay.
        residuals = np.nan_to_num(offsets - (sites - np.clip(sites, -4, 4)))
        weights = seen / (1 + (residuals / _LEVEL_SCATTER_DB) ** 2)
        totals = np.maximum(weights.sum(axis=1), 1e-9)[:, None]
        centred = terms - (np.einsum("es,esk->ek", weights, terms) / totals)[:, None]
        # Each sensor's events share its site, so they count as a few observations, not as many.
        weights *= min(1.0, 5 / max(len(weights), 1)) / _LEVEL_SCATTER_DB**2
        prior = np.diag(_DECAY_LEEWAY**-2.0)
        normal = np.einsum("es,esk,esl->kl", weights, centred, centred) + prior
        pull = prior @ (_USUAL_DECAY - decay) - np.einsum("es,esk->k", weights * residuals, centred)
        decay = np.clip(decay + np.linalg.solve(normal, pull), [8, 0], [50, 40])
    return decay, sites - np.median(sites) if len(sites) else sites


def _censored_median(sizes: Floats, ceilings: Floats) -> Floats:
    """A small event is seen where it happened to be strong: let the silent sensors have a say."""
    plain = nan_median(sizes, 1)
    telling = np.isnan(sizes) & (ceilings < plain[:, None] + 3)
    pooled = nan_median(np.where(telling, ceilings - 2, sizes), 1)
    return np.clip(pooled, plain - 6, plain)


@compiled
def _search(
    onsets: Floats,
    levels: Floats,
    ceilings: Floats,
    sensors: Floats,
    span: float,
    decay: Floats,
    velocity: float,
    onset_error: float,
) -> Floats:
    """A compass search for each event, from the best of a few starts. Rows of (x, y, z, cost)."""
    found = np.empty((len(onsets), 4))
    scratch = np.empty((4, len(sensors)))
    constants = (span, decay[0], decay[1], velocity, onset_error + 0.02 * span / velocity)
    for e in range(len(onsets)):
        observed = (onsets[e], levels[e], ceilings[e])
        first, middle, count = 0, np.zeros(3), 0
        for s in range(len(sensors)):
            if not np.isnan(onsets[e, s]):
                first = s if onsets[e, s] == 0 else first
                middle, count = middle + sensors[s], count + 1
        middle /= max(count, 1)
        place, best = middle, np.inf
        for towards_first in (0.0, 0.6, 1.2):
            for rise in (0.0, -0.25, 0.25):
                start = middle + towards_first * (sensors[first] - middle)
                start[2] += rise * span
                cost = _cost(start, observed, sensors, constants, scratch)
                if cost < best:
                    place, best = start, cost
        step = span / 4
        while step > span / 100:
            moved = False
            for k in range(3):
                for sign in (-1, 1):
                    place[k] += sign * step
                    cost = _cost(place, observed, sensors, constants, scratch)
                    if cost < best - 1e-3:
                        best, moved = cost, True
                        break
                    place[k] -= sign * step
            step = step if moved else step / 2
        found[e, 0], found[e, 1], found[e, 2], found[e, 3] = place[0], place[1], place[2], best
    return found


@compiled
def _cost(
    place: Floats,
    observed: tuple[Floats, Floats, Floats],
    sensors: Floats,
    constants: tuple[float, float, float, float, float],
    scratch: Floats,
) -> float:
    onsets, levels, ceilings = observed
    span, spreading, absorption, velocity, onset_error = constants
    travel, loss, origins, sizes = scratch[0], scratch[1], scratch[2], scratch[3]
    timed = sized = 0
    for s in range(len(sensors)):
        squared = 0.0
        for k in range(3):
            squared += (place[k] - sensors[s, k]) ** 2
        relative = np.sqrt(squared / span**2 + 0.01)
        travel[s] = np.sqrt(squared) / velocity
        loss[s] = spreading * np.log10(relative) + absorption * (relative - 1)
        if not np.isnan(onsets[s]):
            timed = _insert(origins, timed, onsets[s] - travel[s])
        if not np.isnan(levels[s]):
            sized = _insert(sizes, sized, levels[s] + loss[s])
    # An onset is never early, but may be the S wave: so the origin is among the earliest.
    origin, size = origins[timed // 4], sizes[sized // 2] if sized else np.nan
    cost = (place[0] ** 2 + place[1] ** 2 + place[2] ** 2) / span**2
    for s in range(len(sensors)):
        if not np.isnan(onsets[s]):
            late = onsets[s] - origin - travel[s]
            as_s_wave = abs(late - (P_OVER_S - 1) * travel[s]) / onset_error + 0.5
            cost += 2 * np.log1p(min(abs(late) / onset_error, as_s_wave))
        if not np.isnan(levels[s]):
            cost += min(abs(levels[s] + loss[s] - size) / _LEVEL_SCATTER_DB, 2.5)
        elif size - loss[s] > ceilings[s]:
            cost += min((size - loss[s] - ceilings[s]) / _LEVEL_SCATTER_DB, 1.0)
    return cost


@compiled
def _insert(ordered: Floats, count: int, value: float) -> int:
    at = count
    while at > 0 and ordered[at - 1] > value:
        ordered[at] = ordered[at - 1]
        at -= 1
    ordered[at] = value
    return count + 1

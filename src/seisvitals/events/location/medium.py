"""The velocities and the picks' error, from a day's own best events."""

from dataclasses import dataclass, replace

import numpy as np

from seisvitals._core.arrays import Flags, Floats, Integers
from seisvitals.events.location.descent import Model, Picks, descend, invert, travel_times
from seisvitals.events.location.geiger import P_OVER_S
from seisvitals.events.location.onsets import Onsets
from seisvitals.events.location.phases import CAP, name_phases, search
from seisvitals.events.location.shape import radius_m
from seisvitals.events.location.uncertainty import FEWEST_PICKS

FEWEST_ONSETS = 6
"""With fewer, some choice of phases fits whatever they are."""
_VELOCITIES_M_S = np.geomspace(1600, 7000, 11)
_RATIOS = (1.5, P_OVER_S, 2.0)
_TRIAL_EVENTS = 20
_VELOCITY_LEEWAY, _RATIO_LEEWAY = 0.15, 0.15
_FIRST_DELAY_LEEWAY_S = 0.02
_UNEVEN = 0.015
_EXACT = 1e-6
_LEAST_SD_S = 5e-4
# Of the time across the array's radius. With looser picks, unrelated onsets fit as one event.
_MOST_SD_SHARE = 0.05
_WITHIN_ONE_SD = 0.72  # a little over a Gaussian's share, since onsets have long tails


@dataclass(frozen=True)
class Given:
    """What the user knows."""

    p_velocity_m_s: float | None = None
    p_over_s: float | None = None
    highest_z_m: float | None = None


@dataclass(frozen=True)
class Medium:
    model: Model
    pick_sd_s: float
    solutions: Floats
    """Of the events that it was fitted to."""
    tail: float = 1.0
    """How much wider the residuals' tails are than those of a Gaussian of that error."""
    is_rough: bool = False
    """The onsets scatter more than any uniform rock explains."""


def best_events(times_s: Floats, most: int) -> Integers:
    """The event with the most onsets in each of up to `most` parts of the day."""
    counts = np.isfinite(times_s).sum(axis=1)
    usable = np.flatnonzero(counts >= FEWEST_ONSETS)
    parts = np.arange(len(usable)) * most // max(len(usable), 1)
    order = np.lexsort((-counts[usable], parts))
    return np.asarray(usable[order][np.diff(parts[order], prepend=-1) != 0])


def fit_medium(onsets: Onsets, events: Integers, dropped: Flags, given: Given) -> Medium:
    """Try velocities on a few of `events`, then refine. `dropped` is those events by columns."""
    radius = radius_m(onsets.sensors_m)
    counts = np.sum(np.isfinite(onsets.times_s[events]) & ~dropped, axis=1)
    few = np.argsort(-counts, kind="stable")[:_TRIAL_EVENTS]
    sd_s = 0.05 * radius / (given.p_velocity_m_s or 4000)
    trial = onsets.picks(events[few], sd_s).without(dropped[few])
    highest_m = np.inf if given.highest_z_m is None else given.highest_z_m - onsets.middle_m[2]

    def model_of(velocity: float, ratio: float) -> Model:
        leeway = _EXACT if given.p_velocity_m_s else 0.04
        return Model(1 / velocity, leeway / velocity, ratio, 2 * radius, highest_m, CAP, 0.05)

    def misfit(model: Model) -> float:
        return float(search(trial, model).misfits.min(axis=1).sum())

    velocities = [given.p_velocity_m_s] if given.p_velocity_m_s else _VELOCITIES_M_S
    velocity = min(velocities, key=lambda v: misfit(model_of(v, given.p_over_s or P_OVER_S)))
    ratios = [given.p_over_s] if given.p_over_s else _RATIOS
    model = min((model_of(velocity, ratio) for ratio in ratios), key=misfit)
    medium = Medium(model, sd_s, search(trial, model).best().solutions)
    medium = refine(onsets, events[few], dropped[few], given, medium)
    return search_again(onsets, events, dropped, given, medium)


def search_again(
    onsets: Onsets, events: Integers, dropped: Flags, given: Given, medium: Medium
) -> Medium:
    picks = onsets.picks(events, medium.pick_sd_s).without(dropped)
    found = search(picks, medium.model, medium.solutions[:, :3]).best()
    return refine(onsets, events, dropped, given, replace(medium, solutions=found.solutions))


def refine(onsets: Onsets, events: Integers, dropped: Flags, given: Given, start: Medium) -> Medium:
    """Gauss-Newton steps in the slowness and Vp/Vs, with every event's own unknowns eliminated."""
    medium, no_delays = start, np.zeros(len(onsets.sensors_m))
    for _ in range(5):
        picks = onsets.picks(events, medium.pick_sd_s).without(dropped)
        medium, _, _ = _improved(picks, given, medium, no_delays, np.empty(0))
    return medium


def fit_delays(
    onsets: Onsets, events: Integers, given: Given, start: Medium
) -> tuple[Floats, Medium]:
    """Each sensor's steady delay, fitted along with the rest.

    Moving a cluster of events mimics a pattern of delays. So each delay's prior shrinks to its own
    estimate, which leads to the fewest delays that explain the onsets.
    """
    medium = start
    delays_s: Floats = np.zeros(len(onsets.sensors_m))
    leeways_s = np.full(len(delays_s), _FIRST_DELAY_LEEWAY_S)
    for _ in range(10):
        picks = onsets.picks(events, medium.pick_sd_s)
        medium, delays_s, variances = _improved(picks, given, medium, delays_s, leeways_s)
        leeways_s = np.sqrt(delays_s**2 + variances / 4 + _LEAST_SD_S**2)
        delays_s -= np.median(delays_s)
    return delays_s, medium


def _improved(
    picks: Picks, given: Given, medium: Medium, delays_s: Floats, delay_leeways_s: Floats
) -> tuple[Medium, Floats, Floats]:
    """One step, with the delays and their variances. Without leeways, no delay is fitted."""
    model, sd_s, starts = medium.model, medium.pick_sd_s, medium.solutions[:, None].copy()
    picks = picks._replace(times_s=picks.times_s - np.tile(delays_s, 2))
    starts[..., 4] = model.slowness_s_m
    exact = model._replace(slowness_sd_s_m=_EXACT * model.slowness_s_m)
    solutions = descend(picks, exact, starts, blur_s=1.5 * sd_s).solutions[:, 0]
    count = len(delay_leeways_s)
    normal, pull, sizes = _shared_equations(picks, model, solutions, count)

    slowness_leeway = model.slowness_s_m * (_EXACT if given.p_velocity_m_s else _VELOCITY_LEEWAY)
    leeways = np.array([slowness_leeway, _EXACT if given.p_over_s else _RATIO_LEEWAY])
    covariance = invert(normal + np.diag(np.append(leeways, delay_leeways_s) ** -2.0))
    pull[2:] -= delays_s[:count] / delay_leeways_s**2
    steps = covariance @ pull
    slower, ratio_step = np.clip(steps[:2], -leeways, leeways)
    # Rock is not uniform, so each event may stray a little from the day's velocity.
    stray = min(_UNEVEN * model.slowness_s_m, slowness_leeway)
    model = model._replace(
        slowness_s_m=model.slowness_s_m + slower,
        slowness_sd_s_m=np.hypot(np.sqrt(covariance[0, 0]), stray),
        p_over_s=given.p_over_s or float(np.clip(model.p_over_s + ratio_step, 1.35, 2.5)),
    )
    scatter, far = np.maximum(np.quantile(sizes, [_WITHIN_ONE_SD, 0.95]), 1e-9)
    crossing_s = radius_m(picks.sensors_m) * model.slowness_s_m
    most_sd_s = max(_MOST_SD_SHARE * crossing_s, 10 * _LEAST_SD_S)
    sd_s = float(np.clip(sd_s * np.clip(scatter, 0.6, 1.5), _LEAST_SD_S, most_sd_s))
    # Where the error is held above the scatter, it already allows for part of the tails.
    used_s = float(np.median(picks.sds_s))
    allowed = max(scatter, 1 if used_s > medium.pick_sd_s else sd_s / used_s)
    medium = Medium(model, sd_s, solutions, max(far / allowed / 1.96, 1), sd_s == most_sd_s)
    return medium, delays_s[:count] + steps[2:], np.diag(covariance)[2:]


def _shared_equations(
    picks: Picks, model: Model, solutions: Floats, delays: int
) -> tuple[Floats, Floats, Floats]:
    """The normal equations of the slowness, Vp/Vs and the delays, and the residuals in sds."""
    named, residuals_s = name_phases(picks, model, solutions)
    used = np.isfinite(residuals_s)
    used &= used.sum(axis=1, keepdims=True) > FEWEST_PICKS
    is_s, scaled = named.s_costs < 0, np.nan_to_num(residuals_s / picks.sds_s)
    factors = np.where(is_s, model.p_over_s, 1.0)
    travel_s, slopes = travel_times(solutions, picks.sensors_m, factors)
    weights = used / picks.sds_s * CAP / (CAP + scaled**2)
    own = slopes[..., :4] * weights[..., None]
    shared = np.dstack([np.nan_to_num(residuals_s), slopes[..., 4], travel_s / factors * is_s])
    shared *= weights[..., None]
    inverse = invert(own.transpose(0, 2, 1) @ own + np.diag([model.reach_m**-2] * 3 + [1e-12]))

    of_sensor = np.tile(np.eye(delays), (2, 1)) if delays else np.empty((used.shape[1], 0))
    flat = shared.reshape(-1, 3)
    with_delays = np.einsum("epk,ep->kp", shared, weights) @ of_sensor
    delays_alone = np.diag(np.sum(weights**2, axis=0) @ of_sensor)
    products = np.block([[flat.T @ flat, with_delays], [with_delays.T, delays_alone]])
    by_own = own.transpose(0, 2, 1)
    coupling = np.dstack([by_own @ shared, by_own * weights[:, None] @ of_sensor])
    products -= coupling.reshape(-1, 3 + delays).T @ (inverse @ coupling).reshape(-1, 3 + delays)

    freedom = 1 - np.sum(own @ inverse * own, axis=2)
    telling = used & (freedom > 0.2)
    # A few residuals can be small by chance, so the error in use counts as three more.
    sizes = np.append(np.abs(scaled[telling]) / np.sqrt(freedom[telling]), [1, 1, 1])
    return products[1:, 1:], products[1:, 0], sizes

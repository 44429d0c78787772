"""The velocities and the picks' error, from a day's own best events."""

from dataclasses import dataclass, replace

import numpy as np

from seisvitals.arrays import Flags, Floats, Integers
from seisvitals.location.descent import Model, Picks, descend, invert, travel_times
from seisvitals.location.geiger import P_OVER_S
from seisvitals.location.onsets import Onsets
from seisvitals.location.phases import CAP, name_phases, search
from seisvitals.location.shape import radius_m

FEWEST_ONSETS = 6
"""With fewer, some choice of phases fits whatever they are."""
_VELOCITIES_M_S = np.geomspace(1600, 7000, 11)
_RATIOS = (1.5, P_OVER_S, 2.0)
_TRIAL_EVENTS = 20
_VELOCITY_LEEWAY, _RATIO_LEEWAY = 0.15, 0.15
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
    model, sd_s, solutions = start.model, start.pick_sd_s, start.solutions.copy()
    leeways = np.array(
        [
            model.slowness_s_m * (_EXACT if given.p_velocity_m_s else _VELOCITY_LEEWAY),
            _EXACT if given.p_over_s else _RATIO_LEEWAY,
        ]
    )
    for _ in range(5):
        picks = onsets.picks(events, sd_s).without(dropped)
        solutions[:, 4] = model.slowness_s_m
        exact = model._replace(slowness_sd_s_m=_EXACT * model.slowness_s_m)
        solutions = descend(picks, exact, solutions[:, None], blur_s=1.5 * sd_s).solutions[:, 0]
        named, residuals_s = name_phases(picks, model, solutions)
        residuals_s[np.isfinite(residuals_s).sum(axis=1) < FEWEST_ONSETS] = np.nan
        step, covariance, scatter = _joint_step(named, residuals_s, model, solutions, leeways)
        step = np.clip(step, -leeways, leeways)
        crossing_s = radius_m(onsets.sensors_m) * model.slowness_s_m
        most_sd_s = max(_MOST_SD_SHARE * crossing_s, 10 * _LEAST_SD_S)
        sd_s = float(np.clip(sd_s * np.clip(scatter, 0.6, 1.5), _LEAST_SD_S, most_sd_s))
        # Rock is not uniform, so each event may stray a little from the day's velocity.
        error = np.hypot(np.sqrt(covariance[0, 0]), min(0.005 * model.slowness_s_m, leeways[0]))
        model = model._replace(
            slowness_s_m=model.slowness_s_m + step[0],
            slowness_sd_s_m=error,
            p_over_s=given.p_over_s or float(np.clip(model.p_over_s + step[1], 1.35, 2.5)),
        )
    return Medium(model, sd_s, solutions)


def _joint_step(
    picks: Picks, residuals_s: Floats, model: Model, solutions: Floats, leeways: Floats
) -> tuple[Floats, Floats, float]:
    """The step, its covariance, and the residuals' scatter in units of the picks' errors."""
    is_s, used = picks.s_costs < 0, np.isfinite(residuals_s)
    factors = np.where(is_s, model.p_over_s, 1.0)
    travel_s, slopes = travel_times(solutions, picks.sensors_m, factors)
    scaled = np.nan_to_num(residuals_s / picks.sds_s)
    columns = np.dstack([slopes, travel_s / factors * is_s, np.nan_to_num(residuals_s)])
    columns *= (used / picks.sds_s * CAP / (CAP + scaled**2))[..., None]
    products = columns.transpose(0, 2, 1) @ columns
    own = invert(products[:, :4, :4] + np.diag([model.reach_m**-2] * 3 + [1e-12]))
    shared = (products[:, 4:, 4:] - products[:, 4:, :4] @ own @ products[:, :4, 4:]).sum(axis=0)
    covariance = invert(shared[:2, :2] + np.diag(leeways**-2.0))
    freedom = 1 - np.sum(columns[..., :4] @ own * columns[..., :4], axis=2)
    telling = used & (freedom > 0.2)
    # A few residuals can be small by chance, so the error in use counts as three more.
    sizes = np.append(np.abs(scaled[telling]) / np.sqrt(freedom[telling]), [1, 1, 1])
    return covariance @ shared[:2, 2], covariance, float(np.quantile(sizes, _WITHIN_ONE_SD))

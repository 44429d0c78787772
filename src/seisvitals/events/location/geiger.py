"""Location from picked arrivals: Geiger's least squares, and the L1 simplex (Errington 2006)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from seisvitals._core.arrays import MAD_TO_SIGMA, Floats, nan_median
from seisvitals._core.errors import InputError
from seisvitals.events.location._rock import fit_rock, rock_covariances_m2
from seisvitals.events.location.descent import Descended, Model, Picks, descend, travel_times
from seisvitals.events.location.shape import radius_m, shape_of
from seisvitals.events.location.uncertainty import FEWEST_PICKS, Location, appraise

P_OVER_S = 1.73
_USUAL_M_S = 4000.0
_BAD_PICK_SDS = 4.0
_UNLIKELY = 1e-3


def geiger(
    arrivals_s: ArrayLike,
    sensors_m: ArrayLike,
    pick_sd_s: ArrayLike,
    velocity_m_s: float | None = None,
    *,
    is_s: ArrayLike = False,
    p_over_s: float = P_OVER_S,
    highest_z_m: float = np.inf,
    uneven_rock: bool = False,
) -> Location:
    """Weighted least squares and its covariance (eq. 2.8 and 2.11).

    `arrivals_s` has a time or NaN for each row of `sensors_m`, and may be events by sensors. To
    give a sensor's S wave too, repeat its row. Without `velocity_m_s` the P velocity is searched.
    Where the residuals are far beyond `pick_sd_s`, the covariance grows to suit them.

    With `uneven_rock` it also holds the errors of the velocity that these events cannot rule out,
    as the daily locations' does. Use that for real rock, and give all the events in one call.
    """
    problem = _pose(arrivals_s, sensors_m, pick_sd_s, velocity_m_s, is_s, p_over_s, highest_z_m)
    fit = descend(problem.picks, problem.model, problem.starts()).best()
    return problem.answer(problem.picks, fit, 1.0, uneven_rock)


def simplex(
    arrivals_s: ArrayLike,
    sensors_m: ArrayLike,
    pick_sd_s: ArrayLike,
    velocity_m_s: float | None = None,
    *,
    is_s: ArrayLike = False,
    p_over_s: float = P_OVER_S,
    highest_z_m: float = np.inf,
    uneven_rock: bool = False,
) -> Location:
    """The least sum of absolute residuals, each over its error (eq. 2.9), by Nelder and Mead.

    The arguments are `geiger`'s. The covariance is that of the picks which fit, times what a median
    costs: nothing with no picks to spare, and π/2 with many.
    """
    problem = _pose(arrivals_s, sensors_m, pick_sd_s, velocity_m_s, is_s, p_over_s, highest_z_m)
    picks, model, starts = problem.picks, problem.model, problem.starts()
    # The bounded misfit finds the valley even where a bad pick drags least squares out of it.
    bounded = descend(picks, model._replace(cap=10.0), starts, blur_s=problem.crossing_s)
    plain = descend(picks, model, starts).best().solutions[:, None]
    starts = np.concatenate([plain, bounded.solutions], axis=1)
    solutions = np.array(
        [_least_absolute(picks.of(slice(e, e + 1)), model, each) for e, each in enumerate(starts)]
    ).reshape(-1, 5)
    factors = np.where(picks.s_costs < 0, p_over_s, 1.0)
    travel_s, _ = travel_times(solutions, picks.sensors_m, factors)
    residuals_s = picks.times_s - solutions[:, 3:4] - travel_s
    sizes = np.abs(residuals_s) / picks.sds_s
    # The solution passes through some picks exactly, and those say nothing of the scatter.
    scatter = np.fmax(MAD_TO_SIGMA * nan_median(np.sort(sizes, axis=1)[:, 3:], 1), 1)[:, None]
    good = picks.without(sizes > _BAD_PICK_SDS * scatter)
    fit = descend(good, model, solutions[:, None]).best()
    spare = 1 - FEWEST_PICKS / np.maximum(np.isfinite(good.times_s).sum(axis=1), FEWEST_PICKS)
    scales = 1 + (np.pi / 2 - 1) * spare
    return problem.answer(good, fit._replace(solutions=solutions), scales, uneven_rock)


def _least_absolute(picks: Picks, model: Model, starts: Floats) -> Floats:
    from scipy.optimize import minimize

    used = np.isfinite(picks.times_s[0])
    if used.sum() < FEWEST_PICKS:
        return np.asarray(starts[0])
    times_s, weights = picks.times_s[0, used], 1 / picks.sds_s[0, used]
    factors = np.where(picks.s_costs[0, used] < 0, model.p_over_s, 1.0)
    sensors_m, is_searched = picks.sensors_m[used], model.slowness_sd_s_m > model.slowness_s_m
    # In these units one step of any unknown moves an arrival by about a pick's error.
    metre = 1 / (weights.mean() * model.slowness_s_m)
    units = np.array([metre] * 3 + [model.slowness_s_m * metre / radius_m(sensors_m)] * is_searched)

    def origin_and_misfit(scaled: Floats) -> tuple[float, float]:
        point = scaled * units
        slowness = point[3] if is_searched else model.slowness_s_m
        origins_s = times_s - factors * slowness * np.sqrt(((point[:3] - sensors_m) ** 2).sum(1))
        misfits = np.abs(origins_s[:, None] - origins_s) @ weights  # least at the weighted median
        best = misfits.argmin()
        return origins_s[best], misfits[best] + max(point[2] - model.highest_m, 0)

    def misfit(scaled: Floats) -> float:
        return origin_and_misfit(scaled)[1]

    point = min(np.delete(starts, 3, axis=1)[:, : len(units)] / units, key=misfit)
    for size in (5.0, 1.0, 0.2):  # a simplex collapses on the misfit's creases, so begin again
        corners = point + size * np.vstack([np.zeros(len(units)), np.eye(len(units))])
        options = {"initial_simplex": corners, "xatol": size / 100, "fatol": size / 100}
        point = minimize(misfit, point, method="Nelder-Mead", options=options).x
    slowness = point[3] * units[3] if is_searched else model.slowness_s_m
    return np.array([*(point * units)[:3], origin_and_misfit(point)[0], slowness])


@dataclass(frozen=True)
class _Problem:
    """Places count from the array's middle, and times from each event's first pick."""

    picks: Picks
    model: Model
    middle_m: Floats
    firsts_s: Floats
    is_single: bool

    @property
    def crossing_s(self) -> float:
        return radius_m(self.picks.sensors_m) * self.model.slowness_s_m

    def starts(self) -> Floats:
        """Around the sensor that was reached first and around the middle, on every side."""
        sensors_m, times_s = self.picks.sensors_m, self.picks.times_s
        sides_m = np.vstack([axes := shape_of(sensors_m).axes[0].T, -axes]) * radius_m(sensors_m)
        nearest_m = sensors_m[np.argmin(np.nan_to_num(times_s, nan=np.inf), axis=1)]
        starts = np.zeros((len(times_s), 2 * len(sides_m), 5))
        starts[:, ::2, :3], starts[:, 1::2, :3] = nearest_m[:, None] + 0.3 * sides_m, sides_m
        starts[..., 4] = self.model.slowness_s_m
        starts[..., 3] = -np.linalg.norm(starts[..., :3] - nearest_m[:, None], axis=2)
        starts[..., 3] *= self.model.slowness_s_m
        return starts

    def answer(
        self, picks: Picks, fit: Descended, scales: Floats | float, uneven_rock: bool
    ) -> Location:
        # Arrivals that fit best with time running backwards came from no source.
        picks = picks.without(fit.solutions[:, 4:] <= 0)
        spare = np.maximum(np.isfinite(picks.times_s).sum(axis=1) - FEWEST_PICKS, 1)
        is_misfit = fit.misfits > special.chdtri(spare, _UNLIKELY)
        scales = scales * np.where(is_misfit, fit.misfits / spare, 1)
        fitted = (picks, self.model, fit)
        rock_m2 = rock_covariances_m2(fit_rock(*fitted), *fitted) if uneven_rock else 0.0
        found = appraise(*fitted, scales=scales, rock_m2=rock_m2)
        found = found.shifted(self.middle_m, self.firsts_s)
        return found[0] if self.is_single else found


def _pose(
    arrivals_s: ArrayLike,
    sensors_m: ArrayLike,
    pick_sd_s: ArrayLike,
    velocity_m_s: float | None,
    is_s: ArrayLike,
    p_over_s: float,
    highest_z_m: float,
) -> _Problem:
    times_s, places_m = np.atleast_2d(np.asarray(arrivals_s, float)), checked_sensors(sensors_m)
    if times_s.ndim > 2 or times_s.shape[1] != len(places_m) or np.isinf(times_s).any():
        raise InputError(
            f"arrivals_s has the shape {np.shape(arrivals_s)}: give a finite time, or NaN, for"
            f" each of the {len(places_m)} rows of sensors_m."
        )
    sds_s = np.broadcast_to(np.asarray(pick_sd_s, float), times_s.shape)
    if not (sds_s > 0)[np.isfinite(times_s)].all():
        raise InputError("pick_sd_s must be above zero for every pick.")
    if velocity_m_s is not None and not 0 < velocity_m_s < np.inf:
        raise InputError(f"velocity_m_s is {velocity_m_s}: give one above zero, or None to search.")
    middle_m, firsts_s = np.median(places_m, axis=0), np.fmin.reduce(times_s, axis=1)
    s_costs = np.broadcast_to(np.where(is_s, -np.inf, np.inf), times_s.shape)
    slowness = 1 / (velocity_m_s or _USUAL_M_S)
    model = Model(
        slowness,
        slowness * (1e-7 if velocity_m_s else 100),
        p_over_s,
        reach_m=1e3 * radius_m(places_m),
        highest_m=highest_z_m - middle_m[2],
    )
    picks = Picks(times_s - firsts_s[:, None], sds_s, s_costs, places_m - middle_m)
    return _Problem(picks, model, middle_m, firsts_s, np.ndim(arrivals_s) == 1)


def checked_sensors(sensors_m: ArrayLike) -> Floats:
    places_m = np.asarray(sensors_m, float)
    if places_m.shape[1:] != (3,) or not places_m.size or not np.isfinite(places_m).all():
        raise InputError("sensors_m must have a row of finite x, y and z for each sensor.")
    return places_m

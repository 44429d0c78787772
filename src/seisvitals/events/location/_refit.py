"""One sensor's onsets against events that the others located: what explains them best?

Three things are tried, on P and S together. A wrong clock delays both waves alike, from every
direction. Slow or fast ground delays the S wave more. A wrong place makes waves from one side
early, and those from the other side late.
"""

from typing import NamedTuple

import numpy as np

from seisvitals._core.arrays import Flags, Floats, Integers
from seisvitals.events.location.descent import descend, invert, travel_times
from seisvitals.events.location.medium import Medium
from seisvitals.events.location.onsets import Onsets
from seisvitals.events.location.phases import CAP, name_phases
from seisvitals.events.location.shape import radius_m

# The unknowns: the move in x, y and z (m), the clock's lag (s), the P wave's delay in the ground
# under the sensor (s), and the share by which all its paths are slow.
MOVE, CLOCK, GROUND = slice(0, 3), slice(3, 4), slice(4, 6)
_UNKNOWNS = 6
_PATH_ERROR = 0.015
"""The share of a travel time that uneven rock adds to an onset's error."""
_FITTING_SDS = 2.5
_STARTS, _STEPS = 5, 14
_FEWEST_FITTING, _LEAST_SHARE = 5, 0.6
_FARTHEST_RADII = 3.5
"""Of the array. A signal that reaches all sensors at once is placed further off, and is no wave."""


class Paths(NamedTuple):
    """Arrays are by onset."""

    events: Integers
    sources_m: Floats
    """Seen from the sensor's listed place."""
    times_s: Floats
    """After the origin time."""
    sds_s: Floats
    s_costs: Floats
    slowness_s_m: Floats
    p_over_s: float

    def of(self, chosen: Flags) -> "Paths":
        return Paths._make([*(values[chosen] for values in self[:-1]), self.p_over_s])

    @property
    def event_count(self) -> int:
        return len(np.unique(self.events))


class Fit(NamedTuple):
    unknowns: Floats
    residuals_s: Floats
    is_s: Flags
    misfit: float
    """The mean over the onsets, each of which adds `CAP` at most."""
    share: float
    """Of the onsets that fit."""


def paths_to(
    sensor: int, onsets: Onsets, events: Integers, dropped: Flags, medium: Medium
) -> Paths:
    """The events are located again without this sensor, and without the `dropped` columns."""
    count, model = len(onsets.sensors_m), medium.model
    columns = [sensor, sensor + count]
    picks = onsets.picks(events, medium.pick_sd_s)
    heard = np.flatnonzero(np.isfinite(picks.times_s[:, columns]).any(axis=1))
    picks = picks.of(heard)
    others = picks.without(dropped | np.isin(np.arange(2 * count), columns))
    fit = descend(others, model, medium.solutions[heard, None]).best()
    fitting = np.isfinite(name_phases(others, model, fit.solutions)[1]).sum(axis=1)
    offered = np.isfinite(others.times_s).sum(axis=1)
    is_located = fitting >= np.maximum(_FEWEST_FITTING, _LEAST_SHARE * offered)
    farthest_m = _FARTHEST_RADII * radius_m(onsets.sensors_m)
    is_located &= np.linalg.norm(fit.solutions[:, :3], axis=1) <= farthest_m

    rows, which = np.nonzero(np.isfinite(picks.times_s[:, columns]) & is_located[:, None])
    cells, solutions = (rows, np.array(columns)[which]), fit.solutions[rows]
    travel_s, slopes = travel_times(solutions, onsets.sensors_m[sensor, None])
    variances = (slopes @ invert(fit.normals[rows]) @ slopes.transpose(0, 2, 1))[:, 0, 0]
    return Paths(
        events[heard[rows]],
        solutions[:, :3] - onsets.sensors_m[sensor],
        picks.times_s[cells] - solutions[:, 3],
        np.sqrt(picks.sds_s[cells] ** 2 + variances + (_PATH_ERROR * travel_s[:, 0]) ** 2),
        picks.s_costs[cells],
        solutions[:, 4],
        model.p_over_s,
    )


def fit_at(paths: Paths, move_m: Floats | float = 0.0) -> Fit:
    """With nothing free: at the listed place, or so far from it."""
    unknowns = np.zeros(_UNKNOWNS)
    unknowns[MOVE] = move_m
    return _appraised(paths, unknowns)


def fit_place(paths: Paths, moves_m: Floats) -> Fit:
    """From the best of `moves_m` and of a cloud of moves, as wide as the residuals ask for."""
    size_m = np.quantile(np.abs(fit_at(paths).residuals_s) / paths.slowness_s_m, 0.8)
    cloud_m = np.random.default_rng(0).normal(0, 1.5 * size_m, (200, 3))
    starts = np.zeros((len(moves_m) + len(cloud_m), _UNKNOWNS))
    starts[:, MOVE] = np.vstack([moves_m, cloud_m])
    return _best_fit(paths, starts, MOVE, 0.4 * size_m * float(np.median(paths.slowness_s_m)))


def fit_lag(paths: Paths, free: slice) -> Fit:
    """`free` is `CLOCK` or `GROUND`. The starts are lags that the onsets show, as P and as S."""
    travel_s = np.linalg.norm(paths.sources_m, axis=1) * paths.slowness_s_m
    as_s = paths.times_s - paths.p_over_s * travel_s
    lags_s = [paths.times_s - travel_s, as_s if free == CLOCK else as_s / paths.p_over_s]
    starts = np.zeros((41, _UNKNOWNS))
    starts[1:, free.start] = np.quantile(lags_s, np.linspace(0.03, 0.97, 20), axis=1).ravel()
    return _best_fit(paths, starts, free, 2 * float(np.median(paths.sds_s)))


def place_covariance_m2(paths: Paths, fit: Fit) -> Floats:
    """Events share their paths' errors, so they count as a few, however many there are."""
    _, _, _, slopes = _linearised(paths, fit.unknowns[None], 0.0)
    rows = slopes[0, :, MOVE] / paths.sds_s[:, None]
    return np.asarray(np.linalg.inv(4 * rows.T @ rows / len(rows) + 1e-10 * np.eye(3)))


def _best_fit(paths: Paths, starts: Floats, free: slice, blur_s: float) -> Fit:
    """Reweighted least squares from the best starts, with errors that narrow to the true ones."""
    costs = _linearised(paths, starts, blur_s)[2]
    unknowns = starts[np.argsort(_bounded(costs).sum(axis=1), kind="stable")[:_STARTS]]
    # No step is much longer than the paths themselves.
    path_m = float(np.median(np.linalg.norm(paths.sources_m, axis=1))) + 1
    path_s = path_m * float(np.median(paths.slowness_s_m))
    damping = np.diag(np.array([path_m] * 3 + [path_s] * 2 + [1.0])[free] ** -2.0) * 100
    for _ in range(_STEPS):
        residuals_s, _, costs, slopes = _linearised(paths, unknowns, blur_s)
        weights = (CAP / (CAP + costs)) ** 2 / (paths.sds_s**2 + blur_s**2)
        weighted = (slopes[..., free] * weights[..., None]).transpose(0, 2, 1)
        normals = weighted @ slopes[..., free] + damping
        unknowns[:, free] += np.linalg.solve(normals, weighted @ residuals_s[..., None])[..., 0]
        blur_s *= 0.65
    return min((_appraised(paths, row) for row in unknowns), key=lambda fit: fit.misfit)


def _appraised(paths: Paths, unknowns: Floats) -> Fit:
    residuals_s, is_s, costs, _ = (rows[0] for rows in _linearised(paths, unknowns[None], 0.0))
    share = np.mean(np.abs(residuals_s) <= _FITTING_SDS * paths.sds_s)
    return Fit(unknowns, residuals_s, is_s, float(_bounded(costs).mean()), float(share))


def _linearised(
    paths: Paths, unknowns: Floats, blur_s: float
) -> tuple[Floats, Flags, Floats, Floats]:
    """Trials by onsets: the residuals, the phases, their χ², and the arrivals' derivatives."""
    offsets_m = unknowns[:, None, MOVE] - paths.sources_m
    distances_m = np.sqrt(np.einsum("tok,tok->to", offsets_m, offsets_m) + 1e-6)
    lag_s, delay_s, slower = unknowns.T[3:, :, None]
    direct_s = distances_m * paths.slowness_s_m
    travel_s = direct_s * (1 + slower) + delay_s
    as_p, as_s = (paths.times_s - lag_s - ratio * travel_s for ratio in (1, paths.p_over_s))
    variances = paths.sds_s**2 + blur_s**2
    p_costs = as_p**2 / variances + np.maximum(-paths.s_costs, 0)
    s_costs = as_s**2 / variances + np.maximum(paths.s_costs, 0)
    is_s = s_costs < p_costs
    factors = np.where(is_s, paths.p_over_s, 1.0)
    slopes = np.dstack(
        [
            offsets_m * (factors * paths.slowness_s_m / distances_m)[..., None],
            *(np.ones_like(factors), factors, factors * direct_s),
        ]
    )
    return np.where(is_s, as_s, as_p), is_s, np.minimum(p_costs, s_costs), slopes


def _bounded(costs: Floats) -> Floats:
    return np.asarray(costs * CAP / (CAP + costs))

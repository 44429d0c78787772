"""How far the true rock may be from the uniform one, and what that does to a location.

Neighbouring rays cross the same rock, so their errors are alike. A location absorbs such errors,
and its residuals stay small. So the departures are modelled, and sized by all events together:

- six of the whole rock: for P and for S, the velocity, a gradient with depth, and slower vertical
  rays, as in bedded rock;
- a random field of slowness, with equal variance at each scale, whose strength is fitted.

What the events show of these, and what they cannot rule out, both count as errors.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg, special

from seisvitals._core.arrays import Floats, Integers
from seisvitals.events.location.descent import Descended, Model, Picks, invert, travel_times
from seisvitals.events.location.shape import radius_m

_WAVES = 48
_LENGTHS_RADII = (0.15, 1.5)
_STRENGTHS = np.geomspace(0.002, 0.1, 14)
"""The field's standard deviations that are tried, as shares of the slowness."""
_NOISES = (0.45, 0.7, 1.0, 1.5, 2.5)
"""And the picks' own errors, over those that the locations assume."""
_VELOCITY_SD, _RATIO_SD = 0.1, 0.1
# Slow rock is bedded or weathered, so it may be far more layered than hard rock.
_LAYERING_SD, _UNLAYERED_M_S, _LEAST_SLOWER = 0.4, 6500.0, 0.1
_LEAST_NOISE_SHARE = 0.25
_DEPTH_LIMIT_RADII = 0.12  # at which the 95% error is a third of the radius


class Rock(NamedTuple):
    moments: Floats
    """The second moments of the six departures of the whole rock, and of the field's waves."""
    noise_share: float
    """The share of the residuals' variance that they leave to the picks themselves."""


class _Rays(NamedTuple):
    """Arrays are by pick, in order of event, and are divided by the pick's error."""

    events: Integers
    residuals: Floats
    slopes: Floats
    """By the event's own five unknowns."""
    departures: Floats
    """By the six of the whole rock, and then by the field's waves."""


def fit_rock(picks: Picks, model: Model, fit: Descended) -> Rock:
    """`picks` have known phases, and `fit` has one solution for each event."""
    rays = _rays(picks, model, fit.solutions)
    columns = np.column_stack([rays.residuals, rays.departures])
    own = rays.slopes[:, :4]
    normals = _by_event(own, own, rays.events, len(fit.solutions))
    normals += np.diag([model.reach_m**-2] * 3 + [1e-12])
    coupling = _by_event(own, columns, rays.events, len(fit.solutions))
    absorbed = np.tensordot(coupling, invert(normals) @ coupling, ([0, 1], [0, 1]))
    products = columns.T @ columns - absorbed
    spare = max(len(columns) - 4 * len(np.unique(rays.events)), 0)

    velocities_m_s = 1 / np.abs(fit.solutions[np.unique(rays.events), 4])
    slower = 1 - np.median(velocities_m_s) / _UNLAYERED_M_S if len(columns) else 1
    layering_sd = _LAYERING_SD * max(slower, _LEAST_SLOWER)
    whole_sds = [_VELOCITY_SD, _RATIO_SD, *[layering_sd] * 4]
    log_likelihoods, means, roots = [], [], []
    for strength in _STRENGTHS:
        sds = np.append(whole_sds, np.full(2 * _WAVES, strength))
        sizes, directions = linalg.eigh(products[1:, 1:] * np.outer(sds, sds))
        sizes, pull = np.maximum(sizes, 0), directions.T @ (products[1:, 0] * sds)
        directions *= sds[:, None]
        for noise in _NOISES:
            totals = sizes + noise**2
            misfit = (products[0, 0] - np.sum(pull**2 / totals)) / noise**2
            volume = np.log(totals / noise**2).sum() + spare * np.log(noise**2)
            log_likelihoods.append(-0.5 * (misfit + volume))
            means.append(directions @ (pull / totals))
            roots.append(directions * noise / np.sqrt(totals))
    weights = special.softmax(log_likelihoods)
    moments = sum(
        weight * (root @ root.T + np.outer(mean, mean))
        for weight, root, mean in zip(weights, roots, means, strict=True)
        if weight > 1e-4
    )
    explained = 2 * (weights @ means) @ products[1:, 0] - np.sum(products[1:, 1:] * moments)
    noise_share = np.clip(1 - explained / max(products[0, 0], 1e-9), _LEAST_NOISE_SHARE, 1)
    return Rock(np.asarray(moments), float(noise_share))


def rock_covariances_m2(rock: Rock, picks: Picks, model: Model, fit: Descended) -> Floats:
    """What the rock adds to each location's covariance."""
    rays = _rays(picks, model, fit.solutions)
    pulls = _by_event(rays.slopes, rays.departures, rays.events, len(fit.solutions))
    moves_m = invert(fit.normals)[:, :3] @ pulls
    covariances = np.asarray(moves_m @ rock.moments @ moves_m.swapaxes(1, 2))
    # Layers that could move an event so far also bend its rays, so nothing is known of its depth.
    limit_m = _DEPTH_LIMIT_RADII * radius_m(picks.sensors_m)
    covariances[covariances[:, 2, 2] > limit_m**2, 2, 2] = np.inf
    return covariances


def _rays(picks: Picks, model: Model, solutions: Floats) -> _Rays:
    cells = np.nonzero(np.isfinite(picks.times_s))
    events, sensors_m, is_s = cells[0], picks.sensors_m[cells[1]], picks.s_costs[cells] < 0
    factors = np.where(is_s, model.p_over_s, 1.0)
    travel_s, slopes = travel_times(solutions[events], sensors_m[:, None], factors[:, None])
    travel_s, slopes, sds_s = travel_s[:, 0], slopes[:, 0], picks.sds_s[cells]
    # Each event strayed a little from the common velocity, which is part of the evidence.
    common_s = slopes[:, 4] * (np.median(solutions[events, 4]) if len(events) else 0)
    residuals_s = picks.times_s[cells] - solutions[events, 3] - common_s

    radius = radius_m(picks.sensors_m)
    middles, spans = ((solutions[events, :3] + sign * sensors_m) / (2 * radius) for sign in (1, -1))
    steepness = spans[:, 2] ** 2 / (np.sum(spans**2, axis=1) + 1e-12)
    layering = np.column_stack([np.tanh(middles[:, 2]), steepness])
    wavenumbers = _wavenumbers()
    phases, turns = ((values @ wavenumbers).astype(np.float32) for values in (middles, spans))
    along_ray = np.sinc(turns / np.float32(np.pi)) / np.float32(np.sqrt(_WAVES))
    shares = np.column_stack(
        [
            *(np.ones(len(events)), is_s, layering, layering * is_s[:, None]),
            *(np.cos(phases) * along_ray, np.sin(phases) * along_ray),
        ]
    )
    shares *= (travel_s / sds_s)[:, None]
    return _Rays(events, residuals_s / sds_s, slopes / sds_s[:, None], shares)


def _wavenumbers() -> Floats:
    """3 by waves, for each radius of the array."""
    lengths = np.geomspace(*_LENGTHS_RADII, _WAVES)
    return np.asarray(np.random.default_rng(0).normal(size=(3, _WAVES)) / lengths)


def _by_event(left: Floats, right: Floats, events: Integers, count: int) -> Floats:
    """For each event, the sum over its picks of left's row times right's."""
    ranks = np.arange(len(events)) - np.searchsorted(events, events)
    padded = [np.zeros((count, ranks.max(initial=0) + 1, rows.shape[1])) for rows in (left, right)]
    padded[0][events, ranks], padded[1][events, ranks] = left, right
    return np.asarray(padded[0].swapaxes(1, 2) @ padded[1])

"""Geiger's iteration, damped, for many events from many starts.

A solution is (x, y, z, origin time, P slowness). The same loop does least squares on known phases,
and a bounded misfit on onsets that may each be the P wave, the S wave or neither.
"""

from typing import NamedTuple

import numpy as np

from seisvitals._core.arrays import Floats
from seisvitals._core.compiled import compiled

_MOST_STEPS = 60


class Picks(NamedTuple):
    """Arrays are events by picks, and a time is NaN where there is none."""

    times_s: Floats
    sds_s: Floats
    s_costs: Floats
    """The χ² that it costs to call a pick S rather than P: infinite for P, less that for S."""
    sensors_m: Floats
    """Picks by 3, from the middle of the array."""

    def of(self, events: np.ndarray | slice) -> "Picks":
        return Picks(self.times_s[events], self.sds_s[events], self.s_costs[events], self.sensors_m)

    def without(self, dropped: np.ndarray) -> "Picks":
        return self._replace(times_s=np.where(dropped, np.nan, self.times_s))


class Model(NamedTuple):
    slowness_s_m: float
    slowness_sd_s_m: float
    p_over_s: float
    reach_m: float
    """The standard deviation of a prior about the array's middle, which keeps every step finite."""
    highest_m: float = np.inf
    cap: float = 1e30
    """The most that one pick can add to the misfit."""
    tolerance: float = 1e-9


class Descended(NamedTuple):
    """Arrays are events by starts."""

    solutions: Floats
    misfits: Floats
    normals: Floats
    """The inverse covariance of each solution (Errington 2006, eq. 2.11)."""

    def best(self) -> "Descended":
        chosen = np.arange(len(self.misfits)), np.argmin(self.misfits, axis=1)
        return Descended(*(each[chosen] for each in self))


def descend(
    picks: Picks, model: Model, starts: Floats, *, blur_s: float = 0.0, held: Floats | None = None
) -> Descended:
    """`starts` is events by starts by 5.

    `blur_s` is added to the picks' errors at first, and fades. `held` is a vector for each start,
    in 1/m, along which it may hardly move.
    """
    held = np.zeros((*starts.shape[:2], 3)) if held is None else held
    arrays = [np.array(each, np.float64, order="C") for each in (*picks, starts, held, model)]
    return Descended(*_descend(float(blur_s), *arrays))


def travel_times(
    solutions: Floats, sensors_m: Floats, factors: Floats | float = 1.0
) -> tuple[Floats, Floats]:
    """Events by sensors, and the arrival's derivatives (eq. 2.6). An S wave's factor is Vp/Vs."""
    offsets_m = solutions[:, None, :3] - sensors_m
    distances_m = np.sqrt(np.einsum("esk,esk->es", offsets_m, offsets_m) + 1e-12)
    slowness = solutions[:, 4:] * factors
    derivatives = np.ones((*distances_m.shape, 5))
    derivatives[..., :3] = offsets_m * (slowness / distances_m)[..., None]
    derivatives[..., 4] = distances_m * factors
    return distances_m * slowness, derivatives


def invert(normals: Floats) -> Floats:
    """Scaled first, since metres, seconds and slownesses differ by many powers of ten."""
    scales = 1 / np.sqrt(np.einsum("...kk->...k", normals))
    outer = scales[..., :, None] * scales[..., None, :]
    return np.asarray(np.linalg.inv(normals * outer + 1e-13 * np.eye(normals.shape[-1])) * outer)


@compiled
def _descend(
    first_blur: float,
    times: Floats,
    sds: Floats,
    s_costs: Floats,
    sensors: Floats,
    starts: Floats,
    held: Floats,
    model: Floats,
) -> tuple[Floats, Floats, Floats]:
    events, tries = starts.shape[0], starts.shape[1]
    solutions, misfits = starts.copy(), np.empty((events, tries))
    normals = np.empty((events, tries, 5, 5))
    own, trial = np.empty((len(sensors), 6)), np.empty(5)
    system, trial_system, scratch = np.empty((5, 6)), np.empty((5, 6)), np.empty((5, 6))
    for e in range(events):
        count, least_sd = 0, np.inf
        for p in range(len(sensors)):
            if not np.isnan(times[e, p]):
                for k in range(3):
                    own[count, k] = sensors[p, k]
                own[count, 3], own[count, 4], own[count, 5] = times[e, p], sds[e, p], s_costs[e, p]
                count, least_sd = count + 1, min(least_sd, sds[e, p])
        used = own[:count]
        for t in range(tries):
            at, start, along, blur = solutions[e, t], starts[e, t], held[e, t], first_blur
            while blur > least_sd:
                _linearise(at, used, model, blur, start, along, system)
                _step(at, system, (model[0] / (3 * blur)) ** 2, scratch, at)
                blur *= 0.7
            misfit = _linearise(at, used, model, 0.0, start, along, system)
            damping = (model[0] / (50 * least_sd)) ** 2
            for _ in range(_MOST_STEPS):
                _step(at, system, damping, scratch, trial)
                fall = misfit - _linearise(trial, used, model, 0.0, start, along, trial_system)
                if fall > 0:
                    for k in range(5):
                        at[k] = trial[k]
                    system, trial_system = trial_system, system
                    misfit -= fall
                if abs(fall) < model[6]:
                    break
                damping *= 0.25 if fall > 0 else 10.0
            misfits[e, t] = misfit
            for i in range(5):
                for k in range(i + 1):
                    normals[e, t, i, k] = normals[e, t, k, i] = system[k, i]
    return solutions, misfits, normals


@compiled
def _linearise(
    at: Floats,
    picks: Floats,
    model: Floats,
    blur: float,
    start: Floats,
    held: Floats,
    system: Floats,
) -> float:
    """The misfit. `system` gets the upper triangle of eq. 2.8, with its right side beside it."""
    slowness, slowness_sd, p_over_s, reach = model[0], model[1], model[2], model[3]
    highest, cap = model[4], model[5]
    x, y, z, origin, own_slowness = at[0], at[1], at[2], at[3], at[4]
    moved = held[0] * (x - start[0]) + held[1] * (y - start[1]) + held[2] * (z - start[2])
    above, strayed = max(z - highest, 0.0), (own_slowness - slowness) / slowness_sd
    misfit = (x * x + y * y + z * z) / reach**2 + moved**2 + above**2 + strayed**2
    for i in range(5):
        for k in range(6):
            system[i, k] = 0.0
    for i in range(3):
        for k in range(i, 3):
            system[i, k] = held[i] * held[k]
        system[i, i] += 1 / reach**2
        system[i, 5] = -at[i] / reach**2 - held[i] * moved
    system[2, 2] += above > 0
    system[2, 5] -= above
    system[3, 3], system[4, 4], system[4, 5] = 1e-12, slowness_sd**-2, -strayed / slowness_sd
    for p in range(len(picks)):
        dx, dy, dz = x - picks[p, 0], y - picks[p, 1], z - picks[p, 2]
        distance = np.sqrt(dx * dx + dy * dy + dz * dz + 1e-12)
        weight = 1 / (picks[p, 4] ** 2 + blur**2)
        residual = picks[p, 3] - origin - distance * own_slowness
        as_s = picks[p, 3] - origin - distance * own_slowness * p_over_s
        factor, cost = 1.0, residual**2 * weight + max(-picks[p, 5], 0.0)
        s_cost = as_s**2 * weight + max(picks[p, 5], 0.0)
        if s_cost < cost:
            factor, cost, residual = p_over_s, s_cost, as_s
        share = cap / (cap + cost)  # Geman and McClure's bounded loss
        misfit += cost * share
        weight *= share**2
        along = factor * own_slowness / distance
        row = (dx * along, dy * along, dz * along, 1.0, distance * factor, residual)
        for i in range(5):
            for k in range(i, 6):
                system[i, k] += weight * row[i] * row[k]
    return float(misfit)


@compiled
def _step(at: Floats, system: Floats, damping: float, scratch: Floats, to: Floats) -> None:
    """Gaussian elimination on the upper triangle, with the position damped."""
    for i in range(5):
        for k in range(i, 6):
            scratch[i, k] = system[i, k]
        scratch[i, i] = system[i, i] * (1 + 1e-12) + (damping if i < 3 else 0.0)
    for i in range(4):
        for j in range(i + 1, 5):
            ratio = scratch[i, j] / scratch[i, i]
            for k in range(j, 6):
                scratch[j, k] -= ratio * scratch[i, k]
    for i in range(4, -1, -1):
        for k in range(i + 1, 5):
            scratch[i, 5] -= scratch[i, k] * scratch[k, 5]
        scratch[i, 5] /= scratch[i, i]
        to[i] = at[i] + scratch[i, 5]

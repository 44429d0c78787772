"""Locating from onsets whose phases are not known, and some of which are wrong."""

from itertools import product

import numpy as np

from seisvitals._core.arrays import Flags, Floats, distances_m
from seisvitals._core.compiled import compiled
from seisvitals.events.location.descent import Descended, Model, Picks, descend
from seisvitals.events.location.shape import radius_m, shape_of

CAP = 12.0
"""The most that one onset adds to the misfit, and the χ² from which it is no pick of the event."""
_GRID_RADII = np.array([-2.6, -1.5, -0.9, -0.45, 0.0, 0.45, 0.9, 1.5, 2.6])
_LAYER_RADII = np.array([-2.6, -1.2, -0.55, -0.15, 0.15, 0.55, 1.2, 2.6])
_KNOWN_STARTS = 2


def search(picks: Picks, model: Model, known_m: Floats | None = None, starts: int = 4) -> Descended:
    """Descend from the best points of a coarse grid, and of places where events are `known_m`."""
    radius, axes = radius_m(picks.sensors_m), shape_of(picks.sensors_m).axes[0]
    grid_m = radius * np.array(list(product(_GRID_RADII, _GRID_RADII, _LAYER_RADII))) @ axes.T
    grid_m = grid_m[np.linalg.norm(grid_m, axis=1) < 3.1 * radius]
    grid_m[:, 2] = np.minimum(grid_m[:, 2], model.highest_m - 0.1 * radius)
    found = [_from_best(picks, model, grid_m, starts, 0.13 * radius)]
    if known_m is not None and len(known_m):
        found.append(_from_best(picks, model, known_m, _KNOWN_STARTS, 0.04 * radius))
    best = _joined(found).best().solutions
    images = shape_of(picks.sensors_m, np.isfinite(picks.times_s)).images(best)[:, :2]
    blur_s = 0.06 * radius * model.slowness_s_m
    return _joined([*found, descend(picks, model, images, blur_s=blur_s)])


def name_phases(picks: Picks, model: Model, solutions: Floats) -> tuple[Picks, Floats]:
    """The picks that fit each solution, as certain P or S waves, and their residuals."""
    travel_s = distances_m(solutions[:, :3], picks.sensors_m) * solutions[:, 4:]
    as_p = picks.times_s - solutions[:, 3:4] - travel_s
    as_s = as_p - (model.p_over_s - 1) * travel_s
    is_s: Flags = (as_p**2 - as_s**2) / picks.sds_s**2 > picks.s_costs
    residuals_s = np.where(is_s, as_s, as_p)
    is_stray = residuals_s**2 > CAP * picks.sds_s**2
    named = picks._replace(s_costs=np.where(is_s, -np.inf, np.inf)).without(is_stray)
    return named, np.where(is_stray, np.nan, residuals_s)


def _joined(parts: list[Descended]) -> Descended:
    return Descended(*(np.concatenate(each, axis=1) for each in zip(*parts, strict=True)))


def _from_best(
    picks: Picks, model: Model, points_m: Floats, count: int, spacing_m: float
) -> Descended:
    blur_s = spacing_m * model.slowness_s_m
    travel_s = distances_m(picks.sensors_m, points_m) * model.slowness_s_m
    arrays = (picks.times_s, 1 / (picks.sds_s**2 + blur_s**2), picks.s_costs, travel_s)
    singles = [np.ascontiguousarray(each, np.float32) for each in arrays]
    chosen, origins_s = _best_points(min(count, len(points_m)), float(model.p_over_s), *singles)
    slowness = np.full(chosen.shape, model.slowness_s_m)
    return descend(picks, model, np.dstack([points_m[chosen], origins_s, slowness]), blur_s=blur_s)


@compiled
def _best_points(
    count: int, ratio: float, times: Floats, weights: Floats, s_costs: Floats, travel: Floats
) -> tuple[np.ndarray, Floats]:
    """Each event's best points and origin times. `travel` is picks by points.

    The origin is tried from the two picks that are most surely P, each as P and as S.
    """
    chosen, found = np.zeros((len(times), count), np.int64), np.zeros((len(times), count))
    points, zero, cap = travel.shape[1], np.float32(0), np.float32(CAP / 2)
    p_over_s = np.float32(ratio)
    origins, costs = np.empty(points, np.float32), np.empty(points, np.float32)
    best_origins, least = np.zeros(points, np.float32), np.empty(points, np.float32)
    for e in range(len(times)):
        first = second = -1
        for p in range(len(travel)):
            if np.isnan(times[e, p]):
                continue
            if first < 0 or s_costs[e, p] > s_costs[e, first]:
                first, second = p, first
            elif second < 0 or s_costs[e, p] > s_costs[e, second]:
                second = p
        for g in range(points):
            least[g] = np.inf
        for attempt in range(4 if second >= 0 else 0):
            anchor = first if attempt < 2 else second
            factor = p_over_s if attempt % 2 else np.float32(1)
            for g in range(points):
                origins[g], costs[g] = times[e, anchor] - factor * travel[anchor, g], zero
            for p in range(len(travel)):
                time, weight = times[e, p], weights[e, p]
                if np.isnan(time):
                    continue
                p_cost, s_cost, row = max(-s_costs[e, p], zero), max(s_costs[e, p], zero), travel[p]
                for g in range(points):
                    as_p, as_s = time - origins[g] - row[g], time - origins[g] - p_over_s * row[g]
                    as_p, as_s = as_p * as_p * weight + p_cost, as_s * as_s * weight + s_cost
                    cost = as_p if as_p < as_s else as_s
                    costs[g] += cost if cost < cap else cap
            for g in range(points):
                if costs[g] < least[g]:
                    least[g], best_origins[g] = costs[g], origins[g]
        for k in range(count):
            best = 0
            for g in range(points):
                best = g if least[g] < least[best] else best
            chosen[e, k], found[e, k], least[best] = best, best_origins[best], np.inf
    return chosen, found

"""Who votes on whom. Each gives sensors by sensors: whether the column votes on the row."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import sparse

from seisvitals._core.arrays import Flags, Floats, Integers, distances_m
from seisvitals._core.compiled import compiled
from seisvitals.events.tuning.confidence import confidence
from seisvitals.events.tuning.peaks import Bytes, level_before

FEWEST_VOTERS = 2
_SURE = 0.99
_SIGMAS_OVER_CHANCE, _FEWEST_SHARED = 4.0, 3


def nearest(positions_m: Floats, count: int, has_data: Flags) -> Flags:
    return _first(_to_others_m(positions_m, has_data), count)


def within(positions_m: Floats, radius_m: float, has_data: Flags) -> Flags:
    return _to_others_m(positions_m, has_data) <= radius_m


def radius_holding(positions_m: Floats, count: int, has_data: Flags) -> float:
    """The distance within which the median sensor has `count` others."""
    apart_m = _to_others_m(positions_m, has_data)
    return float(np.median(np.where(_first(apart_m, count), apart_m, 0).max(axis=1)))


def listed(names: Sequence[str], lists: Mapping[str, Sequence[str]], otherwise: Flags) -> Flags:
    """A sensor without a list keeps its row of `otherwise`. Names that are absent cannot vote."""
    votes = otherwise.copy()
    for row, name in enumerate(names):
        if name in lists:
            votes[row] = [other != name and other in lists[name] for other in names]
    return votes


def learned(
    steps: Bytes, noise: Floats, positions_m: Floats, reach: Integers, count: int, has_data: Flags
) -> Flags:
    """Those whose sure detections coincide most with the sensor's, beyond chance.

    Where too few do, as for a dead sensor, the nearest make up the count.
    """
    apart_m = _to_others_m(positions_m, has_data)
    near = _first(apart_m, count)
    if not near.any():
        return near
    width = 2 * int(np.median(reach[near]))
    fired = sparse.vstack(
        [sparse.csr_array(_sure_bins(steps, noise, k, width)[None]) for k in range(len(steps))]
    )
    shared = (fired @ fired.T).toarray()
    own = np.maximum(shared.diagonal(), 1).astype(float)
    chance = np.outer(own, own) / fired.shape[1]
    likeness = (shared - chance) / np.sqrt(np.outer(own, own))
    is_proven = shared - chance >= np.maximum(_SIGMAS_OVER_CHANCE * np.sqrt(chance), _FEWEST_SHARED)
    return _first(np.where(is_proven & np.isfinite(apart_m), -likeness, apart_m), count)


def _to_others_m(positions_m: Floats, has_data: Flags) -> Floats:
    """Infinite to the sensor itself, and to any without data."""
    apart_m = distances_m(positions_m, positions_m)
    return np.where(has_data & ~np.eye(len(has_data), dtype=bool), apart_m, np.inf)


def _first(keys: Floats, count: int) -> Flags:
    places = np.argsort(np.argsort(keys, axis=1, kind="stable"), axis=1)
    return np.asarray((places < count) & np.isfinite(keys))


@compiled
def _sure_bins(steps: Bytes, noise: Floats, sensor: int, width: int) -> Integers:
    row = steps[sensor]
    fired = np.zeros(len(row) // width + 1, np.int32)
    for cell in range(len(row)):
        peak = int(row[cell])
        if peak > level_before(row, cell) and confidence(noise, sensor, cell, peak, 1) > _SURE:
            fired[cell // width] = 1
    return fired

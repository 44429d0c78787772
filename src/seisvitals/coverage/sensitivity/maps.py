"""The map of m_min for a set of sensors, what a change does to it, and what each sensor adds."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from seisvitals._core.arrays import Flags, Floats
from seisvitals.coverage.sensitivity.distance import nth_distance_m, positions_m
from seisvitals.coverage.sensitivity.relation import Relation
from seisvitals.coverage.sensitivity.space import Domains, Grid

# A flat stretch of the relation may equal the target but for rounding.
_SLACK = 1e-6


@dataclass(frozen=True)
class Reach:
    """What a network records at the target magnitude.

    `active_share` and `active_m_min` (the mean) are over the places of the recent events.
    """

    volume_m3: float
    active_share: float
    active_m_min: float


@dataclass(frozen=True)
class Change:
    """A what-if, against the network as it was."""

    before: Reach
    lost_m3: float
    gained_m3: float


@dataclass(frozen=True)
class SensitivityMap:
    """`fields` have the grid's shape. `importance` has a row for each sensor, greatest first."""

    grid: Grid
    fields: dict[str, NDArray[np.generic]]
    target: float
    reach: Reach
    change: Change | None
    importance: pd.DataFrame


def m_min_at(points_m: Floats, sensors_m: Floats, domains: Domains) -> Floats:
    return domains.m_min(points_m, nth_distance_m(points_m, sensors_m, domains.whole.rank))


def usual_target(active: tuple[Floats, Floats], sensors_m: Floats, domains: Domains) -> float:
    """The tenth of a magnitude that is recorded at the places of half the recent events."""
    points, weights = active
    m_min = m_min_at(points, sensors_m, domains)
    median = np.quantile(m_min, 0.5, weights=weights, method="inverted_cdf")
    return float(np.ceil(10 * (median - _SLACK)) / 10) + 0.0


def map_coverage(
    grid: Grid,
    domains: Domains,
    sensors: pd.DataFrame,
    active: tuple[Floats, Floats],
    target: float,
    before_m: Floats | None = None,
) -> SensitivityMap:
    """`sensors` has sensor, x, y and z. `before_m` is the network that a what-if changed."""
    names = ["m_min", "m_min_low", "m_min_high", "distance_m"]
    names += [] if before_m is None else ["m_min_before", "m_min_change"]
    fields: dict[str, NDArray[np.generic]] = {n: np.empty(grid.size, np.float32) for n in names}
    fields["extrapolated"] = np.empty(grid.size, bool)
    sensors_m, limit = positions_m(sensors), target + _SLACK
    needed, covered, lost, gained = np.zeros(len(sensors)), 0, 0, 0
    for part, points in grid.batches():
        each = _Nearest(points, sensors_m, domains)
        fields["distance_m"][part], fields["m_min"][part] = each.distance_m, each.m_min
        band = domains.ask(Relation.band, points, each.distance_m)
        fields["m_min_low"][part], fields["m_min_high"][part] = band
        fields["extrapolated"][part] = domains.ask(Relation.extrapolates, points, each.distance_m)
        is_covered = each.m_min <= limit
        covered += int(is_covered.sum())
        needed += each.credit(is_covered & (each.with_one_less > limit))
        if before_m is not None:
            before = m_min_at(points, before_m, domains)
            fields["m_min_before"][part], fields["m_min_change"][part] = before, each.m_min - before
            lost += int(np.sum((before <= limit) & ~is_covered))
            gained += int(np.sum((before > limit) & is_covered))

    points, weights = active

    def reach(cubes: int, m_min: Floats) -> Reach:
        return Reach(
            cubes * grid.cube_m3, float(weights @ (m_min <= limit)), float(weights @ m_min)
        )

    each, change = _Nearest(points, sensors_m, domains), None
    if before_m is not None:
        was = reach(covered + lost - gained, m_min_at(points, before_m, domains))
        change = Change(was, lost * grid.cube_m3, gained * grid.cube_m3)
    is_lost = (each.m_min <= limit) & (each.with_one_less > limit)
    importance = sensors[["sensor", "x", "y", "z"]].assign(
        active_m_min_rise=each.credit(weights * (each.with_one_less - each.m_min)).round(5),
        active_share_lost=each.credit(weights * is_lost).round(5),
        active_share_served=each.credit(weights).round(5),
        volume_lost_m3=needed * grid.cube_m3,
    )
    order = ["active_m_min_rise", "volume_lost_m3", "active_share_served"]
    return SensitivityMap(
        grid,
        {name: values.reshape(grid.shape) for name, values in fields.items()},
        target,
        reach(covered, each.m_min),
        change,
        importance.sort_values(order, ascending=False, kind="stable", ignore_index=True),
    )


class _Nearest:
    """Losing any of a point's five nearest sensors turns its D6 into its D5, and losing another
    changes nothing. So one search tells what every sensor is worth."""

    def __init__(self, points_m: Floats, sensors_m: Floats, domains: Domains) -> None:
        rank, self._sensors = domains.whole.rank, len(sensors_m)
        distances, nearest = cKDTree(sensors_m).query(points_m, k=rank + 1)
        self._nearest, self.distance_m = nearest[:, :rank], distances[:, rank - 1]
        self.m_min = domains.m_min(points_m, self.distance_m)
        self.with_one_less = domains.m_min(points_m, distances[:, rank])

    def credit(self, values: Floats | Flags) -> Floats:
        """For each sensor, the sum of the values at the points that depend on it."""
        rank = self._nearest.shape[1]
        return np.bincount(self._nearest.ravel(), values.repeat(rank), self._sensors).astype(float)

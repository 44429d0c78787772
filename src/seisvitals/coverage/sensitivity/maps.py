"""The map of m_min for a set of sensors, what a change does to it, and what each sensor adds."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from seisvitals._core.arrays import Flags, Floats
from seisvitals.coverage.sensitivity._models import CoverageModel, DistanceModel, Survey
from seisvitals.coverage.sensitivity.distance import nth_distance_m
from seisvitals.coverage.sensitivity.space import Domains, Grid

# A flat stretch of the relation may equal the target but for rounding.
_SLACK = 1e-6


@dataclass(frozen=True)
class Reach:
    """What a network records at the target magnitude.

    `active_share` and `active_m_min` (the mean) are over the places of the recent events.
    What cannot be promised is NaN.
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
    return _median_tenth(m_min_at(active[0], sensors_m, domains), active[1])


def map_coverage(
    grid: Grid,
    domains: Domains,
    sensors: pd.DataFrame,
    active: tuple[Floats, Floats],
    target: float,
    before_m: Floats | None = None,
) -> SensitivityMap:
    """`sensors` has sensor, x, y and z. `before_m` is the network that a what-if changed."""
    before = None if before_m is None else pd.DataFrame(before_m, columns=["x", "y", "z"])
    return _map_by(DistanceModel(domains), grid, sensors, active, target, before)


def _map_by(
    model: CoverageModel,
    grid: Grid,
    sensors: pd.DataFrame,
    active: tuple[Floats, Floats],
    target: float | None,
    before: pd.DataFrame | None = None,
    is_rock: Callable[[Floats], Flags] | None = None,
) -> SensitivityMap:
    """With any model. Volumes count only what `is_rock`, and a target of None is the usual one."""
    points, weights = active
    at_events = model.survey(points, sensors)
    was_at_events = at_events.m_min if before is None else model.m_min(points, before)
    target = _median_tenth(was_at_events, weights) if target is None else target
    names = ["m_min", "m_min_low", "m_min_high", "distance_m"]
    names += [] if before is None else ["m_min_before", "m_min_change"]
    fields: dict[str, NDArray[np.generic]] = {n: np.empty(grid.size, np.float32) for n in names}
    fields["extrapolated"], fields["rock"] = np.empty(grid.size, bool), np.empty(grid.size, bool)
    limit, needed, covered, lost, gained = target + _SLACK, np.zeros(len(sensors)), 0, 0, 0

    def credit(survey: Survey, values: Floats | Flags) -> Floats:
        """For each sensor, the sum of its values at the points that depend on it."""
        return np.bincount(survey.needed.ravel(), values.ravel(), len(sensors)).astype(float)

    for part, centres in grid.batches():
        survey = model.survey(centres, sensors, limit)
        fields["distance_m"][part], fields["m_min"][part] = survey.distance_m, survey.m_min
        fields["m_min_low"][part], fields["m_min_high"][part] = survey.low, survey.high
        fields["extrapolated"][part] = survey.is_extrapolated
        counts = is_rock(centres) if is_rock else np.ones(len(centres), bool)
        fields["rock"][part] = counts
        is_covered = counts & (survey.m_min <= limit)
        covered += int(is_covered.sum())
        needed += credit(survey, is_covered[:, None] & (survey.without > limit))
        if before is not None:
            was = model.m_min(centres, before)
            fields["m_min_before"][part], fields["m_min_change"][part] = was, survey.m_min - was
            was_covered = counts & (was <= limit)
            lost += int(np.sum(was_covered & ~is_covered))
            gained += int(np.sum(~was_covered & is_covered))

    def reach(cubes: int, m_min: Floats) -> Reach:
        return Reach(
            cubes * grid.cube_m3, float(weights @ (m_min <= limit)), float(weights @ m_min)
        )

    change = None
    if before is not None:
        as_it_was = reach(covered + lost - gained, was_at_events)
        change = Change(as_it_was, lost * grid.cube_m3, gained * grid.cube_m3)
    m_min, without, shares = at_events.m_min[:, None], at_events.without, weights[:, None]
    is_lost = (m_min <= limit) & (without > limit)
    is_serving = np.arange(without.shape[1]) < model.rank
    importance = sensors[["sensor", "x", "y", "z"]].assign(
        active_m_min_rise=credit(at_events, shares * (without - m_min)).round(5),
        active_share_lost=credit(at_events, shares * is_lost).round(5),
        active_share_served=credit(at_events, shares * is_serving).round(5),
        volume_lost_m3=needed * grid.cube_m3,
    )
    coverage = SensitivityMap(
        grid,
        {name: values.reshape(grid.shape) for name, values in fields.items()},
        target,
        reach(covered, at_events.m_min),
        change,
        _greatest_first(importance),
    )
    return coverage if model.supports_what_ifs else _without_volumes(coverage)


def _without_volumes(coverage: SensitivityMap) -> SensitivityMap:
    """And without the sensors' costs."""
    costs = dict.fromkeys(("active_m_min_rise", "active_share_lost", "volume_lost_m3"), np.nan)
    reach = Reach(np.nan, np.nan, coverage.reach.active_m_min)
    importance = _greatest_first(coverage.importance.assign(**costs))
    return replace(coverage, reach=reach, change=None, importance=importance)


def _without_promises(coverage: SensitivityMap) -> SensitivityMap:
    """Only the geometry is left."""
    fields = {
        name: np.full(values.shape, np.nan, np.float32) if name.startswith("m_min") else values
        for name, values in coverage.fields.items()
    }
    return replace(_without_volumes(coverage), fields=fields, reach=Reach(np.nan, np.nan, np.nan))


def _greatest_first(importance: pd.DataFrame) -> pd.DataFrame:
    order = ["active_m_min_rise", "volume_lost_m3", "active_share_served"]
    return importance.sort_values(order, ascending=False, kind="stable", ignore_index=True)


def _median_tenth(m_min: Floats, weights: Floats) -> float:
    median = np.quantile(m_min, 0.5, weights=weights, method="inverted_cdf")
    return float(np.ceil(10 * (median - _SLACK)) / 10) + 0.0

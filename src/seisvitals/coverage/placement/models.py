"""The two measures of a layout's location error."""

from dataclasses import dataclass

import numpy as np

from seisvitals._core.arrays import Floats
from seisvitals._core.directions import Directions
from seisvitals.coverage.placement.traveltime import location_sd_m
from seisvitals.coverage.placement.variance import Coefficients, sensor_terms, variances_from_sums

_PAIRS_AT_ONCE = 200_000
# Points this close to a plane or a line, as a share of their extent, lie on it.
_FLAT_SHARE = 1e-6


@dataclass(frozen=True)
class WtseModel:
    """The SNR holds at `reference_m`, or if that is None at each source's mean distance."""

    coefficients: Coefficients
    directions: Directions
    reference_m: float | None

    def sums(self, sources_m: Floats, sensors_m: Floats) -> Floats:
        step = max(_PAIRS_AT_ONCE // max(len(sensors_m), 1), 1)
        parts = (sources_m[first : first + step] for first in range(0, len(sources_m), step))
        units = self.directions.units
        return np.vstack([sensor_terms(part, sensors_m, units).sum(axis=1) for part in parts])

    def variances(self, sums: Floats, sensors: int) -> Floats:
        each = variances_from_sums(sums, sensors, self.coefficients, self.reference_m)
        return self.directions.combine(each)

    def sd_m(self, sources_m: Floats, sensors_m: Floats) -> Floats:
        return np.sqrt(self.variances(self.sums(sources_m, sensors_m), len(sensors_m)))


@dataclass(frozen=True)
class TravelTimeModel:
    """Events are located along the unit vectors in the rows of `space`: two, for a flat study."""

    velocity_m_s: float
    pick_sd_s: float
    time_share: float
    space: Floats

    def sd_m(self, sources_m: Floats, sensors_m: Floats) -> Floats:
        sources, sensors = sources_m @ self.space.T, sensors_m @ self.space.T
        return location_sd_m(sources, sensors, self.velocity_m_s, self.pick_sd_s, self.time_share)


ErrorModel = WtseModel | TravelTimeModel


def spanned_space(points_m: Floats, units: Floats | None = None) -> Floats:
    """Orthogonal unit vectors, in rows, for the line, plane or volume that holds the points.

    It is widened to hold the directions `units` too.
    """
    offsets = points_m - points_m.mean(axis=0)
    offsets /= np.linalg.norm(offsets) or 1
    rows = offsets if units is None else np.vstack([offsets, units])
    _, sizes, axes = np.linalg.svd(rows, full_matrices=False)
    return np.asarray(axes[sizes > _FLAT_SHARE])


def mean_distance_m(sources_m: Floats, sensors_m: Floats) -> float:
    """Over all pairs, and at least a metre."""
    means = [np.linalg.norm(sources_m - sensor, axis=1).mean() for sensor in sensors_m]
    return max(float(np.mean(means)), 1.0)

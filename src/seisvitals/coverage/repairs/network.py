"""How well a set of sensors covers the active volume."""

from dataclasses import dataclass

import numpy as np

from seisvitals._core.arrays import Flags, Floats
from seisvitals.coverage.placement.traveltime import location_sd_m
from seisvitals.coverage.repairs.volume import Volume, span_m
from seisvitals.coverage.sensitivity.distance import nth_distance_m
from seisvitals.coverage.sensitivity.relation import Relation


@dataclass(frozen=True)
class VolumeCoverage:
    """At each point. Infinite where too few sensors are left; m_min is NaN without a relation."""

    d5_m: Floats
    m_min: Floats
    location_error_m: Floats

    def typical(self, weights: Floats) -> dict[str, float]:
        """Means, but a geometric one of the location error, which has a long tail."""
        used, total = weights > 0, weights.sum()
        d5_m, m_min, log_error = (
            float(weights[used] @ values[used] / total)
            for values in (self.d5_m, self.m_min, np.log(self.location_error_m))
        )
        return {"d5_m": d5_m, "m_min": m_min, "location_error_m": float(np.exp(log_error))}


@dataclass(frozen=True)
class InstalledNetwork:
    """Every installed sensor, the volume that they watch, and how coverage is measured."""

    sensors_m: Floats
    volume: Volume
    rank: int = 5
    relation: Relation | None = None
    velocity_m_s: float = 5500.0
    pick_sd_s: float = 0.001
    velocity_error: float = 0.02

    def coverage(self, working: Flags) -> VolumeCoverage:
        points_m, sensors_m = self.volume.points_m, self.sensors_m[working]
        d5_m = nth_distance_m(points_m, sensors_m, self.rank)
        error_m = location_sd_m(
            points_m, sensors_m, self.velocity_m_s, self.pick_sd_s, self.velocity_error
        )
        if np.isfinite(error_m).any():
            # An error the size of the network says nothing, and a greater one says no less.
            error_m = np.minimum(error_m, span_m(self.sensors_m))
        m_min = self.relation.m_min(d5_m) if self.relation else np.full(len(d5_m), np.nan)
        return VolumeCoverage(d5_m, m_min, error_m)

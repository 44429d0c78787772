"""How well a set of sensors covers the active volume."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from seisvitals._core.arrays import Flags, Floats, distances_m
from seisvitals.coverage.placement.traveltime import location_sd_m
from seisvitals.coverage.repairs.volume import Volume, span_m
from seisvitals.coverage.sensitivity._models import CoverageModel, DistanceModel
from seisvitals.coverage.sensitivity.distance import nth_distance_m
from seisvitals.coverage.sensitivity.relation import Relation
from seisvitals.coverage.sensitivity.space import Domains

# A model has seen a sensor's fault if it puts the sensor this far behind a typical one.
_IMPAIRED_DEFICIT = 0.25


@dataclass(frozen=True)
class VolumeCoverage:
    """At each point. Infinite where too few sensors are left; m_min is NaN without a map."""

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
    model: CoverageModel | None = None
    """It takes the place of the relation."""
    names: tuple[str, ...] = ()
    deafened: frozenset[str] = frozenset()
    """The sensors whose faults make them record less, so that a repair makes them typical."""
    silent: frozenset[str] = frozenset()
    """Those of them that record nothing."""

    @property
    def mapping_model(self) -> CoverageModel | None:
        """What gives m_min from place to place, if anything does."""
        model = self.model or (self.relation and DistanceModel(Domains(self.relation)))
        return model if model and model.supports_what_ifs else None

    @property
    def predicts_m_min(self) -> bool:
        """Whether a test on held-out time supports those magnitudes."""
        model = self.mapping_model
        if isinstance(model, DistanceModel):
            relations = [model.domains.whole, *(relation for _, relation in model.domains.parts)]
            return any(relation.is_informative for relation in relations)
        return model is not None

    def m_min(self, points_m: Floats, working: Flags) -> Floats:
        """A faulty sensor counts for what it still records, if the model has seen its fault.
        Otherwise it counts as absent."""
        if not (model := self.mapping_model):
            return np.full(points_m.shape[:-1], np.nan)
        sensors = pd.DataFrame(self.sensors_m, columns=["x", "y", "z"]).assign(sensor=self._names)
        is_impaired = sensors["sensor"].isin(self.deafened - self.silent).to_numpy()
        is_impaired = is_impaired & (model.deficits(self._names) >= _IMPAIRED_DEFICIT)
        repaired = self.deafened.intersection(sensors["sensor"][working])
        return model.repaired(repaired).m_min(points_m, sensors[working | is_impaired])

    def ranges_m(self) -> Floats:
        """Points by sensors, once all are repaired. A poor sensor counts as a farther one."""
        ranges_m = distances_m(self.volume.points_m, self.sensors_m)
        if model := self.mapping_model:
            ranges_m = ranges_m * model.repaired(self.deafened).range_factors(self._names)
        return ranges_m

    @property
    def _names(self) -> tuple[str, ...]:
        return self.names or ("",) * len(self.sensors_m)

    def coverage(self, working: Flags) -> VolumeCoverage:
        points_m, sensors_m = self.volume.points_m, self.sensors_m[working]
        d5_m = nth_distance_m(points_m, sensors_m, self.rank)
        error_m = location_sd_m(
            points_m, sensors_m, self.velocity_m_s, self.pick_sd_s, self.velocity_error
        )
        if np.isfinite(error_m).any():
            # An error the size of the network says nothing, and a greater one says no less.
            error_m = np.minimum(error_m, span_m(self.sensors_m))
        return VolumeCoverage(d5_m, self.m_min(points_m, working), error_m)

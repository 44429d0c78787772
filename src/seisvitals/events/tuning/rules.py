"""How a day is tuned, and who then votes on whom."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from seisvitals._core.arrays import Flags, Floats, Integers
from seisvitals.events.tuning import neighbours
from seisvitals.events.tuning.peaks import NO_DATA, Peaks


@dataclass(frozen=True)
class TuningRules:
    """docs/settings.md explains the settings of the same names."""

    level: float = 5.0
    step_db: float = 1.0
    neighbourhood: str = "nearest"
    neighbour_count: int = 6
    neighbour_radius_m: float | None = None
    neighbours: Mapping[str, Sequence[str]] = field(default_factory=dict)
    slowest_m_s: float = 2000.0

    def voters(self, sensors: pd.DataFrame, peaks: Peaks, noise: Floats) -> tuple[Flags, Integers]:
        """Sensors by sensors: whether the column votes on the row, and the cells between them."""
        positions_m, count = sensors[["x", "y", "z"]].to_numpy(float), self.neighbour_count
        has_data, reach = (
            peaks.steps.max(axis=1) != NO_DATA,
            peaks.reach(positions_m, self.slowest_m_s),
        )
        if self.neighbourhood == "learned":
            votes = neighbours.learned(peaks.steps, noise, positions_m, reach, count, has_data)
        elif self.neighbourhood == "distance":
            radius_m = self.neighbour_radius_m or neighbours.radius_holding(
                positions_m, count, has_data
            )
            votes = neighbours.within(positions_m, radius_m, has_data)
        else:
            votes = neighbours.nearest(positions_m, count, has_data)
        return neighbours.listed(list(sensors["sensor"]), self.neighbours, votes), reach

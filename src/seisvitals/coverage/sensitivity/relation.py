"""The relation between m_min and D5, which turns any set of sensors into a map."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from seisvitals._core.arrays import Flags, Floats

_NEAREST_M = 0.01


@dataclass(frozen=True)
class Relation:
    """`table` has distance_m, m_min, m_min_low, m_min_high and events, and never falls.

    Beyond its rows m_min goes on by `slope` magnitudes for each tenfold distance, and the band
    by the two `slope_range`. Nothing lies below `floor`. `is_informative` says that the relation
    clearly beat one constant m_min on held-out time.
    """

    table: pd.DataFrame
    rank: int
    floor: float
    slope: float
    slope_range: tuple[float, float]
    is_informative: bool = False

    @property
    def fitted_range_m(self) -> tuple[float, float]:
        return float(self.table["distance_m"].iloc[0]), float(self.table["distance_m"].iloc[-1])

    def m_min(self, distance_m: ArrayLike) -> Floats:
        """Infinite at an infinite distance, where too few sensors are left to record anything."""
        return self._along(distance_m, "m_min", self.slope, self.slope)

    def band(self, distance_m: ArrayLike) -> tuple[Floats, Floats]:
        """The 95% interval of m_min, which widens where it is extrapolated."""
        gentle, steep = self.slope_range
        return (
            self._along(distance_m, "m_min_low", steep, gentle),
            self._along(distance_m, "m_min_high", gentle, steep),
        )

    def extrapolates(self, distance_m: ArrayLike) -> Flags:
        nearest, farthest = self.fitted_range_m
        distance = np.asarray(distance_m)
        return (distance < nearest) | (distance > farthest)

    def _along(self, distance_m: ArrayLike, column: str, near: float, far: float) -> Floats:
        distance = np.asarray(distance_m, float)
        is_endless = np.isinf(distance)
        at = np.log10(np.where(is_endless, 1, np.maximum(distance, _NEAREST_M)))
        knots = np.log10(self.table["distance_m"].to_numpy())
        values = np.interp(at, knots, self.table[column].to_numpy())
        values += near * np.minimum(at - knots[0], 0) + far * np.maximum(at - knots[-1], 0)
        return np.where(is_endless, np.inf, np.maximum(values, self.floor))

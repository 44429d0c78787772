"""Where the rock ends and the air begins."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy.spatial import QhullError, cKDTree

from seisvitals._core.arrays import Flags, Floats
from seisvitals.coverage.sensitivity.extent import network_box

_WHISKER_QUARTILE_RANGES = 1.5
_ON_IT_M = 1e-3


@dataclass(frozen=True)
class Ground:
    """A surface through points. Beyond them it keeps the height of the nearest."""

    points_m: Floats
    is_assumed: bool = False

    @classmethod
    def level(cls, z_m: float, *, is_assumed: bool = False) -> Self:
        return cls(np.array([[0.0, 0.0, z_m]]), is_assumed)

    @classmethod
    def assumed(cls, sensors_m: Floats, events_m: Floats) -> Self:
        """Level with the highest sensor, or with the top of the bulk of the events if higher.

        Not with the highest event, since poor locations often lie in the air.
        """
        first, third, top = np.percentile(events_m[:, 2], [25, 75, 99])
        bulk_m = min(third + _WHISKER_QUARTILE_RANGES * (third - first), top)
        return cls.level(
            float(np.ceil(max(network_box(sensors_m).high[2], bulk_m))), is_assumed=True
        )

    def height_m(self, points_m: Floats) -> Floats:
        """Of the ground above or below each of the points, which have the shape (n, 3)."""
        # A grid has few places in plan, and many heights at each.
        places, inverse = np.unique(points_m[:, 0] + 1j * points_m[:, 1], return_inverse=True)
        plan_m = np.column_stack([places.real, places.imag])
        nearest = self.points_m[cKDTree(self.points_m[:, :2]).query(plan_m)[1], 2]
        between = self._triangles(plan_m) if self._triangles else nearest
        return np.asarray(np.where(np.isnan(between), nearest, between)[inverse])

    def is_rock(self, points_m: Floats) -> Flags:
        return points_m[:, 2] <= self.height_m(points_m) + _ON_IT_M

    @cached_property
    def _triangles(self) -> Any:
        """None if the points do not span an area."""
        if len(self.points_m) >= 3:
            from scipy.interpolate import LinearNDInterpolator  # slow to import

            with suppress(QhullError):
                return LinearNDInterpolator(self.points_m[:, :2], self.points_m[:, 2])
        return None
